import {
  bucket,
  hostFloats,
  hostKey,
  type Key,
  type OnHost,
  randomNormal,
  splitKey,
  type Tensor,
  tf,
  withFloat64,
} from "../../engine";
import { InputError, lookUp, requireCount, requirePositive } from "../../errors";
import { chunks, product, range, sum } from "../../math/arrays";
import { type Rng, random } from "../../math/random";
import { mean } from "../../math/statistics";
import { maskedMean } from "../../nn/layers/masking";
import type { CellKind } from "../../nn/layers/recurrent";
import type { Model } from "../../nn/model-file";
import { compileModel, type Module } from "../../nn/module";
import { parameter } from "../../nn/parameter";
import type { TrainResult } from "../../nn/training/options";
import { train } from "../../nn/training/train";
import { NETWORKS } from "./networks";
import {
  checkRuns,
  type SimulatorRun,
  type Surrogate,
  type SurrogateFitOptions,
  surrogateError,
  withinBounds,
} from "./surrogate";

export interface LatentSurrogateOptions {
  /** [low, high] of each parameter. */
  bounds: number[][];
  /** The shape of a frame: [numbers], [length, channels] or [height, width, channels]. A grid's sides are multiples of 16. */
  frame: number[];
  /** Frames in an output. The default is 1. */
  frames?: number;
  /** `np`, `snp`, `stnp`, or `rnn`, which has no latents. The default is `stnp` for several frames, and otherwise `np`. */
  network?: string;
  /** The defaults are 32, 16, `lstm` and 1. */
  width?: number;
  latents?: number;
  cell?: CellKind;
  depth?: number;
  /** Weights between nodes. The parameters are then each node's, node by node. */
  graph?: number[][];
  /** The network sees outputs over `unit`, or with `logarithmic`, log(1 + that). The default is their size in the first fit. */
  unit?: number;
  logarithmic?: boolean;
  /** Of the mean absolute error in that unit, against the KL divergence. The default is 1,000. */
  errorWeight?: number;
  /** The share of a step's runs that is its context. The default is 0.2. */
  contextShare?: number;
  /** Takes each KL divergence the other way round, as some of the authors' code does. */
  reversed?: boolean;
  /** Whether a training step draws one latent for all its runs, as the authors' SEIR code does, and not one for each. */
  sharedDraw?: boolean;
}

interface RunBatch {
  parameters: Tensor;
  outputs: Tensor;
  /** Masks of the context and of the targets. */
  context: Tensor;
  targets: Tensor;
}

export interface LatentSurrogate extends Surrogate, Model, Module {
  parts: Module["parts"];
  fit(runs: readonly SimulatorRun[], options?: SurrogateFitOptions): Promise<TrainResult>;
  /** Makes these runs the context of its predictions, with no training. A fit ends with that. */
  condition(runs: readonly SimulatorRun[]): void;
  /** KL(q(z | context and these) ‖ q(z | context)), in float64. */
  gainFrom(runs: readonly SimulatorRun[]): number;
  batch(rng: Rng, runs: readonly SimulatorRun[]): OnHost<RunBatch>;
  loss(batch: RunBatch, key: Key): Tensor;
}

const ROWS_AT_ONCE = 256;

/** A latent neural process that stands in for a simulator (Wu and others, 2023). All its spread comes from the latents. */
export function latentSurrogate(rng: Rng, options: LatentSurrogateOptions): LatentSurrogate {
  const {
    bounds,
    frame,
    frames = 1,
    network: kind = frames > 1 ? "stnp" : "np",
    width = 32,
    latents = 16,
    cell = "lstm",
    depth = 1,
    graph,
  } = options;
  const { logarithmic = false, errorWeight = 1000, contextShare = 0.2, reversed = false, sharedDraw = false } = options;
  if (!(bounds?.length > 0 && frame?.length > 0))
    throw new InputError("A surrogate needs the bounds of its parameters, and the shape of a frame.");
  for (const [name, value] of Object.entries({ frames, width, latents, depth, frame: product(frame) }))
    requireCount(name, value);
  const size = { frames, frame, width, latents, cell, depth, graph };
  const network = lookUp("network", kind, NETWORKS)(rng, { ...size, parameters: bounds.length });
  const [outputs, codeSize] = [frames * product(frame), network.steps * width];
  const unit = parameter([1], options.unit === undefined ? 0 : requirePositive("unit", options.unit), {
    trainable: false,
  });
  // The whole context comes down to its mean code and its count.
  const [seen, count] = [
    parameter([1, network.steps, width], 0, { trainable: false }),
    parameter([1], 0, { trainable: false }),
  ];
  const design = { parts: { network, unit, seen, count } };

  const encode = (parameters: Tensor, values: Tensor): Tensor =>
    network.encode(parameters, logarithmic ? values.relu().log1p() : values);
  const lawOf = (codes: Tensor): Tensor[] => {
    const [centre, raw] = tf.split(network.believe(codes), 2, 2);
    return [centre, raw.sigmoid().mul(0.9).add(0.1)];
  };
  const divergence = (later: Tensor, earlier: Tensor): Tensor => {
    const [[centre, sd], [otherCentre, otherSd]] = (reversed ? [earlier, later] : [later, earlier]).map(lawOf);
    const ratio = sd.div(otherSd);
    return centre.sub(otherCentre).div(otherSd).square().add(ratio.square()).sub(1).div(2).sub(ratio.log()).sum([1, 2]);
  };
  const drawn = (parameters: Tensor, codes: Tensor, key: Key, shared = false): Tensor => {
    const [[centre, sd], [forLatents, forDropout]] = [lawOf(codes), splitKey(key)];
    const [rows] = parameters.shape;
    const z = centre.add(sd.mul(randomNormal(forLatents, [shared ? 1 : rows, network.steps, latents])));
    const raw = network.decode(parameters, shared ? z.tile([rows, 1, 1]) : z, forDropout);
    return logarithmic ? raw.minimum(30).expm1() : raw;
  };
  const loss: LatentSurrogate["loss"] = (batch, key) => {
    const codes = encode(batch.parameters, batch.outputs);
    const [all, some] = [batch.context.maximum(batch.targets), batch.context].map((mask) =>
      codes.mul(mask.div(mask.sum()).reshape([-1, 1, 1])).sum(0, true),
    );
    const errors = drawn(batch.parameters, all, key, sharedDraw).sub(batch.outputs).abs().mean([1, 2]);
    return maskedMean(errors, batch.targets).mul(errorWeight).add(divergence(all, some).sum());
  };
  const plain = { xla: false };
  const coded = compileModel(design, encode, plain);
  const sampled = compileModel(
    design,
    (parameters: Tensor, key: Key) => drawn(parameters, seen.tensor, key).mul(unit.tensor),
    plain,
  );
  const imagined = compileModel(
    design,
    (parameters: Tensor, key: Key) => encode(parameters, drawn(parameters, seen.tensor, key)),
    plain,
  );
  const moved = compileModel(design, (codes: Tensor) => divergence(codes, seen.tensor), plain);

  const packed = (rows: readonly number[][], shape: number[]): OnHost<Tensor> => {
    const array = hostFloats([bucket(rows.length), ...shape]);
    for (const [i, row] of rows.entries()) array.values.set(row, i * row.length);
    return array;
  };
  const inputsOf = (scenarios: readonly number[][]): OnHost<Tensor> =>
    packed(
      scenarios.map((row) => withinBounds(bounds, row)),
      [bounds.length],
    );
  const arraysOf = (runs: readonly SimulatorRun[]): [OnHost<Tensor>, OnHost<Tensor>] => {
    unit.values[0] ||= mean(runs.map(({ output }) => mean(output.map(Math.abs)))) || 1;
    return [
      inputsOf(runs.map(({ parameters }) => parameters)),
      packed(
        runs.map(({ output }) => output.map((value) => value / unit.values[0])),
        [frames, outputs / frames],
      ),
    ];
  };
  const splitAtRandom = (stream: Rng, [parameters, values]: OnHost<Tensor>[], rows: number): OnHost<RunBatch> => {
    const order = stream.shuffled(range(rows));
    const [context, targets] = range(2).map(() => hostFloats([parameters.shape[0]]));
    const cut = Math.max(1, Math.round(contextShare * rows));
    for (const i of order.slice(0, cut)) context.values[i] = 1;
    for (const i of order.slice(Math.min(cut, rows - 1))) targets.values[i] = 1;
    return { parameters, outputs: values, context, targets };
  };
  /** Runs compiled code on a few hundred items at a time, and gives each item's row. */
  const inRows = <T>(items: readonly T[], length: number, call: (some: T[]) => OnHost<Tensor>): number[][] =>
    chunks(items, ROWS_AT_ONCE).flatMap((some) =>
      chunks(Array.from(call(some).values.subarray(0, some.length * length)), length),
    );
  const totalOf = (rows: readonly number[][]): number[] => rows[0].map((_, k) => sum(rows.map((row) => row[k])));
  const totalCode = (runs: readonly SimulatorRun[]): number[] => {
    checkRuns(runs, bounds.length, outputs);
    return totalOf(inRows(runs, codeSize, (some) => coded(...arraysOf(some))));
  };
  /** For each set of new runs, given as the total of their codes and their number. The old mean need not be found again. */
  const gains = (added: readonly { total: number[]; runs: number }[]): number[] => {
    const means = added.map(({ total, runs }) =>
      total.map((value, k) => (count.values[0] * seen.values[k] + value) / (count.values[0] + runs)),
    );
    return withFloat64(() => inRows(means, 1, (some) => moved(packed(some, [network.steps, width])))).map(([gain]) =>
      Math.max(0, gain),
    );
  };
  const repeated = (scenarios: readonly number[][], times: number): number[][] => {
    if (count.values[0] === 0) throw new InputError("This surrogate has seen no runs yet; fit it first.");
    return scenarios.flatMap((row) => range(requireCount("count", times)).map(() => row));
  };

  const model: LatentSurrogate = {
    ...design,
    kind: "latent-surrogate",
    settings: {
      bounds,
      ...size,
      network: kind,
      logarithmic,
      errorWeight,
      contextShare,
      reversed,
      ...(sharedDraw && { sharedDraw }),
    },
    loss,
    batch: (stream, runs) => splitAtRandom(stream, arraysOf(runs), runs.length),
    condition(runs) {
      seen.values = Float32Array.from(totalCode(runs), (total) => total / runs.length);
      count.values = Float32Array.of(runs.length);
    },
    gainFrom: (runs) => gains([{ total: totalCode(runs), runs: runs.length }])[0],
    sample: (stream, scenarios, draws) =>
      chunks(
        inRows(repeated(scenarios, draws), outputs, (some) => sampled(inputsOf(some), hostKey(stream))),
        draws,
      ),
    async fit(runs, { validation, batchSize = 512, ...plan } = {}) {
      model.condition(runs);
      const validate = (): number => {
        model.condition(runs);
        return surrogateError(random(0), model, validation ?? []);
      };
      // Packing the same runs at every step would cost more than a small network's step.
      const whole = runs.length > batchSize ? undefined : arraysOf(runs);
      const batch = (stream: Rng): OnHost<RunBatch> =>
        whole
          ? splitAtRandom(stream, whole, runs.length)
          : model.batch(stream, stream.shuffled(runs).slice(0, batchSize));
      const result = await train(
        model,
        { batch, loss, validate: validation && validate },
        { steps: 500, learningRate: 3e-3, clip: 5, ...plan },
      );
      model.condition(runs);
      return result;
    },
  };
  if (kind !== "rnn")
    model.informationGain = (stream, scenarios, groups, draws) => {
      const totals = chunks(
        inRows(repeated(scenarios, draws), codeSize, (some) => imagined(inputsOf(some), hostKey(stream))),
        draws,
      ).map(totalOf);
      return gains(
        groups.map((group) => ({ total: totalOf(group.map((i) => totals[i])), runs: draws * group.length })),
      );
    };
  return model;
}

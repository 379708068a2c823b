import {
  bucket,
  hostFloats,
  type Key,
  type OnHost,
  randomNormal,
  randomUniform,
  splitKey,
  type Tensor,
  tf,
} from "../../engine";
import { InputError, lookUp, requireCount } from "../../errors";
import { chunks, range, sum } from "../../math/arrays";
import { type Rng, random } from "../../math/random";
import { mean } from "../../math/statistics";
import { finalState, type Solution } from "../../nn/generative/iterate";
import { flowLogDensity } from "../../nn/generative/likelihood";
import { solveOde, type VectorField } from "../../nn/generative/ode";
import { mlp } from "../../nn/layers/dense";
import { gelu } from "../../nn/layers/gelu";
import type { Model } from "../../nn/model-file";
import { compileModel, type Module } from "../../nn/module";
import type { TrainOptions, TrainResult } from "../../nn/training/options";
import { train } from "../../nn/training/train";
import { type Points, padPoints } from "../../regression/batch";
import { admit } from "../../regression/footprint";
import { type PdsOptions, pdsSettings } from "../../regression/models/descent/pds";
import { type Scales, scaled, scalesOf } from "./scales";
import { type Data, type Simulation, toData, toVector, type Values } from "./simulations";
import { SUMMARIES } from "./summaries";

export interface PosteriorOptions extends Omit<PdsOptions, "xDim" | "yDim" | "linked" | "sdFloor"> {
  /** What reads a data set. The default is `pds`. */
  summary?: "pds" | "ace" | "set-transformer" | "deep-sets";
  /** Of the flow's three layers, and of its Runge-Kutta solver. The defaults are 128 and 20. */
  flowWidth?: number;
  solverSteps?: number;
}

export interface PosteriorSettings extends PosteriorOptions {
  names: string[];
  scales: Record<"x" | "y" | "parameters", Scales>;
}

export interface PosteriorTrainOptions extends TrainOptions {
  /** The default is 16. */
  batchSize?: number;
  /** A step keeps a random number of each data set's rows, from this many up. The default is 1. */
  fewest?: number;
  /** With these, training keeps the weights that do best on them. */
  validation?: readonly Simulation[];
}

interface PosteriorBatch {
  data: Points;
  parameters: Tensor;
}

/** The law of a simulator's parameters given any data set, with no further simulation. It is not held inside the prior's bounds. */
export interface Posterior<P extends Values = Values> extends Model, Module {
  parts: Module["parts"];
  settings: PosteriorSettings;
  /** The default count is 1,000. */
  sample(rng: Rng, data: Data, count?: number): P[];
  /** The log density of each one's parameters given its data, in their own units. */
  logProbs(cases: readonly { parameters: P; data: Data }[]): number[];
  loss(batch: PosteriorBatch, key: Key): Tensor;
  train(pool: readonly Simulation[], options: PosteriorTrainOptions): Promise<TrainResult>;
}

/** The spread that is left at the end of the flow. */
const LEAST_SD = 1e-4;
/** Times and noises for each data set in a step. They cost little beside its summary. */
const DRAWS = 16;

export function posteriorFrom<P extends Values>(rng: Rng, given: PosteriorSettings): Posterior<P> {
  const { names, scales, summary: kind = "pds", flowWidth = 128, solverSteps = 20 } = given;
  const [size, count] = [
    pdsSettings({ keepsStart: false, ...given, xDim: scales.x.length, yDim: scales.y.length }),
    names.length,
  ];
  const summary = lookUp("summary", kind, SUMMARIES)(rng.split("summary"), size);
  const flow = mlp(rng.split("flow"), [count + size.width + 2, flowWidth, flowWidth, flowWidth, count], gelu);
  const design = { parts: { summary, flow } };
  // An average does not say how many rows it is over, and the posterior's width depends on that.
  const read = (data: Points): Tensor => tf.concat([summary.apply(data), data.mask.sum(1, true).log().div(3)], 1);
  const velocity = (codes: Tensor, at: Tensor, times: Tensor): Tensor => flow.apply(tf.concat([at, codes, times], 1));
  const fieldOf =
    (codes: Tensor): VectorField =>
    (at, time) =>
      velocity(codes, at, tf.ones([at.shape[0], 1]).mul(time));
  const solver = { method: "rk4", steps: solverSteps } as const;
  const draw = compileModel(
    design,
    (data: Points, noise: Tensor): Solution => solveOde(fieldOf(read(data).tile([noise.shape[0], 1])), noise, solver),
    { xla: false },
  );
  const score = compileModel(
    design,
    ({ data, parameters }: PosteriorBatch): Solution =>
      flowLogDensity(fieldOf(read(data)), parameters, { ...solver, between: [1, 0], mask: tf.onesLike(parameters) }),
    { xla: false },
  );
  const loss: Posterior["loss"] = ({ data, parameters }, key) => {
    const [codes, ends] = [read(data), parameters].map((rows) => rows.tile([DRAWS, 1]));
    const [forNoise, forTime] = splitKey(key);
    const [noise, times] = [randomNormal(forNoise, ends.shape), randomUniform(forTime, [ends.shape[0], 1])];
    const aim = ends.sub(noise.mul(1 - LEAST_SD));
    return velocity(codes, noise.add(aim.mul(times)), times)
      .sub(aim)
      .square()
      .mean();
  };
  const [keyed, fixedKey] = [compileModel(design, loss, { xla: false }), { shape: [2], values: Int32Array.of(0, 1) }];
  const footprint = {
    numbers: (rows: number): number => (kind === "deep-sets" ? rows * size.width : size.heads * rows ** 2),
    instead: 'summary: "deep-sets"',
  };
  const padded = (sets: readonly Data[]): OnHost<Points> => {
    const checked = sets.map((data) => toData(data, size.xDim, size.yDim));
    admit(kind, footprint, Math.max(...checked.map(({ y }) => y.length)), 1);
    return padPoints(
      "data",
      checked.map(({ x, y }) => ({
        x: x.map((row) => scaled(scales.x, row)),
        y: y.map((row) => scaled(scales.y, row)),
      })),
      size,
    );
  };
  const batchOf = (cases: readonly { parameters: Values; data: Data }[]): OnHost<PosteriorBatch> => ({
    data: padded(cases.map(({ data }) => data)),
    parameters: {
      shape: [cases.length, count],
      values: Float64Array.from(
        cases.flatMap(({ parameters }) => scaled(scales.parameters, toVector(names, parameters))),
      ),
    },
  });
  const model: Posterior<P> = {
    ...design,
    kind: "posterior",
    settings: { ...size, names, scales, summary: kind, flowWidth, solverSteps },
    loss,
    sample(stream, data, draws = 1000) {
      const noise = hostFloats([bucket(requireCount("count", draws)), count]);
      noise.values.set(range(draws * count).map(() => stream.normal()));
      const { values } = finalState(draw(padded([data]), noise), "The posterior's flow");
      return range(draws).map(
        (i) =>
          Object.fromEntries(
            names.map((name, k) => [name, scales.parameters[k][0] + scales.parameters[k][1] * values[i * count + k]]),
          ) as P,
      );
    },
    logProbs(cases) {
      const stretch = sum(scales.parameters.map(([, unit]) => Math.log(unit)));
      return chunks(cases, 32).flatMap((group) =>
        Array.from(finalState(score(batchOf(group)), "The posterior's flow").values, (log) => log - stretch),
      );
    },
    train(pool, { batchSize = 16, fewest = 1, validation, ...plan }) {
      if (pool.length === 0) throw new InputError("Training needs at least one simulation.");
      const thinned = (stream: Rng, cases: readonly Simulation[]): OnHost<PosteriorBatch> => {
        const share = stream.uniform();
        return batchOf(
          cases.map(({ parameters, data: { x, y } }) => {
            const least = Math.min(requireCount("fewest", fewest), y.length);
            const rows = stream.shuffled(range(y.length)).slice(0, least + Math.floor(share * (y.length - least + 1)));
            return { parameters, data: { x: rows.map((i) => x[i]), y: rows.map((i) => y[i]) } };
          }),
        );
      };
      const held = validation && chunks(validation, 16).map((group, i) => thinned(random(i), group));
      const batch = (stream: Rng): OnHost<PosteriorBatch> =>
        thinned(
          stream,
          range(batchSize).map(() => stream.choice(pool)),
        );
      return train(
        model,
        { batch, loss, validate: held && (() => mean(held.map((each) => keyed(each, fixedKey).values[0]))) },
        { clip: 1, ...plan },
      );
    },
  };
  return model;
}

/** A flow-matching posterior (Wildberger and others, 2023), not yet trained. The pool gives it its names and scales. */
export function posteriorNetwork<P extends Values>(
  rng: Rng,
  pool: readonly Simulation<P>[],
  options: PosteriorOptions = {},
): Posterior<P> {
  if (!(pool?.length >= 2))
    throw new InputError("A posterior needs a pool of at least 2 simulations; simulatePool makes one.");
  const names = Object.keys(pool[0].parameters);
  const fixed = names.find((name) => pool.every(({ parameters }) => parameters[name] === pool[0].parameters[name]));
  if (fixed !== undefined)
    throw new InputError(
      `The prior always gives ${fixed} = ${pool[0].parameters[fixed]}; keep constants in the simulator.`,
    );
  return posteriorFrom(rng, { ...options, keepsStart: options.keepsStart ?? true, names, scales: scalesOf(pool) });
}

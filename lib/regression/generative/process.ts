import { bucket, type HostArray, hostKey, type Key, type OnHost, type Tensor } from "../../engine";
import { inPairs } from "../../engine/native/overlap";
import { InputError, requireCount } from "../../errors";
import { chunks, type Numbers, range } from "../../math/arrays";
import { type Rng, random } from "../../math/random";
import { mean } from "../../math/statistics";
import { finalState, type Solution } from "../../nn/generative/iterate";
import { compileModel, type Module } from "../../nn/module";
import { requireTrainOptions, type TrainResult } from "../../nn/training/options";
import { train } from "../../nn/training/train";
import { type Dimensions, paddingTo } from "../batch";
import { admit, type Footprint } from "../footprint";
import type { ProcessTrainOptions } from "../neural-process";
import { type Regressor, taskByTask } from "../regressor";
import {
  most,
  type Observations,
  type Rows,
  requireTaskSource,
  type Task,
  type TaskSource,
  toPairs,
  toRows,
} from "../task";
import { type Checked, checkTask, type Pooled, poolTasks, repeated } from "./pooled";
import { type SampledPredictionOptions, sampledPrediction } from "./sampled-prediction";

/** Standard normal draws that belong to each task, so that its score ignores the padding and its neighbours. */
export interface Chance {
  /** One for each output. */
  values: Tensor;
  /** [batch, latentDraws]. */
  latent: Tensor;
}

/** What a model that samples writes. `generativeProcess` adds prediction, scoring and training. */
export interface GenerativeDesign extends Module {
  kind: string;
  settings: Dimensions & Required<SampledPredictionOptions>;
  approximation: string;
  footprint: Footprint;
  /** A number to lower. `stage` is 0 unless the training says otherwise. */
  loss(batch: Pooled, key: Key, stage?: Tensor): Tensor;
  /** Outputs at every point, of which the targets' are read, after `share` of the sampler's steps. */
  draw(batch: Pooled, key: Key, share: Tensor, lead: number): Solution;
  /** Of each task's targets. Without it, a normal is fitted to draws. */
  logDensity?(batch: Pooled, chance: Chance, lead: number): Solution;
  latentDraws?: number;
  /** Whether `lead` must be a length within which every context lies. Otherwise it is 0, and fewer shapes compile. */
  needsLead?: boolean;
}

export type GenerativeTrainOptions = Omit<ProcessTrainOptions, "reconstruct">;

export interface GenerativeProcess extends Regressor, Module {
  parts: Module["parts"];
  settings: Dimensions;
  approximation: string;
  loss(batch: Pooled, key: Key): Tensor;
  /** Trains on a fresh batch from `tasks` at each step. Validation is by the training loss, with fixed noise. */
  train(tasks: TaskSource, options: GenerativeTrainOptions): Promise<TrainResult>;
  /** The same `count` draws, on their way from noise: [share of the sampler's steps][draw][output]. */
  samplePath(rng: Rng, context: Observations, x: Rows, shares: readonly number[], count?: number): number[][][];
}

/** Half of the usual 16, so that two cores can take a half each. */
const DRAWS_AT_ONCE = 8;

const scalar = (value: number): HostArray => ({ shape: [], values: Float64Array.of(value) });

/** Random draws go with places, so a fixed order keeps the answer from depending on the order that was given. */
function inOrder({ x, y }: Checked["context"]): Checked["context"] {
  const rows = x.map((row, i) => [...row, ...y[i]]);
  const order = range(x.length).sort((a, b) => rows[a].map((value, k) => value - rows[b][k]).find(Boolean) ?? 0);
  return { x: order.map((i) => x[i]), y: order.map((i) => y[i]) };
}

/** Trains a design. `stageAt` gives what its loss is told at each step. */
export function trainGenerative(
  design: Pick<GenerativeDesign, "kind" | "parts" | "footprint" | "loss"> & { settings: Dimensions },
  tasks: TaskSource,
  { validation, padTo, ...options }: GenerativeTrainOptions,
  { stageAt = () => 0, xla }: { stageAt?: (step: number) => number; xla?: boolean } = {},
): Promise<TrainResult> {
  requireTaskSource(tasks);
  requireTrainOptions(options, ["validation", "padTo"]);
  const pool = (some: readonly Task[]): OnHost<Pooled> => {
    admit(design.kind, design.footprint, most(some, "context"), most(some, "target"));
    return poolTasks(some, design.settings, paddingTo(padTo, options.steps));
  };
  type Staged = { batch: Pooled; stage: Tensor };
  const loss = ({ batch, stage }: Staged, key: Key): Tensor => design.loss(batch, key, stage);
  const compiled = compileModel(design, loss, { xla });
  const held = validation && chunks(validation, 16).map(pool);
  const last = scalar(stageAt(options.steps - 1));
  const validate =
    held && (() => mean(held.map((batch, i) => compiled({ batch, stage: last }, hostKey(random(i))).values[0])));
  return train<Staged>(
    design,
    { batch: (rng, step) => ({ batch: pool(tasks(rng)), stage: scalar(stageAt(step)) }), loss, validate, xla },
    options,
  );
}

export function generativeProcess(design: GenerativeDesign): GenerativeProcess {
  const { kind, settings, parts, approximation, footprint, loss, logDensity, latentDraws = 1 } = design;
  const { xDim, yDim } = settings;
  const leadOf = (context: number): number => (design.needsLead ? bucket(context) : 0);
  const sampler = compileModel(design, (one: Pooled, key: Key, share: Tensor, count: number, lead: number) =>
    design.draw(repeated(one, count), key, share, lead),
  );
  const scorer = logDensity && compileModel(design, logDensity);

  const draw = (rng: Rng, context: Checked["context"], x: Numbers[], count: number, share = 1): number[][] => {
    const seen = context.x.length;
    // Each size of batch is compiled, so there are only two.
    const together = Math.min(count < 4 ? 1 : DRAWS_AT_ONCE, admit(kind, footprint, seen, x.length));
    const one = poolTasks([{ context, target: { x, y: x.map(() => new Float64Array(yDim)) } }], settings);
    const stride = one.y.values.length;
    const solve = (some: number[]): number[][] => {
      const solved = sampler(one, hostKey(rng), scalar(share), together, leadOf(seen));
      const { values } = finalState(solved, `The sampler of ${kind}`);
      return some.map((_, b) => Array.from(values.subarray(b * stride + seen * yDim).subarray(0, x.length * yDim)));
    };
    // A task that must go alone may need much of the memory.
    const groups = chunks(range(count), together);
    return (together > 1 ? inPairs(groups, solve) : groups.map(solve)).flat();
  };

  const chanceFor = (tasks: readonly Checked[]): OnHost<Chance> => {
    const streams = tasks.map(({ target }) => random(0).split(JSON.stringify([target.x, target.y])));
    const normals = (b: number, count: number): number[] => range(count).map(() => streams[b].normal());
    const latent = Float64Array.from(tasks.flatMap((_, b) => normals(b, latentDraws)));
    const noisy = tasks.map(({ context, target }, b) => ({
      target: { x: target.x, y: target.x.map(() => normals(b, yDim)) },
      context: { x: context.x, y: context.x.map(() => normals(b, yDim)) },
    }));
    return { values: poolTasks(noisy, settings).y, latent: { shape: [tasks.length, latentDraws], values: latent } };
  };

  const solvedLogProbs =
    scorer &&
    ((tasks: readonly Task[]): number[] => {
      const together = admit(kind, footprint, most(tasks, "context"), most(tasks, "target"));
      const checked = tasks.map((task) => checkTask(task, settings));
      return chunks(checked, together).flatMap((some) => {
        const group = some.map(({ context, target }) => ({ context: inOrder(context), target }));
        const solved = scorer(poolTasks(group, settings), chanceFor(group), leadOf(most(group, "context")));
        return Array.from(finalState(solved, `The likelihood of ${kind}`).values);
      });
    });

  const checked = (context: Observations): Checked["context"] => inOrder(toPairs("context", context, xDim, yDim));
  const predict: Regressor["predict"] = (observed, inputs) => {
    const [context, x] = [checked(observed), toRows("x", inputs, xDim)];
    admit(kind, footprint, context.x.length, Math.min(x.length, settings.targetsAtOnce));
    return sampledPrediction(x, settings, {
      draw: (rng, at, count) => draw(rng, context, at, count),
      logProb: solvedLogProbs && ((y) => solvedLogProbs([{ context, target: { x, y } }])[0]),
    });
  };

  return {
    kind,
    settings,
    parts,
    density: "joint",
    approximation,
    loss,
    predict,
    logProbs: solvedLogProbs ?? taskByTask(predict),
    train: (tasks, options) => trainGenerative(design, tasks, options),
    samplePath(rng, context, x, shares, count = 1) {
      const wrong = shares.find((share) => !(share >= 0 && share <= 1));
      if (wrong !== undefined) throw new InputError(`A share of the steps must be from 0 to 1, but one is ${wrong}.`);
      const [seen, at, seed] = [checked(context), toRows("x", x, xDim), rng.bits()];
      return shares.map((share) => draw(rng.split(seed), seen, at, requireCount("count", count), share));
    },
  };
}

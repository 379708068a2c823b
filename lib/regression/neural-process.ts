import { type HostArray, hostKey, type Key, type OnHost, type Tensor, tf } from "../engine";
import { requireCount } from "../errors";
import { chunks, range, sum } from "../math/arrays";
import { compileModel, type Module } from "../nn/module";
import type { TrainOptions, TrainResult } from "../nn/training/options";
import { train } from "../nn/training/train";
import { type Dimensions, type Inputs, type Points, padPoints, padTasks, type TaskBatch } from "./batch";
import type { Predictive } from "./heads";
import { type Density, gaussianQuantiles, type Prediction, type Regressor } from "./regressor";
import { type Observations, type Rows, type Task, type TaskSource, toPairs, toRows } from "./task";

/** What a model file writes. `neuralProcess` adds prediction, scoring and training. */
export interface NeuralProcessDesign extends Module {
  kind: string;
  settings: Dimensions;
  /** The default is `marginal`. */
  density?: Density;
  /** Train on predicting the context as well as the targets. */
  reconstruct?: boolean;
  forward(context: Points, target: Inputs): Predictive;
}

export interface NeuralProcess extends Regressor, Module {
  parts: Module["parts"];
  settings: Dimensions;
  forward(context: Points, target: Inputs): Predictive;
  /** The negative log density per point, averaged over the tasks. */
  loss(batch: TaskBatch, key: Key): Tensor;
  /** Trains on a fresh batch from `tasks` at each step. With `validation`, it keeps the weights that score best there. */
  train(tasks: TaskSource, options: TrainOptions & { validation?: readonly Task[] }): Promise<TrainResult>;
}

/** A marginal model predicts this many targets at a time, so any number of them fits in memory. */
const TARGETS_AT_ONCE = 1024;
const TASKS_AT_ONCE = 16;

function join(a: Points, b: Points): Points {
  return { x: tf.concat([a.x, b.x], 1), y: tf.concat([a.y, b.y], 1), mask: tf.concat([a.mask, b.mask], 1) };
}

export function neuralProcess(design: NeuralProcessDesign): NeuralProcess {
  const { kind, settings, parts, forward, density = "marginal" } = design;
  const { xDim, yDim } = settings;
  const logProb = ({ context, target }: TaskBatch): Tensor => forward(context, target).logProb(target.y, target.mask);
  const score = compileModel(design, logProb);
  const draw = compileModel(design, (context: Points, target: Inputs, key: Key) =>
    forward(context, target).sample(key),
  );
  const moments = compileModel(design, (context: Points, target: Inputs) => {
    const { mean, sd } = forward(context, target);
    return { mean, sd };
  });

  const loss = ({ context, target }: TaskBatch): Tensor => {
    const scored = design.reconstruct ? join(context, target) : target;
    return logProb({ context, target: scored }).div(scored.mask.sum(1).maximum(1)).mean().neg();
  };

  const predict = (observed: Observations, inputs: Rows): Prediction => {
    const context = padPoints("context", [observed], settings);
    const x = toRows("x", inputs, xDim);
    const pieces = chunks(range(x.length), density === "marginal" ? TARGETS_AT_ONCE : Math.max(1, x.length));
    const targets = (y: Rows[]): OnHost<Points>[] =>
      pieces.map((at) => padPoints("target", [{ x: at.map((i) => x[i]), y: at.map((i) => y[i]) as Rows }], settings));
    const blank = targets(x.map(() => new Float64Array(yDim)));
    const unpad = (arrays: HostArray[]): number[] =>
      arrays.flatMap(({ values }, k) => Array.from(values.subarray(0, pieces[k].length * yDim)));
    const results = blank.map((target) => moments(context, target));
    const [mean, sd] = [unpad(results.map((result) => result.mean)), unpad(results.map((result) => result.sd))];
    return {
      density,
      mean,
      sd,
      quantile: gaussianQuantiles(mean, sd),
      sample: (rng, count = 1) =>
        range(requireCount("count", count)).map(() =>
          unpad(blank.map((target) => draw(context, target, hostKey(rng)))),
        ),
      logProb: (y) =>
        sum(targets(toPairs("target", { x, y }, xDim, yDim).y).map((target) => score({ context, target }).values[0])),
    };
  };

  const logProbs: Regressor["logProbs"] = (tasks) =>
    chunks(tasks, TASKS_AT_ONCE).flatMap((group) => Array.from(score(padTasks(group, settings)).values));

  return {
    kind,
    settings,
    parts,
    density,
    forward,
    loss,
    predict,
    logProbs,
    train(tasks, { validation, ...options }) {
      const validate =
        validation && (() => -sum(logProbs(validation)) / sum(validation.map(({ target }) => target.x.length)));
      return train<TaskBatch>(design, { batch: (rng) => padTasks(tasks(rng), settings), loss, validate }, options);
    },
  };
}

import { type HostArray, hostKey, type Key, type OnHost, type Tensor } from "../engine";
import { wrongKind } from "../errors";
import { chunks, sum } from "../math/arrays";
import { random } from "../math/random";
import { gradientsOf } from "../nn/gradients";
import { compileModel, type Module } from "../nn/module";
import { requireTrainOptions, type TrainOptions, type TrainResult } from "../nn/training/options";
import { train } from "../nn/training/train";
import {
  type Dimensions,
  type Inputs,
  joinPoints,
  type Points,
  paddingTo,
  padPoints,
  padTasks,
  runsOf,
  type TaskBatch,
} from "./batch";
import { checkedForward, PER_TASK, requireShape } from "./checked-forward";
import { admit, type Footprint, piecesOf } from "./footprint";
import type { Predictive } from "./heads";
import { type PredictorDesign, predictor, TARGETS_AT_ONCE } from "./prediction";
import type { Regressor } from "./regressor";
import { most, type Observations, type Rows, requireTaskSource, type Task, type TaskSource } from "./task";

/** What a model file writes. `neuralProcess` adds prediction, scoring and training. */
export interface NeuralProcessDesign extends PredictorDesign {
  kind: string;
  /** Train on predicting the context as well as the targets. */
  reconstruct?: boolean;
  /** Leave a task's loss undivided by its number of points, as is the custom for a full covariance. */
  lossPerTask?: boolean;
  /** For a model that cannot take a task of any size. */
  footprint?: Footprint;
  /** False for a model of a few large products, which two threads share better than they would halves of a batch. */
  halves?: boolean;
  /** Refuses a task's inputs before they reach compiled code. */
  check?(context: Rows, target: Rows): void;
  /** It gets a `key` only in training, for dropout and other noise. */
  forward(context: Points, target: Inputs, key?: Key): Predictive;
  /** What training raises for each task, [batch], if that is not the log density that `forward` gives. */
  objective?(context: Points, scored: Points, key: Key): Tensor;
  /** Rearranges a context before it is predicted from. */
  arrange?(context: Observations): Observations;
}

export interface ProcessTrainOptions extends TrainOptions {
  /** Held-out tasks. With them, training keeps the weights that score best there. */
  validation?: readonly Task[];
  /** Whether the loss covers the context as well as the targets. The default is the model's own custom. */
  reconstruct?: boolean;
  /** Pads contexts and targets to multiples of this. Each pair of sizes is compiled, so coarse ones start sooner. */
  padTo?: number;
}

export interface NeuralProcess extends Regressor, Module {
  parts: Module["parts"];
  settings: Dimensions;
  forward(context: Points, target: Inputs): Predictive;
  /** The negative log density, or a bound on it: per point unless the design says otherwise, and averaged over the tasks. */
  loss(batch: TaskBatch, key: Key): Tensor;
  /** The gradient of the loss on these tasks, for each parameter by name. */
  gradients(tasks: readonly Task[]): Record<string, HostArray>;
  /** Trains on a fresh batch from `tasks` at each step. */
  train(tasks: TaskSource, options: ProcessTrainOptions): Promise<TrainResult>;
}

/** Makes a whole model, which trains, predicts and saves, from its parts and its forward pass. */
export function neuralProcess(design: NeuralProcessDesign): NeuralProcess {
  if (typeof design?.forward !== "function")
    throw wrongKind("The forward of a neural process", "a function", design?.forward);
  const { kind, settings, parts, footprint, density = "marginal", arrange = (context) => context } = design;
  const atOnce = density === "marginal" ? TARGETS_AT_ONCE : Infinity;
  const forward = checkedForward(kind, settings.yDim, design.forward);
  const logProb = (context: Points, target: Points, key?: Key): Tensor =>
    forward(context, target, key).logProb(target.y, target.mask);
  const score = compileModel(design, ({ context, target }: TaskBatch) => logProb(context, target), design.predictWith);
  const predictFrom = predictor(design, forward);

  const lossOn =
    (reconstruct = design.reconstruct): NeuralProcess["loss"] =>
    ({ context, target }, key) => {
      const scored = reconstruct ? joinPoints(context, target) : target;
      const totals = (design.objective ?? logProb)(context, scored, key);
      requireShape(`The objective of ${kind}`, totals, [scored.x.shape[0]], PER_TASK);
      return (design.lossPerTask ? totals : totals.div(scored.mask.sum(1).maximum(1))).mean().neg();
    };

  const admitted = (tasks: readonly Task[], targetsAtOnce: number): number => {
    const together = admit(kind, footprint, most(tasks, "context"), Math.min(targetsAtOnce, most(tasks, "target")));
    for (const { context, target } of tasks) design.check?.(context.x, target.x);
    return together;
  };

  const logProbs: Regressor["logProbs"] = (tasks) => {
    const together = admitted(tasks, atOnce);
    const pieces = tasks.flatMap((task, index) => {
      const context = arrange(task.context);
      return Array.from(runsOf(task.target, atOnce), (target) => ({ context, target, index }));
    });
    const totals = tasks.map(() => 0);
    for (const group of chunks(pieces, together)) {
      const { values } = score(padTasks(group, settings));
      for (const [i, { index }] of group.entries()) totals[index] += values[i];
    }
    return totals;
  };

  const batchOf = (tasks: readonly Task[], sizeFor: (count: number) => number): OnHost<TaskBatch> => {
    admitted(tasks, Infinity);
    return padTasks(tasks, settings, sizeFor);
  };

  const pieces = ({ context, target }: TaskBatch): number =>
    piecesOf(footprint, context.mask.shape[0], context.mask.shape[1] as number, target.mask.shape[1] as number);

  return {
    kind,
    settings,
    parts,
    density,
    forward,
    loss: lossOn(),
    logProbs,
    gradients: (tasks) => gradientsOf(design, lossOn(), batchOf(tasks, paddingTo()), hostKey(random(0))),
    predict(context, x) {
      admit(kind, footprint, context.x?.length ?? 0, Math.min(atOnce, x?.length ?? 0));
      design.check?.(context.x, x);
      return predictFrom(padPoints("context", [arrange(context)], settings), x);
    },
    async train(tasks, given) {
      requireTaskSource(tasks);
      requireTrainOptions(given, ["validation", "reconstruct", "padTo"]);
      const { validation, reconstruct, padTo, ...options } = given;
      const validate =
        validation && (() => -sum(logProbs(validation)) / sum(validation.map(({ target }) => target.x.length)));
      return train<TaskBatch>(
        design,
        {
          batch: (rng) => batchOf(tasks(rng), paddingTo(padTo, options.steps)),
          loss: lossOn(reconstruct),
          pieces,
          halves: design.halves,
          validate,
        },
        options,
      );
    },
  };
}

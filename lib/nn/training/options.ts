import type { HostArray, Key, OnHost, Tensor } from "../../engine";
import { requireKnown } from "../../errors";
import type { Rng } from "../../math/random";
import type { LossPoint } from "./checkpoint";
import type { Schedule } from "./schedules";

/** What is learnt, and from what. Each family of models has its own. */
export interface Objective<Batch> {
  /** The batch for a step. It may depend only on its arguments, so that a resumed run sees the same data. */
  batch(rng: Rng, step: number): OnHost<Batch>;
  /** A single number to lower. It is compiled. */
  loss(batch: Batch, key: Key): Tensor;
  /**
   * In how many equal parts of its first axis a batch is taken, so that a part's arrays stay in the processor's cache.
   * With it, even if it gives 1, two cores take half of a batch each. The loss must be a mean over that axis, and
   * update no running statistics.
   */
  pieces?(batch: Batch): number;
  /** False keeps two threads from taking half of the batch each, which `pieces` otherwise allows. */
  halves?: boolean;
  /** The loss on held-out data with the model's present weights. With it, training keeps the best weights it saw. */
  validate?(): number;
  /** The trainable weights that the caller gave, if a start was then chosen from them. A checkpoint knows its run by these. */
  given?: Float32Array;
  /** False for a loss that runs faster as a plain graph. */
  xla?: boolean;
}

/** Adam's moments, and the steps behind them. An empty one starts afresh. */
export interface OptimiserState {
  steps?: number;
  first?: Float32Array;
  second?: Float32Array;
}

/** A part's dotted path, such as `encoder`, or a pattern of names, or a list of either. */
export type ParameterNames = string | RegExp | readonly (string | RegExp)[];

/** What `onStep` learns of a step. Call its functions before `onStep` returns. */
export interface StepReport {
  loss: number;
  /** Before clipping. */
  gradientNorm: number;
  /** The trainable weights after the step, by name. */
  weights(): Record<string, HostArray>;
  /** Of the loss on this step's batch, at those weights. */
  gradients(): Record<string, HostArray>;
}

export interface TrainOptions {
  steps: number;
  /** A constant or a schedule. The default is 0.001. */
  learningRate?: number | Schedule;
  /** The default is `adam`. */
  optimiser?: "adam" | "adamw" | "rmsprop";
  /** Training starts from this and leaves its own in it, so that several runs on one model share one optimiser. */
  optimiserState?: OptimiserState;
  /** Adds this times the weights to the gradient: an L2 penalty. `adamw` shrinks the weights directly instead. */
  weightDecay?: number;
  /** The largest norm of the gradient. The default is no limit. */
  clip?: number;
  /** The model gets a moving average of the weights, which keeps this share of itself at each step, such as 0.995. */
  average?: number;
  /** Parameters that stay as they are. */
  freeze?: ParameterNames;
  /** Parameters whose learning rate is multiplied by a factor. Each belongs to the first group that names it. */
  groups?: readonly { names: ParameterNames; rateFactor: number }[];
  /** Fixes the batches and the draws. The default is 0. */
  seed?: number;
  /** Steps between validations. The default is a fiftieth of the run. */
  validateEvery?: number;
  /** Stop after this many validations in a row without a new best. The default is never. */
  patience?: number;
  /** Which weights the model ends with, when there is validation. The default is `best`. */
  keep?: "best" | "last";
  /** A file that holds the run's state. If it exists, training resumes from it and ends as an unbroken run would. */
  checkpoint?: string;
  /** Seconds between checkpoints. The default is 30. */
  checkpointSeconds?: number;
  /** The progress bar's label, or false for no bar. */
  progress?: string | false;
  /** Stops training as a kernel interrupt does. */
  signal?: AbortSignal;
  /** A number, or several, to record whenever a validation is due, from the present weights. It never steers training. */
  watch?(): number | readonly number[];
  /** Called after each step with the steps done, and those planned. */
  onStep?(done: number, steps: number, step: StepReport): void;
}

const NAMES: (keyof TrainOptions)[] = [
  "steps",
  "learningRate",
  "optimiser",
  "optimiserState",
  "weightDecay",
  "clip",
  "average",
  "freeze",
  "groups",
  "seed",
  "validateEvery",
  "patience",
  "keep",
  "checkpoint",
  "checkpointSeconds",
  "progress",
  "signal",
  "watch",
  "onStep",
];

/** `own` names the options that a family adds to the trainer's. */
export function requireTrainOptions(options: object, own: readonly string[] = []): void {
  requireKnown("train", options, [...NAMES, ...own]);
}

export interface TrainResult {
  steps: number;
  stopped: "finished" | "early" | "interrupted";
  /** The training loss, averaged into at most 200 points. */
  losses: LossPoint[];
  validation: LossPoint[];
  /** What `watch` gave: a point for each number, in its order. */
  watched: LossPoint[];
  /** The lowest validation point. The model has its weights, unless `keep` is `last`. */
  best?: LossPoint;
}

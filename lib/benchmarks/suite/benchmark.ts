import type { EventModel } from "../../events/model";
import type { EventSequence } from "../../events/sequence";
import type { NumpyArray } from "../../io/formats/numpy";
import type { Content } from "../../io/writing";
import type { Rng } from "../../math/random";
import type { TrainOptions, TrainResult } from "../../nn/training/options";
import type { Density, Regressor } from "../../regression/regressor";
import type { Profile } from "../../runs/paper";

/** What a benchmark tells a model about itself. A classical model of events is fitted to `training` as it is built. */
export interface Problem {
  xDim: number;
  yDim: number;
  marks: number;
  training: EventSequence[];
}

export type Entrant = (Regressor | EventModel) & { train?(data: never, options: never): Promise<TrainResult> };

/** A module's default export. If its model has a `train`, the benchmark calls that. */
export type ModelBuilder = (rng: Rng, problem: Problem) => Entrant | Promise<Entrant>;

/** A model's scores on each test case: a task, or a sequence. */
export interface Scores {
  /** With no density there is no log-likelihood. */
  density?: Density;
  logLikelihood?: number[];
  crps: number[];
  /** Each case's weight in the mean, where those differ. */
  weights?: number[];
}

export type Metric = "logLikelihood" | "crps";

export interface Benchmark {
  family: "regression" | "events";
  /** It rises whenever the data, the split, the training or the scores change. */
  version: number;
  about: string;
  /** The catalogue's sets that it reads. */
  data: string[];
  units: Record<Metric, string>;
  steps: Record<Profile, number>;
  problem(): Promise<Problem>;
  train(model: Entrant, options: TrainOptions): Promise<TrainResult | undefined>;
  /** On the frozen test set, or its first `cases`. */
  scoreModel(model: Entrant, cases?: number): Promise<Scores>;
  scoreArrays(file: string, arrays: Record<string, () => NumpyArray>): Promise<Scores>;
  /** What `export` writes, by name. */
  files(name: string): Promise<Record<string, Content>>;
}

import type { Rng } from "../math/random";
import type { Model, ModelFile } from "../nn/model-file";
import type { TrainOptions } from "../nn/training/options";

export interface FitContext<Facts> {
  rng: Rng;
  facts: Facts;
  /** What this candidate's earlier fit left, when it is fitted again on all the data. */
  earlier?: unknown;
  /** Whether this fit is to all the data, and so may be the one that is kept. Only that one needs intervals. */
  final?: boolean;
  /** Spread this into the trainer's options. */
  training: Pick<TrainOptions, "seed" | "progress" | "signal"> & { onStep?(done: number, steps: number): void };
}

export interface Fitted<M> {
  model: M;
  /** In the user's units. */
  parameters: Record<string, unknown>;
  /** Shaped like `parameters`, with a 95% `[lower, upper]` for each number that has one. */
  intervals?: Record<string, unknown>;
  /** How many numbers were fitted. */
  freedom: number;
  /** For the refit, such as the step at which early stopping ended. */
  leaves?: unknown;
}

/** A model that `fit` can try. `Facts` are about all the data, but hold none of its values. */
export interface Candidate<Data, Facts, M> {
  name: string;
  /** Why it cannot be fitted to such data, as the rest of a sentence that starts with its name. */
  objection?(facts: Facts): string | false;
  /** The same, for a limit of weights that ship. It is then left out with a note, and the others still run. */
  beyondWeights?(facts: Facts): string | false;
  /** Whether it has a few parameters that `freedom` counts, so that the information criterion can judge it. */
  parametric?: boolean;
  /** Whether it is made to carry a series on, so that its likelihood speaks for its forecasts. */
  extrapolates?: boolean;
  /** Whether it is on the short list that is tried when no model is named. */
  byDefault(facts: Facts): boolean;
  fit(data: Data, context: FitContext<Facts>): Promise<Fitted<M>> | Fitted<M>;
}

/** Held-out log-likelihoods, summed in groups that are about independent of each other. */
export interface HeldOutScores {
  totals: number[];
  counts: number[];
}

/** A kind of data. Its scores are all of one kind, in the user's units, so that its candidates can be ranked. */
export interface Family<Data, HeldOut, Facts, M extends Model> {
  kind: string;
  /** From the simplest to the most flexible. */
  candidates: Candidate<Data, Facts, M>[];
  load(file: ModelFile): M;
  /** How many events or points. */
  size(data: Data): number;
  /** Null where it would cost too much. */
  logLikelihood(fitted: Fitted<M>, data: Data, facts: Facts): number | null;
  heldOut(model: M, heldOut: HeldOut, facts: Facts): HeldOutScores;
}

/** Sums neighbouring scores into about 40 groups, because neighbours in time are not independent. */
export function inBlocks(scores: ArrayLike<number>): HeldOutScores {
  const blocks = Math.min(40, scores.length);
  const [totals, counts] = [new Array(blocks).fill(0), new Array(blocks).fill(0)];
  for (let i = 0; i < scores.length; i++) {
    const block = Math.floor((i * blocks) / scores.length);
    totals[block] += scores[i];
    counts[block]++;
  }
  return { totals, counts };
}

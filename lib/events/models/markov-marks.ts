import { InputError } from "../../errors";
import { range, sum } from "../../math/arrays";
import {
  type ClassicalModel,
  classicalModel,
  countByMark,
  type FitOptions,
  type ProcessState,
  toShares,
} from "../classical";
import { type EventSequence, exposure } from "../sequence";
import { poisson } from "./poisson";

export interface MarkovMarksSettings {
  /** Of each mark, for the first event. Their sum is the rate throughout. */
  rate: number[];
  /** `follows[last][next]`, in proportion to the chance of the next mark. */
  follows: number[][];
}

/** Poisson times, with each mark drawn given the one before. */
export function markovMarks(settings: MarkovMarksSettings): ClassicalModel<MarkovMarksSettings> {
  const { rate, follows } = settings;
  if (follows.length !== rate.length || follows.some((row) => row.length !== rate.length))
    throw new InputError(`With ${rate.length} rates, follows must be a square of that size.`);
  const [times, shares] = [poisson({ rate }).begin(0), follows.map((row) => toShares("follows", row))];
  const stateOf = (last: number): ProcessState => ({
    ...times,
    marks: (wait) => shares[last] ?? times.marks(wait),
    advance(_, mark) {
      last = mark;
    },
    copy: () => stateOf(last),
  });
  return classicalModel({ kind: "markov-marks", settings, marks: rate.length, begin: () => stateOf(-1) });
}

/** By counting. Each row gets one more event, shared out as all the marks are, so that no pair is impossible. */
export function fitMarkovMarks(
  sequences: readonly EventSequence[],
  options: FitOptions = {},
): ClassicalModel<MarkovMarksSettings> {
  const counts = countByMark(sequences, options);
  const follows = range(counts.length).map(() => counts.map((count) => count / sum(counts)));
  for (const { marks = [], given = 0 } of counts.length > 1 ? sequences : [])
    for (let i = Math.max(1, given); i < marks.length; i++) follows[marks[i - 1]][marks[i]]++;
  return markovMarks({ rate: counts.map((count) => count / exposure(sequences)), follows });
}

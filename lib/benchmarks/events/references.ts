import type { Splits } from "../../events/data/benchmarks";
import { type NextEventScores, scoreDraws } from "../../events/metrics/next-event-scores";
import type { EventModel } from "../../events/model";
import { fitHawkes } from "../../events/models/hawkes-fit";
import { fitMarkovMarks } from "../../events/models/markov-marks";
import { fitPoisson } from "../../events/models/poisson";
import { fitRenewal } from "../../events/models/renewal";
import type { EventSequence } from "../../events/sequence";
import { transitionCounts } from "../../events/speculative/comparison";
import { range, sum } from "../../math/arrays";
import { quantiles } from "../../math/statistics";
import { allGaps } from "./samples";

type Reference = "poisson" | "logNormal" | "markovMarks" | "hawkes";

/** The classical temporal point processes that a neural one must beat. The Poisson process is the trivial baseline. */
export const EVENT_REFERENCES: Record<Reference, (training: EventSequence[], marks: number) => EventModel> = {
  poisson: (training, marks) => fitPoisson(training, { marks }),
  logNormal: (training, marks) => fitRenewal(training, { family: "log-normal", marks }),
  markovMarks: (training, marks) => fitMarkovMarks(training, { marks }),
  // More sequences would add only time.
  hawkes: (training, marks) => fitHawkes(training.slice(0, 500), { marks }),
};

/**
 * Next-event predictions with no model. Both draw evenly spaced quantiles of the training set's inter-event times.
 * One guesses the commonest mark, and the other the commonest after the previous mark.
 */
export function nextEventReferences(
  { training, test, marks }: Omit<Splits, "validation">,
  samples: number,
): Record<"marginal" | "previousMark", NextEventScores> {
  const levels = range(samples).map((i) => (i + 0.5) / samples);
  const waits = quantiles(allGaps(training), levels);
  const marksOf = (sequence: EventSequence): number[] => Array.from(sequence.marks ?? []);
  const counts = transitionCounts(training.map(marksOf), marks);
  const overall = range(marks).map((mark) => sum(counts.map((row) => row[mark])));
  const before = test.flatMap((sequence) => marksOf(sequence).slice(0, -1));
  const after = test.flatMap((sequence) => marksOf(sequence).slice(1));
  const score = (guess: (last: number) => number[]): NextEventScores => {
    const draws = before.map((last) => ({ waits, marks: guess(last) }));
    return scoreDraws(draws, allGaps(test), after);
  };
  return {
    marginal: score(() => overall),
    previousMark: score((last) => (sum(counts[last]) > 0 ? counts[last] : overall)),
  };
}

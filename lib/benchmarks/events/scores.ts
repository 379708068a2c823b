import { scoresPerEvent } from "../../events/metrics/likelihood";
import { nextEventScores } from "../../events/metrics/next-event-scores";
import type { EventModel } from "../../events/model";
import { countScored, type EventSequence } from "../../events/sequence";
import type { Rng } from "../../math/random";
import { type Estimate, quantiles, ratioEstimate } from "../../math/statistics";
import { inTenths, rootOf } from "../scoring";
import { allGaps } from "./samples";

/** The mean over all events, from the mean within each group of sequences. */
function overEvents(groups: readonly EventSequence[][], means: readonly number[]): Estimate {
  const counts = groups.map((group) => countScored(group));
  return ratioEstimate(
    means.map((value, i) => value * counts[i]),
    counts,
  );
}

/** Nats per event, of times and marks together, with its error over tenths of the test sequences. */
export function nllEstimate(model: EventModel, test: readonly EventSequence[]): Estimate {
  const groups = inTenths(test);
  return overEvents(
    groups,
    groups.map((group) => scoresPerEvent(model, group).fullNll),
  );
}

/** Scores of `nextEventScores`, with their errors over tenths of the test sequences. */
export function nextEventEstimates(
  rng: Rng,
  model: EventModel,
  test: readonly EventSequence[],
): Record<"rmse" | "accuracy" | "smape", Estimate> {
  const groups = inTenths(test);
  const longest = 10 * quantiles(allGaps(test), [1])[0];
  const each = groups.map((group) => nextEventScores(rng, model, group, { longest }));
  const over = (score: (scores: (typeof each)[number]) => number): Estimate => overEvents(groups, each.map(score));
  return {
    rmse: rootOf(over(({ rmse }) => rmse ** 2)),
    accuracy: over(({ accuracy }) => accuracy),
    smape: over(({ smape }) => smape),
  };
}

import { InputError } from "../../errors";
import { argMax, logSum, range, softmax, sum } from "../../math/arrays";
import type { Module } from "../../nn/module";
import { toShares } from "../classical";
import { totalOf } from "../metrics/likelihood";
import { type EventModel, emptyScore, type Outlook, openFutures, type SequenceScore } from "../model";
import type { EventSequence } from "../sequence";

export interface MixtureSettings {
  weights: number[];
  components: Pick<EventModel, "kind" | "settings">[];
}

export interface EventMixture extends EventModel {
  settings: MixtureSettings;
  components: readonly EventModel[];
  /** For each sequence, the probability that it came from each component. */
  memberships(sequences: readonly EventSequence[]): number[][];
}

/** Given events say which component is at work too, so all are scored but one that opens the window. */
const whole = (sequence: EventSequence): EventSequence => ({
  ...sequence,
  given: Number((sequence.given ?? 0) > 0 && sequence.times[0] === sequence.start),
});

/** The log-likelihood of each sequence under each model. */
export function logLikelihoodsUnder(models: readonly EventModel[], sequences: readonly EventSequence[]): number[][] {
  const totals = models.map((model) => model.score(sequences.map(whole)).map(totalOf));
  return sequences.map((_, n) => totals.map((column) => column[n]));
}

function blend(outlooks: readonly Outlook[], logs: readonly number[]): Outlook {
  /** At each wait, the log weight of each component that no event has come yet, and that one comes now. */
  const read = (waits: Parameters<Outlook["at"]>[0]): { quiet: number[]; now: number[] }[] => {
    const hazards = outlooks.map((outlook) => outlook.at(waits));
    return Array.from(waits, (_, i) => {
      const quiet = hazards.map(({ compensator }, k) => logs[k] - compensator[i]);
      return { quiet, now: hazards.map(({ logIntensity }, k) => quiet[k] + logIntensity[i]) };
    });
  };
  const means = outlooks.map(({ mean = Number.NaN }, k) => mean * Math.exp(logs[k]));
  return {
    at(waits) {
      const found = read(waits).map(({ quiet, now }) => [logSum(quiet), logSum(now)]);
      return { logIntensity: found.map(([quiet, now]) => now - quiet), compensator: found.map(([quiet]) => -quiet) };
    },
    marks(wait) {
      const [shares, each] = [softmax(read([wait])[0].now), outlooks.map((outlook) => outlook.marks(wait))];
      return range(each[0].length).map((mark) => sum(each.map((marks, k) => shares[k] * marks[mark])));
    },
    mean: Number.isNaN(sum(means)) ? undefined : sum(means),
  };
}

/**
 * Each whole sequence comes from one of several processes. It is a process itself, whose belief about which one is at
 * work follows the events. Its likeliest mark is that of the likeliest component.
 */
export function eventMixture(components: readonly EventModel[], weights: readonly number[]): EventMixture {
  if (components.length === 0 || components.length !== weights.length)
    throw new InputError(
      `A mixture needs a weight for each of its ${components.length} components, but has ${weights.length}.`,
    );
  const { marks } = components[0];
  if (components.some((each) => each.marks !== marks))
    throw new InputError(
      `The components must have the same number of marks, but they have ${components.map((each) => each.marks).join(", ")}.`,
    );
  const prior = toShares("weights", weights).map(Math.log);

  /** The normalised log weights before each event, and after the last. */
  const beliefs = (scores: readonly SequenceScore[]): number[][] => {
    const all = [prior];
    for (const i of scores[0].logTime.keys()) {
      const joint = scores.map(({ logTime, logMark }, k) => all[i][k] + logTime[i] + logMark[i]);
      const total = logSum(joint);
      all.push(total === -Infinity ? all[i] : joint.map((log) => log - total));
    }
    return all;
  };

  const scoreOne = (sequence: EventSequence, scores: readonly SequenceScore[]): SequenceScore => {
    const [before, found] = [beliefs(scores), emptyScore(sequence.times.length - (sequence.given ?? 0))];
    const first = before.length - 1 - found.logTime.length;
    for (const at of found.logTime.keys()) {
      const i = first + at;
      const timed = scores.map(({ logTime }, k) => before[i][k] + logTime[i]);
      found.logTime[at] = logSum(timed);
      found.logMark[at] = logSum(scores.map(({ logMark }, k) => timed[k] + logMark[i])) - found.logTime[at] || 0;
      found.compensator[at] = -logSum(scores.map(({ compensator }, k) => before[i][k] - compensator[i]));
      found.likeliestMark[at] = scores[argMax(timed)].likeliestMark[i];
    }
    return { ...found, tail: -logSum(scores.map(({ tail }, k) => before[before.length - 1][k] - tail)) };
  };

  const memberships: EventMixture["memberships"] = (sequences) =>
    logLikelihoodsUnder(components, sequences).map((logs) => softmax(logs.map((log, k) => log + prior[k])));

  return {
    kind: "mixture",
    settings: { weights: [...weights], components: components.map(({ kind, settings }) => ({ kind, settings })) },
    parts: { components: components.map(({ parts }): Module | undefined => parts && { parts }) },
    improper: components.find(({ improper }) => improper)?.improper,
    marks,
    components,
    memberships,
    score(sequences) {
      const all = components.map((each) => each.score(sequences.map(whole)));
      return sequences.map((sequence, n) =>
        scoreOne(
          sequence,
          all.map((scores) => scores[n]),
        ),
      );
    },
    outlooks(sequence, after) {
      const before = beliefs(components.map((each) => each.score([whole(sequence)])[0]));
      const [each, skipped] = [components.map((one) => one.outlooks(sequence, after)), whole(sequence).given ?? 0];
      return after.map((count, i) =>
        blend(
          each.map((outlooks) => outlooks[i]),
          before[Math.max(0, count - skipped)],
        ),
      );
    },
    sample(rng, history, options) {
      const [shares] = memberships([history]);
      const chosen = openFutures(history, false, options).map(() => rng.categorical(shares));
      const { limit = Math.ceil(1e7 / chosen.length) } = options;
      const drawn = components.map((each, k) => {
        const paths = chosen.filter((choice) => choice === k).length;
        return paths > 0 ? each.sample(rng, history, { ...options, paths, limit }) : [];
      });
      return chosen.map((k) => drawn[k].pop() as EventSequence);
    },
  };
}

import { lookUp } from "../../errors";
import { loadBenchmark, type Splits } from "../../events/data/benchmarks";
import { type EventDataName, loadEvents } from "../../events/data/datasets";
import type { EventModel } from "../../events/model";
import { type EventSequence, lastEvents } from "../../events/sequence";
import { sum } from "../../math/arrays";
import { random } from "../../math/random";

export type EventBenchmarkName = "taxi" | "taobao" | "earthquake" | "stackoverflow" | "wikipedia" | "yelp";

/** Whole sequences in their order, 60/20/20. */
export function splitInThree(all: readonly EventSequence[], marks: number): Splits {
  const first = Math.floor(0.6 * all.length);
  const second = Math.floor(0.8 * all.length);
  return { marks, training: all.slice(0, first), validation: all.slice(first, second), test: all.slice(second) };
}

/** As many users and events as EasyTPP keeps, in millions of seconds. */
async function stackOverflow(): Promise<Splits> {
  const users = random(0)
    .shuffled(await loadEvents("stackoverflow"))
    .slice(0, 2203)
    .map((user) => lastEvents(user, 101))
    .map((user) => ({
      ...user,
      times: Array.from(user.times, (time) => time / 1e6),
      start: user.start / 1e6,
      end: user.end / 1e6,
    }));
  return splitInThree(users, 22);
}

/** The first of the random splits on which Shchur et al. (2020) are reproduced. Times are in seconds. */
async function firstSplit(name: EventDataName): Promise<Splits> {
  return splitInThree(
    random(0)
      .split("split")
      .shuffled(await loadEvents(name)),
    1,
  );
}

// Recorded baselines were scored on these very splits. A change to any of them needs a new name.
const BENCHMARKS: Record<EventBenchmarkName, () => Promise<Splits>> = {
  taxi: () => loadBenchmark("taxi"),
  taobao: () => loadBenchmark("taobao"),
  earthquake: () => loadBenchmark("earthquake"),
  stackoverflow: stackOverflow,
  wikipedia: () => firstSplit("wikipedia"),
  yelp: () => firstSplit("yelp"),
};

/** A benchmark's frozen splits. */
export function eventSplits(name: EventBenchmarkName): Promise<Splits> {
  return lookUp("benchmark", name, BENCHMARKS)();
}

/** For each sequence: how many events are scored, and their total log-likelihoods in nats. */
export type SequenceScores = Record<"events" | "logTime" | "logMark", number[]>;

/** Three decimals keep hundreds of them small in a job's result. */
export function sequenceScores(model: Pick<EventModel, "score">, sequences: readonly EventSequence[]): SequenceScores {
  const scores = model.score(sequences);
  const totals = (part: "logTime" | "logMark"): number[] => scores.map((score) => Number(sum(score[part]).toFixed(3)));
  return {
    events: scores.map(({ logTime }) => logTime.length),
    logTime: totals("logTime"),
    logMark: totals("logMark"),
  };
}

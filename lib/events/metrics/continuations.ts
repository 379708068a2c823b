import { InputError, requireCount } from "../../errors";
import { argMax, distinct, type Numbers, range, sum } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import type { EventModel, SampleOptions } from "../model";
import { type EventSequence, firstEvents, gapsOf } from "../sequence";

/** The next few events. */
export interface Continuation {
  gaps: Numbers;
  marks: Numbers;
}

const COSTS = [0.05, 0.5, 1, 1.5, 2, 3, 4];

function alignment(a: number[], b: number[], cost: number): number {
  let row = range(b.length + 1).map((j) => j * cost);
  for (const time of a) {
    const next = [row[0] + cost];
    for (const [j, other] of b.entries())
      next.push(Math.min(row[j] + Math.abs(time - other), row[j + 1] + cost, next[j] + cost));
    row = next;
  }
  return row[b.length];
}

/**
 * The optimal transport distance, OTD (Mei, Qin and Eisner, 2019): the cheapest way to turn one into the other, mark by
 * mark, where a move costs its length and adding or dropping an event has a fixed cost. It is averaged over `costs`.
 */
export function transportDistance(a: Continuation, b: Continuation, costs: readonly number[] = COSTS): number {
  const timesOf = ({ gaps, marks }: Continuation, mark: number): number[] => {
    let time = 0;
    return Array.from(gaps).flatMap((gap, i) => {
      time += gap;
      return marks[i] === mark ? time : [];
    });
  };
  const pairs = distinct([...a.marks, ...b.marks]).map((mark) => [timesOf(a, mark), timesOf(b, mark)]);
  return mean(costs.map((cost) => sum(pairs.map(([first, second]) => alignment(first, second, cost)))));
}

/** Each is taken for a sequence, and then averaged. Lower is better. */
export interface ContinuationScores {
  otd: number;
  /** Of the count of each mark, and of each gap. */
  countRmse: number;
  gapRmse: number;
  /** 200 |error| / (predicted + true gap). */
  smape: number;
}

type Sampler = EventModel & {
  sampleAll?(rng: Rng, histories: readonly EventSequence[], options: SampleOptions): EventSequence[][];
};

/** The scores of each sequence that is longer than `events`. */
export function continuationsBySequence(
  rng: Rng,
  model: Sampler,
  sequences: readonly EventSequence[],
  { events = 20, paths = 5 }: { events?: number; paths?: number } = {},
): ContinuationScores[] {
  const long = sequences.filter(({ times }) => times.length > requireCount("events", events));
  if (long.length === 0) throw new InputError(`No sequence has more than ${events} events; hide fewer.`);
  const histories = long.map((sequence) => firstEvents(sequence, sequence.times.length - events));
  const futures =
    model.sampleAll?.(rng, histories, { events, paths }) ??
    histories.map((history) => model.sample(rng, history, { events, paths }));
  const tally = (marks: Numbers): number[] =>
    range(model.marks).map((mark) => Array.from(marks).filter((each) => each === mark).length);
  const rms = (a: Numbers, b: Numbers): number => Math.sqrt(mean(Array.from(a, (value, i) => (value - b[i]) ** 2)));
  return long.map((sequence, s): ContinuationScores => {
    const given = sequence.times.length - events;
    const truth = {
      gaps: gapsOf({ ...sequence, given }),
      marks: range(events).map((i) => (model.marks > 1 ? (sequence.marks?.[given + i] ?? 0) : 0)),
    };
    const drawn = futures[s].map(gapsOf);
    const gaps = range(events).map((i) => mean(drawn.map((own) => own[i] ?? Infinity)));
    const marks = range(events).map((i) => argMax(tally(futures[s].map((future) => future.marks?.[i] ?? 0))));
    return {
      otd: transportDistance({ gaps, marks }, truth),
      countRmse: rms(tally(marks), tally(truth.marks)),
      gapRmse: rms(gaps, truth.gaps),
      smape: 200 * mean(gaps.map((gap, i) => Math.abs(gap - truth.gaps[i]) / (gap + truth.gaps[i]))),
    };
  });
}

function meanContinuation(each: readonly ContinuationScores[]): ContinuationScores {
  const over = (name: keyof ContinuationScores): number => mean(each.map((scores) => scores[name]));
  return { otd: over("otd"), countRmse: over("countRmse"), gapRmse: over("gapRmse"), smape: over("smape") };
}

/**
 * The protocol of Zeng and others (2024). The last `events` of each longer sequence are hidden. The forecast takes the
 * mean gap and the commonest mark at each place of a few sampled futures; the defaults are 20 and 5.
 */
export function continuationScores(
  rng: Rng,
  model: Sampler,
  sequences: readonly EventSequence[],
  options: { events?: number; paths?: number } = {},
): ContinuationScores {
  return meanContinuation(continuationsBySequence(rng, model, sequences, options));
}

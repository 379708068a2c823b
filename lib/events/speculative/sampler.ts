import { InputError, lookUp, requireCount } from "../../errors";
import { cpuMilliseconds } from "../../io/clock";
import { chunks, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { type Future, openFutures, type SampleOptions } from "../model";
import { type EventSequence, waitBegan } from "../sequence";

interface Proposal {
  wait: number;
  mark: number;
}

interface BoundOptions {
  /** How the gaps' constant is found: from lines around the densities, or on a dense grid. `none` takes every M as 1. */
  constant: "linear" | "dense" | "none";
  /** The share of the target's marks that the constant may leave out. */
  delta: number;
  /** The share of the target's gaps that it covers. */
  coverage: number;
}

/** A process at some event: the law of the next one, and whatever the model needs to go on from there. */
export interface Stop {
  draw(rng: Rng, elapsed: number): Proposal;
  density(event: Proposal): number;
}

export interface Speculator<S extends Stop> {
  marked: boolean;
  /** How many paths it reads at once. */
  width: number;
  begin(history: EventSequence): S;
  /** For each path, the stop after each of its events. It adds the time that it takes to `spent`. */
  read(from: readonly S[], blocks: readonly Proposal[][], spent: Stages): S[][];
  /** The constants of the gap and of the mark, whose product is M. */
  constants(target: S, proposal: S, options: BoundOptions): number[];
}

export interface SpeculativeOptions extends Omit<SampleOptions, "side">, Partial<BoundOptions> {
  /** l: the events that are proposed in a round. The default is 5, and 1 is ordinary sampling. */
  block?: number;
  /** A round stops at this rejection, and keeps the earlier rejected events. Only the default, 1, is exact. */
  topK?: number;
  /**
   * After a rejection, draws from the part of the target that acceptance missed, which is exact for any constant. False
   * draws from the whole target, as the paper does, which is exact only where M really is a bound. The default is true.
   */
  repair?: boolean;
}

/** Milliseconds of the processor. */
export type Stages = Record<"encoder" | "decoder" | "proposals" | "constants", number>;

export interface Speculation {
  /** Those of the first history, then those of the next, and so on. */
  futures: EventSequence[];
  /** For each future, how many events each of its rounds kept. */
  rounds: number[][];
  /** The constants of the gap and of the mark, for each proposal that was judged. */
  constants: number[][];
  /** How many of those proposals had a ratio above M. */
  capped: number;
  /** Calls of the model, each for a batch of paths. */
  calls: number;
  milliseconds: Stages;
}

interface Path<S> {
  future: Future;
  stop: S;
  time: number;
  elapsed: number;
  /** The chance that the last round would have kept an event, over its density. The next draw makes up for it. */
  missed?: (event: Proposal) => number;
  rounds: number[];
}

export function timed<T>(spent: Stages, stage: keyof Stages, body: () => T): T {
  const began = cpuMilliseconds();
  const result = body();
  spent[stage] += cpuMilliseconds() - began;
  return result;
}

function firstEvent<S extends Stop>(rng: Rng, { stop, elapsed, missed }: Path<S>): Proposal {
  for (;;) {
    const event = stop.draw(rng, elapsed);
    if (!missed || rng.uniform() >= missed(event)) return event;
  }
}

/**
 * Algorithm 1 of Biloš et al. (2025): propose a block of events from the present law q, read them in one call, and keep
 * each with probability p / (M q), where p is the law after the ones before it.
 */
export function speculate<S extends Stop>(
  rng: Rng,
  model: Speculator<S>,
  histories: readonly EventSequence[],
  options: SpeculativeOptions,
): Speculation {
  const { block = 5, topK = 1, constant = "linear", delta = 0, coverage = 0.999, repair = topK === 1 } = options;
  const bounded = lookUp("constant", constant, { linear: true, dense: true, none: false });
  requireCount("block", block);
  if (topK !== Infinity) requireCount("topK", topK);
  if (!(delta >= 0 && delta < 1 && coverage > 0 && coverage < 1))
    throw new InputError(
      `delta must be from 0 to below 1, and coverage between 0 and 1, but they are ${delta} and ${coverage}.`,
    );
  const spent: Stages = { encoder: 0, decoder: 0, proposals: 0, constants: 0 };
  const found = { constants: [] as number[][], capped: 0, calls: 0, milliseconds: spent };

  /** How many of a block are kept. */
  const judge = (path: Path<S>, events: Proposal[], after: S[]): number => {
    const [q, tolerated] = [path.stop, { left: topK }];
    path.missed = undefined;
    for (let j = 1; j < block; j++) {
      const p = after[j - 1];
      const parts = bounded ? model.constants(p, q, { constant, delta, coverage }) : [1, 1];
      const chance = (event: Proposal): number => p.density(event) / (parts[0] * parts[1] * q.density(event)) || 0;
      const share = chance(events[j]);
      found.constants.push(parts);
      if (share > 1 + 1e-9) found.capped++;
      if (rng.uniform() < share || --tolerated.left > 0) continue;
      if (repair)
        path.missed = (event) => Math.min(1 / (parts[0] * parts[1]), q.density(event) / p.density(event) || 0);
      return j;
    }
    return block;
  };

  const paths = histories.flatMap((history) => {
    const [stop, time] = [model.begin(history), waitBegan(history, history.times.length)];
    return openFutures(history, model.marked, options).map(
      (future): Path<S> => ({ future, stop, time, elapsed: history.end - time, rounds: [] }),
    );
  });
  for (let open of chunks(paths, model.width)) {
    while (open.length > 0) {
      const blocks = timed(spent, "proposals", () =>
        open.map((path) => range(block).map((j) => (j === 0 ? firstEvent(rng, path) : path.stop.draw(rng, 0)))),
      );
      const stops = model.read(
        open.map(({ stop }) => stop),
        blocks,
        spent,
      );
      found.calls++;
      const kept = timed(spent, "constants", () => open.map((path, i) => judge(path, blocks[i], stops[i])));
      open = open.filter((path, i) => {
        path.rounds.push(kept[i]);
        [path.stop, path.elapsed] = [stops[i][kept[i] - 1], 0];
        return blocks[i].slice(0, kept[i]).every(({ wait, mark }) => {
          path.time += wait;
          return path.future.add(path.time, mark);
        });
      });
    }
  }
  return { ...found, futures: paths.map(({ future }) => future.sequence()), rounds: paths.map(({ rounds }) => rounds) };
}

import { range } from "stochlab/math";
import { type Measurement, overTurns, timed } from "./case";
import type { Peer } from "./peers";

/** A race means nothing unless both sides compute the same thing. */
export function requireSame(ours: readonly number[], theirs: readonly number[], tolerance: number): void {
  const wrong = ours.findIndex((value, i) => !(Math.abs(value - theirs[i]) <= tolerance * (1 + Math.abs(value))));
  if (wrong >= 0)
    throw new Error(`From the same weights, number ${wrong} is ${ours[wrong]}, but the peer has ${theirs[wrong]}.`);
}

export const TURNS = 7;
/** Idle threads spin for a while, on the cores that the other side is about to use. */
const PAUSE_MS = 30;

/** Milliseconds for the same work: ours, and the peer's in each of its modes. */
export interface Turn {
  ours: number;
  modes: Record<string, number>;
}

export function answer(peer: Peer, ours: number, plan?: unknown): Turn {
  const pause = (): unknown => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSE_MS);
  pause();
  const modes = peer.ask<Turn["modes"]>("time", plan);
  pause();
  return { ours, modes };
}

export type Result = Omit<Measurement, "unit" | "limit">;

/** Against the peer's fastest mode, for each of a turn's `steps`. The first turn compiles, and is left out. */
export function judged(peer: Peer, [, ...turns]: Turn[], plan?: unknown, steps = 1): Result {
  const [best] = Object.keys(turns[0].modes)
    .map((against) => ({
      ...overTurns(turns.map(({ ours, modes }) => ({ ours: ours / steps, peer: modes[against] / steps }))),
      against,
    }))
    .sort((a, b) => b.ratio - a.ratio);
  const operations = peer.ask<number | null>("operations", plan);
  return operations ? { ...best, gflops: operations / steps / best.ours / 1e6 } : best;
}

/** `plan` is what the peer needs to do the same `work`. */
export function race(peer: Peer, work: () => unknown, plan?: unknown, turns: number = TURNS): Result {
  return judged(
    peer,
    range(1 + turns).map(() => answer(peer, timed(work), plan)),
    plan,
  );
}

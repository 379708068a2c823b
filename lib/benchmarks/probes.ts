import { peakTensorBytes } from "../engine/peak-memory";
import { cpuMilliseconds } from "../io/clock";
import { range } from "../math/arrays";
import { logSlope } from "../math/statistics";
import type { JobContext } from "../runs/job";
import type { Measurements } from "../runs/measurements";

/** The processor time of some work, which other jobs on the machine barely move. */
export function millisecondsOf(work: () => unknown): number {
  const started = cpuMilliseconds();
  work();
  return cpuMilliseconds() - started;
}

/** What some work gives, and its processor seconds. */
export async function withSeconds<T>(work: () => Promise<T> | T): Promise<[T, number]> {
  const started = cpuMilliseconds();
  return [await work(), (cpuMilliseconds() - started) / 1000];
}

/** The milliseconds of each of `count` calls, after `untimed` ones that trace and compile. */
export function timeCalls(work: () => unknown, count: number, untimed: number = 1): number[] {
  return range(untimed + count)
    .map(() => millisecondsOf(work))
    .slice(untimed);
}

/** Times training steps. Call `tick` after each. The first step compiles, so it only starts the clock. */
export function stepTimer(): { tick(): void; milliseconds(): number[] } {
  const ticks: number[] = [];
  return {
    tick: () => void ticks.push(cpuMilliseconds()),
    milliseconds: () => ticks.slice(1).map((time, i) => time - ticks[i]),
  };
}

/** A job's training options, with a timer that ticks after each step. */
export function ticking(job: JobContext, timer: { tick(): void }): ReturnType<JobContext["training"]> {
  const options = job.training();
  return {
    ...options,
    onStep(done, steps) {
      timer.tick();
      options.onStep?.(done, steps);
    },
  };
}

/** The most memory that tensors need at once. It is counted while tracing, so it is the same on every machine. */
export function peakMegabytes(work: () => unknown): number {
  return peakTensorBytes(work) / 1e6;
}

/** For each seed, the power of the key `size` that a cost grows as: its slope on logarithmic axes. */
export function growthExponents(costs: Measurements, size: string): number[] {
  const sizes = costs.levels<number>(size).sort((a, b) => a - b);
  if (sizes.length < 2) return [];
  const bySize = sizes.map((at) => costs.where({ [size]: at }).bySeed());
  return bySize[0].map((_, seed) =>
    logSlope(
      sizes,
      bySize.map((seeds) => seeds[seed]),
    ),
  );
}

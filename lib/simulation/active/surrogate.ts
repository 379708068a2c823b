import { InputError } from "../../errors";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import type { TrainOptions } from "../../nn/training/options";

/** One run of a simulator. An output over time is its frames, end to end. */
export interface SimulatorRun {
  parameters: number[];
  output: number[];
}

export interface SurrogateFitOptions extends Partial<TrainOptions> {
  /** With these, a network keeps the weights that do best on them. */
  validation?: readonly SimulatorRun[];
  /** The most runs in a step. The default is 512. */
  batchSize?: number;
}

/** A cheap stand-in for a simulator. */
export interface Surrogate {
  /** Learns from all these runs. A network goes on from the weights that it has. */
  fit(runs: readonly SimulatorRun[], options?: SurrogateFitOptions): Promise<unknown> | unknown;
  /** [scenario][draw][output]. */
  sample(rng: Rng, scenarios: readonly number[][], count: number): number[][][];
  /** For each group of places in `scenarios`: how far imagined runs of them all would move its latent posterior. */
  informationGain?(rng: Rng, scenarios: readonly number[][], groups: readonly number[][], draws: number): number[];
}

export function checkRuns(
  runs: readonly SimulatorRun[],
  parameters: number = runs?.[0]?.parameters?.length,
  outputs: number = runs?.[0]?.output?.length,
): void {
  if (!(runs?.length > 0)) throw new InputError("A surrogate needs at least one run, as { parameters, output }.");
  for (const run of runs) {
    for (const [name, wanted] of [
      ["parameters", parameters],
      ["output", outputs],
    ] as const) {
      if (!(wanted > 0) || run[name]?.length !== wanted)
        throw new InputError(`A run's ${name} must be ${wanted || "some"} numbers, but it has ${run[name]?.length}.`);
      const wrong = run[name].findIndex((value) => !Number.isFinite(value));
      if (wrong >= 0) throw new InputError(`A run's ${name}[${wrong}] is ${run[name][wrong]}; give a finite number.`);
    }
  }
}

/** For each run, the mean absolute error of one draw. */
export function errorsByRun(rng: Rng, surrogate: Pick<Surrogate, "sample">, runs: readonly SimulatorRun[]): number[] {
  const drawn = surrogate.sample(
    rng,
    runs.map(({ parameters }) => parameters),
    1,
  );
  return runs.map(({ output }, i) => mean(output.map((value, k) => Math.abs(value - drawn[i][0][k]))));
}

/** The mean absolute error of one draw for each run, as in Wu and others (2023). */
export function surrogateError(rng: Rng, surrogate: Pick<Surrogate, "sample">, runs: readonly SimulatorRun[]): number {
  return mean(errorsByRun(rng, surrogate, runs));
}

/** Maps each parameter from its [low, high] to [−1, 1]. */
export function withinBounds(bounds: readonly number[][], parameters: readonly number[]): number[] {
  if (parameters?.length !== bounds.length)
    throw new InputError(`A scenario must have ${bounds.length} parameters, but this has ${parameters?.length}.`);
  return bounds.map(([low, high], k) => (2 * parameters[k] - low - high) / (high - low || 1));
}

import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import { type Module, packWeights, parametersOf, unpackWeights } from "../../nn/module";
import type { Parameter } from "../../nn/parameter";
import { type IntensityModel, thinPoints } from "./model";

/**
 * The sds of the starting frequencies that are tried, for coordinates from 0 to 1. Training moves a frequency by only a
 * few units, so the start fixes how fine a map can be. The authors' 2 makes the waves nearly alike.
 */
export const SPREADS: readonly number[] = [10, 30, 60];

/** The negative log density of a point's place, whatever the number of points. */
export function placeLoss(model: IntensityModel, points: readonly number[][]): number {
  return Math.log(model.expectedCount()) - mean(model.intensity(points).map(Math.log));
}

/**
 * Trains from each spread on a thinning of the points, and leaves the model at the start that scored best on the rest.
 * `frequencies` were drawn at the first spread. `trial` gives false if it was interrupted, and its weights then stay.
 */
export async function chooseSpread(
  rng: Rng,
  model: IntensityModel & Module,
  frequencies: readonly Parameter[],
  points: readonly number[][],
  trial: (points: number[][], spread: number) => Promise<boolean>,
): Promise<number | undefined> {
  const { kept, rest } = thinPoints(rng, points, Math.max(0.8, 1 - 3000 / points.length));
  if (kept.length === 0 || rest.length === 0) return SPREADS[0];
  const all = parametersOf(model);
  const start = packWeights(all).values;
  const startAt = (spread: number): void => {
    unpackWeights(all, start);
    for (const each of frequencies) each.values = each.values.map((value) => (value * spread) / SPREADS[0]);
  };
  let best = { spread: SPREADS[0], loss: Infinity };
  for (const spread of SPREADS) {
    startAt(spread);
    if (!(await trial(kept, spread))) return undefined;
    const loss = placeLoss(model, rest);
    if (loss < best.loss) best = { spread, loss };
  }
  startAt(best.spread);
  return best.spread;
}

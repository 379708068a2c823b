import { dot, sum } from "../../math/arrays";
import { findRoot } from "../../math/optimise";
import { logUpperGamma } from "../../math/special";
import { DEGREE } from "../../math/sphere";
import { countParameters } from "../../nn/module";
import { fitKernelMap } from "../../spatial/intensity/kernel-map";
import type { Mixing } from "../../spatial/intensity/mixing";
import { constantIntensity, type IntensityModel, thinPoints } from "../../spatial/intensity/model";
import { fitPermanental, permanental } from "../../spatial/intensity/permanental";
import { type Sneppp, sneppp } from "../../spatial/intensity/sneppp";
import { placeLoss } from "../../spatial/intensity/start";
import { fitTrendSurface } from "../../spatial/intensity/trend-surface";
import { sdAt } from "../../spatial/steps";
import { isWholeSphere, measureOf, type Region } from "../../spatial/window";
import type { FitContext, Fitted } from "../family";

export interface PointFacts {
  region: Region;
  count: number;
  timed: boolean;
  /** Whether the points have magnitudes. */
  sized: boolean;
}

export interface FittedMap extends Fitted<IntensityModel> {
  /** For a map whose density at its own points would flatter it. */
  logLikelihood?: number;
}

/** Every map expects as many points as it was fitted to. */
export type FitMap = (places: number[][], context: FitContext<PointFacts>) => Promise<FittedMap> | FittedMap;

/** Of the mean of a Poisson count, from Jeffreys' prior. */
const meanInterval = (count: number): number[] =>
  [0.025, 0.975].map((chance) =>
    findRoot((mean) => 1 - Math.exp(logUpperGamma(count + 0.5, mean)) - chance, 0, 2 * count + 50),
  );

const counting = ({ length }: number[][], model: IntensityModel, freedom: number, more: object = {}): FittedMap => ({
  model,
  parameters: { expectedCount: length, ...more },
  intervals: { expectedCount: meanInterval(length) },
  freedom,
});

export const constant: FitMap = ({ length }, { facts: { region } }) => ({
  model: constantIntensity({ window: region, count: length }),
  parameters: { intensity: length / measureOf(region) },
  intervals: { intensity: meanInterval(length).map((end) => end / measureOf(region)) },
  freedom: 1,
});

export const sloped: FitMap = (places, { facts: { region } }) => {
  const model = fitTrendSurface(region, places);
  const { slopes: across } = model.settings;
  const lengths = across.map((_, k) => (isWholeSphere(region) ? 1 : region.sides[k][1] - region.sides[k][0]));
  const fitted = counting(places, model, 1 + across.length, { slopes: across.map((slope, k) => slope / lengths[k]) });
  const slopes = model.errors().map((error, k) => [-1.96, 1.96].map((z) => (across[k] + z * error) / lengths[k]));
  return { ...fitted, intervals: { ...fitted.intervals, slopes } };
};

/** The geometric mean of a map's sds, in the units of x. */
function bandwidthOf(region: Region, { shares }: Mixing): number {
  const octave = dot(shares, [...shares.keys()]) / sum(shares);
  return sdAt(region, octave) / (region.sphere ? DEGREE : 1);
}

export const kernels: FitMap = (places, { facts: { region } }) => {
  const { model, logLikelihood } = fitKernelMap(region, places);
  const { mixing, stretch } = model.settings;
  const more = mixing && { bandwidth: bandwidthOf(region, mixing) * Math.sqrt(stretch) };
  return { ...counting(places, model, 3, more), logLikelihood };
};

export const smooth: FitMap = (places, { rng, facts: { region } }) => {
  const mode = fitPermanental(rng, region, places, { grid: [1 / 3, 1, 3] });
  // The posterior's mode leaves out the part of the total that its variance holds.
  const scale = Math.sqrt(places.length / mode.expectedCount());
  const weights = mode.settings.weights.map((weight) => weight * scale);
  return counting(places, permanental({ ...mode.settings, weights }), weights.length);
};

const MOST_STEPS = 1000;
const STEPS_PER_CHECK = 20;

interface Trained {
  model: Sneppp;
  spread: number;
  steps: number;
}

/** The start and the length of training that some points, kept out of it, liked best. A refit takes them to all points. */
export const squared: FitMap = async (places, { rng, facts: { region, count }, earlier, training }) => {
  const units = count < 500 ? 32 : count < 5000 ? 64 : 128;
  const start = (spread: number): Sneppp => sneppp(rng.split("model"), { window: region, units, spread });
  const spreads = count < 1000 ? [4] : [8, 30, 60];
  const { kept, rest } = thinPoints(rng.split("validation"), places, Math.max(0.85, 1 - 3000 / places.length));
  const plan = { batchSize: 4096, ...training };
  const validated = async (spread: number): Promise<Trained> => {
    const model = start(spread);
    const validate = (): number => placeLoss(model, rest);
    const stopping = { steps: MOST_STEPS, validateEvery: STEPS_PER_CHECK, patience: 8, validate };
    const { best } = await model.train(kept, { ...plan, ...stopping });
    return { model, spread, steps: best?.step ?? STEPS_PER_CHECK };
  };
  let found: Trained;
  if (earlier === undefined && rest.length > 0 && kept.length > 0) {
    found = await validated(spreads[0]);
    for (const spread of spreads.slice(1)) {
      const finer = await validated(spread);
      if (placeLoss(finer.model, rest) >= placeLoss(found.model, rest)) break;
      found = finer;
    }
  } else {
    const { spread = spreads[0], steps = STEPS_PER_CHECK } = (earlier ?? {}) as Partial<Trained>;
    found = { model: start(spread), spread, steps };
    await found.model.train(places, { ...plan, steps });
  }
  const { model, spread, steps } = found;
  // The best overall scale expects as many points as there are.
  model.parts.scale.values[0] *= places.length / model.total();
  return { ...counting(places, model, countParameters(model), { units, steps }), leaves: { spread, steps } };
};

import { dot, range, sum } from "../../math/arrays";
import { choleskyFactor, solveLower, solveUpper } from "../../math/linear-algebra";
import { minimise } from "../../math/optimise";
import { mean } from "../../math/statistics";
import { embed, isWholeSphere, nearestTurn, nodesOf, type Region, type Sides, toPoints } from "../window";
import { type IntensityModel, type Places, partsOf } from "./model";

export interface TrendSurfaceSettings {
  region: Region;
  count: number;
  /** Of the log intensity, across the region along each coordinate. On the whole sphere, along its three axes. */
  slopes: number[];
}

export interface TrendSurface extends IntensityModel {
  settings: TrendSurfaceSettings;
  /** The standard error of each slope. */
  errors(): number[];
  /** The variance of the log of the count that is expected within a box, by the delta method. */
  logVariance(within: Sides): number;
}

const PANELS = 5;
/** The sd of a prior that keeps a slope finite when all the points lie at one edge. */
const STEEPEST = 30;

function featuresOf(region: Region, place: readonly number[]): number[] {
  if (isWholeSphere(region)) return embed(region, place);
  return embed({ sides: region.sides }, region.sphere ? [nearestTurn(region, place[0]), place[1]] : place);
}

/** Gives ∫ exp(slopes · features) over a part of the region, and the features' mean and covariance under it. */
function momentsOver(
  region: Region,
  part?: Sides,
): (slopes: readonly number[]) => { mass: number; means: number[]; covariance: Float64Array } {
  const { points, weights } = nodesOf(region, PANELS, part);
  const features = points.map((place) => featuresOf(region, place));
  return (slopes) => {
    const size = slopes.length;
    const sums = new Float64Array(size);
    const squares = new Float64Array(size * size);
    let mass = 0;
    for (const [n, own] of features.entries()) {
      const height = weights[n] * Math.exp(dot(slopes, own));
      mass += height;
      for (let i = 0; i < size; i++) {
        sums[i] += height * own[i];
        for (let j = 0; j < size; j++) squares[i * size + j] += height * own[i] * own[j];
      }
    }
    const means = Array.from(sums, (total) => total / mass);
    return {
      mass,
      means,
      covariance: squares.map((total, at) => total / mass - means[at % size] * means[Math.floor(at / size)]),
    };
  };
}

const informationFactor = (covariance: Float64Array, count: number): Float64Array => {
  const size = Math.sqrt(covariance.length);
  return choleskyFactor(
    covariance.map((entry, at) => count * entry + (at % (size + 1) === 0 ? STEEPEST ** -2 : 0)),
    size,
  );
};

/** A log-linear intensity, in float64 and on any region. */
export function trendSurface(settings: TrendSurfaceSettings): TrendSurface {
  const { region, count, slopes } = settings;
  const whole = momentsOver(region)(slopes);
  const variance = (direction: number[]): number =>
    sum(solveLower(informationFactor(whole.covariance, count), direction).map((value) => value * value));
  return {
    kind: "trend-surface",
    settings,
    window: [region],
    intensity: (points) =>
      toPoints([region], points).map(
        (place) => (count / whole.mass) * Math.exp(dot(slopes, featuresOf(region, place))),
      ),
    expectedCount(within) {
      const [part] = partsOf([region], within);
      return part ? (count * momentsOver(region, part)(slopes).mass) / whole.mass : count;
    },
    errors: () => slopes.map((_, k) => Math.sqrt(variance(range(slopes.length).map((j) => Number(j === k))))),
    logVariance: (within) =>
      1 / count + variance(momentsOver(region, within)(slopes).means.map((own, k) => own - whole.means[k])),
  };
}

/** By Newton's method. */
export function fitTrendSurface(region: Region, points: Places): TrendSurface {
  const features = toPoints([region], points, true).map((place) => featuresOf(region, place));
  const count = features.length;
  const seen = features[0].map((_, k) => mean(features.map((own) => own[k])));
  const momentsAt = momentsOver(region);
  let factor: Float64Array;
  const { x } = minimise(
    (slopes, gradient) => {
      const { mass, means, covariance } = momentsAt(Array.from(slopes));
      factor = informationFactor(covariance, count);
      gradient.set(means.map((own, k) => count * (own - seen[k]) + slopes[k] / STEEPEST ** 2));
      return count * (Math.log(mass) - dot(slopes, seen)) + dot(slopes, slopes) / (2 * STEEPEST ** 2);
    },
    seen.map(() => 0),
    { gain: 1e-10, precondition: (vector) => solveUpper(factor, solveLower(factor, vector)) },
  );
  return trendSurface({ region, count, slopes: Array.from(x) });
}

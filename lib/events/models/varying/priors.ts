import { geomspace } from "../../../math/arrays";
import { choleskyFactor, logDeterminantLower } from "../../../math/linear-algebra";

/** One thing that a part of the background might be: a zero-mean Gaussian prior on some of its weights. The rest are 0. */
export interface Prior {
  /** The first of those weights, counted within the part, and how many they are. */
  from: number;
  size: number;
  precision: Float64Array;
  halfLogDeterminant: number;
  /** Priors of one group differ only in their hyperparameters. */
  group: string;
  /** The log odds against the part being absent. */
  logOdds: number;
  /** Of a wandering level: its stationary sd, and its memory in record lengths. */
  sd?: number;
  memory?: number;
}

type Entry = (i: number, j: number) => number;

/** A part must be about seven times likelier than its absence to be kept. */
const LOG_ODDS = -2;
/** The sd of a trend's slope: one that changes the rate severalfold, and one that changes it by a few tenths. */
const TREND_SCALES = [1.5, 0.15];
/** Holds the mean of a set of log factors near 0, which the baseline would otherwise share. */
const CENTRING = 10;

const ABSENT: Prior = { from: 0, size: 0, precision: new Float64Array(), halfLogDeterminant: 0, group: "", logOdds: 0 };

function squareOf(size: number, entry: Entry): Float64Array {
  const matrix = new Float64Array(size * size);
  for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) matrix[i * size + j] = entry(i, j);
  return matrix;
}

/** Every shape of precision at every scale, all as likely. */
function family(size: number, shapes: Entry[], scales: number[]): Prior[] {
  return shapes.flatMap((shape) => {
    const unit = squareOf(size, shape);
    const half = logDeterminantLower(choleskyFactor(unit, size), size);
    return scales.map((scale) => ({
      from: 0,
      size,
      precision: unit.map((entry) => entry / scale ** 2),
      halfLogDeterminant: half - size * Math.log(scale),
      group: "present",
      logOdds: LOG_ODDS - Math.log(shapes.length * scales.length),
    }));
  });
}

/** The precision of an autoregression with unit steps, along a line or around a ring. */
const autoregression =
  (size: number, correlation: number, ring: boolean): Entry =>
  (i, j) => {
    const apart = ring ? Math.min(Math.abs(i - j), size - Math.abs(i - j)) : Math.abs(i - j);
    const isEnd = !ring && (i === 0 || i === size - 1);
    return CENTRING + (apart === 0 ? 1 + (isEnd ? 0 : correlation ** 2) : apart === 1 ? -correlation : 0);
  };

function remembered(make: (size: number) => Prior[]): (size: number) => Prior[] {
  const made: Prior[][] = [];
  return (size) => {
    made[size] ??= [ABSENT, ...make(size)];
    return made[size];
  };
}

const HOURLY = remembered((size) =>
  family(
    size,
    [0.5, 0.95].map((correlation) => autoregression(size, correlation, true)),
    geomspace(0.03, 2, 8),
  ),
);

/** The level's first weight is the trend's slope, and the others are the knots of a wandering level. */
function levelPriors(size: number): Prior[] {
  const knots = size - 1;
  const steps = geomspace(0.02, 1, 8);
  const trends = family(1, [() => 1], TREND_SCALES).map((prior) => ({
    ...prior,
    group: "trend",
    logOdds: prior.logOdds + 1,
  }));
  const [trend] = trends;
  // One that comes back soon, and one that is nearly a random walk.
  const wandering = [0.1, 2].flatMap((memory) => {
    const correlation = Math.exp(-1 / (memory * (knots - 1)));
    return family(knots, [autoregression(knots, correlation, false)], steps).map((prior, i) => ({
      ...prior,
      from: 1,
      group: "wander",
      logOdds: prior.logOdds - Math.LN2,
      sd: steps[i] / Math.sqrt(1 - correlation ** 2),
      memory,
    }));
  });
  const both = wandering.map((prior) => ({
    ...prior,
    from: 0,
    size,
    precision: squareOf(size, (i, j) =>
      i > 0 && j > 0 ? prior.precision[(i - 1) * knots + j - 1] : Number(i === j) * trend.precision[0],
    ),
    halfLogDeterminant: prior.halfLogDeterminant + trend.halfLogDeterminant,
    group: "both",
    logOdds: prior.logOdds - 1,
  }));
  return [...trends, ...wandering, ...both];
}

/** Which of the level's priors is a trend alone. */
export const TREND = 1;

export type PartName = "daily" | "weekly" | "weekend" | "yearly" | "level";

/** What each part might be, given how many weights it has. The first prior is its absence. */
export const PRIORS: Record<PartName, (size: number) => Prior[]> = {
  daily: HOURLY,
  weekly: remembered((size) => family(size, [autoregression(size, 0, false)], geomspace(0.03, 3, 9))),
  weekend: HOURLY,
  // Higher harmonics are smaller.
  yearly: remembered((size) =>
    family(
      size,
      [1, 2.5].map((power) => (i, j) => (i === j ? (1 + (i >> 1)) ** (2 * power) : 0)),
      geomspace(0.05, 2, 7),
    ),
  ),
  level: remembered(levelPriors),
};

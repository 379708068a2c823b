import { rootOfMean, toDecimals } from "../../benchmarks/scoring";
import { argMax, chunks, range, sum } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { normalLogDensity } from "../../math/special";
import { type Estimate, estimate, mean } from "../../math/statistics";
import { fieldPosterior } from "../../regression/models/spatial/field-posterior";
import type { Prediction } from "../../regression/regressor";
import type { FieldTask } from "../../regression/simulators/spatial-fields";
import { type Rows, toRows } from "../../regression/task";
import type { Layout, Problem, ScoredTask } from "./problems";

export type Moments = Pick<Prediction, "mean" | "sd">;

/** Each estimate is over the test tasks. */
export interface Scores {
  /** Nats for each target, summed over its outputs. */
  logLikelihood: Estimate;
  /** The same for each of the first tasks, to pair with the exact posterior's. */
  first: number[];
  /** The same for every task, rounded. */
  byTask?: number[];
  /** In the data's own units. */
  rmse: Estimate;
  /** The mean standard-normal log density of (y − mean) / sd. */
  calibration: Estimate;
  /** The density of those normalised errors, in equal bins within ± `HISTOGRAM.reach`. */
  histogram: number[];
  /** The RMSE within 20 degrees of the date line, if any target is there. */
  dateLine?: Estimate;
}

export const HISTOGRAM: Record<"bins" | "reach", number> = { bins: 32, reach: 4 };
export const PAIRED_TASKS = 24;

export const flat = (y: Rows): number[] => toRows("y", y).flatMap((row) => Array.from(row));

/** The mean less the truth, in the data's own units. */
export function errorsOf({ target, spreads = [1] }: ScoredTask, means: readonly number[]): number[] {
  return flat(target.y).map((value, i) => (means[i] - value) * spreads[i % spreads.length]);
}

/** Every model of one seed meets the same tasks, and one task is held at a time. */
export function scoreOn(rng: Rng, problem: Problem, count: number, forecast: (task: ScoredTask) => Moments): Scores {
  const tasks = problem.tasks("test", 1);
  const { bins, reach } = HISTOGRAM;
  const histogram = range(bins).map(() => 0);
  const each = range(count).map((k) => {
    const [task] = tasks(rng.split("test").split(k));
    const { mean: means, sd } = forecast(task);
    const places = task.target.x;
    const normalised = flat(task.target.y).map((value, i) => (value - means[i]) / sd[i]);
    for (const z of normalised.filter((value) => Math.abs(value) < reach))
      histogram[Math.floor(((z + reach) / (2 * reach)) * bins)] += bins / (2 * reach * count * normalised.length);
    const densities = normalised.map((z) => normalLogDensity(z, 0, 1));
    const squares = errorsOf(task, means).map((error) => error * error);
    const nearLine = squares.filter((_, i) => Math.abs(places[Math.floor(i / problem.layout.yDim)][0]) >= 160);
    const logLikelihood = (sum(densities) - sum(sd.map(Math.log))) / places.length;
    return { logLikelihood, squared: mean(squares), calibration: mean(densities), nearLine: mean(nearLine) };
  });
  const all = (name: keyof (typeof each)[number]): number[] => each.map((scores) => scores[name]);
  return {
    logLikelihood: estimate(all("logLikelihood")),
    first: all("logLikelihood").slice(0, PAIRED_TASKS),
    byTask: toDecimals(all("logLikelihood")),
    rmse: rootOfMean(all("squared")),
    calibration: estimate(all("calibration")),
    histogram,
    ...(Number.isFinite(each[0].nearLine) && { dateLine: rootOfMean(all("nearLine")) }),
  };
}

/** The normal with zero mean that ignores the context. */
export function constant(sd: number): (task: ScoredTask) => Moments {
  return ({ target }) => ({ mean: flat(target.y).map(() => 0), sd: flat(target.y).map(() => sd) });
}

const MOST_POINTS = 1500;
const TILE = 1.5;

/**
 * The Gaussian process's own posterior. It is exact for up to 1,500 context points. Beyond that, each tile of targets
 * is conditioned on the 1,500 points nearest to its centre, which can only lower the expected score.
 */
export function posterior(task: ScoredTask): Moments {
  const { context, target, truth } = task as FieldTask;
  const tileOf = (place: number[]): number[] =>
    place.map((at) => (context.x.length > MOST_POINTS ? (Math.floor(at / TILE) + 0.5) * TILE : 0));
  const names = target.x.map((place) => String(tileOf(place)));
  const moments: Moments = { mean: [], sd: [] };
  for (const name of new Set(names)) {
    const asked = range(names.length).filter((i) => names[i] === name);
    const [east, north] = tileOf(target.x[asked[0]]);
    const distances = context.x.map((place) => Math.hypot(place[0] - east, place[1] - north));
    const near = range(distances.length)
      .sort((a, b) => distances[a] - distances[b])
      .slice(0, MOST_POINTS);
    const seen = { x: near.map((n) => context.x[n]), y: near.map((n) => context.y[n]) };
    const places = asked.map((i) => target.x[i]);
    const found = fieldPosterior(truth.covariance, truth.noise, seen, places);
    for (const [k, i] of asked.entries()) {
      moments.mean[i] = found.mean[k];
      moments.sd[i] = Math.hypot(found.sd[k], truth.noise);
    }
  }
  return moments;
}

/** Each output copied from the nearest point that observes it, with distance counted in the grid's cells. */
function copied({ grid, sources, xDim, yDim }: Layout, { context, target }: ScoredTask): number[] {
  const values = toRows("y", context.y);
  const steps = grid.map(({ from, to, nodes }) => (to - from) / nodes);
  const observing = range(yDim).map((k) =>
    range(values.length).filter((n) => sources[context.x[n][xDim - 1]].includes(k)),
  );
  const nearness = (a: number[], b: number[]): number => {
    let total = 0;
    for (let d = 0; d < steps.length; d++) total -= ((a[d] - b[d]) / steps[d]) ** 2;
    return total;
  };
  return target.x.flatMap((place) =>
    observing.map((own, k) => values[own[argMax(own.map((n) => nearness(context.x[n], place)))]][k]),
  );
}

/** Copies the nearest observation, with the sd that doing so has on some training tasks. */
export function nearestObservation(rng: Rng, { layout, tasks }: Problem, count: number): (task: ScoredTask) => Moments {
  const draw = tasks("training", count);
  const errors = draw(rng).flatMap((task) =>
    chunks(errorsOf({ ...task, spreads: [1] }, copied(layout, task)), layout.yDim),
  );
  const sd = range(layout.yDim).map((k) => Math.sqrt(mean(errors.map((row) => row[k] ** 2))));
  return (task) => ({ mean: copied(layout, task), sd: task.target.x.flatMap(() => sd) });
}

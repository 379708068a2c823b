import type { EventMixture } from "../../../events/clustering/mixture";
import { EVENT_MODELS } from "../../../events/load";
import { totalLogLikelihood } from "../../../events/metrics/likelihood";
import type { EventModel } from "../../../events/model";
import type { Branching, HawkesSettings } from "../../../events/models/hawkes";
import { leading } from "../../../events/models/hawkes-fit";
import type { PoissonSettings } from "../../../events/models/poisson";
import { hawkesDraws, varyingHawkesDraws } from "../../../events/models/varying/draws";
import type { Posterior } from "../../../events/models/varying/fit";
import { VARYING_HAWKES } from "../../../events/models/varying/model";
import { countScored, type EventSequence, exposure } from "../../../events/sequence";
import { argMax, range, sum } from "../../../math/arrays";
import { choleskyFactor, solveUpper } from "../../../math/linear-algebra";
import { type Rng, random } from "../../../math/random";
import { mean } from "../../../math/statistics";
import { type Described, mapBranching, offspringOf } from "../parameters";

type Draw = (rng: Rng) => object;

/** A plain model's information is taken from this many events, and scaled up. */
const MOST_EVENTS = 50_000;

export const rebuilt = ({ kind, settings }: Described): EventModel => EVENT_MODELS[kind](random(0), settings);

/** Dirichlet, under Jeffreys's prior. */
function drawShares(rng: Rng, shares: readonly number[], count: number): number[] {
  const drawn = shares.map((share) => rng.gamma(share * count + 0.5));
  return drawn.map((value) => value / sum(drawn));
}

/** Laplace's approximation in the logs of a few settings, with the Hessian by finite differences. */
function inLogs({ kind, settings }: EventModel, data: EventSequence[]): Draw | undefined {
  const some = leading(data, MOST_EVENTS / 5);
  const events = countScored(data);
  const { markShares, ...rest } = settings as { markShares?: number[] };
  const free = Object.entries(rest).filter((entry): entry is [string, number] => typeof entry[1] === "number");
  const moved = (logs: ArrayLike<number>): object => ({
    ...rest,
    ...Object.fromEntries(free.map(([name, value], j) => [name, value * Math.exp(logs[j])])),
  });
  const step = 1e-4;
  const size = free.length;
  const hessian = new Float64Array(size * size).map((_, at) => {
    const along = (a: number, b: number): number => {
      const logs = range(size).map(
        (j) => step * (a * Number(j === at % size) + b * Number(j === Math.floor(at / size))),
      );
      return totalLogLikelihood(rebuilt({ kind, settings: moved(logs) }), some);
    };
    if (at % size > at / size) return 0;
    const curvature = (along(1, -1) + along(-1, 1) - along(1, 1) - along(-1, -1)) / (4 * step * step);
    // A unit prior, for a setting that the data leave free.
    return (curvature * events) / countScored(some) + Number(at % (size + 1) === 0);
  });
  let factor: Float64Array;
  try {
    factor = choleskyFactor(hessian, size);
  } catch {
    return undefined; // The fit is not at a peak.
  }
  return (rng) => ({
    ...moved(
      solveUpper(
        factor,
        free.map(() => rng.normal()),
      ),
    ),
    ...(markShares && { markShares: drawShares(rng, markShares, events) }),
  });
}

/** Each component is as sure as its own sequences make it. */
function ofMixture(model: EventMixture, data: EventSequence[], leaves: unknown[]): Draw | undefined {
  const labels = model.memberships(data).map(argMax);
  const draws = model.components.map((component, k) => {
    const members = data.filter((_, n) => labels[n] === k);
    return countScored(members) > 2 ? drawOf(component, members, leaves[k]) : () => component.settings;
  });
  if (draws.includes(undefined)) return undefined;
  return (rng) => ({
    weights: draws.length > 1 ? drawShares(rng, model.settings.weights, data.length) : [1],
    components: model.components.map(({ kind }, k) => ({ kind, settings: draws[k]?.(rng) })),
  });
}

function drawOf(model: EventModel, data: EventSequence[], leaves: unknown): Draw | undefined {
  switch (model.kind) {
    case "poisson": {
      const { rate } = model.settings as PoissonSettings;
      const watched = exposure(data);
      const one = (rng: Rng, own: number): number => rng.gamma(own * watched + 0.5) / watched;
      return (rng) => ({ rate: typeof rate === "number" ? one(rng, rate) : rate.map((own) => one(rng, own)) });
    }
    case "renewal":
    case "self-correcting":
      return inLogs(model, data);
    case "hawkes": {
      if (model.marks > 30) return undefined;
      const some = leading(data, MOST_EVENTS);
      return hawkesDraws(some, model.settings as HawkesSettings, countScored(some) / countScored(data));
    }
    case VARYING_HAWKES:
      return varyingHawkesDraws(data, leaves as Posterior[]);
    case "mixture":
      return Array.isArray(leaves) ? ofMixture(model as EventMixture, data, leaves) : undefined;
    default:
      return undefined;
  }
}

/** Settings from the posterior of a model that was fitted to `data` and left `leaves`. A network has none. */
export function drawSettings(
  rng: Rng,
  model: EventModel,
  data: EventSequence[],
  leaves: unknown,
  count: number,
): object[] {
  const draw = drawOf(model, data, leaves);
  return draw ? range(count).map(() => draw(rng)) : [];
}

/** The draws that forecasts use. If the fit is stable then so is each, because one that explodes would swamp the mean. */
export function forForecasts(model: EventModel, draws: readonly object[]): object[] {
  if (draws.length === 0) return [];
  const branchingOf = (settings: object): Branching | undefined => (settings as { branching?: Branching }).branching;
  const fitted = branchingOf(model.settings);
  let centred = draws;
  if (Array.isArray(fitted)) {
    // Each of many links that are 0 can only err upwards, and that adds up.
    const all = draws.map((draw) => branchingOf(draw) as number[][]);
    const scales = fitted.map((row, m) => row.map((value, c) => value / (mean(all.map((each) => each[m][c])) || 1)));
    centred = draws.map((draw, i) => ({
      ...draw,
      branching: mapBranching(all[i], (value, m, c) => value * scales[m][c]),
    }));
  }
  // The largest column sum bounds the spectral radius, and is far cheaper.
  const isStable = (draw: object): boolean => {
    const matrix = branchingOf(draw);
    const isSmall = Array.isArray(matrix) && matrix.every((_, c) => sum(matrix.map((row) => row[c])) < 1);
    return isSmall || offspringOf(draw) < 1;
  };
  return isStable(model.settings) ? centred.filter(isStable) : [...centred];
}

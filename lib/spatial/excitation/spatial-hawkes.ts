import { InputError } from "../../errors";
import { type Numbers, range, squaredDistance, sum } from "../../math/arrays";
import { minimiseWithin } from "../../math/optimise";
import type { Rng } from "../../math/random";
import { DEGREE } from "../../math/sphere";
import { constantIntensity, type IntensityModel } from "../intensity/model";
import { keptShare, stepFrom, straight } from "../steps";
import { contains, measureOf, type Region } from "../window";
import { completed, eachPair, type SpaceTimeProcess, type SpaceTimeSequence } from "./process";
import { separableHawkes } from "./separable";

export interface SpatialHawkesSettings {
  region: Region;
  /** Events that nothing set off, per unit of time, over the whole region. */
  baseline: number;
  /** The events that each sets off, counting those that land outside the region or after `reach`. */
  branching: number;
  /** The rate at which an event's effect fades, until it is cut at the lag `reach`. */
  decay: number;
  reach: number;
  /** The sd of the step to an event that is set off, along each axis. On a sphere it is in degrees. */
  spread: number;
  shares?: number[];
}

export interface SpatialHawkes extends SpaceTimeProcess {
  settings: SpatialHawkesSettings & { background: Pick<IntensityModel, "kind" | "settings"> };
  /** Only its shape matters. */
  background: IntensityModel;
  expected(sequences: readonly SpaceTimeSequence[]): number[];
  /** Where an event that is set off from `place` lands, or nothing if that is outside. */
  step(rng: Rng, place: number[]): number[] | undefined;
}

/** A Hawkes process whose kernel is exponential in time and Gaussian in space, over any map of where events start. */
export function spatialHawkes(settings: SpatialHawkesSettings, map?: IntensityModel): SpatialHawkes {
  const { region, baseline, branching, decay, reach, shares } = settings;
  const background = map ?? constantIntensity({ window: region, count: 1 });
  const sd = settings.spread * (region.sphere ? DEGREE : 1);
  const peak = (2 * Math.PI * sd * sd) ** (-region.sides.length / 2);
  let total: number | undefined;
  const kernel = {
    inTime: (lag: number): number => branching * decay * Math.exp(-decay * lag),
    inSpace: (a: Numbers, b: Numbers): number =>
      peak * Math.exp(-squaredDistance(straight(region, a), straight(region, b)) / (2 * sd * sd)),
  };
  const level = (places: readonly number[][]): number[] => {
    const count = total ?? background.expectedCount();
    total = count;
    return background.intensity(places).map((rate) => (baseline * rate) / count);
  };
  const process = separableHawkes({
    region,
    reach,
    shares,
    background: level,
    products: branching > 0 ? [kernel] : [],
  });
  return {
    ...process,
    kind: "spatial-hawkes",
    settings: { ...settings, background: { kind: background.kind, settings: background.settings } },
    parts: background.parts,
    background,
    expected: (sequences) =>
      sequences.map((sequence) => {
        const { times, places, end } = completed(process, sequence);
        const kept =
          branching > 0
            ? times.map(
                (time, i) => -Math.expm1(-decay * Math.min(reach, end - time)) * keptShare(region, places[i], sd),
              )
            : [];
        return baseline * end + branching * sum(kept);
      }),
    step(rng, place) {
      const landed = stepFrom(rng, region, place, sd);
      return contains(region, landed) ? landed : undefined;
    },
  };
}

export interface SpatialHawkesOptions {
  /** The shape of the background. The default is flat. */
  background?: IntensityModel;
  /** False fits a Poisson process. */
  excitation?: boolean;
  /** The default is 1. */
  marks?: number;
  /** The finest spread that is allowed. The default is a thousandth of the region, because repeated places would make it 0. */
  resolution?: number;
}

/** The kernel is cut where the pairs of events within its reach would pass this number, or 30 for each event. */
const MOST_PAIRS = 2e6;

function reachOf(sequences: readonly SpaceTimeSequence[], count: number): number {
  const pairsWithin = (reach: number): number =>
    sum(
      sequences.map(({ times }) => {
        let [first, pairs] = [0, 0];
        for (const [i, time] of times.entries()) {
          while (time - times[first] > reach) first++;
          pairs += i - first;
        }
        return pairs;
      }),
    );
  let reach = sequences.reduce((longest, { end }) => Math.max(longest, end), 0);
  for (let round = 0; round < 60 && pairsWithin(reach) > Math.max(MOST_PAIRS, 30 * count); round++) reach /= 1.5;
  return reach;
}

/** Maximum likelihood, from a start with quick and near effects and one with slow and wide ones. */
export function fitSpatialHawkes(
  region: Region,
  given: readonly SpaceTimeSequence[],
  options: SpatialHawkesOptions = {},
): SpatialHawkes {
  const { background, excitation = true, marks = 1 } = options;
  const sequences = given.map((sequence) => completed({ region, marks }, sequence));
  const [n, duration, dimensions] = [
    sum(sequences.map(({ times }) => times.length)),
    sum(sequences.map(({ end }) => end)),
    region.sides.length,
  ];
  if (n === 0) throw new InputError("A fit needs at least one event.");
  const counts = range(marks).fill(0.5);
  for (const sequence of sequences) for (const mark of sequence.marks) counts[mark]++;
  const shared = { region, reach: reachOf(sequences, n), shares: counts.map((count) => count / sum(counts)) };
  const flat = { ...shared, baseline: n / duration, branching: 0, decay: 1, spread: 1 };
  if (!excitation) return spatialHawkes(flat, background);

  const densities = spatialHawkes({ ...flat, baseline: 1, shares: [1] }, background)
    .rates(sequences)
    .flat();
  const [lags, squares, ends]: number[][] = [[], [], range(n).fill(0)];
  let before = 0;
  for (const { times, places } of sequences) {
    const points = places.map((place) => straight(region, place));
    eachPair(times, shared.reach, (j, i) => {
      squares.push(squaredDistance(points[i], points[j]));
      ends[before + i] = lags.push(times[i] - times[j]);
    });
    before += times.length;
  }
  const events = sequences.flatMap(({ times, places, end }) =>
    times.map((time, i) => ({ left: Math.min(shared.reach, end - time), place: places[i] })),
  );
  // The variables are the logs of the baseline, the branching, the decay and the sd.
  const objective = (logs: Float64Array, gradient: Float64Array): number => {
    const [baseline, branching, decay, sd] = logs.map(Math.exp);
    const peak = branching * decay * (2 * Math.PI * sd * sd) ** (-dimensions / 2);
    let value = baseline * duration;
    gradient.set([value, 0, 0, 0]);
    for (let i = 0, pair = 0; i < n; i++) {
      let [total, byLag, bySquare] = [0, 0, 0];
      for (; pair < ends[i]; pair++) {
        const exponent = decay * lags[pair] + squares[pair] / (2 * sd * sd);
        if (exponent > 40) continue;
        const term = peak * Math.exp(-exponent);
        total += term;
        byLag += term * lags[pair];
        bySquare += term * squares[pair];
      }
      const rate = baseline * densities[i] + total;
      const { left, place } = events[i];
      const [faded, kept, wider] = [
        Math.exp(-decay * left),
        keptShare(region, place, sd),
        keptShare(region, place, sd * Math.exp(1e-6)),
      ];
      value += branching * (1 - faded) * kept - Math.log(rate);
      gradient[0] -= (baseline * densities[i]) / rate;
      gradient[1] += branching * (1 - faded) * kept - total / rate;
      gradient[2] += branching * decay * left * faded * kept - (total - decay * byLag) / rate;
      gradient[3] +=
        branching * (1 - faded) * (wider - kept) * 1e6 - (bySquare / (sd * sd) - dimensions * total) / rate;
    }
    gradient.set(gradient.map((slope) => slope / n));
    return value / n;
  };
  const [size, unit] = [dimensions > 0 ? measureOf(region) ** (1 / dimensions) : 1, region.sphere ? DEGREE : 1];
  const finest = Math.min(size / 2, Math.max(size / 1000, (options.resolution ?? 0) * unit));
  const bounds = {
    lower: [1e-6 * flat.baseline, 1e-6, 1 / shared.reach, finest].map(Math.log),
    upper: [10 * flat.baseline, 3, 1e6 * flat.baseline, size].map(Math.log),
  };
  const best = [1, 10]
    .map((slower) =>
      minimiseWithin(objective, [flat.baseline / 2, 0.5, flat.baseline / slower, (size * slower) / 80].map(Math.log), {
        ...bounds,
        iterations: 60,
        tolerance: 1e-5,
      }),
    )
    .reduce((a, b) => (b.value < a.value ? b : a));
  const [baseline, branching, decay, sd] = best.x.map(Math.exp);
  return spatialHawkes({ ...shared, baseline, branching, decay, spread: sd / unit }, background);
}

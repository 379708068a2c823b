import { InputError } from "../../errors";
import { type Numbers, range, sum } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { measureOf, type Region, uniformPoint } from "../window";
import { completed, eachPair, type SpaceTimeProcess, type SpaceTimeSequence } from "./process";

/** One product in a kernel: a function of time and a function of place. */
export interface KernelProduct {
  inTime(lag: number, earlier: number): number;
  /** The default is 1. */
  inSpace?(place: Numbers, earlier: Numbers): number;
}

export interface SeparableDesign {
  region: Region;
  /** μ, per unit of time and area, at each place. */
  background(places: readonly number[][]): number[];
  products: KernelProduct[];
  /** The lag beyond which the kernel is 0. */
  reach: number;
  /** The share of each mark, which has no other effect. The default is one mark. */
  shares?: number[];
}

/** λ = μ + Σ k over earlier events, for a kernel that is given as functions. */
export function separableHawkes({
  region,
  background,
  products,
  reach,
  shares = [1],
}: SeparableDesign): Omit<SpaceTimeProcess, "kind" | "settings"> {
  const space = { region, marks: shares.length };
  const addTo = (
    grid: Float64Array,
    time: number,
    place: Numbers,
    lags: readonly number[],
    places: readonly Numbers[],
  ): void => {
    const felt = range(lags.length).filter((t) => lags[t] > 0 && lags[t] <= reach);
    for (const { inTime, inSpace } of felt.length > 0 ? products : []) {
      const spread = places.map((each) => inSpace?.(each, place) ?? 1);
      for (const t of felt) {
        const strength = inTime(lags[t], time);
        for (let p = 0; p < spread.length; p++) grid[t * spread.length + p] += strength * spread[p];
      }
    }
  };
  return {
    ...space,
    rates: (sequences) =>
      sequences.map((sequence) => {
        const { times, places, marks } = completed(space, sequence);
        const rates = background(places);
        if (products.length > 0)
          eachPair(times, reach, (j, i) => {
            for (const { inTime, inSpace } of products)
              rates[i] += inTime(times[i] - times[j], times[j]) * (inSpace?.(places[i], places[j]) ?? 1);
          });
        return rates.map((rate, i) => rate * shares[marks[i]]);
      }),
    onGrid(sequence, times, places) {
      const [history, level] = [completed(space, sequence), background(places)];
      const grid = new Float64Array(times.length * places.length).map((_, at) => level[at % places.length]);
      for (const [j, time] of history.times.entries())
        addTo(
          grid,
          time,
          history.places[j],
          times.map((each) => each - time),
          places,
        );
      if (shares.length === 1) return grid;
      return new Float64Array(grid.length * shares.length).map(
        (_, at) => grid[Math.floor(at / shares.length)] * shares[at % shares.length],
      );
    },
    influence(time, place, lags, offsets) {
      const grid = new Float64Array(lags.length * offsets.length);
      addTo(
        grid,
        time,
        place,
        lags,
        offsets.map((offset) => offset.map((step, k) => place[k] + step)),
      );
      return grid;
    },
  };
}

/**
 * Ogata's thinning, with a negative λ taken as 0. `bound(lag)` must be at least the kernel at that lag and all later
 * ones, at any place; a proposal that shows otherwise is an error.
 */
export function simulateHawkes(
  rng: Rng,
  {
    region,
    products,
    reach,
    baseline,
    bound,
  }: Omit<SeparableDesign, "background" | "shares"> & { baseline: number; bound(lag: number): number },
  end: number,
): SpaceTimeSequence {
  const [times, places]: [number[], number[][]] = [[], []];
  for (let [now, first] = [0, 0]; ; ) {
    while (now - times[first] > reach) first++;
    const live = range(times.length - first).map((j) => first + j);
    const ceiling = baseline + sum(live.map((j) => bound(now - times[j])));
    now += rng.exponential(ceiling * measureOf(region));
    if (now > end) return { times, ...(region.sides.length > 0 && { places }), end };
    const place = uniformPoint(rng, [region]);
    const from = (j: number): number =>
      sum(products.map(({ inTime, inSpace }) => inTime(now - times[j], times[j]) * (inSpace?.(place, places[j]) ?? 1)));
    const rate = baseline + sum(live.filter((j) => now - times[j] <= reach).map(from));
    if (rate > ceiling * (1 + 1e-12))
      throw new InputError(`The intensity reached ${rate}, above its bound of ${ceiling}; raise the bound.`);
    if (times.length >= 1e5)
      throw new InputError(`The process reached 100,000 events by time ${now}; weaken its kernel.`);
    if (rng.uniform(0, ceiling) < rate) {
      times.push(now);
      places.push(place);
    }
  }
}

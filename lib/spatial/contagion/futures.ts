import { countUpTo, linspace, range, sum } from "../../math/arrays";
import { drawMagnitude } from "../../math/gutenberg-richter";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import type { SpaceTimeSequence } from "../excitation/process";
import type { LearntMap } from "../intensity/kernel-map";
import { stepFrom } from "../steps";
import { contains, type Region, type Sides } from "../window";
import { type Kernel, type Triggering, triggeringOf } from "./kernels";
import { levelIntegral, surgeLeft } from "./level";
import type { Contagion, Dynamics } from "./process";

/** Where a point's offspring lands, or nothing if that is outside. */
export function landing(
  rng: Rng,
  region: Region,
  triggering: Triggering,
  place: readonly number[],
  magnitude: number,
): number[] | undefined {
  const sd = triggering.drawSd(rng, magnitude);
  // No straight line between two places of a sphere is longer than 2.
  if (region.sphere && rng.uniform() < Math.exp(-2 / sd ** 2)) return undefined;
  const landed = stepFrom(rng, region, place, sd);
  return contains(region, landed) ? landed : undefined;
}

/** How many points each one leads to directly, nearby and anywhere. From 1 on, the process can grow without end. */
export function reproductionOf(region: Region, { kernel, surges }: Dynamics): number {
  return sum(surges) + (kernel ? triggeringOf(region, kernel).branching : 0);
}

const STEPS = 200;

/** A rough mean count of the whole region over a horizon, from the renewal equation. It costs the same however large that is. */
export function roughCount(rng: Rng, model: Contagion, record: SpaceTimeSequence, horizon: number): number {
  const { region, baseline, trend, surges, surgeDecays, kernel } = model.settings;
  const { times, places = [], magnitudes, end } = record;
  const stops = linspace(end, end + horizon, STEPS + 1);
  const triggering = kernel && triggeringOf(region, kernel);
  const lands = (): number => {
    const j = rng.integer(0, times.length - 1);
    return Number(
      triggering !== undefined && landing(rng, region, triggering, places[j], magnitudes?.[j] ?? 0) !== undefined,
    );
  };
  const nearby = triggering ? triggering.meanProductivity * mean(range(500).map(lands)) : 0;
  const within = (lag: number): number =>
    nearby * (triggering?.within(lag) ?? 0) + sum(surgeDecays.map((decay, k) => -surges[k] * Math.expm1(-decay * lag)));
  const step = horizon / STEPS;
  const shares = range(STEPS).map((k) => within((k + 0.5) * step) - within(Math.max(0, k - 0.5) * step));
  if (shares[0] >= 1) return Infinity;
  const [before, after] = model.compensator(record, [end, end + horizon]);
  const owed = after - before - baseline * levelIntegral(trend, end, end + horizon);
  const counts: number[] = [];
  for (let k = 0; k < STEPS; k++) {
    const fresh = baseline * levelIntegral(trend, stops[k], stops[k + 1]) + owed / STEPS;
    counts.push(counts.reduce((total, count, j) => total + count * shares[k - j], fresh) / (1 - shares[0]));
  }
  return sum(counts);
}

export interface FutureOptions {
  horizon: number;
  paths: number;
  /** The map as the record ends. */
  map: LearntMap;
  /** Where to count. The default is everywhere. */
  box?: Sides;
  /** How many equal stretches of the horizon to count in. The default is 1. */
  stretches?: number;
  /** A future stops at so many points. */
  most: number;
}

interface Point {
  time: number;
  place: readonly number[];
  magnitude: number;
  isCounted: boolean;
}

const POOL = 5000;
/** The baseline counts as steady within each of so many parts of the horizon. */
const PARTS = 24;

/** The record's points as parents: how many offspring each is still due, as running totals. */
export function dueFrom(
  triggering: Triggering,
  { times, magnitudes, end }: SpaceTimeSequence,
  horizon: number,
): number[] {
  let total = 0;
  return times.map((time, j) => {
    const [from, to] = [end, end + horizon].map((edge) => triggering.within(Math.max(0, edge - time)));
    total += triggering.productivity(magnitudes?.[j] ?? 0) * (to - from);
    return total;
  });
}

/**
 * The counts of some futures, [future][stretch], drawn generation by generation. Each has its own draw of the
 * parameters, of how long a trend lasts, and of the map's share in the box. `stopped` counts those that reached `most`.
 */
export function futureCounts(
  rng: Rng,
  model: Contagion,
  record: SpaceTimeSequence,
  { horizon, paths, map, box, stretches = 1, most }: FutureOptions,
): { counts: number[][]; stopped: number } {
  const { region, surgeDecays, draws, mixing } = model.settings;
  const { times, places = [], magnitudes, end } = record;
  const frame = box && { sides: box, sphere: region.sphere };
  const isInBox = (place: readonly number[]): boolean => !frame || contains(frame, place);
  const share = box ? Math.min(1, map.mass(box) / map.mass()) : 1;
  const isKnown = !mixing && model.background.kind === "constant-intensity";
  const evidence = 1 + times.length * Math.max(0.1, 1 - reproductionOf(region, { ...model.settings, surges: [] }));
  const pool = model.settings.kernel ? map.sample(rng, POOL) : [];
  const pools = [pool.filter((place) => !isInBox(place)), pool.filter(isInBox)];
  const left = surgeDecays.map((decay) => surgeLeft(times, decay, end * (1 + 1e-12)));
  // A draw's pass over a long record costs more than a future, so such a record has fewer draws.
  const used = Math.min(draws.length, paths, Math.max(50, Math.floor(2e6 / times.length)));
  const last = end + horizon;
  const parts = linspace(end, last, PARTS + 1);
  let stopped = 0;

  const futuresOf = ({ baseline, trend, surges, kernel }: Dynamics, count: number): number[][] => {
    const triggering = kernel && triggeringOf(region, kernel);
    const due = triggering ? dueFrom(triggering, record, horizon) : [];
    const magnitudeOf = (own?: Kernel): number => (own?.family === "omori" ? drawMagnitude(rng, own.magnitudes) : 0);
    return range(count).map(() => {
      const lasting = rng.uniform();
      const inside =
        isKnown || share === 0 || share === 1
          ? share
          : 1 / (1 + rng.gamma(evidence * (1 - share)) / rng.gamma(evidence * share));
      const counts = range(stretches).fill(0);
      const tally = (time: number, more: number): void => {
        counts[Math.min(stretches - 1, Math.floor((stretches * (time - end)) / horizon))] += more;
      };
      if (!kernel && surges.length === 0) {
        const edges = linspace(end, last, stretches + 1);
        return counts.map((_, k) =>
          rng.poisson(inside * baseline * levelIntegral(trend, edges[k], edges[k + 1], lasting)),
        );
      }
      const points: Point[] = [];
      const repeat = (expected: number, each: () => void): void => {
        for (let more = rng.poisson(expected); more > 0 && points.length < most; more--) each();
      };
      const byMap = (time: number): void => {
        const isCounted = rng.uniform() < inside;
        const own = pools[Number(isCounted)];
        const place = kernel ? rng.choice(own.length > 0 ? own : pool) : [];
        points.push({ time, place, magnitude: magnitudeOf(kernel), isCounted });
      };
      const surgeFrom = (time: number, k: number, size: number): void => {
        const reached = -Math.expm1(-surgeDecays[k] * (last - time));
        repeat(size * surges[k] * reached, () => byMap(time - Math.log1p(-rng.uniform() * reached) / surgeDecays[k]));
      };
      const beget = (own: Triggering, time: number, from: readonly number[], magnitude: number): void => {
        const place = landing(rng, region, own, from, magnitude);
        if (!place) return;
        const lag = own.lagAt(rng.uniform(own.within(Math.max(0, end - time)), own.within(last - time)));
        points.push({
          time: Math.max(end, Math.min(last, time + lag)),
          place,
          magnitude: magnitudeOf(kernel),
          isCounted: isInBox(place),
        });
      };
      for (let k = 0; k < PARTS; k++)
        repeat(baseline * levelIntegral(trend, parts[k], parts[k + 1], lasting), () =>
          byMap(rng.uniform(parts[k], parts[k + 1])),
        );
      for (const [k, size] of left.entries()) surgeFrom(end, k, size);
      if (triggering)
        repeat(due[due.length - 1], () => {
          const j = countUpTo(due, rng.uniform(0, due[due.length - 1]));
          beget(triggering, times[j], places[j], magnitudes?.[j] ?? 0);
        });
      for (const { time, place, magnitude, isCounted } of points) {
        tally(time, Number(isCounted));
        for (let k = 0; k < surges.length; k++) surgeFrom(time, k, 1);
        if (triggering)
          repeat(triggering.productivity(magnitude) * triggering.within(Math.max(0, last - time)), () =>
            beget(triggering, time, place, magnitude),
          );
      }
      stopped += Number(points.length >= most);
      return counts;
    });
  };
  const counts = range(used).flatMap((d) => futuresOf(draws[d], Math.ceil((paths - d) / used)));
  return { counts, stopped };
}

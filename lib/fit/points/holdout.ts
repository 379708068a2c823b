import { formatCount } from "../../io/text";
import { countUpTo, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { historyOf, type SpaceTimeSequence } from "../../spatial/excitation/process";
import { thinPoints } from "../../spatial/intensity/model";
import type { Fold } from "../compare";
import type { HeldOutPoints } from "./family";
import type { PointData } from "./read";

const FEWEST = 10;

/** The record as it stood at a time. */
export const recordUpTo = (record: SpaceTimeSequence, end: number): PointData & SpaceTimeSequence =>
  ({ ...historyOf(record, countUpTo(record.times, end)), end }) as PointData & SpaceTimeSequence;

/** `count` folds that each hold out `share`: of the points at random, or with times of the last ones, from rolling origins. */
export function splitPoints(
  rng: Rng,
  data: PointData,
  share: number,
  count: number,
): { folds: Fold<PointData, HeldOutPoints>[]; note: string } | undefined {
  const { places, times } = data;
  const { length } = places;
  if (length < FEWEST) return undefined;
  const cuts = range(count + 1).map((k) => Math.max(0, Math.round((1 - share * (count - k)) * length)));
  if (!times && count === 1) {
    const { kept, rest } = thinPoints(rng, places, 1 - share);
    const folds = [{ training: { places: kept }, heldOut: { data: { places: rest } } }];
    return kept.length >= 3 && rest.length > 0
      ? { folds, note: `Held out: ${formatCount(rest.length)} points at random.` }
      : undefined;
  }
  if (!times) {
    const shuffled = rng.shuffled(places);
    const folds = range(count).map((k) => ({
      training: { places: shuffled.toSpliced(cuts[k], cuts[k + 1] - cuts[k]) },
      heldOut: { data: { places: shuffled.slice(cuts[k], cuts[k + 1]) } },
    }));
    return { folds, note: `Held out: each of ${count} groups of points in turn.` };
  }
  const record = data as SpaceTimeSequence;
  const edges = cuts.map((cut) => times[Math.max(2, Math.min(length - 2, cut - 1))]).with(-1, record.end);
  const folds = range(count).map((k) => ({
    training: recordUpTo(record, edges[k]),
    heldOut: { data: recordUpTo(record, edges[k + 1]), from: edges[k] },
  }));
  const held = formatCount(length - folds[0].training.places.length);
  return {
    folds,
    note: `Held out: the last ${held} points in time, ${count > 1 ? `from ${count} origins, ` : ""}each given all before it.`,
  };
}

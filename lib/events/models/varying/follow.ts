import { countUpTo, type Numbers, range, sum } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import type { EventSequence } from "../../sequence";
import { type BackgroundSettings, background, cellAt, cellWidth } from "./background";
import { type VaryingHawkesSettings, varyingHawkes } from "./model";

/** Where a drawn level must reach. */
export interface Ahead {
  rng: Rng;
  until: number;
}

/** For each cell past the record, at a level of 0: the background's expected count, and its share of λ at each event. */
function newsOf(
  still: VaryingHawkesSettings,
  group: number,
  sequences: readonly EventSequence[],
  count: number,
): { expected: number[]; shares: number[][] } {
  const all = still.backgrounds as BackgroundSettings[];
  const { to, cells } = all[group];
  const width = cellWidth(all[group]);
  const factor = background(all[group]);
  const baselines = [still.baseline].flat();
  const rate = all.length > 1 ? baselines[group] : sum(baselines);
  const expected = range(count).fill(0);
  const shares = range(count).map((): number[] => []);
  const placeOf = (time: number): number => Math.max(0, cellAt(all[group], time) - cells);
  const model = varyingHawkes(still);
  for (const sequence of sequences.filter(({ end }) => end > to)) {
    const { times, marks, start, end } = sequence;
    for (let j = placeOf(start); j <= placeOf(end); j++) {
      const from = Math.max(start, to + j * width);
      expected[j] += rate * factor.between(from, Math.max(from, Math.min(end, to + (j + 1) * width)));
    }
    const given = countUpTo(times, Math.max(to, start));
    const [{ logTime, logMark, compensator }] = model.score([{ ...sequence, given }]);
    for (let i = given; i < times.length; i++) {
      const mark = baselines.length > 1 ? (marks as Numbers)[i] : 0;
      const intensity = Math.exp(logTime[i - given] + compensator[i - given] + logMark[i - given]);
      if (all.length === 1 || mark === group)
        shares[placeOf(times[i])].push(Math.min(1, (baselines[mark] * factor.at(times[i])) / intensity));
    }
  }
  return { expected, shares };
}

/**
 * Carries a wandering level past the fitted record, by an extended Kalman filter over the later events. Each cell's
 * level depends only on the cells before it, so scores stay honest. With `ahead`, a path is drawn from there on.
 */
export function followed(
  settings: VaryingHawkesSettings,
  sequences: readonly EventSequence[],
  ahead?: Ahead,
): VaryingHawkesSettings {
  const { backgrounds } = settings;
  if (!backgrounds?.some(({ wander }) => wander?.sd)) return settings;
  const still = { ...settings, backgrounds: backgrounds.map(({ wander: _, ...rest }) => rest) };
  const latest = sequences.reduce((last, { end }) => Math.max(last, end), -Infinity);
  const moved = backgrounds.map((own, group) => {
    const { wander } = own;
    if (!wander?.sd) return own;
    const cellsTo = (time: number): number => (time > own.to ? Math.max(1, cellAt(own, time) - own.cells + 1) : 0);
    const kept = Math.exp(-cellWidth(own) / wander.time);
    const noise = wander.sd ** 2 * (1 - kept ** 2);
    const { expected, shares } = newsOf(still, group, sequences, cellsTo(latest));
    const later: number[] = [];
    let mean = wander.knots[wander.knots.length - 1];
    let variance = 0;
    for (const [j, count] of expected.entries()) {
      mean *= kept;
      variance = variance * kept ** 2 + noise;
      later.push(mean);
      const level = Math.exp(mean);
      const odds = shares[j].map((share) => (share * level) / (share * level + 1 - share));
      variance /= 1 + (variance * (count * level + sum(odds.map((odd) => odd ** 2)))) / 2;
      mean += variance * (sum(odds) - count * level);
    }
    if (ahead) {
      let level = ahead.rng.normal(mean, Math.sqrt(variance));
      if (later.length > 0) later[later.length - 1] = level;
      for (const count = cellsTo(ahead.until); later.length < count; later.push(level))
        level = ahead.rng.normal(level * kept, Math.sqrt(noise));
    }
    return { ...own, wander: { ...wander, later } };
  });
  return { ...settings, backgrounds: moved };
}

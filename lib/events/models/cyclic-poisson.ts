import { InputError, requireFinite, requirePositive } from "../../errors";
import { countUpTo, range, sum } from "../../math/arrays";
import {
  type ClassicalModel,
  classicalModel,
  countByMark,
  type FitOptions,
  type ProcessState,
  toShares,
} from "../classical";
import { countScored, type EventSequence, waitBegan } from "../sequence";

export interface CyclicPoissonSettings {
  /** Events per unit of time where both factors are 1: one number, or one for each mark. */
  rate: number | number[];
  /** The length of a day, in the data's unit. */
  day: number;
  /** A time at which a week begins. The default is 0. */
  origin?: number;
  /** A factor for each of the 24 hours. */
  daily: number[];
  /** A factor for each of the 7 days. */
  weekly: number[];
}

const HOURS = 168;

/** A Poisson process whose rate is a factor for the hour of the day times one for the day of the week. */
export function cyclicPoisson({
  rate,
  day,
  origin = 0,
  daily,
  weekly,
}: CyclicPoissonSettings): ClassicalModel<CyclicPoissonSettings> {
  if (daily.length !== 24 || weekly.length !== 7) {
    throw new InputError(`daily needs 24 factors and weekly 7, but they have ${daily.length} and ${weekly.length}.`);
  }
  const shares = toShares("rate", [rate].flat());
  const hour = requirePositive("day", day) / 24;
  const rates = range(HOURS).map(
    (h) => sum([rate].flat()) * requirePositive("Each factor", daily[h % 24] * weekly[Math.floor(h / 24)]),
  );
  const before = range(HOURS + 1).map((h) => hour * sum(rates.slice(0, h))); // ∫ λ from the week's start
  const wrapped = (hours: number): number => ((hours % HOURS) + HOURS) % HOURS;
  const area = (hours: number): number => {
    const within = wrapped(hours);
    return (
      Math.round((hours - within) / HOURS) * before[HOURS] +
      before[Math.floor(within)] +
      (within % 1) * hour * rates[Math.floor(within)]
    );
  };
  const stateAt = (first: number): ProcessState => {
    let now = wrapped(first); // hours into the week
    return {
      logIntensity: (wait) => Math.log(rates[Math.floor(wrapped(now + wait / hour))]),
      compensator: (wait) => area(now + wait / hour) - area(now),
      marks: () => shares,
      advance(wait) {
        now = wrapped(now + wait / hour);
      },
      copy: () => stateAt(now),
      draw(rng, elapsed) {
        const target = area(now + elapsed / hour) + rng.exponential();
        const rest = target % before[HOURS];
        const h = countUpTo(before, rest) - 1;
        return (HOURS * Math.round((target - rest) / before[HOURS]) + h - now) * hour + (rest - before[h]) / rates[h];
      },
    };
  };
  return classicalModel({
    kind: "cyclic-poisson",
    settings: { rate, day, origin, daily, weekly },
    marks: shares.length,
    begin: (start) => stateAt((start - requireFinite("origin", origin)) / hour),
  });
}

export interface CyclicFitOptions extends FitOptions, Pick<CyclicPoissonSettings, "day" | "origin"> {
  /** False holds that cycle flat. */
  daily?: boolean;
  weekly?: boolean;
}

/** Observed over expected, drawn towards 1 by a gamma prior as wide as the spread that chance does not explain. */
function shrunkFactors(observed: number[], expected: number[]): number[] {
  const watched = range(observed.length).filter((i) => expected[i] > 0);
  const excess = sum(watched.map((i) => (observed[i] - expected[i]) ** 2 / expected[i] - 1)) / sum(expected);
  const strength = 1 / Math.max(excess, 1e-9);
  return observed.map((count, i) => (count + strength) / (expected[i] + strength));
}

/** Fits the two cycles in turn, by proportional scaling of the counts in each hour of the week. */
export function fitCyclicPoisson(
  sequences: readonly EventSequence[],
  options: CyclicFitOptions,
): ClassicalModel<CyclicPoissonSettings> {
  const byMark = countByMark(sequences, options);
  const { day, origin = 0 } = options;
  const hourOf = (time: number): number => (24 * (time - origin)) / requirePositive("day", day);
  const [counts, watched] = [range(HOURS).fill(0), range(HOURS).fill(0)];
  for (const sequence of sequences) {
    const { times, end, given = 0 } = sequence;
    for (let i = given; i < times.length; i++) counts[((Math.floor(hourOf(times[i])) % HOURS) + HOURS) % HOURS]++;
    // The time spent in hour h of any week, from the origin up to `hours`.
    const spent = (hours: number, h: number): number =>
      Math.floor((hours - h) / HOURS) + Math.min(1, hours - h - HOURS * Math.floor((hours - h) / HOURS));
    for (const h of range(HOURS))
      watched[h] += ((spent(hourOf(end), h) - spent(hourOf(waitBegan(sequence, given)), h)) * day) / 24;
  }
  const cycles = [
    { factors: range(24).fill(1), slot: (h: number): number => h % 24, free: options.daily ?? true },
    { factors: range(7).fill(1), slot: (h: number): number => Math.floor(h / 24), free: options.weekly ?? true },
  ];
  const exposed = (h: number): number =>
    cycles.reduce((time, { factors, slot }) => time * factors[slot(h)], watched[h]);
  const level = (): number => countScored(sequences) / sum(range(HOURS).map(exposed));
  for (const cycle of range(10).flatMap(() => cycles.filter(({ free }) => free))) {
    cycle.factors.fill(1);
    const rate = level();
    const bySlot = (value: (h: number) => number): number[] =>
      cycle.factors.map((_, k) =>
        sum(
          range(HOURS)
            .filter((h) => cycle.slot(h) === k)
            .map(value),
        ),
      );
    cycle.factors = shrunkFactors(
      bySlot((h) => counts[h]),
      bySlot((h) => rate * exposed(h)),
    );
  }
  const rate = byMark.length > 1 ? byMark.map((count) => (level() * count) / countScored(sequences)) : level();
  return cyclicPoisson({ rate, day, origin, daily: cycles[0].factors, weekly: cycles[1].factors });
}

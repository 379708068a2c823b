import { mean, type Rng, range, sum } from "stochlab/math";

/** A Hawkes process, written here without the library's models, so that it can judge them. */
export interface Process {
  background(time: number): number;
  kernels: { branching: number; decay: number }[];
}

export interface Truth {
  end: number;
  horizon: number;
  timeUnit?: string;
  /** The process, from parameters that may be any real numbers. */
  family(x: ArrayLike<number>): Process;
  x: number[];
  /** The parameters as `fit` reports them, by their paths. `rate` stands for `baseline` too. */
  reported(process: Process): Record<string, number>;
}

const { exp, log } = Math;
const meanOver = ({ background }: Process, from: number, to: number): number =>
  mean(range(84).map((i) => background(from + ((i + 0.5) * (to - from)) / 84)));

function excitationOf({ kernels }: Process): Record<string, number> {
  const decays = kernels.map(({ decay }, k) => [kernels.length > 1 ? `decay.${k}` : "decay", decay]);
  return { branching: sum(kernels.map(({ branching }) => branching)), ...Object.fromEntries(decays) };
}

function trendOf(process: Process, end: number): Record<string, number> {
  const rate = meanOver(process, 0, end);
  return { rate, "level.start": process.background(0) / rate, "level.end": process.background(end) / rate };
}

function cycleOf(process: Process, name: string, slots: number, period: number): Record<string, number> {
  const rate = meanOver(process, 0, period);
  const factor = (slot: number): number => meanOver(process, (slot * period) / slots, ((slot + 1) * period) / slots);
  return { rate, ...Object.fromEntries(range(slots).map((slot) => [`${name}.${slot}`, factor(slot) / rate])) };
}

function steady(x: ArrayLike<number>): Process {
  const rate = exp(x[0]);
  const kernels = range(x.length >> 1).map((k) => ({ branching: exp(x[1 + 2 * k]), decay: exp(x[2 + 2 * k]) }));
  return { background: () => rate, kernels };
}

const ofSteady = (process: Process): Record<string, number> => ({
  rate: process.background(0),
  ...(process.kernels.length > 0 && excitationOf(process)),
});

export const TRUTHS: Record<string, Truth> = {
  constant: { end: 100, horizon: 14, timeUnit: "days", family: steady, x: [log(5)], reported: ofSteady },
  "small-hawkes": {
    end: 60,
    horizon: 7,
    timeUnit: "days",
    family: steady,
    x: [1, 0.6, 5].map(log),
    reported: ofSteady,
  },
  rising: {
    ...{ end: 120, horizon: 14, timeUnit: "days", x: [4, 20].map(log) },
    family(x) {
      const [first, last] = [exp(x[0]), exp(x[1])];
      return { background: (time) => first + ((last - first) * time) / 120, kernels: [] };
    },
    reported: (process) => trendOf(process, 120),
  },
  fading: {
    ...{ end: 600, horizon: 400, x: [log(1.6), -2] },
    family: (x) => ({ background: (time) => exp(x[0] + (x[1] * time) / 600), kernels: [] }),
    reported: (process) => trendOf(process, 600),
  },
  // Day 61 is a Saturday, so the forecast is of a weekend.
  "week-and-bursts": {
    ...{ end: 61, horizon: 2, timeUnit: "days", x: [14, 14, 14, 14, 14, 3, 3, 0.3, 144].map(log) },
    family(x) {
      const rates = Array.from(x, exp);
      return { background: (time) => rates[Math.floor(time) % 7], kernels: [{ branching: rates[7], decay: rates[8] }] };
    },
    reported: (process) => ({ ...cycleOf(process, "weekly", 7, 7), ...excitationOf(process) }),
  },
  "two-speeds": { end: 1500, horizon: 100, family: steady, x: [0.1, 0.3, 20, 0.4, 0.2].map(log), reported: ofSteady },
  yearly: {
    ...{ end: 1096, horizon: 91, timeUnit: "days", x: [0, -0.6, 0.3] },
    family: (x) => ({
      background(time) {
        const angle = (2 * Math.PI * time) / 365.25;
        return exp(x[0] + x[1] * Math.cos(angle) + x[2] * Math.sin(angle));
      },
      kernels: [],
    }),
    reported: (process) => cycleOf(process, "yearly", 12, 365.25),
  },
};

/** The events from `from` to `to`, by the cluster representation: each event draws its own children. */
export function futureOf(
  rng: Rng,
  { background, kernels }: Process,
  past: number[],
  from: number,
  to: number,
): number[] {
  const top = 1.01 * Math.max(...range(100).map((i) => background(from + ((to - from) * i) / 99.001)));
  const times: number[] = [];
  for (let time = from + rng.exponential(top); time < to; time += rng.exponential(top))
    if (rng.uniform() * top < background(time)) times.push(time);
  const bear = (time: number, mass: number, decay: number): void => {
    for (let used = rng.exponential(); used < mass; used += rng.exponential()) {
      const child = time + rng.exponential(decay);
      if (child < to) times.push(child);
    }
  };
  for (const { branching, decay } of kernels)
    bear(from, branching * sum(past.slice(-200).map((time) => exp(-decay * (from - time)))), decay);
  // A drawn process may be explosive. Its count then lies above any interval's end, whatever it is.
  for (let i = 0; i < Math.min(times.length, 5000); i++)
    for (const { branching, decay } of kernels) bear(times[i], branching, decay);
  return times;
}

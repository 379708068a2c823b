import { fitEvents } from "stochlab";
import type { EventFitOptions } from "stochlab/fit";
import { random, range } from "stochlab/math";
import { futureOf } from "./truths";

/** Of a default fit on one core. */
async function cpuSeconds(rows: object[], options: EventFitOptions): Promise<number> {
  const before = process.cpuUsage();
  const { best } = await fitEvents(rows, { ...options, time: "t", timeUnit: "days", jobs: 1, progress: false });
  const { user, system } = process.cpuUsage(before);
  console.error(`${best} wins on ${rows.length} events.`);
  return (user + system) / 1e6;
}

/** Bursts on top of three cycles and a trend, for over two years. With marks, a network is among the defaults. */
export function timeComparison(marks: number): Promise<number> {
  const rng = random(0);
  const wave = (time: number, period: number): number => 0.3 * Math.sin((2 * Math.PI * time) / period);
  const background = (time: number): number =>
    4 * Math.exp(time / 2000 + wave(time, 1) + wave(time, 7) + wave(time, 365));
  const first = futureOf(rng, { background, kernels: [{ branching: 0.3, decay: 20 }] }, [], 0, 800);
  const times = first.sort((a, b) => a - b).slice(0, 5000);
  const rows = times.map((t) => ({ t, kind: rng.integer(1, marks) }));
  return cpuSeconds(rows, marks > 1 ? { mark: "kind" } : {});
}

/** The default comparison with magnitudes, on a catalogue with alpha 1.2, c 0.01, p 1.3, b 1 and a branching of 0.6. */
export function timeEtas(events: number): Promise<number> {
  const rng = random(0);
  const quake = (t: number): { t: number; size: number } => ({ t, size: rng.exponential(Math.LN10) });
  const quakes = range(events / 2).map(() => quake(rng.uniform(0, events / 10)));
  for (const { t, size } of quakes)
    for (let used = rng.exponential(); used < 0.29 * Math.exp(1.2 * size); used += rng.exponential())
      quakes.push(quake(t + 0.01 * (rng.uniform() ** (-1 / 0.3) - 1)));
  return cpuSeconds(quakes.sort((a, b) => a.t - b.t).slice(0, events), { magnitude: "size" });
}

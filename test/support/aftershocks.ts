import { type Rng, range } from "../../lib/math";

export type Quake = Record<"x" | "y" | "t" | "m", number>;

export const ETAS = { baseline: 1, k: 0.022, alpha: 1.2, c: 0.01, p: 1.3, b: 1, spread: 0.3, gamma: 0.6, q: 2 };

/** An ETAS catalogue on a square of side 100, in order of time, with magnitudes from 3. It is drawn by generations. */
export function aftershocks(rng: Rng, end: number): Quake[] {
  const { baseline, k, alpha, c, p, b, spread, gamma, q } = ETAS;
  const magnitude = (): number => 3 + (rng.exponential(b * Math.LN10) % 3.5);
  const quakes = range(rng.poisson(baseline * end)).map(() => ({
    x: rng.uniform(0, 100),
    y: rng.uniform(0, 100),
    t: rng.uniform(0, end),
    m: magnitude(),
  }));
  for (const { x, y, t, m } of quakes) {
    for (let more = rng.poisson((k * Math.exp(alpha * (m - 3)) * c ** (1 - p)) / (p - 1)); more > 0; more--) {
      const distance = spread * Math.sqrt(Math.exp(gamma * (m - 3)) * (rng.uniform() ** (1 / (1 - q)) - 1));
      const angle = rng.uniform(0, 2 * Math.PI);
      const lag = c * (rng.uniform() ** (1 / (1 - p)) - 1);
      const next = { x: x + distance * Math.cos(angle), y: y + distance * Math.sin(angle), t: t + lag, m: magnitude() };
      if (next.t < end && Math.max(Math.abs(next.x - 50), Math.abs(next.y - 50)) < 50) quakes.push(next);
    }
  }
  return quakes.sort((first, second) => first.t - second.t);
}

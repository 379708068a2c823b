import { lookUp } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { matern32 } from "../../regression/kernels";
import { sampleGaussianProcess } from "../../regression/simulators/gp-benchmark";
import { choices } from "./choices";
import { pointing } from "./pointing";
import type { Simulator, Values } from "./simulations";

const uniformOn =
  (bounds: Record<string, number[]>) =>
  (rng: Rng): Values =>
    Object.fromEntries(Object.entries(bounds).map(([name, [low, high]]) => [name, rng.uniform(low, high)]));
const drawn = (rng: Rng, count: number, low: number, high: number): number[] =>
  range(count).map(() => rng.uniform(low, high));

const [YEARS, STEPS] = [20, 5000];

/** [prey, predators] at each step of 20 years, by Runge and Kutta's method. */
export function lotkaVolterraPath({ alpha, beta, gamma, delta }: Values, start: number[]): number[][] {
  const size = YEARS / STEPS;
  const slope = (prey: number, predators: number): number[] => [
    prey * (alpha - beta * predators),
    predators * (delta * prey - gamma),
  ];
  const path = [start];
  for (let i = 0; i < STEPS; i++) {
    const [u, v] = path[i];
    const a = slope(u, v);
    const b = slope(u + (size * a[0]) / 2, v + (size * a[1]) / 2);
    const c = slope(u + (size * b[0]) / 2, v + (size * b[1]) / 2);
    const d = slope(u + size * c[0], v + size * c[1]);
    path.push(path[i].map((count, k) => count + (size * (a[k] + 2 * b[k] + 2 * c[k] + d[k])) / 6));
  }
  return path;
}

/** Turin's channel, with delays in microseconds up to 250, frequencies in kilohertz, and the real and imaginary parts as outputs. */
const turin: Simulator = {
  prior: (rng) => ({
    logPower: rng.normal(),
    ...uniformOn({ decay: [5, 50], raysPerMicrosecond: [2, 20], logNoiseVariance: [-16, -12] })(rng),
  }),
  simulate(rng, { logPower, decay, raysPerMicrosecond: rays, logNoiseVariance }) {
    const x = drawn(rng, 100, 0, 100);
    const y = x.map(() => range(2).map(() => rng.normal(0, Math.sqrt(Math.exp(logNoiseVariance) / 2))));
    for (let delay = rng.exponential(rays); delay < 250; delay += rng.exponential(rays)) {
      const sd = Math.sqrt(Math.exp(logPower - delay / decay) / (2e6 * rays));
      const [real, imaginary] = [rng.normal(0, sd), rng.normal(0, sd)];
      for (let i = 0; i < x.length; i++) {
        const angle = -2e-3 * Math.PI * x[i] * delay;
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
        y[i][0] += real * cos - imaginary * sin;
        y[i][1] += real * sin + imaginary * cos;
      }
    }
    return { x, y };
  },
};

// Appendix C.2 of Hämäläinen, Katt and Kaski (2026). It gives no levels of noise, so those are ours.
const BENCHMARKS: Record<string, Simulator> = {
  sinusoid: {
    prior: uniformOn({ frequency: [-1, 1], phase: [-0.2, 0.2], slope: [-0.5, 0.5] }),
    simulate(rng, { frequency, phase, slope }) {
      const x = drawn(rng, 50, -8 * Math.PI, 8 * Math.PI);
      return { x, y: x.map((at) => rng.normal(Math.sin(frequency * at - phase) + slope * at, 0.02)) };
    },
  },
  gp: {
    prior: uniformOn({ logLength: [0.5, 5].map(Math.log), scale: [0.5, 2], level: [-4, 4] }),
    simulate(rng, { logLength, scale, level }) {
      const [x, kernel] = [drawn(rng, 50, -10, 10), matern32({ lengthscale: Math.exp(logLength), scale })];
      return { x, y: sampleGaussianProcess(rng, { kernel, noise: 0.01 }, x).map((value) => value + level) };
    },
  },
  square: {
    prior: uniformOn({ from: [0.25, 0.5], to: [0.5, 0.75] }),
    simulate(rng, { from, to }) {
      const x = drawn(rng, 10, 0, 1);
      return { x, y: x.map((at) => Number(from < at && at < to)) };
    },
  },
  // A negative time shows the prey, and a positive one the predators.
  "lotka-volterra": {
    prior: uniformOn({ alpha: [0.5, 1.5], beta: [0.01, 0.1], gamma: [0.5, 1.5], delta: [0.01, 0.1] }),
    simulate(rng, rates) {
      const path = lotkaVolterraPath(rates, [rng.uniform(10, 20), rng.uniform(5, 15)]);
      const looks = range(50).map(() => [rng.integer(1, STEPS), rng.integer(0, 1)]);
      return {
        x: looks.map(([step, kind]) => ((2 * kind - 1) * step * YEARS) / STEPS),
        y: looks.map(([step, kind]) => rng.normal(path[step][kind], 0.1)),
      };
    },
  },
  turin,
  choice: choices,
  pointing,
};

/** `sinusoid`, `gp`, `square`, `lotka-volterra`, `turin`, `choice`, or `pointing`, which only stands in for the paper's point-and-click model. */
export function inferenceBenchmark(name: string): Simulator {
  return lookUp("benchmark", name, BENCHMARKS);
}

import { requireCount } from "../../errors";
import { range } from "../../math/arrays";
import { mean } from "../../math/statistics";
import type { TestFunction } from "./hartmann";

const cube = (xDim: number, reach: number): TestFunction["bounds"] =>
  range(requireCount("xDim", xDim)).map(() => [-reach, reach]);

/** A bowl with a dip near every point of whole numbers: 10 D + Σ (x² − 10 cos 2πx). */
export function rastrigin(xDim: number): TestFunction {
  return {
    at: (x) => xDim * mean(Array.from(x, (at) => 10 + at * at - 10 * Math.cos(2 * Math.PI * at))),
    bounds: cube(xDim, 5.12),
    minimum: 0,
  };
}

/** A rippled plain with one narrow funnel: 20 + e − 20 exp(−0.2 √mean x²) − exp(mean cos 2πx). */
export function ackley(xDim: number): TestFunction {
  return {
    at(x) {
      const [squares, waves] = [(at: number) => at * at, (at: number) => Math.cos(2 * Math.PI * at)].map((f) =>
        mean(Array.from(x, f)),
      );
      return 20 + Math.E - 20 * Math.exp(-0.2 * Math.sqrt(squares)) - Math.exp(waves);
    },
    bounds: cube(xDim, 32.768),
    minimum: 0,
  };
}

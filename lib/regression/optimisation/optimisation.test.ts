import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { cmaEs, integrate, normalLogDensity, random } from "../../math";
import { bayesianOptimisation, expectedImprovement, gaussianProcess, hartmann, matern52 } from "..";

test("expected improvement matches quadrature", () => {
  for (const best of [-2, 0.3, 4]) {
    const byDefinition = integrate((f) => (f - best) * Math.exp(normalLogDensity(f, 0.5, 1.3)), [best, 6, 20]);
    expectClose(expectedImprovement(0.5, 1.3, best), byDefinition, { rtol: 1e-8 });
  }
});

test("Hartmann's functions have their known minima", () => {
  const found = [
    hartmann(3).at([0.114614, 0.555649, 0.852547]),
    hartmann(6).at([0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.6573]),
  ];
  expectClose(found, [-3.86278, -3.32237], { atol: 1e-5 });
});

test("CMA-ES follows Rosenbrock's valley, and stops at a bound", () => {
  const valley = (points) => points.map(([a, b]) => (1 - a) ** 2 + 100 * (b - a * a) ** 2);
  expectClose(cmaEs(random(0), valley, [-1, 1]).x, [1, 1], { atol: 1e-4 });
  expectClose(cmaEs(random(0), valley, [0, 0], { bounds: [-0.5, 0.5] }).x, [0.5, 0.25], { atol: 1e-3 });
});

const surrogate = gaussianProcess({ kernel: matern52({ lengthscale: 0.5 }), noise: 1e-3 });
const bowl = ([a, b]) => 1000 + (a - 12) ** 2 + (b + 3) ** 2;
const bounds = [
  [0, 20],
  [-10, 10],
];

test("Bayesian optimisation finds a minimum in the user's units, from starts that surrogates share", () => {
  const run = (options) => bayesianOptimisation(random(0), bowl, surrogate, { bounds, queries: 15, ...options });
  const [improving, sampling] = [run({}), run({ acquisition: "thompson", candidates: 400 })];
  // Twenty random points come this near about once in 25 tries, and once in 2.
  expectClose(improving.best.x, [12, -3], { atol: 0.45 });
  expectClose(sampling.best.x, [12, -3], { atol: 1.8 });
  expect(sampling.x.slice(0, 5)).toEqual(improving.x.slice(0, 5));
  expect([improving.lowest.length, improving.lowest.at(-1)]).toEqual([16, improving.best.y]);
});

test("it refuses bounds the wrong way round, and an objective that is not a number", () => {
  expect(() => bayesianOptimisation(random(0), bowl, surrogate, { bounds: [[1, 0]] })).toThrow(/lower first/);
  expect(() => bayesianOptimisation(random(0), () => Number.NaN, surrogate, { bounds })).toThrow(/objective at.*NaN/);
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { expectClose } from "../../test/support/close";
import {
  estimate,
  findRoot,
  integrate,
  ksTestUniform,
  mean,
  minimise,
  normalCdf,
  normalLogCdf,
  normalLogDensity,
  normalQuantile,
  quantiles,
  random,
  range,
  standardDeviation,
} from ".";
import { countUpTo } from "./arrays";
import { choleskyFactor, logDeterminantLower, multiplyLower, solveLower } from "./linear-algebra";
import { nearestNeighbourAccuracy, tsne } from "./neighbours";
import { logUpperGamma } from "./special";
import { jackknife } from "./statistics";

const draws = (count, draw) => {
  const rng = random(7);
  return range(count).map(() => draw(rng));
};

test.each([
  ["uniform", (rng) => rng.uniform(2, 5), (x) => (x - 2) / 3],
  ["normal", (rng) => rng.normal(1, 2), (x) => normalCdf((x - 1) / 2)],
  ["exponential", (rng) => rng.exponential(3), (x) => 1 - Math.exp(-3 * x)],
  ["gamma", (rng) => rng.gamma(2, 3), (x) => 1 - (1 + x / 3) * Math.exp(-x / 3)],
  ["gamma below shape 1", (rng) => rng.gamma(0.5, 2), (x) => 2 * normalCdf(Math.sqrt(x)) - 1],
  ["Student's t", (rng) => rng.studentT(2), (x) => 0.5 + x / (2 * Math.sqrt(2 + x * x))],
])("%s draws follow their closed-form law", (_, draw, cdf) => {
  expect(ksTestUniform(draws(20_000, draw).map(cdf)).pValue).toBeGreaterThan(0.001);
});

test("a split stream depends on its label alone, and is unrelated to its neighbours", () => {
  const used = random(1);
  used.normal();
  expect(used.split("a").uniform()).toBe(random(1).split("a").uniform());
  expect(ksTestUniform(range(5000).map((i) => random(1).split(i).uniform())).pValue).toBeGreaterThan(0.001);
});

test("choices and shuffles are fair", () => {
  // Three standard errors at 20,000 draws.
  expectClose(mean(draws(20_000, (rng) => Number(rng.categorical([1, 0, 3]) === 2))), 0.75, { atol: 0.01 });
  expectClose(mean(draws(20_000, (rng) => Number(rng.shuffled([0, 1, 2]).join() === "0,1,2"))), 1 / 6, { atol: 0.01 });
});

test("the KS test has its known values on both sides of the switch to the limit", () => {
  expectClose(ksTestUniform([0.8]).pValue, 0.4, { atol: 1e-12 });
  // Kolmogorov's 5% point is 1.358/√n.
  const shifted = range(10_000).map((i) => Math.min(1, i / 10_000 + 0.01358));
  expectClose(ksTestUniform(shifted).pValue, 0.05, { atol: 0.001 });
});

test("summaries of a small sample", () => {
  expectClose([standardDeviation([1, 2, 6]), estimate([1, 2, 6]).standardError], [Math.sqrt(7), Math.sqrt(7 / 3)], {
    rtol: 1e-15,
  });
  expect(estimate([4]).standardError).toBeNull();
  expect(quantiles([10, 1, 3], [0, 0.25, 1])).toEqual([1, 2, 10]);
});

test("binary search counts as a filter does", () => {
  const agrees = (values, limit) =>
    countUpTo(
      values.toSorted((a, b) => a - b),
      limit,
    ) === values.filter((value) => value <= limit).length;
  fc.assert(fc.property(fc.array(fc.nat(9)), fc.nat(9), agrees), { seed: 1 });
});

test("special functions agree with quadrature and closed forms, far into the tails", () => {
  for (const z of [-40, -3, 0.5]) {
    const scaled = integrate((x) => Math.exp(normalLogDensity(x) - normalLogDensity(z)), [z - 20, z - 1, z]);
    expectClose(normalLogCdf(z), Math.log(scaled) + normalLogDensity(z), { rtol: 1e-10 });
  }
  expectClose(normalCdf(normalQuantile(1e-12)), 1e-12, { rtol: 1e-10 });
  for (const x of [0.5, 2000]) expectClose(logUpperGamma(2, x), Math.log1p(x) - x, { rtol: 1e-12 });
});

test("Cholesky factors, solves and takes the determinant", () => {
  const factor = choleskyFactor(Float64Array.of(4, 2, 2, 10), 2);
  expect([...factor]).toEqual([2, 0, 1, 3]);
  expectClose(solveLower(factor, multiplyLower(factor, [5, -7])), [5, -7], { rtol: 1e-15 });
  expectClose(2 * logDeterminantLower(factor, 2), Math.log(36), { rtol: 1e-15 });
  expect(() => choleskyFactor(Float64Array.of(1, 2, 2, 1), 2)).toThrow(/not positive definite/);
});

test("L-BFGS finds the bottom of Rosenbrock's valley, and bisection a root", () => {
  const valley = ([x, y], gradient) => {
    gradient.set([-2 * (1 - x) - 400 * x * (y - x * x), 200 * (y - x * x)]);
    return (1 - x) ** 2 + 100 * (y - x * x) ** 2;
  };
  const { x, converged } = minimise(valley, [-1.2, 1]);
  expect(converged).toBe(true);
  expectClose(x, [1, 1], { atol: 1e-6 });
  expectClose(
    findRoot((u) => u * u - 2, 0, 2),
    Math.SQRT2,
    { rtol: 1e-15 },
  );
});

test("t-SNE keeps far clusters apart, and follows its seed", () => {
  const rng = random(0);
  const labels = range(30).map((i) => i % 3);
  const vectors = labels.map((label) => range(5).map(() => rng.normal(10 * label)));
  const map = tsne(random(1), vectors);
  expect(nearestNeighbourAccuracy(map, labels)).toBe(1);
  expect(tsne(random(1), vectors)).toEqual(map);
  expect(nearestNeighbourAccuracy([[0], [1], [5], [7]], [0, 1, 1, 1])).toBe(0.5);
});

test("the jackknife of a mean is its standard error", () => {
  const values = draws(9, (rng) => rng.exponential());
  expectClose(jackknife(values, mean).standardError, standardDeviation(values) / 3, { rtol: 1e-12 });
  expect(jackknife([1, 2], mean).standardError).toBeNull();
});

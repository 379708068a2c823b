import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { integrate, logGamma, normalLogDensity, range, sum } from "../../math";
import { discreteDistribution } from "./discrete";
import { restricted, student, unlinked, withHeavyNoise } from "./distributions";

test.each([
  ["Student's t", student(1, 2, 30), -60],
  ["heavy noise", withHeavyNoise(1, 0.5, 2, 3), -2000],
  ["a truncated t", restricted(student(0.5, 1, 4), "positive"), 0],
  ["a log-normal", unlinked(student(0.5, 0.4, 1e6), "log", 0.16), 0],
  ["a cube", restricted(unlinked(student(3, 0.4, 1e6), "cube root", 0.16), "positive", true), 0],
])("the density of %s integrates to its quantiles", (_, { logDensity, cdf, quantile }, from) => {
  for (const probability of [0.025, 0.6]) {
    const to = quantile(probability);
    const mass = integrate((y) => Math.exp(logDensity(y)), [from, Math.max(to / 2, to - 10), to], 1e-8);
    expectClose([mass, cdf(to)], [probability, probability], { atol: 1e-5 });
  }
});

test.each([
  ["a rounded normal", restricted(student(1.2, 2, 1e6), "count")],
  ["rare counts", discreteDistribution("poisson", -1, 0.5)],
  ["overdispersed counts", discreteDistribution("poisson", 3, 0.4)],
])("the masses of %s add up to its distribution function and its mean", (_, { logDensity, cdf, quantile, mean }) => {
  const masses = range(600).map((y) => Math.exp(logDensity(y)));
  const upper = quantile(0.975);
  // The quadratures, and the normal moments of a rounded value, are good to about a percent.
  expectClose([sum(masses), cdf(upper)], [1, sum(masses.slice(0, upper + 1))], { atol: 2e-3 });
  expectClose(sum(masses.map((mass, y) => mass * y)), mean, { rtol: 0.01 });
  expect([cdf(upper - 1) < 0.975, cdf(upper) >= 0.975]).toEqual([true, true]);
});

test("a count's mass and a yes's chance are their integrals over f", () => {
  const over = (likelihood) =>
    integrate((f) => Math.exp(normalLogDensity(f, 1, 1.5)) * likelihood(f), [-12, 0, 2, 4, 14]);
  expectClose(
    [Math.exp(discreteDistribution("poisson", 1, 2.25).logDensity(9)), discreteDistribution("bernoulli", 1, 2.25).mean],
    [over((f) => Math.exp(9 * f - Math.exp(f) - logGamma(10))), over((f) => 1 / (1 + Math.exp(-f)))],
    { rtol: 1e-3 },
  );
});

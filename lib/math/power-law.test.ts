import { expect, test } from "vitest";
import { expectClose } from "../../test/support/close";
import { geomspace, mean, random, range, standardDeviation, sum } from ".";
import { drawGutenbergRichter, drawMagnitude, fitGutenbergRichter, meanProductivity } from "./gutenberg-richter";
import { omoriDecays, omoriLogMasses, slowestDecayFor } from "./power-law";

test.each([0.9, 1.2, 3])("exponentials add up to Omori's law at p = %d, over seven decades", (p) => {
  const law = { c: 0.003, p, slowest: slowestDecayFor(1e4) };
  const decays = omoriDecays(law);
  const masses = omoriLogMasses(law, decays).map(Math.exp);
  const lags = [0, ...geomspace(1e-4, 1e3, 30)];
  expectClose(
    lags.map((lag) => sum(decays.map((decay, k) => masses[k] * decay * Math.exp(-decay * lag))) * (lag + law.c) ** p),
    lags.map(() => 1),
    { atol: 0.01 }, // the taper, at the longest lag
  );
  expect(decays.length).toBeLessThan(30);
});

test("rounded magnitudes give back their b, and draws have the mean productivity", () => {
  const rng = random(0);
  const rounded = range(20_000).map(() => Math.round(10 * (2.45 + rng.exponential(1.1 * Math.LN10))) / 10);
  const law = fitGutenbergRichter(rounded);
  // The standard error of b is b / √n, which is 0.008.
  expectClose([law.b, law.least, law.step], [1.1, 2.5, 0.1], { atol: 0.02 });
  const drawn = range(50_000).map(() => Math.exp(drawMagnitude(rng, law) - law.least));
  expectClose(mean(drawn), meanProductivity(law, 1), { rtol: 0.01 });
  expectClose(standardDeviation(range(2000).map(() => drawGutenbergRichter(rng, law, 100).b)), 0.11, { rtol: 0.1 });
  expect(() => fitGutenbergRichter([3, 3])).toThrow(/must differ/);
});

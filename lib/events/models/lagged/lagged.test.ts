import { expect, test } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { eventLaws } from "../../../../test/support/event-laws";
import { argMax, integrate, normalLogDensity, random, range, sum } from "../../../math";
import { dot } from "../../../math/arrays";
import {
  basisHawkes,
  binnedHawkes,
  checkFit,
  countScored,
  delayedProcess,
  fitBasisHawkes,
  fitBinnedHawkes,
  hawkes,
  influenceCurve,
  lagGrid,
  poisson,
  sampledTimeRmse,
  simulate,
  sineRenewal,
  totalLogLikelihood,
} from "../..";
import { inFolds } from "./folds";

const gridFor = (data) => ({ spacing: data[3].end / 520, points: 4 });
eventLaws("HP-GS", (data) => fitBasisHawkes(data, { grid: gridFor(data), lasso: [0.1, 10], groupLasso: 1 }));
eventLaws("HP-LS", (data) => fitBinnedHawkes(data, { grid: gridFor(data) }));
eventLaws("sine renewal", (data) => sineRenewal({ rate: 260 / data[3].end, period: data[3].end / 100 }));

const SEQUENCE = { times: [0.4, 0.5, 1.7, 1.9, 3.2, 9], marks: [0, 1, 1, 0, 0, 1], start: 0, end: 9.8 };
const grid = { spacing: 0.7, points: 3 };
const table = (low, high) => {
  const rng = random(0);
  return range(2).map(() => range(2).map(() => range(3).map(() => rng.uniform(low, high))));
};

/** Σ log λ − ∫ λ, with the quadrature split wherever a kernel may jump. */
function byDefinition(rateOf) {
  const { times, marks, end } = SEQUENCE;
  const rate = (effect, t) =>
    rateOf(effect, (kernel) => sum(times.map((s, i) => (s < t ? kernel(marks[i], t - s) : 0))));
  const jumps = times.flatMap((s) => range(4).map((k) => Math.min(end, s + 0.7 * k)));
  const area = integrate(
    (t) => rate(0, t) + rate(1, t),
    [0, ...jumps, end].sort((a, b) => a - b),
  );
  return sum(times.map((t, i) => Math.log(rate(marks[i], t)))) - area;
}

test("Gaussian kernels give the likelihood of the definition", () => {
  const [baseline, weights] = [[0.3, 0.2], table(0, 0.3)];
  const basis = (lag) => range(3).map((i) => Math.exp(normalLogDensity(lag, 0.7 * i, 0.7 / Math.PI)));
  const exact = byDefinition((m, over) => baseline[m] + over((cause, lag) => dot(weights[m][cause], basis(lag))));
  expectClose(totalLogLikelihood(basisHawkes({ baseline, grid, weights }), SEQUENCE), exact, { rtol: 1e-9 });
});

test("steps of either sign give the likelihood of the definition, floor and all", () => {
  const [baseline, floor, kernels] = [[0.3, -0.1], [0.05, 0.01], table(-0.5, 0.5)];
  const exact = byDefinition((m, over) =>
    Math.max(floor[m], baseline[m] + over((cause, lag) => kernels[m][cause][Math.floor(lag / 0.7)] ?? 0)),
  );
  expectClose(totalLogLikelihood(binnedHawkes({ baseline, grid, kernels, floor }), SEQUENCE), exact, { rtol: 1e-9 });
});

const source = hawkes({
  baseline: [0.4, 0.2],
  branching: [
    [0.4, 0],
    [0.3, 0],
  ],
  decay: 2,
});
const DATA = simulate(random(0), source, { until: 60.3, paths: 4 }).map((s, i) => ({ ...s, given: 2 * i }));

test("EM reaches the optimum of the penalised likelihood, and the group lasso removes the kernels that are not there", () => {
  const { settings } = fitBasisHawkes(DATA, { grid, lasso: 2, groupLasso: 30, tolerance: 1e-13 });
  const merit = ({ baseline, weights }) =>
    totalLogLikelihood(basisHawkes({ baseline, grid, weights }), DATA) -
    sum(weights.flat().map((group) => 2 * sum(group) + 30 * Math.hypot(...group)));
  const [best, rng] = [merit(settings), random(1)];
  // The problem is convex, so no small move may help.
  for (const at of range(28)) {
    const moved = structuredClone(settings);
    const list = at % 14 < 12 ? moved.weights.flat()[Math.floor((at % 14) / 3)] : moved.baseline;
    const k = at % 14 < 12 ? (at % 14) % 3 : at % 2;
    list[k] = Math.max(0, list[k] + (at < 14 ? 1 : -1) * rng.uniform(1e-4, 2e-4));
    expect(merit(moved)).toBeLessThanOrEqual(best + 1e-8);
  }
  expect(settings.weights.map((row) => row.map((group) => sum(group) > 1e-4))).toEqual([
    [true, false],
    [true, false],
  ]);
});

test("folds share out the likelihood, and each is scored by a fit that has not seen it", () => {
  const folds = inFolds(DATA, 5);
  expectClose(folds.map(countScored), range(5).fill(countScored(DATA) / 5), { atol: 1 });
  expectClose(totalLogLikelihood(source, folds.flat()), totalLogLikelihood(source, DATA), { rtol: 1e-12 });
  // With no excitation to find, fits to the scored fold itself would choose no penalty.
  const flat = simulate(random(2), poisson({ rate: 1 }), { until: 150 });
  const fit = (data, lasso) => fitBasisHawkes(data, { grid: { spacing: 0.3, points: 20 }, lasso, groupLasso: 0 });
  const parts = inFolds(flat, 5);
  const scores = [0, 1e3].map((lasso) =>
    sum(parts.map((part, k) => totalLogLikelihood(fit(parts.toSpliced(k, 1).flat(), lasso), part))),
  );
  expect(argMax(scores)).toBe(1);
  expectClose(fit(flat, [0, 1e3]).settings.baseline, fit(flat, 1e3).settings.baseline, { rtol: 1e-9 });
});

test("least squares leaves residuals that are orthogonal to every lagged count, at a width other than 1", () => {
  const { baseline, kernels } = fitBinnedHawkes(DATA, { grid, shifts: 1 }).settings;
  for (const effect of [0, 1]) {
    const coefficients = [baseline[effect], ...kernels[effect].flat()].map((rate) => 0.7 * rate);
    const products = range(7).fill(0);
    for (const { times, marks, given, start, end } of DATA) {
      const origin = times[given - 1] ?? start;
      const count = (mark, bin) =>
        times.filter((t, i) => marks[i] === mark && t > origin + 0.7 * bin && t <= origin + 0.7 * (bin + 1)).length;
      for (const bin of range(Math.floor((end - origin) / 0.7))) {
        const row = [1, ...[0, 1].flatMap((cause) => [1, 2, 3].map((back) => count(cause, bin - back)))];
        for (const k of range(7)) products[k] += row[k] * (count(effect, bin) - dot(coefficients, row));
      }
    }
    // The ridge is all that is left.
    expectClose(products, range(7).fill(0), { atol: 1e-6 });
  }
});

test("the paper's two processes have its intensities, and their rescaled gaps are Exponential(1)", () => {
  const lags = [1, 5, 10, 12, 15, 25];
  const exact = {
    renewal: lags.map((u) => (u < 20 ? 0.1 * (1 - Math.sin((2 * Math.PI * u) / 20)) : 0.1)),
    hawkes: lags.map((u) => 0.1 + 0.1 * Math.exp(-((u - 10) ** 2) / 4)),
  };
  for (const [name, after] of Object.entries(exact)) {
    const curve = influenceCurve(delayedProcess(name), lags);
    expectClose([curve.after, curve.without], [after, lags.map(() => 0.1)], { atol: 1e-12 });
  }
  for (const name of ["renewal", "hawkes", "daily-orders"]) {
    const model = delayedProcess(name);
    expect(checkFit(model, simulate(random(3), model, { events: 1000 })).pValue).toBeGreaterThan(1e-3);
  }
});

test("an influence curve follows one mark after another", () => {
  const { after, without } = influenceCurve(source, [0.5], { cause: 0, effect: 1 });
  expectClose([after, without], [0.2 + 0.3 * 2 * Math.exp(-1), 0.2], { rtol: 1e-12 });
  expect(() => influenceCurve(source, [1], { cause: 2 })).toThrow(/cause is 2, but the model's marks run from 0 to 1/);
});

test("the mean of many draws predicts a Poisson process by its mean gap", () => {
  const gaps = [0.4, 0.1, 1.2, 0.2, 1.3, 5.8];
  const exact = Math.sqrt(sum(gaps.map((gap) => (gap - 0.5) ** 2)) / 6);
  // Each mean is off by about 0.5 / √4000.
  expectClose(sampledTimeRmse(random(0), poisson({ rate: 2 }), SEQUENCE, { draws: 4000 }), exact, { atol: 0.02 });
});

test("a grid reaches over the gaps within each mark, and exists even where there are none", () => {
  expectClose(lagGrid([SEQUENCE], { points: 3, quantile: 0.5 }).spacing, (1.3 + 1.5) / 2 / 2, { rtol: 1e-12 });
  expectClose(lagGrid([SEQUENCE], { points: 2, quantile: 0.5, gaps: 2 }).spacing, (1.5 + 2.8) / 2, { rtol: 1e-12 });
  expect(lagGrid([{ times: [1], start: 0, end: 7 }])).toEqual({ spacing: 1, points: 8 });
  expect(() => fitBinnedHawkes(DATA, { grid: { spacing: 100, points: 2 } })).toThrow(
    /No window holds a whole bin of 100/,
  );
});

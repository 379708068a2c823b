import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { dataTest } from "../../../test/support/data";
import { random, range, sum } from "../../math";
import { detectPattern, detectPeaks, findRhythm, learnPattern, loadEcg, loadGait, panTompkins, resample } from "..";
import { correlate, sparseCode } from "./sparse-coding";

const rng = random(0);
const BEATS = range(70).map((k) => 1 + 0.8 * k + rng.normal(0, 0.015));
const beat = (t) => Math.exp(-0.5 * (t / 0.015) ** 2) + 0.25 * Math.exp(-0.5 * ((t - 0.22) / 0.04) ** 2);
const SIGNAL = {
  rate: 100,
  values: range(5800).map((i) => sum(BEATS.map((at) => beat(i / 100 - at))) + rng.normal(0, 0.03)),
};

test("no half of a round raises the cost, and the atom stays in the unit ball", () => {
  const { costs, atom } = learnPattern(random(1), SIGNAL, { length: 0.6, penaltyShare: 0.2, rounds: 6 });
  expect(costs.every((cost, k) => k === 0 || cost <= costs[k - 1] + 1e-12)).toBe(true);
  expect(costs.at(-1)).toBeLessThan(costs[0]);
  expect(Math.hypot(...atom)).toBeLessThanOrEqual(1 + 1e-12);
});

test("a sparse code meets the conditions of optimality", () => {
  const values = Float64Array.from(SIGNAL.values.slice(0, 400));
  const atom = Float64Array.from(range(9), (k) => 0.6 * beat((k - 4) / 100));
  const code = sparseCode(values, atom, 0.1);
  const residual = values.map((value, i) => value - sum(atom.map((height, k) => height * (code[i - k] ?? 0))));
  const pulls = correlate(residual, atom);
  expect(code.filter(Boolean).length).toBeGreaterThan(4);
  // Coding stops within a thousandth of the penalty.
  expectClose(
    pulls.map((pull, at) => (code[at] > 0 ? pull : Math.max(pull, 0.1))),
    code.map(() => 0.1),
    { atol: 2e-4 },
  );
});

test("each detector finds the beats that were planted", () => {
  const pattern = learnPattern(random(1), SIGNAL, { length: 0.6 });
  for (const { times } of [
    detectPattern(SIGNAL, pattern, { mergeWithin: 0.05 }),
    detectPeaks(SIGNAL, { above: 0.6 }),
    panTompkins(SIGNAL),
  ])
    expectClose(times, BEATS, { atol: 0.04 });
});

test("findRhythm gives the period in spite of an offset and of stray copies", () => {
  const strays = range(25).map(() => rng.uniform(1, 57));
  const values = SIGNAL.values.map((value, i) => 5 + value + 0.7 * sum(strays.map((at) => beat(i / 100 - at))));
  const { period, continuity, detections } = findRhythm(random(1), { values, rate: 100 }, { length: 0.6 });
  expect(detections.times.length).toBeGreaterThan(80);
  expectClose(period, 0.8, { atol: 0.01 });
  expectClose(continuity, 1, { atol: 0.1 });
});

test("resampling keeps a slow wave, and removes one that the new rate cannot hold", () => {
  const wave = (hertz, rate, count) => range(count).map((i) => Math.sin((2 * Math.PI * hertz * i) / rate));
  const fast = wave(150, 360, 360);
  const { values } = resample({ values: wave(7, 360, 360).map((value, i) => value + fast[i]), rate: 360 }, 200);
  expectClose(values.slice(10, 190), wave(7, 200, 200).slice(10, 190), { atol: 5e-3 });
});

test.each([
  [{ values: [1, Number.NaN], rate: 10 }, /values\[1\] is NaN/],
  [{ values: range(100).fill(2), rate: 10 }, /0 nearly everywhere/],
  [{ values: range(12), rate: 10 }, /half of the signal's 12/],
])("signal %# is refused", (signal, message) =>
  expect(() => findRhythm(random(0), signal, { length: 1 })).toThrow(message),
);

dataTest("the recordings agree with their headers", async () => {
  const { values, reference } = await loadEcg();
  // The header's checksum is the 16-bit sum of the raw samples.
  const checksum = (Math.round(sum(values.map((value) => 200 * value + 1024))) << 16) >> 16;
  expect([values.length, checksum, reference.length, Math.round(360 * reference[1])]).toEqual([
    650_000, -22_131, 2273, 370,
  ]);
  const { reference: strides } = await loadGait(1);
  expectClose((strides.at(-1) - strides[0]) / (strides.length - 1), 1.323, { atol: 1e-3 });
});

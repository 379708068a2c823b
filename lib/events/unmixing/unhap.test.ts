import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { integrate, ksTestUniform, linspace, logGamma, random, range, sum } from "../../math";
import { digamma } from "../../math/special";
import {
  checkFit,
  findKernel,
  finiteHawkes,
  fitFadin,
  fitUnhap,
  fitVariationalHawkes,
  hawkes,
  labelScores,
  refineUnmixing,
  selectExogenous,
  simulate,
  simulateDetections,
  totalLogLikelihood,
} from "..";
import { confidentLogLikelihood } from "./confident-likelihood";
import { lagLaw } from "./lag-kernels";

const SCENE = { until: 2000, baseline: 0.2, excitation: 1, noise: 1, noiseConfidence: "low" };
const NOISY = simulateDetections(random(1), SCENE);
const CLEAN = simulateDetections(random(2), {
  until: 3000,
  baseline: 0.5,
  excitation: 0.6,
  noise: 0,
  confident: false,
});
const SHORT = { width: 1, cells: 40, steps: 3000 };
const numbersOf = ({ baseline, kernels: [{ excitation, location, scale }] }) => [
  baseline[0],
  excitation,
  location,
  scale,
];

test("the simulator has the rates μ / (1 − 2α/3) and μ̃, and its laws of confidence", () => {
  const { times, real, confidence } = simulateDetections(random(0), {
    ...SCENE,
    until: 20_000,
    noiseConfidence: "falling",
    noiseGap: 0.4,
  });
  const of = (values, label) => values.filter((_, n) => real[n] === label);
  // The sd of the first rate is 3% of it.
  expectClose([of(times, true).length / 20_000, of(times, false).length / 20_000], [0.6, 1], { rtol: 0.08 });
  expect(ksTestUniform(of(confidence, true).map((sure) => sure ** 2)).pValue).toBeGreaterThan(1e-3);
  expect(ksTestUniform(of(confidence, false).map((sure) => (1 - sure) ** 2)).pValue).toBeGreaterThan(1e-3);
  expect(of(times, false).every((time, n, all) => n === 0 || time - all[n - 1] >= 0.4)).toBe(true);
});

test("the simulator's clusters pass the check of the intensity that defines them", () => {
  const kernels = [{ shape: "gaussian", location: 0.5, scale: 0.1, branching: 0.6 }];
  expect(checkFit(finiteHawkes({ baseline: 0.5, width: 1, kernels }), CLEAN).pValue).toBeGreaterThan(1e-3);
});

test("with a wide exponential kernel, finiteHawkes is the exponential Hawkes process", () => {
  const truth = hawkes({ baseline: 0.4, branching: 0.6, decay: 2 });
  const data = simulate(random(0), truth, { until: 60 });
  const model = finiteHawkes({
    baseline: 0.4,
    width: 20,
    kernels: [{ shape: "exponential", location: 0, scale: 0.5, branching: 0.6 }],
  });
  expectClose(totalLogLikelihood(model, data), totalLogLikelihood(truth, data), { rtol: 1e-10 });
});

test("among noise, each event excites by its real share of the intensity", () => {
  const kernel = { shape: "gaussian", location: 0.5, scale: 0.2 };
  const { density } = lagLaw(kernel, 1);
  const second = 0.3 + 0.8 * 0.3 * density(0.4);
  const rate = (t) => 1 + 0.8 * (0.3 * density(t - 1) + (second / (second + 0.7)) * density(t - 1.4));
  const model = finiteHawkes({ baseline: 0.3, noise: 0.7, width: 1, kernels: [{ ...kernel, branching: 0.8 }] });
  expectClose(
    totalLogLikelihood(model, { times: [1, 1.4], start: 0, end: 2.2 }),
    Math.log(second + 0.7) - integrate(rate, [0, 1, 1.4, 2, 2.2]),
    { rtol: 1e-8 },
  );
});

// The tolerances of the fits are about three of their sds over seeds.
test("FaDIn and VB recover a process with no noise", () => {
  expectClose(numbersOf(fitFadin([CLEAN], SHORT)), [0.5, 0.6, 0.5, 0.1], { rtol: 0.12 });
  const { baseline, kernels } = fitVariationalHawkes([CLEAN], { width: 1, rounds: 200 }).settings;
  expectClose([baseline, ...kernels.map(({ branching }) => branching)], [0.5, 0, 0, 0.6, 0, 0], { atol: 0.06 });
});

test("UNHaP finds the noise, and refining it finds the lone real events too", () => {
  const fit = fitUnhap([NOISY], SHORT);
  const refined = refineUnmixing([NOISY], fit, { rounds: 40 });
  const [plain, better] = [fit, refined].map(({ real }) => labelScores(real[0], NOISY.real));
  expect(plain.precision).toBeGreaterThan(0.95);
  expectClose(fit.kernels[0].location, 0.5, { atol: 0.02 });
  expect(better.accuracy).toBeGreaterThan(Math.max(0.95, plain.accuracy));
  expectClose([...numbersOf(refined), refined.noise[0]], [0.2, 1, 0.5, 0.1, 1], { rtol: 0.2 });
});

test("with two marks it finds who excites whom", () => {
  const kernels = [{ shape: "gaussian", location: 0.4, scale: 0.08, branching: 0.7, cause: 0, effect: 1 }];
  const data = simulate(random(3), finiteHawkes({ baseline: [0.5, 0.1], width: 1, kernels }), { until: 2000 });
  const fit = fitFadin(data, { ...SHORT, cells: 25 });
  expectClose(
    fit.kernels.map(({ excitation }) => excitation),
    [0, 0, 0.7, 0],
    { atol: 0.1 },
  );
  expect(fit.kernels[2]).toMatchObject({ cause: 0, effect: 1, location: expect.closeTo(0.4, 1.5) });
});

test("the width and the shape are found in any unit", () => {
  const found = findKernel([{ times: CLEAN.times.map((time) => 60 * time), start: 0, end: 180_000 }]);
  expect(found.shape).toBe("gaussian");
  expectClose([found.location, found.scale], [30, 6], { rtol: 0.15 });
});

test("TPPSelect sets aside its share, from the events that nothing explains", () => {
  const data = simulateDetections(random(4), { ...SCENE, until: 200, confident: false, excitation: 0.8, noise: 0.5 });
  const fit = selectExogenous(random(0), [data], { ...SHORT, refitSteps: 2 });
  const aside = data.real.filter((_, n) => !fit.real[0][n]);
  expect(aside.length).toBe(Math.floor(0.2 * data.times.length));
  expect(sum(aside.map(Number)) / aside.length).toBeLessThan(sum(data.real.map(Number)) / data.times.length - 0.1);
  expectClose(fit.model.settings.baseline, fit.baseline[0] + aside.length / 200, { rtol: 1e-9 });
});

test("label scores are those of the confusion table", () => {
  const found = range(10).map((n) => n < 4);
  expect(
    labelScores(
      found,
      range(10).map((n) => n > 0 && n < 7),
    ),
  ).toEqual({ precision: 0.75, recall: 0.5, f1: 0.6, accuracy: 0.6 });
});

test("digamma is the slope of log Γ", () => {
  const points = linspace(0.3, 40, 12);
  expectClose(
    points.map(digamma),
    points.map((x) => (logGamma(x + 1e-5) - logGamma(x - 1e-5)) / 2e-5),
    { atol: 1e-8 },
  );
});

test.each([
  [() => fitUnhap([{ times: [1, 2], confidence: [0.5, 7], start: 0, end: 3 }], SHORT), /confidence\[1\] is 7.*divide/],
  [() => fitUnhap([{ times: [1, 2], confidence: [0.5], start: 0, end: 3 }], SHORT), /1 values for 2 events/],
  [() => fitUnhap([CLEAN], { ...SHORT, stochastic: true }), /give rng/],
  [() => fitUnhap([CLEAN], { ...SHORT, shape: "box" }), /box.*gaussian/],
  [() => fitUnhap(CLEAN), /list of sequences/],
  [() => simulateDetections(random(0), { ...SCENE, noiseGap: 2 }), /cannot keep gaps of 2/],
])("bad input %# is refused with its cure", (attempt, message) => expect(attempt).toThrow(message));

test("the likelihood given the confidences is Σ log λ − ∫ λ", () => {
  const kernel = { shape: "gaussian", location: 0.5, scale: 0.1 };
  const sequence = { times: [0.2, 0.65, 0.8, 2.6], confidence: [0.9, 0.3, 0.6, 0.5], start: 0, end: 3 };
  // The window of 5 sds each side cuts off 6e-7 of the Gaussian.
  const bump = (lag) => Math.exp(-50 * (lag - 0.5) ** 2) / (0.1 * Math.sqrt(2 * Math.PI));
  const rate = (t) => 0.1 + sum(sequence.times.map((s, n) => (s < t ? 1.2 * sequence.confidence[n] * bump(t - s) : 0)));
  expectClose(
    confidentLogLikelihood({ baseline: 0.1, excitation: 1.2, kernel, width: 1 }, sequence),
    sum(sequence.times.map((t) => Math.log(rate(t)))) - integrate(rate, linspace(0, 3, 31)),
    { atol: 1e-4 },
  );
});

import { expect, test } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { eventLaws } from "../../../../test/support/event-laws";
import { integrate, linspace, random, range, sum } from "../../../math";
import { dot } from "../../../math/arrays";
import { choleskyFactor, logDeterminantLower, rowStart, solveLower, solveUpper } from "../../../math/linear-algebra";
import { withNumericGradient } from "../../../math/optimise";
import { expectedLogSquare } from "../../../math/special";
import {
  delayedProcess,
  fitGpRegressive,
  gpRegressive,
  influenceCurve,
  intensityAt,
  simulate,
  totalLogLikelihood,
} from "../..";
import { boundOf } from "./bound";
import { evidenceOf } from "./evidence";
import { covarianceOf, inputsOf, JITTER } from "./moments";

for (const variational of [false, true])
  eventLaws(variational ? "GPRPP" : "CGPRPP", (data) =>
    fitGpRegressive(data, { grid: { spacing: data[3].end / 520, points: 3 }, memory: 2, rounds: 1, variational }),
  );

const grid = { spacing: 0.7, points: 3 };
const DATA = [
  { times: [0.4, 0.5, 1.7, 1.9, 3.2, 11, 11.3], marks: [0, 1, 1, 0, 0, 1, 0], start: 0, end: 12.5 },
  { times: [], marks: [], start: 1, end: 3 },
  { times: [5, 5.2, 5.9, 6.1], marks: [1, 0, 1, 0], start: 5, end: 7, given: 2 },
];

function someGp(target, memory = 2) {
  const rng = random(target);
  const { size } = inputsOf(grid, 2, target, memory);
  return {
    memory,
    mean: 0.8,
    noise: 0.02,
    lengthscales: [0.3, 0.8],
    variances: [0.4, 0.15],
    values: [0, 1].map(() => range(3).map(() => rng.uniform(-0.5, 1.5))),
    factor: range(rowStart(size)).map(() => rng.uniform(-0.2, 0.3)),
  };
}

function boundFor(gp, target, variational = false, data = DATA) {
  const inputs = inputsOf(grid, 2, target, gp.memory);
  const evidence = evidenceOf(data, inputs, gp.lengthscales);
  return boundOf(inputs, gp, covarianceOf(gp.factor, inputs.size), evidence, variational);
}

/** Equations 5 and 9 as they are printed, with one dense K_ZZ. */
function byDefinition(gp, target) {
  const inputs = [0, 1].flatMap((cause) => range(cause === target ? gp.memory : 1).map((q) => ({ cause, q })));
  const points = inputs.flatMap((input) => range(3).map((i) => ({ ...input, input, i, lag: i * grid.spacing })));
  const kernel = (cause, a, b) => gp.variances[cause] * Math.exp(-0.5 * ((a - b) / gp.lengthscales[cause]) ** 2);
  const noise = (cause) => gp.noise + JITTER * gp.variances[cause];
  const gram = points.flatMap((a) =>
    points.map((b) => (a.input === b.input ? kernel(a.cause, a.lag, b.lag) + (a === b ? noise(a.cause) : 0) : 0)),
  );
  const root = choleskyFactor(Float64Array.from(gram), points.length);
  const offsets = points.map(({ cause, i }) => gp.values[cause][i] - gp.mean);
  const columns = points.map((_, j) => points.map((_, i) => (i >= j ? gp.factor[rowStart(i) + j] : 0)));
  const lagOf = ({ times, marks }, t, { cause, q }) =>
    t - times.filter((s, i) => s < t && marks[i] === cause).at(-1 - q);
  const kernelAt = (sequence, t) => points.map((z) => kernel(z.cause, lagOf(sequence, t, z), z.lag) || 0);
  const moments = (sequence, t) => {
    const k = kernelAt(sequence, t);
    const solved = solveUpper(root, solveLower(root, k));
    const prior = sum(inputs.map((input) => (lagOf(sequence, t, input) > 0 ? gp.variances[input.cause] : 0)));
    const spread = sum(columns.map((column) => dot(column, solved) ** 2));
    return [gp.mean + dot(solved, offsets), prior + gp.noise - dot(k, solved) + spread];
  };
  const rate = (sequence, t) => {
    const [mean, variance] = moments(sequence, t);
    return mean * mean + variance;
  };
  return { points, root, offsets, columns, kernelAt, moments, rate };
}

const overData = (f) =>
  sum(
    DATA.map((s) => {
      const breaks = [s.given ? s.times[s.given - 1] : s.start, ...s.times.slice(s.given), s.end];
      return integrate((t) => f(s, t), breaks, 1e-12);
    }),
  );
const overEvents = (target, f) =>
  sum(DATA.flatMap((s) => s.times.map((t, i) => (i >= (s.given ?? 0) && s.marks[i] === target ? f(s, t) : 0))));
// Both sides are float64, and the quadrature is split at each event.
const EXACT = { rtol: 1e-9, atol: 1e-9 };

test("ψ and Ψ in the fast form equal quadrature, and Ψ is symmetric and positive definite", () => {
  const gp = { ...someGp(0), variances: [1, 1] };
  const { kernelAt } = byDefinition(gp, 0);
  const { single, pairs } = evidenceOf(DATA, inputsOf(grid, 2, 0, 2), gp.lengthscales);
  const product = (i, j) => (s, t) => {
    const k = kernelAt(s, t);
    return k[i] * (k[j] ?? 1);
  };
  expectClose(
    single.values,
    range(9).map((i) => overData(product(i))),
    EXACT,
  );
  for (const i of range(9))
    for (const j of range(i + 1)) {
      const exact = overData(product(i, j));
      expectClose([pairs.values[9 * i + j], pairs.values[9 * j + i]], [exact, exact], EXACT);
    }
  expect(() => choleskyFactor(pairs.values, 9)).not.toThrow();
});

test("the bound and the likelihood equal their definitions, and Jensen's inequality orders them", () => {
  const totals = [0, 1].map((target) => {
    const { moments, rate } = byDefinition(someGp(target), target);
    const area = overData(rate);
    const bound = boundFor(someGp(target), target).value;
    expectClose(bound, overEvents(target, (s, t) => expectedLogSquare(...moments(s, t))) - area, EXACT);
    return { bound, exact: overEvents(target, (s, t) => Math.log(rate(s, t))) - area };
  });
  const found = totalLogLikelihood(gpRegressive({ grid, intensities: [someGp(0), someGp(1)] }), DATA);
  expectClose(found, totals[0].exact + totals[1].exact, EXACT);
  expect(totals[0].bound + totals[1].bound).toBeLessThan(found);
});

test("the KL term is that of two Gaussians", () => {
  const { root, offsets, columns } = byDefinition(someGp(0), 0);
  const squares = sum([offsets, ...columns].map((v) => sum(solveLower(root, v).map((x) => x * x))));
  const exact = (squares - 9) / 2 + logDeterminantLower(root, 9) - sum(columns.map((c, i) => Math.log(Math.abs(c[i]))));
  expectClose(boundFor(someGp(0), 0).value - boundFor(someGp(0), 0, true).value, exact, EXACT);
});

test("at the prior the KL term is 0, and λ is μ² + σ² + the γ of each input that exists, however old", () => {
  const priors = [0, 1].map((target) => {
    const { root } = byDefinition(someGp(target), target);
    const factor = range(9).flatMap((i) => range(i + 1).map((j) => root[9 * i + j]));
    return { ...someGp(target), factor, values: [0, 1].map(() => [0.8, 0.8, 0.8]) };
  });
  expectClose(boundFor(priors[0], 0, true).divergence, 0, EXACT);
  const rates = intensityAt(gpRegressive({ grid, intensities: priors }), DATA[0], [0.4, 0.45, 1, 10.9]);
  const gammas = [0, 2 * 0.4, 2 * 0.55, 3 * 0.55];
  expectClose(
    rates,
    gammas.map((gamma) => 2 * (0.64 + 0.02) + gamma),
    EXACT,
  );
});

test("with one input, no noise and S = 0, f at a conditional point is its value", () => {
  const gp = { ...someGp(0), memory: 1, noise: 1e-16, lengthscales: [0.5], variances: [1], values: [[0.2, 1.5, -0.7]] };
  const model = gpRegressive({ grid, intensities: [{ ...gp, factor: range(6).fill(0) }] });
  // The jitter is all that is left.
  expectClose(influenceCurve(model, [0, 0.7, 1.4]).after, [0.04, 2.25, 0.49], { atol: 10 * JITTER });
});

test("shifting time, reordering sequences, splitting a stretch and a memory that is never filled change nothing", () => {
  const gp = someGp(0, 4);
  const { value } = boundFor(gp, 0);
  const shifted = DATA.map((s) => ({ ...s, times: s.times.map((t) => t + 99), start: s.start + 99, end: s.end + 99 }));
  expectClose(boundFor(gp, 0, false, shifted.toReversed()).value, value, EXACT);
  // The inputs of mark 1 come last, so more of them only add rows to L.
  const longer = someGp(1, 7);
  const shorter = { ...longer, memory: 3, factor: longer.factor.slice(0, rowStart(12)) };
  expectClose(boundFor(longer, 1).value, boundFor(shorter, 1).value, EXACT);
  const [short, long] = [shorter, longer].map((second) => gpRegressive({ grid, intensities: [gp, second] }));
  expectClose(totalLogLikelihood(long, DATA), totalLogLikelihood(short, DATA), EXACT);
  // An event of a mark that has no effect only splits the stretch in which it falls.
  const own = someGp(0, 1);
  const factor = own.factor.map((entry, at) => (at < 6 ? entry : 0));
  const deaf = { ...own, factor, variances: [0.4, 1e-30], values: [own.values[0], [0.8, 0.8, 0.8]] };
  const [whole, split] = [
    { times: [1], marks: [0], start: 0, end: 4 },
    { times: [1, 1.6], marks: [0, 1], start: 0, end: 4 },
  ].map((s) => boundFor(deaf, 0, false, [s]).value);
  expectClose(split, whole, EXACT);
});

test.each([false, true])("gradients match finite differences (variational: %s)", (variational) => {
  const gp = someGp(0);
  const numeric = (build, at) => {
    const gradient = new Float64Array(at.length);
    withNumericGradient((x) => boundFor({ ...gp, ...build([...x]) }, 0, variational).value, 1e-6)(
      Float64Array.from(at),
      gradient,
    );
    return gradient;
  };
  const points = (x) => ({ values: [x.slice(0, 3), x.slice(3, 6)], factor: x.slice(6) });
  const kernel = (logs) => {
    const x = logs.map(Math.exp);
    return { mean: x[0], noise: x[1], lengthscales: x.slice(2, 4), variances: x.slice(4) };
  };
  const bound = boundFor(gp, 0, variational);
  // Differences at this step carry about 1e-8 of rounding.
  const close = { rtol: 1e-6, atol: 1e-6 };
  expectClose(bound.byPoints(), numeric(points, [...gp.values.flat(), ...gp.factor]), close);
  expectClose(bound.byKernel(), numeric(kernel, [0.8, 0.02, 0.3, 0.8, 0.4, 0.15].map(Math.log)), close);
});

test.each([0.05, 0.4, 2.8])("the ceiling holds from any wait on, at a length scale of %s", (lengthscale) => {
  const intensities = [0, 1].map((target) => ({ ...someGp(target), noise: 1e-12, lengthscales: [lengthscale, 0.5] }));
  const state = gpRegressive({ grid, intensities }).begin(0);
  for (const mark of [0, 1, 0]) state.advance(0.23, mark);
  let highest = 0;
  for (const wait of linspace(8, 0, 1500)) {
    highest = Math.max(highest, Math.exp(state.logIntensity(wait)));
    if (highest > state.ceiling(wait).rate * (1 + 1e-9)) expect.fail(`λ reaches ${highest} after ${wait}`);
  }
  expect(state.ceiling(1e3).until).toBe(Infinity);
});

test("a fit recovers a lull followed by a rush", () => {
  const truth = delayedProcess("renewal");
  const model = fitGpRegressive(simulate(random(1), truth, { until: 100, paths: 400 }), {
    grid: { spacing: 5, points: 4 },
  });
  const lags = [2, 5, 10, 15, 30];
  // From 3,000 events, with a true range of 0 to 0.2.
  expectClose(influenceCurve(model, lags).after, influenceCurve(truth, lags).after, { atol: 0.025 });
});

test("of two starts, the one with the higher bound is kept", () => {
  const [published, flat, both] = ["published", "flat", "both"].map((start) =>
    fitGpRegressive(DATA, { grid, rounds: 1, start }).settings.intensities.map((gp, mark) => boundFor(gp, mark).value),
  );
  expect(flat).not.toEqual(published);
  expect(both).toEqual([0, 1].map((mark) => Math.max(published[mark], flat[mark])));
});

test("bad settings are named", () => {
  expect(() => fitGpRegressive(DATA, { start: "flta" })).toThrow(/flta.*flat/);
  expect(() => fitGpRegressive(DATA, { memory: 0 })).toThrow(/memory must be a whole number/);
  expect(() => fitGpRegressive(DATA, { grid: [0, 5, 10] })).toThrow(/\{ spacing, points \}/);
  expect(() => fitGpRegressive(DATA, { memory: 900 })).toThrow(/7,208 conditional points/);
  const broken = { ...someGp(1), values: [[1, 1, 1], [1]] };
  expect(() => gpRegressive({ grid, intensities: [someGp(0), broken] })).toThrow(
    "intensities[1].values[1] must be a list of 3",
  );
});

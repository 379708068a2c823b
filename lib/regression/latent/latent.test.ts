import { describe, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { integrate, normalLogDensity, random, range, sum } from "../../math";
import { dot } from "../../math/arrays";
import { choleskyFactor, solveLower } from "../../math/linear-algebra";
import { covariance, matern12, matern32, matern52 } from "../kernels";
import { jointLogDensity } from "../models/gaussian-process";
import { posteriorOf } from "./model";
import { place, pointsOf } from "./points";

const INPUT = { centre: 0, spread: 1, low: 0, high: 5, step: 0.25 };
const OUTPUT = { support: "real", likelihood: "normal", link: "identity", centre: 0, spread: 1 };
const DESIGN = { inputs: [INPUT], output: OUTPUT, intercept: true, slopes: [0], levels: [], wide: 2, noiseTerms: [] };
const logs = (values) => Object.fromEntries(Object.entries(values).map(([name, value]) => [name, Math.log(value)]));

/** The GP's posterior at one place, and its evidence, from the whole covariance matrix. */
function byMatrix(between, noise, x, y, at) {
  const matrix = Float64Array.from(x.flatMap((a, i) => x.map((b, j) => between(a, b) + (i === j ? noise : 0))));
  const factor = choleskyFactor(matrix, x.length);
  const reach = solveLower(
    factor,
    x.map((a) => between(a, at)),
  );
  return {
    moments: [dot(reach, solveLower(factor, y)), between(at, at) - dot(reach, reach)],
    evidence: jointLogDensity(factor, y),
  };
}

function beliefsAt(posterior, { design, hyper }, x) {
  const targets = place(design, pointsOf({ x }, design.inputs.length));
  const { means, variances } = posterior.beliefs(hyper, targets);
  return x.map((_, row) => [means, variances].map((values) => values[targets.order.indexOf(row)]));
}

// Random walks start a step before 0.
const walk = (s, t) => 0.49 * (Math.min(s, t) + 0.25);
const ordered = (kernel) => (s, t) => kernel(Math.min(s, t) + 0.25, Math.max(s, t) + 0.25);
const stationary = (make) => (s, t) => covariance(make({ lengthscale: 0.8, scale: 1.3 }))([s], [t]);
const integrated = ordered((s, t) => (s * s * (3 * t - s)) / 6);
const damped = ordered(
  (s, t) => 1.2 * s + 0.36 * (Math.exp(-s / 0.6) + Math.exp(-t / 0.6) - Math.exp((s - t) / 0.6) - 1),
);

describe.each([
  ["level", walk],
  ["ar", (s, t) => walk(s, t) + 1.69 * Math.exp(-Math.abs(s - t) / 0.6)],
  ["trend", (s, t) => walk(s, t) + 2.25 * integrated(s, t)],
  ["damped", (s, t) => walk(s, t) + 2.25 * damped(s, t)],
  ["matern12", stationary(matern12)],
  ["matern32", stationary(matern32)],
  ["matern52", stationary(matern52)],
])("the Kalman filter of %s, with a line and a season that drifts", (dynamics, core) => {
  const rng = random(0);
  const x = [0, 0.3, 0.3, 0.6, 0.9, 1.7, 2, 3.1, 3.15, 5];
  const y = x.map(() => rng.normal());
  const hyper = logs({
    level: 0.7,
    slope: 1.5,
    scale: 1.3,
    time: 0.6,
    length: 0.8,
    drift: 0.5,
    driftTime: 3,
    noise: 0.3,
  });
  const process = { kind: "series", input: 0, dynamics, seasons: [{ period: 2, harmonics: [1, 2] }], drifting: 0 };
  const settings = { design: { ...DESIGN, process }, hyper };
  const season = (lag) =>
    sum([1, 2].map((k) => (9 + (0.25 / k / k) * Math.exp(-Math.abs(lag) / 3)) * Math.cos(Math.PI * k * lag)));
  const between = (s, t) => core(s, t) + 4 + 4 * s * t + season(s - t);
  const exact = (at, kept = () => true) => byMatrix(between, 0.09 + 1e-8, x.filter(kept), y.filter(kept), at);

  test("is the exact GP: in gaps, in forecasts, in its evidence, and for each row that is left out", () => {
    const posterior = posteriorOf(settings, pointsOf({ x, y }, 1));
    const asked = [7, 0.1, 2, 4];
    const { means, variances } = posterior.beliefs(hyper, "left out");
    expectClose(
      [
        beliefsAt(posterior, settings, asked),
        x.map((_, i) => [means[i], variances[i]]),
        posterior.logLikelihood(hyper, false),
      ],
      [asked.map((at) => exact(at).moments), x.map((at, i) => exact(at, (_, j) => j !== i).moments), exact(0).evidence],
      { atol: 1e-7 },
    );
  });
});

test.each([
  [400, 1e-6],
  [0, 0.03],
])("a GP of two inputs that is exact up to %d rows is within %d of the matrix's", (mostExact, atol) => {
  const rng = random(1);
  const x = range(300).map(() => [rng.uniform(0, 5), rng.uniform(0, 5)]);
  const y = x.map(([a, b]) => rng.normal(Math.sin(a) * b, 0.2));
  const process = { kind: "kernel", shape: "matern52", terms: [{ inputs: [0, 1], ard: true }], groups: [], mostExact };
  const hyper = logs({ noise: 0.2, scale0: 1.5, "length0.0": 1, "length0.1": 2 });
  const settings = { design: { ...DESIGN, inputs: [INPUT, INPUT], slopes: [], process }, hyper };
  const kernel = covariance(matern52({ lengthscale: [1, 2], scale: 1.5 }));
  const { moments, evidence } = byMatrix((a, b) => 4 + kernel(a, b), 0.04 + 1e-8, x, y, [2, 3]);
  const posterior = posteriorOf(settings, pointsOf({ x, y }, 2));
  expectClose(beliefsAt(posterior, settings, [[2, 3]])[0], moments, { atol });
  // The evidence is always Vecchia's here, which loses a little at each row.
  expectClose(posterior.logLikelihood(hyper, false) / 300, evidence / 300, { atol: 0.05 });
});

test.each([
  ["bernoulli", "binary", [1, 1, 0, 1, 1, 1, 1, 0], (f, y) => 1 / (1 + Math.exp(y ? -f : f))],
  ["poisson", "count", [0, 1, 0, 2, 1, 0, 0, 1], (f, y) => Math.exp(y * f - Math.exp(f)) / (y || 1)],
])("expectation propagation gives the posterior and the evidence of a %s rate", (likelihood, support, y, chance) => {
  const settings = { design: { ...DESIGN, slopes: [], output: { ...OUTPUT, likelihood, support } }, hyper: {} };
  const joint = (f) => y.reduce((total, value) => total * chance(f, value), Math.exp(normalLogDensity(f, 0, 2)));
  const [mass, first, second] = range(3).map(
    (power) => integrate((f) => 1e4 * f ** power * joint(f), [-8, -1, 0, 1, 10]) / 1e4,
  );
  const posterior = posteriorOf(settings, pointsOf({ x: y, y }, 1));
  expectClose(
    [beliefsAt(posterior, settings, [0])[0], posterior.logLikelihood({}, false)],
    [[first / mass, second / mass - (first / mass) ** 2], Math.log(mass)],
    { atol: 0.04 },
  );
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { expectClose } from "../../test/support/close";
import { dataTest } from "../../test/support/data";
import { readDataFile } from "../io";
import { readNpz } from "../io/formats/numpy";
import { integrate, mean, random, range, standardDeviation, sum } from "../math";
import { withNumericGradient } from "../math/optimise";
import {
  benchmarkProcess,
  branchingRatio,
  checkFit,
  countScored,
  earthquakes,
  eventSequence,
  fitHawkes,
  fitPoisson,
  fitRenewal,
  fitSelfCorrecting,
  forecast,
  gapsOf,
  hawkes,
  intensityAt,
  loadEvents,
  poisson,
  renewal,
  scoresPerEvent,
  selfCorrecting,
  simulate,
  spreadTies,
  superpose,
  totalLogLikelihood,
  waitDistribution,
} from ".";
import { hawkesObjective } from "./models/hawkes-likelihood";
import { withIndependentMarks } from "./models/independent-marks";

test("the Hawkes recursion gives Σ log λ − ∫ λ, with marks and two exponentials", () => {
  const baseline = [0.4, 0.1];
  const branching = [
    [
      [0.2, 0.5],
      [0, 0.1],
    ],
    [
      [0.1, 0],
      [0.3, 0.2],
    ],
  ];
  const decay = [2, 15];
  const [times, marks] = [
    [0.3, 0.35, 1.9, 2],
    [1, 0, 0, 1],
  ];
  const rate = (t, m) =>
    baseline[m] +
    sum(
      times.flatMap((s, i) =>
        decay.map((b, k) => (s < t ? branching[k][m][marks[i]] * b * Math.exp(-b * (t - s)) : 0)),
      ),
    );
  const total = (t) => rate(t, 0) + rate(t, 1);
  const model = hawkes({ baseline, branching, decay });
  const sequence = { times, marks, start: 0, end: 5 };
  // Both sides are float64, and the quadrature is split at each jump of λ.
  expectClose(
    totalLogLikelihood(model, sequence),
    sum(times.map((t, i) => Math.log(rate(t, marks[i])))) - integrate(total, [0, ...times, 5]),
    { rtol: 1e-9 },
  );
  expectClose(intensityAt(model, sequence, [0.1, 0.35, 4]), [0.1, 0.35, 4].map(total), { rtol: 1e-12 });
});

test("the objective of a Hawkes fit is the likelihood, and its gradient is right", () => {
  const data = [{ waits: Float64Array.of(0.3, 0.05, 1.5, 0.1, 3), marks: Int32Array.of(1, 0, 0, 1), given: 2 }];
  const objective = hawkesObjective(data, 2, 2, 0.01, 0.2);
  const rng = random(0);
  const x = Float64Array.from(range(12), () => rng.normal(-0.5, 0.6));
  const [exact, numeric] = [new Float64Array(12), new Float64Array(12)];
  const value = objective(x, exact);
  withNumericGradient((at) => objective(at, new Float64Array(12)))(x, numeric);
  expectClose(exact, numeric, { atol: 1e-8 });
  const p = Array.from(x, Math.exp);
  const model = hawkes({
    baseline: [p[0] + 0.01, p[1] + 0.01],
    branching: [2, 6].map((i) => [p.slice(i, i + 2), p.slice(i + 2, i + 4)]),
    decay: p.slice(10).map((decay) => decay + 0.2),
  });
  expectClose(
    -2 * value,
    totalLogLikelihood(model, { times: [0.3, 0.35, 1.85, 1.95], marks: [1, 0, 0, 1], start: 0, end: 4.95, given: 2 }),
    { rtol: 1e-10 },
  );
});

test("on many events, with a rare mark and a missing link, a Hawkes fit still ends at the maximum", () => {
  const truth = hawkes({
    baseline: [1, 2e-4],
    branching: [
      [0.5, 0.3],
      [0, 0.2],
    ],
    decay: 3,
  });
  const data = simulate(random(2), truth, { events: 110_000 });
  const { baseline, branching, decay } = fitHawkes(data).settings;
  const loss = (logs) => {
    const p = Array.from(logs, Math.exp);
    return -totalLogLikelihood(
      hawkes({ baseline: p.slice(0, 2), branching: [p.slice(2, 4), p.slice(4, 6)], decay: p[6] }),
      data,
    );
  };
  const found = Float64Array.from([...baseline, ...branching.flat(), decay], Math.log);
  // No move of 1% or 30% in any number gains a twentieth of a nat.
  const moved = range(7).flatMap((j) => [-0.3, -0.01, 0.01, 0.3].map((step) => loss(found.with(j, found[j] + step))));
  expect(Math.min(...moved)).toBeGreaterThan(loss(found) - 0.05);
});

// With 30,000 events, each estimate's error is a few percent.
test.each([
  ["poisson", poisson({ rate: [2, 0.5] }), fitPoisson],
  ["gamma renewal", renewal({ family: "gamma", shape: 3, scale: 40 }), fitRenewal],
  ["weibull renewal", renewal({ family: "weibull", shape: 0.6, scale: 2 }), fitRenewal],
  ["log-normal renewal", renewal({ family: "log-normal", shape: 1.5, scale: 0.1 }), fitRenewal],
  ["hawkes", hawkes({ baseline: 0.002, branching: 0.7, decay: 0.5 }), fitHawkes],
  [
    "two-marked hawkes",
    hawkes({
      baseline: [0.5, 0.3],
      branching: [
        [0.3, 0.5],
        [0.2, 0.25],
      ],
      decay: 4,
    }),
    fitHawkes,
  ],
  ["hawkes with two exponentials", benchmarkProcess("hawkes2"), (data) => fitHawkes(data, { exponentials: 2 })],
  ["self-correcting", selfCorrecting({ baseline: 2, growth: 1.5, drop: 0.5 }), fitSelfCorrecting],
])("a fit recovers a %s process", (_, truth, fit) => {
  const data = simulate(random(1), truth, { events: 1000, paths: 30 });
  const fitted = fit(data);
  for (const [name, value] of Object.entries(truth.settings)) {
    if (typeof value === "string") expect(fitted.settings[name]).toBe(value);
    else expectClose(fitted.settings[name], value, { rtol: 0.1 });
  }
  expect(totalLogLikelihood(fitted, data)).toBeGreaterThan(totalLogLikelihood(truth, data));
});

test.each([3000, 110_000])("with a fixed decay, no change to the rest of a fit to %d events gains", (events) => {
  const data = simulate(random(3), hawkes({ baseline: 0.5, branching: 0.5, decay: 4 }), { events });
  const { baseline, branching, decay } = fitHawkes(data, { decay: 1.5 }).settings;
  const at = (a, b) => totalLogLikelihood(hawkes({ baseline: baseline * a, branching: branching * b, decay }), data);
  expect(decay).toBe(1.5);
  expect(Math.max(...[0.99, 1.01].flatMap((by) => [at(by, 1), at(1, by), at(by, 1 / by)]))).toBeLessThan(at(1, 1));
  expect(() => fitHawkes(data, { decay: [1, 2], exponentials: 3 })).toThrow("2 values for 3 exponentials");
});

test("a Hawkes forecast has the closed-form mean, and a Poisson forecast the Poisson interval", () => {
  const [mu, alpha, beta, horizon] = [0.5, 0.6, 2, 3];
  const history = { times: [9, 9.5, 9.8], start: 0, end: 10 };
  const now = mu + sum(history.times.map((t) => alpha * beta * Math.exp(-beta * (10 - t))));
  const [steady, pace] = [mu / (1 - alpha), beta * (1 - alpha)];
  const expected = steady * horizon + ((now - steady) * -Math.expm1(-pace * horizon)) / pace;
  const { count } = forecast(random(2), hawkes({ baseline: mu, branching: alpha, decay: beta }), history, {
    horizon,
    paths: 40_000,
  });
  expectClose(count.mean, expected, { atol: 0.08 }); // three standard errors
  expect(forecast(random(3), poisson({ rate: 2 }), history, { horizon: 5, paths: 40_000 }).count).toMatchObject({
    lower: 4,
    upper: 17,
  });
});

test("a trend does not send a Hawkes fit to infinite branching", () => {
  // The rate rises from 1 to 3 over the window.
  const times = simulate(random(6), poisson({ rate: 1 }), { until: 800 })[0].times.map(
    (s) => 200 * (Math.sqrt(1 + s / 100) - 1),
  );
  expect(fitHawkes([{ times, start: 0, end: 400 }]).settings.branching).toBeLessThan(1.5);
});

test("the renewal benchmark has gaps of mean 1 and sd 6", () => {
  const logs = gapsOf(simulate(random(4), benchmarkProcess("renewal"), { events: 100_000 })[0]).map(Math.log);
  const variance = standardDeviation(logs) ** 2;
  expectClose([Math.exp(mean(logs) + variance / 2), Math.sqrt(Math.expm1(variance))], [1, 6], { rtol: 0.03 });
});

test("two merged processes have F = F₁ + F₂ − F₁F₂", () => {
  const history = eventSequence([0, 0.4, 0.5]);
  const outlooks = ["hawkes2", "renewal"].map((name) => benchmarkProcess(name).outlooks(history, [3])[0]);
  const waits = [0.01, 0.3, 2];
  const [first, second] = outlooks.map((outlook) => waitDistribution(outlook).cdf(waits));
  expectClose(
    waitDistribution(superpose(outlooks)).cdf(waits),
    first.map((f, i) => f + second[i] - f * second[i]),
    { rtol: 1e-12 },
  );
});

test("the check of fit rejects a Poisson model of clustered events", () => {
  const data = simulate(random(5), benchmarkProcess("hawkes2"), { events: 2000 });
  expect(checkFit(fitPoisson(data), data).pValue).toBeLessThan(1e-10);
});

test("the branching ratio is the spectral radius, for a ring too", () => {
  expectClose(
    branchingRatio({
      baseline: [1, 1],
      branching: [
        [0, 0.9],
        [0.4, 0],
      ],
      decay: 1,
    }),
    0.6,
    { atol: 1e-9 },
  );
});

test("spreading ties keeps every event near its time, in its window, and with its mark", () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: 0, max: 9 }), { minLength: 1 }), (rounded) => {
      const times = rounded.toSorted();
      const spread = spreadTies(random(0), { times, marks: times, start: 0, end: 9 }, 1);
      expect(Array.from(eventSequence(spread.times, { start: 0, end: 9 }).times, Math.round)).toEqual(
        Array.from(spread.marks),
      );
    }),
    { seed: 1 },
  );
});

test.each([
  [() => eventSequence([1, 3, 2], { end: 5 }), /times\[2\] is 2.*sort/],
  [() => eventSequence([1, 1]), /spreadTies/],
  [() => eventSequence([1, Number.NaN, 3]), /times\[1\] is NaN/],
  [() => eventSequence([1, 7], { start: 0, end: 5 }), /outside the window/],
  [
    () => totalLogLikelihood(poisson({ rate: [1, 1] }), { times: [1], marks: [2], start: 0, end: 2 }),
    /marks\[0\] is 2/,
  ],
  [() => hawkes({ baseline: [1, 1], branching: 0.5, decay: 1 }), /2 by 2/],
  [() => fitHawkes([{ times: [], start: 0, end: 1 }]), /at least one/],
  [
    () => simulate(random(0), hawkes({ baseline: 1, branching: 2, decay: 1 }), { until: 100, limit: 1000 }),
    /exploding/,
  ],
  [() => simulate(random(0), poisson({ rate: 1 }), {}), /until or events/],
])("bad input is refused with its cause (%#)", (act, message) => {
  expect(act).toThrow(message);
});

test("the earthquakes need no download", () => {
  expect(earthquakes().times).toHaveLength(1707);
});

dataTest("the true models score the authors' simulations as they should", async () => {
  const expected = {
    poisson: 0.99509,
    renewal: 0.26027,
    "self-correcting": 0.75706,
    hawkes1: 0.49791,
    hawkes2: 0.01269,
  };
  for (const [name, nll] of Object.entries(expected)) {
    const { values } = readNpz(await readDataFile("tpp-synthetic", `${name.replace("-", "_")}.npz`), "arrival_times");
    const sequences = range(64).map((i) =>
      eventSequence(values.slice(1024 * i, 1024 * (i + 1)), { start: 0, given: 1 }),
    );
    expectClose(scoresPerEvent(benchmarkProcess(name), sequences).timeNll, nll, { atol: 1e-5 });
  }
});

dataTest("the real sets have their known sizes, and their known fits without history", async () => {
  const expected = {
    wikipedia: [1000, 157_471, 8.682, 10.413],
    yelp: [300, 215_146, 13.464, 13.555],
    mooc: [2537, 109_352, 6.434, 10.325],
    stackoverflow: [4468, 327_487, 14.73, 14.61],
  };
  for (const [name, [count, events, ...nlls]] of Object.entries(expected)) {
    const data = await loadEvents(name);
    expect([data.length, countScored(data) + count]).toEqual([count, events]);
    const models = [fitRenewal(data, { family: "log-normal", marks: 1 }), fitPoisson(data, { marks: 1 })];
    expectClose(
      models.map((model) => scoresPerEvent(model, data).timeNll),
      nlls,
      { atol: 6e-3 },
    );
  }
});

test("the true model passes its check on many short windows, each of which hides its last gap", () => {
  const truth = poisson({ rate: 1 });
  const pValues = range(100).map(
    (seed) => checkFit(truth, simulate(random(seed), truth, { until: 2, paths: 200 })).pValue,
  );
  // They are uniform, so their mean has an sd of 0.03.
  expectClose(sum(pValues) / 100, 0.5, { atol: 0.1 });
});

test("a constant rate with independent marks is a Poisson process for each mark", () => {
  const [whole, joined] = [poisson({ rate: [0.5, 1.5] }), withIndependentMarks(poisson({ rate: 2 }), [1, 3])];
  const data = simulate(random(3), joined, { until: 2000 }).map((sequence) => ({ ...sequence, given: 2 }));
  expectClose(totalLogLikelihood(joined, data), totalLogLikelihood(whole, data), { rtol: 1e-10 });
  // Four standard errors of 4,000 draws.
  expectClose(mean(data[0].marks), 0.75, { atol: 0.028 });
});

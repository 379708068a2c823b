import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { dataTest } from "../../../test/support/data";
import { scratch } from "../../../test/support/folders";
import { expectModelGradient } from "../../../test/support/model-gradient";
import { withCompileMode } from "../../engine";
import { hawkes, totalLogLikelihood } from "../../events";
import { estimate, mean, random, range, sum } from "../../math";
import { dot } from "../../math/arrays";
import { compileModel, namedParameters, saveModel } from "../../nn";
import { loadModel } from "../../runs/load-model";
import {
  box,
  deepKernel,
  expectedNext,
  fitSpatialHawkes,
  inWindows,
  kernelBenchmark,
  loadRecord,
  meanRelativeError,
  simulateHawkes,
  spaceTimeScores,
  spatialHawkes,
  sphere,
  withPlaces,
} from "..";
import { nodesOf } from "../window";
import { historyOf } from "./process";

const PLANE = box([0, 4], [1, 3]);
// Two events share a time, one is near a corner, and one is near the end.
const EVENTS = {
  times: [0.3, 0.9, 0.9, 1.4, 4.1, 5.9],
  places: [
    [1, 2],
    [1.3, 2.2],
    [1.1, 1.7],
    [3.95, 2.9],
    [2, 2],
    [2.2, 1.6],
  ],
  marks: [0, 2, 1, 1, 0, 2],
  end: 6,
};
const OTHER = {
  times: range(20).map((i) => i / 4),
  places: range(20).map((i) => [i / 5, 2]),
  marks: range(20).map((i) => i % 3),
  end: 5,
};
const cut = (sequence, sides) => ({ ...sequence, places: sequence.places.map((place) => place.slice(0, sides)) });

function deep(options) {
  const model = deepKernel(random(0), {
    horizon: 6,
    reach: 2,
    radius: 1,
    width: 4,
    baseline: 0.3,
    offsetPoints: 6000,
    ...options,
  });
  const rng = random(1);
  for (const [name, p] of namedParameters(model))
    if (p.trainable) p.values = p.values.map((v) => (/mixing/.test(name) ? v + 3 : v + rng.normal(0, 0.25)));
  return model;
}

const MODELS = {
  "a kernel in time": deep({ timeRank: 2 }),
  "a table that crowds towards lag 0": deep({ timeRank: 2, lagPower: 2, lagPoints: 6 }),
  "a kernel on a line": deep({ region: box([0, 4]), spaceRank: 2 }),
  "a kernel in the plane, with marks": deep({ region: PLANE, timeRank: 2, spaceRank: 3, marks: 3 }),
  "marks that are vectors": deep({
    region: PLANE,
    marks: [
      [0, 1],
      [1, 1],
      [1, 0],
    ],
  }),
  softplus: deep({ region: PLANE, positivity: "softplus", marks: 3 }),
  spectral: deep({ region: PLANE, kernel: "spectral", marks: 3 }),
  "exponential and Gaussian": spatialHawkes({
    region: PLANE,
    baseline: 1,
    branching: 0.6,
    decay: 1.5,
    reach: 6,
    spread: 0.4,
    shares: [0.5, 0.3, 0.2],
  }),
};

describe.each(Object.entries(MODELS))("%s", (_, model) => {
  const [events, other] = [EVENTS, OTHER].map((sequence) => cut(sequence, model.region.sides.length));
  const [rates] = model.rates([events]);
  const close = { rtol: 1e-4, atol: 1e-6 }; // float32

  test("the sum over near pairs is that over all events, and neither padding nor the future changes it", () => {
    const grid = model.onGrid(events, events.times, events.places);
    expectClose(
      rates,
      range(6).map((i) => grid[7 * i * model.marks + (model.marks > 1 ? events.marks[i] : 0)]),
      close,
    );
    expectClose(model.rates([other, events])[1], rates, close);
    expectClose(model.rates([historyOf(events, 3)]), rates.slice(0, 3), close);
    expect(new Set(rates).size).toBeGreaterThan(2);
  });

  test.runIf(model.expected)("its integral is that of λ by quadrature", () => {
    const times = range(600).map((i) => (i + 0.5) / 100);
    const { points, weights } = nodesOf(model.region, model.region.sides.length === 1 ? 40 : 4);
    const grid = model.onGrid(events, times, points);
    const total =
      grid.reduce((all, rate, at) => all + rate * weights[Math.floor(at / model.marks) % weights.length], 0) / 100;
    const quiet = model.expected([{ times: [], places: [], marks: [], end: 6 }])[0];
    // The kernel is cut off at its radius, which both grids meet to about a cell.
    expectClose(model.expected([other, events])[1] - quiet, total - quiet, { rtol: 0.01 });
  });

  test("saved and reloaded, it is the same", () => {
    const path = join(scratch(), "model.safetensors");
    saveModel(model, path);
    expect(loadModel(path).rates([events])).toEqual([rates]);
  });

  test.runIf(model.loss)("the likelihood's gradient matches finite differences", () => {
    const batch = model.batches([events, other], { grid: [4, 2] }).at(random(0), 0);
    // The barrier's bound takes no gradient by design.
    expectModelGradient(model, model.loss, { ...batch, pressure: { shape: [1], values: Float64Array.of(0) } });
  });
});

test("a negative λ lowers the paper's loss, and the bounded loss integrates max(λ, 0)", () => {
  const losses = [false, true].map((bounded) => {
    const bases = {
      past: { parts: {}, apply: (x) => x.mul(0).add(1) },
      lag: { parts: {}, apply: (x) => x.mul(0).sub(1) },
    };
    const model = deepKernel(random(0), { horizon: 6, reach: 2, baseline: 0.3, bounded }, bases);
    namedParameters(model)
      .get("kernel.mixing")
      .values.fill(Math.log(Math.expm1(2)));
    const batch = model.batches([{ times: [1], end: 6 }], { grid: [600, 1] }).at(random(0), 0);
    const loss = compileModel(model, model.loss, { xla: false });
    return loss({ ...batch, pressure: { shape: [1], values: Float64Array.of(0) } }).values[0];
  });
  // λ is 0.3, but −0.7 from time 1 to 3. The logarithm is of λ per reach, and the grid is right to one cell.
  expectClose(losses, [0.3 * 4 - 0.7 * 2 - Math.log(0.6), 0.3 * 4 - Math.log(0.6)], { atol: 0.01 });
});

test("as its grid moves, the integral of a coarse table is right on average", () => {
  const [coarse, fine] = [12, 6000].map((offsetPoints) => deep({ region: box([-4, 8], [-3, 7]), offsetPoints }));
  for (const [name, p] of namedParameters(coarse)) p.values = namedParameters(fine).get(name).values;
  const [rough, exact] = [coarse, fine].map((model) => {
    const [loss, { at }] = [compileModel(model, model.loss, { xla: false }), model.batches([EVENTS], { grid: [1, 1] })];
    const [rng, pressure] = [random(0), { shape: [1], values: Float64Array.of(0) }];
    const still = at(rng, 0);
    return range(model === fine ? 2 : 400).map(() => loss({ ...still, shift: at(rng, 0).shift, pressure }).values[0]);
  });
  const { value, standardError } = estimate(rough);
  expect(standardError).toBeGreaterThan(0);
  expectClose(value, mean(exact), { atol: 3 * standardError });
});

test("with no kernel the score is a Poisson process's, and the next event is as far off as its rate says", () => {
  const model = deep({ region: PLANE });
  namedParameters(model).get("kernel.mixing").values.fill(-60);
  const { logLikelihood, ownLogLikelihood, negativeShare } = spaceTimeScores(model, [EVENTS]);
  expectClose([logLikelihood, ownLogLikelihood, negativeShare], [...range(2).fill(Math.log(0.3) - 0.3 * 8), 0], {
    rtol: 1e-5,
  });
  const { time, place } = expectedNext(MODELS["a kernel in the plane, with marks"], EVENTS, 0);
  expectClose([time, place], [1 / (0.3 * 8 * 3), 2, 2], { rtol: 1e-5 });
});

test("true basis functions give the Hawkes likelihood, with an error that falls as the square of the step", () => {
  const truth = kernelBenchmark("exponential");
  const sequence = truth.sample(random(2), 16);
  const classical = hawkes({ baseline: 0.2, branching: 0.8, decay: 1 });
  const wanted = totalLogLikelihood(classical, { ...sequence, start: 0 }) / sequence.times.length;
  expectClose(
    [truth, withPlaces(classical, truth.region)].map((model) => spaceTimeScores(model, [sequence]).logLikelihood),
    [wanted, wanted],
    { atol: 1e-5 },
  );
  const errorAt = (lagPoints, scale = 1) => {
    const bases = {
      past: { parts: {}, apply: (x) => x.mul(0).add(scale) },
      lag: {
        parts: {},
        apply: (x) =>
          x
            .mul(-16)
            .exp()
            .mul(16 / scale),
      },
    };
    const model = deepKernel(random(0), { horizon: 16, reach: 16, baseline: 0.2, lagPoints }, bases);
    namedParameters(model)
      .get("kernel.mixing")
      .values.fill(Math.log(Math.expm1(0.8)));
    return model.expected([sequence])[0] - sum(sequence.times.map((time) => -0.8 * Math.expm1(time - 16))) - 3.2;
  };
  expectClose(errorAt(41) / errorAt(81), 4, { rtol: 0.03 });
  expectClose(errorAt(41, 7), errorAt(41), { rtol: 1e-3 });
});

test.each(["exponential", "non-stationary", "infinite-rank", "line", "inhibition", "mixture", "clipped-mixture"])(
  "the %s simulator makes as many events as its intensity says",
  (name) => {
    const truth = kernelBenchmark(name);
    const excess = range(40).map((seed) => {
      const sequence = truth.sample(random(seed), 10);
      const logs = sum(truth.rates([sequence])[0].map(Math.log));
      const n = sequence.times.length;
      return n === 0
        ? -10 * truth.onGrid(sequence, [1], [[0, 0]])[0]
        : n - (logs - n * spaceTimeScores(truth, [sequence], { side: 12 }).logLikelihood);
    });
    const { value, standardError } = estimate(excess);
    expectClose(value, 0, { atol: 3 * standardError });
  },
);

test("a bound that is too low is refused", () => {
  const design = { region: { sides: [] }, baseline: 1, reach: 5, products: [{ inTime: () => 0.1 }], bound: () => 0 };
  expect(() => simulateHawkes(random(0), design, 50)).toThrow(/above its bound/);
});

/** By generations, which shares no code with the likelihood. */
function cascade(rng, model, end, first) {
  const { baseline, branching, decay } = model.settings;
  const all = [];
  for (let time = rng.exponential(baseline); time < end; time += rng.exponential(baseline))
    all.push({ time, place: first() });
  for (const { time, place } of all) {
    for (let used = rng.exponential(); used < branching; used += rng.exponential()) {
      const child = { time: time + rng.exponential(decay), place: model.step(rng, place) };
      if (child.place && child.time < end) all.push(child);
    }
  }
  all.sort((a, b) => a.time - b.time);
  return { times: all.map(({ time }) => time), places: all.map(({ place }) => place), end };
}

test.each([
  [PLANE, 0.25, (rng) => [rng.uniform(0, 4), rng.uniform(1, 3)]],
  [sphere(), 12, (rng) => [rng.uniform(-180, 180), (Math.asin(rng.uniform(-1, 1)) * 180) / Math.PI]],
])("the exponential fit recovers its settings on %j", (region, spread, place) => {
  const [rng, wanted] = [random(0), { baseline: 2, branching: 0.5, decay: 3, spread }];
  const model = spatialHawkes({ region, reach: 50, ...wanted });
  const { settings } = fitSpatialHawkes(
    region,
    inWindows(
      cascade(rng, model, 600, () => place(rng)),
      30,
    ),
  );
  // About 2,000 events give each to some 4%.
  expectClose(
    Object.keys(wanted).map((name) => settings[name]),
    Object.values(wanted),
    { rtol: 0.13 },
  );
  const { points, weights } = nodesOf(region, 6);
  const lone = { times: [0], places: [region.sphere ? [170, 60] : [0.1, 2]], end: 40 };
  const mass = dot(weights, model.onGrid(lone, [1], points)) - 2;
  expectClose(model.expected([lone])[0] - 80, mass / (3 * Math.exp(-3)), { rtol: 1e-5 });
});

test("training under the barrier finds an exponential kernel", async () => {
  const truth = kernelBenchmark("exponential");
  const sequences = range(160).map((seed) => truth.sample(random(seed), 40));
  const model = deepKernel(random(0), { horizon: 40, reach: 6, width: 8 });
  await model.train(sequences, { epochs: 40, batchSize: 16, grid: [10, 1], progress: false });
  const lags = [0.2, 1, 2, 4];
  withCompileMode("graph", () => {
    expectClose(
      model.influence(20, [], lags, [[]]),
      lags.map((lag) => 0.8 * Math.exp(-lag)),
      { atol: 0.1 },
    );
    expect(meanRelativeError(model, truth, sequences.slice(0, 10))).toBeLessThan(0.15);
  });
});

test("bad sequences are refused by name", () => {
  const model = MODELS["a kernel in the plane, with marks"];
  expect(() => model.rates([{ ...EVENTS, times: EVENTS.times.toReversed() }])).toThrow(/times\[1\] is 4.1/);
  expect(() => model.rates([{ ...EVENTS, marks: [0, 1, 2, 3, 0, 0] }])).toThrow(/mark is 3/);
  expect(() => deepKernel(random(0), { horizon: 1 }).rates([{ times: [], end: 1 }])).toThrow(/train it/);
});

dataTest("the records have their stated sizes", async () => {
  const sizes = { earthquakes: [1, 6160], shootings: [2, 3933], orders: [100, 82_900] };
  for (const [name, wanted] of Object.entries(sizes)) {
    const { region, sequences } = await loadRecord(name);
    const rates = fitSpatialHawkes(region, sequences, { excitation: false }).rates(sequences).flat();
    expect([sequences.length, rates.length]).toEqual(wanted);
    expect(mean(rates)).toBeGreaterThan(0);
  }
});

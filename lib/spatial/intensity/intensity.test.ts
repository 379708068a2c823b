import { join } from "node:path";
import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { scratch } from "../../../test/support/folders";
import { expectModelGradient } from "../../../test/support/model-gradient";
import { tf, toTensors, valueAndGradient, withCompileMode, withFloat64 } from "../../engine";
import { linspace, mean, random, range, rotateOnSphere, sum } from "../../math";
import { dot } from "../../math/arrays";
import { compositeRule } from "../../math/quadrature";
import { saveModel } from "../../nn";
import { loadModel } from "../../runs/load-model";
import {
  box,
  constantIntensity,
  fitPermanental,
  fitReadout,
  intervals,
  logLinear,
  patternScores,
  samplePattern,
  sneppp,
  sphere,
  thinPoints,
} from "..";
import { crossed, embed, nodesOf, uniformPoint } from "../window";
import { convexObjective, mapSpectrum, nearestSemidefinite } from "./convex";
import { ACTIVATIONS } from "./unit-kernels";

const [PLANE, LINE] = [box([0, 4], [1, 3]), intervals([0, 2], [3, 5])];
const drawn = (window, count, seed = 0) => range(count).map((i) => uniformPoint(random(seed).split(i), window));

/** With biases and a readout of ordinary size. */
function shaken(options) {
  const model = sneppp(random(0), { units: 4, spread: 1.3, ...options });
  const rng = random(1);
  for (const p of [model.parts.readout, ...model.parts.factors.map(({ parts }) => parts.biases)])
    if (p.trainable) p.values = p.values.map(() => rng.normal(0, 0.6));
  return model;
}

const over = (model, { points, weights }) => dot(weights, model.intensity(points));
const ruleOn = (...breaks) => {
  const rules = breaks.map(compositeRule);
  return {
    points: crossed(rules.map(({ nodes }) => nodes)),
    weights: crossed(rules.map(({ weights }) => weights)).map((row) => row.reduce((a, b) => a * b)),
  };
};

test.each(["cos", "sin", "exp", "snake", "erf", "relu"])(
  "%s under Gaussians integrates as quadrature does",
  (activation) => {
    // ReLU's kinks cross the cells in the plane. On a line there is one, at a break.
    for (const region of [box([0, 4]), PLANE]) {
      const model = shaken({ window: region, activation, components: 2, spread: 0.8 });
      const wide = region.sides.map(([low, high]) => linspace(low - 4 * (high - low), high + 4 * (high - low), 15));
      expectClose(model.total(), over(model, ruleOn(...wide)), {
        rtol: activation === "relu" && region === PLANE ? 1e-4 : 1e-8,
      });
      expect(model.expectedCount()).toBeLessThan(model.total());
    }
  },
);

test.each(["cos", "sin", "exp"])("%s on a box and on any part of it", (activation) => {
  const model = shaken({ window: PLANE, activation });
  expectClose(model.total(), over(model, nodesOf(PLANE, 2)), { rtol: 1e-10 });
  expectClose(
    model.expectedCount([
      [1, 9],
      [0, 1.5],
    ]),
    over(model, ruleOn([1, 2, 4], [1, 1.5])),
    { rtol: 1e-10 },
  );
  expect(
    model.expectedCount([
      [7, 9],
      [0, 1.5],
    ]),
  ).toBe(0);
});

test("ReLU on intervals, split at its kinks, with a flat unit; counts add over time", () => {
  const model = shaken({ window: LINE, activation: "relu", units: 8 });
  const { weights, biases } = model.parts.factors[0].parts;
  weights.values[0] = 0;
  const kinks = range(8).map((i) => (-5 * biases.values[i]) / weights.values[i]);
  const piece = ([from, to]) =>
    over(model, ruleOn([from, ...kinks.filter((t) => t > from && t < to).sort((a, b) => a - b), to]));
  expectClose(model.total(), sum(LINE.pieces.map(piece)), { rtol: 1e-10 });
  expectClose(model.expectedCount([[0, 1.2]]) + model.expectedCount([[1.2, 5]]), model.total(), { rtol: 1e-12 });
});

test.each(["cos", "sin", "exp", "relu"])("%s on the sphere, where a turn changes nothing", (activation) => {
  const model = shaken({ window: sphere(), activation });
  expectClose(model.total(), over(model, nodesOf(sphere(), 8)), { rtol: activation === "relu" ? 1e-4 : 1e-8 });
  const halves = [
    [
      [100, 280],
      [-90, 90],
    ],
    [
      [-80, 100],
      [-90, 90],
    ],
  ].map((part) => model.expectedCount(part));
  expectClose(sum(halves), model.total(), { rtol: 1e-4 });
  const { weights } = model.parts.factors[0].parts;
  const w = [...weights.values];
  const before = [model.total(), model.intensity([[20, 50]])];
  weights.values.set([...w.slice(4, 8).map((v) => -v), ...w.slice(0, 4)]);
  expectClose([model.total(), model.intensity([rotateOnSphere([20, 50], [["z", 90]])])], before, { rtol: 1e-10 });
});

test("ReLU on the sphere: equation 7 without biases, and quadrature for caps that nest, miss, coincide or cover it", () => {
  const plain = shaken({ window: sphere(), activation: "relu", bias: false });
  const w = plain.parts.factors[0].parts.weights.values;
  // Turning parallel caps by 1e-6 in their cosine leaves that to the power 1.5.
  expectClose(plain.features([]).kernel[0], (w[0] ** 2 + w[4] ** 2 + w[8] ** 2) / 6, { rtol: 1e-8 });

  const units = [
    [1, 0, 0, -0.9],
    [2, 0, 0, -1.8],
    [1, 0.1, 0, 0.3],
    [-1, 0, 0, -0.5],
    [-1, 0, 0, 0.95],
    [0, 1, 1, 5],
    [0, 1, -1, -5],
    [0, 0, 0, 1],
    [0.3, -1, 2, 0.2],
  ];
  const model = sneppp(random(0), { window: sphere(), activation: "relu", units: units.length });
  const { weights, biases } = model.parts.factors[0].parts;
  weights.values.set([0, 1, 2].flatMap((k) => units.map((unit) => unit[k])));
  biases.values.set(units.map((unit) => unit[3]));
  const nodes = nodesOf(sphere(), 16);
  const { units: values, kernel } = model.features(nodes.points);
  const n = units.length;
  const byQuadrature = range(n * n).map(
    (at) =>
      sum(nodes.weights.map((size, k) => size * values[k * n + (at % n)] * values[k * n + Math.floor(at / n)])) /
      (4 * Math.PI),
  );
  // The kinks cross the cells.
  expectClose(kernel, byQuadrature, { rtol: 1e-4, atol: 2e-5 });
});

test("ReLU units without biases echo a cluster at its antipode, and the default ones do not", async () => {
  const rng = random(0);
  const clusters = [20, 80, 130].flatMap((east) =>
    range(100).map(() => [rng.normal(east, 4), rng.normal(east / 5, 4)]),
  );
  const opposite = clusters.map(([east, north]) => [east - 180, -north]);
  const echo = async (options) => {
    const model = sneppp(random(1), { window: sphere(), activation: "relu", units: 24, ...options });
    await model.train(clusters, { steps: 300, learningRate: 0.05, progress: false });
    return mean(model.intensity(opposite)) / mean(model.intensity(clusters));
  };
  expect(await echo({ bias: false })).toBeGreaterThan(0.1);
  expect(await echo({})).toBeLessThan(0.01);
});

test("training chooses fine waves for a fine pattern and broad ones for a slope, but only at its first start", async () => {
  const window = [box([0, 1])];
  const fitted = async (rate) => {
    const points = samplePattern(random(0), { window, intensity: (places) => places.map(([x]) => rate(x)) });
    const model = sneppp(random(1), { window, units: 32 });
    return { model, points, ...(await model.train(points, { steps: 150, progress: false })) };
  };
  const { model, points, spread } = await fitted((x) => 600 * Math.cos(70 * x) ** 2);
  expect([spread, (await fitted((x) => 600 * x)).spread]).toEqual([60, 10]);
  expect((await model.train(points, { steps: 1, progress: false })).spread).toBeUndefined();
});

test.each(["product", "outer", "sum", "stack"])("the %s of two regions' units", (combine) => {
  const window = [box([0, 4]), LINE];
  const model = shaken({ window, combine, factors: [{ activation: "cos" }, { activation: "exp" }] });
  const within = (x, ...pieces) => sum(pieces.map((piece) => over(model, ruleOn(x, piece))));
  expectClose(model.total(), within([0, 2, 4], [0, 2], [3, 5]), { rtol: 1e-9 });
  expectClose(
    model.expectedCount([
      [1, 2],
      [1, 4],
    ]),
    within([1, 2], [1, 2], [3, 4]),
    { rtol: 1e-9 },
  );
});

test("the means of units without biases are right too", () => {
  for (const first of [
    { activation: "relu", components: 1 },
    { activation: "erf", components: 1 },
  ]) {
    const model = shaken({ window: [box([0, 1]), box([0, 1])], combine: "sum", factors: [first, {}] });
    expectClose(model.total(), over(model, ruleOn(linspace(-4, 5, 19), [0, 1])), { rtol: 1e-8 });
  }
  const round = shaken({ window: [sphere(), box([0, 1])], combine: "sum", factors: [{ activation: "relu" }, {}] });
  expectClose(
    round.total(),
    round.expectedCount([
      [-180, 180],
      [-90, 90],
      [0, 1],
    ]),
    { rtol: 1e-4 },
  );
});

test("K is semidefinite, λ is a quadratic form, turning V changes nothing, and a Kronecker V factors", () => {
  const model = shaken({ window: PLANE, floor: false });
  const { units, kernel } = model.features([[1, 2]]);
  expectClose(nearestSemidefinite(kernel, 4), kernel, { atol: 1e-12 });
  const v = [...model.parts.readout.values];
  const form = sum(
    range(16).map(
      (at) =>
        units[at >> 2] * units[at & 3] * dot(v.slice(at & 12, (at & 12) + 4), v.slice(4 * (at & 3), 4 * (at & 3) + 4)),
    ),
  );
  const before = [model.total(), form / 8];
  model.parts.readout.values.set(v.map((_, at) => (at % 2 ? v[at - 1] : -v[at + 1])));
  expectClose([model.total(), model.intensity([[1, 2]])], before, { rtol: 1e-10 });

  const both = shaken({ window: [LINE, LINE], combine: "outer", floor: false, outputs: 1 });
  const rows = [
    [1, -2, 0.5, 1],
    [0.25, 1, 1, -1],
  ];
  both.parts.readout.values.set(rows[0].flatMap((a) => rows[1].map((b) => a * b)));
  const alone = rows.map((row, r) => {
    const one = shaken({ window: LINE, floor: false, outputs: 1 });
    for (const name of ["weights", "biases"])
      one.parts.factors[0].parts[name].values = both.parts.factors[r].parts[name].values;
    one.parts.readout.values.set(row);
    return one.total();
  });
  expectClose(both.total(), alone[0] * alone[1], { rtol: 1e-10 });
});

test("one exponential unit is the log-linear model, even with no slope", () => {
  const model = logLinear(random(0), { window: PLANE });
  model.parts.factors[0].parts.weights.values.set([0.75, 0]);
  expectClose(model.total(), Math.expm1(1.5) / 1.5, { rtol: 1e-12 });
});

const batchOf = (window, points) => ({
  x: window.map((region) => ({
    shape: [points.length, embed(region, points[0]).length],
    values: Float64Array.from(points.flatMap((point) => embed(region, point))),
  })),
  count: { shape: [1], values: Float64Array.of(2) },
});

test.each([
  { window: PLANE, components: 2 },
  { window: PLANE, components: 1, activation: "relu" },
  { window: PLANE, activation: "exp", spread: 0.1 },
  { window: LINE, activation: "relu" },
  { window: sphere(), activation: "relu" },
  {
    window: sphere([
      [0, 40],
      [10, 30],
    ]),
  },
])("gradients match finite differences, and equal batches average to the loss: %j", (options) => {
  const model = shaken(options);
  const points = drawn(model.window, 6);
  expectModelGradient(model, model.loss, batchOf(model.window, points));
  const loss = (some) =>
    withFloat64(() => tf.tidy(() => model.loss(toTensors(batchOf(model.window, some))).dataSync()[0]));
  expectClose((loss(points.slice(0, 3)) + loss(points.slice(3))) / 2, loss(points), { rtol: 1e-12 });
});

test.each(["cos", "sin", "snake"])("%s and its slope in float32 are those of the exact function", (name) =>
  tf.tidy(() => {
    const x = linspace(-40, 40, 321);
    const at = () => [
      ACTIVATIONS[name](tf.tensor1d(x)).dataSync(),
      valueAndGradient((v) => ACTIVATIONS[name](v).sum())(tf.tensor1d(x)).gradient.dataSync(),
    ];
    // An angle near 40 is itself rounded by 4e-6.
    expectClose(at(), withFloat64(at), { atol: 2e-5 });
  }),
);

const TRUTH = { window: [PLANE], intensity: (points) => points.map(([x]) => 40 * (1.2 + Math.sin(2 * x))) };
const TRUE_COUNT = 80 * (4.8 + (1 - Math.cos(8)) / 2);
const pattern = samplePattern(random(0), TRUTH);
const misfit = (model) =>
  Math.sqrt(
    mean(model.intensity(drawn([PLANE], 300)).map((rate, i) => (rate - TRUTH.intensity(drawn([PLANE], 300))[i]) ** 2)),
  );

test("samples follow the intensity, thinning splits them, and a stretched window adds its log area to the score", () => {
  const counts = range(60).map((seed) => samplePattern(random(seed), TRUTH).length);
  expectClose(mean(counts), TRUE_COUNT, { atol: 3 * Math.sqrt(TRUE_COUNT / 60) });
  const { kept, rest } = thinPoints(random(0), pattern, 0.8);
  expectClose(rest.length, 0.2 * (kept.length + rest.length), { atol: 3 * Math.sqrt(0.16 * pattern.length) });
  const [near, far] = [1, 3].map(
    (times) =>
      patternScores(
        shaken({ window: box([0, 4 * times], [1, 3]) }),
        pattern.map(([x, y]) => [times * x, y]),
      ).nll,
  );
  expectClose(far - near, Math.log(3), { rtol: 1e-9 });
  expectClose(
    patternScores(
      constantIntensity({ window: PLANE, count: 8 }),
      [
        [1, 2],
        [2, 2],
      ],
      0.25,
    ).nll,
    (2 + Math.log(16) + Math.log(2)) / 2,
    { rtol: 1e-12 },
  );
});

test("training finds the intensity with Λ = N, and a saved model is the same", async () => {
  const model = sneppp(random(0), { window: PLANE, units: 6, spread: 2 });
  await model.train(pattern, { steps: 400, progress: false });
  // A constant is off by 28, and the noise in 30 fitted numbers by about √(48 · 30 / 8) = 13.
  expect(misfit(model)).toBeLessThan(18);
  expectClose(model.total(), pattern.length, { rtol: 0.01 });
  const path = join(scratch(), "sneppp.safetensors");
  saveModel(model, path);
  expect(loadModel(path).intensity(pattern)).toEqual(model.intensity(pattern));
  await expect(async () => withCompileMode("graph", () => model.train([[9, 9]]))).rejects.toThrow(/outside the window/);
});

test("the convex fit has the right gradient, never rises, and ends in one place from any start", () => {
  const model = shaken({ window: PLANE, floor: false, spread: 4 });
  const objective = convexObjective(model.features(pattern), 1e-3, 0.1);
  const at = mapSpectrum(model.features([]).kernel, 4, (value) => value + 0.3);
  const direction = Float64Array.from(range(16), (k) => Math.sin((k >> 2) * (k & 3) + 1));
  const moved = (step) => objective(at.map((entry, k) => entry + step * direction[k])).value;
  expectClose(dot(objective(at).gradient, direction), (moved(1e-6) - moved(-1e-6)) / 2e-6, { rtol: 1e-6 });
  const projected = nearestSemidefinite(direction, 4);
  expectClose(nearestSemidefinite(projected, 4), projected, { atol: 1e-12 });
  const ends = range(3).map((seed) => {
    model.parts.readout.values = model.parts.readout.values.map((_, k) => random(seed).split(k).normal());
    const values = fitReadout(model, pattern, { ridge: 0.1 });
    expect(values).toEqual(values.toSorted((a, b) => b - a));
    return values.at(-1);
  });
  expectClose(
    ends,
    ends.map(() => ends[0]),
    { atol: 1e-8 },
  );
});

test("the three permanental fits find the intensity, and kernels at every point agree with the naive fit", () => {
  const options = { nodes: 256, grid: [0.5] };
  const [fourier, nystrom, naive] = ["fourier", "nystrom", "naive"].map((method) =>
    fitPermanental(random(0), PLANE, pattern, { ...options, method, rank: 150 }),
  );
  for (const model of [fourier, nystrom, naive]) expect(misfit(model)).toBeLessThan(18);
  expectClose(nystrom.intensity(drawn([PLANE], 20)), naive.intensity(drawn([PLANE], 20)), { rtol: 0.01 });
  // At the mode, Λ + ½‖f‖² = N, and the prior's term is a few points' worth.
  expectClose(naive.expectedCount(), pattern.length - 5, { atol: 5 });
});

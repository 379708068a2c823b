import { describe, expect, test } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { expectModelGradient } from "../../../../test/support/model-gradient";
import { withCompileMode } from "../../../engine";
import { peakTensorBytes } from "../../../engine/peak-memory";
import { geomspace, random, range } from "../../../math";
import { countParameters } from "../../../nn";
import { globalGrid } from "../..";
import { padTasks } from "../../batch";
import { fixedGridConvCnp } from "./fixed-grid-conv-cnp";
import { griddedTnp } from "./gridded-tnp";
import { ungriddedNp } from "./ungridded";

const graphTest = (title, body) => test(title, () => withCompileMode("graph", body));
const TINY = { width: 4, heads: 2, depth: 1 };
const square = (nodes) => range(2).map(() => ({ from: -6, to: 6, nodes }));
const moments = (model, context, x) => {
  const { mean, sd } = model.predict(context, x);
  return [mean, sd];
};
const scatter = (count) => {
  const rng = random(count);
  const x = range(count).map(() => [rng.uniform(-6, 6), rng.uniform(-6, 6)]);
  return { x, y: x.map(([a]) => Math.sin(a)) };
};

describe("the published numbers of weights, in millions", () => {
  const field = { xDim: 2, features: [{ kind: "fourier", columns: [0, 1], wavelengths: geomspace(0.01, 12, 32) }] };
  const harmonics = { kind: "harmonics", columns: [0, 1], degrees: 10 };
  const wind = {
    yDim: 6,
    sources: range(6).map((k) => [k]),
    grid: [60, 24, 4].map((nodes, d) => ({ from: 0, to: nodes - 1, nodes, shared: d === 2 })),
    features: [harmonics, { kind: "fourier", columns: [2], wavelengths: geomspace(1, 8760, 5) }],
  };
  test.each([
    ["Swin, PT-GE", 1.32, griddedTnp, { ...field, grid: square(32) }],
    ["Swin, KI-GE", 1.09, griddedTnp, { ...field, grid: square(32), encoder: "kernel" }],
    ["Swin, Avg-GE", 1.22, griddedTnp, { ...field, grid: square(32), encoder: "average" }],
    ["ViT with patches", 1.39, griddedTnp, { ...field, grid: square(32), processor: "vit", patch: 2 }],
    ["TNP", 0.6, ungriddedNp, { ...field, processor: "tnp" }],
    ["PT-TNP", 1.5, ungriddedNp, field],
    ["stations", 2.29, griddedTnp, { sphere: true, sources: [[0], [0]] }],
    ["winds, single", 1.67, griddedTnp, wind],
    ["winds, multi", 3.19, griddedTnp, { ...wind, fusion: "multi" }],
  ])("%s has %f", (_, millions, make, options) => {
    expect(countParameters(make(random(0), options)) / 1e6).toBeCloseTo(millions, 2);
  });
});

describe("several sources on the sphere, with time", () => {
  const grid = [...globalGrid(8, 4), { from: 0, to: 1, nodes: 2, shared: true }];
  const layout = { ...TINY, xDim: 4, yDim: 2, sources: [[0], [1]], sphere: true, grid };
  const x = [
    [170, 10, 0, 0],
    [-175, -20, 1, 1],
    [20, 60, 1, 0],
  ];
  const context = {
    x,
    y: [
      [1, 0],
      [0, -1],
      [0.5, 0],
    ],
  };
  const asked = [[179, 0, 1, 0]];
  const models = {
    single: griddedTnp(random(1), { ...layout, encoder: "average" }),
    multi: griddedTnp(random(2), { ...layout, fusion: "multi" }),
    ConvCNP: fixedGridConvCnp(random(3), { ...layout, width: 8, kernel: 3 }),
  };

  for (const [name, model] of Object.entries(models)) {
    graphTest(`${name} reads a source's own outputs alone, and a longitude is the same a turn later`, () => {
      const found = moments(model, context, asked);
      expect(
        moments(
          model,
          {
            x,
            y: [
              [1, 9],
              [9, -1],
              [0.5, 9],
            ],
          },
          [[179, 0, 1, 1]],
        ),
      ).toEqual(found);
      expect(moments(model, { x, y: context.y.with(1, [0, 2]) }, asked)).not.toEqual(found);
      const turned = { ...context, x: x.map((row) => row.with(0, row[0] + 360)) };
      expectClose(moments(model, turned, [[-181, 0, 1, 0]]), found, { atol: 1e-4 });
    });
  }

  test("gradients match finite differences", () => {
    const batch = padTasks([{ context, target: context }], layout);
    for (const model of [models.single, models.multi]) expectModelGradient(model, (data) => model.loss(data), batch);
  });

  test("an unknown source and swapped coordinates are refused", async () => {
    const stray = { x: [[0, 0, 0, 2]], y: [[0, 0]] };
    expect(() => models.multi.predict(stray, asked)).toThrow(/context.x\[0\] ends in 2.*from 0 to 1/);
    expect(() => models.multi.logProbs([{ context: stray, target: context }])).toThrow(/ends in 2/);
    const training = models.multi.train(() => [{ context: stray, target: context }], { steps: 1, progress: false });
    await expect(training).rejects.toThrow(/ends in 2/);
    expect(() => models.multi.predict(context, [[40, -120, 0, 0]])).toThrow(/latitude -120; give longitude and then/);
  });
});

graphTest("a decoder block that covers the grid gives the full decoder's predictions", () => {
  const [block, all] = [7, "all"].map((decoderBlock) =>
    griddedTnp(random(4), { ...TINY, grid: square(4), decoderBlock }),
  );
  expectClose(moments(block, scatter(20), scatter(5).x), moments(all, scatter(20), scatter(5).x), { atol: 1e-5 });
});

graphTest("many targets are scored in pieces, to the sum of their parts", () => {
  const [model, context, { x, y }] = [griddedTnp(random(5), { ...TINY, grid: square(4) }), scatter(20), scatter(5000)];
  const parts = range(5).map((k) => ({
    context,
    target: { x: x.slice(1000 * k, 1000 * k + 1000), y: y.slice(1000 * k, 1000 * k + 1000) },
  }));
  const total = model.logProbs(parts).reduce((a, b) => a + b);
  expectClose(model.logProbs([{ context, target: { x, y } }]), [total], { rtol: 1e-5 });
});

test("memory is linear in the context even when one cell holds it all, and does not grow with the targets", () => {
  const peak = (seen, asked) => {
    const model = griddedTnp(random(6), { ...TINY, grid: square(16) });
    const crowded = { x: range(seen).map(() => [0.1, 0.1]), y: range(seen) };
    return peakTensorBytes(() => model.predict(crowded, scatter(asked).x));
  };
  expect(peak(8192, 1) / peak(2048, 1)).toBeLessThan(4.05);
  expect(peak(16, 3 * 4096)).toBe(peak(16, 4096));
});

test("what is too large for attention over all pairs is refused early, with a cure", () => {
  const tnp = ungriddedNp(random(0), { ...TINY, xDim: 2, processor: "tnp" });
  expect(() => tnp.predict(scatter(20_000), [[0, 0]])).toThrow(/cannot take 20000 context points.*use gridded-tnp/);
  expect(() => griddedTnp(random(0), { ...TINY, grid: square(128), processor: "vit" })).toThrow(/2.0 GiB.*swin/);
  const full = griddedTnp(random(0), { ...TINY, heads: 4, grid: square(260), encoder: "kernel", decoderBlock: "all" });
  expect(() => full.predict(scatter(1), scatter(2000).x)).toThrow(/use decoderBlock: 3/);
});

test.each([
  [{ grid: [{ from: 1, to: 0, nodes: 4 }] }, /runs from 1 to 0/],
  [{ grid: [{ from: 0, to: 1 }] }, /grid\[0\].nodes must be a whole number/],
  [{ grid: square(4), xDim: 1 }, /xDim must be a whole number of 2 or more/],
  [{ grid: [{ from: 0, to: 1, nodes: 4 }], sphere: true }, /longitude and then one of latitude/],
  [{ decoderBlock: 4 }, /must be odd/],
  [{ patch: 5 }, /Patches of 5 do not fill a grid of 32/],
  [{ window: [4, 4] }, /window has 2 numbers/],
  [{ shift: 4 }, /less than the window/],
  [{ encoder: "kernal" }, /did you mean kernel/],
  [{ sources: [[0], [1]] }, /from 0 to 0/],
  [{ features: [{ kind: "raw", columns: [3] }] }, /names column 3/],
])("the options %j are refused", (options, message) => {
  expect(() => griddedTnp(random(0), { ...TINY, ...options })).toThrow(message);
});

import { expect, test } from "vitest";
import { aftershocks, ETAS } from "../../../test/support/aftershocks";
import { expectClose } from "../../../test/support/close";
import { integrate, mean, random, range, sum } from "../../math";
import { dot } from "../../math/arrays";
import { box, nodesOf } from "../window";
import { futureCounts } from "./futures";
import { levelAt, levelIntegral } from "./level";
import { kernelFamily } from "./pairs";
import { contagion } from "./process";

const REGION = box([0, 100], [0, 100]);
const QUAKES = aftershocks(random(0), 400);
const recordOf = (quakes) => ({
  times: quakes.map(({ t }) => t),
  places: quakes.map(({ x, y }) => [x, y]),
  magnitudes: quakes.map(({ m }) => m),
  end: quakes.at(-1).t + 1,
});
const OMORI = { ...ETAS, family: "omori", magnitudes: { b: 1, least: 3, most: 6.5, step: 0.01 }, reach: 4000 };
const EXPONENTIAL = { family: "exponential", branching: 0.4, decay: 0.1, spread: 12 };
function processWith(kernel, more = {}) {
  const dynamics = { baseline: 1, trend: { shape: "linear", span: 400, slope: 0 }, surges: [], kernel, ...more };
  return contagion({ region: REGION, surgeDecays: [], ...dynamics, draws: [dynamics] });
}

test("the tree's sum over earlier points is the sum over all of them", () => {
  const { k, alpha, c, p, spread, gamma, q } = ETAS;
  const byDefinition = QUAKES.map(({ x, y, t }, i) =>
    sum(
      QUAKES.slice(0, i).map((parent) => {
        const scale = spread ** 2 * Math.exp(gamma * (parent.m - 3));
        const step = ((q - 1) / (Math.PI * scale)) * (1 + ((x - parent.x) ** 2 + (y - parent.y) ** 2) / scale) ** -q;
        return k * Math.exp(alpha * (parent.m - 3)) * (t - parent.t + c) ** -p * step;
      }),
    ),
  ).map((extra) => extra + 1e-4);
  const [rates] = processWith(OMORI).rates([recordOf(QUAKES)]);
  expectClose(rates.slice(0, 150), byDefinition.slice(0, 150), { rtol: 1e-9 });
  expect(mean(rates.map((rate, i) => Math.abs(rate / byDefinition[i] - 1)))).toBeLessThan(0.01);
  // Errors of that size, with no bias, cancel to within these.
  expectClose(mean(rates.map((rate, i) => rate / byDefinition[i])), 1, { atol: 0.004 });
  expectClose(sum(rates.map(Math.log)), sum(byDefinition.map(Math.log)), { atol: 3 });
});

test.each([{ ...OMORI, spread: 15, q: 1.5, k: 1, c: 2 }, EXPONENTIAL])(
  "the compensator is the integral of λ: $family",
  (kernel) => {
    const model = processWith(kernel, {
      trend: { shape: "exponential", span: 9, slope: 0.7 },
      surges: [0.3],
      surgeDecays: [0.5],
      baseline: 0.1,
    });
    const record = recordOf(QUAKES.slice(0, 6));
    const { points, weights } = nodesOf(REGION, 3);
    const from = record.end - 0.9;
    const byQuadrature = integrate(
      (time) => dot(weights, model.onGrid(record, [time], points)),
      [from, record.end],
      1e-3,
    );
    const [before, after] = model.compensator(record, [from, record.end]);
    expectClose(after - before, byQuadrature, { rtol: 0.01 }); // the share that the edges lose is interpolated
  },
);

test.each(["linear", "exponential"])("a trend's integral is right past the record too: %s", (shape) => {
  for (const slope of [-1.2, 0.8]) {
    const trend = { shape, span: 10, slope };
    expectClose(levelIntegral(trend, 0, 10), 10, { rtol: 1e-12 });
    expectClose(
      levelIntegral(trend, 8, 30),
      integrate((time) => levelAt(trend, time), [8, 10, 15, 30]),
      { rtol: 1e-8 },
    );
  }
});

test.each(["omori", "exponential"])("the slopes match finite differences: %s", (name) => {
  const record = recordOf(QUAKES.slice(0, 60));
  const family = kernelFamily(name, REGION, record);
  const at = family.pairs(record.times.map(() => 0));
  const shape = family.starts[0];
  const { slopes, areaSlopes } = at(shape);
  for (const v of shape.keys()) {
    const [up, down] = [1e-5, -1e-5].map((step) => at(shape.with(v, shape[v] + step)));
    expectClose(areaSlopes[v], (up.area - down.area) / 2e-5, { rtol: 1e-3, atol: 1e-3 });
    expectClose(sum(slopes.filter((_, i) => i % shape.length === v)), (sum(up.heights) - sum(down.heights)) / 2e-5, {
      rtol: 1e-4,
    });
  }
});

test("futures have the stationary rate, of the kernel and the surges together", () => {
  const model = processWith({ ...EXPONENTIAL, decay: 2, spread: 0.01 }, { surges: [0.2], surgeDecays: [3] });
  const record = recordOf(QUAKES.slice(0, 5));
  const options = {
    horizon: 200,
    paths: 200,
    map: model.replay(record).map,
    box: box([0, 50], [0, 100]).sides,
    most: 1e5,
  };
  const { counts } = futureCounts(random(0), model, record, options);
  expectClose(mean(counts.flat()), 100 / (1 - 0.6), { atol: 8 }); // three standard errors
});

test("a Poisson draw has its mean and its variance", () => {
  const rng = random(0);
  for (const expected of [3, 500]) {
    const counts = range(4000).map(() => rng.poisson(expected));
    expectClose([mean(counts), mean(counts.map((count) => (count - expected) ** 2))], [expected, expected], {
      rtol: 0.07,
    });
  }
});

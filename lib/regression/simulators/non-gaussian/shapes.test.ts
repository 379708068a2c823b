import { expect, test } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { dataTest } from "../../../../test/support/data";
import { linspace, mean, normalisedMutualInformation, normalLogDensity, random, range, sum } from "../../../math";
import { monotoneCubic } from "../../../math/monotone-cubic";
import { marginalFromDraws } from "../../../math/normal-mixture";
import { logSlope } from "../../../math/statistics";
import {
  ackley,
  convexFunction,
  loadMultiOutput,
  monotonicFunction,
  rastrigin,
  rowTasks,
  sdeFunction,
  stepFunction,
} from "../..";
import { heunPath } from "./shapes";

const GRID = linspace(-2, 2, 41).map((at) => [at]);
const steps = (values) => values.slice(1).map((value, i) => value - values[i]);

test("a monotone cubic passes through its nodes, with the harmonic mean's slope, and never overshoots", () => {
  const curve = monotoneCubic([0, 1, 2, 3], [0, 1, 4, 4]);
  expectClose([0, 1, 2, 2.5, 3].map(curve), [0, 1, 4, 4, 4], { atol: 1e-12 });
  expectClose((curve(1 + 1e-7) - curve(1 - 1e-7)) / 2e-7, 1.5, { atol: 1e-5 });
  expect(Math.min(...steps(linspace(0, 3, 200).map(curve)))).toBeGreaterThanOrEqual(0);
});

test("the shapes are what they say, and fill [−1, 1]", () => {
  for (const seed of range(30)) {
    const [rising, convex] = [monotonicFunction, convexFunction].map(
      (make) => make({ noise: 0 })(random(seed), GRID).y,
    );
    expect(Math.min(...steps(rising), ...steps(steps(convex)))).toBeGreaterThan(-1e-12);
    expectClose([rising[0], rising[40], Math.min(...convex), Math.max(...convex)], [-1, 1, -1, 1], { atol: 1e-12 });
  }
  const rng = random(0);
  expectClose(mean(range(4000).map(() => stepFunction()(rng, [[0.5]]).y[0])), 0.75, { atol: 0.02 });
  expect(() => sdeFunction()(rng, [[6]])).toThrow(/lives on \[-5, 5\]/);
});

test("Heun's paths converge at order 1 or better to the SDE's solution", () => {
  // With u = atanh X the Stratonovich SDE is du = −(a + b² tanh u) dt + b dW, whose noise is additive.
  const errors = range(20).map((seed) => {
    const rng = random(seed);
    const fine = range(2 ** 15).map(() => rng.normal(0, Math.sqrt(10 / 2 ** 15)));
    const exact = Math.tanh(
      fine.reduce((u, dW) => u - ((0.1 + 0.01 * Math.tanh(u)) * 10) / 2 ** 15 + 0.1 * dW, Math.atanh(0.4)),
    );
    return [4, 16, 64].map((count) => {
      const size = 2 ** 15 / count;
      return Math.abs(
        heunPath(
          0.4,
          range(count).map((i) => sum(fine.slice(i * size, (i + 1) * size))),
          10,
        ).at(-1) - exact,
      );
    });
  });
  expect(
    logSlope(
      [4, 16, 64],
      [0, 1, 2].map((k) => mean(errors.map((each) => each[k]))),
    ),
  ).toBeLessThan(-0.9);
});

test("a density from draws is near the normal's for normal ones, and finds two modes", () => {
  const rng = random(0);
  const loss = (draw, logDensity) => {
    const laws = range(20).map(() => marginalFromDraws(range(128).map(draw)));
    return mean(
      range(2000)
        .map(draw)
        .map((y, i) => logDensity(y) - laws[i % 20].logDensity(y)),
    );
  };
  expect(
    loss(
      () => rng.normal(),
      (y) => normalLogDensity(y),
    ),
  ).toBeLessThan(0.04);
  const modes = (y) => Math.log(mean([-1, 1].map((at) => Math.exp(normalLogDensity(y, at, 0.05)))));
  expect(loss(() => rng.normal(rng.uniform() < 0.5 ? -1 : 1, 0.05), modes)).toBeLessThan(0.15);
});

test("Rastrigin's and Ackley's functions, and mutual information, have their known values", () => {
  expectClose(
    [rastrigin(2).at([0, 0]), rastrigin(2).at([1, 0.5]), ackley(2).at([0, 0]), ackley(2).at([1, 1])],
    [0, 21.25, 0, 20 - 20 * Math.exp(-0.2)],
    { atol: 1e-12 },
  );
  const against = (labels) => normalisedMutualInformation([0, 0, 1, 1], labels);
  expectClose(
    [
      [5, 5, 2, 2],
      [0, 1, 0, 1],
      [0, 1, 2, 3],
    ].map(against),
    [1, 0, 2 / 3],
    { atol: 1e-12 },
  );
});

dataTest("the tables with several outputs are read whole, and a task's rows are distinct", async () => {
  const [arm, river] = [await loadMultiOutput("sarcos"), await loadMultiOutput("water-quality")];
  expect([arm, river].map(({ x, y }) => [x.length, x[0].length, y[0].length])).toEqual([
    [4449, 21, 7],
    [1060, 16, 14],
  ]);
  expectClose(
    [arm.x[0][0], arm.y[0][0], mean(river.y.flat().map((y) => Number(y === 0)))],
    [0.019478, 50.292652, 0.638],
    { atol: 5e-4 },
  );
  const [{ context, target }] = rowTasks(arm, { rows: 1000 })(random(0));
  expect(new Set([...context.x, ...target.x].map(String)).size).toBe(1000);
});

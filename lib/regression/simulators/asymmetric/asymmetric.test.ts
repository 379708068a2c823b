import { expect, test } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { dataTest } from "../../../../test/support/data";
import { mean, random, range, standardDeviation, sum } from "../../../math";
import { bandedSolver } from "../../../math/banded";
import {
  covariance,
  drawBatches,
  gaussianProcess,
  gibbs,
  gibbsProcesses,
  gibbsTasks,
  gpMixture,
  loadEra5,
  logLikelihoodPerTarget,
  rbf,
  smokeRuns,
  smokeSolver,
  smokeTasks,
  temperaturePatches,
} from "../..";

test("the Gibbs kernel is an RBF on each side, has unit variance, and follows its formula across the change", () => {
  const between = covariance(gibbs({ lengthscale: [0.5, 4], changePoint: 1 }));
  expectClose(
    [between([0.2], [-0.4]), between([1], [4]), between([0], [0]), between([3], [3]), between([0.5], [2])],
    [
      Math.exp(-0.72),
      covariance(rbf({ lengthscale: 4 }))([1], [4]),
      1,
      1,
      Math.sqrt(4 / 16.25) * Math.exp(-2.25 / 16.25),
    ],
    { rtol: 1e-12 },
  );
  expect(() => gibbs({ lengthscale: 1 })).toThrow(/each side/);
  expect(() => between([0, 0], [1, 1])).toThrow(/one input/);
});

test("the mixture's density is the ratio of the summed evidence with the target and without", () => {
  const [processes, context] = [gibbsProcesses(), { x: [-0.5, -0.3, 0.4], y: [0.2, 0.5, -1] }];
  const evidence = (points) => sum(processes.map((each) => Math.exp(gaussianProcess(each).evidence(points))));
  const ratio = evidence({ x: [...context.x, 0.8], y: [...context.y, -0.7] }) / evidence(context);
  expectClose(gpMixture({ processes }).predict(context, [0.8]).logProb([-0.7]), Math.log(ratio), { rtol: 1e-10 });
});

test("Gibbs tasks keep to their ranges, and the exact posterior is calibrated on them and gains from knowing the side", () => {
  const batches = drawBatches(random(0), gibbsTasks({ context: [1, 8], targets: 4 }), 100);
  const tasks = batches.flat();
  const reach = (side) => Math.max(...tasks.flatMap((task) => task[side].x.map((x) => Math.abs(x - task.centre))));
  const errors = tasks.map(({ context, target, truth }) => {
    const { mean, sd } = gaussianProcess(truth).predict(context, target.x);
    return (target.y[0] - mean[0]) / sd[0];
  });
  const roughBelow = mean(tasks.map(({ truth }) => Number(truth.kernel.lengthscale[0] === 0.1)));
  expectClose([reach("context"), reach("target"), standardDeviation(errors), roughBelow], [2, 3, 1, 0.5], {
    atol: 0.05,
  }); // 3 standard errors
  const [told, untold] = [({ truth }) => gaussianProcess(truth), gpMixture({ processes: gibbsProcesses() })].map(
    (model) => logLikelihoodPerTarget(model, batches).value,
  );
  expect(told).toBeGreaterThan(untold);
});

test("the banded solver undoes a product", () => {
  const entry = (i, j) => (i === j ? 5 + i : Math.abs(i - j) <= 2 ? Math.sin(i * j + 1) : 0);
  const x = range(9).map(Math.cos);
  expectClose(
    bandedSolver(9, 2, entry)(Float64Array.from(x, (_, i) => sum(x.map((value, j) => entry(i, j) * value)))),
    x,
    { atol: 1e-12 },
  );
});

const CELLS = 32;
const PLUME = { source: { x: 64, y: 5, radius: 25 }, buoyancy: 0.45 };
const pixels = range(CELLS * CELLS).map((at) => [Math.floor(at / CELLS), at % CELLS]);

test("smoke rises with no divergence, and nothing crosses a wall or the obstacle", () => {
  const { density, rightward, upward } = smokeSolver({ cells: CELLS })({
    ...PLUME,
    source: { ...PLUME.source, x: 55 },
  });
  const facesOf = ([i, j]) => [
    rightward[i * 33 + j],
    rightward[i * 33 + j + 1],
    upward[i * 32 + j],
    upward[i * 32 + 32 + j],
  ];
  expectClose(
    pixels.map(facesOf).map(([left, right, below, above]) => right - left + above - below),
    pixels.map(() => 0),
    { atol: 1e-8 },
  );
  const solid = pixels.filter(([i, j]) => Math.hypot(4 * j + 2 - 64, 4 * i + 2 - 100) < 12);
  const walls = range(CELLS).flatMap((k) => [
    rightward[k * 33],
    rightward[k * 33 + 32],
    upward[k],
    upward[32 * 32 + k],
  ]);
  const blocked = [...walls, ...solid.flatMap(facesOf), ...solid.map(([i, j]) => density[i * 32 + j])];
  expect([solid.length > 20, Math.max(...blocked.map(Math.abs)), Math.min(...density)]).toEqual([true, 0, 0]);
  // The plume has reached the obstacle's underside, so the flow had to go around it.
  expect(density[21 * 32 + 15]).toBeGreaterThan(1);
});

test("a central plume is symmetric, smoke with no buoyancy piles up at its source, and a full box stays still", () => {
  const simulate = smokeSolver({ cells: CELLS, inflow: 2 });
  const { density } = simulate(PLUME);
  expectClose(
    density,
    pixels.map(([i, j]) => density[i * 32 + 31 - j]),
    { atol: 1e-6 },
  );
  const still = simulate({ ...PLUME, buoyancy: 0 }).density;
  expect([still[16], still[16 * 32 + 16]]).toEqual([2 * 17.5, 0]);
  const full = simulate({ ...PLUME, source: { x: 64, y: 64, radius: 200 } });
  expectClose(Math.max(...full.upward.map(Math.abs)), 0, { atol: 1e-6 });
});

test("a smoke task splits a patch, and keeps its absolute places", () => {
  const runs = smokeRuns(random(0), 1, { cells: 16 });
  for (const { context, target } of smokeTasks(runs, { patch: 8, batchSize: 3 })(random(1))) {
    const x = [...context.x, ...target.x];
    expect([x.length, new Set(x.map(String)).size]).toEqual([64, 64]);
    expect([...context.y, ...target.y]).toEqual(x.map(([a, b]) => runs.density(0)[(2 * b + 8) * 16 + 2 * a + 8] / 4));
  }
  expect(() => smokeTasks(runs, { patch: 4, context: [1, 16] })).toThrow(/leaves no target/);
});

dataTest(
  "a temperature patch holds the field's values at its places, scaled by the training region alone",
  async () => {
    const field = await loadEra5();
    const scaledBy = { rows: [0, 33], columns: [17, 49], hours: [0, 48] };
    const region = { rows: [0, 33], columns: [0, 17], hours: [576, 744] };
    const known = field.kelvin.slice(0, 48).flatMap((frame) => [...frame].filter((_, at) => at % 49 >= 17));
    const [centre, spread] = [mean(known), standardDeviation(known)];
    const [{ target, patch }] = temperaturePatches(field, { region, scaledBy, patch: 4, days: 4 })(random(0));
    const kelvinAt = (start, [east, north, days]) =>
      field.kelvin[start + 24 * days][(16 - 4 * north) * 49 + 33 + 4 * east];
    const starts = range(168 - 72)
      .map((i) => 576 + i)
      .filter((start) =>
        target.x.every((x, i) => Math.abs((kelvinAt(start, x) - centre) / spread - target.y[i]) < 1e-9),
      );
    expect(starts).toHaveLength(1);
    expect(patch.x.map((x) => x[2])).toEqual(range(64).map((i) => i >> 4));
    expect(() => temperaturePatches(field, { region, scaledBy, patch: 18 })).toThrow(/at least 18/);
  },
);

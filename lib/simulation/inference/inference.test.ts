import { describe, expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { expectModelGradient } from "../../../test/support/model-gradient";
import { hostKey, withCompileMode } from "../../engine";
import { linspace, mean, normalLogDensity, random, range, standardDeviation, sum } from "../../math";
import { padPoints } from "../../regression/batch";
import {
  checkCalibration,
  inferenceBenchmark,
  inferParameters,
  posteriorNetwork,
  SimulatorError,
  simulatePool,
  splitPool,
} from "..";
import { lotkaVolterraPath } from "./benchmarks";

// The mean of 4 normal draws, under a normal prior: its posterior is N(100 + Σ (y − 100) / 5, 10² / 5).
const NORMAL = {
  prior: (rng) => ({ level: rng.normal(100, 10) }),
  simulate: async (rng, { level }) => ({ y: range(4).map(() => rng.normal(level, 10)) }),
};
const centreOf = ({ y }) => 100 + sum(y.flat().map((value) => value - 100)) / 5;
const exact = (widened = 1) => ({
  sample: (rng, data, count) =>
    range(count).map(() => ({ level: rng.normal(centreOf(data), widened * Math.sqrt(20)) })),
});

test("the check passes the exact posterior, and fails one that is too narrow or too wide", async () => {
  const tests = await simulatePool(random(0), NORMAL, 400);
  const [right, narrow, wide] = [1, 0.6, 1.7].map((widened) => checkCalibration(random(1), exact(widened), tests));
  expect([right, narrow, wide].map(({ calibrated }) => calibrated)).toEqual([true, false, false]);
  expectClose(right.parameters[0].shrinkage, Math.sqrt(1 / 5), { rtol: 0.1 });
});

test("a trained posterior comes near the exact one", async () => {
  const network = { summary: "deep-sets", width: 16, flowWidth: 32 };
  const { posterior, calibration, pool } = await inferParameters(NORMAL, {
    network,
    steps: 1200,
    fewest: 4,
    progress: false,
  });
  const tests = pool.slice(0, 128);
  const best = mean(
    tests.map(({ parameters, data }) => normalLogDensity(parameters.level, centreOf(data), Math.sqrt(20))),
  );
  expectClose(mean(posterior.logProbs(tests)), best, { atol: 0.08 });
  const [{ coverage, shrinkage }] = calibration.parameters;
  expectClose([coverage, shrinkage], [0.9, Math.sqrt(1 / 5)], { atol: 0.08 }); // three sd of a share of 128
});

describe.each(["pds", "ace", "set-transformer", "deep-sets"])("the summary %s", async (summary) => {
  const pool = await simulatePool(random(0), inferenceBenchmark("square"), 8);
  const TINY = { summary, width: 4, heads: 2, steps: 1, support: 2, depth: 1, flowWidth: 8, solverSteps: 4 };
  const model = posteriorNetwork(random(0), pool, TINY);

  test("the order of rows, padding and neighbours change nothing", () => {
    const [{ parameters, data }] = pool;
    const [turned, longer] = [(rows) => rows.toReversed(), (rows) => [...rows, ...rows]].map((change) => ({
      parameters,
      data: { x: change(data.x), y: change(data.y) },
    }));
    expectClose(model.logProbs([longer, turned])[1], model.logProbs([pool[0]]), { atol: 1e-4 });
  });

  test("the gradient matches finite differences", () => {
    const batch = {
      data: padPoints("data", [pool[0].data], { xDim: 1, yDim: 1 }),
      parameters: { shape: [1, 2], values: Float64Array.of(0.3, -1) },
    };
    expectModelGradient(model, ({ key, ...rest }) => model.loss(rest, key), { ...batch, key: hostKey(random(1)) });
  });
});

test("the density integrates to 1 in the parameter's own unit, and the samples follow it", async () => {
  const pool = await simulatePool(random(0), NORMAL, 20);
  const [model, { data }] = [
    posteriorNetwork(random(0), pool, { summary: "deep-sets", width: 4, flowWidth: 8 }),
    pool[0],
  ];
  const grid = linspace(20, 180, 161);
  const density = withCompileMode("graph", () =>
    model.logProbs(grid.map((level) => ({ parameters: { level }, data }))).map(Math.exp),
  );
  expectClose(sum(density), 1, { atol: 1e-3 });
  const draws = model.sample(random(1), data, 4000).map(({ level }) => level);
  expectClose(mean(draws), sum(grid.map((level, i) => level * density[i])), {
    atol: (4 * standardDeviation(draws)) / Math.sqrt(4000),
  });
});

test("a simulator that fails leaves its runs, from which the pool resumes as if unbroken", async () => {
  let calls = 0;
  const flaky = {
    ...NORMAL,
    simulate: (rng, parameters) => (++calls === 6 ? { y: [Number.NaN] } : NORMAL.simulate(rng, parameters)),
  };
  const error = await simulatePool(random(0), flaky, 10).catch((caught) => caught);
  expect(error).toBeInstanceOf(SimulatorError);
  expect(error.message).toMatch(/failed at \{"level":.*y\[0\] is NaN.*5 runs/);
  expect(await simulatePool(random(0), flaky, 10, error.runs)).toEqual(await simulatePool(random(0), NORMAL, 10));
  expect(calls).toBe(11);
});

describe("the benchmarks", () => {
  test("Lotka-Volterra conserves its first integral", () => {
    const rates = { alpha: 1.2, beta: 0.05, gamma: 0.7, delta: 0.02 };
    const held = lotkaVolterraPath(rates, [12, 8]).map(
      ([u, v]) => 0.02 * u - 0.7 * Math.log(u) + 0.05 * v - 1.2 * Math.log(v),
    );
    expectClose([Math.min(...held), Math.max(...held)], [held[0], held[0]], { atol: 1e-8 });
  });

  test("Turin's channel has its mean power", () => {
    const [rng, parameters] = [random(0), { logPower: 0.5, decay: 40, raysPerMicrosecond: 2, logNoiseVariance: -12 }];
    const powers = range(150).flatMap(() =>
      inferenceBenchmark("turin")
        .simulate(rng, parameters)
        .y.map(([real, imaginary]) => real ** 2 + imaginary ** 2),
    );
    expectClose(mean(powers), Math.exp(0.5) * 40e-6 * -Math.expm1(-250 / 40) + Math.exp(-12), { rtol: 0.08 });
  });

  test("a chooser with no noise takes the best option", () => {
    const { x, y } = inferenceBenchmark("choice").simulate(random(0), {
      angle: Math.PI / 2,
      noise: 0,
      lapse: 0.3,
      costTolerance: 200,
      valueTolerance: 200,
    });
    expect(y.map((row, i) => x[i][2 * row.indexOf(1) + 1])).toEqual(x.map((row) => Math.max(row[1], row[3], row[5])));
  });

  test("most chases end with a click on or near the target", async () => {
    const clicks = (await simulatePool(random(0), inferenceBenchmark("pointing"), 5)).flatMap(({ data }) =>
      data.x.filter((_, i) => data.y[i][2] === 1),
    );
    expect(mean(clicks.map((row) => Number(Math.hypot(row[0] - row[4], row[1] - row[5]) < 0.05)))).toBeGreaterThan(0.7);
  });

  test("the sinusoid has its known spread, and a split keeps every row once", async () => {
    const pool = await simulatePool(random(0), inferenceBenchmark("sinusoid"), 1500);
    expectClose(standardDeviation(pool.flatMap(({ data }) => data.y.flat())), 4.24, { rtol: 0.03 });
    const [{ context, target }] = splitPool(pool.slice(0, 1))(random(1));
    expect([...context.x, ...target.x].flat().sort()).toEqual(pool[0].data.x.flat().sort());
  });

  test("within one batch, every size of context is as likely", () => {
    const data = { x: range(5).map((i) => [i]), y: range(5).map((i) => [i]) };
    const tasks = splitPool([{ data }], { batchSize: 2000 })(random(0));
    const shares = range(6).map((size) => tasks.filter(({ context }) => context.x.length === size).length / 2000);
    // A share has an sd of 0.01.
    expectClose(shares, [0, 0.25, 0.25, 0.25, 0.25, 0], { atol: 0.03 });
  });
});

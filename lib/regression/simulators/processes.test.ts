import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { dataTest } from "../../../test/support/data";
import { ksTestUniform, mean, random, range, sum } from "../../math";
import {
  censusTasks,
  covariance,
  functionTasks,
  gpFunction,
  hareAndLynx,
  kernelPrior,
  kernelSum,
  matern12,
  matern32,
  posteriorOf,
  predatorPreyTasks,
  rotatedBowl,
  simulateLotkaVolterra,
  simulateTumour,
  syntheticFunction,
  tumourTasks,
} from "..";
import { drawTumourRates } from "./reaction-diffusion";

test("kernels match their formulas", () => {
  const both = kernelSum([matern12({ lengthscale: 2 }), matern32({ scale: 3 })]);
  expectClose(covariance(both)([0], [1]), Math.exp(-0.5) + 9 * (1 + Math.sqrt(3)) * Math.exp(-Math.sqrt(3)), {
    rtol: 1e-12,
  });
  const { truth } = syntheticFunction("weakly-periodic", 4)(random(0), [[0, 0, 0, 0]]);
  const expected = Math.exp(-0.25 / (2 * 16) - (2 / 64) * Math.sin((Math.PI * 0.5) / 2) ** 2); // eq. S5
  expectClose(covariance(truth.kernel)([0, 0, 0, 0], [0.5, 0, 0, 0]), expected, { rtol: 1e-12 });
});

test("the widest kernel prior has the variance of its terms", () => {
  const rng = random(0);
  const variances = range(5000).map(() => covariance(kernelPrior("kernel-multiple", 3)(rng))([0, 0, 0], [0, 0, 0]));
  // Each of two terms is there 24 times in 25, with a log-normal(0, 1) variance. The tolerance is 3 standard errors.
  expectClose(mean(variances), (2 * 0.96 * Math.exp(0.5)) / (1 - 0.04 ** 2), { atol: 0.13 });
});

test("dropping the exact GP's correlations costs about 0.2 nats on EQ tasks", () => {
  const [rng, source] = [random(0), functionTasks(syntheticFunction("eq"), { batchSize: 1 })];
  const costs = range(1000).map(() => {
    const [task] = source(rng);
    return (posteriorOf(task).logProbs([task])[0] - posteriorOf(task, "marginal").logProbs([task])[0]) / 50;
  });
  expectClose(mean(costs), 0.2, { atol: 0.035 }); // three standard errors
});

test("functions with the same inputs are independent, and each has the kernel's covariance", () => {
  const [rng, kernel] = [random(0), matern12({ lengthscale: 2 })];
  const source = functionTasks(gpFunction(kernel), { context: [0, 0], targets: 2, batchSize: 2, sameInputs: true });
  const batches = range(5000).map(() => source(rng).map(({ target }) => target));
  expect(batches.every(([first, second]) => first.x.join() === second.x.join())).toBe(true);
  const within = batches.map(([, { x, y }]) => (y[0] - y[1]) ** 2 / (2 - 2 * covariance(kernel)(x[0], x[1])));
  const between = batches.map(([first, second]) => first.y[0] * second.y[0]);
  expectClose([mean(within), mean(between)], [1, 0], { atol: 0.06 }); // three standard errors of the first
});

test("a sawtooth is uniform at any point, and rises at its frequency", () => {
  const rng = random(0);
  const pairs = range(500).map(() => syntheticFunction("sawtooth")(rng, [[-1], [-0.9]]).y);
  expect(ksTestUniform(pairs.map(([y]) => y)).pValue).toBeGreaterThan(1e-3);
  const rises = pairs.map(([a, b]) => Math.min(Math.abs(a - b), 1 - Math.abs(a - b)));
  expectClose([Math.min(...rises), Math.max(...rises)], [0.05, 0.1], { atol: 1e-3 });
});

test("the rotated bowl's mean depends on the radius alone", () => {
  const rng = random(0);
  const draws = range(4000).map(
    () =>
      rotatedBowl({ anisotropic: true })(rng, [
        [1, 0],
        [-0.6, 0.8],
      ]).y,
  );
  expectClose(
    [0, 1].map((i) => mean(draws.map((y) => y[i]))),
    [2.125, 2.125],
    { atol: 0.09 },
  ); // (4 + ¼) / 2
});

test("without noise, Lotka-Volterra keeps its invariant, with an error in proportion to the step", () => {
  const system = { preyBirth: 0.5, predation: 0.06, predatorGrowth: 0.05, predatorDeath: 1, noise: 0, start: [30, 10] };
  const drift = (steps) => {
    const [u, v] = simulateLotkaVolterra(random(0), system, 20, steps);
    const invariant = (i) => 0.05 * u[i] - Math.log(u[i]) + 0.06 * v[i] - 0.5 * Math.log(v[i]);
    return invariant(steps) - invariant(0);
  };
  expectClose(drift(4000) / drift(40_000), 10, { rtol: 0.05 });
});

test("population tasks hide what they say", () => {
  const draw = (gap) => predatorPreyTasks({ gap, batchSize: 1 })(random(1))[0];
  const years = (points, species) => points.x.filter((row) => row[1] === species).map(([at]) => at);
  expect([0, 1].map((species) => years(draw("interpolation").target, species).length)).toEqual([100, 100]);
  const ahead = draw("forecasting");
  expect(Math.max(...ahead.context.x.map(([at]) => at))).toBeLessThan(Math.min(...ahead.target.x.map(([at]) => at)));
  const { context, target } = draw("reconstruction");
  const lost = target.x[0][1];
  expect(years(target, 1 - lost)).toEqual([]);
  expect(Math.max(...years(context, lost))).toBeLessThan(Math.min(...years(target, lost)));
});

dataTest("the hare and lynx series has 91 years of each", async () => {
  const counts = await hareAndLynx();
  expect([counts.length, counts[0], counts.at(-1)]).toEqual([182, [0, 0, 19.58], [90, 1, 35.4]]);
  const [{ context, target }] = censusTasks(counts)(random(0));
  expect(context.x.length + target.x.length).toBe(182);
});

test("a tumour makes acid and spreads at its rates", () => {
  const rng = random(0);
  const rates = { ...drawTumourRates(rng), cancerGrowth: 0, acidOutput: 2, cancerDiffusion: 0.001 };
  const runs = range(150).map(() => simulateTumour(rng, rates));
  // Ten cells make 2 a unit of time each: Poisson(100). Three standard errors.
  expectClose(mean(runs.map((states) => sum(states[5].acid))), 100, { atol: 2.5 });
  const spreads = runs.flatMap(([start, later]) => {
    const origin = start.cancerous.indexOf(10);
    const apart = (cell) => ((cell % 10) - (origin % 10)) ** 2;
    return origin % 10 > 1 && origin % 10 < 8
      ? [sum(later.cancerous.map((count, cell) => count * apart(cell))) / 1000]
      : [];
  });
  expectClose(mean(spreads), 2 * 0.001, { rtol: 0.3 }); // 2 D t along one axis, on the unit square
});

test("a tumour's forecast sees only the two times before it", () => {
  for (const { context, target } of tumourTasks({ gap: "forecasting", pool: 2 })(random(0))) {
    expect([...new Set(context.x.map((row) => target.x[0][2] - row[2]))].sort()).toEqual([1, 2]);
  }
});

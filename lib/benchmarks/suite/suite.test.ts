import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { dataTest } from "../../../test/support/data";
import { scratch } from "../../../test/support/folders";
import { fitPoisson, fitRenewal, scoresPerEvent } from "../../events";
import { encodeNpz, readNpz } from "../../io/formats/numpy";
import { linspace, mean, random, range, sum } from "../../math";
import { fairCrps, gridCrps, mixtureCrps } from "../../math/crps";
import { mixtureMarginal } from "../../math/normal-mixture";
import { cnp } from "../../regression";
import { exportBenchmark, listBenchmarks, runBenchmark, scorePredictions } from "..";
import { eventSplits } from "../events/splits";

test("the CRPS of a mixture is the integral that defines it, and draws estimate it without bias", () => {
  const mixture = [
    [0.3, 0.7],
    [-1, 2],
    [0.5, 1.5],
  ];
  const { cdf, quantile } = mixtureMarginal(...mixture);
  const grid = linspace(-10, 14, 2000);
  const exact = mixtureCrps(...mixture, 0.4);
  expectClose(gridCrps(grid, grid.map(cdf), 0.4), exact, { rtol: 1e-4 });
  const rng = random(0);
  const fromThree = range(4000).map(() =>
    fairCrps(
      range(3).map(() => quantile(rng.uniform())),
      0.4,
    ),
  );
  // Three standard errors. The plain estimate would be 0.35 too high.
  expectClose(mean(fromThree), exact, { atol: 0.03 });
});

test("every benchmark has baselines, and the simulated ones an exact answer", () => {
  for (const { name, baselines } of listBenchmarks()) {
    expect(baselines.length).toBeGreaterThan(1);
    expect(baselines.some((each) => each.startsWith("Exact"))).toBe(name.startsWith("gp-"));
  }
});

function saved(arrays) {
  const path = join(scratch(), "mine.npz");
  const entries = Object.entries(arrays).map(([name, [shape, at]]) => {
    return [name, { shape, values: new Float64Array(shape.reduce((a, b) => a * b)).map((_, i) => at(i)) }];
  });
  writeFileSync(path, encodeNpz(Object.fromEntries(entries)));
  return path;
}

const SHAPE = [1024, 43, 1];
const [zero, one] = [0, 1].map((value) => [SHAPE, () => value]);

test.each([
  [{ mean: [[1024, 45, 1], () => 0], sd: one }, /mean has the shape \[1024, 45, 1\], but must have \[1024, 43, 1\]/],
  [{ mean: [SHAPE, (i) => (i === 44 ? Number.NaN : 0)], sd: one }, /mean\[1, 1, 0\] is NaN/],
  [{ mean: zero, sd: [SHAPE, () => -1] }, /sd\[0, 0, 0\] is -1/],
  [{ mean: zero }, /no array called sd/],
  [{ log_density: one }, /log-density alone cannot be checked/],
  [{ mean: [[...SHAPE, 2], () => 0], sd: [[...SHAPE, 2], () => 1], weights: [[...SHAPE, 2], () => 1] }, /adds up to 2/],
])("bad predictions are refused by name (%#)", async (arrays, message) => {
  await expect(scorePredictions("gp-rbf", saved(arrays))).rejects.toThrow(message);
});

test("a mixture of equal parts scores as its normal, and samples get only a CRPS", async () => {
  const normal = await scorePredictions("gp-rbf", saved({ mean: zero, sd: one }));
  const twice = (value) => [[...SHAPE, 2], () => value];
  const mixture = await scorePredictions("gp-rbf", saved({ mean: twice(0), sd: twice(1), weights: twice(0.5) }));
  expectClose([mixture.score.value, mixture.crps.score.value], [normal.score.value, normal.crps.score.value], {
    rtol: 1e-9,
  });
  const rng = random(0);
  const sampled = await scorePredictions("gp-rbf", saved({ samples: [[...SHAPE, 8], () => rng.normal()] }));
  expect([sampled.metric, sampled.crps, normal.leak]).toEqual(["crps", undefined, false]);
  expectClose(sampled.score.value, normal.crps.score.value, { atol: 0.01 });
  expect(normal.against.map(({ name }) => name)).not.toContain("Exact GP, joint");
});

dataTest("a file of log-normals for events scores as the same model does in the library", async () => {
  const out = scratch();
  await exportBenchmark("taxi", out);
  const count = sum(readNpz(join(out, "test.npz"), "scored").values);
  const { training, test: held, marks } = await eventSplits("taxi");
  const model = fitRenewal(training, { family: "log-normal", marks });
  const { shape, scale, markShares } = model.settings;
  const found = await scorePredictions(
    "taxi",
    saved({
      mean: [[count], () => Math.log(scale)],
      sd: [[count], () => shape],
      mark_probabilities: [[count, marks], (i) => markShares[i % marks]],
    }),
  );
  const nllOf = (fitted) => scoresPerEvent(fitted, held).fullNll;
  expectClose(found.score.value, -nllOf(model), { rtol: 1e-6 });
  const recorded = found.against.find(({ name }) => name === "Poisson");
  expectClose(recorded.difference, nllOf(fitPoisson(training, { marks })) - nllOf(model), { atol: 1e-4 });
  await expect(exportBenchmark("taobao", out)).rejects.toThrow(/train\.npz exists/);
});

test("a function is benchmarked here, resumes, and gets new jobs when what it uses changes", async () => {
  let width = 4;
  const mine = (rng, { xDim }) => cnp(rng, { xDim, width });
  const options = { profile: "smoke", out: scratch() };
  const ids = async () =>
    (await runBenchmark("gp-rbf", mine, options)).run.jobs().map(({ id, seconds }) => [id, seconds]);
  const first = await ids();
  expect(await ids()).toEqual(first);
  width = 5;
  expect((await ids())[0][0]).not.toBe(first[0][0]);
});

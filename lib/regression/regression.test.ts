import { expect, test, vi } from "vitest";
import { expectClose } from "../../test/support/close";
import { packagePath } from "../io/folders";
import { mean, normalLogDensity, random, range } from "../math";
import { countParameters, readModelFile } from "../nn";
import {
  cnp,
  covariance,
  drawBatches,
  gaussianProcess,
  gpBenchmark,
  logLikelihoodPerTarget,
  matern52,
  periodic,
  pretrained,
  rbf,
  sampleGaussianProcess,
  tnpD,
} from ".";

test("the kernels have their closed forms", () => {
  const shape = { lengthscale: 2, scale: 3, period: 4 };
  const values = [rbf, matern52, periodic].map((make) => covariance(make(shape))([1], [3]));
  expectClose(
    values,
    [9 * Math.exp(-0.5), 9 * (1 + Math.sqrt(5) + 5 / 3) * Math.exp(-Math.sqrt(5)), 9 * Math.exp(-0.5)],
    { rtol: 1e-14 },
  );
});

test("the exact GP has the closed-form posterior of one point, and its joint density obeys the chain rule", () => {
  const settings = { kernel: rbf(), noise: 0.5 };
  const [context, k] = [{ x: [0], y: [2] }, Math.exp(-0.5)];
  const { mean: centre, sd } = gaussianProcess(settings).predict(context, [1]);
  expectClose([centre, sd], [(2 * k) / 1.25, Math.sqrt(1.25 - (k * k) / 1.25)], { rtol: 1e-14 });
  const chained =
    normalLogDensity(0.4, centre[0], sd[0]) +
    gaussianProcess(settings)
      .predict({ x: [0, 1], y: [2, 0.4] }, [1.3])
      .logProb([-1]);
  expectClose(
    gaussianProcess({ ...settings, density: "joint" })
      .predict(context, [1, 1.3])
      .logProb([0.4, -1]),
    chained,
    { rtol: 1e-12 },
  );
});

test("sampled functions have the kernel's covariance", () => {
  const rng = random(0);
  const pairs = range(20_000).map(() => sampleGaussianProcess(rng, { kernel: rbf(), noise: 0.3 }, [0, 1]));
  // Three standard errors.
  expectClose([mean(pairs.map(([a]) => a * a)), mean(pairs.map(([a, b]) => a * b))], [1.09, Math.exp(-0.5)], {
    atol: 0.033,
  });
});

test("the exact GP scores 1.52 on the benchmark", () => {
  const { value, standardError } = logLikelihoodPerTarget(
    (task) => gaussianProcess(task.truth),
    drawBatches(random(2), gpBenchmark(), 600),
  );
  expectClose(value, 1.52, { atol: 3 * standardError });
});

test("the default models have the published numbers of weights", () => {
  expect([cnp, tnpD].map((make) => countParameters(make(random(0))))).toEqual([215_682, 222_082]);
});

test("the shipped CMANP-AND scores what its file says, on tasks that it never saw", () => {
  vi.stubEnv("STOCHLAB_COMPILE", "graph");
  const stated = readModelFile(packagePath("data", "weights", "cmanp-and-rbf.safetensors")).notes.scores.tests.RBF;
  const found = logLikelihoodPerTarget(pretrained("cmanp-and-rbf"), drawBatches(random(9), gpBenchmark(), 60));
  expectClose(found.value, stated.value, { atol: 3 * Math.hypot(found.standardError, stated.standardError) });
});

test.each(["cnp-rbf", "tnp-d-rbf", "cmanp-small-rbf"])(
  "the shipped %s scores what its file says, on tasks that it never saw",
  (name) => {
    // Batches have many shapes, and XLA would compile each.
    vi.stubEnv("STOCHLAB_COMPILE", "graph");
    const { notes } = readModelFile(packagePath("data", "weights", `${name}.safetensors`));
    const batches = drawBatches(random(9), gpBenchmark(), 200);
    const { value, standardError } = logLikelihoodPerTarget(pretrained(name), batches);
    expectClose(value, notes.scores.rbf.value, { atol: 3 * standardError });
    expect(value).toBeLessThan(logLikelihoodPerTarget((task) => gaussianProcess(task.truth), batches).value);
  },
);

test("a short training improves a neural process", async () => {
  const model = cnp(random(0), { width: 16 });
  const tasks = () => gpBenchmark()(random(1));
  const before = mean(model.logProbs(tasks()));
  await model.train(tasks, { steps: 200, learningRate: 0.01, progress: false });
  expect(mean(model.logProbs(tasks()))).toBeGreaterThan(before + 1);
});

test.each([
  [{ x: [0, 1], y: [1] }, /2 inputs but 1 outputs/],
  [{ x: [0, 1], y: [1, "NA"] }, /y\[1\] is the text "NA"/],
  [{ x: [[0, 1]], y: [1] }, /2 values, but 1 are needed/],
])("a bad context is named (%#)", (context, message) => {
  expect(() => cnp(random(0), { width: 4 }).predict(context, [0])).toThrow(message);
});

import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { linspace, mean, normalLogDensity, random, range, sum } from "../../math";
import { withNumericGradient } from "../../math/optimise";
import {
  fitGaussianProcess,
  fitLinear,
  gaussianProcess,
  linearRegression,
  matern52,
  rbf,
  sampleGaussianProcess,
  separateOutputs,
  sparseGaussianProcess,
} from "..";
import { evidenceObjective } from "./gp-fit";

const POINTS = {
  x: [
    [0, 1],
    [0.4, -1],
    [1, 0.2],
    [0.4, -1],
    [-1, 0.5],
  ],
  y: [0.3, -1, 0.8, -0.7, 0.1],
};

test.each(["rbf", "matern52"])("the gradient of the %s marginal likelihood matches finite differences", (name) => {
  const objective = evidenceObjective(name, [POINTS]);
  const [at, exact, numeric] = [Float64Array.of(-1, 0.2, -0.3, 0.5), new Float64Array(4), new Float64Array(4)];
  objective(at, exact);
  withNumericGradient((x) => objective(x, new Float64Array(4)))(at, numeric);
  expectClose(exact, numeric, { atol: 1e-8 });
});

test.each([
  ["gp", gaussianProcess({ kernel: matern52({ lengthscale: [1, 2] }), noise: 0.3 })],
  [
    "sparse gp",
    sparseGaussianProcess({
      kernel: rbf(),
      noise: 0.3,
      inducing: [
        [0, 0],
        [1, 1],
      ],
    }),
  ],
  ["linear", linearRegression({ mean: [0.1, 1, -1], spread: [1, 2, 0.5], noise: 0.3 })],
])("the evidence of %s is the chain of its predictions", (_, model) => {
  const chain = range(5).map((i) =>
    model.predict({ x: POINTS.x.slice(0, i), y: POINTS.y.slice(0, i) }, [POINTS.x[i]]).logProb([POINTS.y[i]]),
  );
  expectClose(model.evidence(POINTS), sum(chain), { rtol: 1e-9 });
});

test("a sparse GP with every input inducing is the exact GP", () => {
  const settings = { kernel: rbf(), noise: 0.3 };
  const [sparse, exact] = [sparseGaussianProcess({ ...settings, inducing: POINTS.x }), gaussianProcess(settings)].map(
    (model) =>
      model.predict(POINTS, [
        [0.2, 0],
        [3, 3],
      ]),
  );
  expectClose([sparse.mean, sparse.sd], [exact.mean, exact.sd], { atol: 1e-6 }); // the jitter on the inducing inputs
});

test("a fit finds the kernel that drew the data, and the input that does not matter", () => {
  const rng = random(0);
  const x = range(400).map(() => [rng.uniform(-2, 2), rng.uniform(-2, 2)]);
  const y = sampleGaussianProcess(rng, { kernel: rbf({ lengthscale: [0.3, 1e6] }), noise: 0.1 }, x);
  const { kernel, noise } = fitGaussianProcess(random(1), [{ x, y }]).settings;
  expect(kernel.name).toBe("rbf");
  expectClose([kernel.lengthscale[0], noise], [0.3, 0.1], { rtol: 0.15 });
  expect(kernel.lengthscale[1]).toBeGreaterThan(10);
});

test("small seasons on a large trend are not taken for noise", () => {
  const rng = random(0);
  const x = range(500).map(() => rng.uniform(-1.7, 1.7));
  const y = x.map((at) => rng.normal(at + 0.12 * Math.sin(100 * at), 0.01));
  // As noise, the seasons would give 0.085.
  expectClose(fitGaussianProcess(random(1), [{ x, y }]).settings.noise, 0.01, { rtol: 0.3 });
});

test("past 2,000 points the fit is sparse, and scores nearly as the truth does", () => {
  const rng = random(2);
  const truth = (x) => Math.sin(12 * x) + x / 2;
  const [context, target] = [6000, 1000]
    .map((count) => range(count).map(() => rng.uniform(-2, 2)))
    .map((x) => ({ x, y: x.map((at) => rng.normal(truth(at), 0.1)) }));
  const model = fitGaussianProcess(random(3), [context]);
  expect(model.kind).toBe("sparse-gp");
  expectClose(
    model.logProbs([{ context, target }])[0] / 1000,
    mean(target.x.map((x, i) => normalLogDensity(target.y[i], truth(x), 0.1))),
    { atol: 0.02 },
  );
});

test("a linear fit to one set is least squares, with the textbook interval", () => {
  const context = { x: [-1, 0, 1, 2], y: [0, 2, 1, 4] };
  // x̄ = 0.5, Sxx = 5, slope 1.1, intercept 1.2, and the squared residuals sum to 2.7.
  const { mean: centre, sd } = fitLinear([context]).predict(context, [3]);
  expectClose([centre, sd], [4.5, Math.sqrt(1.35 * (1 + 1 / 4 + 2.5 ** 2 / 5))], { rtol: 1e-6 });
});

test("a linear fit to many sets finds how their lines vary", () => {
  const rng = random(4);
  const x = linspace(-1, 1, 6);
  const sets = range(400)
    .map(() => [rng.normal(1, 0.5), rng.normal(-2, 1)])
    .map(([a, b]) => ({ x, y: x.map((at) => rng.normal(a + b * at, 0.3)) }));
  const { mean: centre, spread, noise } = fitLinear(sets).settings;
  expectClose([centre, spread, noise], [1, -2, 0.5, 1, 0.3], { rtol: 0.12 }); // three standard errors
});

test("separate outputs run point by point", () => {
  const models = [0.1, 0.5].map((noise) => gaussianProcess({ kernel: rbf(), noise }));
  const [first, second] = models.map((model, k) => model.predict({ x: [0], y: [k + 1] }, [1, 2]));
  const both = separateOutputs(models).predict({ x: [0], y: [[1, 2]] }, [1, 2]);
  expect(both.mean).toEqual([first.mean[0], second.mean[0], first.mean[1], second.mean[1]]);
  expectClose(
    both.logProb([
      [0, 1],
      [2, 3],
    ]),
    first.logProb([0, 2]) + second.logProb([1, 3]),
    { rtol: 1e-12 },
  );
});

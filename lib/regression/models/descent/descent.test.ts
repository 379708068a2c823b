import { inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { regressionLaws } from "../../../../test/support/regression-laws";
import { tf, withCompileMode, withFloat64 } from "../../../engine";
import { random, range } from "../../../math";
import { attend } from "../../../nn";
import { describeModel } from "../../../nn/model-file";
import { gaussianProcess, kernelDescent, loadRegressor, metaFun, pds, rbf } from "../..";
import { descend, logEq } from "./descent";

const TINY = { width: 8, heads: 2, steps: 2, depth: 1, support: 3, linked: false };
regressionLaws("pds", pds(random(0), TINY));
regressionLaws(
  "pds by smoothing, with no transformer",
  pds(random(0), { ...TINY, width: 16, rule: "smoothing", depth: 0, kernel: "learnt" }),
);
regressionLaws("metafun", metaFun(random(0), { width: 8, steps: 2, smoother: "kernel" }));

const context = { x: [-1, 0, 0.8, 2], y: [0.5, -1, 0.2, 1] };
const kernel = rbf({ lengthscale: 0.5 });
const gram = new Matrix(context.x.map((a) => context.x.map((b) => Math.exp(-2 * (a - b) ** 2))));
const first = [0.3, 0.1, -0.2, 0];
const descended = (steps, rule = "plain") =>
  withFloat64(() =>
    descend(tf.tensor(first, [1, 4, 1]), {
      kernel: tf.tensor(gram.to1DArray(), [1, 1, 4, 4]).div(4),
      targets: tf.tensor(context.y, [1, 4, 1]),
      rate: tf.scalar(0.5),
      steps,
      rule,
    }).dataSync(),
  );

test.each([0, 3, 20])("%d steps give Aᴹ h₀ + (I − Aᴹ) Y, from which Y comes back", (steps) => {
  const power = Matrix.eye(4)
    .sub(Matrix.mul(gram, 0.5 / 4))
    .mpow(steps);
  const [rest, kept] = [Matrix.eye(4).sub(power), power.mmul(Matrix.columnVector(first))];
  expectClose(descended(steps), Matrix.add(kept, rest.mmul(Matrix.columnVector(context.y))).to1DArray(), {
    atol: 1e-12,
  });
  if (steps > 0)
    expectClose(
      inverse(rest)
        .mmul(Matrix.columnVector([...descended(steps)]).sub(kept))
        .to1DArray(),
      context.y,
      { atol: 1e-10 },
    );
});

test("momentum gets there sooner, and the printed rule never does", () => {
  const [plain, momentum, printed] = ["plain", "momentum", "printed"].map((rule) =>
    Math.hypot(...descended(16, rule).map((h, i) => h - context.y[i])),
  );
  expect(momentum).toBeLessThan(plain / 2);
  expect(printed).toBeGreaterThan(1);
});

test("the plain descent's error never rises, and it ends at the interpolant", () => {
  const errors = range(20).map((steps) =>
    Math.hypot(...kernelDescent(context, context.x, { kernel, steps }).map((h, i) => h - context.y[i])),
  );
  expect(errors).toEqual(errors.toSorted((a, b) => b - a));
  const x = [-0.4, 1.3];
  expectClose(
    kernelDescent(context, x, { kernel, steps: 500 }),
    gaussianProcess({ kernel, noise: 1e-7 }).predict(context, x).mean,
    { atol: 1e-8 },
  );
});

test("with no queries or keys, attention under log K is the Nadaraya-Watson smoother", () => {
  const [x, none] = [tf.tensor(context.x, [1, 1, 4, 1]).mul(2), tf.zeros([1, 4, 1])];
  const smoothed = attend(none, none, tf.tensor(context.y, [1, 4, 1]), { heads: 1, bias: logEq(x, x) });
  expectClose(
    smoothed,
    gram
      .mmul(Matrix.columnVector(context.y))
      .to1DArray()
      .map((total, i) => total / gram.sum("row")[i]),
    { atol: 1e-6 },
  );
});

test("smoothing sees position, but a model that was saved without h₀ predicts as it did", () =>
  withCompileMode("graph", () => {
    const model = pds(random(0), { ...TINY, width: 16, rule: "smoothing", depth: 0 });
    const { keepsStart: _, ...settings } = model.settings;
    // The smoother of a single point is a constant, so only h₀ can tell two targets apart.
    const gapOf = (of) => {
      const { mean } = of.predict({ x: [0], y: [1] }, [-0.9, 0.9]);
      return Math.abs(mean[0] - mean[1]);
    };
    expect(gapOf(loadRegressor(describeModel(model)))).toBeGreaterThan(1e-5);
    expect(gapOf(loadRegressor({ ...describeModel(model), settings }))).toBeLessThan(1e-7);
  }));

test("linked targets follow a permutation, and do move each other", () =>
  withCompileMode("graph", () => {
    const model = pds(random(0), { ...TINY, linked: true });
    const { mean } = model.predict(context, [0.1, 0.12, 0.5]);
    expectClose(model.predict(context, [0.5, 0.12, 0.1]).mean, mean.toReversed(), { atol: 1e-6 });
    expect(Math.abs(model.predict(context, [0.1]).mean[0] - mean[0])).toBeGreaterThan(1e-6);
  }));

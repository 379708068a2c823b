import { expect, test } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { regressionLaws } from "../../../../test/support/regression-laws";
import { tf, withCompileMode } from "../../../engine";
import { greatCircleDistance, linspace, mean, random, range, rotateOnSphere, sum } from "../../../math";
import { countParameters } from "../../../nn";
import { equivariantLayer } from "../../../nn/layers/equivariant-attention";
import { describeModel } from "../../../nn/model-file";
import {
  classifier,
  epidemicTasks,
  fieldPosterior,
  gaussianProcess,
  loadRegressor,
  moveInputs,
  planarFieldTasks,
  pointScores,
  rbf,
  spatialRegressionPosterior,
  spatialRegressionTasks,
} from "../..";
import { squaredExponential } from "../../simulators/spatial-fields";
import { bsaTnp } from "./bsa-tnp";
import { ptTeTnp } from "./pt-te-tnp";

const TINY = { width: 8, depth: 2, heads: 2, headWidth: 4, feedForward: 8, pseudoTokens: 3, kernelWidth: 4 };
const graphTest = (name, body) => test(name, () => withCompileMode("graph", body));

// The laws' larger tasks take several of these tiles.
regressionLaws("bsa-tnp", bsaTnp(random(0), { ...TINY, tile: 20, biases: [{ columns: [0], bases: 2 }] }));
regressionLaws("pt-te-tnp", ptTeTnp(random(0), TINY));

const [TASK] = planarFieldTasks({ halfWidth: 1, context: [9, 9], targets: 5 })(random(1));
function change(model, move, task = TASK) {
  const [before, after] = [task, moveInputs(task, move)].map(
    ({ context, target }) => model.predict(context, target.x).mean,
  );
  return Math.max(...before.map((value, i) => Math.abs(value - after[i])));
}
const shift = (x) => x.map((value) => value + 10);

graphTest("BSA-TNP ignores shifts, turns and reflections of what it does not embed, but not stretches", () => {
  const model = bsaTnp(random(0), { ...TINY, xDim: 2 });
  for (const move of [shift, ([a, b]) => [0.6 * a - 0.8 * b, 0.8 * a + 0.6 * b], ([a, b]) => [-a, b]])
    expect(change(model, move)).toBeLessThan(1e-5);
  expect(change(model, ([a, b]) => [3 * a, b])).toBeGreaterThan(1e-4);
  expect(change(bsaTnp(random(0), { ...TINY, xDim: 2, embedded: [0, 1] }), shift)).toBeGreaterThan(1e-4);
  expect(
    change(bsaTnp(random(0), { ...TINY, xDim: 2, biases: [{ columns: [0] }, { columns: [1], bases: 3 }] }), shift),
  ).toBeLessThan(1e-5);
  expect(change(ptTeTnp(random(0), { ...TINY, xDim: 2 }), shift)).toBeLessThan(1e-5);
});

graphTest("only the great-circle bias ignores a rotation of the sphere", () => {
  const wide = moveInputs(TASK, (x) => x.map((value) => 40 * value));
  const turn = (x) =>
    rotateOnSphere(x, [
      ["y", -60],
      ["z", 30],
      ["x", 20],
    ]);
  const under = (distance) => {
    const model = bsaTnp(random(0), { ...TINY, xDim: 2, biases: [{ columns: [0, 1], reach: 40, distance }] });
    // Tall bumps, because an untrained model hardly minds its distances.
    for (const block of model.parts.blocks) block.parts.biases[0].parts.heights.values.fill(10);
    return change(model, turn, wide);
  };
  expect(under("great-circle")).toBeLessThan(1e-5);
  expect(under("euclidean")).toBeGreaterThan(1e-4);
  expectClose(
    rotateOnSphere(
      [0, 0],
      [
        ["y", -60],
        ["z", 30],
      ],
    ),
    [30, 60],
    { atol: 1e-12 },
  );
  expectClose(greatCircleDistance([0, 60], [180, 60]), 60, { atol: 1e-12 });
});

graphTest("targets in pieces are the targets at once", () => {
  const [model, x] = [bsaTnp(random(0), { ...TINY, depth: 1 }), linspace(-1, 1, 4100)];
  const context = { x: [0, 0.9], y: [1, -1] };
  expectClose(model.predict(context, x).mean.slice(-8), model.predict(context, x.slice(-8)).mean, { atol: 1e-5 });
});

test("the default BSA-TNP has the paper's size, and bad settings are refused", () => {
  expectClose(countParameters(bsaTnp(random(0), { xDim: 2 })), 478_000, { rtol: 0.01 });
  expect(() => bsaTnp(random(0), { embedded: [1] })).toThrow(/column 1/);
  const own = bsaTnp(random(0), { ...TINY, customBias: () => ({ parts: {}, apply: (from) => from.sum() }) });
  expect(() => loadRegressor(describeModel(own))).toThrow(/loadWeights/);
});

graphTest("a classifier's probabilities add to 1, and its scores and samples follow them", () => {
  const model = classifier(bsaTnp(random(0), { ...TINY, depth: 1, xDim: 2, yDim: 3 }));
  const [{ context, target }] = epidemicTasks({ side: 8, context: [4, 4], targets: 6 })(random(0));
  const found = model.predict(context, target.x);
  const byHand = sum(target.y.flat().map((y, i) => y * Math.log(found.mean[i])));
  const scores = [model, loadRegressor(describeModel(model))].flatMap((each) => each.logProbs([{ context, target }]));
  expectClose([sum(found.mean), found.logProb(target.y), ...scores], [6, byHand, byHand, byHand], { atol: 1e-4 });
  expectClose(mean(found.sample(random(0), 2000).map(([first]) => first)), found.mean[0], { atol: 0.04 }); // 4 sd
  expect(() => found.logProb(target.y.map(() => [1, 1, 0]))).toThrow(/classifier needs/);
});

test("a field's posterior is the exact GP's without its noise, and is calibrated on the simulator", () => {
  const ours = fieldPosterior(squaredExponential(0.3), 0.1, TASK.context, TASK.target.x);
  const noisy = gaussianProcess({ kernel: rbf({ lengthscale: 0.3 }), noise: 0.1 }).predict(TASK.context, TASK.target.x);
  expectClose([ours.mean, ours.sd.map((sd) => Math.hypot(sd, 0.1))], [noisy.mean, noisy.sd], { atol: 1e-9 });
  const source = planarFieldTasks({ halfWidth: 0.5, context: [20, 40], targets: 20 });
  const tasks = range(30).flatMap((i) => source(random(i)));
  const exact = ({ truth, context, target }) => fieldPosterior(truth.covariance, truth.noise, context, target.x);
  expectClose(pointScores(exact, tasks).coverage, 0.95, { atol: 0.02 });
});

test("the quadrature gives the prior's variance with no context, and is calibrated with one", () => {
  // Var y = 1 + |x|² + E[sd²].
  expectClose(spatialRegressionPosterior({ x: [], y: [] }, [[0, 0, 2]]).sd, Math.sqrt(5.01), { atol: 1e-6 });
  const source = spatialRegressionTasks({ context: [12, 12], targets: 10, covariates: 2, batchSize: 1 });
  const tasks = range(40).flatMap((i) => source(random(i)));
  expectClose(
    pointScores(({ context, target }) => spatialRegressionPosterior(context, target.x), tasks).coverage,
    0.95,
    { atol: 0.04 },
  );
});

graphTest("a large context, which is padded less, scores as it does in a batch", () => {
  const [model, x] = [ptTeTnp(random(0), { ...TINY, depth: 1 }), linspace(-1, 1, 4100)];
  const task = { context: { x, y: x.map(Math.exp) }, target: { x: [0.2], y: [1] } };
  expectClose(model.predict(task.context, task.target.x).logProb([1]), model.logProbs([task]), { atol: 1e-5 });
});

test("with a reach, equivariant attention starts out reading the nearest source", () => {
  const options = { width: 4, heads: 1, dimensions: 2, kernelWidth: 4 };
  const read = (reach, far) =>
    tf.tidy(() =>
      equivariantLayer(random(0), { ...options, reach })
        .apply(
          { tokens: tf.tensor([[[1, 0, 0, 2]]]), places: tf.tensor([[[5, 5]]]) },
          {
            tokens: tf.tensor([[[0, 1, 3, 0], far]]),
            places: tf.tensor([
              [
                [5, 5],
                [4, 6],
              ],
            ]),
          },
        )
        .dataSync(),
    );
  // The far source has weight exp(−8 · 2).
  expectClose(read([1, 1], [9, 0, 0, 0]), read([1, 1], [0, 0, 0, 9]), { atol: 1e-5 });
  expect(Math.abs(read(undefined, [9, 0, 0, 0])[0] - read(undefined, [0, 0, 0, 9])[0])).toBeGreaterThan(1e-2);
});

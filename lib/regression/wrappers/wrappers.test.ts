import { join } from "node:path";
import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { scratch } from "../../../test/support/folders";
import { withCompileMode } from "../../engine";
import { integrate, linspace, mean, random, range, sum } from "../../math";
import { saveModel } from "../../nn";
import {
  autoregressive,
  functionTasks,
  gaussianProcess,
  loadRegressor,
  posteriorOf,
  rbf,
  rcnp,
  syntheticFunction,
  transformed,
} from "..";

const [task] = functionTasks(syntheticFunction("eq"), { context: [3, 3], targets: 20, batchSize: 1 })(random(0));
const network = () => rcnp(random(0), { width: 8, decoderDepth: 1, typicalContext: 1 });

test("the chain of the exact GP's marginals is its joint density, in any order", () => {
  for (const options of [{ order: "given" }, { seed: 1 }]) {
    const chained = autoregressive(posteriorOf(task, "marginal"), options);
    expectClose(chained.logProbs([task]), posteriorOf(task).logProbs([task]), { rtol: 1e-9 });
  }
});

test("its samples have the joint covariance", () => {
  const model = autoregressive(gaussianProcess({ kernel: rbf(), noise: 0.1 }));
  const draws = model.predict({ x: [], y: [] }, [0, 1]).sample(random(0), 4000);
  expectClose(mean(draws.map(([a, b]) => a * b)), Math.exp(-0.5), { atol: 0.06 }); // three standard errors
});

test("a network's chain, scored in batches, is the chain scored one step at a time", () =>
  withCompileMode("graph", () => {
    const model = network();
    const { context, target } = task;
    const steps = range(20).map((i) =>
      model
        .predict({ x: [...context.x, ...target.x.slice(0, i)], y: [...context.y, ...target.y.slice(0, i)] }, [
          target.x[i],
        ])
        .logProb([target.y[i]]),
    );
    expectClose(autoregressive(model, { order: "given" }).logProbs([task]), sum(steps), { rtol: 1e-5 });
  }));

test.each([
  ["softplus", [1e-12, 1e-6, 1e-3, ...linspace(0.1, 30, 10)]],
  ["logistic", [0, 1e-3, ...linspace(0.1, 0.9, 5), 0.999, 1]],
])("under a %s warp the density integrates to 1, with the stated moments and quantiles", (warp, breaks) => {
  const model = transformed(gaussianProcess({ kernel: rbf(), noise: 0.1 }), { warp, yScale: 2 });
  const prediction = model.predict({ x: [0], y: [0.7] }, [1]);
  const upTo = (end, f) =>
    integrate((y) => f(y) * Math.exp(prediction.logProb([y])), [...breaks.filter((y) => y < end), end], 1e-8);
  const [[centre], [sd], end] = [prediction.mean, prediction.sd, breaks.at(-1)];
  expectClose(
    [
      upTo(end, () => 1),
      upTo(end, (y) => y),
      upTo(end, (y) => (y - centre) ** 2),
      upTo(prediction.quantile(0.3)[0], () => 1),
    ],
    [1, centre, sd * sd, 0.3],
    { atol: 1e-5 },
  );
  expect(() => prediction.logProb([-1])).toThrow(/An output is -1/);
});

test("a change of units moves the likelihood by the Jacobian, and large outputs do not overflow", () => {
  const inUnits = ({ x, y }, offset) => ({ x: x.map(([at]) => 7 * at), y: y.map((value) => 1000 * (value + offset)) });
  const exact = posteriorOf(task);
  for (const warp of ["none", "softplus"]) {
    const shifted = ({ x, y }) => ({ x, y: y.map((value) => value + 5) });
    expectClose(
      transformed(exact, { xScale: 7, yScale: 1000, warp }).logProbs([
        { context: inUnits(task.context, 5), target: inUnits(task.target, 5) },
      ]),
      exact.logProbs([{ context: shifted(task.context), target: shifted(task.target) }])[0] - 20 * Math.log(1000),
      { rtol: 1e-9 },
    );
  }
});

test("a wrapped network trains, and reloads with its weights", async () => {
  const model = transformed(network(), { xScale: 2, yScale: 3 });
  const [before] = model.logProbs([task]);
  await model.train(() => [task], { steps: 30, learningRate: 0.01, progress: false });
  withCompileMode("graph", () => {
    expect(model.logProbs([task])[0]).toBeGreaterThan(before + 5);
    const path = join(scratch(), "model.safetensors");
    saveModel(autoregressive(model), path);
    expect(loadRegressor(path).logProbs([task])).toEqual(autoregressive(model).logProbs([task]));
  });
});

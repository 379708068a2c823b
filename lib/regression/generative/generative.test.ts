import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { EXACT, NONE, POSTERIOR, TASK } from "../../../test/support/normal-task";
import { linspace, mean, random, range } from "../../math";
import {
  contextMoments,
  flowNp,
  functionTasks,
  gaussianProcess,
  gpBenchmark,
  monotonicFunction,
  ndp,
  pretrained,
  scoreNp,
} from "..";
import { normalDivergence } from "./exact";

test("the posterior's law is the exact GP's", () => {
  const { mean: centre, sd } = EXACT.predict(TASK.context, TASK.target.x);
  expectClose([POSTERIOR.mean, POSTERIOR.covariance.map((row, i) => Math.sqrt(row[i]))], [centre, sd], { atol: 1e-10 });
  const one = (m, v) => ({ mean: [m], covariance: [[v]] });
  expectClose(normalDivergence(one(1, 1), one(0, 4)), Math.log(2) + 2 / 8 - 0.5, { atol: 1e-12 });
});

test.each([
  [() => flowNp(random(0), { frequencies: 40 }), /beyond 20/],
  [() => flowNp(random(0), { method: "rk5" }), /did you mean rk4/],
  [() => flowNp(random(0)).predict({ x: range(20_000), y: range(20_000) }, [0]), /cannot take 20000.*use score-np/],
  [() => ndp(random(0), { width: 4, heads: 1 }).locate(random(0), NONE, 0), /diffuseInputs/],
  [() => scoreNp(random(0), { latent: 6 }), /multiple of 4/],
])("bad input is refused (%#)", (body, message) => {
  expect(body).toThrow(message);
});

test.each(["flow-np-rbf", "flow-np-deep-rbf"])("%s scores between the context's moments and the exact GP", (name) => {
  const tasks = gpBenchmark({ context: [16, 16], targets: [16, 16] })(random(9));
  const exact = tasks.map((task) => gaussianProcess({ ...task.truth, density: "joint" }).logProbs([task])[0]);
  const ours = mean(pretrained(name).logProbs(tasks)) / 16;
  expect(ours).toBeGreaterThan(mean(contextMoments({ priorSd: 0.5 }).logProbs(tasks)) / 16 + 1);
  expect(ours).toBeLessThan(mean(exact) / 16);
});

test.each([
  ["ndp-rbf", 1, 21],
  ["ndp-wide-rbf", 2, 60],
])("on as many points as it trained on, the prior of %s has the variogram of its GP", (name, reach, points) => {
  const drawn = pretrained(name)
    .predict(NONE, linspace(-reach, reach, points))
    .sample(random(0), 128 / reach);
  const spacing = (2 * reach) / (points - 1);
  const lags = [0.2, 1].map((distance) => Math.round(distance / spacing));
  const variogram = (lag) => mean(drawn.flatMap((y) => y.slice(lag).map((value, i) => (value - y[i]) ** 2 / 2)));
  const exact = (lag) => 1 + 0.05 ** 2 - Math.exp(-(((lag * spacing) / 0.25) ** 2) / 2);
  // A short training and 100 levels of noise are allowed a quarter.
  expectClose(lags.map(variogram), lags.map(exact), { rtol: 0.25 });
});

test("the shipped score NP finds rising curves far likelier than their mirror images", () => {
  const source = functionTasks(monotonicFunction(), { context: [0, 0], targets: 128 });
  const rising = source(random(9)).map(({ target }) => target);
  const falling = rising.map(({ x, y }) => ({ x, y: y.map((value) => -value) }));
  const model = pretrained("score-np-monotonic");
  expect(mean(model.bounds(rising, 64)) / 128).toBeGreaterThan(0.5);
  expect(mean(model.bounds(falling, 64)) / 128).toBeLessThan(0);
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { regressionLaws } from "../../../../test/support/regression-laws";
import { toTensors } from "../../../engine";
import { packagePath } from "../../../io/folders";
import { mean, random, range } from "../../../math";
import { dot } from "../../../math/arrays";
import { readModelFile } from "../../../nn";
import {
  drawBatches,
  functionTasks,
  gpFunction,
  localCnp,
  logLikelihoodPerTarget,
  matern12,
  matern32,
  matern52,
  posteriorOf,
  pretrained,
  seriesPrior,
} from "../..";
import { padPoints } from "../../batch";
import { covariance } from "../../kernels";
import { maternFilter } from "../../simulators/series-prior";
import { orderContext, positionsOf, runsBetween } from "./ordered-context";

regressionLaws("local-cnp", localCnp(random(0), { width: 8, codeWidth: 4, reach: 2 }));

test("the filtered impulse has the Matérn correlations", () => {
  for (const [i, kernel] of [matern12, matern32, matern52].entries()) {
    const response = maternFilter(new Float64Array(8000).fill(1, 0, 1), i + 1, 200);
    const lags = [50, 200, 500];
    const found = lags.map((lag) => dot(response.subarray(lag), response.subarray(0, -lag)) / dot(response, response));
    // A step is 1/200 of the length scale, and the error is of second order in it.
    expectClose(
      found,
      lags.map((lag) => covariance(kernel({ lengthscale: 200 }))([0], [lag])),
      { atol: 1e-4 },
    );
  }
});

test("the prior's tasks are finite and of the sizes asked for", () => {
  const rng = random(0);
  for (const { context, target } of range(200).flatMap(() =>
    seriesPrior({ context: [1, 40], targets: 9, batchSize: 4 })(rng),
  )) {
    expect([context.x, context.y, target.x, target.y].flat().every(Number.isFinite)).toBe(true);
    expect(context.x.length >= 1 && context.x.length <= 40 && target.x.length >= 1 && target.x.length <= 9).toBe(true);
  }
});

test("positions and the means of runs are those of a plain sort", () => {
  const rng = random(1);
  const points = range(21).map(() => [rng.normal(), rng.normal()]);
  const given = { x: points.map(([x]) => x), y: points.map(([, y]) => y) };
  const { padded, at, edges } = toTensors({
    padded: padPoints("context", [given], { xDim: 1, yDim: 1 }),
    at: { shape: [1, 3], values: Float32Array.of(-9, 0.2, 9) },
    edges: { shape: [1, 1, 4], values: Float32Array.of(-3, 5, 12, 99) },
  });
  const context = orderContext(padded);
  const places = context.place(at);
  expect([...positionsOf(context, places).dataSync()]).toEqual([0, given.x.filter((x) => x < 0.2).length, 21]);
  const sorted = points.toSorted((a, b) => a[0] - b[0]).map(([, y]) => y);
  const { y } = runsBetween(context, places.slice([0, 0], [1, 1]), edges);
  expectClose(
    [...y.mul(context.spread).add(context.level).dataSync()],
    [sorted.slice(0, 5), sorted.slice(5, 12), sorted.slice(12)].map(mean),
    { atol: 1e-5 },
  );
});

test("shifting or rescaling either axis moves the pretrained model's predictions with it", () => {
  const model = pretrained("series");
  const [{ context, target }] = seriesPrior({ context: [30, 30] })(random(2));
  const before = model.predict(context, target.x);
  const [shift, scale] = [fc.integer({ min: -5, max: 5 }), fc.constantFrom(1e-3, 0.3, 7, 1e5)];
  const law = fc.property(shift, scale, shift, scale, (a, b, c, d) => {
    const [moveX, moveY] = [(x) => (x + a) * b, (y) => (y + c) * d];
    const after = model.predict({ x: context.x.map(moveX), y: context.y.map(moveY) }, target.x.map(moveX));
    // The inputs are rounded to float32 after the shift.
    expectClose([after.mean.map((y) => y / d - c), after.sd.map((sd) => sd / d)], [before.mean, before.sd], {
      atol: 1e-3,
    });
  });
  fc.assert(law, { seed: 0, numRuns: 10 });
});

test("the pretrained model scores what its file says, and nearly as the exact GP does on that GP's own draws", () => {
  const model = pretrained("series");
  const { notes } = readModelFile(packagePath("data", "weights", "series.safetensors"));
  const unseen = drawBatches(random(9), seriesPrior({ context: [20, 500], batchSize: 4 }), 150);
  const { value, standardError } = logLikelihoodPerTarget(model, unseen);
  expectClose(value, notes.scores.prior.value, {
    atol: 3 * Math.hypot(standardError, notes.scores.prior.standardError),
  });

  const draws = gpFunction(matern32({ lengthscale: 0.5 }), 0.2);
  const batches = drawBatches(random(9), functionTasks(draws, { context: [120, 120] }), 5);
  const exact = logLikelihoodPerTarget((task) => posteriorOf(task, "marginal"), batches).value;
  expectClose(logLikelihoodPerTarget(model, batches).value, exact - 0.05, { atol: 0.05 });
});

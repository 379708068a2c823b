import { join } from "node:path";
import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { dataTest } from "../../../test/support/data";
import { scratch } from "../../../test/support/folders";
import { mean, pairedTests, random, range, spearman, standardDeviation } from "../../math";
import { withNumericGradient } from "../../math/optimise";
import { saveModel } from "../../nn";
import { loadModel } from "../../runs/load-model";
import {
  correctionScores,
  fitForest,
  fitNetwork,
  fitRio,
  gaussianProcess,
  kernelSum,
  loadUci,
  rbf,
  reluNetwork,
} from "..";
import { covariance } from "../kernels";
import { exactEvidence } from "./evidence";
import { rioObjective } from "./fit";
import { rowsOf } from "./io-kernel";
import { jointPoints, rio } from "./rio";
import { beliefOver, sparseEvidence } from "./sparse-bound";

function table(seed, count, noise = 0.1) {
  const rng = random(seed);
  const x = range(count).map(() => [rng.normal(), rng.normal()]);
  const predictions = x.map(([a, b]) => a * b + b);
  return { x, predictions, y: x.map(([a], i) => 1.3 * predictions[i] + Math.sin(2 * a) + rng.normal(0, noise)) };
}
const [data, fresh] = [table(0, 30), table(1, 200)];
const points = jointPoints(data.x, data.predictions);
const residuals = Float64Array.from(data.y, (y, i) => y - data.predictions[i]);
const terms = [
  { from: 0, variance: 0.64, lengthscales: [0.7, 1.1] },
  { from: 2, variance: 0.25, lengthscales: [1.5] },
];
const process = { terms, noiseVariance: 0.04 };
const modelOf = ({ belief }, anchors, changes = {}) =>
  rio({
    xDim: 2,
    target: "residual",
    offset: 0,
    ...process,
    anchors: [...anchors.values],
    mean: [...belief().mean],
    root: [...belief().root],
    ...changes,
  });
const moments = (model, { x, predictions } = fresh) => {
  const { mean, sd } = model.predict(x, predictions);
  return [mean, sd];
};

test("the exact form is the library's GP with a sum of two kernels, and every row as an anchor matches it", () => {
  const far = 1e9;
  const kernel = kernelSum([
    rbf({ scale: 0.8, lengthscale: [0.7, 1.1, far] }),
    rbf({ scale: 0.5, lengthscale: [far, far, 1.5] }),
  ]);
  const gp = gaussianProcess({ kernel, noise: 0.2 });
  const joined = ({ x, predictions }) => x.map((row, i) => [...row, predictions[i]]);
  const context = { x: joined(data), y: residuals };
  const wanted = gp.predict(context, joined(fresh));
  const expected = [wanted.mean.map((value, i) => value + fresh.predictions[i]), wanted.sd];
  const [exact, sparse] = [
    exactEvidence(process, points, residuals),
    sparseEvidence(process, points, residuals, points),
  ];
  expectClose(exact.value, gp.evidence(context), { rtol: 1e-10 });
  expectClose(moments(modelOf(exact, points)), expected, { atol: 1e-10 });
  // The anchors' jitter is 1e-7 of the prior variance.
  expectClose(sparse.value, exact.value, { atol: 1e-4 });
  expectClose(moments(modelOf(sparse, points)), expected, { atol: 1e-4 });
});

test("any belief's bound is below the collapsed one, which is below the evidence and ignores the rows' order", () => {
  const anchors = rowsOf(points, 0, 6);
  const collapsed = sparseEvidence(process, points, residuals, anchors);
  const { mean, root } = collapsed.belief();
  const at = (belief) => sparseEvidence(process, points, residuals, anchors, belief);
  expect(at({ mean: mean.map((v) => v + 0.01), root }).value).toBeLessThan(collapsed.value);
  expect(at({ mean, root: root.map((v) => v * 1.05) }).value).toBeLessThan(collapsed.value);
  expectClose(Object.values(at({ mean, root }).slopes.belief), [mean.map(() => 0), root.map(() => 0)], { atol: 1e-8 });
  expect(collapsed.value).toBeLessThan(exactEvidence(process, points, residuals).value);
  const reversed = jointPoints(data.x.toReversed(), data.predictions.toReversed());
  expectClose(sparseEvidence(process, reversed, residuals.toReversed(), anchors).value, collapsed.value, {
    rtol: 1e-10,
  });
});

test("many rows taken in pieces give the belief of all at once", () => {
  const many = table(6, 60_000);
  const given = [process, jointPoints(many.x, many.predictions), Float64Array.from(many.y), rowsOf(points, 0, 3)];
  expectClose(Object.values(beliefOver(...given)), Object.values(sparseEvidence(...given).belief()), { rtol: 1e-9 });
});

test.each(["exact", "collapsed", "variational"])("the %s gradient matches central differences", (method) => {
  const many = method === "exact" ? data : table(2, 300);
  const [rows, rng] = [jointPoints(many.x, many.predictions), random(3)];
  for (const lengths of [1, 2]) {
    const { objective } = rioObjective(
      [
        [0, 2, lengths],
        [2, 1, 1],
      ],
      method,
      4,
      rows,
      Float64Array.from(many.y),
    );
    const root = range(16).map((at) => (at % 5 === 0 ? 1 : at % 4 < at / 4 ? rng.normal(0, 0.2) : 0));
    const variables = Float64Array.from([
      ...range(4 + lengths + (method === "exact" ? 0 : 12)).map(() => rng.normal(0, 0.7)),
      ...(method === "variational" ? [0.1, -0.4, 0.3, 0.2, ...root] : []),
    ]);
    const [analytic, numeric] = [variables.slice(), variables.slice()];
    objective(variables, analytic);
    withNumericGradient((at) => objective(at, at.slice()))(variables, numeric);
    // The root's upper triangle is not a variable.
    if (method === "variational")
      for (const at of range(16)) if (at % 4 > at / 4) numeric[numeric.length - 16 + at] = 0;
    expectClose(analytic, numeric, { rtol: 1e-6, atol: 1e-8 });
  }
});

test("a term with no variance is absent, and far away the answer is the prediction with the prior's spread", () => {
  for (const kept of [0, 1]) {
    const silenced = terms.map((term, i) => ({ ...term, variance: i === kept ? term.variance : 0 }));
    const [both, alone] = [silenced, [terms[kept]]].map((own) =>
      modelOf(exactEvidence({ ...process, terms: own }, points, residuals), points, { terms: own }),
    );
    expectClose(moments(both), moments(alone), { atol: 1e-12 });
  }
  const model = modelOf(sparseEvidence(process, points, residuals, rowsOf(points, 0, 6)), rowsOf(points, 0, 6));
  const { mean, sd, latentSd } = model.predict([[90, 90]], [500]);
  expectClose([mean, sd, latentSd], [500, Math.sqrt(0.93), Math.sqrt(0.89)], { rtol: 1e-12 });
  expect(model.predict(fresh.x.slice(7, 9), fresh.predictions.slice(7, 9)).mean).toEqual(moments(model)[0].slice(7, 9));
});

test("with predictions of 0, residuals are outcomes; with residuals of 0, nothing is corrected", () => {
  const options = { kernel: "input", standardise: false, inducing: 8, iterations: 10 };
  const zeros = (rows) => ({ ...rows, predictions: rows.y.map(() => 0) });
  const [first, second] = ["residual", "outcome"].map((target) =>
    fitRio(random(0), zeros(data), { ...options, target }),
  );
  expect(moments(first, zeros(fresh))).toEqual(moments(second, zeros(fresh)));
  for (const method of ["exact", "collapsed"]) {
    const [centre, sd] = moments(fitRio(random(0), { ...data, y: data.predictions }, { method }));
    expect(centre).toEqual(fresh.predictions);
    expect(sd.every((value) => value > 0 && value < 1e-5)).toBe(true);
  }
});

test("a change of units moves the answers with it, and a saved model predicts the same", () => {
  const moved = ({ x, y, predictions }) => ({
    x: x.map(([a, b]) => [1e3 * a + 1e6, b / 50]),
    y: y.map((value) => 7 * value + 100),
    predictions: predictions.map((value) => 7 * value + 100),
  });
  const [plain, other] = [data, moved(data)].map((rows) => fitRio(random(0), rows, { inducing: 8, iterations: 8 }));
  const [centre, sd] = moments(plain);
  expectClose(moments(other, moved(fresh)), [centre.map((v) => 7 * v + 100), sd.map((v) => 7 * v)], { rtol: 1e-6 });
  const path = join(scratch(), "rio.safetensors");
  saveModel(plain, path);
  expect(moments(loadModel(path))).toEqual([centre, sd]);
});

test.each(["exact", "collapsed", "variational"])(
  "the %s fit finds the noise and corrects a biased predictor",
  (method) => {
    const model = fitRio(random(0), table(4, 200), {
      method,
      inducing: 25,
      iterations: method === "variational" ? 500 : 60,
    });
    const scores = correctionScores(model.predict(fresh.x, fresh.predictions), fresh.y, fresh.predictions);
    // The uncorrected error is about 0.8.
    expect(scores.rmse).toBeLessThan(0.2);
    expectClose(Math.sqrt(model.settings.noiseVariance), 0.1, { atol: 0.03 });
    expectClose(scores.coverage(0.9), 0.9, { atol: 0.08 });
  },
);

test.each(["exact", "collapsed", "variational"])("repeated rows with no noise do not break the %s fit", (method) => {
  const few = table(5, 12, 0);
  const repeated = Object.fromEntries(
    Object.entries(few).map(([name, column]) => [name, range(8).flatMap(() => column)]),
  );
  const [centre] = moments(fitRio(random(0), repeated, { method, inducing: 30, iterations: 200 }), few);
  expectClose(centre, few.y, { atol: 0.05 });
});

test("scores follow their definitions, and the cap is the floor's", () => {
  const scores = correctionScores({ mean: [0, 0], sd: [1, 0.01] }, [1, 3], [3, 3]);
  const near = 0.5 + Math.log(2 * Math.PI) / 2;
  expectClose([scores.rmse, scores.improved, scores.coverage(0.9)], [Math.sqrt(5), 0.5, 0.5], { rtol: 1e-12 });
  expectClose(scores.cappedNlpd, (near + 52 * Math.LN2) / 2, { rtol: 1e-12 });
  expectClose(scores.nlpd, (2 * near - 0.5 + 45_000 + Math.log(0.01)) / 2, { rtol: 1e-12 });
});

test("rank and paired tests give the values of their formulas", () => {
  const found = spearman([1.46, 2.03, 1.88, 1.86, 1.58, 4.42], [0.82, 2.54, 1.6, 1.89, 1.18, 18.56]);
  expectClose([found.correlation, found.pValue], [1 - 12 / 210, 0.0048], { atol: 1e-5 });
  // Three gains: t = 2√3 on two degrees of freedom, and 2 of the 8 sign patterns are as extreme.
  const { t, wilcoxon } = pairedTests([1, 2, 3], [0, 0, 0]);
  expectClose([t, wilcoxon], [1 - Math.sqrt(12 / 14), 0.25], { rtol: 1e-9 });
});

test("the network kernel is the covariance of a random network", () => {
  const [rng, a, b] = [random(0), [1, -0.5], [0.2, 0.9]];
  const products = range(200_000).map(() => {
    const [u, v, bias] = [
      rng.normal(0, Math.sqrt(1.5 / 2)),
      rng.normal(0, Math.sqrt(1.5 / 2)),
      rng.normal(0, Math.sqrt(0.3)),
    ];
    return Math.max(0, u * a[0] + v * a[1] + bias) * Math.max(0, u * b[0] + v * b[1] + bias);
  });
  const between = covariance(reluNetwork({ weightVariance: 1.5, biasVariance: 0.3, depth: 1 }));
  expectClose(between(a, b), 0.3 + 1.5 * mean(products), {
    atol: (3 * 1.5 * standardDeviation(products)) / Math.sqrt(200_000),
  });
});

test("a forest of stumps finds a step, and a network a plane", async () => {
  const step = fresh.x.map(([, b]) => (b > 0.3 ? 5 : 1));
  expect(
    fitForest(
      random(0),
      { x: fresh.x, y: step },
      { trees: 5, depth: 1 },
    )([
      [0, 0],
      [0, 1],
    ]),
  ).toEqual([1, 5]);
  const plane = await fitNetwork(
    random(0),
    { x: fresh.x, y: fresh.x.map(([a, b]) => 2 * a - b) },
    { epochs: 60, progress: false },
  );
  expectClose(
    plane([
      [1, 0],
      [0, 1],
    ]),
    [2, -1],
    { atol: 0.15 },
  );
});

dataTest("the tables have their published sizes and means", async () => {
  const wanted = {
    yacht: [308, 6, 10.495],
    heating: [768, 8, 22.307],
    cooling: [768, 8, 24.588],
    airfoil: [1503, 5, 124.836],
    concrete: [1030, 8, 35.818],
    "red-wine": [1599, 11, 5.636],
    "white-wine": [4898, 11, 5.878],
    "power-plant": [9568, 4, 454.365],
    protein: [45_730, 9, 7.749],
    gas: [2565, 128, 0],
  };
  for (const [name, facts] of Object.entries(wanted)) {
    const { x, y } = await loadUci(name);
    expectClose([x.length, x[0].length, mean(y)], facts, { atol: 1e-3 });
  }
});

import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { draw } from "../../../test/support/gradients";
import { expectModelGradient } from "../../../test/support/model-gradient";
import { randomKey, tf, toTensor, valueAndGradient } from "../../engine";
import { integrate, ksTestUniform, normalCdf, random, range, sum } from "../../math";
import {
  attend,
  categorical,
  compileModel,
  layerNorm,
  maskedMean,
  namedParameters,
  normalMixture,
  recurrent,
  transformerLayer,
} from "..";

// float32 against float64 references.
const close = { rtol: 1e-5, atol: 1e-5 };
const dot = (a, b) => sum(a.map((value, i) => value * b[i]));
const sigmoid = (x) => 1 / (1 + Math.exp(-x));

test("attention is a softmax over the visible keys, head by head", () => {
  const [q, k, v] = [
    [1, 2, 4],
    [1, 3, 4],
    [1, 3, 4],
  ].map((shape, i) => toTensor(draw(i, shape)));
  const [queries, keys, values] = [q, k, v].map((x) => x.arraySync()[0]);
  const expected = queries.map((query) =>
    [0, 2].flatMap((from) => {
      const weights = [0, 2].map((j) =>
        Math.exp(dot(query.slice(from, from + 2), keys[j].slice(from, from + 2)) / Math.SQRT2),
      );
      return [from, from + 1].map((d) => dot(weights, [values[0][d], values[2][d]]) / sum(weights));
    }),
  );
  expectClose(attend(q, k, v, { heads: 2, mask: tf.tensor([[1, 0, 1]]) }), expected, close);
  expectClose(attend(q, k, v, { heads: 2, mask: tf.zeros([1, 3]) }), range(8).fill(0), close);
});

test("layer norm standardises, and a masked mean ignores even NaN", () => {
  expectClose(layerNorm(2).apply(tf.tensor([[10, 30]])), [-1, 1], close);
  expectClose(
    maskedMean(
      tf.tensor([
        [1, Number.NaN, 5],
        [7, 7, 7],
      ]),
      tf.tensor([
        [1, 0, 1],
        [0, 0, 0],
      ]),
      1,
    ),
    [3, 0],
    close,
  );
});

test.each([
  ["rnn", (_, x, s) => [Math.tanh(x[0] + s[0])]],
  [
    "gru",
    ([h], x, s) => [
      (1 - sigmoid(x[1] + s[1])) * Math.tanh(x[2] + sigmoid(x[0] + s[0]) * s[2]) + sigmoid(x[1] + s[1]) * h,
    ],
  ],
  [
    "lstm",
    ([, c], x, s) => {
      const memory = sigmoid(x[1] + s[1]) * c + sigmoid(x[0] + s[0]) * Math.tanh(x[2] + s[2]);
      return [sigmoid(x[3] + s[3]) * Math.tanh(memory), memory];
    },
  ],
])("a compiled %s follows its equations", (kind, next) => {
  const cell = recurrent(random(0), kind, 1, 1);
  const weights = namedParameters(cell);
  const affine = (name, x) =>
    Array.from(weights.get(`${name}.weight`).values, (w, i) => w * x + weights.get(`${name}.bias`).values[i]);
  const inputs = draw(1, [1, 5, 1]);
  let state = [0, 0];
  const expected = Array.from(inputs.values, (x) => {
    state = next(state, affine("input", x), affine("hidden", state[0]));
    return state[0];
  });
  const run = compileModel(cell, (x) => cell.output(cell.run(tf.zeros([1, cell.stateWidth]), x)));
  expectClose(run(inputs).values, expected, close);
});

test("a transformer layer's gradient matches finite differences", () => {
  const layer = transformerLayer(random(0), { width: 4, heads: 2, feedForward: 6 });
  expectModelGradient(layer, (x) => layer.apply(x, x).mul(x).sum(), draw(2, [2, 3, 4]));
});

test("a compiled function that closes over a weight is refused", () => {
  const stranger = layerNorm(2);
  expect(() => compileModel({ parts: {} }, (x) => stranger.apply(x))(draw(0, [1, 2]))).toThrow(/closed over a weight/);
});

test("a normal mixture's density, survival and samples agree with its closed form", () => {
  const cdf = (x) => 0.25 * normalCdf((x + 2) / 0.5) + 0.75 * normalCdf(x - 1);
  const mixture = (rows) =>
    normalMixture(
      ...[
        [0, Math.log(3)],
        [-2, 1],
        [Math.log(0.5), 0],
      ].map((row) => tf.tile(tf.tensor([row]), [rows, 1])),
    );
  const one = mixture(1);
  expectClose(one.logSurvival(tf.tensor([0.3])), Math.log(1 - cdf(0.3)), close);
  expectClose(
    integrate((x) => Math.exp(one.logProb(tf.tensor([x])).dataSync()[0]), [-3, 0], 1e-4),
    cdf(0) - cdf(-3),
    close,
  );
  for (const way of ["sample", "draw"]) {
    const drawn = mixture(5000)[way](randomKey(random(0)));
    expect(ksTestUniform(Array.from(drawn.dataSync(), cdf)).pValue).toBeGreaterThan(0.001);
  }
});

test("a mixture's samples pass a gradient to its weights, towards the larger component", () => {
  const meanDraw = (logits) =>
    normalMixture(tf.tile(logits, [500, 1]), tf.tensor([[0, 5]]), tf.zeros([1, 2]))
      .sample(randomKey(random(0)))
      .mean();
  const [lower, upper] = valueAndGradient(meanDraw)(tf.zeros([1, 2])).gradient.dataSync();
  expect(upper).toBeGreaterThan(0.3);
  expectClose(lower, -upper, close);
  expectClose(categorical(tf.tensor([[0, Math.log(3)]])).logProb(tf.tensor([1], [1], "int32")), Math.log(0.75), close);
});

import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { draw } from "../../../test/support/gradients";
import { jit, tf, toTensor, toTensors, valueAndGradient } from "../../engine";
import { greatCircleDistance, sum } from "../../math";
import { attend, distanceBias, tiledAttention } from "..";
import { packWeights, parametersOf } from "../module";
import { withWeights } from "../parameter";

const bias = distanceBias(2, { columns: [0, 1], bases: 2 });
// Tiles of 3 divide neither count. The first tile of the first task is masked throughout.
const fixed = {
  from: draw(1, [2, 5, 2]),
  to: draw(2, [2, 7, 2]),
  mask: { shape: [2, 7], values: Float32Array.of(0, 0, 0, 1, 1, 0, 1, 1, 1, 1, 1, 0, 1, 0) },
};
const varied = {
  query: draw(3, [2, 5, 4]),
  key: draw(4, [2, 7, 4]),
  value: draw(5, [2, 7, 4]),
  flat: packWeights(parametersOf(bias)),
};
const tiled = ({ query, key, value }, { from, to, mask }, apply = bias.apply) =>
  tiledAttention({ query, places: from }, { key, value, places: to, mask }, { heads: 2, tile: 3, bias: apply });

function dense({ query, key, value }, { from, to, mask }) {
  const heads = (x) => x.reshape([2, -1, 2, 2]).transpose([0, 2, 1, 3]);
  const logits = tf.matMul(heads(query), heads(key), false, true).div(Math.SQRT2).add(bias.apply(from, to));
  const weights = logits.exp().mul(mask.reshape([2, 1, 1, 7]));
  return tf
    .matMul(weights.div(weights.sum(-1, true)), heads(value))
    .transpose([0, 2, 1, 3])
    .reshape([2, 5, 4]);
}

test.each(["eager", "graph", "xla"])("tiles give dense attention's outputs and gradients (%s)", (mode) => {
  const both = (attention) => (inputs, rest) => {
    const output = (given) => withWeights(parametersOf(bias), given.flat, () => attention(given, rest));
    const { gradient } = valueAndGradient((given) => output(given).flatten().mul(tf.range(0, 40).sin()).sum())(inputs);
    return [output(inputs), gradient.query, gradient.key, gradient.value, gradient.flat];
  };
  const ours = mode === "eager" ? both(tiled) : jit(both(tiled), { xla: mode === "xla" });
  const args = toTensors([varied, fixed]);
  expectClose(ours(...args), both(dense)(...args), { atol: 1e-5 }); // float32
});

test("bumps of no height leave plain attention", () => {
  const flat = distanceBias(2, { columns: [0, 1] });
  flat.parts.heights.values.fill(0);
  const [inputs, rest] = toTensors([varied, fixed]);
  const plain = attend(inputs.query, inputs.key, inputs.value, { heads: 2, mask: rest.mask });
  expectClose(tiled(inputs, rest, flat.apply), plain, { atol: 1e-5 });
});

test.each([
  ["euclidean", (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1])],
  ["great-circle", greatCircleDistance],
])("with no dot product, the weights follow exp(a exp(−b d²)) in %s distance", (distance, between) => {
  const one = distanceBias(1, { columns: [0, 1], bases: 1, reach: 30, distance });
  one.parts.heights.values.fill(2);
  const [from, to] = [
    [170, 60],
    [
      [170, 60],
      [-175, 65],
      [150, 40],
    ],
  ];
  const keys = {
    key: tf.zeros([1, 3, 1]),
    value: tf.eye(3).expandDims(0),
    places: tf.tensor([to]),
    mask: tf.ones([1, 3]),
  };
  const queries = { query: tf.zeros([1, 1, 1]), places: tf.tensor([[from]]) };
  const wanted = to.map((place) => Math.exp(2 * Math.exp(-((between(from, place) / 30) ** 2))));
  expectClose(
    tiledAttention(queries, keys, { heads: 1, tile: 2, bias: one.apply }),
    wanted.map((w) => w / sum(wanted)),
    { atol: 1e-5 },
  );
});

test("no more than a tile of logits is ever asked for", () => {
  const asked = new Set();
  const spy = (from, to) => asked.add(from.shape[1] * to.shape[1]) && bias.apply(from, to);
  tiled(
    { ...toTensors(varied), query: toTensor(draw(6, [2, 12, 4])) },
    { ...toTensors(fixed), from: tf.zeros([2, 12, 2]) },
    spy,
  );
  expect([...asked]).toEqual([9]);
});

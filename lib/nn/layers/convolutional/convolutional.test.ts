import { expect, test } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { tf, valueAndGradient } from "../../../engine";
import { random } from "../../../math";
import { dot, range, sum } from "../../../math/arrays";
import { cnn, parameter, withClippedGradient } from "../..";
import { withWeights } from "../../parameter";
import { nodesOf } from "../set-convolution";
import { groupConvolution } from "./group-convolution";
import { maxPool, upsample } from "./pooling-u-net";

const rng = random(0);
const noise = (shape) =>
  tf.tensor(
    range(shape.reduce((a, b) => a * b)).map(() => rng.normal()),
    shape,
  );

test("pooling and up-sampling agree with TensorFlow's, and the nodes' places are pooled by their mean", () => {
  const image = noise([2, 4, 6, 3]);
  expectClose(maxPool(image), tf.maxPool(image, 2, 2, "valid"), {});
  expectClose(upsample(image), tf.image.resizeBilinear(image, [8, 12], false, true), { atol: 1e-6 });
  const grid = { centre: tf.tensor2d([[10, -1]]), sizes: [4, 8], spacing: 0.5 };
  expect(nodesOf(grid).arraySync()[0][0][1]).toEqual([9.25, -2.25]);
  expectClose(nodesOf(grid, 2), tf.avgPool(nodesOf(grid), 4, 4, "valid"), { atol: 1e-6 });
});

/** f plus one convolution of f, where f is positive. */
function oneConvolution(kernel) {
  const network = cnn(rng, 1, 1, { axes: 1, channels: 1, depth: 1, kernel });
  for (const { parts } of [network.parts.first, network.parts.last])
    [parts.weight.values[0], parts.bias.values[0]] = [1, 0];
  return network;
}

test("a relaxed convolution is Σ f(v) (1 + t(v)) k(v − u), and at t = 0 the ordinary one", () => {
  const network = oneConvolution(3);
  const [f, t, { weight, bias }] = [[1, 2, 3, 4], [0.5, -1, 0, 2], network.parts.layers[0].parts];
  const run = (gate) => network.apply(tf.tensor(f, [1, 4, 1]), gate && { gates: [tf.tensor(gate, [1, 4, 1]).add(1)] });
  const relaxed = f.map(
    (own, u) => own + bias.values[0] + sum(f.map((value, v) => value * (1 + t[v]) * (weight.values[v - u + 1] ?? 0))),
  );
  expectClose(run(t), relaxed, { atol: 1e-5 });
  expectClose(run([0, 0, 0, 0]), run(), {});
});

test("a lifting convolution applies the kernel's eight turns and flips", () => {
  const layer = groupConvolution(rng, 1, 1, { kernel: 3, rotations: 4, lifting: true });
  const [image, { weight, bias }] = [noise([1, 3, 3, 1]), layer.parts];
  const [turn, flip] = [
    [6, 3, 0, 7, 4, 1, 8, 5, 2],
    [2, 1, 0, 5, 4, 3, 8, 7, 6],
  ];
  const turns = (taps) => range(3).reduce((all) => [...all, turn.map((at) => all.at(-1)[at])], [taps]);
  const expected = [range(9), flip].flatMap(turns).map(
    (taps) =>
      bias.values[0] +
      dot(
        taps.map((at) => weight.values[at]),
        image.dataSync(),
      ),
  );
  const ascending = (values) => values.toSorted((a, b) => a - b);
  expectClose(ascending(layer.apply(image).arraySync()[0][1][1]), ascending(expected), { atol: 1e-5 });
  expect(() => groupConvolution(rng, 1, 1, { kernel: 4, rotations: 4 })).toThrow(/must be odd/);
});

test("Theorem 2 of Ashman et al.: with τ and e as inputs, Σ eᵢ ⟨τᵢ, f⟩ is a low-rank map that follows a joint shift", () => {
  const [e, tau, f] = [noise([6, 2]), noise([6, 2]), noise([6, 1]).abs()];
  // A kernel of ones that spans the grid turns a gate τ into ⟨τ, f⟩ at every node.
  const network = oneConvolution(11);
  network.parts.layers[0].parts.weight.values.fill(1);
  network.parts.layers[0].parts.bias.values.fill(0);
  const inner = (f, tau) =>
    network
      .apply(f.reshape([1, 6, 1]), { gates: [tau.reshape([1, 6, 1])] })
      .reshape([6, 1])
      .sub(f);
  const roll = (x) => tf.concat([x.slice(4), x.slice(0, 4)]);
  const decomposed = (f, tau, e) =>
    e
      .mul(
        tf.concat(
          tf.unstack(tau, 1).map((each) => inner(f, each)),
          1,
        ),
      )
      .sum(1, true);
  const matrix = tf.matMul(e, tau, false, true);
  expectClose(decomposed(f, tau, e), tf.matMul(matrix, f), { atol: 1e-5 });
  expectClose(decomposed(roll(f), roll(tau), roll(e)), roll(tf.matMul(matrix, f)), { atol: 1e-5 });
  expect(
    tf
      .matMul(matrix, roll(f))
      .sub(roll(tf.matMul(matrix, f)))
      .abs()
      .max()
      .arraySync(),
  ).toBeGreaterThan(0.1);
});

test("clipping by value limits each entry of the whole gradient, and leaves the loss alone", () => {
  const [a, b] = [parameter([2], 1), parameter([1], 1)];
  const loss = withClippedGradient({ parts: { a, b } }, 0.5, () =>
    a.tensor
      .mul([3, 0.2])
      .sum()
      .sub(b.tensor.mul(0.4).add(b.tensor.mul(0.4)).sum()),
  );
  const { value, gradient } = valueAndGradient((flat) => withWeights([a, b], flat, loss))(tf.ones([3]));
  expectClose([value, gradient], [2.4, 0.5, 0.2, -0.5], { atol: 1e-6 });
});

import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { expectModelGradient } from "../../../test/support/model-gradient";
import { tf } from "../../engine";
import { random, range, sum } from "../../math";
import { convolution, setConvolution, uNet } from "..";

const rng = random(0);
const normals = (count) => range(count).map(() => rng.normal());

test("a set convolution is the sum over points and nodes, both ways", () => {
  const [x, values, onNodes] = [
    range(3).map(() => normals(2)),
    range(3).map(() => normals(2)),
    range(12).map(() => normals(2)),
  ];
  const nodes = range(12).map((at) => [0.2 + 0.5 * (Math.floor(at / 4) - 1), -0.1 + 0.5 * ((at % 4) - 1.5)]);
  const smooth = (from, carried, to) =>
    to.map((b) =>
      [0, 1].map((c) =>
        sum(from.map((a, i) => carried[i][c] * Math.exp(-((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2) / 0.98))),
      ),
    );
  tf.tidy(() => {
    const [layer, grid] = [setConvolution(0.7), { centre: tf.tensor([[0.2, -0.1]]), sizes: [3, 4], spacing: 0.5 }];
    expectClose(layer.toGrid(grid, tf.tensor([x]), tf.tensor([values])), smooth(x, values, nodes), { atol: 1e-5 });
    expectClose(
      layer.fromGrid(grid, tf.tensor(onNodes.flat(), [1, 3, 4, 2]), tf.tensor([x])),
      smooth(nodes, onNodes, x),
      { atol: 1e-5 },
    );
  });
});

test("a convolution is the sliding sum, and its transpose is its adjoint", () => {
  const [x, y] = [normals(8), normals(4)];
  const make = (options) => {
    const layer = convolution(random(1), 1, 1, { axes: 1, kernel: 3, ...options });
    layer.parts.bias.values.fill(0);
    return layer;
  };
  const apply = (layer, values) =>
    tf.tidy(() =>
      layer
        .apply(tf.tensor(values, [1, values.length, 1]))
        .flatten()
        .arraySync(),
    );
  const taps = Array.from(make().parts.weight.values);
  expectClose(
    apply(make(), x),
    x.map((_, i) => sum(taps.map((tap, k) => tap * (x[i + k - 1] ?? 0)))),
    { atol: 1e-5 },
  );
  const [down, up] = [make({ stride: 2 }), make({ stride: 2, transposed: true })];
  up.parts.weight.values = down.parts.weight.values;
  expectClose(sum(apply(down, x).map((v, i) => v * y[i])), sum(apply(up, y).map((v, i) => v * x[i])), { atol: 1e-5 });
});

test("a U-Net commutes with shifts by its stride, away from the edges", () => {
  const [network, bump] = [uNet(random(1), 1, 1, { axes: 1, channels: 4, depth: 2, kernel: 3 }), normals(6)];
  const around = (at) =>
    tf.tidy(() =>
      network
        .apply(
          tf.tensor(
            range(64).map((i) => bump[i - at] ?? 0),
            [1, 64, 1],
          ),
        )
        .flatten()
        .arraySync()
        .slice(at - 8, at + 14),
    );
  expectClose(around(28), around(24), { atol: 1e-6 });
  expect(around(25)).not.toEqual(around(24));
  expect(() => tf.tidy(() => network.apply(tf.zeros([1, 10, 1])))).toThrow(/multiples of 4/);
});

test("a 2-D U-Net's gradients match finite differences", () => {
  const network = uNet(random(1), 2, 1, { axes: 2, channels: 3, depth: 2, kernel: 3 });
  expectModelGradient(network, (x) => network.apply(x).square().sum(), {
    shape: [1, 4, 8, 2],
    values: Float64Array.from(normals(64)),
  });
});

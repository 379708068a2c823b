import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { draw, expectGradient } from "../../../../test/support/gradients";
import { tf, toTensor } from "../../../engine";
import { argMax, greatCircleDistance, random, range, sum } from "../../../math";
import { countParameters } from "../../module";
import { readNearest } from "./decoder";
import { averageEncoder, kernelEncoder, pseudoTokenEncoder } from "./encoders";
import { combinations, latticeOf, neighbours, nodePlaces } from "./lattice";
import { preNormLayer } from "./pre-norm";
import { patchEmbedding, shiftedWindows } from "./windows";

const SIZE = { width: 8, heads: 2 };
const CLOSE = { atol: 1e-5, rtol: 1e-5 }; // float32
const values = (seed, shape, low = -1, high = 1) => toTensor(draw(seed, shape, low, high));
const whole = (sizes, wraps = []) =>
  latticeOf(sizes.map((nodes, d) => ({ from: 0, to: wraps[d] ? nodes : nodes - 1, nodes, wraps: wraps[d] })));
const PLANE = latticeOf([
  { from: -1, to: 1, nodes: 3 },
  { from: -1, to: 1, nodes: 4 },
]);

/** The nearest node, by trying them all. */
function nearestOf(lattice, point) {
  const gap = (node, d) => {
    const [direct, period] = [Math.abs(node[d] - point[d]), lattice.sizes[d] * lattice.spacing[d]];
    return lattice.wraps[d] ? Math.min(direct % period, period - (direct % period)) : direct;
  };
  return argMax(nodePlaces(lattice).map((node) => -sum(node.map((_, d) => gap(node, d) ** 2))));
}

function seenFrom(lattice, point, side) {
  const { rows, visible } = neighbours(lattice, tf.tensor([[point]]), side);
  const [places, shown] = [nodePlaces(lattice), visible.dataSync()];
  return Array.from(rows.dataSync(), (row) => places[row]).filter((_, k) => shown[k]);
}

describe("neighbours", () => {
  test("the arithmetic nearest node is the one that a search finds, on and off the grid", () => {
    const axis = fc.record({ nodes: fc.integer({ min: 2, max: 7 }), wraps: fc.boolean() });
    const law = fc.property(fc.array(axis, { minLength: 1, maxLength: 3 }), fc.nat(), (axes, seed) => {
      const lattice = latticeOf(axes.map((each, d) => ({ ...each, from: -1 - d, to: 2 })));
      const x = values(seed, [1, 20, axes.length], -7, 7);
      const expected = x.arraySync()[0].map((point) => nearestOf(lattice, point));
      expect(Array.from(neighbours(lattice, x, 1).rows.dataSync())).toEqual(expected);
    });
    fc.assert(law, { seed: 1, numRuns: 30 });
  });

  test("a block has 9 nodes inside, 6 on an edge, 4 in a corner, and 9 at the date line", () => {
    const counts = [
      [4.2, 2.1],
      [0.1, 2],
      [7.9, 3.8],
    ].map((point) => seenFrom(whole([9, 5]), point, 3).length);
    expect(counts).toEqual([9, 6, 4]);
    expect(seenFrom(whole([9, 5], [true]), [8.7, 2], 3)).toEqual(
      combinations([
        [8, 0, 1],
        [1, 2, 3],
      ]),
    );
  });

  test("in three dimensions it has 27, and one wider than a circle holds each node once", () => {
    expect(seenFrom(whole([9, 5, 3]), [4, 2, 1], 3)).toHaveLength(27);
    expect(seenFrom(whole([9, 5, 3]), [0, 2, 0], 3)).toHaveLength(12);
    expect(seenFrom(whole([9, 5, 3], [true]), [0, 2, 0], 3)).toHaveLength(18);
    expect(
      seenFrom(whole([4], [true]), [0], 7)
        .flat()
        .sort(),
    ).toEqual([0, 1, 2, 3]);
  });
});

test("a layer of the paper's size has 99,200 weights", () => {
  expect(countParameters(preNormLayer(random(0), { width: 128, heads: 8 }))).toBe(99_200);
});

describe("grid encoders", () => {
  const [x, tokens] = [values(1, [2, 14, 2], -1.2, 1.2), values(2, [2, 14, 8])];
  const mask = tf.tensor([range(14).map(() => 1), range(14).map((n) => Number(n < 9))]);
  const cells = x.arraySync().map((task) => task.map((point) => nearestOf(PLANE, point)));
  const membersOf = (b, node) => range(b ? 9 : 14).filter((n) => cells[b][n] === node);
  const pseudo = pseudoTokenEncoder(random(3), PLANE, SIZE);
  const encoders = { pseudo, kernel: kernelEncoder(PLANE), average: averageEncoder(random(4), PLANE, SIZE) };
  const encode = (encoder, at = x, given = tokens, real = mask, side = 1) =>
    encoder.apply(given, real, neighbours(PLANE, at, side));
  const dense = (sees) => {
    const start = pseudo.initial.repeat(2);
    const rows = range(2).map((b) =>
      range(12).map((m) => [...range(12).map((k) => +(k === m)), ...range(14).map((n) => +sees(b, m, n))]),
    );
    return pseudo.layer.apply(start, tf.concat([start, tokens], 1), tf.tensor(rows));
  };

  test("the pseudo-token encoder equals a loop over the cells, and dense attention under a mask of members", () => {
    const [start, given] = [pseudo.initial.repeat(1).arraySync()[0], tokens.arraySync()];
    const looped = range(2).map((b) =>
      start.map((own, m) =>
        pseudo.layer.apply(tf.tensor([[own]]), tf.tensor([[own, ...membersOf(b, m).map((n) => given[b][n])]])),
      ),
    );
    expectClose(encode(pseudo), looped, CLOSE);
    expectClose(
      encode(pseudo),
      dense((b, m, n) => membersOf(b, m).includes(n)),
      CLOSE,
    );
  });

  test("with a block of 3, a node attends to the points of the cells around it too", () => {
    const beside = (a, b) => Math.abs((a >> 2) - (b >> 2)) <= 1 && Math.abs((a % 4) - (b % 4)) <= 1;
    const expected = dense((b, m, n) => n < (b ? 9 : 14) && beside(m, cells[b][n]));
    expectClose(encode(pseudo, x, tokens, mask, 3), expected, CLOSE);
  });

  test("its softmax survives logits that would overflow", () => {
    const sharp = pseudoTokenEncoder(random(3), PLANE, SIZE);
    sharp.layer.parts.toQuery.parts.weight.values.fill(1e4, 0, 20);
    expect(encode(sharp).dataSync().every(Number.isFinite)).toBe(true);
  });

  test.each(Object.entries(encoders))("%s ignores order and padding, and a point moves one node", (_, encoder) => {
    const found = encode(encoder);
    expectClose(encode(encoder, x.reverse(1), tokens.reverse(1), mask.reverse(1)), found, CLOSE);
    const padded = [x, tokens, mask].map((each, k) => tf.concat([each, each.mul(k < 2 ? 50 : 0)], 1));
    expectClose(encode(encoder, ...padded), found, CLOSE);
    const changed = tf.tensor(tokens.dataSync().with(5 * 8, 3), tokens.shape);
    const moved = encode(encoder, x, changed).sub(found).abs().max(2).dataSync();
    expect(range(24).filter((node) => moved[node] > 1e-6)).toEqual([cells[0][5]]);
    expect(encode(encoder, x, tokens, mask.mul(0)).dataSync().every(Number.isFinite)).toBe(true);
  });

  test("the average encoder adds the mean of a cell to its empty value", () => {
    const given = tokens.arraySync();
    const means = range(2).map((b) =>
      range(12).map((m) => range(8).map((k) => sum(membersOf(b, m).map((n, _, all) => given[b][n][k] / all.length)))),
    );
    expectClose(encode(encoders.average).sub(encode(encoders.average, x, tokens, mask.mul(0))), means, CLOSE);
  });

  const GLOBE = latticeOf([
    { from: -180, to: 180, nodes: 5, wraps: true },
    { from: -90, to: 90, nodes: 4 },
  ]);
  test.each([
    ["in the plane", PLANE, [1, 1], { lengthscale: 0.7 }, (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1])],
    ["on the sphere", GLOBE, [150, 75], { lengthscale: 50, sphere: true }, greatCircleDistance],
  ])("the kernel encoder over all the nodes is eq. 11 %s", (_, lattice, stretch, options, distance) => {
    const [at, given] = [x.mul(stretch), tokens.arraySync()];
    const expected = at.arraySync().map((task, b) =>
      nodePlaces(lattice).map((node) => {
        const weights = task
          .slice(0, b ? 9 : 14)
          .map((point) => Math.exp(-0.5 * (distance(point, node) / options.lengthscale) ** 2));
        return range(8).map((k) => sum(weights.map((weight, n) => weight * given[b][n][k])));
      }),
    );
    expectClose(kernelEncoder(lattice, options).apply(tokens, mask, neighbours(lattice, at, 9)), expected, CLOSE);
  });
});

describe("processors", () => {
  const layer = preNormLayer(random(5), SIZE);

  test.each([
    { sizes: [4, 8], wraps: [], window: [2, 4], shift: [1, 2] },
    { sizes: [5, 7], wraps: [], window: [4, 4], shift: [2, 2] },
    { sizes: [8, 6], wraps: [true], window: [4, 4], shift: [2, 2] },
    { sizes: [7, 3], wraps: [true], window: [3, 2], shift: [1, 1] },
    { sizes: [4, 6, 2], wraps: [], window: [2, 4, 4], shift: [1, 2, 0] },
  ])("Swin over $sizes equals dense attention under the two window masks", ({ sizes, wraps, window, shift }) => {
    const lattice = whole(sizes, wraps);
    const tokens = values(6, [2, lattice.count, 8]);
    const expected = [0, 1].reduce((moved, pass) => {
      const names = nodePlaces(lattice).map((node) =>
        String(
          node.map((i, d) =>
            Math.floor((wraps[d] ? (i - pass * shift[d] + sizes[d]) % sizes[d] : i - pass * shift[d]) / window[d]),
          ),
        ),
      );
      const mask = names.map((a) => names.map((b) => Number(a === b)));
      return layer.apply(moved, moved, tf.tensor([mask, mask]));
    }, tokens);
    expectClose(shiftedWindows(lattice, { window }).apply(layer, tokens), expected, CLOSE);
  });

  test("one window over the whole grid is the ViT's layer twice", () => {
    const tokens = values(7, [1, 12, 8]);
    const once = layer.apply(tokens, tokens);
    expectClose(shiftedWindows(PLANE, { window: 4 }).apply(layer, tokens), layer.apply(once, once), CLOSE);
  });

  test("rolling by a whole window rolls the output, but only if the axis wraps", () => {
    const tokens = values(8, [1, 48, 8]);
    const roll = (all) => tf.concat(tf.split(all, [32, 16], 1).reverse(), 1);
    const gaps = [true, false].map((wraps) => {
      const { apply } = shiftedWindows(whole([12, 4], [wraps]));
      return apply(layer, roll(tokens))
        .sub(roll(apply(layer, tokens)))
        .abs()
        .max()
        .arraySync();
    });
    expect(gaps[0]).toBeLessThan(1e-5);
    expect(gaps[1]).toBeGreaterThan(1e-2);
  });

  test("a patch is a linear map of its own nodes, and lies at their centre", () => {
    const patches = patchEmbedding(random(9), whole([4, 6]), 8, [2, 3]);
    expect(nodePlaces(patches.lattice)).toEqual(
      combinations([
        [0.5, 2.5],
        [1, 4],
      ]),
    );
    const tokens = values(10, [1, 24, 8]);
    const joined = tokens.reshape([2, 2, 2, 24]).transpose([0, 2, 1, 3]).reshape([4, 48]);
    expectClose(patches.apply(tokens), patches.parts.join.apply(joined), CLOSE);
  });
});

describe("the decoder", () => {
  const layer = preNormLayer(random(11), SIZE);
  const [x, targets, nodes] = [values(12, [2, 5, 2]), values(13, [2, 5, 8]), values(14, [2, 12, 8])];
  const read = (side, from = nodes) => readNearest(layer, targets, layer.keyAndValue(from), neighbours(PLANE, x, side));

  test("equals dense attention under a mask of the block", () => {
    const mask = x.arraySync().map((task) =>
      task.map((point) => {
        const block = seenFrom(PLANE, point, 3);
        return nodePlaces(PLANE).map((node) => Number(block.map(String).includes(String(node))));
      }),
    );
    expectClose(read(3), layer.apply(targets, nodes, tf.tensor(mask)), CLOSE);
  });

  test("with a block that covers the grid, it is the full decoder", () => {
    expectClose(read(7), layer.apply(targets, nodes), CLOSE);
  });

  test("a node that several targets read gets all their gradients", () => {
    const pair = whole([2]);
    const at = () => neighbours(pair, tf.tensor([[[0], [0.2], [1]]]), 3);
    const f = (memory) => readNearest(layer, values(15, [1, 3, 8]), [memory, memory], at());
    expectGradient(f, [draw(16, [1, 2, 8])], { modes: ["eager"] });
  });
});

import { describe, expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { draw, expectGradient } from "../../../test/support/gradients";
import * as math from "../../math";
import { choleskyFactor, solveLower } from "../../math/linear-algebra";
import * as engine from "..";

const { tf, jit, toTensor, withFloat64 } = engine;
const ints = (values) => tf.tensor(values, undefined, "int32");
const [matrix, row, cube] = [draw(1, [3, 4]), draw(2, [4]), draw(3, [2, 3, 4])];
const positive = draw(4, [3, 4], 0.2, 3);
const [image, filter] = [draw(5, [1, 6, 6, 2]), draw(6, [2, 2, 2, 2])];

const unary = (names, input) => Object.fromEntries(names.split(" ").map((name) => [name, [(x) => tf[name](x), input]]));
const binary = (names) =>
  Object.fromEntries(names.split(" ").map((name) => [name, [(a, b) => tf[name](a, b), positive, row]]));

// name: [function, ...inputs]
const TFJS_OPS = {
  ...unary("abs neg exp expm1 sin cos tan tanh sinh cosh asin atan atanh sigmoid softplus logSigmoid", matrix),
  ...unary("square relu elu selu leakyRelu erf softmax logSoftmax logSumExp transpose reverse", matrix),
  ...unary("log log1p sqrt rsqrt reciprocal", positive),
  ...binary("add sub mul div pow maximum minimum squaredDifference atan2"),
  reductions: [(x) => tf.stack([x.sum(1), x.mean(1), x.max(1), x.min(1), x.prod(1)]), cube],
  clip: [(x) => x.clipByValue(-0.5, 0.5), matrix],
  "slice, pad, concat, split": [
    (x) =>
      tf.concat(
        tf.split(
          x.slice([0, 1]).pad([
            [0, 0],
            [1, 1],
            [0, 0],
          ]),
          2,
          2,
        ),
        1,
      ),
    cube,
  ],
  "stack, unstack": [(x) => tf.stack(tf.unstack(x, 1).slice(1), 2), cube],
  "where on a comparison of x": [(x) => tf.where(x.greater(0.1), x.square(), x.sin()), matrix],
  "matMul, rank 3 by rank 2": [(a, b) => tf.matMul(a, b), cube, draw(7, [4, 2])],
  "matMul, right transposed": [(a, b) => tf.matMul(a, b, false, true), cube, matrix],
  "matMul, left transposed": [(a, b) => tf.matMul(a, b, true, false), matrix, cube],
  "matMul, both transposed": [(a, b) => tf.matMul(a, b, true, true), cube, draw(7, [2, 3])],
  einsum: [(a, b) => tf.einsum("bij,kj->bik", a, b), cube, matrix],
  gather: [(x) => tf.gather(x, ints([2, 0, 2]), 1), cube],
  "gather in batches": [
    (x) =>
      tf.gather(
        x,
        ints([
          [2, 2],
          [0, 1],
        ]),
        1,
        1,
      ),
    cube,
  ],
  gatherND: [
    (x) =>
      tf.gatherND(
        x,
        ints([
          [1, 2],
          [0, 0],
          [1, 2],
        ]),
      ),
    cube,
  ],
  scatterND: [(x) => tf.scatterND(ints([[4], [0], [4]]), x, [5, 4]), matrix],
  segmentSum: [(x) => engine.segmentSum(x, ints([1, -1, 1]), 3), matrix],
  topk: [(x) => tf.topk(x, 2).values, cube],
  cumsum: [(x) => tf.cumsum(x, 0, true, true).add(tf.cumsum(x, 1)), cube],
  cumprod: [(x) => tf.cumprod(x, 1).add(tf.cumprod(x, 0, true, true)), matrix],
  "cumprod through zeros": [(x) => tf.cumprod(x), { shape: [5], values: Float64Array.of(2, 0, 3, 0, 5) }],
  "tile, rank 5": [(x) => tf.tile(x.reshape([1, 2, 3, 1, 4]), [2, 1, 2, 1, 1]), cube],
  broadcastTo: [(x) => tf.broadcastTo(x, [2, 3, 4]), row],
  conv2d: [(x, w) => tf.conv2d(x, w, 2, "same"), image, filter],
  "conv2d, dilated": [(x, w) => tf.conv2d(x, w, 1, "same", "NHWC", 2), image, filter],
  "depthwiseConv2d, dilated": [(x, w) => tf.depthwiseConv2d(x, w, 1, "valid", "NHWC", 2), image, filter],
};

describe.each(Object.entries(TFJS_OPS))("%s", (_, [f, ...inputs]) => {
  test("agrees with tfjs's plain backend, eager and compiled", async () => {
    const run = (g) => tf.tidy(() => g(...inputs.map(toTensor)).arraySync());
    const ours = [run(f), run(jit(f))];
    await tf.setBackend("cpu");
    try {
      const plain = run(f);
      for (const result of ours) expectClose(result, plain, { rtol: 1e-5, atol: 1e-5 }); // float32
    } finally {
      await tf.setBackend("tensorflow");
    }
  });

  test("has the gradient of finite differences", () => expectGradient(f, inputs, { modes: ["eager", "xla"] }));
});

test("our gradients outlast those of a second tfjs, which the unbundled danfo loads", async () => {
  await import("danfojs-node");
  await expectGradient((x) => tf.cumsum(x, 1), [cube], { modes: ["eager"] });
});

const EULER = 0.5772156649015329;
const SPECIAL = {
  logGamma: [[0.5, 1, 5, 171.5], (x) => math.logGamma(x)],
  digamma: [[0.5, 1, 2], (_, i) => [-EULER - 2 * Math.LN2, -EULER, 1 - EULER][i]],
  erfc: [[-1, 0, 0.3, 5], (x) => 2 * math.normalCdf(-Math.SQRT2 * x)],
  normalQuantile: [[0.01, 0.5, 0.975], (p) => math.normalQuantile(p)],
  normalLogCdf: [[-60, -12.5, -11.5, -1, 0.1, 6], (z) => math.normalLogCdf(z)],
};

test.each(Object.entries(SPECIAL))("%s has its known values and their slopes", (name, [points, exact]) => {
  for (const f of [engine[name], jit(engine[name])]) {
    expectClose(f(tf.tensor(points)), points.map(exact), { rtol: 2e-5, atol: 1e-6 });
    withFloat64(() => expectClose(f(tf.tensor(points)), points.map(exact), { rtol: 1e-11, atol: 1e-13 }));
  }
  expectGradient(engine[name], [{ shape: [points.length], values: Float64Array.from(points) }]);
});

test("einsum can sum an axis away, which the plain backend gets wrong", () => {
  const f = (a, b) => tf.einsum("bij,j->i", a, b);
  expectClose(f(toTensor(cube), toTensor(row)), toTensor(cube).mul(toTensor(row)).sum([0, 2]), { atol: 1e-6 });
  expectGradient(f, [cube, row]);
});

test("logSumExp survives large values and rows of −∞", () => {
  const rows = tf.tensor([
    [1000, 1000],
    [-Infinity, -Infinity],
    [0, -Infinity],
  ]);
  expectClose(engine.logSumExp(rows), [1000 + Math.LN2, -Infinity, 0], { rtol: 1e-6 });
  expectGradient(engine.logSumExp, [cube]);
});

test("pick takes one entry of each row", () => {
  expectClose(
    engine.pick(
      tf.tensor([
        [1, NaN],
        [3, 4],
      ]),
      ints([0, 1]),
    ),
    [1, 4],
    {},
  );
  expectGradient((x) => engine.pick(x, ints([3, 0, 1])), [matrix]);
});

test("a masked zero under log or sqrt has a zero gradient", () => {
  const f = (x) => tf.where(x.greater(0), x.log().add(x.sqrt()), tf.zerosLike(x)).sum();
  for (const g of [tf.grad(f), jit(tf.grad(f))]) expectClose(g(tf.tensor([0, 4])), [0, 0.5], { rtol: 1e-6 });
});

test("stopGradient and straightThrough keep one function's value and another's slope", () => {
  const f = (x) => engine.straightThrough(x.round(), x.mul(3)).add(engine.stopGradient(x.square())).sum();
  const { value, gradient } = engine.valueAndGradient(f)(tf.tensor([1.25]));
  expectClose([value, gradient], [1 + 1.25 ** 2, 3], {});
});

describe("linear algebra", () => {
  const gram = (x) => tf.matMul(x, x, false, true).add(tf.eye(3));

  test("agrees with the typed-array routines", () =>
    withFloat64(() => {
      const a = gram(toTensor(matrix));
      const factor = choleskyFactor(Float64Array.from(a.dataSync()), 3);
      const solve = (m) => engine.triangularSolve(engine.cholesky(m), tf.tensor([[1], [2], [3]]));
      expectClose(engine.cholesky(a), factor, { atol: 1e-14 });
      for (const f of [solve, jit(solve)]) expectClose(f(a), solveLower(factor, [1, 2, 3]), { atol: 1e-14 });
      expectClose(engine.matrixDiagonal(engine.cholesky(a)), [factor[0], factor[4], factor[8]], { atol: 1e-14 });
    }));

  test("cholesky has the gradient of finite differences", () =>
    expectGradient((x) => engine.cholesky(gram(x)), [cube]));

  test.each([false, true])("so has triangularSolve, broadcast (transpose: %s)", (transpose) => {
    const solve = (l, b) => engine.triangularSolve(l.add(tf.eye(3).mul(3)), b, { transpose });
    expectGradient(solve, [draw(8, [3, 3]), cube]);
  });

  test("a matrix that is not positive definite gives NaN", () => {
    expect(
      engine
        .cholesky(
          tf.tensor([
            [1, 2],
            [2, 1],
          ]),
        )
        .dataSync()[3],
    ).toBeNaN();
  });
});

test.each([1, 2])("cutting an axis into %i piece(s) has the gradient of finite differences", (count) => {
  const input = draw(9, [3, count]);
  expectGradient((x) => tf.stack(tf.unstack(x, 1)).square(), [input]);
  expectGradient((x) => tf.concat(tf.split(x, count, 1)).square(), [input]);
});

import { describe, expect, test } from "vitest";
import { expectClose } from "../../test/support/close";
import { random } from "../math";
import {
  bucket,
  cholesky,
  jit,
  tf,
  toTensor,
  triangularSolve,
  valueAndGradient,
  withCompileMode,
  withFloat64,
} from ".";

test("a function is traced once for each signature, and plain values are part of it", () => {
  let traces = 0;
  const f = jit(({ x, scale }) => {
    traces++;
    return { scaled: [x.mul(scale)], same: x, label: "kept" };
  });
  expectClose(f({ x: tf.tensor([1, 2]), scale: 2 }).scaled, [2, 4], {});
  expectClose(f({ scale: 2, x: tf.tensor([3, 4]) }).same, [3, 4], {});
  expect(traces).toBe(1);
  expectClose(f({ x: tf.tensor([1, 2]), scale: 3 }).scaled, [3, 6], {});
  expect(f({ x: tf.tensor([1]), scale: 3 }).label).toBe("kept");
  expect(traces).toBe(3);
});

test("programs that differ in one constant stay apart", () => {
  const times = (factor) => jit((x) => x.mul(tf.fill([100], 1).mul(factor)).sum());
  expectClose(
    [2, 3, 2].map((factor) => times(factor)(tf.scalar(1))),
    [200, 300, 200],
    {},
  );
});

test("compiled functions nest, and can be differentiated from outside", () => {
  const cube = jit((x) => x.mul(x).mul(x));
  expectClose(jit((x) => cube(x).add(1))(tf.scalar(2)), [9], {});
  expectClose(tf.grad(cube)(tf.scalar(2)), [12], {});
});

test("eager mode lets a function read values, for debugging", () => {
  const f = jit((x) => x.mul(x.dataSync()[0]));
  expectClose(
    withCompileMode("eager", () => f(tf.scalar(3))),
    [9],
    {},
  );
});

test("float64 mode keeps constants exact, and ends with its function", () => {
  const f = (x) => x.add(0.1).add(1e-12).sub(0.1);
  const compiled = jit(f);
  for (const g of [f, compiled]) {
    expectClose(
      withFloat64(() => g(tf.scalar(0))),
      [1e-12],
      { rtol: 1e-4 },
    );
    expectClose(g(tf.scalar(0)), [0], {});
  }
  expect(() => withFloat64(async () => 1)).toThrow(/must not be async/);
});

test("a float32 function can do part of its work in float64", () => {
  const f = (x) => withFloat64(() => x.add(1e9).sub(1e9)).mul(2);
  for (const g of [f, jit(f)]) expectClose(g(tf.scalar(0.5)), [1], {});
});

test("buckets hold their counts in few sizes and waste at most a third", () => {
  const counts = Array.from({ length: 4096 }, (_, i) => i + 1);
  expect(counts.filter((n) => bucket(n) < n || bucket(n) > Math.max(1.5 * n, n + 15))).toEqual([]);
  expect(new Set(counts.map(bucket)).size).toBe(16);
});

describe("a misuse is an error that names the cure", () => {
  const one = () => tf.ones([2]);
  const disposed = () => {
    const x = one();
    x.dispose();
    return x;
  };
  const compiled = (f) => () => jit(f)(one());
  const outside = tf.tensor([1, 2]);
  const variable = tf.variable(tf.tensor([1, 2]));
  const leak = () => {
    let leaked;
    jit((x) => {
      leaked = tf.keep(x.add(1));
      return x;
    })(one());
    return leaked;
  };

  test.each([
    ["reading a value", compiled((x) => x.mul(x.dataSync()[0])), /cannot read a tensor's value/],
    ["Math.random", compiled((x) => x.mul(Math.random())), /pass a key/],
    ["our own streams", compiled((x) => x.mul(random(1).normal())), /pass a key/],
    ["tf.randomNormal with a seed", compiled((x) => x.add(tf.randomNormal([2], 0, 1, "float32", 1))), /pass a key/],
    ["tf.dropout", compiled((x) => tf.dropout(x, 0.5)), /pass a key/],
    ["closing over a tensor", compiled((x) => x.add(outside)), /pass it as an argument/],
    ["reading a tensor from outside", compiled((x) => x.add(outside.dataSync()[0])), /pass it as an argument/],
    ["closing over a variable", compiled((x) => x.add(variable)), /pass it as an argument/],
    ["returning a variable", compiled(() => variable), /pass it as an argument/],
    ["a shape that depends on values", compiled((x) => tf.unique(x).values), /depends on values/],
    ["a leaked tensor, eagerly", () => leak().add(1), /no value outside it/],
    ["a leaked tensor, in another trace", () => jit((x) => x)(leak()), /no value outside it/],
    ["a typed array as argument", () => jit((x) => x)(new Float32Array(2)), /Float32Array cannot pass/],
    ["an async function", compiled(async (x) => x), /Promise cannot pass/],
    ["no result", compiled(() => 1), /at least one tensor/],
    ["shapes that disagree, compiled", compiled((x) => x.add(tf.ones([3]))), /\[2\], \[3\]/],
    ["shapes that disagree, eagerly", () => tf.matMul(tf.ones([2, 3]), tf.ones([2, 3])), /incompatible|mismatch/i],
    ["a disposed tensor", () => tf.add(disposed(), 1), /disposed/],
    ["an index out of range", () => tf.gather(one(), tf.tensor([5], [1], "int32")), /not in \[0, 2\)/],
    ["integer division by zero", () => tf.floorDiv(tf.scalar(1, "int32"), tf.scalar(0, "int32")), /by zero/],
    ["text", () => tf.reshape(tf.tensor(["a"]), [1, 1]), /encode text/],
    ["too few values", () => toTensor({ shape: [3], values: new Float32Array(2) }), /do not fill/],
    ["more memory than exists", () => tf.fill([1e6, 1e6, 1e3], 1), /OOM|memory/],
    ["more memory than exists, compiled", compiled((x) => tf.broadcastTo(x, [1e6, 1e6, 1e3, 2])), /OOM|memory/i],
    ["a Cholesky factor of a vector", () => cholesky(one()), /square matrices/],
    ["a solve of the wrong size", () => triangularSolve(tf.eye(3), tf.ones([2, 1])), /3 rows/],
    ["the gradient of a vector", () => valueAndGradient((x) => x)(one()), /sum or mean/],
  ])("%s", (_, misuse, message) => {
    expect(misuse).toThrow(message);
    expectClose(jit(tf.grad((x) => x.square().sum()))(one()), [2, 2], {});
    expect(Math.random()).toBeLessThan(1);
  });
});

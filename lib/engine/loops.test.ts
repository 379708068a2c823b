import { describe, expect, test } from "vitest";
import { expectClose } from "../../test/support/close";
import { draw, expectGradient } from "../../test/support/gradients";
import { jit, loop, scan, tf, valueAndGradient, whileLoop } from ".";

describe.each([
  ["eager", (f) => f],
  ["graph", (f) => jit(f, { xla: false })],
  ["xla", (f) => jit(f)],
])("%s", (_, compile) => {
  test("a scan of sums is the cumulative sum, and knows its index", () => {
    const step = (total, { x }, index) => ({ carry: total.add(x), output: { total: total.add(x), index } });
    const { carry, outputs } = compile((x) => scan(step, tf.scalar(0), { x }))(tf.tensor([1, 2, 3]));
    expectClose([carry, outputs.total, outputs.index], [6, 1, 3, 6, 0, 1, 2], {});
  });

  test("a loop sees the present value of what it closes over", () => {
    const power = compile((x) => loop(5, (y) => y.mul(x), tf.scalar(1)));
    expectClose([power(tf.scalar(2)), power(tf.scalar(3))], [32, 243], {});
  });

  test("a while loop counts Collatz steps", () => {
    const next = ({ n, steps }) => ({ n: tf.where(n.mod(2).equal(0), n.div(2), n.mul(3).add(1)), steps: steps.add(1) });
    const count = compile((n) => whileLoop((state) => state.n.greater(1), next, { n, steps: tf.scalar(0) }).steps);
    expectClose([count(tf.scalar(27)), count(tf.scalar(1))], [111, 0], {});
  });

  test("a state that changes shape is refused", () => {
    const grow = compile((x) => loop(2, (y) => tf.concat([y, y]), x));
    expect(() => grow(tf.ones([2]))).toThrow(/float32\[2\] became float32\[4\]/);
  });

  test("nothing leaks, with or without a gradient", () => {
    const f = (x) => scan((h, row) => ({ carry: h.mul(row).add(x.sum()), output: h }), tf.ones([2]), x).outputs.sum();
    const [x, before] = [tf.ones([3, 2]), tf.backend().numDataIds()];
    tf.dispose(tf.tidy(() => [compile(f)(x), compile(valueAndGradient(f))(x)]));
    expect(tf.backend().numDataIds()).toBe(before);
  });
});

test("gradients reach a scan's carry, its inputs and what it closes over", () => {
  const recurrent = (first, inputs, weights) => {
    const doubled = weights.mul(2);
    const step = ({ h, count }, x) => {
      const next = tf.tanh(tf.matMul(h, doubled).add(x));
      return {
        carry: { h: next, count: count.add(tf.scalar(1, "int32")) },
        output: [next.mul(count.toFloat()), doubled],
      };
    };
    const { carry, outputs } = scan(step, { h: first, count: tf.scalar(0, "int32") }, inputs);
    return outputs[0].add(carry.h).add(outputs[1].mean());
  };
  expectGradient(recurrent, [draw(1, [2, 3]), draw(2, [4, 2, 3]), draw(3, [3, 3])]);
});

test("gradients pass through nested loops", () => {
  const nested = (x, rate) => loop(3, (outer) => loop(2, (inner) => inner.mul(rate).add(outer).sin(), outer), x);
  expectGradient(nested, [draw(4, [2]), draw(5, [2])]);
});

test("a loop may take a gradient in each step", () => {
  const descend = jit((x) =>
    loop(10, (y) => y.sub(valueAndGradient((z) => z.square().sum())(y).gradient.mul(0.25)), x),
  );
  expectClose(descend(tf.tensor([1024])), [1], {});
});

test("gradients that compiled loops lack are errors, never zeros", () => {
  const halve = (x) =>
    whileLoop(
      (y) => y.greater(1),
      (y) => y.div(2),
      x,
    );
  expect(() => jit(valueAndGradient(halve))(tf.scalar(9))).toThrow(/whileLoop has no gradient/);
  const slope = (x) => valueAndGradient((y) => loop(2, (z) => z.square(), y))(x).gradient;
  expect(() => jit(valueAndGradient(slope))(tf.scalar(2))).toThrow(/no second derivative/);
});

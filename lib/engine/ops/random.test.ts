import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { ksTestUniform, mean, normalCdf, random } from "../../math";
import {
  dropout,
  foldIn,
  jit,
  randomCategorical,
  randomGumbel,
  randomKey,
  randomNormal,
  randomUniform,
  splitKey,
  tf,
} from "..";

const key = (seed) => randomKey(random(seed));

test.each([
  ["uniform", randomUniform, (u) => u],
  ["normal", randomNormal, normalCdf],
  ["Gumbel", randomGumbel, (g) => Math.exp(-Math.exp(-g))],
])("%s draws follow their law, and are the same eager and compiled", (_, sampler, cdf) => {
  const f = (k) => sampler(k, [100, 200]);
  const draws = f(key(1)).dataSync();
  expect(ksTestUniform(Array.from(draws, cdf)).pValue).toBeGreaterThan(0.001);
  for (const xla of [true, false]) expectClose(jit(f, { xla })(key(1)), draws, { rtol: 1e-4, atol: 1e-5 });
  expect(f(key(2)).dataSync()).not.toEqual(draws);
});

test("split and folded keys give streams that share nothing", () => {
  const streams = (k) => [k, ...splitKey(k, 3), ...[0, 1].map((i) => foldIn(k, tf.scalar(i, "int32")))];
  const f = (k) => tf.stack(streams(k).map((child) => randomNormal(child, [10_000])));
  const draws = jit(f)(key(3));
  // A correlation of 10,000 pairs has sd 0.01.
  expectClose(tf.matMul(draws, draws, false, true).div(10_000), tf.eye(6), { atol: 0.05 });
  expectClose(draws, f(key(3)), { rtol: 1e-4, atol: 1e-5 });
});

test("categorical draws follow the softmax, and dropout keeps the mean", () => {
  const logits = tf.broadcastTo(tf.log(tf.tensor([1, 2, 7])), [20_000, 3]);
  expectClose(tf.oneHot(randomCategorical(key(4), logits), 3).mean(0), [0.1, 0.2, 0.7], { atol: 0.012 }); // 4 sd
  const kept = dropout(key(5), tf.ones([20_000]), 0.25).dataSync();
  expectClose([mean(kept), mean(kept.map((v) => Number(v === 0)))], [1, 0.25], { atol: 0.016 });
});

test("a key of the wrong kind is refused", () => {
  expect(() => randomNormal(tf.scalar(1), [2])).toThrow(/randomKey/);
});

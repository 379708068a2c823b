import { afterEach, expect, test, vi } from "vitest";
import { jit, tf } from "..";
import { inPairs } from "./overlap";

afterEach(() => void vi.unstubAllEnvs());

test.each(["1", "2"])("with %s threads, calls in pairs give each item's result once, in order", (threads) => {
  vi.stubEnv("STOCHLAB_THREADS", threads);
  const [square, log] = [jit((x) => x.square()), []];
  const results = inPairs([1, 2, 3], (item) => {
    const [value] = tf.tidy(() => square(tf.scalar(item)).dataSync());
    log.push(item);
    return value;
  });
  expect(results).toEqual([1, 4, 9]);
  expect(log).toEqual(threads === "1" ? [1, 2, 3] : [2, 1, 3]);
});

test("a call that fails aside is heard of only after the other has run, and spoils no later one", () => {
  vi.stubEnv("STOCHLAB_THREADS", "2");
  const [take, ended] = [jit((at) => tf.tensor1d([5, 6]).gather(at), { xla: false }), []];
  const call = (at) => ended.push(tf.tidy(() => take(tf.tensor1d([at], "int32")).dataSync())[0]);
  // Were the first call made on this thread, it would throw before the second began.
  expect(() => inPairs([7, 1], call)).toThrow(/7/);
  expect(ended).toEqual([6]);
  inPairs([0, 1], call);
  expect(ended).toEqual([6, 6, 5]);
});

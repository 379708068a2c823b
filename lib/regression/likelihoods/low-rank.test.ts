import { test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { randomKey, tf } from "../../engine";
import { dot, range } from "../../math/arrays";
import { choleskyFactor } from "../../math/linear-algebra";
import { random } from "../../math/random";
import { mean } from "../../math/statistics";
import { jointLogDensity } from "../models/gaussian-process";
import { lowRankNormal } from "./low-rank";

/** Five targets of two outputs. The last target is padding. */
function example(featureSd, noiseScale) {
  const rng = random(0);
  const features = range(10).map(() => range(3).map(() => Math.fround(rng.normal(0, featureSd))));
  const noise = range(10).map(() => noiseScale * rng.uniform(0.5, 1));
  const y = features.map((row, i) => Math.fround(dot(row, [1, -1, 0.5]) + rng.normal(0, Math.sqrt(noise[i]))));
  const entry = (i, j) => dot(features[i], features[j]) + (i === j ? noise[i] : 0);
  const build = (copies = 1) => {
    const tiled = (values, ...rest) =>
      tf.tensor(
        range(copies).flatMap(() => values.flat()),
        [copies, 5, 2, ...rest],
      );
    return lowRankNormal(tf.zeros([copies, 5, 2]), tiled(noise), tiled(features, 3));
  };
  return { y, entry, build };
}

test.each([
  ["ordinary noise", 1, 1, 1e-4],
  ["no features", 0, 1, 1e-4],
  // Subtracting two squares of about 1e7 would be wrong by more than 1 here.
  ["noise of variance 1e-6", 1, 1e-6, 1e-2],
])("Woodbury gives the dense Gaussian's density, with %s", (_, featureSd, noiseScale, atol) => {
  const { y, entry, build } = example(featureSd, noiseScale);
  const dense = Float64Array.from(range(64), (at) => entry(at >> 3, at & 7));
  tf.tidy(() => {
    const found = build().logProb(tf.tensor(y, [1, 5, 2]), tf.tensor([[1, 1, 1, 1, 0]]));
    expectClose(found, jointLogDensity(choleskyFactor(dense, 8), y.slice(0, 8)), { atol });
  });
});

test("samples have the stated covariance", () => {
  const { entry, build } = example(0.6, 1);
  const draws = tf.tidy(() =>
    build(8000)
      .sample(randomKey(random(1)))
      .reshape([8000, 10])
      .arraySync(),
  );
  const pairs = range(100).map((at) => [at % 10, Math.floor(at / 10)]);
  // Four standard errors of the largest variance.
  expectClose(
    pairs.map(([i, j]) => mean(draws.map((y) => y[i] * y[j]))),
    pairs.map(([i, j]) => entry(i, j)),
    { atol: 0.1, rtol: 0.05 },
  );
});

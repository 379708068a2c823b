import { test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { estimate, mean, random, range } from "../../math";
import { largeFieldTasks, squaredExponentialRoot } from "./large-fields";
import { squaredExponential } from "./spatial-fields";

test.each([0.1, 0.5, 3])(
  "the root times its transpose is the kernel of length scale %f, corners too",
  (lengthscale) => {
    const rng = random(0);
    const x = [[-1, -1], [1, 1], [1, 0.95], ...range(40).map(() => [rng.uniform(-1, 1), rng.uniform(-1, 1)])];
    const root = squaredExponentialRoot(x, lengthscale, 1);
    expectClose(
      x.map((_, i) => root.times(root.transposedTimes(Float64Array.from(x, (_, n) => Number(n === i))))),
      x.map((a) => x.map((b) => squaredExponential(lengthscale)(a, b))),
      { atol: 1e-5 },
    );
  },
);

const meanSquare = (options) =>
  estimate(
    largeFieldTasks({ lengthscale: 0.1, halfWidth: 1, context: [0, 0], batchSize: 200, ...options })(random(1)).map(
      ({ target }) => mean(target.y.map((y) => y * y)),
    ),
  );

test("outputs have the variance 1.01, as do those of a Lanczos root of full rank", () => {
  for (const options of [{ targets: 200 }, { targets: 30, lanczosRank: 30, lengthscale: 0.5 }]) {
    const { value, standardError } = meanSquare(options);
    expectClose(value, 1.01, { atol: 3 * standardError });
  }
});

test("where points are all but independent, a root of rank r keeps r / n of the variance", () => {
  const { value, standardError } = meanSquare({ targets: 40, lanczosRank: 1, lengthscale: 0.02, noise: 0 });
  expectClose(value, 1 / 40, { atol: 3 * standardError });
});

import { test } from "vitest";
import { expectClose } from "../../test/support/close";
import { random, range } from "../math";
import {
  covariance,
  kernelProduct,
  kernelSum,
  matern12,
  matern32,
  matern52,
  noisyCovariance,
  periodic,
  rbf,
  reluNetwork,
} from "./kernels";

const shape = { lengthscale: [0.4, 1.7], scale: 1.3 };
const SIMPLE = [...[rbf, matern12, matern32, matern52, periodic].map((make) => make(shape)), reluNetwork()];

test.each([...SIMPLE, kernelSum(SIMPLE, { scale: 0.5 }), kernelProduct(SIMPLE, { scale: 2 })])(
  "a matrix of the $name kernel has the covariance of each pair",
  (kernel) => {
    const rng = random(0);
    const x = range(7).map(() => [rng.normal(), rng.normal()]);
    const [matrix, between] = [noisyCovariance(kernel, x, 0.1), covariance(kernel)];
    for (const i of range(7)) {
      const expected = range(i + 1).map((j) => between(x[i], x[j]) + (i === j ? 0.01 : 0));
      expectClose(matrix.slice(7 * i, 8 * i + 1), expected, { rtol: 1e-10 });
    }
  },
);

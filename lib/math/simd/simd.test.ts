import fc from "fast-check";
import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { dot, range } from "../arrays";
import { choleskyFactor, inverseFromFactor } from "../linear-algebra";
import { random } from "../random";
import { radialMatrix } from "./radial";

/** A lower triangle whose product with its transpose is well conditioned. */
function triangle(seed, size) {
  const rng = random(seed);
  return range(size).map((i) =>
    range(size).map((j) => (j > i ? 0 : j === i ? rng.uniform(1, 2) : rng.normal() / size)),
  );
}

test("a factor is recovered from its product, and inverted, at every size", () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 0, max: 37 }), (seed, size) => {
      const rows = triangle(seed, size);
      const product = rows.map((a) => rows.map((b) => dot(a, b)));
      const lower = product.flatMap((row, i) => row.map((value, j) => (j > i ? Number.NaN : value)));
      const factor = choleskyFactor(Float64Array.from(lower), size);
      expectClose(factor, rows.flat(), { atol: 1e-13 });
      const inverse = inverseFromFactor(factor, size);
      const column = (j) => range(size).map((i) => inverse[Math.max(i, j) * size + Math.min(i, j)]);
      expectClose(
        product.flatMap((row) => range(size).map((j) => dot(row, column(j)))),
        range(size * size).map((at) => Number(at % (size + 1) === 0)),
        { atol: 1e-12 },
      );
    }),
    { seed: 1 },
  );
});

test("a matrix too large for the shared workspace has the factor of Brownian motion", () => {
  const size = 1501;
  const matrix = new Float64Array(size * size).map((_, at) => 1 + (at % size));
  const ones = (at) => Number(at % size <= Math.floor(at / size));
  expect(choleskyFactor(matrix, size).every((value, at) => value === ones(at))).toBe(true);
});

test("a failed factor names its pivot, and spoils no later one", () => {
  const matrix = new Float64Array(49).map((_, at) => (at === 40 ? Number.NaN : Number(at % 8 === 0)));
  expect(() => choleskyFactor(matrix, 7)).toThrow("pivot 6 of 7 is NaN");
  expect([...choleskyFactor(Float64Array.of(4, 0, 2, 10), 2)]).toEqual([2, 0, 1, 3]);
});

test("the exponential is right to rounding, and 0 where it would be negligible", () => {
  const at = (x) => radialMatrix(2, (i) => i * x, [1], [1, 0, 0, -1, 0])[2];
  fc.assert(
    fc.property(fc.double({ min: 0, max: 230, noNaN: true }), (x) => {
      expect(Math.abs(at(x) / Math.exp(-x) - 1)).toBeLessThan(1e-15);
    }),
    { seed: 1, numRuns: 2000 },
  );
  expect([0, 231, 1e6, 1e150, Number.NaN].map(at)).toEqual([1, 0, 0, 0, Number.NaN]);
});

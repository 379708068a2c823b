import { expect } from "vitest";

const flat = (value) =>
  typeof value === "number" ? [value] : Array.from(value.dataSync?.() ?? value).flatMap((item) => flat(item));

/** Passes when |actual − expected| ≤ atol + rtol · |expected| everywhere. Takes numbers, nested arrays and tensors. */
export function expectClose(actual, expected, { rtol = 0, atol = 0 }) {
  const [got, wanted] = [flat(actual), flat(expected)];
  expect(got.length, "number of values").toBe(wanted.length);
  const at = got.findIndex(
    (v, i) =>
      v !== wanted[i] && !(Math.abs(v - wanted[i]) <= atol + rtol * Math.abs(wanted[i]) && Number.isFinite(wanted[i])),
  );
  expect(at, `value ${at} is ${got[at]}, expected ${wanted[at]}`).toBe(-1);
}

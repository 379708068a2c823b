import { expect, test } from "vitest";
import { measurements } from "../../runs/measurements";
import { extrapolatedGigabytes } from "./scaling";

test("memory that is linear in the context and the targets is extrapolated exactly", () => {
  const peak = (context, targets) => ({ keys: { context, targets }, seed: 0, values: [7 + 2 * context + 3 * targets] });
  const peaks = measurements([peak(10, 10), peak(20, 10), peak(40, 10), peak(10, 20)]);
  expect(extrapolatedGigabytes(peaks, 1000, 2000).value).toBeCloseTo(8.007, 6);
  expect(extrapolatedGigabytes(measurements([]), 1000, 2000)).toBeUndefined();
});

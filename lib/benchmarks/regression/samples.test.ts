import { expect, test } from "vitest";
import { curvesOf, histogram } from "./samples";

test("sampled curves are stored to three decimals", () => {
  expect(curvesOf("", [1 / 3], [[2 / 3]], { x: [0.12345], y: [1] })).toMatchObject({
    x: [0.333],
    samples: [[0.667]],
    context: { x: [0.123], y: [1] },
  });
});

test("a histogram is a density of all the values, though it shows only those in its range", () => {
  const [{ x, y }] = histogram({ values: [0.1, 0.2, 0.7, 5] }, [0, 1], 2, { x: { title: "" } }).data;
  // Two values of four fall in the first bin, which is 0.5 wide, and one in the second.
  expect([x, y]).toEqual([
    [0, 0.5, 1],
    [1, 0.5, 0.5],
  ]);
});

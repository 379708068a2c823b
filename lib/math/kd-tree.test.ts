import { expect, test } from "vitest";
import { random, range } from ".";
import { kdTree } from "./kd-tree";

test("a k-d tree finds the neighbours that sorting does, among the points that it may use", () => {
  const rng = random(0);
  const points = Float64Array.from(range(900), () => rng.normal());
  const nearest = kdTree(points, 3);
  const distance = (i, j) => Math.hypot(...range(3).map((k) => points[3 * i + k] - points[3 * j + k]));
  for (const [row, before] of [
    [0, 300],
    [5, 5],
    [140, 140],
  ]) {
    const allowed = range(before).filter((i) => i !== row);
    expect(nearest(points, row, 10, before, row)).toEqual(
      allowed.sort((a, b) => distance(row, a) - distance(row, b)).slice(0, 10),
    );
  }
});

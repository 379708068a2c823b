import { expect, test } from "vitest";
import { range } from "./arrays";
import { sobolPoints } from "./sobol";

test("Sobol points put one in each stratum", () => {
  const points = sobolPoints(64, 3);
  for (const k of range(3)) expect(new Set(points.map((point) => Math.floor(64 * point[k]))).size).toBe(64);
  expect(new Set(points.map(([x, y]) => `${Math.floor(8 * x)} ${Math.floor(8 * y)}`)).size).toBe(64);
});

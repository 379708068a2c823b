import { expect, test } from "vitest";
import { expectClose } from "../../test/support/close";
import { random, range, sum } from "../math";
import { dot } from "../math/arrays";
import { polygon } from ".";
import { estimateOutline } from "./estimate-window";
import { keptShare, keptShares } from "./steps";
import { contains, measureOf, nodesOf, uniformPoint } from "./window";

const corners = (text) => text.split(" ").map((corner) => corner.split(",").map(Number));
// Both rings run the same way.
const WEDGE = polygon([corners("0,0 20,0 20,20"), corners("12,2 16,2 16,6 12,6")]);
const isIn = ([x, y]) => y > 0 && y < x && x < 20 && !(x > 12 && x < 16 && y > 2 && y < 6);

test("a polygon with a hole has its area, its moments and its edges", () => {
  expectClose([measureOf(WEDGE), measureOf(WEDGE, corners("14,30 0,4"))], [184, 20], { rtol: 1e-9 });
  const { points, weights } = nodesOf(WEDGE, 10);
  expectClose(
    dot(
      weights,
      points.map(([x]) => x),
    ),
    8000 / 3 - 16 * 14,
    { rtol: 1e-3 },
  );
  expect(corners("5,5 20,3 12,4 14,4 4,5").map((place) => contains(WEDGE, place))).toEqual([
    true,
    true,
    true,
    false,
    false,
  ]);
  expectClose(measureOf(polygon([corners("0,0 90,0 90,30 0,30")], { sphere: true })), Math.PI / 4, { rtol: 1e-6 });
});

test("its uniform points are uniform, and its share of a Gaussian is that of draws", () => {
  const rng = random(0);
  const drawn = range(8000).map(() => uniformPoint(rng, [WEDGE]));
  expect(drawn.every(isIn)).toBe(true);
  expectClose(drawn.filter(([x]) => x < 10).length / 8000, 50 / 184, { atol: 0.015 }); // three sd
  for (const [x, y, sd] of corners("5,4.9,0.2 11,3,1.5 18,10,8")) {
    const share = sum(range(40_000).map(() => Number(isIn([rng.normal(x, sd), rng.normal(y, sd)])))) / 40_000;
    expectClose(keptShare(WEDGE, [x, y], sd), share, { atol: 0.008 });
    expectClose(keptShares(WEDGE, sd)([x, y]), share, { atol: 0.01 });
  }
});

const scattered = (count, keep, rng = random(1)) =>
  range(count)
    .map(() => [rng.uniform(0, 20), rng.uniform(0, 20)])
    .filter((place) => rng.uniform() < keep(place));

test.each([
  ["a wedge with a hole", isIn, 184, [14, 4]],
  ["an L", ([x, y]) => x < 8 || y < 8, 256, [11, 11]],
  ["two islands", ([x]) => Math.abs(x - 10) > 3, 280, [10, 10]],
])("%s is found from its points", (_, keep, area, outside) => {
  const places = scattered(3000, keep);
  const found = polygon(estimateOutline(places));
  expectClose(measureOf(found), area, { rtol: 0.04 });
  expect([places.every((place) => contains(found, place)), contains(found, outside)]).toEqual([true, false]);
});

test("even points, a slope, a hill and clumps keep their box", () => {
  const hills =
    (sd, ...tops) =>
    ([x, y]) =>
      sum(tops.map(([a, b]) => Math.exp(-((x - a) ** 2 + (y - b) ** 2) / (2 * sd * sd))));
  for (const keep of [
    () => 0.05,
    ([x, y]) => Math.exp(-(x + y) / 6),
    hills(2, [10, 10]),
    hills(0.6, ...corners("3,3 9,15 17,6 15,17 10,7")),
  ])
    expect(estimateOutline(scattered(5000, keep))).toBeUndefined();
});

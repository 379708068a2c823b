import { formatCount } from "../../io/text";
import { range, sum } from "../../math/arrays";
import { logUpperGamma } from "../../math/special";
import { chart } from "../../plot/charts";
import type { IntensityModel } from "../../spatial/intensity/model";
import { crossed } from "../../spatial/window";
import type { Exhibit } from "../report";
import type { FitVerdict } from "../verdict";
import { type HeldOutPoints, type PointModel, stretchesOf } from "./family";

type Count = { seen: number; expected: number };

const FEWEST = 30;

/** A grid with about eight points in a cell. The expected counts are scaled to the number of points. */
function cellsOf(model: IntensityModel, places: number[][]): Count[] {
  const [{ sides }] = model.window;
  const side = Math.max(2, Math.min(6, Math.floor(Math.sqrt(places.length / 8))));
  const seen = range(side * side).fill(0);
  for (const place of places) {
    const [i, j] = sides.map(([low, high], k) =>
      Math.min(side - 1, Math.floor((side * (place[k] - low)) / (high - low))),
    );
    seen[i * side + j]++;
  }
  const expected = crossed([range(side), range(side)]).map((cell) =>
    model.expectedCount(
      sides.map(([low, high], k) => [0, 1].map((end) => low + ((cell[k] + end) * (high - low)) / side)),
    ),
  );
  return expected.map((count, at) => ({ seen: seen[at], expected: (count * places.length) / sum(expected) }));
}

/** Pearson's test on counts: in cells of the map, or with times, in stretches of time. */
export function checkPoints(
  name: string,
  model: PointModel,
  points: HeldOutPoints,
  heldOut: boolean,
): { check: FitVerdict; exhibit: Exhibit } {
  const timed = !("intensity" in model);
  const counts = timed ? stretchesOf(model, points, 12) : cellsOf(model, points.data.places);
  const total = sum(counts.map(({ seen }) => seen));
  // Cells that expect almost nothing would rule the sum.
  const statistic = sum(counts.map(({ seen, expected }) => (seen - expected) ** 2 / Math.max(1, expected)));
  const freedom = counts.length - Number(!timed);
  const [dispersion, pValue] = [statistic / freedom, Math.exp(logUpperGamma(freedom / 2, statistic / 2))];
  const fits = total < FEWEST ? null : !(pValue < 0.001 && dispersion > 2);
  const where = `${formatCount(total)} ${heldOut ? "held-out points" : "points that it was fitted to"}`;
  const found = `on ${where}, the counts in ${counts.length} ${timed ? "stretches of time" : "cells"} vary ${dispersion.toFixed(1)} times as much as chance allows`;
  const verdict =
    fits === null
      ? `There are too few points to tell whether ${name} fits: only ${where}.`
      : fits
        ? `The check finds no serious fault with ${name}: ${found}.`
        : `Even the best model, ${name}, fits badly: ${found}. Treat its counts with care.`;
  const top = Math.max(...counts.flatMap(({ seen, expected }) => [seen, expected]));
  const levels = range(31).map((i) => (top * i * i) / 900);
  const [lower, upper] = [-2, 2].map((z) => levels.map((level) => Math.max(0, level + z * Math.sqrt(level))));
  const figure = chart(
    [
      {
        name: timed ? "a stretch of time" : "a cell",
        x: counts.map(({ expected }) => expected),
        y: counts.map(({ seen }) => seen),
        style: "points",
      },
      { name: "chance: ± 2 sd", x: levels, y: levels, lower, upper, look: "ink" },
    ],
    { title: "Counts against the model", x: { title: "expected points" }, y: { title: "points seen" } },
  );
  return {
    check: { fits, verdict, measures: { points: total, dispersion, pValue } },
    exhibit: { figure, caption: `The ${where}. A good fit keeps 95% of the marks in the band.` },
  };
}

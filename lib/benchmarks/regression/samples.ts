import { linspace, range } from "../../math/arrays";
import { chart, panels, type Series } from "../../plot/charts";
import type { Figure, Frame } from "../../plot/figure";
import { sampleChart } from "../../plot/regression";
import { toDecimals } from "../scoring";

/** One panel of sampled curves, as a job records it. */
export interface Curves {
  title: string;
  x: number[];
  samples: number[][];
  context: { x: number[]; y: number[] };
}

export const NO_CONTEXT: Curves["context"] = { x: [], y: [] };

export function curvesOf(
  title: string,
  x: number[],
  samples: number[][],
  context: Curves["context"] = NO_CONTEXT,
): Curves {
  const seen = { x: toDecimals(context.x), y: toDecimals(context.y) };
  return { title, x: toDecimals(x), samples: samples.map((y) => toDecimals(y)), context: seen };
}

export function curveChart(curves: Curves, between: [number, number] = [-3.5, 3.5]): Figure {
  return sampleChart(curves, { title: curves.title, y: { title: "y", range: between } });
}

export function panelGrid(figures: readonly Figure[], title: string, columns: number): Figure {
  return panels(figures, { title, columns, width: Math.max(720, 140 + 250 * columns), height: 240 });
}

export function curvePanels(
  all: readonly Curves[],
  title: string,
  columns: number,
  between?: [number, number],
): Figure {
  const figures = all.map((curves) => curveChart(curves, between));
  return panelGrid(figures, title, columns);
}

/** The density of each named set of values, in `bins` bins between two ends. What falls outside is left out. */
export function histogram(
  sets: Record<string, readonly number[]>,
  [from, to]: [number, number],
  bins: number,
  frame: Omit<Frame, "y">,
): Figure {
  const size = (to - from) / bins;
  const series = Object.entries(sets).map(([name, values], i): Series => {
    const heights = range(bins).map(
      (bin) => values.filter((value) => Math.floor((value - from) / size) === bin).length / (values.length * size),
    );
    return { name, x: linspace(from, to, bins + 1), y: [...heights, heights[bins - 1]], style: "steps", look: i + 1 };
  });
  return chart(series, { ...frame, y: { title: "density" } });
}

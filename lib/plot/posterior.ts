import { InputError } from "../errors";
import { linspace, range } from "../math/arrays";
import { quantiles } from "../math/statistics";
import type { Calibration } from "../simulation/inference/calibration";
import type { Values } from "../simulation/inference/simulations";
import { chart, panels, type Series } from "./charts";
import type { Figure } from "./figure";

const BINS = 24;
const MOST_POINTS = 500;

/** Each parameter's histogram, and each pair's cloud below the diagonal. `truth` is marked in black. */
export function plotPairs(
  samples: readonly Values[],
  { title, truth }: { title?: string; truth?: Values } = {},
): Figure {
  if (!(samples?.length >= 2)) throw new InputError("A pair plot needs at least 2 samples.");
  const names = Object.keys(samples[0]);
  const columns = names.map((name) => samples.map((sample) => sample[name]));
  const ranges = columns.map((column, k): [number, number] => {
    const ends = [...quantiles(column, [0.002, 0.998]), ...(truth ? [truth[names[k]]] : [])];
    const margin = (Math.max(...ends) - Math.min(...ends)) / 20 || 1;
    return [Math.min(...ends) - margin, Math.max(...ends) + margin];
  });
  const axis = (k: number): { title: string; range: [number, number] } => ({ title: names[k], range: ranges[k] });
  const histogram = (k: number): Figure => {
    const edges = linspace(...ranges[k], BINS + 1);
    const density = edges.map(
      (edge, i) =>
        columns[k].filter((value) => value >= edge && value < edges[i + 1]).length /
        (samples.length * (edges[1] - edges[0])),
    );
    const marked: Series[] = truth
      ? [{ x: range(2).map(() => truth[names[k]]), y: [0, Math.max(...density)], look: "ink" }]
      : [];
    return chart([{ name: "posterior", x: edges, y: density, style: "steps" }, ...marked], {
      x: axis(k),
      y: { title: "density" },
    });
  };
  const cloud = (across: number, up: number): Figure => {
    const [x, y] = [across, up].map((k) => columns[k].slice(0, MOST_POINTS));
    const marked: Series[] = truth
      ? [{ name: "truth", x: [truth[names[across]]], y: [truth[names[up]]], style: "points", look: "ink" }]
      : [];
    const figure = chart([{ x, y, style: "points" }, ...marked], { x: axis(across), y: axis(up) });
    // Small, faint samples let the truth stand out.
    Object.assign(figure.data[0].marker as object, { size: 5, opacity: 0.45 });
    if (truth) Object.assign(figure.data[1].marker as object, { size: 12, symbol: "x" });
    return figure;
  };
  const blank = { data: [], layout: { xaxis: { visible: false }, yaxis: { visible: false } } };
  const grid = names.flatMap((_, row) =>
    names.map((_name, column) => (column < row ? cloud(column, row) : column === row ? histogram(row) : blank)),
  );
  return panels(grid, {
    title,
    columns: names.length,
    width: 240 + 220 * names.length,
    height: names.length > 1 ? 230 : 320,
  });
}

/** How often the truth lies below each quantile of the posterior. A calibrated one stays in the band. */
export function plotCalibration(
  { parameters }: Calibration,
  { title = "Calibration" }: { title?: string } = {},
): Figure {
  const [x, count] = [linspace(0, 1, 51), parameters[0].ranks.length];
  // Kolmogorov's 95% bound.
  const [lower, upper] = [-1.36, 1.36].map((reach) =>
    x.map((level) => Math.min(1, Math.max(0, level + reach / Math.sqrt(count)))),
  );
  const curves = parameters.map(({ name, ranks }) => ({
    name,
    x,
    y: x.map((level) => ranks.filter((rank) => rank <= level).length / count),
  }));
  return chart([...curves, { name: "calibrated, 95% band", x, y: x, lower, upper, look: "ink" }], {
    title,
    x: { title: "quantile of the posterior" },
    y: { title: "share of truths below it" },
  });
}

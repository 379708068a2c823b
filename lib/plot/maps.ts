import { chunks, linspace, type Numbers } from "../math/arrays";
import { heatmap, panels } from "./charts";
import type { Figure } from "./figure";

/** Values on a square grid, row by row, from the first of `extent` to the second along both axes. */
export interface SquareMap {
  title: string;
  values: Numbers;
  extent: readonly number[];
}

export interface MapGridOptions {
  title: string;
  /** What the colour measures. */
  colour: string;
  axes: readonly string[];
}

/** Rows of maps on one colour scale, which the first map of each row sets, so that a wild map cannot wash out the rest. */
export function mapGrid(rows: readonly SquareMap[][], { title, colour, axes }: MapGridOptions): Figure {
  const maps = rows.flat().map(({ title: name, values, extent }) => {
    const side = Math.round(Math.sqrt(values.length));
    const places = linspace(extent[0], extent[1], side);
    const frame = { title: name, colour, columns: places, rows: places, x: { title: axes[0] }, y: { title: axes[1] } };
    return heatmap(chunks(Array.from(values), side), frame);
  });
  const columns = rows[0].length;
  const { data, layout } = panels(maps, { title, columns, width: 120 + 260 * columns, height: 280 });
  const reference = rows.flatMap(([first]) => Array.from(first.values));
  const [zmin, zmax] = [Math.min, Math.max].map((extreme) => reference.reduce((a, b) => extreme(a, b)));
  return { data: data.map((trace, i) => ({ ...trace, zmin, zmax, showscale: i === 0 })), layout };
}

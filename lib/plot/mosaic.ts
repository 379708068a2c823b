import { type Numbers, range } from "../math/arrays";
import { heatmap } from "./charts";
import type { Attributes, Figure, Frame } from "./figure";

export interface MosaicFrame extends Frame {
  /** What the colour measures, and the ends of its scale. */
  colour: string;
  between: [number, number];
  /** A label for each column of tiles. */
  columns: readonly string[];
}

/** Named rows of square tiles on one colour scale. A tile runs row by row, and NaN leaves a pixel blank. */
export function mosaic(rows: readonly [string, readonly Numbers[]][], frame: MosaicFrame): Figure {
  const side = Math.sqrt(rows[0][1][0].length);
  // One line of gap parts the tiles.
  const pitch = side + 1;
  const values = range(rows.length * pitch - 1).map((y) =>
    range(frame.columns.length * pitch - 1).map((x) =>
      y % pitch < side && x % pitch < side
        ? rows[Math.floor(y / pitch)][1][Math.floor(x / pitch)][side * (y % pitch) + (x % pitch)]
        : Number.NaN,
    ),
  );
  const { data, layout } = heatmap(values, {
    width: Math.max(640, 260 + 90 * frame.columns.length),
    height: 110 + 90 * rows.length,
    ...frame,
    columns: range(values[0].length),
    rows: range(values.length),
  });
  const named = (axis: unknown, ticktext: readonly string[]): Attributes => ({
    ...(axis as Attributes),
    ticktext,
    tickvals: ticktext.map((_, i) => i * pitch + side / 2),
    showgrid: false,
  });
  const names = rows.map(([name]) => name);
  return {
    data: [{ ...data[0], zmin: frame.between[0], zmax: frame.between[1] }],
    layout: {
      ...layout,
      xaxis: named(layout.xaxis, frame.columns),
      yaxis: { ...named(layout.yaxis, names), autorange: "reversed" },
    },
  };
}

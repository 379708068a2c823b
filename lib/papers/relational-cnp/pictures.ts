import { chunks, range } from "../../math/arrays";
import { heatmap, panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";

export interface Picture {
  title: string;
  /** Row by row. NaN leaves a pixel blank. */
  values: number[];
}

/** Square pictures that share one colour scale, from 0 to `most`. */
export function pictures(
  shown: readonly Picture[],
  frame: { title: string; columns: number; colour: string; most: number },
): Figure {
  const { title, columns, colour, most } = frame;
  const side = Math.sqrt(shown[0].values.length);
  const figures = shown.map((picture, i) => {
    const { data, layout } = heatmap(chunks(picture.values, side), {
      title: picture.title,
      x: { title: "column" },
      y: { title: "row", range: [side - 0.5, -0.5] },
      colour,
      rows: range(side),
      columns: range(side),
    });
    return { data: [{ ...data[0], zmin: 0, zmax: most, showscale: i === 0 }], layout };
  });
  return panels(figures, { title, columns, width: 230 * columns + 120, height: 240 });
}

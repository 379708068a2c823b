import { chunks, linspace, type Numbers } from "../math/arrays";
import { heatmap, panels } from "./charts";
import type { Figure } from "./figure";

/** Square maps on one colour scale. Values run row by row from the bottom. */
export interface MapGroup {
  colour: string;
  maps: Record<string, Numbers>;
  /** Centres the colours on zero. */
  signed?: boolean;
  /** Lets the first map alone set the scale, so that a wild one cannot wash out the rest. */
  byFirst?: boolean;
}

export interface MapFrame {
  title: string;
  axes: string[];
  /** The places of the first and the last pixel. */
  corners: number[][];
  columns: number;
}

/** Groups of maps, one under another, each with its own colour bar. All but the last must fill their rows. */
export function mapGroups(groups: readonly MapGroup[], { title, axes, corners, columns }: MapFrame): Figure {
  const rowsOf = ({ maps }: MapGroup): number => Math.ceil(Object.keys(maps).length / columns);
  const rows = groups.reduce((total, group) => total + rowsOf(group), 0);
  let above = 0;
  const figures = groups.flatMap((group) => {
    const { colour, maps, signed, byFirst } = group;
    const known = Object.values(maps)
      .slice(0, byFirst ? 1 : undefined)
      .flatMap((values) => Array.from(values).filter(Number.isFinite));
    const [low, high] = [Math.min, Math.max].map((end) => known.reduce((a, b) => end(a, b)));
    const reach = Math.max(high, -low);
    const scale = signed ? { zmin: -reach, zmax: reach, colorscale: "RdBu" } : { zmin: low, zmax: high };
    const bar = { y: 1 - (above + rowsOf(group) / 2) / rows, len: (rowsOf(group) - 0.2) / rows };
    above += rowsOf(group);
    return Object.entries(maps).map(([name, values], i) => {
      const side = Math.round(Math.sqrt(values.length));
      const [across, up] = [0, 1].map((axis) => linspace(corners[0][axis], corners[1][axis], side));
      const { data, layout } = heatmap(chunks(Array.from(values), side), {
        title: name,
        colour,
        columns: across,
        rows: up,
        x: { title: axes[0] },
        y: { title: axes[1] },
      });
      return {
        layout,
        data: data.map((trace) => ({
          ...trace,
          ...scale,
          showscale: i === 0,
          colorbar: { ...(trace.colorbar as object), ...bar },
        })),
      };
    });
  });
  return panels(figures, { title, columns, width: 120 + 260 * columns, height: 270 });
}

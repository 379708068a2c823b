import { INK } from "../io/display/colours";
import { chunks, linspace, type Numbers } from "../math/arrays";
import { quantiles } from "../math/statistics";
import { chart, heatmap, type PanelOptions, panels, type Series } from "./charts";
import { type Figure, plainText } from "./figure";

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

const LONGITUDE = { title: "longitude (degrees)" };
const LATITUDE = { title: "latitude (degrees)" };
const BLUE_TO_RED = ["#2166AC", "#92C5DE", "#F7F7F7", "#F4A582", "#B2182B"].map((colour, i) => [i / 4, colour]);

const along = (places: readonly Numbers[]): { x: number[]; y: number[] } => ({
  x: places.map((place) => place[0]),
  y: places.map((place) => place[1]),
});

export interface StationMapOptions extends PanelOptions {
  /** Each station's [longitude, latitude]. */
  places: readonly Numbers[];
  /** The places to mark with a cross. */
  observed: readonly Numbers[];
  /** What the colour measures. */
  colour: string;
}

/** A map of errors at stations for each model, on one scale about zero that holds all but the worst fiftieth. */
export function stationErrorMaps(errors: Record<string, Numbers>, options: StationMapOptions): Figure {
  const { places, observed, colour, ...layout } = options;
  const sizes = Object.values(errors).flatMap((values) => Array.from(values, Math.abs));
  const [[limit], size] = [quantiles(sizes, [0.98]), places.length > 500 ? 5 : 9];
  const colorbar = {
    title: { text: plainText(colour), side: "right" },
    thickness: 14,
    outlinewidth: 0,
    len: 0.8,
    y: 0.4,
  };
  const maps = Object.entries(errors).map(([title, values], i) => {
    const series: Series[] = [
      { ...along(places), style: "points" },
      { name: "observed", ...along(observed), style: "points" },
    ];
    const { data, layout: frame } = chart(series, { title, x: LONGITUDE, y: LATITUDE });
    const scale = { colorscale: BLUE_TO_RED, cmin: -limit, cmax: limit, colorbar, showscale: i === 0 };
    data[0].marker = { size, color: Array.from(values), line: { width: 0.3, color: "#999999" }, ...scale };
    data[1].marker = { size: size - 2, symbol: "x-thin", line: { width: 1, color: INK } };
    return { data, layout: frame };
  });
  return panels(maps, layout);
}

/** An arrow from each [longitude, latitude], `scale` degrees long for each unit of its [east, north] vector. */
export function arrowMap(
  places: readonly Numbers[],
  vectors: readonly Numbers[],
  scale: number,
  title: string,
): Figure {
  const strokes = places.flatMap((place, i) => {
    const [east, north] = [vectors[i][0] * scale, vectors[i][1] * scale];
    const at = (ahead: number, aside: number): number[] => [
      place[0] + ahead * east - aside * north,
      place[1] + ahead * north + aside * east,
    ];
    return [at(0, 0), at(1, 0), at(0.7, 0.15), at(1, 0), at(0.7, -0.15), [Number.NaN, Number.NaN]];
  });
  const figure = chart([along(strokes)], { title, x: LONGITUDE, y: LATITUDE });
  figure.data[0].line = { color: INK, width: 0.7 };
  return figure;
}

import { InputError } from "../errors";
import { COLOURS, INK } from "../io/display/colours";
import type { Numbers } from "../math/arrays";
import { distinct, significant } from "../math/arrays";
import {
  type Attributes,
  baseLayout,
  colourOf,
  DASHES,
  type Figure,
  type Frame,
  framed,
  HATCHES,
  plainText,
  SYMBOLS,
  translucent,
} from "./figure";
import type { Grid } from "./reflow";

export interface Series {
  /** A series with no name stays out of the legend. */
  name?: string;
  x: Numbers;
  /** A value that is null or NaN leaves a gap. */
  y: Numbers;
  /** The default is `line`. A `rug` is a tick at each point. */
  style?: "line" | "points" | "both" | "steps" | "rug" | "faint";
  /** A band around the line. */
  lower?: Numbers;
  upper?: Numbers;
  /** Error bars, to each side. */
  error?: Numbers;
  /** Which of the theme's looks to use. The default is the series' position; `ink` is black, for data and truths. */
  look?: number | "ink";
}

/** Seven digits are more than a screen shows, and keep notebooks small. Large offsets, as in dates, keep all theirs. */
function compact(values: ArrayLike<number | null | undefined>): number[] {
  return Array.from(values, (given) => {
    // Plotly leaves a gap at NaN.
    const value = given ?? Number.NaN;
    return Math.abs(value) < 1e4 ? significant(Number(value), 7) : value;
  });
}

function errorBars(error: Numbers | undefined, color: string): Attributes | undefined {
  return error && { type: "data", array: compact(error), color, thickness: 1, width: 3 };
}

function tracesOf({ name, x, y, style = "line", lower, upper, error, look }: Series, position: number): Attributes[] {
  if (x.length !== y.length)
    throw new InputError(`The series ${name ?? position} has ${x.length} x values but ${y.length} y values.`);
  const index = look === "ink" ? 0 : (look ?? position);
  const color = look === "ink" ? INK : colourOf(index);
  // When the colours come round again, they get other dashes and markers.
  const pattern = index + Math.floor(index / COLOURS.length);
  const shared = {
    type: "scatter",
    x: compact(x),
    name: plainText(name ?? ""),
    legendgroup: plainText(name ?? String(position)),
  };
  const shape = style === "steps" ? "hv" : "linear";
  const edge = { ...shared, mode: "lines", line: { width: 0, shape }, showlegend: false, hoverinfo: "skip" };
  const band =
    lower && upper
      ? [
          { ...edge, y: compact(lower) },
          { ...edge, y: compact(upper), fill: "tonexty", fillcolor: translucent(color, 0.16) },
        ]
      : [];
  const marker =
    style === "rug"
      ? { symbol: "line-ns-open", size: 10, color: translucent(color, 0.6) }
      : { symbol: SYMBOLS[pattern % SYMBOLS.length], size: x.length > 300 ? 4 : 7, color };
  const line =
    style === "faint"
      ? { color: translucent(color, 0.35), width: 1 }
      : { color, width: 1.8, shape, dash: DASHES[pattern % DASHES.length] };
  const mode = style === "both" ? "lines+markers" : style === "points" || style === "rug" ? "markers" : "lines";
  return [
    ...band,
    { ...shared, y: compact(y), mode, marker, line, showlegend: name !== undefined, error_y: errorBars(error, color) },
  ];
}

/** Lines, points and bands. */
export function chart(series: readonly Series[], frame: Frame): Figure {
  return framed(series.flatMap(tracesOf), frame, { showlegend: series.some(({ name }) => name !== undefined) });
}

export interface Bars {
  name?: string;
  /** One for each category; null leaves a gap. */
  values: readonly (number | null)[];
  error?: Numbers;
}

/** Positions with labels, because Plotly would read a category such as "2020" as a number. */
export function labelled(axis: unknown, labels: readonly string[]): Attributes {
  return {
    ...(axis as Attributes),
    tickvals: labels.map((_, i) => i),
    ticktext: labels.map(plainText),
    showgrid: false,
  };
}

/** Bars side by side in each category. */
export function barChart(categories: readonly string[], groups: readonly Bars[], frame: Frame): Figure {
  const data = groups.map(({ name, values, error }, i) => ({
    type: "bar",
    name: plainText(name ?? ""),
    legendgroup: plainText(name ?? ""),
    showlegend: name !== undefined,
    x: categories.map((_, position) => position),
    y: values,
    error_y: errorBars(error, INK),
    marker: {
      color: colourOf(i),
      pattern: { shape: HATCHES[i % HATCHES.length], fgcolor: "white", bgcolor: colourOf(i), size: 6, solidity: 0.15 },
    },
  }));
  const { layout } = framed(data, frame, { barmode: "group" });
  return { data, layout: { ...layout, xaxis: labelled(layout.xaxis, categories) } };
}

/** A row of dots for each category, from the top down: for more categories than fit under bars. */
export function dotChart(categories: readonly string[], groups: readonly Omit<Bars, "error">[], frame: Frame): Figure {
  const series = groups.map(({ name, values }): Series => {
    const y = categories.map((_, position) => position).filter((position) => values[position] !== null);
    return { name, x: y.map((position) => values[position] as number), y, style: "points" };
  });
  const { data, layout } = chart(series, frame);
  const yaxis = {
    ...labelled(layout.yaxis, categories),
    showgrid: true,
    zeroline: false,
    range: [categories.length - 0.5, -0.5],
  };
  return { data, layout: { ...layout, yaxis } };
}

export interface HeatmapFrame extends Frame {
  /** What the colour measures. */
  colour: string;
  columns: readonly string[] | Numbers;
  rows: readonly string[] | Numbers;
}

/** A matrix in colour. Rows and columns are labels, or positions on their axes. */
export function heatmap(values: readonly Numbers[], frame: HeatmapFrame): Figure {
  const named = (places: readonly string[] | Numbers): places is readonly string[] => typeof places[0] === "string";
  const [x, y] = [frame.columns, frame.rows].map((places) =>
    named(places) ? places.map((_, i) => i) : compact(places),
  );
  const colorbar = { title: { text: plainText(frame.colour), side: "right" }, thickness: 14, outlinewidth: 0 };
  const { data, layout } = framed(
    [{ type: "heatmap", x, y, z: values.map(compact), colorscale: "Viridis", colorbar }],
    frame,
  );
  if (named(frame.columns)) layout.xaxis = labelled(layout.xaxis, frame.columns);
  if (named(frame.rows)) layout.yaxis = { ...labelled(layout.yaxis, frame.rows), autorange: "reversed" };
  return { data, layout };
}

export interface PanelOptions {
  title?: string;
  /** The default is one row. */
  columns?: number;
  width?: number;
  /** Of each row. */
  height?: number;
}

const quantityOf = ({ colorbar }: Attributes): unknown =>
  (colorbar as { title?: { text?: string } } | undefined)?.title?.text;
const quantitiesIn = (traces: readonly Attributes[]): unknown[] =>
  distinct(traces.filter(({ type }) => type === "heatmap").flatMap((trace) => quantityOf(trace) ?? []));

/** Heat maps of one quantity share a scale, unless they have their own. With several quantities, each bar stands beside a panel. */
function sharingScale(traces: readonly Attributes[], layout: Attributes): Attributes[] {
  const several = quantitiesIn(traces).length > 1;
  return traces.map((trace) => {
    if (trace.type !== "heatmap") return trace;
    const alike = traces.filter(
      (other) => other.type === "heatmap" && (!several || quantityOf(other) === quantityOf(trace)),
    );
    const maps = alike.filter(({ zmin }) => zmin === undefined);
    const values = maps.flatMap(({ z }) => (z as number[][]).flat()).filter(Number.isFinite);
    const [zmin, zmax] = [Math.min, Math.max].map((end) => values.reduce((a, b) => end(a, b), values[0]));
    const scaled = maps.includes(trace)
      ? { ...trace, zmin, zmax, showscale: trace === maps.at(several ? -1 : 0) }
      : trace;
    if (!several || !trace.colorbar) return scaled;
    const [across, [low, high]] = ["x", "y"].map(
      (side) => (layout[String(trace[`${side}axis`]).replace(side, `${side}axis`)] as { domain: number[] }).domain,
    );
    const beside = { x: across[1], xpad: 4, y: (low + high) / 2, len: high - low, ypad: 0 };
    return { ...scaled, colorbar: { ...trace.colorbar, ...beside } };
  });
}

/** Figures with one pair of axes each, on a grid with one legend, and one colour scale for each quantity. */
export function panels(figures: readonly Figure[], options: PanelOptions = {}): Figure {
  const { title, columns = figures.length, width = 900, height = 300 } = options;
  const rows = Math.ceil(figures.length / columns);
  const margin = { l: 64, r: 20, t: title ? 72 : 36, b: 52 };
  const layout: Attributes = {
    ...baseLayout({ title, width, height: rows * height + (title ? 36 : 0) }),
    margin,
    barmode: "group",
  };
  // Gaps leave room for the next panel's labels, in pixels of the area inside the margins.
  const domain = (place: number, count: number, gap: number): number[] => {
    const size = (1 - gap * (count - 1)) / count;
    return [place * (size + gap), Math.min(1, place * (size + gap) + size)];
  };
  const gap = quantitiesIn(figures.flatMap((figure) => figure.data)).length > 1 ? 150 : 80;
  const listed = new Set<unknown>();
  const annotations: Attributes[] = [];
  const data = figures.flatMap((figure, i) => {
    const n = i === 0 ? "" : String(i + 1);
    const across = domain(i % columns, columns, Math.min(0.8 / columns, gap / (width - 200)));
    const down = domain(rows - 1 - Math.floor(i / columns), rows, 88 / (rows * height - 88));
    layout[`xaxis${n}`] = { ...(figure.layout.xaxis as Attributes), domain: across, anchor: `y${n}` };
    const upright = figure.layout.yaxis as Attributes | undefined;
    layout[`yaxis${n}`] = { ...upright, domain: down, anchor: `x${n}`, scaleanchor: upright?.scaleanchor && `x${n}` };
    // A map that keeps its shape stays under its title.
    if (upright?.constrain) {
      Object.assign(layout[`xaxis${n}`] as object, { constraintoward: "left" });
      Object.assign(layout[`yaxis${n}`] as object, { constraintoward: "top" });
    }
    for (const label of (figure.layout.annotations ?? []) as Attributes[])
      if (label.xref !== "paper") annotations.push({ ...label, xref: `x${n}`, yref: `y${n}` });
    if (figure.layout.meta) layout.meta = figure.layout.meta;
    const text = (figure.layout.title as { text?: string } | undefined)?.text;
    if (text)
      annotations.push({
        name: `panel ${i}`,
        text,
        xref: "paper",
        yref: "paper",
        x: across[0],
        y: down[1],
        xanchor: "left",
        yanchor: "bottom",
        showarrow: false,
      });
    return figure.data.map((trace) => {
      const showlegend = trace.showlegend === true && !listed.has(trace.name);
      if (showlegend) listed.add(trace.name);
      return { ...trace, xaxis: `x${n}`, yaxis: `y${n}`, showlegend };
    });
  });
  const grid: Grid = { count: figures.length, columns, rowHeight: height, gap };
  const meta = { ...(layout.meta as object), grid };
  return { data: sharingScale(data, layout), layout: { ...layout, meta, annotations, showlegend: listed.size > 0 } };
}

import { COLOURS, FONT, INK } from "../io/display/colours";

export type Attributes = Record<string, unknown>;

/** A Plotly figure: plain data, which you may change before you show it. See https://plotly.com/javascript/reference/. */
export interface Figure {
  data: Attributes[];
  layout: Attributes;
}

export interface Axis {
  /** With its unit. */
  title: string;
  log?: boolean;
  range?: [number, number];
  /** The values are milliseconds since 1970, to be shown as dates in UTC. */
  dates?: boolean;
  ticks?: number[];
}

export interface Frame {
  title?: string;
  x: Axis;
  y: Axis;
  width?: number;
  height?: number;
}

/** Colour is never the only difference between two series: each also has its own dash, marker and hatching. */
export const DASHES: readonly string[] = ["solid", "dash", "dashdot", "dot", "longdash", "longdashdot", "solid"];
export const SYMBOLS: readonly string[] = ["circle", "square", "diamond", "triangle-up", "x", "triangle-down", "cross"];
export const HATCHES: readonly string[] = ["", "/", ".", "\\", "x", "-", "+"];

export const colourOf = (index: number): string => COLOURS[index % COLOURS.length];

export function translucent(colour: string, opacity: number): string {
  return `rgba(${[1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16))},${opacity})`;
}

/** Plotly reads tags in its labels, and MathJax reads what lies between dollar signs. */
export function plainText(text: string): string {
  return String(text).replace(/[&<>$%]/g, (character) => `&#${character.charCodeAt(0)};`);
}

const AXIS = {
  gridcolor: "#EBEBEB",
  linecolor: "#999999",
  showline: true,
  zeroline: false,
  ticks: "outside",
  tickcolor: "#999999",
  automargin: true,
  exponentformat: "power",
};

/** Left to itself, Plotly labels every digit of a short log axis. These counts give 1, 2, 5 or powers of ten. */
function logTickCount(values: readonly number[], side: "x" | "y"): number {
  const logs = values.filter((value) => value > 0).map(Math.log10);
  const decades = logs.reduce((a, b) => Math.max(a, b), -Infinity) - logs.reduce((a, b) => Math.min(a, b), Infinity);
  return Math.max(3, Math.min(side === "x" ? 5 : 7, Math.floor(decades / (side === "x" ? 0.7 : 0.4))));
}

function axisLayout({ title, log, range, dates, ticks }: Axis, data: Attributes[], side: "x" | "y"): Attributes {
  const values = (): number[] => range ?? data.flatMap((trace) => Array.from((trace[side] ?? []) as number[]));
  return {
    ...AXIS,
    title: { text: plainText(title), standoff: 8, font: { size: 13 } },
    ...(log && { type: "log", minorloglabels: "complete", tickformat: ",~g", nticks: logTickCount(values(), side) }),
    ...(dates && { type: "date" }),
    ...(range && { range: log ? range.map(Math.log10) : range }),
    ...(ticks && { tickvals: ticks, ticktext: ticks.map(String) }),
  };
}

/** The one theme. */
export function baseLayout({ title, width = 720, height = 380 }: Partial<Frame>): Attributes {
  return {
    width,
    height,
    font: { family: FONT, size: 13, color: INK },
    ...(title && { title: { text: plainText(title), x: 0.01, xanchor: "left", font: { size: 15 } } }),
    margin: { l: 64, r: 20, t: title ? 48 : 20, b: 52 },
    paper_bgcolor: "white",
    plot_bgcolor: "white",
    colorway: COLOURS,
    hovermode: "closest",
    legend: { tracegroupgap: 0 },
  };
}

export function framed(data: Attributes[], frame: Frame, extra: Attributes = {}): Figure {
  const axes = { xaxis: axisLayout(frame.x, data, "x"), yaxis: axisLayout(frame.y, data, "y") };
  return { data, layout: { ...baseLayout(frame), ...axes, ...extra } };
}

/** The figure as JSON would carry it. JSON turns typed arrays into objects, which plot as nothing. */
export function toPlain(figure: Figure): Figure {
  return JSON.parse(
    JSON.stringify(figure, (_, value) => (ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value)),
  );
}

/** Marks a figure that shows the rows of a data set, so that it is recorded as a picture and never as numbers. */
export function showingRawData(figure: Figure): Figure {
  return { ...figure, layout: { ...figure.layout, meta: { ...(figure.layout.meta as object), rawData: true } } };
}

export function showsRawData({ layout }: Figure): boolean {
  return (layout.meta as { rawData?: boolean } | undefined)?.rawData === true;
}

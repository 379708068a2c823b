import { InputError, oneOf } from "../errors";
import { locate } from "../io/tables/names";
import type { TableSource } from "../io/tables/read";
import { distinct, linspace, range } from "../math/arrays";
import { barChart, chart, panels } from "../plot/charts";
import type { Axis, Figure } from "../plot/figure";
import { binned, extremes } from "./describe";
import { typedColumns, type Value } from "./read";

export interface PlotOptions {
  x: string;
  /** Without it, x is counted. With text for x, each bar is the mean of its rows. */
  y?: string;
  /** A column that gives each of its values a colour, and one that gives each a panel. */
  color?: string;
  facet?: string;
  /** The default is bars for text, a histogram with no y, lines for dates that do not repeat, and otherwise points. */
  kind?: "lines" | "points" | "bars" | "histogram";
  title?: string;
}

const labelOf = (value: Value): string =>
  value instanceof Date ? value.toJSON().replace("T00:00:00.000Z", "") : String(value ?? "missing");
const isText = (values: readonly Value[]): boolean =>
  values.some((value) => typeof value === "string" || typeof value === "boolean");
const numberOf = (value: Value): number => (value === null ? Number.NaN : Number(value));

/** A figure from a table and the names of its columns. A missing value is a gap. */
export function plot(source: TableSource, options: PlotOptions): Figure {
  const { x, y, color, facet, title } = options ?? {};
  const table = typedColumns(source);
  const header = Object.keys(table);
  const column = (name: string): Value[] => {
    const [place] = locate("The table", header, { required: [String(name)] }).values();
    return table[header[place]];
  };
  const xs = column(x);
  const ys = y === undefined ? undefined : column(y);
  const groupsOf = (name: string | undefined, most: number, rows: number[]): [string | undefined, number[]][] => {
    if (name === undefined) return [[undefined, rows]];
    const labels = column(name).map(labelOf);
    const groups = new Map(distinct(labels).map((label): [string, number[]] => [label, []]));
    if (groups.size > most)
      throw new InputError(
        `The column "${name}" has ${groups.size} values, and at most ${most} can be told apart; group or filter them first.`,
      );
    for (const row of rows) groups.get(labels[row])?.push(row);
    return [...groups];
  };
  const all = range(xs.length);
  const dates = xs.some((value) => value instanceof Date);
  const usual = isText(xs) ? "bars" : !ys ? "histogram" : dates && isSeries() ? "lines" : "points";
  const kind = oneOf("kind of plot", options.kind ?? usual, ["lines", "points", "bars", "histogram"]);
  function isSeries(): boolean {
    const keys = [xs, ...[color, facet].flatMap((name) => (name === undefined ? [] : [column(name)]))];
    return new Set(all.map((row) => keys.map((values) => labelOf(values[row])).join("\0"))).size === xs.length;
  }
  const text = [kind !== "bars" && isText(xs) && x, ys && isText(ys) && y].find(Boolean);
  if (text) throw new InputError(`The column "${text}" holds text, which can be a colour, a facet, or the x of bars.`);
  if (!ys && (kind === "lines" || kind === "points")) throw new InputError(`A plot of ${kind} needs a column for y.`);
  const across: Axis = { title: x, dates: dates && kind !== "bars" };
  const meanOf = (rows: number[]): number | null => {
    const values = rows.flatMap((row) => (ys?.[row] === null ? [] : [Number(ys?.[row])]));
    return values.length > 0 ? values.reduce((a, b) => a + b) / values.length : null;
  };

  const draw = (rows: number[], heading?: string): Figure => {
    const groups = groupsOf(color, 20, rows);
    if (kind === "bars") {
      const categories = groupsOf(x, 100, []).map(([label]) => label as string);
      const cells = groups.map(([, some]) => groupsOf(x, 100, some).map(([, own]) => own));
      const measure = !ys ? "rows" : cells.flat().some(({ length }) => length > 1) ? `mean of ${y}` : String(y);
      const bars = groups.map(([name], i) => ({
        name,
        values: cells[i].map((own) => (ys ? meanOf(own) : own.length)),
      }));
      return barChart(categories, bars, { title: heading, x: across, y: { title: measure } });
    }
    if (kind === "histogram") {
      const [low, high] = extremes(xs.map(numberOf).filter(Number.isFinite));
      const bins = Math.min(60, Math.ceil(2 * Math.cbrt(xs.length)));
      const series = groups.map(([name, some]) => {
        const counts = binned(some.map((row) => numberOf(xs[row])).filter(Number.isFinite), low, high, bins);
        const heights = [...counts, 0];
        return {
          name,
          x: linspace(low, high > low ? high : low + 1, bins + 1),
          y: heights,
          lower: heights.map(() => 0),
          upper: heights,
          style: "steps" as const,
        };
      });
      return chart(series, { title: heading, x: across, y: { title: "rows" } });
    }
    const series = groups.map(([name, some]) => {
      const placed = some.filter((row) => xs[row] !== null).sort((a, b) => Number(xs[a]) - Number(xs[b]));
      const [along, up] = [xs, ys ?? []].map((values) => placed.map((row) => numberOf(values[row])));
      return { name, x: along, y: up, style: kind === "lines" ? ("line" as const) : ("points" as const) };
    });
    return chart(series, {
      title: heading,
      x: across,
      y: { title: String(y), dates: ys?.some((value) => value instanceof Date) },
    });
  };

  if (facet === undefined) return draw(all, title);
  const figures = groupsOf(facet, 24, all).map(([label, rows]) => draw(rows, `${facet}: ${label}`));
  const figure = panels(figures, { title, columns: Math.min(3, figures.length) });
  // Panels of one quantity share their axes.
  for (const n of range(figures.length).slice(1))
    for (const side of ["x", "y"]) Object.assign(figure.layout[`${side}axis${n + 1}`] as object, { matches: side });
  return figure;
}

import { readFileSync } from "node:fs";
import { InputError } from "../errors";
import { display, inNotebook } from "../io/notebook";
import { type Figure, toPlain } from "./figure";
import { type Table, tableOf, toHtml, toText } from "./table";

/** An arquero table, or anything else that gives its rows as objects. */
export interface HasObjects {
  objects(): object[];
}

/** A figure, a table, rows as objects, an arquero table, a danfo DataFrame, or one object as one row. */
export type Showable = Figure | Table | HasObjects | object;

const MOST_ROWS = 100;

export const PLOTLY_CONFIG = { showSendToCloud: false, displaylogo: false };

function showTable(whole: Table): void {
  const { rows, notes = [] } = whole;
  const table =
    rows.length > MOST_ROWS
      ? {
          ...whole,
          rows: rows.slice(0, MOST_ROWS),
          notes: [`The first ${MOST_ROWS} of ${rows.length} rows.`, ...notes],
        }
      : whole;
  if (inNotebook()) display({ "text/html": toHtml(table), "text/plain": toText(table) });
  else console.log(toText(table));
}

/** In pixels: what a laptop's window leaves for a cell's output. */
export const CELL_WIDTH = 1000;

/** A wider figure would be cut off with its legend, so it takes the cell's width, and keeps its own in `meta`. */
function fittingCell(figure: Figure): Figure {
  const { width, meta, ...rest } = figure.layout;
  if (!(Number(width) > CELL_WIDTH)) return figure;
  return { ...figure, layout: { ...rest, autosize: true, meta: { ...(meta as object), width } } };
}

function showFigure(figure: Figure): void {
  if (inNotebook())
    display({
      "application/vnd.plotly.v1+json": { ...toPlain(fittingCell(figure)), config: PLOTLY_CONFIG },
      "text/plain": "[figure]",
    });
  else console.log("[A figure. Outside a notebook, write it with saveFigure(figure, path).]");
}

/** Shows HTML that is already escaped, or elsewhere prints the same as text. */
export function showHtml(html: string, text: string): void {
  if (inNotebook()) display({ "text/html": html, "text/plain": text });
  else console.log(text);
}

/** Shows a PNG file. */
export function showPicture(path: string): void {
  if (inNotebook()) display({ "image/png": readFileSync(path).toString("base64"), "text/plain": "[figure]" });
  else console.log(`[A picture: ${path}]`);
}

/** Shows figures and tables in a notebook. A table may be an array of objects, or arquero's. Elsewhere, tables print as text. */
export function show(...items: Showable[]): void {
  for (const item of items) {
    if (typeof item !== "object" || item === null || item instanceof Promise) {
      throw new InputError(
        `show takes figures and tables, not ${item}; await a promise, and print the rest with console.log.`,
      );
    }
    if (Array.isArray(item)) showTable(tableOf(item));
    else if ("objects" in item) showTable(tableOf(item.objects()));
    else if ("header" in item && "rows" in item) showTable(item);
    else if ("data" in item && "layout" in item) showFigure(item);
    else if ("columns" in item && "values" in item) showTable({ header: item.columns, rows: item.values } as Table);
    else showTable(tableOf([item]));
  }
}

import { readFileSync } from "node:fs";
import { inspect } from "node:util";
import { InputError } from "../errors";
import { display, inNotebook } from "../io/notebook";
import { type Figure, toPlain } from "./figure";
import { CELL_WIDTH, reflow } from "./reflow";
import { type Table, toHtml, toText } from "./table";
import { briefly, isList, listText, modelTable, objectTable, rowsTable, shortTable } from "./views";

/** An arquero table, or anything else that gives its rows as objects. */
export interface HasObjects {
  objects(): object[];
}

/** Anything but a promise. */
export type Showable = unknown;

export const PLOTLY_CONFIG = { showSendToCloud: false, displaylogo: false };

/** Shows HTML that is already escaped, or elsewhere prints the same as text. */
export function showHtml(html: string, text: string): void {
  if (inNotebook()) display({ "text/html": html, "text/plain": text });
  else console.log(text);
}

const showTable = (table: Table): void => showHtml(toHtml(table), toText(table));

function showText(text: string): void {
  if (inNotebook()) display({ "text/plain": text });
  else console.log(text);
}

function showFigure(figure: Figure): void {
  if (inNotebook())
    display({
      "application/vnd.plotly.v1+json": { ...reflow(toPlain(figure), CELL_WIDTH), config: PLOTLY_CONFIG },
      "text/plain": "[figure]",
    });
  else console.log("[A figure. Outside a notebook, write it with saveFigure(figure, path).]");
}

/** Shows a PNG file. */
export function showPicture(path: string): void {
  if (inNotebook()) display({ "image/png": readFileSync(path).toString("base64"), "text/plain": "[figure]" });
  else console.log(`[A picture: ${path}]`);
}

const isRecord = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !isList(value) && !(value instanceof Date);

function call<T>(item: object, method: string, ...args: unknown[]): T | undefined {
  const found = Reflect.get(item, method);
  return typeof found === "function" ? found.apply(item, args) : undefined;
}

function showOne(item: unknown): unknown {
  if (isList(item)) {
    const rows = item as unknown[];
    if (!(Array.isArray(item) && rows.length > 0 && rows.every(isRecord))) return showText(listText(item));
    return rows.length <= 12 && rows.every(isFigure) ? show(...rows) : showTable(rowsTable(rows as object[]));
  }
  if (!isRecord(item)) return showText(briefly(item));
  if (isFigure(item)) return showFigure(item);
  const fields = item as Record<string, unknown>;
  if (Array.isArray(fields.header) && Array.isArray(fields.rows)) {
    const table = item as Table;
    return showTable(shortTable(table));
  }
  if (typeof fields.show === "function") return call(item, "show");
  if (typeof fields.objects === "function")
    return showTable(rowsTable(call(item, "objects", { limit: 100 }) as object[], call(item, "numRows")));
  if (Array.isArray(fields.columns) && Array.isArray(fields.values))
    return showTable(
      shortTable(
        { header: fields.columns, rows: fields.values.slice(0, 100).map((row) => (Array.isArray(row) ? row : [row])) },
        fields.values.length,
      ),
    );
  if (typeof fields.table === "function") return showOne(call(item, "table"));
  if ("parts" in item || ("kind" in item && "settings" in item)) return showTable(modelTable(item as object));
  if (typeof fields.dataSync === "function")
    return showText(`A tensor of shape [${fields.shape}]: ${listText(call(item, "dataSync") as Float32Array)}`);
  const isPlain = [Object.prototype, null].includes(Object.getPrototypeOf(item)) && !(inspect.custom in item);
  if (!isPlain) return showText(briefly(item));
  if (typeof fields.figure === "function") showOne(call(item, "figure"));
  return showTable(objectTable(item));
}

function isFigure(item: unknown): item is Figure {
  return isRecord(item) && "layout" in item && Array.isArray(Reflect.get(item, "data"));
}

/** Shows anything, briefly: numbers, text, tables of any kind, figures, fits, forecasts and models. Outside a notebook it prints text. */
export function show(...items: Showable[]): void {
  for (const item of items) {
    if (item instanceof Promise) throw new InputError("show was given a promise; put await before it.");
    showOne(item);
  }
}

/** Shows the value of a cell's last line. */
export function showResult(value: unknown): unknown {
  return value instanceof Promise ? showText("A promise. Put await before it to get its value.") : showOne(value);
}

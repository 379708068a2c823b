import Papa from "papaparse";
import { escapeHtml, escapeMarkdown } from "../io/text";
import { distinct, significant } from "../math/arrays";
import type { Estimate } from "../math/statistics";

export type TableValue = string | number | boolean | null | undefined;

/** A table for people to read. */
export interface Table {
  title?: string;
  header: string[];
  rows: TableValue[][];
  /** Sentences that go below it. */
  notes?: string[];
  /** More of them, folded away where a page can do that. */
  details?: string[];
}

/** Four significant digits, but a whole number in full. */
export function formatValue(value: TableValue): string {
  if (typeof value !== "number") return String(value ?? "");
  return String(Number.isInteger(value) ? value : Math.abs(value) >= 1000 ? Math.round(value) : significant(value, 4));
}

/** With as many decimals as the error bar supports, and at most four. */
export function formatEstimate({ value, standardError }: Estimate): string {
  if (!standardError || !Number.isFinite(standardError)) return formatValue(value);
  const decimals = Math.max(0, Math.min(standardError < 0.001 ? 4 : 3, 1 - Math.floor(Math.log10(standardError))));
  const [shown, error] = [value.toFixed(decimals), standardError.toFixed(decimals)];
  return `${Number(shown) === 0 ? shown.replace("-", "") : shown} ± ${Number(error) === 0 ? "<0.0001" : error}`;
}

/** A table of objects, with a column for each field. */
export function tableOf(records: readonly object[], title?: string): Table {
  const header = distinct(records.flatMap((record) => Object.keys(record)));
  const cell = (value: unknown): TableValue =>
    value instanceof Date
      ? value.toJSON()
      : typeof value === "object" && value
        ? JSON.stringify(value)
        : (value as TableValue);
  return { title, header, rows: records.map((record) => header.map((name) => cell(Reflect.get(record, name)))) };
}

/** The header and the rows. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function toCsv({ header, rows }: Table, { delimiter = "," }: { delimiter?: string } = {}): string {
  // A spreadsheet may split at a semicolon or a tab, whatever the file's own delimiter.
  const quotes = (value: unknown): boolean => typeof value === "string" && /[;\t]/.test(value);
  // And it runs text that begins like a formula, unless an apostrophe comes first.
  const inert = (value: TableValue): TableValue =>
    typeof value === "string" && /^(\s*[=+\-@]|[\t\r])/.test(value) ? `'${value}` : value;
  const lines = [header, ...rows].map((row) => row.map(inert));
  return `${Papa.unparse(lines, { delimiter, newline: "\n", quotes })}\n`;
}

const folded = (parts: string[]): string[] =>
  parts.length > 0 ? ["<details><summary><small>Settings and notes</small></summary>", ...parts, "</details>"] : [];

/** The table with its title and notes. Text in it stays text. */
export function toMarkdown({ title, header, rows, notes = [], details = [] }: Table): string {
  const line = (row: TableValue[]): string =>
    `| ${row.map((value) => escapeMarkdown(formatValue(value))).join(" | ")} |`;
  const grid = [line(header), `|${header.map(() => "---|").join("")}`, ...rows.map(line)].join("\n");
  return `${[...(title ? [`**${escapeMarkdown(title)}**`] : []), grid, ...notes.map(escapeMarkdown), ...folded(details.map(escapeMarkdown))].join("\n\n")}\n`;
}

export function toHtml({ title, header, rows, notes = [], details = [] }: Table): string {
  const small = (note: string): string => `<p><small>${escapeHtml(note)}</small></p>`;
  const line = (tag: string, row: TableValue[]): string =>
    `<tr>${row.map((value) => `<${tag} style="text-align:left">${escapeHtml(formatValue(value))}</${tag}>`).join("")}</tr>`;
  return [
    // Jupyter would read the text between two dollar signs as mathematics.
    '<div class="tex2jax_ignore mathjax_ignore">',
    title ? `<p><b>${escapeHtml(title)}</b></p>` : "",
    `<table><thead>${line("th", header)}</thead><tbody>${rows.map((row) => line("td", row)).join("")}</tbody></table>`,
    ...notes.map(small),
    ...folded(details.map(small)),
    "</div>",
  ].join("");
}

/** Aligned columns for a terminal. Control characters are dropped, so that no text can steer it. */
export function toText({ title, header, rows, notes = [], details = [] }: Table): string {
  const inert = (text: string): string => text.replace(/\p{Cc}/gu, " ");
  const cells = [header, ...rows].map((row) => row.map((value) => inert(formatValue(value))));
  const widths = header.map((_, k) => cells.reduce((most, row) => Math.max(most, row[k]?.length ?? 0), 0));
  const lines = cells.map((row) =>
    row
      .map((cell, k) => cell.padEnd(widths[k]))
      .join("  ")
      .trimEnd(),
  );
  return [...(title ? [inert(title)] : []), ...lines, ...[...notes, ...details].map(inert)].join("\n");
}

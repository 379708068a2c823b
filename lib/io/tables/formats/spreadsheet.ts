import { createRequire } from "node:module";
import type * as Xlsx from "@e965/xlsx";
import { Duration } from "luxon";
import { InputError, lookUp, messageOf } from "../../../errors";
import { packagePath } from "../../folders";
import { gridReader, linesReader } from "../grid";
import { findHeader, TOP_ROWS } from "../header";
import { quoted, type RawTable, type Reading, type Wanted } from "../raw-table";
import { membersOf, startsWith } from "./containers";

/** Days from each of Excel's two origins to 1970. */
const ORIGINS = { 1900: 25569, 1904: 24107 };
/** The parser holds every cell at once, at many times the size of its XML. */
const MOST_XML = 2.5e8;

export const sheetJs = (): typeof Xlsx => createRequire(packagePath("package.json"))("@e965/xlsx");

function open(source: string, bytes: Buffer): Xlsx.WorkBook {
  const members = startsWith(bytes, "PK") ? membersOf(source, bytes) : [];
  if (members.reduce((total, { originalSize }) => total + originalSize, 0) > MOST_XML)
    throw new InputError(
      `${source} is a workbook beyond the limit of 250 MB unpacked, which is about 7 million cells; save its sheet as CSV.`,
    );
  try {
    const skipped = { cellText: false, cellFormula: false, cellHTML: false };
    return sheetJs().read(bytes, { type: "buffer", dense: true, cellNF: true, ...skipped });
  } catch (error) {
    throw new InputError(`${source} is not a workbook that can be read (${messageOf(error)}); save it as xlsx or CSV.`);
  }
}

/** Workbooks: xlsx, xls and ods. */
export function readSpreadsheet(
  source: string,
  bytes: Buffer,
  wanted: Wanted,
  given: Reading,
  usual: Reading = {},
): RawTable {
  const book = open(source, bytes);
  const { SSF } = sheetJs();
  const origin = ORIGINS[book.Workbook?.WBProps?.date1904 ? 1904 : 1900];
  const fittedPercent = Object.values(usual.signs ?? {}).includes("%");
  // A date is stored as a count of days with no zone. Writing it out keeps this machine's zone away from it.
  const cellValue = (cell?: Xlsx.CellObject): unknown => {
    if (cell?.t === "e") return cell.v === 0x2a ? "#N/A" : "#ERROR";
    if (cell?.t !== "n" || !cell.z) return cell?.v;
    const [value, format] = [cell.v as number, String(cell.z)];
    if (fittedPercent && format.includes("%")) return `${Number((100 * value).toPrecision(15))}%`;
    if (!SSF.is_date(format)) return value;
    // A format may show only the clock of a cell that holds a date too.
    const isDuration = /\[[hms]/i.test(format) || (!/[dy]/i.test(format) && value < 366);
    const milliseconds = Math.round(86_400_000 * (value - (isDuration ? 0 : origin)));
    return isDuration
      ? Duration.fromMillis(milliseconds).toFormat("h:mm:ss.SSS")
      : new Date(milliseconds).toISOString().slice(0, -1);
  };
  const valuesOf = (row: Xlsx.CellObject[] = []): unknown[] => Array.from(row, cellValue);
  const sheets = (given.sheet === undefined ? book.SheetNames : [given.sheet]).map((name) => {
    const rows: (Xlsx.CellObject[] | undefined)[] = lookUp("sheet", name, book.Sheets)["!data"] ?? [];
    return { name, rows, header: findHeader(Array.from(rows.slice(0, TOP_ROWS), valuesOf), wanted) };
  });
  const fitting = sheets.filter(({ header }) => header.score >= 2);
  const same = fitting.find(({ name }) => name === usual.sheet);
  if (fitting.length > 1 && !same) {
    throw new InputError(
      `In ${source}, the sheets ${fitting.map(({ name }) => quoted(name)).join(" and ")} have those columns; choose one with --sheet.`,
    );
  }
  const { name, rows, header } = same ?? fitting[0] ?? sheets.find((each) => each.header.names.length > 0) ?? sheets[0];
  const lines = given.layout === "lines";
  const reader = lines ? linesReader(source, wanted) : gridReader(source, header, wanted, (row) => row + 1);
  // Cells cannot slip into the wrong column here, so notes beside the table do no harm.
  for (const row of rows) reader.add(valuesOf(lines ? row : row?.slice(0, header.names.length)));
  return { ...reader.finish(), reading: { sheet: name } };
}

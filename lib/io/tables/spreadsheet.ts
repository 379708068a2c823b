import { createRequire } from "node:module";
import type * as Xlsx from "@e965/xlsx";
import { InputError, lookUp, messageOf } from "../../errors";
import { packagePath } from "../folders";
import { findHeader, gridReader, TOP_LINES } from "./grid";
import { quoted, type RawTable, type Wanted } from "./raw-table";

/** Days from each of Excel's two origins to 1970. */
const ORIGINS = { 1900: 25569, 1904: 24107 };

/** Workbooks: xlsx, xls and ods. */
export function readSpreadsheet(source: string, bytes: Buffer, wanted: Wanted, sheet?: string): RawTable {
  const xlsx: typeof Xlsx = createRequire(packagePath("package.json"))("@e965/xlsx");
  let book: Xlsx.WorkBook;
  try {
    book = xlsx.read(bytes, {
      type: "buffer",
      dense: true,
      cellNF: true,
      cellText: false,
      cellFormula: false,
      cellHTML: false,
    });
  } catch (error) {
    throw new InputError(
      `${source} is not a workbook that can be read (${messageOf(error)}); unpack it, or save it as xlsx or CSV.`,
    );
  }
  const origin = ORIGINS[book.Workbook?.WBProps?.date1904 ? 1904 : 1900];
  // A date is stored as a count of days with no zone. Writing it out keeps this machine's zone away from it.
  const cellValue = (cell?: Xlsx.CellObject): unknown => {
    if (cell?.t === "e") return cell.v === 0x2a ? "#N/A" : "#ERROR";
    if (cell?.t !== "n" || !cell.z || !xlsx.SSF.is_date(cell.z)) return cell?.v;
    const isDuration = /\[[hms]/i.test(String(cell.z)) || !/[dy]/i.test(String(cell.z));
    const milliseconds = Math.round(86_400_000 * ((cell.v as number) - (isDuration ? 0 : origin)));
    return isDuration ? milliseconds / 1000 : new Date(milliseconds).toISOString().slice(0, -1);
  };
  const sheets = (sheet === undefined ? book.SheetNames : [sheet]).map((name) => {
    const cells: (Xlsx.CellObject[] | undefined)[] = lookUp("sheet", name, book.Sheets)["!data"] ?? [];
    const rows = Array.from(cells, (row) => Array.from(row ?? [], cellValue));
    return { name, rows, header: findHeader(rows.slice(0, TOP_LINES), wanted) };
  });
  const fitting = sheets.filter(({ header }) => header.score >= 2);
  if (fitting.length > 1) {
    throw new InputError(
      `In ${source}, the sheets ${fitting.map(({ name }) => quoted(name)).join(" and ")} have those columns; choose one with --sheet.`,
    );
  }
  const { rows, header } = fitting[0] ?? sheets.find((each) => each.header.names.length > 0) ?? sheets[0];
  const reader = gridReader(source, header, wanted);
  // Cells cannot slip into the wrong column here, so notes beside the table do no harm.
  for (let line = header.line + 1; line < rows.length; line++)
    reader.add(rows[line].slice(0, header.names.length), line + 1);
  return reader.finish();
}

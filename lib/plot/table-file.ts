import { extname } from "node:path";
import { InputError } from "../errors";
import { writeAtomically } from "../io/files";
import { sheetJs } from "../io/tables/formats/spreadsheet";
import { type Table, toCsv } from "./table";

const MOST_SHEET_ROWS = 2 ** 20;

function toWorkbook({ header, rows }: Table): Buffer {
  if (rows.length >= MOST_SHEET_ROWS)
    throw new InputError(`${rows.length} rows are more than the ${MOST_SHEET_ROWS - 1} of a sheet; write CSV.`);
  const { utils, write } = sheetJs();
  // A cell that is typed as text is never a formula.
  const book = utils.book_new(utils.aoa_to_sheet([header, ...rows], { dense: true }), "Sheet1");
  return write(book, { type: "buffer", bookType: "xlsx", compression: true });
}

const WRITERS: Record<string, (table: Table) => string | Buffer> = {
  ".csv": toCsv,
  ".tsv": (table) => toCsv(table, { delimiter: "\t" }),
  ".json": ({ header, rows }) =>
    `${JSON.stringify(rows.map((row) => Object.fromEntries(header.map((name, k) => [name, row[k] ?? null]))))}\n`,
  ".xlsx": toWorkbook,
};
const OTHERS =
  /^\.(xls[mb]?|ods|parquet|pq|feather|arrow|jsonl|ndjson|pkl|pickle|np[yz]|gz|zip|html?|pdf|png|svg|docx?|nc|h5|db|sqlite|rds|dta|sav|mat|arff|xml)$/;

export const namesFormat = (path: string): boolean => {
  const ending = extname(path).toLowerCase();
  return Object.hasOwn(WRITERS, ending) || OTHERS.test(ending);
};

/** Saves a table in the format that the path's ending names, or as CSV if it names none. It refuses before any work is done. */
export function tableSaver(path: string, options: { overwrite: boolean }): (table: Table) => void {
  const ending = extname(path).toLowerCase();
  if (OTHERS.test(ending))
    throw new InputError(
      `stochlab does not write ${ending} files; end ${path} in one of ${Object.keys(WRITERS).join(", ")}.`,
    );
  return (table) => writeAtomically(path, (WRITERS[ending] ?? toCsv)(table), options);
}

import { createRequire } from "node:module";
import type * as Parquet from "hyparquet";
import { InputError, messageOf } from "../../../errors";
import { packagePath } from "../../folders";
import { locate } from "../names";
import { MOST_BYTES, MOST_ROWS, type RawTable, rawTable, tooLarge, tooManyRows, type Wanted } from "../raw-table";
import { neededOf, withSequences } from "../records";

const load = createRequire(packagePath("package.json"));

/** A timestamp as text, which keeps its microseconds and leaves a zone that it lacks to --time-zone. */
function timestamp(perSecond: bigint, zone: string): (count: bigint) => string {
  return (count) => {
    const micros = (count * 1_000_000n) / perSecond;
    const fraction = ((micros % 1_000_000n) + 1_000_000n) % 1_000_000n;
    const whole = new Date(Number(micros - fraction) / 1000).toISOString().slice(0, -4);
    return `${whole}${String(fraction).padStart(6, "0")}${zone}`;
  };
}

/** One leaf of the schema, through the part of hyparquet that needs no promises. */
function readLeaf(file: ArrayBuffer, metadata: Parquet.FileMetaData, leaf: number): unknown[] {
  const { readColumn } = load("hyparquet/src/column.js");
  const { getSchemaPath } = load("hyparquet/src/schema.js");
  const { DEFAULT_PARSERS } = load("hyparquet/src/convert.js");
  const { compressors } = load("hyparquet-compressors");
  const cells: unknown[] = [];
  for (const { columns, num_rows } of metadata.row_groups) {
    const chunk = columns[leaf].meta_data as Parquet.ColumnMetaData;
    const pathInSchema = chunk.path_in_schema;
    const schemaPath = getSchemaPath(metadata.schema, pathInSchema);
    const element: Parquet.SchemaElement = schemaPath.at(-1).element;
    const type = element.logical_type;
    const zone = type?.type === "TIMESTAMP" && !type.isAdjustedToUTC ? "" : "Z";
    const parsers = {
      ...DEFAULT_PARSERS,
      timestampFromMilliseconds: timestamp(1000n, zone),
      timestampFromMicroseconds: timestamp(1_000_000n, zone),
      timestampFromNanoseconds: timestamp(1_000_000_000n, zone),
      dateFromDays: (days: number): string => new Date(days * 86_400_000).toISOString().slice(0, 10),
    };
    const clock =
      type?.type === "TIME" && timestamp({ MILLIS: 1000n, MICROS: 1_000_000n, NANOS: 10n ** 9n }[type.unit], "");
    const cellOf = (value: unknown): unknown =>
      clock && value !== null ? clock(BigInt(value as bigint)).slice(11) : value;
    const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
    readColumn(
      { view: new DataView(file, start, Number(chunk.total_compressed_size)), offset: 0 },
      { groupStart: 0, selectStart: 0, selectEnd: Number(num_rows) },
      { ...chunk, pathInSchema, schemaPath, element, parsers, compressors },
      ({ columnData }: Parquet.ColumnData) => {
        for (const value of columnData) cells.push(cellOf(value));
      },
    );
  }
  return cells;
}

export function readParquet(source: string, bytes: Buffer, wanted: Wanted): RawTable {
  const { parquetMetadata }: typeof Parquet = load("hyparquet");
  const file = new Uint8Array(bytes).buffer;
  try {
    const metadata = parquetMetadata(file);
    if (metadata.num_rows > MOST_ROWS) throw tooManyRows(source);
    if (metadata.num_rows === 0n) throw new InputError(`${source} has no rows.`);
    const leaves = metadata.row_groups.map(({ columns }) =>
      columns.map(({ meta_data }) => meta_data as Parquet.ColumnMetaData),
    );
    const header = leaves[0].map(({ path_in_schema }) => path_in_schema.join(".").replace(/\.list\.\w+$/, ""));
    const places = [...locate(source, header, neededOf(wanted, header))];
    const totalOf = (size: "num_values" | "total_uncompressed_size", leaf: number): number =>
      leaves.reduce((total, group) => total + Number(group[leaf][size]), 0);
    if (places.some(([, leaf]) => totalOf("num_values", leaf) > MOST_ROWS)) throw tooManyRows(source);
    if (places.some(([, leaf]) => totalOf("total_uncompressed_size", leaf) > MOST_BYTES)) throw tooLarge(source);
    const columns = new Map(places.map(([name, leaf]) => [name, readLeaf(file, metadata, leaf)]));
    return withSequences(rawTable(source, columns), header, wanted);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${source} is Parquet that cannot be read (${messageOf(error)}); get a whole copy of it.`);
  }
}

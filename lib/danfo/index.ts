// danfo.js, bundled so that it shares our tfjs and needs no download of its own. It loads only when this is imported.
import { DataFrame } from "danfojs-node";
import type { HasObjects } from "../plot/show";

export { concat, DataFrame, merge, Series, toDateTime, toJSON } from "danfojs-node";

/** Rows as a DataFrame: an array of objects, an arquero table, or a prediction. */
export function toDataFrame(rows: readonly object[] | HasObjects): DataFrame {
  const records = "objects" in rows ? rows.objects() : rows;
  // danfo takes each row's values in order, so every row must have every field.
  const columns = [...new Set(records.flatMap((record) => Object.keys(record)))];
  return new DataFrame(
    records.map((record) => columns.map((name) => Reflect.get(record, name) ?? null)),
    { columns },
  );
}

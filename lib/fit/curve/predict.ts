import { placesAmong } from "../../io/tables/labels";
import { type Dropped, quoted } from "../../io/tables/raw-table";
import type { FileOptions, TableSource } from "../../io/tables/read";
import type { ValueOptions } from "../../io/tables/times";
import { counted } from "../../io/text";
import { range } from "../../math/arrays";
import type { Table, TableValue } from "../../plot/table";
import type { Regressor } from "../../regression/regressor";
import { asFitted } from "../period";
import { contextFor } from "./candidates";
import { type CurveRows, type CurveSchema, pointsAt, readCurveRows, rowsByTask } from "./read";
import { type PointSet, type Scaling, scaleSet } from "./scaling";

export interface FittedCurves {
  columns: CurveSchema;
  scaling: Scaling;
  /** The label of each task. */
  names: string[];
  sets: PointSet[];
}

/** A number, or one for each output if there are several. A row that lacks an input has null. */
type Answer = number | number[] | null;

/** What `predict --json` prints for a curve. */
export interface CurvePrediction {
  /** One for each row of the table, in its order. The interval holds a new observation with probability 95%. */
  rows: { mean: Answer; sd: Answer; lower: Answer; upper: Answer }[];
  dropped: Dropped[];
  notes: string[];
  /** Each row's inputs beside its answers, for `show` and `toCsv`. */
  table(): Table;
  /** The same as objects, for arquero's `from` and danfo's `DataFrame`. */
  objects(): Record<string, TableValue>[];
}

const FIELDS = ["mean", "sd", "lower", "upper"] as const;

function tableOf({ schema, x, tasks }: CurveRows, rows: CurvePrediction["rows"]): Table {
  const input = (value: number, k: number): TableValue =>
    Number.isNaN(value) ? null : schema.dates[k] ? new Date(Math.round(value * 86_400_000)).toJSON() : value;
  const inputs = [...(schema.task === undefined ? [] : [schema.task]), ...schema.x];
  const plain = schema.y.length === 1 && !FIELDS.some((field) => inputs.includes(field));
  return {
    header: [...inputs, ...schema.y.flatMap((name) => FIELDS.map((field) => (plain ? field : `${name} ${field}`)))],
    rows: rows.map((answer, row) => [
      ...(tasks ? [tasks.names[tasks.codes[row]]] : []),
      ...x.map((values, k) => input(values[row], k)),
      ...schema.y.flatMap((_, k) => FIELDS.map((field) => [answer[field]].flat()[k])),
    ]),
  };
}

export function predictTable(
  model: Regressor,
  { columns, scaling, names, sets }: FittedCurves,
  source: TableSource,
  options: FileOptions & ValueOptions,
): CurvePrediction {
  const read = readCurveRows(source, { ...columns, ...asFitted(columns, options) }, columns);
  const { dropped, notes } = read.table;
  const labels = read.tasks?.names ?? ["all"];
  const known = new Map(placesAmong(names, labels).map((place, i) => [labels[i], sets[place]]));
  const rows: CurvePrediction["rows"] = range(read.table.length).map(() => ({
    mean: null,
    sd: null,
    lower: null,
    upper: null,
  }));
  const outputs = scaling.y.length;
  const unseen: string[] = [];
  for (const { name, rows: members } of rowsByTask(read, ["x"])) {
    const context =
      known.get(name) ??
      scaleSet(
        scaling,
        pointsAt(
          read,
          members.filter((row) => read.lacks(row, ["y"]) === undefined),
        ),
      );
    if (context.x.length === 0) unseen.push(name);
    const { mean, sd, quantile } = model.predict(
      contextFor(model, context),
      scaleSet(scaling, pointsAt(read, members)).x,
    );
    const values = { mean, sd, lower: quantile(0.025), upper: quantile(0.975) };
    for (const field of FIELDS) {
      for (const [i, row] of members.entries()) {
        const each = scaling.y.map(
          ({ centre, spread }, k) => (field === "sd" ? 0 : centre) + spread * values[field][i * outputs + k],
        );
        rows[row][field] = outputs > 1 ? each : each[0];
      }
    }
  }
  if (unseen.length > 0)
    notes.push(
      `A new task with no outputs gets the prediction for any task. That holds for ${counted(unseen.length, "task")}, such as ${quoted(unseen[0])}.`,
    );
  const table = (): Table => tableOf(read, rows);
  const objects: CurvePrediction["objects"] = () => {
    const { header, rows: cells } = table();
    return cells.map((row) => Object.fromEntries(header.map((name, k) => [name, row[k]])));
  };
  return { rows, dropped, notes, table, objects };
}

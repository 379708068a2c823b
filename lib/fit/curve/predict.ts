import { InputError } from "../../errors";
import { placesAmong } from "../../io/tables/labels";
import { type Dropped, quoted } from "../../io/tables/raw-table";
import type { FileOptions, TableSource } from "../../io/tables/read";
import type { ValueOptions } from "../../io/tables/times";
import { counted, formatCount } from "../../io/text";
import { range } from "../../math/arrays";
import type { Table, TableValue } from "../../plot/table";
import type { Regressor } from "../../regression/regressor";
import { type PointSet, scaleSet } from "../../regression/scaling";
import { durationOf } from "../clock";
import { asFitted } from "../period";
import { answersAt, beyondTest, type StoredSchema } from "./answers";
import { checkOutputs } from "./outputs";
import { type CurveSchema, pointsAt, readCurveRows, rowsByTask } from "./read";
import { DAY, lengthInWords, timesAfter } from "./series";

export interface FittedCurves extends StoredSchema {
  model: Regressor;
  sets: PointSet[];
}

/** A number, or one for each output if there are several. A row that lacks an input has null. */
type Answer = number | number[] | null;

interface CurveRow {
  /** Of a forecast over a horizon: its time, and its task if there are tasks. */
  x?: number | string;
  task?: string;
  mean: Answer;
  sd: Answer;
  lower: Answer;
  upper: Answer;
  /** Only on a row that lies beyond what was tested. */
  beyond?: true;
}

/** What `predict --json` prints for a curve. */
export interface CurvePrediction {
  /** One for each row of the table, in its order. The interval holds a new observation with probability 95%. */
  rows: CurveRow[];
  dropped: Dropped[];
  notes: string[];
  /** Each row's inputs beside its answers, for `show` and `toCsv`. */
  table(): Table;
  /** The same as objects, for arquero's `from` and danfo's `DataFrame`. */
  objects(): Record<string, TableValue>[];
}

const FIELDS = ["mean", "sd", "lower", "upper"] as const;
const MOST_FORECAST = 2_000_000;

function shown({ dates, levels }: CurveSchema, value: number, k: number): number | string | null {
  if (Number.isNaN(value)) return null;
  return levels?.[k]?.[value] ?? (dates[k] ? new Date(Math.round(value * DAY)).toJSON() : value);
}

/** The context is in the model's units, and the inputs are in the user's. */
function rowsAt({ model, scaling, tested, columns }: FittedCurves, context: PointSet, x: number[][]): CurveRow[] {
  const answers = answersAt(model, tested, context, scaling ? scaleSet(scaling, { x, y: [] }).x : x);
  const isBeyond = tested && beyondTest(tested, context);
  const outputs = columns.y.length;
  return x.map((inputs, i) => {
    const [mean, sd, lower, upper] = FIELDS.map((field) => {
      const each = range(outputs).map((k) => {
        const { centre, spread } = scaling?.y[k] ?? { centre: 0, spread: 1 };
        return (field === "sd" ? 0 : centre) + spread * answers[field][i * outputs + k];
      });
      return outputs > 1 ? each : each[0];
    });
    return { mean, sd, lower, upper, ...(isBeyond?.(inputs) && { beyond: true }) };
  });
}

/** `inputs` are the names of a row's leading cells. */
function predictionOf(
  { columns, tested }: FittedCurves,
  { rows, dropped, notes }: Pick<CurvePrediction, "rows" | "dropped" | "notes">,
  inputs: string[],
  cellsAt: (row: number) => TableValue[],
): CurvePrediction {
  const beyond = rows.filter((row) => row.beyond).length;
  if (beyond > 0 && tested) {
    const { series, horizon } = tested;
    const reach =
      series && horizon > 0
        ? `forecasts of up to ${lengthInWords(horizon, series)}, and short gaps`
        : "inputs like those that were fitted";
    notes.push(`The check covered only ${reach}. Beyond that, and marked so: ${counted(beyond, "row")}.`);
  }
  const plain = columns.y.length === 1 && !FIELDS.some((field) => inputs.includes(field));
  const answers = columns.y.flatMap((name) => FIELDS.map((field) => (plain ? field : `${name} ${field}`)));
  const table = (): Table => ({
    header: [...inputs, ...answers, ...(beyond > 0 ? [inputs.includes("beyond") ? "beyond the test" : "beyond"] : [])],
    rows: rows.map((answer, row) => [
      ...cellsAt(row),
      ...columns.y.flatMap((_, k) => FIELDS.map((field) => [answer[field]].flat()[k])),
      ...(beyond > 0 ? [answer.beyond === true] : []),
    ]),
  });
  const objects: CurvePrediction["objects"] = () => {
    const { header, rows: cells } = table();
    return cells.map((row) => Object.fromEntries(header.map((name, k) => [name, row[k]])));
  };
  return { rows, dropped, notes, table, objects };
}

export function predictTable(
  fitted: FittedCurves,
  source: TableSource,
  options: FileOptions & ValueOptions,
): CurvePrediction {
  const { columns, scaling, tested, names, sets } = fitted;
  const read = readCurveRows(source, { ...columns, ...asFitted(columns, options) }, columns);
  const { schema, tasks, x } = read;
  const { dropped, notes } = read.table;
  const labels = tasks?.names ?? ["all"];
  const known = new Map(placesAmong(names, labels).map((place, i) => [labels[i], sets[place]]));
  const rows = range(read.table.length).map((): CurveRow => ({ mean: null, sd: null, lower: null, upper: null }));
  const ownContext = (members: number[]): PointSet => {
    const seen = members.filter((row) => read.lacks(row, ["y"]) === undefined);
    checkOutputs(read, seen, tested?.supports ?? [], "correct it, or fit again with --output real");
    return scaling ? scaleSet(scaling, pointsAt(read, seen)) : pointsAt(read, seen);
  };
  const unseen: string[] = [];
  for (const { name, rows: members } of rowsByTask(read, ["x"])) {
    const context = known.get(name) ?? ownContext(members);
    if (context.x.length === 0) unseen.push(name);
    for (const [i, row] of rowsAt(fitted, context, pointsAt(read, members).x).entries()) rows[members[i]] = row;
  }
  if (unseen.length > 0)
    notes.push(
      `A new task with no outputs gets the prediction for any task. That holds for ${counted(unseen.length, "task")}, such as ${quoted(unseen[0])}.`,
    );
  for (const [k, levels] of schema.levels?.entries() ?? []) {
    const fresh = levels?.slice(columns.levels?.[k]?.length) ?? [];
    if (fresh.length > 0)
      notes.push(
        `A level of ${quoted(schema.x[k])} that was not fitted gets a wide interval. That holds for ${counted(fresh.length, "level")}, such as ${quoted(fresh[0])}.`,
      );
  }
  return predictionOf(
    fitted,
    { rows, dropped, notes },
    [...(schema.task === undefined ? [] : [schema.task]), ...schema.x],
    (row) => [
      ...(tasks ? [tasks.names[tasks.codes[row]]] : []),
      ...x.map((values, k) => shown(schema, values[row], k)),
    ],
  );
}

/** Carries each task on from its last row, at the data's own spacing. */
export function forecastTable(fitted: FittedCurves, given: number | string): CurvePrediction {
  const { columns, tested, names, sets } = fitted;
  const series = tested?.series;
  if (!series)
    throw new InputError(
      tested
        ? "--horizon needs a fit whose one input is a date or is evenly spaced; name a FILE of inputs."
        : "This fit was saved before curves could forecast; name a FILE of inputs, or fit it again.",
    );
  const { input, unit, step } = series;
  const [first, last] = tested.ranges[input];
  const spansMonths = unit === "years" || (unit === "days" && last - first > 183);
  const horizon = durationOf("The horizon", given, { unit, spansMonths });
  if (sets.length > 1 && (sets.length * horizon) / step > MOST_FORECAST)
    throw new InputError(`That forecast would have over ${formatCount(MOST_FORECAST)} rows; give a shorter horizon.`);
  const rows = sets.flatMap((set, i) => {
    const end = set.x[set.x.length - 1];
    const times = timesAfter(series, end[input], horizon, columns.timeZone);
    const x = times.map((time) => end.with(input, time));
    return rowsAt(fitted, set, x).map((row, at) => ({
      ...(columns.task !== undefined && { task: names[i] }),
      x: shown(columns, times[at], input) as number | string,
      ...row,
    }));
  });
  const notes = [`The horizon is ${lengthInWords(horizon, series)}, in steps of ${lengthInWords(step, series)}.`];
  const inputs = [...(columns.task === undefined ? [] : [columns.task]), columns.x[input]];
  return predictionOf(fitted, { rows, dropped: [], notes }, inputs, (row) =>
    [rows[row].task, rows[row].x].slice(-inputs.length),
  );
}

import { InputError, oneOf } from "../../errors";
import { labelsOf, placesAmong } from "../../io/tables/labels";
import { countDropped, quoted, type RawTable, type Reading } from "../../io/tables/raw-table";
import { type FileOptions, readColumns, type TableSource } from "../../io/tables/read";
import type { ValueOptions } from "../../io/tables/times";
import type { StatePath } from "../../jumps/path";
import { distinct, range } from "../../math/arrays";
import type { Clock } from "../clock";
import { type PeriodOptions, readTimeline } from "../period";

export interface StateColumns extends FileOptions, ValueOptions, PeriodOptions {
  time: string;
  state: string;
  /** The column that says whose state each row is. */
  sequence?: string;
  /** Whether the rows are looks at the state, or its every change. The default is `changes` only if no state repeats. */
  record?: "snapshots" | "changes";
  /** Final states whose rows give the very time of entry, or `none`. The default is to tell from the gaps. */
  exact?: string | readonly string[];
  /** The only moves that can happen, as in "well>ill,ill>dead". */
  allow?: string | readonly string[];
  /** Of rates and horizons. The default for dates is seconds. */
  timeUnit?: string;
}

/** How a table's columns became paths. A later table is read in the same way. */
export interface StateSchema extends Pick<StateColumns, "time" | "state" | "sequence" | "dateFormat" | "timeZone"> {
  clock: Clock;
  /** The label of each state. */
  states: string[];
  reading?: Reading;
  /** The longest time for which a sequence was followed. */
  span?: number;
}

export interface StateTable {
  table: RawTable;
  schema: StateSchema;
  paths: StatePath[];
  /** The label of each path. */
  names: string[];
}

const MOST_STATES = 40;

/** A log of changes may close with a row that repeats the state, to say until when it was watched. */
export function holdsChanges(paths: readonly StatePath[]): boolean {
  const repeats = (last: boolean): boolean =>
    paths.some(({ states }) =>
      states.some((state, i) => state === states[i - 1] && (i === states.length - 1) === last),
    );
  const inner = paths.reduce((total, { states }) => total + Math.max(0, states.length - 2), 0);
  return !repeats(false) && (inner >= 10 || !repeats(true));
}

/** With `known`, the table is read as the one that a model was fitted to. */
export function readStates(source: TableSource, options: StateColumns, known?: StateSchema): StateTable {
  const { time, state, sequence, record } = options;
  if (typeof time !== "string" || typeof state !== "string")
    throw new InputError("States need one column for the time and one for the state.");
  if (record !== undefined) oneOf("kind of record", record, ["snapshots", "changes"]);
  const named = [time, state, ...(sequence === undefined ? [] : [sequence])];
  if (distinct(named).length < named.length)
    throw new InputError(
      `The time, the state and the sequence must be different columns, but they are ${named.map(quoted).join(", ")}.`,
    );
  const table = readColumns(
    source,
    { required: known ? [time, state] : named, optional: known ? named.slice(2) : [] },
    options,
    known?.reading,
  );
  const groups =
    sequence !== undefined && table.columns.has(sequence) ? labelsOf(table, sequence, { subjects: true }) : undefined;
  const { times, clock, dateFormat, isOutside } = readTimeline(table, time, options, groups, known?.clock);
  const labels = labelsOf(table, state);
  const foreign = placesAmong(known?.states ?? labels.names, labels.names).map((place) => place < 0);
  const members = range(groups?.names.length ?? 1).map((): number[] => []);
  for (let row = 0; row < table.length; row++) {
    const lacking = [Number.isNaN(times[row]), labels.codes[row] < 0, groups?.codes[row] === -1].indexOf(true);
    if (lacking >= 0) countDropped(table.dropped, `no value in ${quoted(named[lacking])}`);
    else if (foreign[labels.codes[row]]) countDropped(table.dropped, "a state that the model has never seen");
    else if (isOutside(row)) countDropped(table.dropped, "outside the window");
    else members[groups?.codes[row] ?? 0].push(row);
  }
  const kept = members.map((rows) =>
    rows.sort((a, b) => times[a] - times[b]).filter((row, i) => times[rows[i + 1]] !== times[row]),
  );
  const [usable, left] = [members, kept].map((all) => all.reduce((total, rows) => total + rows.length, 0));
  if (!groups && left < usable / 2)
    throw new InputError(
      `Most rows of ${table.source} share their time with another; name the column that tells their subjects apart with --sequence.`,
    );
  countDropped(table.dropped, "a later row of the sequence has the same time", usable - left);
  if (left === 0)
    throw new InputError(
      `No row of ${table.source} is left: ${table.dropped.map(({ count, reason }) => `${count} had ${reason}`).join(", ")}.`,
    );

  const seen = new Set(kept.flatMap((rows) => rows.map((row) => labels.codes[row])));
  const states = known?.states ?? labels.names.filter((_, code) => seen.has(code));
  if (states.length < 2 || states.length > MOST_STATES) {
    const cure =
      states.length < 2 ? "name a column that changes" : "group them, or turn a measurement into levels first";
    throw new InputError(
      `A fit takes 2 to ${MOST_STATES} states, but the column ${quoted(state)} has ${states.length}; ${cure}.`,
    );
  }
  const codes = placesAmong(states, labels.names);
  return {
    table,
    schema: {
      time,
      state,
      sequence: groups && sequence,
      dateFormat,
      reading: table.reading,
      timeZone: options.timeZone,
      clock,
      states,
    },
    paths: kept
      .filter((rows) => rows.length > 0)
      .map((rows) => ({ times: rows.map((row) => times[row]), states: rows.map((row) => codes[labels.codes[row]]) })),
    names: groups?.names.filter((_, group) => kept[group].length > 0) ?? ["all"],
  };
}

import { InputError } from "../../errors";
import type { Calendar } from "../../events/models/varying/calendar";
import type { EventSequence } from "../../events/sequence";
import { EASY_TPP } from "../../io/tables/grid";
import { labelsOf, placesAmong } from "../../io/tables/labels";
import { numbersOf } from "../../io/tables/numbers";
import { countDropped, type Dropped, quoted, type RawTable, type Reading } from "../../io/tables/raw-table";
import { type FileOptions, readColumns, type TableSource } from "../../io/tables/read";
import type { ValueOptions } from "../../io/tables/times";
import { counted, formatCount } from "../../io/text";
import { range } from "../../math/arrays";
import { random } from "../../math/random";
import { formatValue } from "../../plot/table";
import { type Clock, durationOf } from "../clock";
import { type Moment, readTimeline } from "../period";
import { asWholeDays, calendarAround } from "./calendar";
import { checkMarks, confidencesOf } from "./columns";
import { findRounding, undoRounding } from "./ties";

export interface EventColumns extends FileOptions, ValueOptions {
  /** The column of times, or a date's and a clock's as "date,time". EasyTPP's layout needs no column named. */
  time?: string;
  /** `lines` has a sequence of times on each line, and no columns. `table` says that a file which looks so does not. */
  layout?: "table" | "lines";
  /** The column that says what kind each event is. */
  mark?: string;
  /** Says that the decimal numbers in `mark` are labels, such as codes. Many of them are otherwise refused. */
  numericMarks?: boolean;
  /** The column of each event's size, such as an earthquake's magnitude. It adds the model `etas`. */
  magnitude?: string;
  /** The column that says which sequence each event belongs to. */
  sequence?: string;
  /** The column that says how sure a detector was of each event. With it, each is labelled real or noise. */
  confidence?: string;
  /** When watching began, for every sequence. Without it, each one's first event opens its window and is not scored. */
  start?: Moment;
  /** When watching ended. Without it, each sequence ends at its last event. */
  end?: Moment;
  /** The unit of the answers. For plain numbers it says what they are; for dates the default is seconds. */
  timeUnit?: string;
  /** The step to which the times were rounded. The default is found from the data. */
  resolution?: number | string;
  /** Fixes how tied times are spread. */
  seed?: number;
}

/** How a table's columns became sequences. A later table is read in the same way. */
export interface EventSchema extends Pick<EventColumns, "mark" | "magnitude" | "sequence" | "dateFormat" | "timeZone"> {
  time: string;
  clock: Clock;
  /** The label of each mark; none if the events have no marks. */
  marks: string[];
  /** The smallest magnitude that the model knows of. */
  leastMagnitude?: number;
  resolution?: number;
  reading?: Reading;
}

export interface EventTable {
  source: string;
  schema: EventSchema;
  sequences: EventSequence[];
  /** The label of each sequence. */
  names: string[];
  /** For each sequence, the row of each event, counted from 1, and its time before ties were spread. */
  origins: { rows: Float64Array; times: Float64Array }[];
  /** If the unit of time is known. */
  calendar?: Calendar;
  /** Whether the times were dates with no clock. */
  datesOnly?: boolean;
  rows: number;
  dropped: Dropped[];
  notes: string[];
}

const pick = (values: ArrayLike<number>, rows: ArrayLike<number>): Float64Array =>
  new Float64Array(rows.length).map((_, i) => values[rows[i]]);

/** The rows of a sequence, in the order of their times, marks and confidences, whatever the file's order. */
function gather(
  rows: number[],
  times: Float64Array,
  marks?: Int32Array,
  confidence?: Float64Array,
  magnitudes?: Float64Array,
): Omit<EventSequence, "start" | "end"> {
  const by = (values: ArrayLike<number> | undefined, a: number, b: number): number =>
    values ? values[a] - values[b] : 0;
  const order = (a: number, b: number): number =>
    times[a] - times[b] || by(marks, a, b) || by(confidence, a, b) || by(magnitudes, a, b);
  if (rows.some((row, i) => i > 0 && order(rows[i - 1], row) > 0)) rows.sort(order);
  return {
    times: pick(times, rows),
    marks: marks && pick(marks, rows),
    ...(confidence && { confidence: pick(confidence, rows) }),
    ...(magnitudes && { magnitudes: pick(magnitudes, rows) }),
    // The rows ride along as side information, because spreading ties reorders the events.
    side: rows,
  };
}

/** Gives each sequence its window. An event at its very start has no gap for a model to score. */
function inWindows(
  sequences: EventSequence[],
  start: number | undefined,
  end: number | undefined,
  notes: string[],
): EventSequence[] {
  const opening = sequences.filter(({ times }) => times[0] === start);
  if (opening.length > 1)
    notes.push(
      `${formatCount(opening.length)} sequences have an event at the very start; it is history, and is not scored.`,
    );
  if (opening.length === 1) {
    const times = opening[0].times as Float64Array;
    const room = times.reduce(
      (least, time, i) => Math.min(least, (times[i + 1] ?? end ?? Infinity) - time || Infinity),
      Infinity,
    );
    if (room < Infinity) times[0] += room / 2;
    if (room < Infinity)
      notes.push("An event at the very start of the window was moved into it, by half of the shortest gap.");
  }
  return sequences.map((sequence) => {
    const { times } = sequence;
    const [from, last] = [start ?? times[0] ?? end ?? 0, times[times.length - 1]];
    return { ...sequence, start: from, end: Math.max(end ?? from, last ?? from), given: Number(times[0] === from) };
  });
}

/** With `known`, the table is read as the one that a model was fitted to. */
export function readEventTable(source: TableSource, options: EventColumns, known?: EventSchema): EventTable {
  const { layout = known?.reading?.layout } = options;
  const column = (["mark", "magnitude", "confidence", "sequence"] as const).find((role) => options[role] !== undefined);
  if (layout === "lines" && column && !(known && column === "sequence"))
    throw new InputError(
      `--layout lines holds only times, so it has no column for --${column}; leave one of them out.`,
    );
  const easy = options.time === undefined && layout !== "lines";
  const { time = easy ? EASY_TPP.time : "time", mark = easy ? EASY_TPP.mark : undefined } = options;
  const required = [time, mark, known ? undefined : options.sequence].filter((name) => name !== undefined);
  if (new Set(required).size < required.length)
    throw new InputError(
      `The time, the mark and the sequence must be different columns, but they are ${required.map(quoted).join(", ")}.`,
    );
  const sure = known ? undefined : options.confidence;
  if (sure !== undefined && required.includes(sure))
    throw new InputError(`The column ${quoted(sure)} cannot be the confidence too; name a column of its own.`);
  if (sure !== undefined) required.push(sure);
  const { magnitude } = options;
  if (magnitude !== undefined && required.includes(magnitude))
    throw new InputError(`The column ${quoted(magnitude)} cannot be the magnitude too; name a column of its own.`);
  if (magnitude !== undefined) required.push(magnitude);
  let table: RawTable;
  try {
    const optional = [options.sequence ?? EASY_TPP.sequence];
    const mayBeLines = layout === undefined && column === undefined && !known;
    table = readColumns(source, { required, optional, mayBeLines }, { ...options, layout }, known?.reading);
  } catch (error) {
    const lacking = `has no column "${EASY_TPP.time}"`;
    throw easy && error instanceof InputError
      ? new InputError(error.message.replace(lacking, "needs its column of times named with --time"))
      : error;
  }
  const { dropped, notes } = table;
  const sequence = options.sequence ?? (easy || table.nested ? EASY_TPP.sequence : undefined);
  const groups =
    sequence !== undefined && table.columns.has(sequence) ? labelsOf(table, sequence, { subjects: true }) : undefined;
  const { times, clock, start, end, dateFormat, isOutside } = readTimeline(table, time, options, groups, known?.clock);
  const kinds = mark === undefined ? undefined : labelsOf(table, mark);
  if (kinds && !known) checkMarks(table, mark as string, kinds.names, easy || options.numericMarks);
  const markNames = known?.marks ?? kinds?.names ?? [];
  const recoded = placesAmong(markNames, kinds?.names ?? []);
  const marks = kinds?.codes.map((code) => recoded[code] ?? -1);
  const confidence = sure === undefined ? undefined : confidencesOf(table, sure, options);
  const magnitudes = magnitude === undefined ? undefined : numbersOf(table, magnitude, options.decimal);
  const faultOf = (row: number): string | undefined => {
    if (Number.isNaN(times[row])) return `no value in ${quoted(time)}`;
    if (groups && groups.codes[row] < 0) return `no value in ${quoted(sequence)}`;
    if (confidence && Number.isNaN(confidence[row])) return `no value in ${quoted(sure)}`;
    if (magnitudes && Number.isNaN(magnitudes[row])) return `no value in ${quoted(magnitude)}`;
    if (magnitudes && magnitudes[row] < (known?.leastMagnitude ?? -Infinity))
      return "a magnitude below the fitted ones";
    if (marks && marks[row] < 0)
      return kinds?.codes[row] === -1 ? `no value in ${quoted(mark)}` : "a mark that the model has never seen";
    return isOutside(row) ? "outside the window" : undefined;
  };
  const members = range(groups?.names.length ?? 1).map((): number[] => []);
  let rows = 0;
  for (let row = 0; row < table.length; row++) {
    const fault = faultOf(row);
    if (fault) countDropped(dropped, fault);
    else {
      members[groups?.codes[row] ?? 0].push(row);
      rows++;
    }
  }
  if (rows === 0)
    throw new InputError(
      `No row of ${table.source} is left: ${dropped
        .map(({ count, reason }) => `${count} had ${reason}`)
        .join(", ")
        .replace("had outside", "lay outside")}.`,
    );

  let sequences: EventSequence[] = members.map((each) => ({
    ...gather(each, times, marks, confidence, magnitudes),
    start: start ?? -Infinity,
    end: end ?? Infinity,
  }));
  const calendar = calendarAround(sequences, clock, options.timeZone);
  const dates = clock.origin === undefined ? undefined : asWholeDays(sequences, calendar as Calendar);
  const rounding = findRounding(
    dates ?? sequences,
    options.resolution === undefined ? undefined : durationOf("--resolution", options.resolution, clock),
  );
  if (rounding) {
    const rng = random(options.seed ?? 0).split("ties");
    sequences = sequences.map((each) => undoRounding(rng, each, rounding));
    const step = `${formatValue(rounding.resolution)} ${clock.unit ?? "units of time"}`;
    const policy = rounding.onGrid
      ? `The times are rounded to ${step}, so each was moved to a random place within half of that`
      : `Tied times were moved to random places within a stretch of ${step}`;
    notes.push(
      `${policy}; ${counted(rounding.ties, "event")} tied with the one before. Set that width with --resolution.`,
    );
  }
  if (start === undefined)
    notes.push(
      "Each sequence's first event opens its window, and is not scored; give --start if watching began earlier.",
    );
  if (end === undefined) notes.push("Each sequence's window closes at its last event; give --end if watching went on.");
  const schema = {
    time,
    mark,
    magnitude,
    sequence: groups && sequence,
    dateFormat,
    timeZone: options.timeZone,
    reading: table.reading,
    clock,
    marks: markNames,
    resolution: rounding?.onGrid ? rounding.resolution : undefined,
  };
  return {
    source: table.source,
    schema,
    sequences: inWindows(
      sequences.map(({ side: _, ...sequence }) => sequence),
      start,
      end,
      notes,
    ),
    origins: sequences.map(({ side = [] }) => ({
      rows: Float64Array.from(side).map((row) => table.rowNumber?.(row) ?? row + 1),
      times: pick(times, side),
    })),
    names: groups?.names ?? ["all"],
    calendar,
    datesOnly: dates !== undefined,
    rows,
    dropped,
    notes,
  };
}

/** A table of events as checked sequences, for use with the models of stochlab/events. */
export function readEvents(source: TableSource, options: EventColumns = {}): EventTable {
  return readEventTable(source, options);
}

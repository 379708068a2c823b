import { InputError, unknownName } from "../../errors";
import type { Dropped } from "../../io/tables/raw-table";
import type { FileOptions, TableSource } from "../../io/tables/read";
import type { ValueOptions } from "../../io/tables/times";
import type { StatePath } from "../../jumps/path";
import type { JumpProcess } from "../../jumps/process";
import type { Table } from "../../plot/table";
import { durationOf, inWords, toUserTime } from "../clock";
import { asFitted, type PeriodOptions } from "../period";
import { chanceBands } from "./intervals";
import { readStates, type StateSchema } from "./read";

export interface StatePredictOptions extends FileOptions, ValueOptions, PeriodOptions {
  /** How far past each sequence's last row to look: a number in the fit's unit, or text such as "7d". */
  horizon: number | string;
  /** A table with the fitted one's columns. The default is the fitted one. */
  history?: TableSource;
  /** The label of one sequence. */
  only?: string;
}

export interface StateForecast {
  horizon: number;
  unit?: string;
  states: string[];
  /** Each sequence's last time and state, and the probability of each state at the horizon. */
  sequences: {
    sequence: string;
    from: number | string | null;
    state: string;
    probabilities: number[];
    /** The 95% interval of each probability. Fits that were saved by version 0.1.0 have none. */
    lower?: number[];
    upper?: number[];
  }[];
  dropped: Dropped[];
  notes: string[];
  table(): Table;
}

/** All that a Markov process needs of a history: its last time and state. */
export function endsOf(paths: readonly StatePath[]): Record<"times" | "states", Float64Array> {
  return {
    times: Float64Array.from(paths, ({ times }) => times[times.length - 1]),
    states: Float64Array.from(paths, ({ states }) => states[states.length - 1]),
  };
}

export function predictStates(
  model: JumpProcess,
  schema: StateSchema,
  fitted: { names: string[]; ends: Record<string, Float64Array>; draws?: Float64Array },
  options: StatePredictOptions,
): StateForecast {
  if (options?.horizon === undefined)
    throw new InputError("A forecast of states needs --horizon: how far to look ahead.");
  const { clock, states, time, state, sequence } = schema;
  const { history, only } = options;
  if (history === undefined && (options.start ?? options.end) !== undefined)
    throw new InputError("--start and --end choose the rows of another history; give its file too.");
  const horizon = durationOf("--horizon", options.horizon, clock);
  const read =
    history === undefined
      ? undefined
      : readStates(history, { ...asFitted(schema, options), time, state, sequence }, schema);
  const { names, ends } = read ? { names: read.names, ends: endsOf(read.paths) } : fitted;
  if (only !== undefined && !names.includes(String(only))) throw unknownName("sequence", only, names.slice(0, 20));
  const laws = model.transitions(horizon);
  const bands = fitted.draws && chanceBands(model, fitted.draws, horizon);
  const sequences = names
    .map((name, i) => ({
      sequence: name,
      from: toUserTime(clock, ends.times[i]),
      state: states[ends.states[i]],
      probabilities: laws[ends.states[i]],
      ...bands?.[ends.states[i]],
    }))
    .filter((each) => only === undefined || each.sequence === String(only));
  const notes = [`The horizon is ${inWords(horizon, clock)}.`];
  if (schema.span !== undefined && horizon > schema.span)
    notes.push(
      `No sequence was followed for more than ${inWords(schema.span, clock)}, so nothing shows that the rates hold that long.`,
    );
  const columns = ["P", ...(bands ? ["lower", "upper"] : [])];
  return {
    horizon,
    unit: clock.unit,
    states,
    sequences,
    dropped: read?.table.dropped ?? [],
    notes: [...notes, ...(read?.table.notes ?? [])],
    table: () => ({
      header: ["sequence", "from", "state", ...columns.flatMap((column) => states.map((name) => `${column}(${name})`))],
      rows: sequences.map((each) => [
        each.sequence,
        each.from,
        each.state,
        ...each.probabilities,
        ...(each.lower ?? []),
        ...(each.upper ?? []),
      ]),
    }),
  };
}

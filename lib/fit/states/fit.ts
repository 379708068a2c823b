import { InputError } from "../../errors";
import type { TableSource } from "../../io/tables/read";
import { medianGap } from "../../jumps/fit";
import { timeScales } from "../../jumps/observables";
import { eachStep, type StatePath } from "../../jumps/path";
import type { JumpProcess } from "../../jumps/process";
import { significant } from "../../math/arrays";
import { random } from "../../math/random";
import { quantiles } from "../../math/statistics";
import type { Table } from "../../plot/table";
import { type Clock, inWords, unitFor } from "../clock";
import { type Fit, openFit, type StoredFit } from "../folder";
import { type FitOptions, type Kind, runFit, type Study } from "../kind";
import { checkStates } from "./check";
import { command } from "./command";
import { stateExhibits, stateTable } from "./exhibits";
import { countOfSteps, likeliestProcess, type StateFacts, type StateParameters, stateFamily } from "./family";
import { splitPaths } from "./holdout";
import { type StateIntervals, stateIntervals } from "./intervals";
import { settleMoves } from "./moves";
import { endsOf, predictStates, type StateForecast, type StatePredictOptions } from "./predict";
import { holdsChanges, readStates, type StateColumns, type StateSchema } from "./read";

export interface StateFitOptions extends StateColumns, FitOptions {}

export interface StateFit extends Fit<JumpProcess> {
  kind: "states";
  parameters: StateParameters;
  intervals?: StateIntervals;
  /** The final states whose entry was taken as timed exactly, among snapshots. */
  exact?: string[];
  /** The probability of each state, some time after each sequence's last row. */
  predict(options: StatePredictOptions): StateForecast;
}

type Schema = StateSchema & { names: string[] };

/** For a fit that was stored with no table of its own. */
function rateTable(best: string, { states, rates, dwellTimes, stationary }: StateParameters): Table {
  return {
    title: `${best}, fitted to all the data`,
    header: ["from", ...states.map((name) => `rate to ${name}`), "mean stay", "long-run share"],
    rows: states.map((name, i) => [
      name,
      ...rates[i].map((rate, j) => (i === j ? "" : rate)),
      dwellTimes[i] ?? "never left",
      stationary[i],
    ]),
  };
}

function stateFit(stored: StoredFit<JumpProcess, Schema>): StateFit {
  const { model, schema, data, summary } = stored;
  return {
    ...openFit({ estimates: rateTable(summary.best, summary.parameters as StateParameters), ...stored }),
    kind: "states",
    parameters: summary.parameters as StateParameters,
    intervals: summary.intervals as StateIntervals | undefined,
    predict: (options) => predictStates(model, schema, { names: schema.names, ends: data, draws: data.draws }, options),
  };
}

/** Snapshots that are further apart than the process remembers cannot tell how fast it is. */
function tooSparse(model: JumpProcess, paths: readonly StatePath[], clock: Clock): string[] {
  const gaps: number[] = [];
  eachStep(paths, (_from, _to, gap) => gaps.push(gap));
  const [[short], [fastest]] = [quantiles(gaps, [0.1]), timeScales(model)];
  if (fastest > short / 3) return [];
  return [
    `The fastest time scale, ${inWords(fastest, clock)}, is far below the gaps between rows, so the largest rates are unsure and may be higher.`,
  ];
}

function study(
  source: TableSource,
  options: StateFitOptions,
): Study<StatePath[], StatePath[], StateFacts, JumpProcess, Schema> {
  const { table, schema, paths: read, names } = readStates(source, options);
  const { clock, states } = schema;
  const complete = options.record ? options.record === "changes" : options.exact === undefined && holdsChanges(read);
  const steps = countOfSteps(read);
  if (steps === 0)
    throw new InputError(
      `No sequence of ${table.source} has two rows at different times; check the column of sequences.`,
    );
  const assumed: string[] = [];
  const facts = settleMoves(
    read.map((path) => ({ ...path, complete })),
    states,
    options,
    assumed,
  );
  const paths = read.map((path) => ({ ...path, complete, exact: facts.exact }));
  table.notes.unshift(
    complete
      ? "Each row is taken as a change of state, at its exact time. If the rows are only looks at the state, give --record snapshots."
      : "Each row is taken as a look at the state, which may change unseen between two. If every change has its row, give --record changes.",
    ...assumed,
    `In the JSON, rates are per ${clock.unit?.slice(0, -1) ?? "unit of time"}.`,
  );
  return {
    table,
    rows: steps + paths.length,
    facts,
    all: paths,
    unit:
      complete || facts.exact.length > 0
        ? `nats per row, for its state and any exact time in ${clock.unit ?? "its units"}`
        : "nats per row, given the one before",
    split(rng, share) {
      const isSlow = steps > 50_000 || (states.length > 8 && !complete);
      return splitPaths(rng, paths, share ?? 0.2, share === undefined && !isSlow ? 5 : 1);
    },
    conclude({ best, model, checked, ...found }) {
      const parameters = found.parameters as StateParameters;
      if (!complete) table.notes.push(...tooSparse(model, paths, clock));
      const likeliest = best === "markov" ? model : likeliestProcess(paths, facts);
      const rng = random(options.seed ?? 0).split("draws");
      const { intervals, draws } = stateIntervals(rng, paths, likeliest, facts.allowed, parameters);
      const span = paths.reduce((most, { times }) => Math.max(most, times[times.length - 1] - times[0]), 0);
      const { check, exhibits } = checkStates(
        best,
        states,
        checked.length > 0 ? checked : [{ model, heldOut: paths }],
        {
          unseen: checked.length > 0,
          more: [`Nothing tests horizons beyond ${inWords(span, clock)}, or a sequence unlike these.`],
        },
      );
      const stays = parameters.dwellTimes.filter((stay) => stay !== null);
      const horizon = Math.min(span, 3 * Math.max(medianGap(paths), ...stays));
      const unit = unitFor(horizon / 3, clock, options.timeUnit !== undefined);
      const exact = facts.exact.map((state) => states[state]);
      return {
        check,
        description: `Each sequence moves between ${states.length} states, at steady rates that depend only on the state that it is in${exact.length > 0 ? `, and entry into ${exact.join(" or ")} is timed exactly` : ""}.`,
        fields: { intervals, exact },
        schema: { ...schema, names, span },
        estimates: stateTable(best, parameters, intervals, unit),
        exhibits: [...stateExhibits(model, parameters, { paths, draws, horizon, unit }), ...exhibits],
        predictWith: `--horizon ${significant(horizon / unit.length / 2, 1)}${clock.unit ? unit.plural : ""}`,
        data: { ...endsOf(paths), draws },
      };
    },
  };
}

export const stateKind: Kind<StateFitOptions, StatePath[], StatePath[], StateFacts, JumpProcess, Schema, StateFit> = {
  family: stateFamily,
  command,
  study,
  open: stateFit,
  predictFlags: ["horizon", "start", "end", "only"],
  answer(fit, history, options) {
    const prediction = fit.predict({ ...(options as StatePredictOptions), history });
    return { prediction, table: prediction.table };
  },
};

/** From a table of states over time to their rates, checked, and saved if `out` is given. */
export function fitStates(source: TableSource, options: StateFitOptions): Promise<StateFit> {
  return runFit(stateKind, source, options);
}

import { InputError } from "../../errors";
import type { TableSource } from "../../io/tables/read";
import { counted } from "../../io/text";
import { timeScales } from "../../jumps/observables";
import { eachStep, type StatePath } from "../../jumps/path";
import { type JumpProcess, jumpProcess } from "../../jumps/process";
import type { Rng } from "../../math/random";
import { quantiles } from "../../math/statistics";
import { plotRates } from "../../plot/jumps";
import { formatValue, type Table } from "../../plot/table";
import { type Fit, openFit, type StoredFit } from "../folder";
import { type FitOptions, type Kind, runFit, type Study } from "../kind";
import { checkStates } from "./check";
import { command } from "./command";
import { countOfSteps, type StateFacts, type StateParameters, stateFamily } from "./family";
import { endsOf, predictStates, type StateForecast, type StatePredictOptions } from "./predict";
import { holdsChanges, readStates, type StateColumns, type StateSchema } from "./read";

export interface StateFitOptions extends StateColumns, FitOptions {}

export interface StateFit extends Fit<JumpProcess> {
  kind: "states";
  parameters: StateParameters;
  /** The probability of each state, some time after each sequence's last row. */
  predict(options: StatePredictOptions): StateForecast;
}

type Schema = StateSchema & { names: string[] };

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
    predict: (options) => predictStates(model, schema, { names: schema.names, ends: data }, options),
  };
}

/** Whole sequences if there are many, and otherwise the end of each. */
function holdOut(
  rng: Rng,
  paths: StatePath[],
  share: number,
): { training: StatePath[]; heldOut: StatePath[]; note: string } | undefined {
  const moving = paths.filter(({ times }) => times.length > 1);
  const part = (path: StatePath, from: number, to?: number): StatePath => ({
    ...path,
    times: path.times.slice(from, to),
    states: path.states.slice(from, to),
  });
  const cut = ({ times }: StatePath): number => Math.round((1 - share) * (times.length - 1));
  const [order, count, whole] = [rng.shuffled(moving), Math.round(share * moving.length), moving.length >= 20];
  const training = whole ? order.slice(count) : moving.map((path) => part(path, 0, cut(path) + 1));
  const heldOut = whole ? order.slice(0, count) : moving.map((path) => part(path, cut(path)));
  if (countOfSteps(training) < 8 || countOfSteps(heldOut) < 2) return undefined;
  const held = whole
    ? `${counted(count, "sequence")} at random`
    : `the last ${counted(countOfSteps(heldOut), "row")}, each given the one before`;
  return { training, heldOut, note: `Held out: ${held}.` };
}

/** Snapshots that are further apart than the process remembers cannot tell how fast it is. */
function tooSparse(model: JumpProcess, paths: readonly StatePath[]): string[] {
  const gaps: number[] = [];
  eachStep(paths, (_from, _to, gap) => gaps.push(gap));
  const [[short], [fastest]] = [quantiles(gaps, [0.1]), timeScales(model)];
  if (fastest > short / 3) return [];
  return [
    `The fastest time scale, ${formatValue(fastest)}, is far below the gaps between rows, so the largest rates are unsure and may be higher.`,
  ];
}

function study(
  source: TableSource,
  options: StateFitOptions,
): Study<StatePath[], StatePath[], StateFacts, JumpProcess, Schema> {
  const { table, schema, paths: read, names } = readStates(source, options);
  const complete = options.record === undefined ? holdsChanges(read) : options.record === "changes";
  const paths = read.map((path) => ({ ...path, complete }));
  if (countOfSteps(paths) === 0)
    throw new InputError(
      `No sequence of ${table.source} has two rows at different times; check the column of sequences.`,
    );
  const per = schema.clock.unit?.slice(0, -1) ?? "unit of time";
  table.notes.unshift(
    complete
      ? "Each row is taken as a change of state, at its exact time. If the rows are only looks at the state, give --record snapshots."
      : "Each row is taken as a look at the state, which may change unseen between two. If every change has its row, give --record changes.",
    `Rates are per ${per}.`,
  );
  return {
    table,
    rows: countOfSteps(paths) + paths.length,
    facts: { states: schema.states },
    all: paths,
    unit: complete
      ? `nats per row, for its state and its time in ${schema.clock.unit ?? "its units"}`
      : "nats per row, given the one before",
    split(rng, share = 0.2) {
      const fold = holdOut(rng, paths, share);
      return fold && { folds: [fold], note: fold.note };
    },
    conclude({ best, model, parameters, checked: [fold] }) {
      if (!complete) table.notes.push(...tooSparse(model, paths));
      const { check, exhibit } = checkStates(best, fold?.model ?? model, fold?.heldOut ?? paths, Boolean(fold));
      const shown = jumpProcess({ rates: (parameters as StateParameters).rates, start: model.start });
      const diagram = {
        figure: plotRates(shown, { title: `Rates per ${per}`, names: schema.states }),
        caption:
          "A larger state holds more of the time in the long run. An arrow with under 1% of its state's jumps is left out.",
        answers: true,
      };
      return { check, schema: { ...schema, names }, exhibits: [diagram, exhibit], data: endsOf(paths) };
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

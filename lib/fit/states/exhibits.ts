import { countSteps } from "../../jumps/fit";
import type { StatePath } from "../../jumps/path";
import { type JumpProcess, jumpProcess } from "../../jumps/process";
import { linspace, range, significant } from "../../math/arrays";
import { chart } from "../../plot/charts";
import { plotRates } from "../../plot/jumps";
import { formatValue, type Table } from "../../plot/table";
import type { ShownUnit } from "../clock";
import type { Exhibit } from "../report";
import type { StateParameters } from "./family";
import { type Bounds, chanceBands, type StateIntervals } from "./intervals";

export function stateTable(
  best: string,
  { states, rates, dwellTimes, stationary }: StateParameters,
  intervals: StateIntervals,
  unit: ShownUnit,
): Table {
  const row = (name: string, value: number, ends: Bounds, scale = 1): string[] => {
    const [estimate, ...range] = [value, ...ends].map((each) =>
      each === null ? "no limit" : formatValue(significant(each * scale, 3)),
    );
    return [name, estimate, range.join(" to ")];
  };
  const isFinal = dwellTimes.includes(null);
  const rows = states.flatMap((from, i) => [
    ...states.flatMap((to, j) =>
      // With many states, the moves that were never seen would bury the others.
      i !== j && (states.length > 6 ? rates[i][j] > 0 : intervals.rates[i][j][1] !== 0)
        ? [row(`${from} → ${to} (per ${unit.name})`, rates[i][j], intervals.rates[i][j], unit.length)]
        : [],
    ),
    dwellTimes[i] === null
      ? [`mean stay in ${from}`, "never left", ""]
      : row(`mean stay in ${from} (${unit.plural})`, dwellTimes[i], intervals.dwellTimes[i] ?? [], 1 / unit.length),
    ...(stationary[i] > 1e-9 && !(isFinal && stationary[i] > 1 - 1e-9)
      ? [row(`long-run share of ${from}`, stationary[i], intervals.stationary[i])]
      : []),
  ]);
  return {
    title: `${best}, fitted to all the data`,
    header: ["parameter", "estimate", "95% interval"],
    rows,
  };
}

const MOST_STARTS = 3;

/** The chances of each state over time, from the states that were seen most, and the rates as arrows. */
export function stateExhibits(
  model: JumpProcess,
  { states, rates, dwellTimes }: StateParameters,
  { paths, draws, horizon, unit }: { paths: StatePath[]; draws: Float64Array; horizon: number; unit: ShownUnit },
): Exhibit[] {
  const { exposure } = countSteps(paths, states.length);
  const open = range(states.length).filter((state) => dwellTimes[state] !== null);
  const starts = open.toSorted((a, b) => exposure[b] - exposure[a]).slice(0, MOST_STARTS);
  const times = linspace(0, 1, states.length > 10 ? 9 : 21).map((share) => horizon * share ** 1.5);
  const few = draws.subarray(0, (states.length > 10 ? 80 : 200) * states.length ** 2);
  const moments = times.map((time) => ({ chances: model.transitions(time), bands: chanceBands(model, few, time) }));
  const some = starts.length < open.length ? ` Only the ${starts.length} commonest starting states are drawn.` : "";
  const chances = starts.map((from): Exhibit => {
    const series = states.map((name, to) => ({
      name,
      look: to,
      x: times.map((time) => time / unit.length),
      y: moments.map((moment) => moment.chances[from][to]),
      lower: moments.map(({ bands }) => bands[from].lower[to]),
      upper: moments.map(({ bands }) => bands[from].upper[to]),
    }));
    const least = states.length > 7 ? 0.05 : 0;
    return {
      figure: chart(
        series.filter(({ upper }) => Math.max(...upper) > least),
        { title: `After ${states[from]}`, x: { title: `${unit.plural} later` }, y: { title: "chance", range: [0, 1] } },
      ),
      caption: `The chance of each state${least > 0 ? " that reaches 5%" : ""}, some time after being in ${states[from]}, with 95% bands.${some}`,
      answers: true,
    };
  });
  const shown = jumpProcess({ rates: rates.map((row) => row.map((rate) => rate * unit.length)), start: model.start });
  const diagram = {
    figure: plotRates(shown, { title: `Rates per ${unit.name}`, names: states }),
    caption:
      "A larger state holds more of the time in the long run. An arrow with under 1% of its state's jumps is left out.",
    answers: true,
  };
  return [...chances, diagram];
}

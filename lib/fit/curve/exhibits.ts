import { evenly, linspace, range } from "../../math/arrays";
import { median, quantiles } from "../../math/statistics";
import { chart, type Series as Line, labelled } from "../../plot/charts";
import { type PointSet, subset, thinned } from "../../regression/scaling";
import type { Exhibit } from "../report";
import { answersAt, type Tested } from "./answers";
import { coverageOf, LEVELS, type Test } from "./check";
import type { CurveFacts } from "./facts";
import { varyingOf } from "./latent";
import type { FittedCurves } from "./predict";
import { DAY, timesAfter } from "./series";

const [MOST_DRAWN, MOST_TASKS, MOST_INPUTS, MOST_LEVELS] = [1500, 3, 8, 12];
/** Of a series: the latest rows, and the steps ahead. */
const [MOST_RECENT, MOST_AHEAD] = [400, 120];

/** The steps of a series that its figure and its suggested command look ahead. */
export function stepsAhead({ series, horizon, ranges }: Tested): number {
  const { input = 0, step = 1 } = series ?? {};
  const reach = horizon || (ranges[input][1] - ranges[input][0]) / 10;
  return Math.max(3, Math.min(MOST_AHEAD, Math.floor(reach / step + 0.1)));
}

/** The prediction of each output at some rows, as lines along one input. */
type Band = (
  output: number,
  from: number,
  to: number,
  input: number,
) => Pick<Required<Line>, "x" | "y" | "lower" | "upper">;

function bandsAt({ model, tested, columns }: FittedCurves, set: PointSet, x: number[][]): Band {
  const { mean, lower, upper } = answersAt(model, tested, set, x);
  return (output, from, to, input) => {
    const own = (values: number[]): number[] =>
      range(to - from).map((i) => values[(from + i) * columns.y.length + output]);
    const along = x.slice(from, to).map((row) => row[input] * (columns.dates[input] ? DAY : 1));
    return { x: along, y: own(mean), lower: own(lower), upper: own(upper) };
  };
}

function curves(fitted: FittedCurves, tested: Tested, input: number): Exhibit[] {
  const { columns, sets } = fitted;
  const { series, ranges } = tested;
  const dates = columns.dates[input];
  const some = sets.length > MOST_TASKS ? ` Only the first ${MOST_TASKS} of the ${sets.length} tasks are drawn.` : "";
  return sets.slice(0, MOST_TASKS).flatMap((set, task) => {
    const end = set.x[set.x.length - 1];
    const recent =
      series && !series.tied ? subset(set, range(set.x.length).slice(-MOST_RECENT)) : thinned(set, MOST_DRAWN);
    const grid = series
      ? evenly([...new Set(recent.x.map((row) => row[input]))], MOST_RECENT)
      : linspace(ranges[input][0], ranges[input][1], 150);
    const ahead = series ? timesAfter(series, end[input], stepsAhead(tested) * series.step, columns.timeZone) : [];
    const band = bandsAt(
      fitted,
      set,
      [...grid, ...ahead].map((value) => end.with(input, value)),
    );
    const cut =
      series && recent.x.length < set.x.length && !series.tied ? ` Only the last ${MOST_RECENT} rows are drawn.` : "";
    return columns.y.map((name, k) => {
      const x = recent.x.map((row) => row[input] * (dates ? DAY : 1));
      const lines: Line[] = [
        { name: "data", x, y: recent.y.map((row) => row[k]), style: "points", look: 5 },
        { name: "fit", ...band(k, 0, grid.length, input), look: "ink" },
        ...(series ? [{ name: "forecast", ...band(k, grid.length, grid.length + ahead.length, input), look: 0 }] : []),
      ];
      // A label may name a person, and the report is passed around.
      const title = columns.task ? `Task ${task + 1} of ${sets.length}` : series ? "The forecast" : "The fitted curve";
      const figure = chart(lines, { title, x: { title: columns.x[input], dates }, y: { title: name } });
      return {
        figure,
        caption: `The mean, in a band that should hold 95% of new values.${cut}${task === 0 ? some : ""}`,
      };
    });
  });
}

/** The prediction along each input in turn, with the others at their median or their commonest level. */
function effects(fitted: FittedCurves, facts: CurveFacts): Exhibit[] {
  const { columns, sets } = fitted;
  // From every task, as an input such as a patient's age is constant within one.
  const x = sets.flatMap((set) => evenly(set.x, Math.ceil(5000 / sets.length)));
  const values = facts.inputs.map((_, k) => x.map((row) => row[k]));
  const sweeps = facts.inputs.map(({ levels }, k) => {
    if (!levels) return linspace(...(quantiles(values[k], [0.01, 0.99]) as [number, number]), 25);
    const counts = new Map<number, number>();
    for (const level of values[k]) counts.set(level, (counts.get(level) ?? 0) + 1);
    return [...counts]
      .sort((a, b) => b[1] - a[1])
      .map(([level]) => level)
      .slice(0, MOST_LEVELS);
  });
  const usual = facts.inputs.map(({ levels }, k) => (levels ? sweeps[k][0] : median(values[k])));
  const varying = varyingOf(facts);
  const drawn = varying.slice(0, MOST_INPUTS);
  const band = bandsAt(
    fitted,
    sets[0],
    drawn.flatMap((k) => sweeps[k].map((value) => usual.with(k, value))),
  );
  const notes = [
    varying.length > 1 ? " The other inputs are at their median, or their commonest level." : "",
    sets.length > 1 ? ` This is the first of the ${sets.length} tasks.` : "",
    varying.length > drawn.length ? ` Only the first ${MOST_INPUTS} inputs are drawn.` : "",
  ].join("");
  let to = 0;
  return drawn.flatMap((k) => {
    const { name, levels } = facts.inputs[k];
    to += sweeps[k].length;
    return columns.y.map((output, at) => {
      const line = band(at, to - sweeps[k].length, to, k);
      const frame = {
        title: `The effect of ${name}`,
        height: 320,
        x: { title: name, dates: columns.dates[k] },
        y: { title: output },
      };
      const caption = `The mean, and where 95% of new values should lie.${notes}`;
      if (!levels) return { figure: chart([{ ...line, look: "ink" }], frame), caption };
      const bars = sweeps[k].map((_, i): Line => ({ x: [i, i], y: [line.lower[i], line.upper[i]], look: 0 }));
      const { data, layout } = chart(
        [...bars, { x: range(bars.length), y: line.y, style: "points", look: "ink" }],
        frame,
      );
      const xaxis = labelled(
        layout.xaxis,
        sweeps[k].map((level) => levels[level]),
      );
      const cut = levels.length > MOST_LEVELS ? ` Only the ${MOST_LEVELS} commonest levels are drawn.` : "";
      return { figure: { data, layout: { ...layout, xaxis } }, caption: caption + cut };
    });
  });
}

/** What to expect: the forecast, the curve, or each input's effect. */
export function answerExhibits(fitted: FittedCurves, facts: CurveFacts): Exhibit[] {
  const varying = varyingOf(facts);
  if (varying.length === 0) return [];
  const isCurve = varying.length === 1 && !facts.inputs[varying[0]].levels;
  const found = isCurve ? curves(fitted, fitted.tested as Tested, varying[0]) : effects(fitted, facts);
  return found.map((exhibit) => ({ ...exhibit, answers: true }));
}

/** Whether to trust it. */
export function checkExhibits(gaps: Test, forecasts: Test | undefined, { outputs }: CurveFacts): Exhibit[] {
  const coverage = (name: string, { residuals }: Test): Line => ({
    name,
    x: LEVELS,
    y: LEVELS.map((level) => coverageOf(residuals, level)),
    style: "both",
  });
  const lines = forecasts ? [coverage("gaps", gaps), coverage("forecasts", forecasts)] : [coverage("the model", gaps)];
  const calibration = chart([...lines, { name: "perfect", x: [0, 1], y: [0, 1], look: "ink" }], {
    title: "Calibration",
    x: { title: "stated probability of the interval" },
    y: { title: "share of values inside it" },
  });
  const few = forecasts ? " The errors of a forecast go together, so that line may stray far by chance." : "";
  const scatters = outputs.map(({ name }, k) => {
    const own = evenly(
      gaps.residuals.filter(({ output }) => output === k),
      MOST_DRAWN,
    );
    const points: Line = { x: own.map(({ mean }) => mean), y: own.map(({ z }) => z), style: "points", look: 0 };
    return {
      figure: chart([points], {
        title: `Residuals of ${name}`,
        x: { title: `predicted ${name}` },
        y: { title: "error, as a normal score" },
      }),
      caption: "A good fit leaves a level band with no pattern, and 95% of it between −2 and 2.",
    };
  });
  const caption = `How often the intervals held the checked values, before any calibration. Below the diagonal they are too narrow; above it, too wide.${few}`;
  return [{ figure: calibration, caption }, ...scatters];
}

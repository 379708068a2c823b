import { InputError } from "../../errors";
import { type Dropped, quoted } from "../../io/tables/raw-table";
import type { TableSource } from "../../io/tables/read";
import { counted, formatCount } from "../../io/text";
import { range } from "../../math/arrays";
import type { Table } from "../../plot/table";
import type { Regressor } from "../../regression/regressor";
import type { PointSet } from "../../regression/scaling";
import { gapsAndForecasts, leadOver } from "../../regression/wrappers/gaps-and-forecasts";
import { type Comparison, namesIn } from "../compare";
import type { Conclusion, FitOptions, Study } from "../kind";
import type { StoredSchema, Tested } from "./answers";
import { type Checked, overall, type Test, testForecasts, testGaps } from "./check";
import { type Explained, estimateRows } from "./estimates";
import { checkExhibits } from "./exhibits";
import type { CurveFacts, InputFacts } from "./facts";
import { countPoints, countScored, forecastFolds, gapFolds, type HeldOutPoints } from "./holdout";
import { NETWORKS } from "./networks";
import { supportsOf } from "./outputs";
import type { FittedCurves } from "./predict";
import { type CurveColumns, type CurveSchema, inOrder, pointsAt, readCurveRows, rowsByTask } from "./read";
import { seriesIn } from "./series";
import { pack } from "./storage";

export interface CurveFitOptions extends CurveColumns, FitOptions {
  /** `real`, `positive`, `zeros`, `count` or `binary`, for all the outputs or for each. The default is as the values suggest. */
  output?: string | readonly string[];
}

export type CurveStudy = Study<PointSet[], HeldOutPoints, CurveFacts, Regressor, StoredSchema>;

type Concluded = Conclusion<Regressor, StoredSchema>;

/** What a kind adds to the conclusion, given the test among the data. */
export type Finish = (found: Concluded, fitted: FittedCurves, facts: CurveFacts, gaps: Test) => Concluded;

const [FEWEST_POINTS, FEWEST_TO_SPLIT, LARGE] = [3, 10, 20_000];
/** The winner among several models fits few rows better than it should, so its intervals widen by this over the rows. */
const LUCK_OF_CHOICE = 1.3;
const MANY_ROWS = 200;

function tooFew(source: string, rows: number, dropped: Dropped[]): InputError {
  const lost = dropped.map(({ reason, count }) => `; ${count} dropped for ${reason}`).join("");
  return new InputError(
    `A fit needs at least ${FEWEST_POINTS} rows with all their values, but ${source} has ${rows}${lost}.`,
  );
}

function rangesOf(sets: readonly PointSet[], side: "x" | "y"): number[][] {
  const rows = sets.flatMap((set) => set[side]);
  return rows[0].map((first, k) =>
    [Math.min, Math.max].map((end) => rows.reduce((found, row) => end(found, row[k]), first)),
  );
}

function inputFacts({ x, dates, clocks, levels }: CurveSchema, ranges: number[][]): InputFacts[] {
  return x.map((name, k) => {
    const [low, high] = ranges[k];
    const isYears =
      !levels?.[k] &&
      low >= 1000 &&
      high <= 2200 &&
      (/year|^yr$/i.test(name) || (low >= 1800 && high <= 2100 && ranges[k].every(Number.isInteger)));
    const unit = dates[k] ? "days" : clocks?.[k] ? "seconds" : isYears ? "years" : undefined;
    return { name, varies: low < high, levels: levels?.[k] ?? undefined, unit };
  });
}

/** A network leaves no account of itself. */
const explained = ({ leaves }: Comparison<Regressor>): Explained | undefined =>
  typeof leaves === "object" && leaves !== null ? (leaves as Explained) : undefined;

function describe(
  gaps: Comparison<Regressor>,
  ahead?: Comparison<Regressor>,
): { description: string; estimates?: Table } {
  const words = (found: Comparison<Regressor>): string =>
    `${found.best}, ${explained(found) ? `in which ${explained(found)?.words}` : "a neural process"}`;
  const uses = ahead
    ? ([
        ["forecasts", ahead],
        ["gaps", gaps],
      ] as const)
    : ([["", gaps]] as const);
  const rows = uses.flatMap(([use, found]) =>
    estimateRows(explained(found)?.quantities ?? [], ahead && `${found.best}, for ${use}: `),
  );
  const title = `${uses.map(([, { best }]) => best).join(" and ")}, fitted to all the data`;
  return {
    description: ahead
      ? `Forecasts come from ${words(ahead)}. Gaps are filled by ${words(gaps)}.`
      : `The best model is ${words(gaps)}.`,
    estimates: rows.length > 0 ? { title, header: ["parameter", "value", "95% interval"], rows } : undefined,
  };
}

function horizonOf(checked: Checked, input: number): number {
  const leads = checked.flatMap(({ heldOut }) =>
    heldOut.tasks.map(({ context, target }) => leadOver(context.x.slice(-1), input)(target.x[target.x.length - 1])),
  );
  return Math.max(0, ...leads);
}

/** Reads a table, for the models of curves and of residuals. */
export function studyTable(
  source: TableSource,
  options: CurveFitOptions & { prediction?: string },
  finish: Finish,
): CurveStudy {
  const read = readCurveRows(source, options);
  const { schema: columns, table } = read;
  const { dropped, notes } = table;
  const groups = rowsByTask(read, ["x", "y"]);
  const sets = groups.map((group) => pointsAt(read, inOrder(read, group.rows)));
  const rows = countPoints(sets);
  if (rows < FEWEST_POINTS) throw tooFew(table.source, rows, dropped);

  const supports = supportsOf(
    read,
    groups.flatMap((group) => group.rows).sort((a, b) => a - b),
    options.output,
  );
  const ranges = rangesOf(sets, "x");
  const inputs = inputFacts(columns, ranges);
  const series = seriesIn(sets, options.prediction ? inputs.slice(0, -1) : inputs, columns.timeZone);
  const outputs = columns.y.map((name, k) => ({ name, support: supports[k] }));
  const facts: CurveFacts = { tasks: sets.length, inputs, outputs, series };
  for (const { name } of inputs.filter(({ varies }) => !varies))
    notes.push(`The column ${quoted(name)} is constant, so it is ignored.`);
  for (const [k, [low, high]] of rangesOf(sets, "y").entries())
    if (low === high) notes.push(`The column ${quoted(columns.y[k])} is constant, so there is nothing to learn of it.`);
  if (columns.dates.includes(true))
    notes.push("In the JSON, dates count in days since 1970, in slopes and length scales too.");

  const named = namesIn(options.model);
  const isNetwork = (name: string): boolean => NETWORKS.some((network) => network.name === name);
  const trains = sets.length >= 10 && (named.length === 0 || named.includes("all") || named.some(isNetwork));
  const isSlow = trains || rows > LARGE;
  const isDiscrete = supports.every((support) => support === "count" || support === "binary");

  return {
    table,
    rows,
    facts,
    all: sets,
    unit: `nats per point, each scored alone, ${isDiscrete ? "of the chance of its value" : "in the units of y"}`,
    split(rng, share) {
      const count = share !== undefined ? 1 : isSlow ? 2 : rows >= 500 ? 3 : 5;
      const folds = rows >= FEWEST_TO_SPLIT ? gapFolds(rng, sets, count, share ?? (isSlow ? 0.2 : 1 / count)) : [];
      if (folds.length === 0) return undefined;
      const scored = formatCount(countScored(folds));
      const tasks = folds.flatMap(({ heldOut }) => heldOut.tasks).length;
      const what = folds[0].heldOut.whole
        ? `${tasks} whole tasks, scored on ${scored} of their points given the others`
        : `${scored} points at random`;
      return { folds, note: `Held out${folds.length > 1 ? `, in ${folds.length} folds` : ""}: ${what}.` };
    },
    forecasts(share) {
      if (!series) return undefined;
      const folds = forecastFolds(sets, series.input, share);
      if (folds.length > 0)
        notes.push(
          `Forecasts were tested from rolling origins, with ${counted(folds.length, "fit")} to only the earlier rows.`,
        );
      // A network is trained to fill gaps, and slowly, so it forecasts only if nothing else was asked for.
      return { folds, admits: (name) => !isNetwork(name) || (named.length > 0 && named.every(isNetwork)) };
    },
    conclude(comparison) {
      const { best, checked, forecasts: ahead } = comparison;
      // With nothing held out, a model is checked on the points that it has seen.
      const itself = [
        {
          model: comparison.model,
          heldOut: { tasks: sets.map((set) => ({ context: set, target: set })), whole: false },
        },
      ];
      const gaps = testGaps(best, checked.length > 0 ? checked : itself, checked.length > 0, facts);
      const horizon = horizonOf(ahead?.checked ?? [], series?.input ?? 0);
      const forecasts = ahead && horizon > 0 ? testForecasts(ahead.best, ahead.checked, horizon, facts) : undefined;
      const untested = forecasts
        ? "Longer forecasts were"
        : series
          ? "Forecasts were"
          : "Predictions beyond the range of the inputs were";
      const check = overall(
        gaps.check,
        forecasts?.check,
        checked.length > 0 ? `${untested} not tested.` : "Nothing was held out, so no prediction was tested.",
      );

      const differs = series !== undefined && ahead !== undefined && ahead.best !== best;
      const model = differs ? gapsAndForecasts(comparison.model, ahead.model, series.input) : comparison.model;
      const luck = comparison.models.length > 1 && rows < MANY_ROWS ? 1 + LUCK_OF_CHOICE / rows : 1;
      const widened = (factors: number[]): number[] =>
        factors.map((factor) => (factor < 1 ? factor : Math.max(factor, luck)));
      const stretch = {
        gaps: widened(gaps.stretch),
        forecasts: widened(forecasts?.stretch ?? range(outputs.length).fill(1)),
      };
      const tested: Tested = { supports, ranges, series, horizon, stretch };
      const schema = { columns, names: groups.map(({ name }) => name), tested };
      const forecast = ahead && {
        ...{ best: ahead.best, models: ahead.models, reason: ahead.reason },
        ...{ parameters: ahead.parameters, intervals: ahead.intervals, horizon },
      };
      const found: Concluded = {
        ...describe(comparison, differs ? ahead : undefined),
        check,
        model,
        schema,
        data: pack(sets),
        exhibits: checkExhibits(gaps, forecasts, facts),
        fields: { outputKinds: supports, ...(forecast && { forecast }) },
      };
      return finish(found, { ...schema, model, sets }, facts, gaps);
    },
  };
}

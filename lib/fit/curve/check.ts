import { formatCount } from "../../io/text";
import { linspace, range, sum } from "../../math/arrays";
import { random } from "../../math/random";
import { normalQuantile } from "../../math/special";
import { correlation, mean, ratioEstimate, standardDeviation } from "../../math/statistics";
import { chart, panels } from "../../plot/charts";
import type { Axis } from "../../plot/figure";
import type { Regressor } from "../../regression/regressor";
import type { Exhibit } from "../report";
import type { FitVerdict } from "../verdict";
import { contextFor } from "./candidates";
import type { HeldOutPoints } from "./holdout";
import type { CurveSchema } from "./read";
import { type PointSet, type Scale, type Scaling, thinned } from "./scaling";

/** One output of one checked point, in the model's units. */
interface Residual {
  task: number;
  output: number;
  x: number[];
  y: number;
  mean: number;
  /** (y − mean) / sd, or for a law that is not normal, the standard normal's value at the same quantile. */
  z: number;
}

const [FEWEST_POINTS, MOST_CHECKED, MOST_DRAWN] = [20, 20_000, 1500];

const inUnits = ({ centre, spread }: Scale, value: number): number => centre + spread * value;
const percent = (share: number): string => `${(100 * share).toFixed(0)}%`;
const within = ({ z }: Residual, level: number): number => Number(Math.abs(z) <= normalQuantile(0.5 + level / 2));

function residualsOf(model: Regressor, { tasks }: HeldOutPoints): Residual[] {
  return tasks.flatMap(({ context, target }, task) => {
    const { x, y } = thinned(target, Math.ceil(MOST_CHECKED / tasks.length));
    const predicted = model.predict(contextFor(model, context), x);
    const laws = predicted.marginals?.();
    const normalScore = (level: number): number => normalQuantile(Math.min(1 - 1e-12, Math.max(1e-12, level)));
    return y.flat().map((value, at) => {
      const [outputs, centre] = [y[0].length, predicted.mean[at]];
      return {
        task,
        output: at % outputs,
        x: x[Math.floor(at / outputs)],
        y: value,
        mean: centre,
        z: laws ? normalScore(laws[at].cdf(value)) : (value - centre) / predicted.sd[at],
      };
    });
  });
}

/** A departure counts when it is both sure, by three standard errors, and large enough to matter. */
function faultsOf(residuals: Residual[], { whole, tasks }: HeldOutPoints, schema: CurveSchema): string[] {
  const count = residuals.length;
  const coverageFault = (level: number, least: number): string | false => {
    const [hits, sizes] = [tasks.map(() => 0), tasks.map(() => 0)];
    for (const residual of residuals) {
      hits[residual.task] += within(residual, level);
      sizes[residual.task]++;
    }
    const { value, standardError } = ratioEstimate(hits, sizes);
    const error = Math.max(Math.sqrt((level * (1 - level)) / count), (whole && standardError) || 0);
    return (
      Math.abs(value - level) > Math.max(least, 3 * error) &&
      `its ${percent(level)} intervals hold ${percent(value)} of the values`
    );
  };
  const sizes = residuals.map(({ z }) => Math.abs(z));
  const drivers = [
    ...schema.x.map((name, k) => ({ name, values: residuals.map(({ x }) => x[k]) })),
    { name: "the prediction", values: residuals.map((each) => each.mean) },
  ];
  const driver = drivers.find(
    ({ values }) => Math.abs(correlation(sizes, values)) > Math.max(0.2, 3.5 / Math.sqrt(count)),
  );
  // Points at one x come sorted by y, which would look like a pattern.
  const ordered = random(0)
    .shuffled(residuals)
    .filter(({ output }) => output === 0)
    .sort((a, b) => a.x[0] - b.x[0])
    .map(({ z }) => z);
  const runs =
    tasks.length === 1 &&
    correlation(ordered.slice(1), ordered.slice(0, -1)) > Math.max(0.2, 3.5 / Math.sqrt(ordered.length));
  return [
    coverageFault(0.95, 0.03) || coverageFault(0.5, 0.08),
    driver &&
      `its errors change in size with ${driver.name}, so its intervals are too narrow in some places and too wide in others`,
    runs && `its errors run in a pattern along ${schema.x[0]}, so it misses part of the shape`,
  ].filter((fault) => typeof fault === "string");
}

/** Coverage, calibration and residuals, on points that the model has not seen if `heldOut`. */
export function checkCurve(
  name: string,
  model: Regressor,
  points: HeldOutPoints,
  heldOut: boolean,
  schema: CurveSchema,
  scaling: Scaling,
): { check: FitVerdict; exhibits: Exhibit[] } {
  const residuals = residualsOf(model, points);
  const coverage = (level: number): number => mean(residuals.map((residual) => within(residual, level)));
  const variance = standardDeviation(residuals.map(({ y }) => y)) ** 2;
  const explained =
    variance > 0 ? 1 - sum(residuals.map((each) => (each.y - each.mean) ** 2)) / (residuals.length - 1) / variance : 1;
  const where = `${formatCount(residuals.length)} ${heldOut ? "held-out values" : "values that it was fitted to"}`;
  // Where the fit is exact, what is left is rounding, and has no law to check.
  const exact = residuals.every((each) => Math.abs(each.y - each.mean) < 1e-3);
  const faults = exact ? [] : faultsOf(residuals, points, schema);
  const fits = residuals.length < FEWEST_POINTS ? null : faults.length === 0;
  const weak = explained < 0.05 ? ` The inputs say almost nothing about ${schema.y.join(" and ")}.` : "";
  const verdict =
    fits === null
      ? `There are too few points to tell whether ${name} fits: only ${where}.`
      : fits
        ? `The check finds no serious fault with ${name} on ${where}: its 95% intervals hold ${percent(coverage(0.95))} of them, and it explains ${percent(Math.max(0, explained))} of their variance.${weak}`
        : `Even the best model, ${name}, fits badly: on ${where}, ${faults.join(", and ")}. Treat its intervals with care.${weak}`;

  const levels = linspace(0.05, 0.95, 19);
  const calibration = chart(
    [
      { name, x: levels, y: levels.map(coverage), style: "both" },
      { name: "perfect", x: [0, 1], y: [0, 1], look: "ink" },
    ],
    {
      title: "Calibration",
      x: { title: "stated probability of the interval" },
      y: { title: "share of values inside it" },
    },
  );
  const scatter = schema.y.map((output, k) => {
    const own = residuals
      .filter((each) => each.output === k)
      .filter((_, i, all) => i % Math.ceil(all.length / MOST_DRAWN) === 0);
    const series = {
      x: own.map((each) => inUnits(scaling.y[k], each.mean)),
      y: own.map(({ z }) => z),
      style: "points",
      look: 0,
    } as const;
    return chart([series], {
      title: `Residuals of ${output}`,
      x: { title: `predicted ${output}` },
      y: { title: "error (predicted sds)" },
    });
  });
  return {
    check: {
      fits,
      verdict,
      measures: {
        values: residuals.length,
        coverage95: coverage(0.95),
        coverage50: coverage(0.5),
        varianceExplained: explained,
      },
    },
    exhibits: [
      {
        figure: calibration,
        caption: `How often the intervals hold the ${where}. Below the diagonal they are too narrow; above it, too wide.`,
      },
      {
        figure: scatter.length > 1 ? panels(scatter, { columns: 2 }) : scatter[0],
        caption: "A good fit leaves a level band with no pattern, and 95% of it between −2 and 2.",
      },
    ],
  };
}

/** The fitted curve through the points of the first few tasks, if there is one input that varies. */
export function describeCurve(
  name: string,
  model: Regressor,
  sets: PointSet[],
  schema: CurveSchema,
  scaling: Scaling,
): Exhibit[] {
  const varying = range(scaling.x.length).filter((k) => !scaling.x[k].constant);
  if (varying.length !== 1) return [];
  const [input] = varying;
  const axis: Axis = { title: schema.x[input], dates: schema.dates[input] };
  const placed = (rows: number[][]): number[] =>
    rows.map((row) => inUnits(scaling.x[input], row[input]) * (axis.dates ? 86_400_000 : 1));
  const all = Float64Array.from(sets.flatMap(({ x }) => x.map((row) => row[input]))).sort();
  const grid = linspace(all[0], all[all.length - 1], 300).map((value) =>
    scaling.x.map((_, k) => (k === input ? value : 0)),
  );
  const figures = sets.slice(0, 4).flatMap((set, task) => {
    const { mean: centre, quantile } = model.predict(contextFor(model, set), grid);
    const drawn = thinned(set, MOST_DRAWN);
    return scaling.y.map((scale, k) => {
      const own = (values: number[]): number[] =>
        values.filter((_, at) => at % scaling.y.length === k).map((value) => inUnits(scale, value));
      return chart(
        [
          { name: "data", x: placed(drawn.x), y: own(drawn.y.flat()), style: "points", look: 5 },
          {
            name: `${name}: mean and 95%`,
            x: placed(grid),
            y: own(centre),
            lower: own(quantile(0.025)),
            upper: own(quantile(0.975)),
            look: "ink",
          },
        ],
        {
          // A label may name a person, and the report is passed around.
          title: schema.task ? `Task ${task + 1} of ${sets.length}` : "The fitted curve",
          x: axis,
          y: { title: schema.y[k] },
        },
      );
    });
  });
  return [
    {
      figure: figures.length > 1 ? panels(figures, { columns: 2 }) : figures[0],
      caption: "The best model, fitted to all the data. The band should hold 95% of new points.",
    },
  ];
}

import { InputError } from "../../errors";
import { quoted } from "../../io/tables/raw-table";
import type { FileOptions, TableSource } from "../../io/tables/read";
import type { ValueOptions } from "../../io/tables/times";
import { dot } from "../../math/arrays";
import { chart } from "../../plot/charts";
import { formatValue } from "../../plot/table";
import type { Regressor } from "../../regression/regressor";
import type { CurveFacts } from "../curve/candidates";
import { answerAt } from "../curve/fit";
import type { HeldOutPoints } from "../curve/holdout";
import { type CurvePrediction, predictTable } from "../curve/predict";
import { type PointSet, type Scaling, thinned } from "../curve/scaling";
import { type CurveFitOptions, type CurveStudy, type StoredSchema, selfTasks, studyTable } from "../curve/study";
import { type Fit, openFit, type StoredFit } from "../folder";
import { type Kind, runFit } from "../kind";
import type { Exhibit } from "../report";
import { command } from "./command";
import { residualFamily } from "./family";

export interface ResidualFitOptions extends Omit<CurveFitOptions, "y" | "task"> {
  /** The column of what really happened. */
  y: string;
  /** The column of what the model said. */
  prediction: string;
}

export interface ResidualFit extends Fit<Regressor> {
  kind: "residuals";
  /** Corrects each row's prediction. The table needs the columns of the inputs and of the prediction. */
  predict(table: TableSource, options?: FileOptions & ValueOptions): CurvePrediction;
}

const CAVEAT =
  "Predictions made on a model's own training rows give intervals that are too narrow, and no check here can tell. Use rows that it has not seen.";

function residualFit(stored: StoredFit<Regressor, StoredSchema>): ResidualFit {
  const fitted = { ...stored.schema, sets: [{ x: [[]], y: [[]] }] };
  const predict: ResidualFit["predict"] = (table, options = {}) => predictTable(stored.model, fitted, table, options);
  return { ...openFit(stored), kind: "residuals", predict };
}

/** The errors on the checked rows, before and after the correction. */
function beforeAndAfter(
  { columns, scaling }: StoredSchema,
  scored: Regressor,
  points: HeldOutPoints,
): { measures: Record<string, number>; exhibit: Exhibit } {
  const [{ centre, spread }] = scaling.y;
  const { x, y } = thinned(points.tasks[0].target, 20_000);
  const given = x.map((row) => row[row.length - 1]);
  const [before, after] = [given, scored.predict({ x: [], y: [] }, x).mean].map((said) =>
    said.map((value, i) => (y[i][0] - value) * spread),
  );
  const rootMeanSquare = (errors: number[]): number => Math.sqrt(dot(errors, errors) / errors.length);
  const drawn = (values: number[]): number[] => values.filter((_, i) => i % Math.ceil(values.length / 1000) === 0);
  const along = drawn(given).map((value) => centre + spread * value);
  const figure = chart(
    [
      { name: "as given", x: along, y: drawn(before), style: "points", look: 1 },
      { name: "corrected", x: along, y: drawn(after), style: "points", look: 0 },
    ],
    {
      title: "What the correction does",
      x: { title: columns.x[columns.x.length - 1] },
      y: { title: `error in ${columns.y[0]}` },
    },
  );
  const measures = { rmseBefore: rootMeanSquare(before), rmseAfter: rootMeanSquare(after) };
  return {
    measures,
    exhibit: { figure, caption: "The errors of the checked rows. A correction that helps draws them towards 0." },
  };
}

function study(source: TableSource, options: ResidualFitOptions): CurveStudy {
  for (const role of ["y", "prediction"] as const)
    if (typeof options[role] !== "string" || options[role] === "")
      throw new InputError(`${role} must name one column, but it is ${quoted(options[role])}.`);
  // The prediction shares the outcome's scale, so that their difference is the error.
  const rescale = (scaling: Scaling): Scaling => ({
    ...scaling,
    x: scaling.x.with(-1, { ...scaling.y[0], constant: false }),
  });
  const shared = studyTable(source, { ...options, task: undefined }, rescale);
  return {
    ...shared,
    async conclude(comparison) {
      const {
        best,
        model,
        checked: [fold],
      } = comparison;
      const { check, exhibits, ...found } = await shared.conclude(comparison);
      const { measures, exhibit } = beforeAndAfter(
        found.schema,
        fold?.model ?? model,
        fold?.heldOut ?? selfTasks(shared.all),
      );
      const gain = `The root mean square error there is ${formatValue(measures.rmseBefore)} as given, and ${formatValue(measures.rmseAfter)} with ${best}.`;
      shared.table.notes.unshift(CAVEAT);
      return {
        ...found,
        check: { ...check, verdict: `${check.verdict} ${gain}`, measures: { ...check.measures, ...measures } },
        exhibits: [{ ...exhibit, answers: true }, ...exhibits],
      };
    },
  };
}

export const residualKind: Kind<
  ResidualFitOptions,
  PointSet[],
  HeldOutPoints,
  CurveFacts,
  Regressor,
  StoredSchema,
  ResidualFit
> = {
  family: residualFamily,
  command,
  study,
  open: residualFit,
  predictFlags: [],
  answer: answerAt,
};

/** From a table with any model's predictions to a correction and error bars (Qiu et al., 2020), saved if `out` is given. */
export function fitResiduals(source: TableSource, options: ResidualFitOptions): Promise<ResidualFit> {
  return runFit(residualKind, source, options);
}

import { InputError } from "../../errors";
import { quoted } from "../../io/tables/raw-table";
import type { FileOptions, TableSource } from "../../io/tables/read";
import type { ValueOptions } from "../../io/tables/times";
import { dot } from "../../math/arrays";
import type { ModelFile } from "../../nn/model-file";
import { chart } from "../../plot/charts";
import { formatValue } from "../../plot/table";
import type { Regressor } from "../../regression/regressor";
import { type CurvePrediction, predictTable } from "../curve/predict";
import { type Scaling, thinned } from "../curve/scaling";
import { type CurveFitOptions, type StoredSchema, type Study, studyTable } from "../curve/study";
import { type Fit, openFit, type StoredFit } from "../folder";
import type { Exhibit } from "../report";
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

export function restoreResidualFit(stored: StoredFit<ModelFile, unknown>): ResidualFit {
  return residualFit({ ...stored, model: residualFamily.load(stored.model), schema: stored.schema as StoredSchema });
}

/** The errors on the checked rows, before and after the correction. */
function beforeAndAfter({ stored, scored, points }: Study): { measures: Record<string, number>; exhibit: Exhibit } {
  const { columns, scaling } = stored.schema;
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

/** From a table with any model's predictions to a correction and error bars (Qiu et al., 2020), saved if `out` is given. */
export async function fitResiduals(source: TableSource, options: ResidualFitOptions): Promise<ResidualFit> {
  for (const role of ["y", "prediction"] as const)
    if (typeof options[role] !== "string" || options[role] === "")
      throw new InputError(`${role} must name one column, but it is ${quoted(options[role])}.`);
  // The prediction shares the outcome's scale, so that their difference is the error.
  const rescale = (scaling: Scaling): Scaling => ({
    ...scaling,
    x: scaling.x.with(-1, { ...scaling.y[0], constant: false }),
  });
  const study = await studyTable(residualFamily, source, { ...options, task: undefined }, rescale);
  const { summary, exhibits } = study.stored;
  const { measures, exhibit } = beforeAndAfter(study);
  const gain = `The root mean square error there is ${formatValue(measures.rmseBefore)} as given, and ${formatValue(measures.rmseAfter)} with ${summary.best}.`;
  const check = {
    ...summary.check,
    verdict: `${summary.check.verdict} ${gain}`,
    measures: { ...summary.check.measures, ...measures },
  };
  const fit = residualFit({
    ...study.stored,
    summary: { ...summary, check, notes: [CAVEAT, ...summary.notes] },
    exhibits: [exhibit, ...exhibits],
    data: {},
  });
  if (options.out !== undefined) fit.save(options.out, options);
  return fit;
}

import { InputError } from "../../errors";
import { quoted } from "../../io/tables/raw-table";
import type { FileOptions, TableSource } from "../../io/tables/read";
import type { ValueOptions } from "../../io/tables/times";
import { dot, evenly } from "../../math/arrays";
import { chart } from "../../plot/charts";
import { formatValue } from "../../plot/table";
import type { Regressor } from "../../regression/regressor";
import type { PointSet } from "../../regression/scaling";
import type { StoredSchema } from "../curve/answers";
import { answerExhibits } from "../curve/exhibits";
import type { CurveFacts } from "../curve/facts";
import { answerAt } from "../curve/fit";
import type { HeldOutPoints } from "../curve/holdout";
import { type CurvePrediction, predictTable } from "../curve/predict";
import { unpack } from "../curve/storage";
import { type CurveFitOptions, type CurveStudy, type Finish, studyTable } from "../curve/study";
import { type Fit, openFit, type StoredFit } from "../folder";
import { type Kind, runFit } from "../kind";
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
  const predict: ResidualFit["predict"] = (table, options = {}) => predictTable(unpack(stored), table, options);
  return { ...openFit(stored), kind: "residuals", predict };
}

/** Adds the errors on the checked rows, before and after the correction. */
const withGain: Finish = ({ check, exhibits, ...found }, fitted, facts, { residuals }) => {
  const { columns } = fitted;
  const given = residuals.map(({ x }) => x[x.length - 1]);
  const before = residuals.map(({ y }, i) => y - given[i]);
  const after = residuals.map(({ y, mean }) => y - mean);
  const [rmseBefore, rmseAfter] = [before, after].map((errors) => Math.sqrt(dot(errors, errors) / errors.length));
  const x = evenly(given, 1000);
  const figure = chart(
    [
      { name: "as given", x, y: evenly(before, 1000), style: "points", look: 1 },
      { name: "corrected", x, y: evenly(after, 1000), style: "points", look: 0 },
    ],
    {
      title: "What the correction does",
      x: { title: columns.x[columns.x.length - 1] },
      y: { title: `error in ${columns.y[0]}` },
    },
  );
  const caption =
    "The errors of the checked rows. A correction that helps draws them towards 0. It holds only if the model that made the predictions was not trained on these rows.";
  const gain = `The root mean square error of the checked rows is ${formatValue(rmseBefore)} as given, and ${formatValue(rmseAfter)} once corrected.`;
  return {
    ...found,
    check: { ...check, verdict: `${check.verdict} ${gain}`, measures: { ...check.measures, rmseBefore, rmseAfter } },
    exhibits: [...answerExhibits(fitted, facts), { figure, caption }, ...exhibits],
    predictWith: "new-rows.csv",
  };
};

function study(source: TableSource, options: ResidualFitOptions): CurveStudy {
  for (const role of ["y", "prediction"] as const)
    if (typeof options[role] !== "string" || options[role] === "")
      throw new InputError(`${role} must name one column, but it is ${quoted(options[role])}.`);
  const shared = studyTable(source, { ...options, task: undefined }, withGain);
  shared.table.notes.unshift(CAVEAT);
  return shared;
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

import { InputError } from "../../errors";
import type { FileOptions, TableSource } from "../../io/tables/read";
import type { ValueOptions } from "../../io/tables/times";
import { significant } from "../../math/arrays";
import type { Regressor } from "../../regression/regressor";
import type { PointSet } from "../../regression/scaling";
import { type Fit, openFit, type StoredFit } from "../folder";
import { type Answer, type Kind, runFit } from "../kind";
import type { StoredSchema, Tested } from "./answers";
import { command } from "./command";
import { answerExhibits, stepsAhead } from "./exhibits";
import type { CurveFacts } from "./facts";
import { curveFamily } from "./family";
import type { HeldOutPoints } from "./holdout";
import { type CurvePrediction, forecastTable, predictTable } from "./predict";
import { unpack } from "./storage";
import { type CurveFitOptions, studyTable } from "./study";

export interface CurveFit extends Fit<Regressor> {
  kind: "curve";
  /** The names of the outputs. */
  outputs: string[];
  /**
   * Predicts at each row's inputs. With tasks, a row's task chooses its curve; for a task that is new, the rows that
   * have outputs are its context. In place of a table, `{ horizon: "24mo" }` carries a series on.
   */
  predict(table: TableSource | { horizon: number | string }, options?: FileOptions & ValueOptions): CurvePrediction;
}

function curveFit(stored: StoredFit<Regressor, StoredSchema>): CurveFit {
  const predict: CurveFit["predict"] = (table, options = {}) => {
    const horizon = (table as { horizon?: unknown } | undefined)?.horizon;
    return typeof horizon === "number" || typeof horizon === "string"
      ? forecastTable(unpack(stored), horizon)
      : predictTable(unpack(stored), table as TableSource, options);
  };
  return { ...openFit(stored), kind: "curve", outputs: stored.schema.columns.y, predict };
}

export function answerAt(
  fit: { predict(table: TableSource, options: object): CurvePrediction },
  file: string | undefined,
  options: object,
): Answer {
  if (file === undefined) throw new InputError("This fit takes a FILE of inputs, and predicts at its rows; name one.");
  const prediction = fit.predict(file, options);
  return { prediction, table: prediction.table };
}

/** A horizon that was tested, as a flag takes it. */
function suggestedHorizon(tested: Tested): string {
  const { step = 1, months, unit } = tested.series ?? {};
  const steps = stepsAhead(tested);
  if (months) return `${steps * months}mo`;
  if (unit === "days" && step < 0.9) return `${significant(24 * steps * step, 3)}h`;
  return `${significant(steps * step, 3)}${unit?.[0] ?? ""}`;
}

export const curveKind: Kind<
  CurveFitOptions,
  PointSet[],
  HeldOutPoints,
  CurveFacts,
  Regressor,
  StoredSchema,
  CurveFit
> = {
  family: curveFamily,
  command,
  study: (source, options) =>
    studyTable(source, options, (found, fitted, facts) => ({
      ...found,
      exhibits: [...answerExhibits(fitted, facts), ...found.exhibits],
      predictWith: facts.series ? `--horizon ${suggestedHorizon(fitted.tested as Tested)}` : "new-rows.csv",
    })),
  open: curveFit,
  predictFlags: ["horizon"],
  answer(fit, file, options: { horizon?: string }) {
    const { horizon } = options;
    if (horizon === undefined && file === undefined && fit.forecast)
      throw new InputError("This fit takes a FILE of inputs or a --horizon; give one.");
    if (horizon === undefined) return answerAt(fit, file, options);
    if (file !== undefined) throw new InputError("A curve takes a FILE of inputs or a --horizon, but not both.");
    const prediction = fit.predict({ horizon });
    return { prediction, table: prediction.table };
  },
};

/** From a table of inputs and outputs to the best of several models, checked, and saved if `out` is given. */
export function fitCurve(source: TableSource, options: CurveFitOptions): Promise<CurveFit> {
  return runFit(curveKind, source, options);
}

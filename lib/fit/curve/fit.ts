import { InputError } from "../../errors";
import type { FileOptions, TableSource } from "../../io/tables/read";
import type { ValueOptions } from "../../io/tables/times";
import { range } from "../../math/arrays";
import type { Regressor } from "../../regression/regressor";
import { type Fit, openFit, type StoredFit } from "../folder";
import { type Answer, type Kind, runFit } from "../kind";
import type { CurveFacts } from "./candidates";
import { describeCurve } from "./check";
import { command } from "./command";
import { curveFamily } from "./family";
import type { HeldOutPoints } from "./holdout";
import { type CurvePrediction, predictTable } from "./predict";
import type { PointSet } from "./scaling";
import { type CurveFitOptions, type StoredSchema, studyTable } from "./study";

export interface CurveFit extends Fit<Regressor> {
  kind: "curve";
  /** The names of the outputs. */
  outputs: string[];
  /**
   * Predicts at each row's inputs. With tasks, a row's task chooses its curve; for a task that is new, the rows that
   * have outputs are its context.
   */
  predict(table: TableSource, options?: FileOptions & ValueOptions): CurvePrediction;
}

/** The scaled points end to end, and how many each task has. */
function pack(sets: readonly PointSet[]): Record<string, Float64Array> {
  const joined = (side: "x" | "y"): Float64Array => Float64Array.from(sets.flatMap((set) => set[side].flat()));
  return { x: joined("x"), y: joined("y"), counts: Float64Array.from(sets, ({ x }) => x.length) };
}

function unpack(data: Record<string, Float64Array>, { scaling }: StoredSchema): PointSet[] {
  let end = 0;
  return Array.from(data.counts, (count) => {
    end += count;
    const [x, y] = (["x", "y"] as const).map((side) => {
      const width = scaling[side].length;
      return range(count).map((i) =>
        Array.from(data[side].subarray((end - count + i) * width, (end - count + i + 1) * width)),
      );
    });
    return { x, y };
  });
}

function curveFit(stored: StoredFit<Regressor, StoredSchema>): CurveFit {
  const { model, schema, data } = stored;
  const predict: CurveFit["predict"] = (table, options = {}) =>
    predictTable(model, { ...schema, sets: unpack(data, schema) }, table, options);
  return { ...openFit(stored), kind: "curve", outputs: schema.columns.y, predict };
}

export function answerAt(fit: Pick<CurveFit, "predict">, file: string | undefined, options: object): Answer {
  if (file === undefined) throw new InputError("This fit predicts at the rows of a FILE of inputs; name one.");
  const prediction = fit.predict(file, options);
  return { prediction, table: prediction.table };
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
  study(source, options) {
    const study = studyTable(source, options);
    return {
      ...study,
      async conclude(comparison) {
        const found = await study.conclude(comparison);
        const { columns, scaling } = found.schema;
        const pictures = describeCurve(comparison.best, comparison.model, study.all, columns, scaling);
        const exhibits = [...pictures.map((picture) => ({ ...picture, answers: true })), ...found.exhibits];
        return { ...found, exhibits, data: pack(study.all) };
      },
    };
  },
  open: curveFit,
  predictFlags: [],
  answer: answerAt,
};

/** From a table of inputs and outputs to the best of several models, checked, and saved if `out` is given. */
export function fitCurve(source: TableSource, options: CurveFitOptions): Promise<CurveFit> {
  return runFit(curveKind, source, options);
}

import { InputError } from "../../errors";
import { type Dropped, quoted } from "../../io/tables/raw-table";
import type { FileOptions, TableSource } from "../../io/tables/read";
import type { ValueOptions } from "../../io/tables/times";
import { formatCount } from "../../io/text";
import { range } from "../../math/arrays";
import { random } from "../../math/random";
import type { ModelFile } from "../../nn/model-file";
import { loadRegressor } from "../../regression/load";
import type { Regressor } from "../../regression/regressor";
import { type CompareOptions, checkOptions, compare } from "../compare";
import { checkFolder, type Fit, openFit, type SaveFitOptions, type StoredFit } from "../folder";
import { checkCurve, describeCurve } from "./check";
import { curveFamily } from "./family";
import { countPoints, holdOut } from "./holdout";
import { type CurvePrediction, type FittedCurves, predictTable } from "./predict";
import { type CurveColumns, inOrder, pointsAt, readCurveRows, rowsByTask } from "./read";
import { type PointSet, scaleSet, scalingOf } from "./scaling";

export interface CurveFitOptions extends CurveColumns, CompareOptions, SaveFitOptions {
  /** A folder for the model and its report. */
  out?: string;
}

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

type StoredSchema = Omit<FittedCurves, "sets">;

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

export function restoreCurveFit(stored: StoredFit<ModelFile, unknown>): CurveFit {
  return curveFit({ ...stored, model: loadRegressor(stored.model), schema: stored.schema as StoredSchema });
}

const [FEWEST_POINTS, FEWEST_TO_SPLIT] = [3, 10];

function tooFew(source: string, rows: number, dropped: Dropped[]): InputError {
  const lost = dropped.map(({ reason, count }) => `; ${count} dropped for ${reason}`).join("");
  return new InputError(
    `A curve needs at least ${FEWEST_POINTS} rows with all their values, but ${source} has ${rows}${lost}.`,
  );
}

/** From a table of inputs and outputs to the best of several models, checked, and saved if `out` is given. */
export async function fitCurve(source: TableSource, options: CurveFitOptions): Promise<CurveFit> {
  const { holdout = 0.2, seed = 0, out } = options;
  checkOptions(curveFamily, options);
  if (out !== undefined) checkFolder(out, options);
  const read = readCurveRows(source, options);
  const { schema: columns, table } = read;
  const { dropped, notes } = table;
  const groups = rowsByTask(read, ["x", "y"]);
  const raw = groups.map((group) => pointsAt(read, inOrder(read, group.rows)));
  const rows = countPoints(raw);
  if (rows < FEWEST_POINTS) throw tooFew(table.source, rows, dropped);

  const parts =
    holdout > 0 && rows >= FEWEST_TO_SPLIT ? holdOut(random(seed).split("holdout"), raw, holdout) : undefined;
  // Even the scaling sees no held-out value, unless only they make a column vary.
  const [seen, whole] = [scalingOf(parts?.training ?? raw), scalingOf(raw)];
  const [x, y] = (["x", "y"] as const).map((side) =>
    seen[side].map((scale, k) => (scale.constant ? whole[side][k] : scale)),
  );
  const scaling = { x, y };
  const scaled = (set: PointSet): PointSet => scaleSet(scaling, set);
  const sets = raw.map(scaled);
  const split = parts && {
    training: parts.training.map(scaled),
    heldOut: {
      ...parts.heldOut,
      tasks: parts.heldOut.tasks.map(({ context, target }) => ({ context: scaled(context), target: scaled(target) })),
    },
  };
  if (split) {
    const { tasks, whole: byTask } = split.heldOut;
    const count = formatCount(countPoints(tasks.map(({ target }) => target)));
    notes.unshift(
      byTask
        ? `Held out: ${tasks.length} whole tasks, scored on ${count} of their points given the others.`
        : `Held out: ${count} points at random, so the scores say nothing of predictions beyond the data's range.`,
    );
  } else if (holdout > 0) notes.unshift(`${rows} points are too few to hold a share of ${holdout} out.`);
  for (const side of ["x", "y"] as const) {
    for (const name of columns[side].filter((_, k) => scaling[side][k].constant))
      notes.push(
        `The column ${quoted(name)} is constant, so ${side === "x" ? "it is ignored" : "there is nothing to learn of it"}.`,
      );
  }
  if (columns.dates.includes(true)) notes.push("Dates count in days since 1970, in slopes and length scales too.");

  const facts = { tasks: sets.length, outputs: columns.y, scaling };
  const unit = "nats per point, each scored alone, in the units of y";
  const { best, models, reason, parameters, model, scored } = await compare(
    curveFamily,
    { facts, all: sets, split, unit, notes },
    options,
  );
  const points = split?.heldOut ?? { tasks: sets.map((set) => ({ context: set, target: set })), whole: false };
  const { check, exhibits } = checkCurve(best, scored, points, split !== undefined, columns, scaling);
  const names = groups.map(({ name }) => name);
  const fit = curveFit({
    model,
    source: table.source,
    summary: { kind: "curve", rows, dropped, best, models, reason, parameters, check, notes },
    schema: { columns, scaling, names },
    exhibits: [...describeCurve(best, model, sets, names, columns, scaling), ...exhibits],
    data: pack(sets),
  });
  if (out !== undefined) fit.save(out, options);
  return fit;
}

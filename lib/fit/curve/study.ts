import { InputError } from "../../errors";
import { type Dropped, quoted } from "../../io/tables/raw-table";
import type { TableSource } from "../../io/tables/read";
import { formatCount } from "../../io/text";
import type { Regressor } from "../../regression/regressor";
import type { FitOptions, Study } from "../kind";
import type { CurveFacts } from "./candidates";
import { checkCurve } from "./check";
import { countPoints, type HeldOutPoints, holdOut } from "./holdout";
import type { FittedCurves } from "./predict";
import { type CurveColumns, inOrder, pointsAt, readCurveRows, rowsByTask } from "./read";
import { type PointSet, type Scaling, scaleSet, scalingOf } from "./scaling";

export interface CurveFitOptions extends CurveColumns, FitOptions {}

export type StoredSchema = Omit<FittedCurves, "sets">;

export type CurveStudy = Study<PointSet[], HeldOutPoints, CurveFacts, Regressor, StoredSchema>;

const [FEWEST_POINTS, FEWEST_TO_SPLIT] = [3, 10];

function tooFew(source: string, rows: number, dropped: Dropped[]): InputError {
  const lost = dropped.map(({ reason, count }) => `; ${count} dropped for ${reason}`).join("");
  return new InputError(
    `A fit needs at least ${FEWEST_POINTS} rows with all their values, but ${source} has ${rows}${lost}.`,
  );
}

/** Reads a table and scales it, for the models of curves and of residuals. */
export function studyTable(
  source: TableSource,
  options: CurveFitOptions & { prediction?: string },
  rescale: (scaling: Scaling) => Scaling = (scaling) => scaling,
): CurveStudy {
  const read = readCurveRows(source, options);
  const { schema: columns, table } = read;
  const { dropped, notes } = table;
  const groups = rowsByTask(read, ["x", "y"]);
  const raw = groups.map((group) => pointsAt(read, inOrder(read, group.rows)));
  const rows = countPoints(raw);
  if (rows < FEWEST_POINTS) throw tooFew(table.source, rows, dropped);

  const scaling = rescale(scalingOf(raw));
  const sets = raw.map((set) => scaleSet(scaling, set));
  for (const side of ["x", "y"] as const) {
    for (const name of columns[side].filter((_, k) => scaling[side][k].constant))
      notes.push(
        `The column ${quoted(name)} is constant, so ${side === "x" ? "it is ignored" : "there is nothing to learn of it"}.`,
      );
  }
  if (columns.dates.includes(true)) notes.push("Dates count in days since 1970, in slopes and length scales too.");

  return {
    table,
    rows,
    facts: { tasks: sets.length, outputs: columns.y, scaling },
    all: sets,
    unit: "nats per point, each scored alone, in the units of y",
    split(rng, share = 0.2) {
      const fold = rows >= FEWEST_TO_SPLIT ? holdOut(rng, sets, share) : undefined;
      if (!fold) return undefined;
      const { tasks, whole } = fold.heldOut;
      const count = formatCount(countPoints(tasks.map(({ target }) => target)));
      const note = whole
        ? `Held out: ${tasks.length} whole tasks, scored on ${count} of their points given the others.`
        : `Held out: ${count} points at random, so the scores say nothing of predictions beyond the data's range.`;
      return { folds: [fold], note };
    },
    conclude({ best, model, checked: [fold] }) {
      const points = fold?.heldOut ?? selfTasks(sets);
      const { check, exhibits } = checkCurve(best, fold?.model ?? model, points, Boolean(fold), columns, scaling);
      return { check, exhibits, schema: { columns, scaling, names: groups.map(({ name }) => name) }, data: {} };
    },
  };
}

/** With nothing held out, a model is checked on the points that it has seen. */
export function selfTasks(sets: readonly PointSet[]): HeldOutPoints {
  return { tasks: sets.map((set) => ({ context: set, target: set })), whole: false };
}

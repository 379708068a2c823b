import { InputError } from "../../errors";
import { type Dropped, quoted } from "../../io/tables/raw-table";
import type { TableSource } from "../../io/tables/read";
import { formatCount } from "../../io/text";
import { random } from "../../math/random";
import type { Regressor } from "../../regression/regressor";
import { type CompareOptions, checkOptions, compare } from "../compare";
import type { Family } from "../family";
import { checkFolder, type SaveFitOptions, type StoredFit } from "../folder";
import type { CurveFacts } from "./candidates";
import { checkCurve } from "./check";
import { countPoints, type HeldOutPoints, holdOut } from "./holdout";
import type { FittedCurves } from "./predict";
import { type CurveColumns, inOrder, pointsAt, readCurveRows, rowsByTask } from "./read";
import { type PointSet, type Scaling, scaleSet, scalingOf } from "./scaling";

export interface CurveFitOptions extends CurveColumns, CompareOptions, SaveFitOptions {
  /** A folder for the model and its report. */
  out?: string;
}

export type StoredSchema = Omit<FittedCurves, "sets">;

export interface Study {
  stored: Omit<StoredFit<Regressor, StoredSchema>, "data">;
  /** All the points, scaled. */
  sets: PointSet[];
  /** The best model as it was checked, and the points that it was checked on. */
  scored: Regressor;
  points: HeldOutPoints;
}

const [FEWEST_POINTS, FEWEST_TO_SPLIT] = [3, 10];

function tooFew(source: string, rows: number, dropped: Dropped[]): InputError {
  const lost = dropped.map(({ reason, count }) => `; ${count} dropped for ${reason}`).join("");
  return new InputError(
    `A fit needs at least ${FEWEST_POINTS} rows with all their values, but ${source} has ${rows}${lost}.`,
  );
}

/** Reads a table, holds some of it out, compares a family's models and checks the best. */
export async function studyTable(
  family: Family<PointSet[], HeldOutPoints, CurveFacts, Regressor>,
  source: TableSource,
  options: CurveFitOptions & { prediction?: string },
  rescale: (scaling: Scaling) => Scaling = (scaling) => scaling,
): Promise<Study> {
  const { holdout = 0.2, seed = 0, out } = options;
  checkOptions(family, options);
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
  const scaling = rescale({ x, y });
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
    family,
    { facts, all: sets, split, unit, notes },
    options,
  );
  const points = split?.heldOut ?? { tasks: sets.map((set) => ({ context: set, target: set })), whole: false };
  const { check, exhibits } = checkCurve(best, scored, points, split !== undefined, columns, scaling);
  const names = groups.map(({ name }) => name);
  const summary = { kind: family.kind, rows, dropped, best, models, reason, parameters, check, notes };
  const stored = { model, source: table.source, summary, schema: { columns, scaling, names }, exhibits };
  return { stored, sets, scored, points };
}

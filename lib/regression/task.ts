import { InputError, wrongKind } from "../errors";
import type { Numbers } from "../math/arrays";
import type { Rng } from "../math/random";

/** One number for each point, or one row of numbers for each point. */
export type Rows = Numbers | readonly Numbers[];

export interface Observations {
  x: Rows;
  y: Rows;
}

/** One function: the points that a model is shown, and those that it must predict. */
export interface Task {
  context: Observations;
  target: Observations;
}

/** Draws a batch of tasks. Its tasks should be of like size, because they are padded to the largest. */
export type TaskSource<T extends Task = Task> = (rng: Rng) => T[];

function requireTasks(tasks: readonly Task[]): void {
  if (!Array.isArray(tasks)) throw wrongKind("The tasks", "an array of { context, target }", tasks);
  const stray = tasks.findIndex((task) => !task?.context || !task.target);
  if (stray >= 0) throw wrongKind(`Task ${stray}`, "{ context, target }, each with an x and a y", tasks[stray]);
}

export function requireTaskSource(tasks: TaskSource): void {
  if (typeof tasks !== "function")
    throw wrongKind(
      "The tasks to train on",
      "a function from a random stream to a batch, such as gpBenchmark()",
      tasks,
    );
}

/** The points on one side of the largest task. A set that is malformed counts as empty: padding it explains what is wrong. */
export function most(tasks: readonly Task[], side: keyof Task): number {
  requireTasks(tasks);
  return tasks.reduce((largest, task) => Math.max(largest, task[side].x?.length ?? 0), 0);
}

/** Checks users' rows, and gives them all as arrays. `width` is how many numbers each must have, if that is known. */
export function toRows(name: string, rows: Rows, width?: number): Numbers[] {
  if (typeof rows?.length !== "number" || typeof rows === "string") {
    throw new InputError(`${name} must be an array of numbers or of rows, but it is ${JSON.stringify(rows)}.`);
  }
  const result: Numbers[] = new Array(rows.length);
  for (let i = 0; i < rows.length; i++) {
    const given = rows[i];
    const row = typeof given === "object" && given !== null && "length" in given ? given : [given];
    const wanted = width ?? (result[0] ?? row).length;
    if (row.length !== wanted)
      throw new InputError(`${name}[${i}] has ${row.length} values, but ${wanted} are needed.`);
    for (let k = 0; k < wanted; k++) {
      if (!Number.isFinite(row[k])) {
        const shown = typeof row[k] === "string" ? `the text "${row[k]}"` : String(row[k]);
        throw new InputError(`${name}[${i}] is ${shown}; give a finite number, or leave that point out.`);
      }
    }
    result[i] = row as Numbers;
  }
  return result;
}

export function toPairs(
  name: string,
  points: Observations,
  xDim?: number,
  yDim?: number,
): { x: Numbers[]; y: Numbers[] } {
  if (typeof points !== "object" || points === null || Array.isArray(points))
    throw wrongKind(`The ${name}`, "{ x, y }", points);
  const { x, y } = points;
  const pairs = { x: toRows(`${name}.x`, x, xDim), y: toRows(`${name}.y`, y, yDim) };
  if (x.length !== y.length)
    throw new InputError(`${name} has ${x.length} inputs but ${y.length} outputs; give one y for each x.`);
  return pairs;
}

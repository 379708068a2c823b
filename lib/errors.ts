import { distance } from "fastest-levenshtein";

/** A mistake that the user can mend. Its message names the value and the cure; commands exit with 2. */
export class InputError extends Error {
  override name = "InputError";
}

/** Something that the machine lacks, such as Python or disk space. Commands print its one sentence and exit with 1. */
export class SetupError extends Error {
  override name = "SetupError";
}

/** Training or a solver met numbers that are not finite. A model in training keeps its last sound weights. */
export class DivergedError extends Error {
  override name = "DivergedError";
}

/** Stop was pressed in a notebook. A model in training keeps its weights. */
export class InterruptedError extends Error {
  override name = "InterruptedError";

  constructor() {
    super("The cell was stopped. What it had made so far is kept.");
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The system's code for a failure, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return (error as { code?: string } | null)?.code;
}

function check(name: string, value: number, holds: boolean, wanted: string): number {
  if (!holds) throw new InputError(`${name} must be ${wanted}, but it is ${String(value)}.`);
  return value;
}

export function requireFinite(name: string, value: number): number {
  return check(name, value, Number.isFinite(value), "a finite number");
}

export function requirePositive(name: string, value: number): number {
  return check(name, value, Number.isFinite(value) && value > 0, "a number above 0");
}

export function requireNonNegative(name: string, value: number): number {
  return check(name, value, Number.isFinite(value) && value >= 0, "a number of 0 or more");
}

export function requireCount(name: string, value: number, least = 1): number {
  return check(name, value, Number.isSafeInteger(value) && value >= least, `a whole number of ${least} or more`);
}

export function requireProbability(name: string, value: number): number {
  return check(name, value, value > 0 && value < 1, "between 0 and 1");
}

/** The error for a name that is not among `known`. It lists the near names, or all of them when none is near. */
export function unknownName(kind: string, name: string, known: readonly string[]): InputError {
  const typed = String(name).toLowerCase();
  const near = known.filter((candidate) => {
    const lower = candidate.toLowerCase();
    return lower.includes(typed) || distance(typed, lower) <= Math.max(2, lower.length / 3);
  });
  const cure = near.length > 0 ? `did you mean ${near.join(" or ")}?` : `choose from ${known.join(", ")}.`;
  return new InputError(`There is no ${kind} called ${JSON.stringify(name)}; ${cure}`);
}

export function lookUp<T>(kind: string, name: string, entries: Readonly<Record<string, T>>): T {
  if (!Object.hasOwn(entries, name)) throw unknownName(kind, name, Object.keys(entries));
  return entries[name];
}

export function oneOf<Name extends string>(kind: string, name: Name, known: readonly Name[]): Name {
  if (!known.includes(name)) throw unknownName(kind, name, known);
  return name;
}

/** Refuses an option that nothing would read. */
export function requireKnown(owner: string, options: object, known: readonly string[]): void {
  if (typeof options !== "object" || options === null || Array.isArray(options))
    throw wrongKind(`The options of ${owner}`, "an object", options);
  const stray = Object.entries(options).find(([name, value]) => value !== undefined && !known.includes(name));
  if (stray) throw unknownName(`option of ${owner}`, stray[0], known);
}

/** The error for an argument of the wrong kind. */
export function wrongKind(name: string, wanted: string, given: unknown): InputError {
  const kind = Array.isArray(given) ? "array" : given instanceof Promise ? "promise, which needs await" : typeof given;
  const found = given === undefined || given === null ? "nothing" : `${/^[aeiou]/.test(kind) ? "an" : "a"} ${kind}`;
  return new InputError(`${name} must be ${wanted}, not ${found}.`);
}

import { significant } from "../math/arrays";
import { type Estimate, estimate } from "../math/statistics";
import type { Table } from "../plot/table";
import { formatEstimate } from "./tables";

export type Verdict = "holds" | "fails" | "open";

export interface Claim {
  id: string;
  text: string;
  verdict: Verdict;
  measured: string;
  /** It is open because a model that it compares has not clearly beaten the trivial baseline. */
  undertrained?: true;
}

/** One measurement and the bounds that a claim puts on it. */
export interface Condition {
  label: string;
  /** One value for each seed or split, or an estimate. A bare number is exact. */
  measured: readonly number[] | Estimate | number;
  atLeast?: number;
  atMost?: number;
  /** Unless this holds, the claim is open whatever the other conditions say. */
  premise?: true;
}

/** The premise of a comparison: a win over a model that has learnt nothing is empty. A higher `lead` is better. */
export function beatsTrivial(model: string, lead: Condition["measured"]): Condition {
  return { label: `${model}, lead over the trivial baseline`, measured: lead, atLeast: 0, premise: true };
}

function toEstimate(measured: Condition["measured"]): Estimate {
  if (typeof measured === "number") return { value: measured, standardError: 0 };
  return "length" in measured ? estimate(measured) : measured;
}

function verdictOf({ measured, atLeast = -Infinity, atMost = Infinity }: Condition): Verdict {
  const { value, standardError } = toEstimate(measured);
  if (standardError === null) return "open";
  const [low, high] = [value - 2 * standardError, value + 2 * standardError];
  if (high < atLeast || low > atMost || !Number.isFinite(value)) return "fails";
  return low >= atLeast && high <= atMost ? "holds" : "open";
}

function describe(condition: Condition): string {
  const { label, measured } = condition;
  const [atLeast, atMost] = [condition.atLeast, condition.atMost].map((bound) => bound && significant(bound, 4));
  const wanted =
    atLeast === undefined
      ? `at most ${atMost}`
      : atMost === undefined
        ? `at least ${atLeast}`
        : `${atLeast} to ${atMost}`;
  const found = toEstimate(measured);
  return `${label}: ${Number.isNaN(found.value) && found.standardError === null ? "not run" : formatEstimate(found)} (${wanted}: ${verdictOf(condition)})`;
}

/**
 * A claim holds when every measurement is within its bounds by two standard errors, and fails when any is outside by
 * as much. Otherwise it is open, as it is for a single run, which has no error bar.
 */
export function judge(id: string, text: string, conditions: readonly Condition[]): Claim {
  const measured = conditions.map(describe).join("; ");
  if (conditions.some((condition) => condition.premise && verdictOf(condition) !== "holds"))
    return { id, text, verdict: "open", measured, undertrained: true };
  const verdicts = conditions.map(verdictOf);
  const verdict = verdicts.includes("fails")
    ? "fails"
    : verdicts.includes("open") || verdicts.length === 0
      ? "open"
      : "holds";
  return { id, text, verdict, measured };
}

/** A claim for people to read: a row for each of the conditions that `judge` wrote down. */
export function claimTable({ text, verdict, measured, undertrained }: Claim): Table {
  const conditions = measured.matchAll(/(.+?): ([^:]+) \(([^:(]+): (holds|fails|open)\)(?:; |$)/g);
  return {
    title: `This claim ${verdict === "open" ? "is open" : verdict}${undertrained ? ", as a model is undertrained" : ""}: ${text}`,
    header: ["measurement", "ours", "bounds", "verdict"],
    rows: Array.from(conditions, (condition) => condition.slice(1)),
  };
}

/** a − b, seed by seed. Pairing removes the luck of the split. */
export function differences(a: readonly number[], b: readonly number[]): number[] {
  return a.length === b.length ? a.map((value, i) => value - b[i]) : [];
}

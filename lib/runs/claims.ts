import { significant } from "../math/arrays";
import type { Table } from "../plot/table";
import type { Measurements, Query } from "./measurements";
import { intervalOf, type Measured, summarised } from "./summary";
import { formatEstimate } from "./tables";
import type { Quoted } from "./views";

export type Verdict = "holds" | "fails" | "open";

/** One measurement and the bounds that a claim puts on it. */
export interface Condition {
  label: string;
  measured: Measured;
  atLeast?: number;
  atMost?: number;
  /** The paper's value of this measurement. Its distance from the bound is the margin, of which we report our share. */
  published?: number;
  /** Unless this holds, the claim is open whatever the other conditions say. */
  premise?: true;
  /** What it compares. A premise that names some voids only the conditions that share one, so others can still fail. */
  subjects?: readonly string[];
  /** What the error is over, where the repeats are not seeds. */
  errorOver?: string;
}

export interface JudgedCondition extends Omit<Condition, "measured" | "subjects"> {
  /** Null if it was not run. */
  value: number | null;
  standardError: number | null;
  /** The 95% interval, or null if the error is not known. */
  interval: [number, number] | null;
  share?: number;
  verdict: Verdict;
}

export interface Claim {
  id: string;
  text: string;
  /** A paper's own claim, or a check of our code or of a weaker form. */
  kind: "paper" | "check";
  verdict: Verdict;
  /** The conditions in words. */
  measured: string;
  conditions: JudgedCondition[];
  /** The least share of a published margin that its conditions reach. */
  share?: number;
  /** It is open because a model that it compares has not clearly beaten the trivial baseline. */
  undertrained?: true;
}

function judged({ measured, subjects: _, ...condition }: Condition): JudgedCondition {
  const { atLeast = -Infinity, atMost = Infinity, published } = condition;
  const found = summarised(measured);
  if (!found || !Number.isFinite(found.value))
    return { ...condition, value: null, standardError: null, interval: null, verdict: "open" };
  const interval = intervalOf(found);
  const [low, high] = interval ?? [-Infinity, Infinity];
  const verdict = high < atLeast || low > atMost ? "fails" : low >= atLeast && high <= atMost ? "holds" : "open";
  const bound = condition.atLeast ?? atMost;
  const share = (found.value - bound) / ((published ?? Number.NaN) - bound);
  const short = (value: number): number => significant(value, 6);
  return {
    ...condition,
    value: short(found.value),
    standardError: found.standardError && short(found.standardError),
    ...(found.errorOver && { errorOver: condition.errorOver ?? found.errorOver }),
    interval: interval && [short(low), short(high)],
    ...(Number.isFinite(share) && { share: significant(share, 3) }),
    verdict,
  };
}

function boundsOf(condition: JudgedCondition): string {
  const [atLeast, atMost] = [condition.atLeast, condition.atMost].map((bound) => bound && significant(bound, 4));
  if (atLeast === undefined) return `at most ${atMost}`;
  return atMost === undefined ? `at least ${atLeast}` : `${atLeast} to ${atMost}`;
}

const oursOf = ({ value, standardError }: JudgedCondition): string =>
  value === null ? "not run" : formatEstimate({ value, standardError });

function judge(kind: Claim["kind"], id: string, text: string, given: readonly Condition[]): Claim {
  const conditions = given.map(judged);
  const measured = conditions
    .map((each) => `${each.label}: ${oursOf(each)} (${boundsOf(each)}: ${each.verdict})`)
    .join("; ");
  const shares = conditions.flatMap(({ share, premise }) => (premise ? [] : (share ?? [])));
  const claim = { id, text, kind, measured, conditions, ...(shares.length > 0 && { share: Math.min(...shares) }) };
  const unmet = conditions.filter(({ premise, verdict }) => premise && verdict !== "holds");
  const subjectsOf = (condition: JudgedCondition): Condition["subjects"] =>
    given[conditions.indexOf(condition)].subjects;
  const isVoid = (condition: JudgedCondition): boolean =>
    unmet.some((premise) => subjectsOf(premise)?.some((subject) => subjectsOf(condition)?.includes(subject)) ?? true);
  const verdicts = conditions.filter((each) => !each.premise && !isVoid(each)).map(({ verdict }) => verdict);
  if (verdicts.includes("fails")) return { ...claim, verdict: "fails" };
  if (unmet.length > 0)
    return {
      ...claim,
      verdict: "open",
      ...(unmet.some(({ interval }) => interval !== null) && { undertrained: true }),
    };
  return { ...claim, verdict: verdicts.includes("open") || verdicts.length === 0 ? "open" : "holds" };
}

/** It holds if every 95% interval is within its bounds, and fails if any is wholly outside. Otherwise it is open. */
export const claim = (id: string, text: string, conditions: readonly Condition[]): Claim =>
  judge("paper", id, text, conditions);

/** Judged as a claim is, but it tests our code or a weaker form, so the scoreboard does not count it. */
export const check = (id: string, text: string, conditions: readonly Condition[]): Claim =>
  judge("check", id, text, conditions);

export interface Comparison extends Pick<Condition, "atLeast" | "atMost"> {
  label: string;
  /** What both sides share, such as the data and the metric. */
  on?: Query;
  lowerIsBetter?: boolean;
  /** The published table, or the published lead. */
  published?: Quoted | number;
}

/** That one leads the other, paired by seed and by test case. A name stands for `{ model }`. The default bound is 0. */
export function beats(
  all: Measurements,
  winner: Query | string,
  rival: Query | string,
  comparison: Comparison,
): Condition {
  const { label, on, lowerIsBetter, atMost, atLeast = atMost === undefined ? 0 : undefined } = comparison;
  const queryOf = (side: Query | string): Query => ({ ...on, ...(typeof side === "string" ? { model: side } : side) });
  const [high, low] = (lowerIsBetter ? [rival, winner] : [winner, rival]).map(queryOf);
  const table = comparison.published;
  const lead = typeof table === "function" ? (table(high) ?? Number.NaN) - (table(low) ?? Number.NaN) : table;
  const published = lead === undefined || Number.isNaN(lead) ? undefined : significant(lead, 10);
  return { label, measured: all.where(high).minus(all.where(low)), atLeast, atMost, published };
}

/** The premise of a comparison: a win over a model that has learnt nothing is empty. A higher `lead` is better. */
export function beatsTrivial(model: string, lead: Measured): Condition {
  return { label: `${model}, lead over the trivial baseline`, measured: lead, atLeast: 0, premise: true };
}

/** A table's note that names the models whose lead over the trivial baseline is not clearly above `atLeast`. */
export function undertrainedNote(leads: readonly (readonly [string, Measured])[], atLeast: number = 0): string[] {
  const weak = leads.filter(([label, measured]) => judged({ label, measured, atLeast }).verdict !== "holds");
  const names = weak.map(([label]) => label).join("; ");
  return weak.length > 0
    ? [`Not clearly better than the trivial baseline, so a win over them is empty: ${names}.`]
    : [];
}

export type Outcome = Verdict | "holds, smaller" | "open, undertrained";

export function outcomeOf({ verdict, share = 1, undertrained }: Claim): Outcome {
  if (undertrained) return "open, undertrained";
  return verdict === "holds" && share < 0.5 ? "holds, smaller" : verdict;
}

const OUTCOMES: Record<Outcome, string> = {
  holds: "holds",
  "holds, smaller": "holds, with under half of the published margin",
  fails: "fails",
  open: "is open",
  "open, undertrained": "is open, as a model is undertrained",
};

/** A claim for people to read, with a row for each condition. */
export function claimTable(claim: Claim): Table {
  const { conditions } = claim;
  const title = `This ${claim.kind === "paper" ? "claim" : "check"} ${OUTCOMES[outcomeOf(claim)]}: ${claim.text}`;
  if (conditions.length === 0) return { title, header: ["measurements"], rows: [[claim.measured]] };
  const hasShares = conditions.some(({ share }) => share !== undefined);
  const errors = new Set(conditions.flatMap(({ errorOver }) => errorOver ?? []));
  const row = (each: JudgedCondition): string[] => [
    each.label,
    oursOf(each),
    each.interval && each.standardError ? each.interval.map((end) => significant(end, 3)).join(" to ") : "",
    boundsOf(each),
    ...(hasShares ? [each.share === undefined ? "" : `${Math.round(100 * each.share)}% of ${each.published}`] : []),
    each.verdict,
  ];
  return {
    title,
    header: ["measurement", "ours", "95% interval", "bounds", ...(hasShares ? ["share of the margin"] : []), "verdict"],
    rows: conditions.map(row),
    notes: errors.size > 0 ? [`Errors are over ${[...errors].join(", or ")}.`] : [],
  };
}

/** a − b, seed by seed. Pairing removes the luck of the split. */
export function differences(a: readonly number[], b: readonly number[]): number[] {
  return a.length === b.length ? a.map((value, i) => value - b[i]) : [];
}

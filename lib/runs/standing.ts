import type { Table } from "../plot/table";
import { type Claim, type Outcome, outcomeOf } from "./claims";
import type { Headline } from "./paper";
import type { Results } from "./results";
import { type Cell, formatCell } from "./tables";

/** How near one paper's results come to the published ones. */
export interface Standing {
  /** The headline's cell and its rival's. A run of only some experiments may lack them. */
  ours?: Cell;
  rival?: Cell;
  profile?: string;
  /** Our share of the published result's distance from the trivial answer, with its standard error. */
  reach?: { value: number; standardError: number };
  /** Our share of the paper's training. */
  training?: number;
  /** The paper's own. */
  claims: (Claim & { experiment: string })[];
  /** How many cells have both our value and a published one, and how many of those agree. */
  comparable: number;
  agreeing: number;
}

export const OUTCOMES: Outcome[] = ["holds", "holds, smaller", "fails", "open", "open, undertrained"];

export const countOf = (claims: readonly Claim[], ...outcomes: Outcome[]): number =>
  claims.filter((claim) => outcomes.includes(outcomeOf(claim))).length;

export const isMet = ({ reach }: Standing): boolean => reach !== undefined && reach.value >= 0.95;

/** Within 5%, or within two standard errors if those are under 25%: a wide error bar must not count as agreement. */
export function agrees({ value, standardError, published }: Cell): boolean {
  if (value === null || published === null) return false;
  const size = Math.abs(published);
  return Math.abs(value - published) <= Math.max(0.05 * size, Math.min(2 * (standardError ?? 0), 0.25 * size));
}

/** With no trivial answer to measure from, a headline still misses if it disagrees with the published number. */
export function isMissed(standing: Standing): boolean {
  const { reach, ours } = standing;
  if (reach) return !isMet(standing);
  return ours !== undefined && ours.value !== null && ours.published !== null && !agrees(ours);
}

export function standingOf(headline: Headline | undefined, { experiments }: Results): Standing {
  const comparable = experiments
    .flatMap(({ cells }) => cells)
    .filter((cell) => ![cell.value, cell.published].includes(null));
  const counts = {
    claims: experiments.flatMap(({ id, claims }) =>
      claims.filter(({ kind }) => kind === "paper").map((claim) => ({ ...claim, experiment: id })),
    ),
    comparable: comparable.length,
    agreeing: comparable.filter(agrees).length,
  };
  const source = experiments.find(({ tables }) => tables.some(({ id }) => id === headline?.table));
  if (!headline || !source) return counts;
  const cellOf = (place: Headline["rival"]): Cell | undefined => {
    const { table, row, column } = { ...headline, ...(typeof place === "string" ? { row: place } : place) };
    return place === undefined
      ? undefined
      : source.cells.find((cell) => cell.table === table && cell.row === row && cell.column === column);
  };
  const ours = cellOf(headline.row);
  const floor = typeof headline.floor === "number" ? headline.floor : cellOf(headline.floor)?.value;
  const span = (ours?.published ?? Number.NaN) - (floor ?? Number.NaN);
  const value = ((ours?.value ?? Number.NaN) - (floor ?? Number.NaN)) / span;
  return {
    ...counts,
    ours,
    rival: cellOf(headline.rival),
    profile: source.profile,
    reach: Number.isFinite(value) ? { value, standardError: Math.abs((ours?.standardError ?? 0) / span) } : undefined,
    training: headline.training?.(source.settings),
  };
}

/** The headline, and the verdict on each of the paper's own claims. */
export function verdictTables(headline: Headline | undefined, results: Results): Table[] {
  const found = standingOf(headline, results);
  const { ours, rival, profile, claims } = found;
  const verdicts = {
    header: ["the paper's claim", "verdict"],
    rows: claims.map((claim) => [claim.text, outcomeOf(claim)]),
  };
  if (!headline || !ours) return [verdicts];
  const notes = [
    `Unit: ${ours.unit}. Profile: ${profile}.`,
    headline.caveat && `${headline.caveat}.`,
    !isMet(found) && headline.cause && `Likeliest cause of the gap: ${headline.cause}`,
  ];
  const rows = [ours, rival ?? []]
    .flat()
    .map((cell) => [`${cell.row}, ${cell.column}`, formatCell({ ...cell, published: null }), cell.published ?? ""]);
  const title = headline.about;
  return [{ title, header: ["", "ours", "published"], rows, notes: [notes.filter(Boolean).join(" ")] }, verdicts];
}

import { InputError } from "../../errors";
import { type Numbers, sum } from "../arrays";

/** For each label of `a`, how many of its items have each label of `b`. */
function crossTable(a: Numbers, b: Numbers): number[][] {
  if (a.length !== b.length || a.length === 0)
    throw new InputError(
      `Two clusterings must label the same items, but they have ${a.length} and ${b.length} labels.`,
    );
  const rows = new Map<number, Map<number, number>>();
  for (let i = 0; i < a.length; i++) {
    const row = rows.get(a[i]) ?? new Map<number, number>();
    rows.set(a[i], row.set(b[i], (row.get(b[i]) ?? 0) + 1));
  }
  return [...rows.values()].map((row) => [...row.values()]);
}

/** The share of items that belong to the commonest true class of their cluster. */
export function purity(found: Numbers, truth: Numbers): number {
  return sum(crossTable(found, truth).map((row) => Math.max(...row))) / found.length;
}

/** The information that two clusterings share, over the mean of their entropies: 1 if they agree, and 0 if independent. */
export function normalisedMutualInformation(a: Numbers, b: Numbers): number {
  const [both, first, second] = [crossTable(a, b), crossTable(a, a), crossTable(b, b)].map(
    (table) => -sum(table.flat().map((count) => (count / a.length) * Math.log(count / a.length))),
  );
  return first + second === 0 ? 1 : 2 - (2 * both) / (first + second);
}

/** How far two clusterings agree on which pairs belong together: 1 if fully, and about 0 by chance (Hubert and Arabie, 1985). */
export function adjustedRandIndex(a: Numbers, b: Numbers): number {
  const pairs = (sizes: number[]): number => sum(sizes.map((size) => (size * (size - 1)) / 2));
  const [both, first, second] = [crossTable(a, b), crossTable(a, a), crossTable(b, b)].map((table) =>
    pairs(table.flat()),
  );
  const [chance, most] = [(first * second) / (pairs([a.length]) || 1), (first + second) / 2];
  return most === chance ? 1 : (both - chance) / (most - chance);
}

import pcorrtest from "@stdlib/stats-pcorrtest";
import ranks from "@stdlib/stats-ranks";
import ttest from "@stdlib/stats-ttest";
import wilcoxon from "@stdlib/stats-wilcoxon";
import { InputError } from "../errors";
import type { Numbers } from "./arrays";

function requirePairs(a: Numbers, b: Numbers, least: number): number[][] {
  if (a.length !== b.length || a.length < least)
    throw new InputError(
      `This test needs at least ${least} pairs, but its lists have ${a.length} and ${b.length} values.`,
    );
  return [Array.from(a), Array.from(b)];
}

/** Two-sided p-values for no difference within pairs, by Student's t and by Wilcoxon's signed ranks. */
export function pairedTests(a: Numbers, b: Numbers): { t: number; wilcoxon: number } {
  const [first, second] = requirePairs(a, b, 2);
  if (first.every((value, i) => value === second[i])) return { t: 1, wilcoxon: 1 };
  return { t: ttest(first, second).pValue, wilcoxon: wilcoxon(first, second).pValue };
}

/** Spearman's rank correlation, with a two-sided p-value by the t approximation. */
export function spearman(a: Numbers, b: Numbers): { correlation: number; pValue: number } {
  const [first, second] = requirePairs(a, b, 4).map((values) => ranks(values));
  const { pcorr, pValue } = pcorrtest(first, second);
  return { correlation: pcorr, pValue: Math.abs(pcorr) >= 1 ? 0 : pValue };
}

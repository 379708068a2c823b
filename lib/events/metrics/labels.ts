import { InputError } from "../../errors";

/** Of the label "real". A share of nothing counts as 0. */
export interface LabelScores {
  precision: number;
  recall: number;
  f1: number;
  accuracy: number;
}

/** How well yes-or-no labels match the true ones. */
export function labelScores(found: readonly boolean[], truth: readonly boolean[]): LabelScores {
  if (found.length !== truth.length)
    throw new InputError(`There are ${found.length} labels for ${truth.length} true ones; give one for each.`);
  const [called, real] = [found, truth].map((labels) => labels.filter(Boolean).length);
  const both = found.filter((label, i) => label && truth[i]).length;
  return {
    precision: both / called || 0,
    recall: both / real || 0,
    f1: (2 * both) / (called + real) || 0,
    accuracy: (truth.length - called - real + 2 * both) / truth.length || 0,
  };
}

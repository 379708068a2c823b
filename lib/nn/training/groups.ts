import { InputError, requireNonNegative } from "../../errors";
import { trainableOf } from "../gradients";
import type { Module } from "../module";
import type { ParameterNames, TrainOptions } from "./options";

/** What each trainable parameter's learning rate is multiplied by, or nothing if all are alike. */
export function rateFactors(model: Module, { freeze, groups = [] }: TrainOptions): number[] | undefined {
  const names = trainableOf(model).map(([name]) => name);
  const matching = (wanted: ParameterNames): string[] =>
    [wanted].flat().flatMap((pattern) => {
      const found = names.filter((name) =>
        typeof pattern === "string" ? `${name}.`.startsWith(`${pattern}.`) : name.search(pattern) >= 0,
      );
      if (found.length > 0) return found;
      throw new InputError(
        `No parameter's name matches ${pattern}; the names are such as ${names.slice(0, 3).join(", ")}, and namedParameters lists them all.`,
      );
    });
  const all = [...(freeze ? [{ names: freeze, rateFactor: 0 }] : []), ...groups].map((group) => ({
    members: matching(group.names),
    factor: requireNonNegative("rateFactor", group.rateFactor),
  }));
  if (all.length === 0) return undefined;
  return names.map((name) => all.find(({ members }) => members.includes(name))?.factor ?? 1);
}

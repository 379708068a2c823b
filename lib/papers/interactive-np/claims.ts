import { significant } from "../../math/arrays";
import { beats, beatsTrivial, type Condition } from "../../runs/claims";
import type { Measurements, Query } from "../../runs/measurements";
import type { Entry, Quoted } from "../../runs/views";
import { TRIVIAL } from "./studies";

/** The error at the end of a search, or of an offline fit. */
export const finalError = (all: Measurements, query: Query): Measurements => all.where({ ...query, last: true });

/** A short run has wider bounds in the checks. */
export const isFullSize = (all: Measurements): boolean => all.levels<boolean>("fullSize")[0];

/** That one error is below another. On the stand-in, whose scale is not the paper's, it is a share of the rival's. */
export function lead(all: Measurements, [winner, ours]: Entry, [rival, theirs]: Entry, published: Quoted): Condition {
  const label = `${rival} − ${winner}${ours.scenarios ? `, with ${ours.scenarios} scenarios` : ""}`;
  const found = { ...beats(all, ours, theirs, { label, lowerIsBetter: true, published }), subjects: [winner, rival] };
  if (!all.levels("simulator").includes("commuting")) return found;
  const scale = all.where(theirs).summary()?.value ?? Number.NaN;
  return {
    ...found,
    label: `${label}, as a share of ${rival}'s error`,
    measured: (found.measured as Measurements).map((value) => value / scale),
    published: found.published && significant(found.published / (published(theirs) ?? Number.NaN), 3),
  };
}

/** The premises that each of these ends with a smaller error than the pool's mean output. */
export function haveLearnt(all: Measurements, methods: readonly Entry[]): Condition[] {
  const trivial = finalError(all, { model: TRIVIAL });
  return methods.map(([name, query]) => ({
    ...beatsTrivial(name, trivial.minus(finalError(all, query))),
    subjects: [name],
  }));
}

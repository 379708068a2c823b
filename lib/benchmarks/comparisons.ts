import { argMax, distinct } from "../math/arrays";
import { beats, beatsTrivial, type Comparison, type Condition } from "../runs/claims";
import type { Measurements } from "../runs/measurements";
import { summarised } from "../runs/summary";

/** One test, on which rows differ only in their `model` and seed. */
export interface Contest extends Pick<Comparison, "on" | "lowerIsBetter" | "published"> {
  /** Names the test in each condition's label. */
  name?: string;
  labelOf?(model: string): string;
  /** The trivial baseline's `model`. The default is "trivial". */
  trivial?: string;
  /** Models that need not beat the trivial baseline, because the paper's do not. */
  excused?: readonly string[];
}

/** That the first model leads the second. The default bound is a lead of at least 0. */
export type Match = readonly [
  winner: string,
  rival: string,
  own?: Pick<Comparison, "atLeast" | "atMost" | "published">,
];

/** Each match's paired lead, and the premises that every model in them beats the trivial baseline. */
export function leads(all: Measurements, contest: Contest, matches: readonly Match[]): Condition[] {
  const { name, labelOf = String, trivial = "trivial", excused = [], published, ...shared } = contest;
  const named = (label: string): string => (name ? `${name}: ${label}` : label);
  const subjectOf = (model: string): string => JSON.stringify([shared.on, model]);
  const compared = matches.map(([winner, rival, own]) => {
    const label = named(`lead of ${labelOf(winner)} over ${labelOf(rival)}`);
    const lead = beats(all, { model: winner }, { model: rival }, { ...shared, label, published, ...own });
    return { ...lead, subjects: [winner, rival].map(subjectOf) };
  });
  const models = distinct(matches.flatMap((match) => [match[0], match[1]]));
  const tested = models.filter((model) => !excused.includes(model));
  const premises = tested.map((model) => {
    const { measured } = beats(all, { model }, { model: trivial }, { ...shared, label: model });
    return { ...beatsTrivial(named(labelOf(model)), measured), subjects: [subjectOf(model)] };
  });
  return [...compared, ...premises];
}

/** That each winner leads each rival. Our narrowest lead is set against the paper's narrowest, whichever pairs they are. */
export function leadsOverAll(
  all: Measurements,
  contest: Contest,
  winners: readonly string[],
  rivals: readonly string[],
): Condition[] {
  const matches = winners.flatMap((winner) => rivals.map((rival): Match => [winner, rival]));
  const conditions = leads(all, contest, matches);
  const compared = conditions.slice(0, matches.length);
  const margins = compared.flatMap(({ published }) => published ?? []);
  const narrowest = argMax(compared.map(({ measured }) => -(summarised(measured)?.value ?? Infinity)));
  const margin = margins.length > 0 ? Math.min(...margins) : undefined;
  return conditions.map((condition, i) => ({ ...condition, published: i === narrowest ? margin : undefined }));
}

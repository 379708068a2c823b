import { distinct, leastBy } from "../math/arrays";
import { beats, beatsTrivial, type Comparison, type Condition, undertrainedNote } from "../runs/claims";
import type { JobKind } from "../runs/job";
import type { Measurements } from "../runs/measurements";
import { type Measured, summarised } from "../runs/summary";
import { type Cell, cellsOf } from "../runs/tables";

/** One test, on which rows differ only in their `model` and seed. */
export interface Contest extends Pick<Comparison, "on" | "lowerIsBetter" | "published"> {
  /** Names the test in each condition's label. */
  name?: string;
  labelOf?(model: string): string;
  /** The trivial baseline's `model`, or its known score. The default is "trivial". */
  trivial?: string | number;
  /** Models that need not beat the trivial baseline, because the paper's do not. */
  excused?: readonly string[];
  /** How far a trained model must lead the trivial baseline. The default is 0. */
  leastLead?: number;
  /** For a test out of distribution, which a trained model may fail: the contest whose premises stand for this one's. */
  trainedIn?: Contest;
}

/** That the first model leads the second. The default bound is a lead of at least 0. */
export type Match = readonly [
  winner: string,
  rival: string,
  own?: Pick<Comparison, "atLeast" | "atMost" | "published">,
];

/** The bound of a claim that a model only keeps up. It has no published margin to take a share of. */
export const trailsByAtMost = (deficit: number): Match[2] => ({ atLeast: -deficit, published: undefined });

const named = ({ name }: Contest, label: string): string => (name ? `${name}: ${label}` : label);
const nameOf = (contest: Contest, model: string): string => named(contest, contest.labelOf?.(model) ?? model);
const subjectOf = ({ on }: Contest, model: string): string => JSON.stringify([on, model]);

function leadOf(all: Measurements, contest: Contest, [winner, rival, own]: Match): Condition {
  const { labelOf = String, on, lowerIsBetter, published } = contest;
  const label = named(contest, `lead of ${labelOf(winner)} over ${labelOf(rival)}`);
  const lead = beats(all, winner, rival, { label, on, lowerIsBetter, published, ...own });
  return { ...lead, subjects: [winner, rival].map((model) => subjectOf(contest.trainedIn ?? contest, model)) };
}

function leadOverTrivial(all: Measurements, contest: Contest, model: string): Measured {
  const { trivial = "trivial", on = {}, lowerIsBetter } = contest;
  if (typeof trivial === "string") return leadOf(all, contest, [model, trivial]).measured;
  return all.where(on, { model }).map((score) => (lowerIsBetter ? trivial - score : score - trivial));
}

/** The premises that these models beat the trivial baseline. */
export function trainedPremises(all: Measurements, contest: Contest, models: readonly string[]): Condition[] {
  const tested = distinct(models).filter((model) => !contest.excused?.includes(model));
  return tested.map((model) => ({
    ...beatsTrivial(nameOf(contest, model), leadOverTrivial(all, contest, model)),
    atLeast: contest.leastLead ?? 0,
    subjects: [subjectOf(contest, model)],
  }));
}

/** Each match's paired lead, and the premises that every model in them beats the trivial baseline. */
export function leads(all: Measurements, contest: Contest, matches: readonly Match[]): Condition[] {
  const models = contest.trainedIn ? [] : matches.flatMap((match) => [match[0], match[1]]);
  return [...matches.map((match) => leadOf(all, contest, match)), ...trainedPremises(all, contest, models)];
}

/** The least of some leads. One that was not run is never it. */
export const narrowest = (conditions: readonly Condition[]): Condition =>
  leastBy(conditions, ({ measured }) => summarised(measured)?.value ?? Infinity);

/** The models that one kind of job measured. */
export const modelsOf = (all: Measurements, { name }: Pick<JobKind, "name">): string[] =>
  all.where({ job: name }).levels("model");

/** The model with the best mean over its seeds. */
export function bestOf(scores: Measurements, models: readonly string[], lowerIsBetter: boolean = false): string {
  const sign = lowerIsBetter ? 1 : -1;
  return leastBy(models, (model) => {
    const loss = sign * (scores.where({ model }).summary()?.value ?? Number.NaN);
    return Number.isNaN(loss) ? Infinity : loss;
  });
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
  const least = narrowest(compared);
  const margin = margins.length > 0 ? Math.min(...margins) : undefined;
  return conditions.map((condition) => ({ ...condition, published: condition === least ? margin : undefined }));
}

/** A table's note that names those of the models which were run and do not clearly beat the trivial baseline. */
export function untrainedNote(all: Measurements, contests: readonly Contest[], models: readonly string[]): string[] {
  const found = contests.flatMap((contest) => {
    const run = models.filter((model) => all.where(contest.on ?? {}, { model }).rows.length > 0);
    return run.map((model) => [nameOf(contest, model), leadOverTrivial(all, contest, model)] as const);
  });
  return undertrainedNote(found, contests[0]?.leastLead);
}

/** A match's lead beside the published one, for a table whose levels cannot be compared with the paper's. */
export function leadCell(
  all: Measurements,
  contest: Contest,
  match: Match,
  place: Pick<Cell, "row" | "column" | "unit">,
): Cell[] {
  const { measured, published } = leadOf(all, contest, match);
  const { row, column, unit } = place;
  return cellsOf({ rows: [row], columns: [column], unit, measured: () => measured, published: () => published });
}

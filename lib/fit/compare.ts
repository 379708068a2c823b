import { InputError, lookUp, messageOf, requireCount, SetupError } from "../errors";
import { interruptible } from "../io/notebook";
import { ratioEstimate } from "../math/statistics";
import type { Model } from "../nn/model-file";
import type { Candidate, Family, HeldOutScores } from "./family";
import { type Errand, trialPool } from "./pool";
import { type Choice, chooseByBoth, chooseByHeldOut, chooseByPenalty, chooseForecaster, type Entry } from "./ranking";
import type { ModelScore } from "./summary";
import type { TrialResult } from "./trial";

export interface CompareOptions {
  /** A name, several, or `all`. The default is a short list that suits the data's size. */
  model?: string | readonly string[];
  /** One share of the data to keep for scoring, or 0 to fit all of it. By default, the models are cross-validated. */
  holdout?: number;
  /** The default is 0. */
  seed?: number;
  /** How many models train at once. The default is one for each core. */
  jobs?: number;
  /** False for no progress bar. */
  progress?: boolean;
}

export function checkOptions(
  family: { candidates: { name: string }[] },
  { model, holdout = 0, seed = 0, jobs = 1 }: CompareOptions,
): void {
  if (!(holdout >= 0 && holdout < 1))
    throw new InputError(`The share held out must be at least 0 and below 1, but it is ${holdout}.`);
  requireCount("The seed", seed, 0);
  requireCount("jobs", jobs);
  const known = Object.fromEntries([...family.candidates.map(({ name }) => [name, true]), ["all", true]]);
  for (const name of namesIn(model)) lookUp("model", name, known);
}

/** A list, which may be written with commas. */
export function namesIn(given: string | readonly string[] = []): string[] {
  return typeof given === "string" ? given.split(",").map((name) => name.trim()) : [...given];
}

function chooseCandidates<Data, Facts, M>(
  all: Candidate<Data, Facts, M>[],
  facts: Facts,
  names: string[],
  notes: string[],
): Candidate<Data, Facts, M>[] {
  const wanted = all.filter(({ name, byDefault }) =>
    names.length === 0 ? byDefault(facts) : names.includes(name) || names.includes("all"),
  );
  return wanted.filter(({ name, objection, beyondWeights }) => {
    const beyond = beyondWeights?.(facts);
    const reason = beyond || objection?.(facts);
    if (reason && names.includes(name) && (!beyond || wanted.every((each) => each.beyondWeights)))
      throw new InputError(`The model ${name} ${reason}.`);
    if (beyond || (reason && names.length > 0)) notes.push(`${name} was left out: it ${reason}.`);
    return !reason;
  });
}

export interface Fold<Data, HeldOut> {
  training: Data;
  heldOut: HeldOut;
}

/** A second contest, whose winner is kept beside the first's. */
export interface Forecasts<Data, HeldOut> {
  folds: Fold<Data, HeldOut>[];
  /** Whether a candidate takes part. */
  admits(name: string): boolean;
}

export interface Problem<Data, HeldOut, Facts> {
  facts: Facts;
  all: Data;
  /** With none, the models are only fitted to all the data. The last should have the most to train on. */
  folds: Fold<Data, HeldOut>[];
  forecasts?: Forecasts<Data, HeldOut>;
  /** Of a held-out score. */
  unit: string;
  /** What the user should know. The comparison adds to it. */
  notes: string[];
}

export interface Comparison<M, HeldOut = unknown, Data = unknown> {
  /** From the best score to the worst. */
  models: ModelScore[];
  best: string;
  reason: string;
  /** For each fold: the best model as it was scored there, what that fit left, and the data that it had not seen. */
  checked: (Fold<Data, HeldOut> & { model: M; leaves: unknown })[];
  /** The best model, fitted to all the data. */
  model: M;
  parameters: Record<string, unknown>;
  intervals: Record<string, unknown>;
  /** What that last fit left. */
  leaves: unknown;
  /** The same for forecasts, if the problem has them. */
  forecasts?: Comparison<M, HeldOut, Data>;
}

/** A candidate's fits: one for each fold, and perhaps one to all the data. */
interface Outcome {
  byFold: TrialResult[];
  ahead: TrialResult[];
  whole?: TrialResult;
  failure?: Error;
}

function entryOf(
  name: string,
  { byFold, whole }: Outcome,
  scored: TrialResult[],
): Entry & Pick<TrialResult, "parameters"> {
  const joined = (part: keyof HeldOutScores): number[] => scored.flatMap(({ scores }) => scores?.[part] ?? []);
  const { logLikelihood, freedom, parameters } = whole ?? byFold[0];
  const scores = scored.length > 0 ? { totals: joined("totals"), counts: joined("counts") } : undefined;
  return { name, logLikelihood, freedom, parameters, scores };
}

/** Fits and scores the candidates, chooses one, and fits it to all the data. */
export function compare<Data, HeldOut, Facts, M extends Model>(
  family: Family<Data, HeldOut, Facts, M>,
  { facts, all, folds, forecasts, unit, notes }: Problem<Data, HeldOut, Facts>,
  options: CompareOptions,
): Promise<Comparison<M, HeldOut, Data>> {
  const candidates = chooseCandidates(family.candidates, facts, namesIn(options.model), notes);
  const shared = { kind: family.kind, seed: options.seed ?? 0, facts };
  const size = family.size(all);
  // With one fold that the user asked for, only the winner needs all the data.
  const fitsAll = folds.length === 0 || options.holdout === undefined;
  const forecasters = candidates.filter(({ name }) => forecasts?.admits(name));
  const origins = forecasts?.folds ?? [];
  const trials =
    candidates.length * (folds.length + Number(fitsAll)) + forecasters.length * origins.length + Number(!fitsAll);
  return interruptible(async (signal) => {
    const pool = trialPool(family, { size, trials, signal }, options);
    const outcomes = new Map(candidates.map(({ name }): [string, Outcome] => [name, { byFold: [], ahead: [] }]));
    // The most flexible take longest, so they start first. The last fold leads on to the fit to all the data.
    const errands = [...outcomes].reverse().flatMap(([name, outcome]) =>
      Array.from(
        { length: Math.max(1, folds.length) },
        (_, back): Errand =>
          async (run) => {
            const k = folds.length - 1 - back;
            if (outcome.failure) return;
            try {
              if (k >= 0)
                outcome.byFold[k] = await run({
                  ...shared,
                  name,
                  data: folds[k].training,
                  heldOut: folds[k].heldOut,
                  skipsLikelihood: fitsAll,
                });
              if (fitsAll && back === 0)
                outcome.whole = await run({ ...shared, name, data: all, earlier: outcome.byFold[k]?.leaves });
            } catch (error) {
              outcome.failure = error as Error;
            }
          },
      ),
    );
    const ahead = forecasters.flatMap(({ name }) =>
      origins.map(
        ({ training: data, heldOut }, k): Errand =>
          async (run) => {
            const outcome = outcomes.get(name) as Outcome;
            try {
              outcome.ahead[k] = await run({ ...shared, name, data, heldOut, skipsLikelihood: true });
            } catch (error) {
              outcome.failure = error as Error;
            }
          },
      ),
    );
    await pool.run([...errands, ...ahead]);

    const fitted = candidates.filter(({ name }) => {
      const { failure } = outcomes.get(name) as Outcome;
      if (!failure) return true;
      if (failure instanceof SetupError || [...outcomes.values()].every((each) => each.failure)) throw failure;
      notes.push(`${name} could not be fitted, and is left out. ${messageOf(failure)}`);
      return false;
    });
    const contest = async (
      entrants: typeof candidates,
      side: "byFold" | "ahead",
      choose: (entries: Entry[], size: number) => Choice,
    ): Promise<Comparison<M, HeldOut, Data>> => {
      const entries = entrants.map(({ name, parametric, extrapolates }) => {
        const outcome = outcomes.get(name) as Outcome;
        // With one fold, the likelihoods are all of its training part, though the first winner has been fitted again.
        return {
          ...entryOf(name, fitsAll ? outcome : { ...outcome, whole: undefined }, outcome[side]),
          parametric,
          extrapolates,
        };
      });
      const { best, reason } = choose(entries, size);
      const winner = outcomes.get(best) as Outcome;
      const refit: Errand = async (run) => {
        winner.whole = await run({
          ...shared,
          name: best,
          data: all,
          earlier: winner.byFold[0].leaves,
          skipsLikelihood: true,
        });
      };
      if (!winner.whole) await pool.run([refit]);
      const models = entries.map(({ name, scores, logLikelihood, parameters }) => {
        const { value = null, standardError = null } = scores ? ratioEstimate(scores.totals, scores.counts) : {};
        return { name, heldOut: value, standardError, unit, logLikelihood, parameters };
      });
      const { file, parameters, intervals = {}, leaves } = winner.whole as TrialResult;
      const checked = (side === "ahead" ? origins : folds).map((fold, k) => ({
        ...fold,
        model: family.load(winner[side][k].file),
        leaves: winner[side][k].leaves,
      }));
      models.sort((a, b) => (b.heldOut ?? 0) - (a.heldOut ?? 0));
      return { models, best, reason, checked, model: family.load(file), parameters, intervals, leaves };
    };
    const found = await contest(
      fitted,
      "byFold",
      folds.length === 0 ? chooseByPenalty : fitsAll ? chooseByBoth : chooseByHeldOut,
    );
    const entrants = fitted.filter((each) => forecasters.includes(each));
    if (entrants.length > 0) found.forecasts = await contest(entrants, "ahead", chooseForecaster);
    pool.finish();
    return found;
  });
}

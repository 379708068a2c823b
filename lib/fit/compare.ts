import { availableParallelism } from "node:os";
import { InputError, lookUp, messageOf, requireCount, SetupError } from "../errors";
import { packagePath } from "../io/folders";
import { breathe, interruptible } from "../io/notebook";
import { type Progress, progress } from "../io/progress";
import { sum } from "../math/arrays";
import { ratioEstimate } from "../math/statistics";
import type { Model } from "../nn/model-file";
import { Worker, withWorkers } from "../runs/workers";
import type { Candidate, Family } from "./family";
import { chooseByHeldOut, chooseByPenalty, type Entry } from "./ranking";
import type { ModelScore } from "./summary";
import { runTrial, type Trial, type TrialResult } from "./trial";

export interface CompareOptions {
  /** A name, several, or `all`. The default is a short list that suits the data's size. */
  model?: string | readonly string[];
  /** The share of the data that is kept for scoring. The default is 0.2, and 0 fits all of it. */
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
): string[] {
  const wanted = all.filter(({ name, byDefault }) =>
    names.length === 0 ? byDefault(facts) : names.includes(name) || names.includes("all"),
  );
  return wanted.flatMap(({ name, objection, beyondWeights }) => {
    const beyond = beyondWeights?.(facts);
    const reason = beyond || objection?.(facts);
    if (reason && names.includes(name) && (!beyond || wanted.every((each) => each.beyondWeights)))
      throw new InputError(`The model ${name} ${reason}.`);
    if (beyond || (reason && names.length > 0)) notes.push(`${name} was left out: it ${reason}.`);
    return reason ? [] : [name];
  });
}

export interface Problem<Data, HeldOut, Facts> {
  facts: Facts;
  all: Data;
  /** Without it, the models are fitted to all the data. */
  split?: { training: Data; heldOut: HeldOut };
  /** Of a held-out score. */
  unit: string;
  /** What the user should know. The comparison adds to it. */
  notes: string[];
}

export interface Comparison<M> {
  /** From the best score to the worst. */
  models: ModelScore[];
  best: string;
  reason: string;
  /** The best model as it was scored, which has not seen the held-out data. */
  scored: M;
  /** The best model, fitted to all the data. */
  model: M;
  parameters: Record<string, unknown>;
  /** What that last fit left. */
  leaves: unknown;
}

const SILENT: Progress = { update() {}, finish() {} };

function scoreOf({ name, scores, logLikelihood, parameters }: Entry, unit: string): ModelScore {
  const { value = null, standardError = null } = scores ? ratioEstimate(scores.totals, scores.counts) : {};
  return { name, heldOut: value, standardError, unit, logLikelihood, parameters };
}

/** Fits and scores the candidates, chooses one, and fits it again to all the data. */
export function compare<Data, HeldOut, Facts, M extends Model>(
  family: Family<Data, HeldOut, Facts, M>,
  { facts, all, split, unit, notes }: Problem<Data, HeldOut, Facts>,
  options: CompareOptions,
): Promise<Comparison<M>> {
  const { seed = 0, jobs = availableParallelism() } = options;
  const names = chooseCandidates(family.candidates, facts, namesIn(options.model), notes);
  const shared = { kind: family.kind, seed, facts };
  return interruptible(async (signal) => {
    const steps = names.length + (split ? 1 : 0);
    const bar = options.progress === false ? SILENT : progress("Fitting models", steps);
    const shares = new Map<string, number>();
    const advance =
      (step: string) =>
      (share: number): void => {
        shares.set(step, share);
        bar.update(
          Number(sum([...shares.values()]).toFixed(1)),
          [...shares]
            .filter(([, done]) => done < 1)
            .map(([name]) => name)
            .join(" and "),
        );
      };
    const checkInterrupt = async (): Promise<void> => {
      await breathe();
      if (signal.aborted) throw new InputError("The fit was interrupted, and nothing was saved.");
    };
    const outcomes = new Map<string, TrialResult | Error>();
    // The most flexible take longest, so they start first.
    const waiting = names.toReversed();
    const lane = async (
      run: (trial: Trial<Data, HeldOut, Facts>, onShare: (share: number) => void) => Promise<TrialResult>,
    ): Promise<void> => {
      for (let name = waiting.shift(); name && !signal.aborted; name = waiting.shift()) {
        advance(name)(0);
        outcomes.set(
          name,
          await run({ ...shared, name, data: split?.training ?? all, heldOut: split?.heldOut }, advance(name)).catch(
            (error) => error,
          ),
        );
        advance(name)(1);
      }
    };
    // Starting a worker takes longer than a few small fits, and each would hold a copy of large data.
    const size = family.size(all);
    const lanes = size < 200 || size > 3e6 ? 1 : Math.min(jobs, names.length);
    if (lanes === 1) await lane((trial, onShare) => runTrial(family, trial, onShare, signal));
    else {
      const make = (): Worker<Trial, TrialResult, number> => new Worker(packagePath("dist", "fit-worker.js"));
      await withWorkers(make, lanes, signal, (worker) => lane((trial, onShare) => worker.run(trial, onShare)));
    }
    await checkInterrupt();

    const entries = names.flatMap((name): Entry[] => {
      const outcome = outcomes.get(name) as TrialResult | Error;
      if ("file" in outcome) return [{ name, ...outcome }];
      if (outcome instanceof SetupError || [...outcomes.values()].every((each) => !("file" in each))) throw outcome;
      notes.push(`${name} could not be fitted, and is left out. ${messageOf(outcome)}`);
      return [];
    });
    const { best, reason } = split ? chooseByHeldOut(entries) : chooseByPenalty(entries, size);
    const final = split
      ? await runTrial(
          family,
          { ...shared, name: best.name, data: all, earlier: best.leaves },
          advance(`${best.name} on all the data`),
          signal,
        )
      : best;
    await checkInterrupt();
    bar.finish(steps);
    const models = entries.map((entry) => scoreOf(entry, unit)).sort((a, b) => (b.heldOut ?? 0) - (a.heldOut ?? 0));
    return {
      models,
      best: best.name,
      reason,
      scored: family.load(best.file),
      model: family.load(final.file),
      parameters: final.parameters,
      leaves: final.leaves,
    };
  });
}

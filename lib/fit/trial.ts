import { InputError, lookUp } from "../errors";
import { random } from "../math/random";
import { describeModel, type Model, type ModelFile } from "../nn/model-file";
import type { Family, Fitted, HeldOutScores } from "./family";

/** One candidate to fit and score. It is plain data, so that a worker can take it. */
export interface Trial<Data = unknown, HeldOut = unknown, Facts = unknown> {
  kind: string;
  name: string;
  seed: number;
  facts: Facts;
  data: Data;
  heldOut?: HeldOut;
  earlier?: unknown;
  skipsLikelihood?: boolean;
}

export interface TrialResult extends Omit<Fitted<Model>, "model"> {
  file: ModelFile;
  /** On `data`, unless `skipsLikelihood`. */
  logLikelihood: number | null;
  scores?: HeldOutScores;
}

/** `onShare` hears how far training has come, from 0 to 1. */
export async function runTrial<Data, HeldOut, Facts, M extends Model>(
  family: Family<Data, HeldOut, Facts, M>,
  { name, seed, facts, data, heldOut, earlier, skipsLikelihood }: Trial<Data, HeldOut, Facts>,
  onShare: (share: number) => void,
  signal?: AbortSignal,
): Promise<TrialResult> {
  const candidate = lookUp("model", name, Object.fromEntries(family.candidates.map((each) => [each.name, each])));
  const onStep = (done: number, steps: number): void => void (done % 20 === 0 && onShare(done / steps));
  const fitted = await candidate.fit(data, {
    rng: random(seed).split(name),
    facts,
    earlier,
    final: heldOut === undefined,
    training: { seed, progress: false, onStep, signal },
  });
  const { model, ...rest } = fitted;
  const logLikelihood = skipsLikelihood ? null : family.logLikelihood(fitted, data, facts);
  const scores = heldOut && family.heldOut(model, heldOut, facts);
  if (![logLikelihood ?? 0, ...(scores?.totals ?? [])].every(Number.isFinite))
    throw new InputError("It gives some of the data no chance at all.");
  return { ...rest, leaves: rest.leaves ?? null, file: describeModel(model), logLikelihood, scores };
}

import { InputError } from "../../errors";
import { sha256 } from "../../io/files";
import type { Model } from "../model-file";
import { type Module, packWeights, parametersOf } from "../module";
import type { Checkpoint, RunIdentity } from "./checkpoint";
import { rateFactors } from "./groups";
import type { TrainOptions } from "./options";

// A checkpoint resumes only the run that wrote it.

/** What a run of `steps` is: one hash of it all, and its parts by the names that a message would use. */
export function identify(
  model: Module & Partial<Model>,
  firstBatch: unknown,
  options: TrainOptions,
  steps: number,
): RunIdentity {
  const { learningRate = 1e-3, weightDecay = 0, clip = Infinity, seed = 0, patience = Infinity } = options;
  const { validateEvery = Math.ceil(steps / 50), average, optimiser = "adam" } = options;
  const rates = [0, steps >> 1].map((step) =>
    typeof learningRate === "number" ? learningRate : learningRate(step, steps),
  );
  const design = [model.kind, model.settings, parametersOf(model).map(({ shape }) => shape)];
  const plan: unknown[] = [steps, ...rates, weightDecay, clip, seed, patience, validateEvery];
  if (average !== undefined) plan.push(average);
  if (optimiser !== "adam") plan.push(optimiser);
  const factors = rateFactors(model, options);
  if (factors) plan.push(factors);
  const settings = Object.entries(model.settings ?? {}).map(([name, value]) => [
    `the model's ${name}`,
    JSON.stringify(value),
  ]);
  const parts = {
    "the kind of model": model.kind,
    ...Object.fromEntries(settings),
    seed,
    steps,
    learningRate: typeof learningRate === "number" ? learningRate : `${rates[0]} and midway ${rates[1]}`,
    ...{ optimiser, weightDecay, clip, average, patience, validateEvery },
    ...(factors && { "freeze or groups": sha256(String(factors)) }),
    "the model's shape": sha256(JSON.stringify(design[2])),
    "the data": sha256(JSON.stringify(firstBatch)),
  };
  const brief = (value: unknown): string =>
    String(value).length > 60 ? sha256(String(value)) : String(value ?? "none");
  return {
    run: sha256(JSON.stringify([design, plan, firstBatch])),
    parts: Object.fromEntries(Object.entries(parts).map(([name, value]) => [name, brief(value)])),
  };
}

export function otherRun(path: string, difference: string): InputError {
  return new InputError(`${path} is from another run: ${difference}. Delete it, or choose another path.`);
}

/** Refuses a checkpoint of another model, data or options. One of fewer steps may go on. */
export function checkPlan(
  path: string,
  saved: Checkpoint & RunIdentity,
  steps: number,
  identityAt: (steps: number) => RunIdentity,
): void {
  const before = Math.min(steps, Number(saved.parts?.steps ?? saved.position.step));
  const [now, then] = [identityAt(steps), identityAt(Math.max(1, before))];
  if (saved.run === now.run || saved.run === then.run) return;
  const [name, value] = Object.entries(then.parts ?? {}).find(([part, own]) => saved.parts?.[part] !== own) ?? [];
  const was = name && saved.parts?.[name];
  if (!was) throw otherRun(path, "it had another model, data or options");
  throw otherRun(path, was.length > 60 ? `${name} differs` : `${name} was ${was}, and is now ${value}`);
}

/** A start that depends on the data may be rounded otherwise on another processor. */
export function areAlike(a: ArrayLike<number>, b: ArrayLike<number>, tolerance = 1e-4): boolean {
  for (let i = 0; i < a.length; i++) if (Math.abs(a[i] - b[i]) > tolerance * (0.1 + Math.abs(b[i]))) return false;
  return a.length === b.length;
}

/** For each model's first parameter, the weights that it was given with when this process last trained it at a path. */
const earlierStarts = new WeakMap<object, Map<string, Float32Array>>();

/** Refuses a model that has neither the run's starting weights nor any that the run gave it. */
export function checkStart(path: string, model: Module, given: Float32Array, state: Checkpoint): void {
  const { origin, weights, averaged, best } = state;
  if (!origin) return;
  const all = parametersOf(model);
  const starts = earlierStarts.get(all[0]) ?? new Map<string, Float32Array>();
  const pairs = [
    [given, origin.given],
    [starts.get(path), origin.given],
    [given, averaged ?? weights.trainable],
    [packWeights(all).values, best],
  ];
  if (!pairs.some(([own, saved]) => own && saved && areAlike(own, saved)))
    throw otherRun(path, "its starting weights differ, as they do when a model is built with another seed");
  earlierStarts.set(all[0], starts.set(path, origin.given));
}

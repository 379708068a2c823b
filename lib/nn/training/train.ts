import { inspect } from "node:util";
import { hostKey, type Key, type OnHost, tf, toTensor, toTensors } from "../../engine";
import { cardInUse } from "../../engine/native/library";
import { meanwhile } from "../../engine/native/overlap";
import {
  DivergedError,
  InputError,
  lookUp,
  requireCount,
  requireNonNegative,
  requirePositive,
  requireProbability,
} from "../../errors";
import { breathe, interruptible } from "../../io/notebook";
import { progress } from "../../io/progress";
import { random } from "../../math/random";
import { byName, gradientsOf } from "../gradients";
import type { Model } from "../model-file";
import { type Module, packWeights, parametersOf, unpackWeights } from "../module";
import type { Parameter } from "../parameter";
import {
  type Checkpoint,
  type LossPoint,
  type Position,
  type RunIdentity,
  readCheckpoint,
  type Weights,
  writeCheckpoint,
} from "./checkpoint";
import { rateFactors } from "./groups";
import { areAlike, checkPlan, checkStart, identify, otherRun } from "./identity";
import type { Objective, OptimiserState, StepReport, TrainOptions, TrainResult } from "./options";
import { adamStep, moveTowards, RULES, ratesAt } from "./step";

function diverged(step: number, loss: number, learningRate: number, gradients: StepReport["gradients"]): DivergedError {
  const culprits = Number.isFinite(loss)
    ? Object.entries(gradients()).flatMap(([name, { values }]) => (values.every(Number.isFinite) ? [] : [name]))
    : [];
  const more = culprits.length > 3 ? ` and ${culprits.length - 3} more` : "";
  const of = culprits.length > 0 ? ` of ${culprits.slice(0, 3).join(", ")}${more}` : "";
  const fault = Number.isFinite(loss) ? `The gradient${of} is not finite` : `The loss is ${loss}`;
  const cause =
    step === 0
      ? "nothing has been learnt yet, so look for NaN or huge values in the data, or a log or a division at zero"
      : `the likely cause is too high a learning rate (${learningRate.toPrecision(2)}), so lower it or set clip`;
  return new DivergedError(`${fault} at step ${step + 1}; ${cause}.`);
}

/** How a step took its batch, which decides its random draws. */
const splitOf = ({ halved }: { halved?: boolean }): string => (cardInUse() ? "whole" : halved ? "halves" : "pieces");

function mapWeights<A, B>({ trainable, fixed, first, second }: Weights<A>, f: (vector: A) => B): Weights<B> {
  return { trainable: f(trainable), fixed: f(fixed), first: f(first), second: f(second) };
}

function freshStart(trainable: Parameter[], fixed: Parameter[], state: OptimiserState = {}): Checkpoint {
  const { values } = packWeights(trainable);
  const { first = new Float32Array(values.length), second = new Float32Array(values.length) } = state;
  if (first.length !== values.length)
    throw new InputError(
      `optimiserState is for ${first.length} weights, but this model has ${values.length}; give each model its own {}.`,
    );
  return {
    position: {
      step: 0,
      losses: [],
      validation: [],
      watched: [],
      pending: { total: 0, count: 0 },
      stoppedEarly: false,
    },
    weights: { trainable: values, fixed: packWeights(fixed).values, first, second },
  };
}

function recordLoss(position: Position, loss: number, steps: number): void {
  const { pending } = position;
  position.step++;
  pending.total += loss;
  pending.count++;
  if (pending.count < steps / 200 && position.step < steps) return;
  position.losses.push({ step: position.step, loss: pending.total / pending.count });
  position.pending = { total: 0, count: 0 };
}

function lowest(points: LossPoint[]): LossPoint | undefined {
  return points.reduce<LossPoint | undefined>(
    (best, point) => (best && best.loss <= point.loss ? best : point),
    undefined,
  );
}

function summary({ losses, validation }: Position): string {
  const [last, best] = [losses.at(-1), lowest(validation)];
  return [last && `loss ${last.loss.toFixed(3)}`, best && `best validation ${best.loss.toFixed(3)}`]
    .filter(Boolean)
    .join(", ");
}

async function run<Batch>(
  model: Module & Partial<Model>,
  objective: Objective<Batch>,
  options: TrainOptions,
  signal: AbortSignal,
): Promise<TrainResult> {
  const { steps, learningRate = 1e-3, weightDecay = 0, clip = Infinity, seed = 0, patience = Infinity } = options;
  const {
    validateEvery = Math.ceil(steps / 50),
    checkpoint,
    checkpointSeconds = 30,
    average,
    optimiserState,
  } = options;
  const earlierSteps = optimiserState?.steps ?? 0;
  const rule = lookUp("optimiser", options.optimiser ?? "adam", RULES);
  const rateAt = (step: number): number =>
    typeof learningRate === "number" ? learningRate : learningRate(step, steps);
  const stream = random(seed).split("training");
  const batchAt = (step: number): OnHost<Batch> => objective.batch(stream.split(step), step);
  const all = parametersOf(model);
  const [trainable, fixed] = [all.filter((p) => p.trainable), all.filter((p) => !p.trainable)];
  if (trainable.length === 0) throw new InputError("The model has nothing to train; list its layers in its parts.");

  const identityAt = (length: number): RunIdentity => identify(model, batchAt(0), options, length);
  const identity = checkpoint ? identityAt(steps) : undefined;
  const resumed = checkpoint ? readCheckpoint(checkpoint) : undefined;
  const fresh = freshStart(trainable, fixed, optimiserState);
  const given = objective.given ?? fresh.weights.trainable;
  const start = resumed ?? { ...fresh, origin: { given, start: fresh.weights } };
  const origin: Checkpoint["origin"] = start.origin;
  const step = adamStep(trainable, fixed, objective, rule, rateFactors(model, options));
  const stepFrom = (from: Weights, at: number, batch: OnHost<Batch>): ReturnType<typeof step> => {
    const rates = ratesAt(earlierSteps + at, { learningRate: rateAt(at), weightDecay, clip }, rule);
    const key = hostKey(stream.split("keys").split(at));
    return step(from, toTensors<Batch>(batch), toTensor(key), toTensor(rates));
  };
  const onDevice = (vectors: Weights<Float32Array>): Weights =>
    mapWeights(vectors, (values) => toTensor({ shape: [values.length], values }));
  if (checkpoint && resumed) checkPlan(checkpoint, resumed, steps, identityAt);
  if (checkpoint) checkStart(checkpoint, model, given, start);
  if (checkpoint && origin?.firstStep) {
    // A loss is code, so the only way to know it is to take the run's first step again.
    const [loss, norm, split] = origin.firstStep;
    tf.tidy(() => {
      const again = stepFrom(onDevice({ ...fresh.weights, ...origin.start }), 0, batchAt(0));
      const now = again.report.dataSync();
      if (splitOf(again) === split && !areAlike(now, [loss, norm], 1e-3))
        throw otherRun(
          checkpoint,
          `its loss differs, and began at ${loss.toPrecision(5)} where this one begins at ${now[0].toPrecision(5)}`,
        );
    });
  }
  const { position, seconds: earlier = 0 } = start;
  const began = performance.now();
  let { best } = start;
  let weights = onDevice(start.weights);
  const averagedStart = average === undefined ? undefined : (start.averaged ?? start.weights.trainable);
  let averaged = averagedStart && toTensor({ shape: [averagedStart.length], values: averagedStart });

  const storeInModel = (): void => {
    unpackWeights(trainable, (averaged ?? weights.trainable).dataSync());
    unpackWeights(fixed, weights.fixed.dataSync());
  };
  const save = (): void => {
    if (!checkpoint || !identity) return;
    writeCheckpoint(checkpoint, identity, {
      origin,
      position,
      best,
      seconds: earlier + (performance.now() - began) / 1000,
      averaged: averaged?.dataSync<"float32">(),
      weights: mapWeights(weights, (t) => t.dataSync<"float32">()),
    });
  };
  let upcoming: OnHost<Batch> | undefined;
  const prepareNext = (): void => {
    try {
      if (position.step + 1 < steps) upcoming = batchAt(position.step + 1);
    } catch {
      // It is made again in its own turn, and fails then.
    }
  };
  const advance = (): StepReport => {
    const at = position.step;
    const batch = upcoming ?? batchAt(at);
    upcoming = undefined;
    const gradients: StepReport["gradients"] = () => {
      unpackWeights(trainable, weights.trainable.dataSync());
      unpackWeights(fixed, weights.fixed.dataSync());
      const key = hostKey(stream.split("keys").split(at));
      return gradientsOf<[Batch, Key]>(model, objective.loss, batch, key);
    };
    const report = { loss: 0, gradientNorm: 0, gradients, weights: () => byName(model, weights.trainable.dataSync()) };
    const next = tf.tidy(() => {
      const result = meanwhile(prepareNext, () => stepFrom(weights, position.step, batch));
      const [loss, norm] = result.report.dataSync();
      if (!Number.isFinite(loss + norm)) throw diverged(position.step, loss, rateAt(position.step), gradients);
      Object.assign(report, { loss, gradientNorm: norm });
      if (origin && position.step === 0) origin.firstStep = [loss, norm, splitOf(result)];
      recordLoss(position, loss, steps);
      return { ...result.weights };
    });
    tf.dispose({ ...weights });
    weights = next;
    if (!averaged || average === undefined) return report;
    // Dividing by the weights' total keeps the random start out of the average.
    const [before, share] = [averaged, (1 - average) / (1 - average ** position.step)];
    averaged = tf.tidy(() => moveTowards(before, next.trainable, tf.scalar(share)));
    before.dispose();
    return report;
  };
  const validate = (): void => {
    const due = position.step % validateEvery === 0 || position.step === steps;
    if (!due || !(objective.validate || options.watch)) return;
    storeInModel();
    for (const loss of [options.watch?.() ?? []].flat()) position.watched.push({ step: position.step, loss });
    if (!objective.validate) return;
    const loss = objective.validate();
    if (Number.isFinite(loss)) position.validation.push({ step: position.step, loss });
    const bestStep = lowest(position.validation)?.step ?? 0;
    if (bestStep === position.step && options.keep !== "last") best = packWeights(all).values;
    position.stoppedEarly = position.step < steps && position.step - bestStep >= patience * validateEvery;
  };

  const curves = () => [
    { name: "training", points: position.losses },
    { name: "validation", points: position.validation },
  ];
  const label = options.progress ?? `Training ${model.kind ?? "the model"}`;
  const bar = label === false ? undefined : progress(label, steps, { resumedAt: position.step, curves });
  let [saved, breathed] = [performance.now(), performance.now()];
  try {
    while (position.step < steps && !position.stoppedEarly && !signal.aborted) {
      const report = advance();
      validate();
      options.onStep?.(position.step, steps, report);
      if (performance.now() - saved >= 1000 * checkpointSeconds) {
        save();
        saved = performance.now();
      }
      if (performance.now() - breathed > 50) {
        bar?.update(position.step, summary(position));
        await breathe();
        breathed = performance.now();
      }
    }
    save();
  } finally {
    if (best) unpackWeights(all, best);
    else storeInModel();
    if (optimiserState) {
      optimiserState.steps = earlierSteps + position.step;
      optimiserState.first = weights.first.dataSync<"float32">().slice();
      optimiserState.second = weights.second.dataSync<"float32">().slice();
    }
    tf.dispose({ ...weights, averaged });
  }
  const stopped = position.stoppedEarly ? "early" : position.step < steps ? "interrupted" : "finished";
  const ending = { finished: "", early: ", stopped early", interrupted: ", interrupted (the weights are kept)" }[
    stopped
  ];
  bar?.finish(position.step, summary(position) + ending);
  const { losses, validation, watched } = position;
  return briefly({ steps: position.step, stopped, losses, validation, watched, best: lowest(validation) });
}

/** A notebook prints the value of a cell's last line, which is often a training. Its curves would fill the page. */
function briefly(result: TrainResult): TrainResult {
  const { steps, stopped, best } = result;
  return Object.defineProperty(result, inspect.custom, { value: () => ({ steps, stopped, ...(best && { best }) }) });
}

/** The one trainer: Adam on a compiled loss. It changes the model's weights in place. */
export async function train<Batch>(
  model: Module,
  objective: Objective<Batch>,
  options: TrainOptions,
): Promise<TrainResult> {
  const { steps, learningRate, weightDecay, clip, validateEvery, patience, average } = options;
  requireCount("steps", steps);
  if (average !== undefined) requireProbability("average", average);
  if (typeof learningRate === "number") requirePositive("learningRate", learningRate);
  if (weightDecay !== undefined) requireNonNegative("weightDecay", weightDecay);
  if (clip !== undefined && clip !== Infinity) requirePositive("clip", clip);
  if (validateEvery !== undefined) requireCount("validateEvery", validateEvery);
  if (patience !== undefined && patience !== Infinity) requireCount("patience", patience);
  return interruptible((signal) => run(model, objective, options, signal), options.signal);
}

import type { EventModel } from "../../events/model";
import { fitPoisson } from "../../events/models/poisson";
import { fitTriangular } from "../../events/models/triangular-fit";
import { logNormMix } from "../../events/neural/model";
import { type EventSequence, splitInTime } from "../../events/sequence";
import { selectExogenous } from "../../events/unmixing/exogenous";
import { refineUnmixing } from "../../events/unmixing/refine";
import { fitFadin, fitUnhap, type UnhapOptions, type Unmixing } from "../../events/unmixing/unhap";
import { fitVariationalHawkes } from "../../events/unmixing/variational-hawkes";
import type { Rng } from "../../math/random";
import { cosineSchedule } from "../../nn/training/schedules";
import type { JobContext } from "../../runs/job";

export const EXACT = "UNHaP, exact gradient";
export const REFINED = "UNHaP, refined (ours)";
export const LSTM = "LSTM (stand-in for NeuralHawkes)";
export const CONSTANT = "Constant rate";
export const MISREAD = "FaDIn, with the authors' input";
export const TRUTH = "True parameters";

export type Fitted = Omit<Unmixing, "loss">;

/**
 * The authors' script gives FaDIn pairs of a time and a mark of 1, and its grid takes every number for a time. So each
 * event brings a second one at t = 1, which doubles the rate.
 */
function fitMisread([{ times, start, end }]: EventSequence[], options: UnhapOptions): Fitted {
  const extra = Array.from(times, (_, i) => 1 + 1e-9 * i);
  const all = [...Array.from(times), ...extra].sort((a, b) => a - b);
  return { ...fitFadin([{ times: all, start, end }], options), real: [Array.from(times, () => true)] };
}

/** The methods that estimate μ, α and the kernel. */
export const PARAMETRIC: Record<string, (data: EventSequence[], options: UnhapOptions & { rng: Rng }) => Fitted> = {
  UNHaP: fitUnhap,
  [EXACT]: (data, options) => fitUnhap(data, { ...options, labelGradient: "exact" }),
  [REFINED]: (data, options) => refineUnmixing(data, fitUnhap(data, { ...options, labelGradient: "exact" }), options),
  StocUNHaP: (data, options) => fitUnhap(data, { ...options, stochastic: true }),
  MarkedFaDIn: fitFadin,
  FaDIn: (data, options) => fitFadin(data, { ...options, useConfidence: false }),
  [MISREAD]: fitMisread,
  TPPSelect: (data, options) => selectExogenous(options.rng, data, { ...options, useConfidence: false }),
};

/** Those whose intensity ignores the confidences. */
export const UNCONFIDENT: string[] = ["FaDIn", MISREAD, "TPPSelect"];

/** It stops early on the last fifth of the sequence. */
async function trainLstm(sequence: EventSequence, job: JobContext, steps: number): Promise<EventModel> {
  const model = logNormMix(job.rng.split("model"), { encoder: "lstm", width: 32, components: 8 });
  const { earlier, later } = splitInTime(sequence, 0.8);
  await model.train(earlier, {
    ...{ steps, chunk: 32, batchSize: 8, clip: 1, learningRate: cosineSchedule(0.01) },
    ...{ validation: [later], validateEvery: Math.ceil(steps / 20), patience: 4 },
    ...job.training(),
  });
  return model;
}

/** The methods that give only an intensity. */
export const OTHERS: Record<
  string,
  (sequence: EventSequence, job: JobContext, steps: number) => EventModel | Promise<EventModel>
> = {
  VB: (sequence) => fitVariationalHawkes([sequence], { width: 1 }),
  Tripp: (sequence) => fitTriangular([sequence]),
  [LSTM]: trainLstm,
  [CONSTANT]: (sequence) => fitPoisson([sequence]),
};

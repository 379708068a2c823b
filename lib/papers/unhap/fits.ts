import { withSeconds } from "../../benchmarks/probes";
import { lookUp } from "../../errors";
import { type LabelScores, labelScores } from "../../events/metrics/labels";
import { totalLogLikelihood } from "../../events/metrics/likelihood";
import type { EventModel } from "../../events/model";
import { type DetectionSettings, simulateDetections } from "../../events/simulators/detections";
import { confidentLogLikelihood } from "../../events/unmixing/confident-likelihood";
import { finiteHawkes } from "../../events/unmixing/finite-hawkes";
import type { LabelGradient } from "../../events/unmixing/label-gradient";
import type { LagKernel } from "../../events/unmixing/lag-kernels";
import { grid } from "../../runs/grid";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { type Measurements, rowsOf } from "../../runs/measurements";
import type { Row } from "../../runs/rows";
import { type Fitted, OTHERS, PARAMETRIC, TRUTH, UNCONFIDENT } from "./methods";
import type { Settings } from "./settings";

/** A simulation, and the method that is fitted to it. */
export interface FitSettings extends Omit<DetectionSettings, "kernel" | "width"> {
  method: string;
  shape?: "gaussian" | "cosine";
  steps: number;
  labelGradient: string;
  start?: "mean" | "random";
  labelEvery?: number;
  /** Whether it is scored on a fresh sequence, and whether its progress is kept. */
  tested?: boolean;
  traced?: boolean;
  /** Whether the fit takes the noise's confidences as uniform whatever they are, as the authors' scripts do. */
  blind?: boolean;
  revision?: number;
}

/** Distances from the truth. η is the kernel's two numbers, and `all` is ‖θ̂ − θ‖₂ over μ, α and η. */
type Errors = Record<"baseline" | "excitation" | "location" | "scale" | "kernel" | "all", number>;

export interface FitResult {
  events: number;
  /** The share of the events that are real. */
  realShare: number;
  /** Of the processor, for the fit alone. */
  seconds: number;
  errors?: Errors;
  labels?: LabelScores;
  /** In nats per unit of time. */
  nll?: number;
  /** The same with each test event's own confidence, for a method that uses them. */
  markedNll?: number;
  trace?: { steps: number; error: number; precision: number }[];
}

const KERNELS: Record<"gaussian" | "cosine", LagKernel> = {
  gaussian: { shape: "gaussian", location: 0.5, scale: 0.1 },
  cosine: { shape: "cosine", location: 0.4, scale: 0.1 },
};

function errorsOf(fit: Fitted, truth: FitSettings, kernel: LagKernel): Errors {
  const [found] = fit.kernels;
  const [baseline, excitation, location, scale] = [
    fit.baseline[0] - truth.baseline,
    found.excitation - truth.excitation,
    found.location - kernel.location,
    found.scale - kernel.scale,
  ].map(Math.abs);
  const all = Math.hypot(baseline, excitation, location, scale);
  return { baseline, excitation, location, scale, kernel: Math.hypot(location, scale), all };
}

/** The process that the authors score: μ + α Σ φ, with no noise and every confidence taken as 1. */
function asScored(baseline: number, branching: number, { shape, location, scale }: LagKernel): EventModel {
  return finiteHawkes({ baseline, width: 1, kernels: [{ shape, location, scale, branching }] });
}

const TRACE_EVERY = 600;

export const ALL_NOISE = "all-noise";

/** A run's rows. UNHaP's also give the accuracy of the trivial labels, which call everything noise. */
export function runRows(numbers: object & { realShare?: number }, { method: model }: FitSettings): Row[] {
  const { realShare } = numbers;
  const trivial = model === "UNHaP" && realShare !== undefined ? { labels: { accuracy: 1 - realShare } } : {};
  return [...rowsOf(numbers, { model }), ...rowsOf(trivial, { model: ALL_NOISE })];
}

export const simulatedFits: Jobs<FitSettings, FitResult> = defineJobs({
  name: "fit",
  // The excitation sets the number of events far more than the noise does.
  group: ({ method, until, steps, labelEvery, excitation }) =>
    JSON.stringify([method, until, steps, labelEvery, Math.round(2 * excitation)]),
  rows: (result, settings) => [
    ...runRows(result, settings),
    ...(result.trace ?? []).flatMap(({ steps: step, ...trace }) => rowsOf({ trace }, { step })),
  ],
  async run(settings, job) {
    const { method, until, shape = "gaussian", steps, start, labelEvery, noiseConfidence, tested, traced } = settings;
    const scene = { ...settings, kernel: KERNELS[shape] };
    const data = simulateDetections(job.rng.split("training"), scene);
    const trace: FitResult["trace"] = [];
    const watch = (done: number, now: Fitted): void => {
      if (done % TRACE_EVERY !== 0 && done !== steps) return;
      const { precision } = labelScores(now.real[0], data.real);
      trace.push({ steps: done, error: errorsOf(now, settings, scene.kernel).all, precision });
    };
    const [{ other, fit }, seconds] = await withSeconds(async (): Promise<{ other?: EventModel; fit?: Fitted }> => {
      if (method in OTHERS) return { other: await OTHERS[method](data, job, steps) };
      if (method === TRUTH) return {};
      const solve = lookUp("method", method, PARAMETRIC);
      return {
        fit: solve([data], {
          ...{ width: 1, timeUnit: 1, shape, steps, start, labelEvery, rng: job.rng.split("fit") },
          labelGradient: settings.labelGradient as LabelGradient,
          noiseConfidence: noiseConfidence === "falling" && !settings.blind ? "falling" : "uniform",
          ...(traced && { watch }),
        }),
      };
    });
    let hawkes = { baseline: settings.baseline, excitation: settings.excitation, kernel: scene.kernel, width: 1 };
    if (fit) {
      // A baseline of 0 would give the first test event no chance.
      const [kernel] = fit.kernels;
      hawkes = { baseline: Math.max(fit.baseline[0], 0.5 / until), excitation: kernel.excitation, kernel, width: 1 };
    }
    const test = tested && simulateDetections(job.rng.split("test"), { ...scene, noise: 0 });
    const model = other ?? asScored(hawkes.baseline, hawkes.excitation, hawkes.kernel);
    const nll = test ? -totalLogLikelihood(model, test) / until : undefined;
    const confident = !other && !UNCONFIDENT.includes(method);
    return {
      events: data.times.length,
      realShare: data.real.filter(Boolean).length / data.times.length,
      seconds,
      ...(fit && { errors: errorsOf(fit, settings, scene.kernel), labels: labelScores(fit.real[0], data.real) }),
      ...(test && { nll, markedNll: confident ? -confidentLogLikelihood(hawkes, test) / until : nll }),
      ...(traced && { trace }),
    };
  },
});

export type Scene = Omit<FitSettings, "steps" | "labelGradient"> & { steps?: number };

/** A job for each scene and run. */
export function planFits({ steps, labelGradient }: Settings, seed: number, seeds: number, scenes: Scene[]): Job[] {
  return grid(
    simulatedFits,
    { scene: scenes },
    { seed, seeds, settings: ({ scene }) => ({ steps, labelGradient, ...scene }) },
  );
}

export const gradientNote = (all: Measurements): string =>
  `UNHaP and StocUNHaP step on the labels with the ${all.levels("labelGradient")[0] === "exact" ? "exact gradient" : "gradient of the authors' code"}.`;

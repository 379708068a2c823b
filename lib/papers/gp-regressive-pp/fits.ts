import { iptvViewing } from "../../events/data/iptv";
import { influenceCurve } from "../../events/metrics/influence";
import { totalLogLikelihood } from "../../events/metrics/likelihood";
import { sampledTimeRmse } from "../../events/metrics/sampled-waits";
import { type EventModel, simulate } from "../../events/model";
import { fitGpRegressive } from "../../events/models/gp-regressive/fit";
import { fitBasisHawkes } from "../../events/models/lagged/basis-hawkes-fit";
import { fitBinnedHawkes } from "../../events/models/lagged/binned-hawkes-fit";
import type { LagGrid } from "../../events/models/lagged/grid";
import { fitPoisson } from "../../events/models/poisson";
import { NEURAL_DESIGNS, neuralEvents } from "../../events/neural/model";
import { countMarks, countScored, type EventSequence } from "../../events/sequence";
import { type DelayedProcess, delayedProcess } from "../../events/simulators/delayed";
import { argMax, range, sum } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { grid } from "../../runs/grid";
import { defineJobs, type Job, type JobContext, type Jobs } from "../../runs/job";
import { type Measurements, rowsOf } from "../../runs/measurements";
import { type Entry, entries, type ViewOptions } from "../../runs/views";

export const TRUTH = "True model";
export const CONSTANT = "Constant rate";
export const METHODS = ["HP-GS", "HP-LS", "CGPRPP"] as const;
export type Method = (typeof METHODS)[number] | "GPRPP" | "NSMMPP" | typeof TRUTH | typeof CONSTANT;

export interface Problem {
  data: DelayedProcess | "iptv";
  /** In each of training and test. */
  sequences: number;
  /** Of each simulated window. */
  length?: number;
  genres?: string[];
  /** The longest lag of the influence curve. */
  drawnTo: number;
  /** How many test events have their time predicted; 0 is all. */
  predicted?: number;
}

export interface FitSettings extends Problem {
  method: Method;
  grid?: LagGrid;
  memory?: number;
  rounds?: number;
  penalties?: number[];
  width?: number;
  steps?: number;
}

export interface FitResult {
  /** What chooses among a method's candidates: the training likelihood, or for HP-LS that of a validation part. */
  merit: number;
  /** The total log-likelihood and the number of events of each test period. */
  test: number[];
  events: number[];
  /** The intensity of the first mark after one such event, at `lagsOf`, and with no event. */
  curve: number[];
  baseline: number;
  rmse?: number;
}

const CURVE_POINTS = 120;
export const lagsOf = (drawnTo: number): number[] =>
  range(CURVE_POINTS).map((i) => ((i + 0.5) * drawnTo) / CURVE_POINTS);

/** The training set and then each test period. IPTV trains on days 60 to 90, and tests other households on the next 90. */
async function partsOf(rng: Rng, { data, sequences, length, genres }: Problem): Promise<EventSequence[][]> {
  if (data !== "iptv")
    return ["training", "test"].map((part) =>
      simulate(rng.split(data).split(part), delayedProcess(data), { until: length, paths: sequences }),
    );
  const parts: EventSequence[][] = [];
  for (const month of range(4)) {
    const { households } = await iptvViewing({ genres, days: [60 + 30 * month, 90 + 30 * month] });
    const from = month === 0 ? 0 : sequences;
    parts.push(
      rng
        .split("households")
        .shuffled(households)
        .slice(from, from + sequences),
    );
  }
  return parts;
}

/** The last fifth of the training sequences, for a method that needs validation. */
function holdOut(training: EventSequence[]): Record<"kept" | "validation", EventSequence[]> {
  const cut = Math.floor(0.8 * training.length);
  return { kept: training.slice(0, cut), validation: training.slice(cut) };
}

/** NSMMPP is the neural Hawkes process of Mei and Eisner (2017). It stops early by validation. */
async function trainNeuralHawkes(
  { width, steps = 1 }: FitSettings,
  training: EventSequence[],
  job: JobContext,
): Promise<EventModel> {
  const { kept, validation } = holdOut(training);
  const model = neuralEvents(job.rng.split("model"), { ...NEURAL_DESIGNS.nhp, width, marks: countMarks(training) });
  await model.train(kept, {
    steps,
    learningRate: 0.01,
    clip: 1,
    batchSize: 16,
    validation,
    validateEvery: Math.min(25, steps),
    patience: 12,
    ...job.training(),
  });
  return model;
}

function fitted(settings: FitSettings, training: EventSequence[], job: JobContext): EventModel {
  const { data, genres, method, grid, memory, rounds, penalties } = settings;
  const truth = data === "iptv" ? undefined : delayedProcess(data);
  const shared = { marks: truth?.marks ?? genres?.length, grid, onStep: job.training().onStep };
  if (method === TRUTH && truth) return truth;
  if (method === CONSTANT) return fitPoisson(training, shared);
  if (method === "HP-GS") return fitBasisHawkes(training, { ...shared, lasso: penalties, groupLasso: penalties });
  if (method === "HP-LS") return fitBinnedHawkes(training, { ...shared, floor: 1e-8 });
  return fitGpRegressive(training, { ...shared, memory, rounds, variational: method === "GPRPP" });
}

/** A model's settings are saved as one string, which cannot hold the covariances of many more conditional points. */
const MOST_POINTS_KEPT = 500;

/** Fits one model to one draw of the data, and measures all that any table needs of it. */
export const modelFits: Jobs<FitSettings, FitResult> = defineJobs({
  name: "fit",
  rows({ test, events, ...others }, { method: model, grid: lags, drawnTo }) {
    const keys = { model, spacing: lags?.spacing ?? 0 };
    const { curve } = others;
    const extreme = (sign: number): object => {
      const at = argMax(curve.map((value) => sign * value));
      return { lag: lagsOf(drawnTo)[at], intensity: curve[at] };
    };
    return [
      ...rowsOf({ ...others, total: sum(test), trough: extreme(-1), peak: extreme(1) }, keys),
      ...test.flatMap((score, period) =>
        rowsOf({ test: score, perEvent: score / events[period] }, { ...keys, period }),
      ),
    ];
  },
  async run(settings, job) {
    const { method, grid, memory, predicted } = settings;
    const [training, ...tests] = await partsOf(job.rng, settings);
    const model = await (method === "NSMMPP" ? trainNeuralHawkes : fitted)(settings, training, job);
    if (!memory || !grid || (memory + model.marks) * grid.points <= MOST_POINTS_KEPT) job.keep(model);
    // The paper picks the bins of HP-LS on the test set. We hold out a fifth of the training sequences.
    const { kept, validation } = holdOut(training);
    const merit =
      method === "HP-LS"
        ? totalLogLikelihood(fitted(settings, kept, job), validation)
        : totalLogLikelihood(model, training);
    const { after, without } = influenceCurve(model, lagsOf(settings.drawnTo));
    return {
      merit,
      test: tests.map((test) => totalLogLikelihood(model, test)),
      events: tests.map(countScored),
      curve: after,
      baseline: without[0],
      ...(predicted !== undefined && {
        rmse: sampledTimeRmse(job.rng.split("times"), model, tests[0], { events: predicted || undefined }),
      }),
    };
  },
});

export interface Candidates {
  grid: LagGrid;
  /** The widths of the bins of HP-LS, which cover the grid and one spacing more. */
  bins: number[];
  memories: number[];
  penalties: number[];
  rounds: number;
}

/** Each of the methods with each of its candidates, on each draw. */
export function planFits(
  problem: Problem,
  { grid: lags, bins, memories, penalties, rounds }: Candidates,
  methods: readonly Method[],
  draws: { seed: number; seeds: number },
): Job[] {
  const choicesOf = (method: Method): Partial<FitSettings>[] => {
    if (method === "HP-GS") return [{ grid: lags, penalties }];
    if (method === "HP-LS")
      return bins.map((spacing) => ({ grid: { spacing, points: Math.round((lags.spacing * lags.points) / spacing) } }));
    return method === TRUTH || method === CONSTANT ? [{}] : memories.map((memory) => ({ grid: lags, memory, rounds }));
  };
  return methods.flatMap((method) =>
    grid(
      modelFits,
      { choice: choicesOf(method) },
      { ...draws, settings: ({ choice }) => ({ ...problem, method, ...choice }) },
    ),
  );
}

/** On each draw, a method's candidate of the highest merit. No test score has a say. */
export const byMerit = (all: Measurements): Measurements =>
  all.chosen({ among: ["memory", "spacing"], by: "merit", within: ["data", "model", "seed"] });

export const modelEntries = (models: readonly string[]): Entry[] => entries("model", String, models);

/** Shows each cell less another model's, on the same draws. */
export function lessThatOf(all: Measurements, model: string): ViewOptions["show"] {
  return (found, query) =>
    query.model === model ? undefined : found.minus(all.where(query, { model, memory: undefined }));
}

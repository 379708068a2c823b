import { type SequenceScores, sequenceScores } from "../../benchmarks/events";
import { type PerEventScores, scoresPerEvent } from "../../events/metrics/likelihood";
import { fitPoisson } from "../../events/models/poisson";
import { fitRenewal } from "../../events/models/renewal";
import { type NeuralEventModel, neuralEvents } from "../../events/neural/model";
import type { DecoderName } from "../../events/neural/network";
import { type EventTrainOptions, stepsPerEpoch } from "../../events/neural/objective";
import type { EventSequence } from "../../events/sequence";
import { type BenchmarkProcess, benchmarkProcess } from "../../events/simulators/benchmarks";
import { argMax, distinct, range } from "../../math/arrays";
import { mean } from "../../math/statistics";
import { cosineSchedule } from "../../nn/training/schedules";
import { defineJobs, type Job, type JobRecord, type Jobs } from "../../runs/job";
import { type DataSpec, dataSpec, splitData, withCalendar } from "./data";
import type { Settings } from "./settings";

export type Recipe = Pick<Settings, "width" | "components" | "chunk" | "batchSize" | "steps" | "learningRate"> & {
  weightDecay: number;
};

export interface FitSettings extends DataSpec, Recipe {
  decoder: string;
  layers: number;
  marked: boolean;
  history: boolean;
  calendar: boolean;
  /** Whether its split is the frozen benchmark of its data's name. */
  benchmark?: true;
}

export interface FitResult {
  validation: number;
  test: PerEventScores;
  steps: number;
  learningRate?: number;
  benchmark?: { name: string; scores: SequenceScores };
}

export function recipeOf(settings: Settings): Recipe {
  const { width, components, chunk, batchSize, steps, learningRate, weightDecays } = settings;
  return { width, components, chunk, batchSize, steps, learningRate, weightDecay: weightDecays[0] };
}

/** Appendix F.1's schedule, or a short one with a higher rate, which needs clipping. */
export function trainingPlan(model: NeuralEventModel, training: EventSequence[], recipe: Recipe): EventTrainOptions {
  const { chunk, batchSize, steps, learningRate, weightDecay } = recipe;
  const shared = { chunk, batchSize, weightDecay };
  if (steps > 0) {
    const schedule = cosineSchedule(learningRate, { warmup: Math.floor(steps / 20) });
    return { ...shared, steps, learningRate: schedule, clip: 1, validateEvery: Math.min(200, Math.ceil(steps / 4)) };
  }
  const epoch = stepsPerEpoch(model.network, training, recipe);
  return { ...shared, steps: 2000 * epoch, learningRate, validateEvery: epoch, patience: 100 };
}

const MOOC_MARKS = 97;

/** Trains one model on one split, and scores it. If it needs other fits, it takes the rate of the best. */
export const fits: Jobs<FitSettings, FitResult> = defineJobs({
  name: "fit",
  group: ({ weightDecay: _, ...rest }) => JSON.stringify({ ...rest, data: rest.events ? "simulated" : rest.data }),
  async run(settings, job) {
    const { decoder, width, components, layers, marked, history, calendar } = settings;
    const split = await splitData(job.rng, settings);
    const { training, validation, test } = calendar ? withCalendar(split) : split;
    const model = neuralEvents(job.rng.split("model"), {
      decoder: decoder as DecoderName,
      encoder: history ? "rnn" : "none",
      width,
      layers,
      components: decoder === "sosflow" ? 4 : components,
      marks: marked ? MOOC_MARKS : 1,
      sides: calendar ? 4 : 0,
    });
    const trials = job.needs.map(({ result }) => result as FitResult);
    const learningRate =
      trials[argMax(trials.map((trial) => -trial.validation))]?.learningRate ?? settings.learningRate;
    const { steps } = await model.train(training, {
      ...trainingPlan(model, training, { ...settings, learningRate }),
      validation,
      ...job.training(),
    });
    job.keep(model);
    return {
      validation: scoresPerEvent(model, validation).fullNll,
      test: scoresPerEvent(model, test),
      steps,
      learningRate,
      ...(settings.benchmark && { benchmark: { name: settings.data, scores: sequenceScores(model, test) } }),
    };
  },
});

/** Every candidate of one model's hyperparameters, on each split. The first split alone tries each of `rates`. */
export function planFits(
  settings: Settings,
  seed: number,
  splits: number,
  choice: Pick<FitSettings, "data" | "decoder"> & Partial<FitSettings>,
  { rates, frozen }: { rates?: number[]; frozen?: boolean } = {},
): Job[] {
  const { data, decoder } = choice;
  const depths = decoder === "dsflow" ? settings.dsflowLayers : decoder === "sosflow" ? settings.sosflowLayers : [2];
  const plain = { ...dataSpec(settings, data), ...recipeOf(settings), marked: false, history: true, calendar: false };
  const revised = decoder === "fullynn" || (choice.steps ?? settings.steps) > 800;
  return depths.flatMap((layers) =>
    settings.weightDecays.flatMap((weightDecay) => {
      const fit = { ...plain, layers, weightDecay, ...choice, ...(revised && { revision: 2 }) };
      const first = (rates ?? [fit.learningRate]).map((learningRate) =>
        fits.plan({ ...fit, learningRate, ...(frozen && { benchmark: true }) }, seed),
      );
      const [learningRate, trials] = first.length > 1 ? [fit.learningRate, first] : [rates?.[0] ?? fit.learningRate];
      return [...first, ...range(splits - 1).map((i) => fits.plan({ ...fit, learningRate }, seed + 1 + i, trials))];
    }),
  );
}

/** Of the fits to each split, the one with the lowest validation loss. */
function bestBySplit(runs: JobRecord<FitSettings, FitResult>[]): JobRecord<FitSettings, FitResult>[] {
  return distinct(runs.map(({ seed }) => seed)).map((split) => {
    const rivals = runs.filter(({ seed }) => seed === split);
    return rivals[argMax(rivals.map(({ result }) => -result.validation))];
  });
}

/** The test scores on each split, of the candidate with the lowest mean validation loss. */
export function chosenScores(records: readonly JobRecord[], where: Partial<FitSettings>): PerEventScores[] {
  const candidates = fits
    .among(records, where)
    .map(({ settings: { layers, weightDecay } }) =>
      bestBySplit(fits.among(records, { ...where, layers, weightDecay })),
    );
  const loss = (runs: (typeof candidates)[number]): number => mean(runs.map(({ result }) => result.validation));
  return (candidates.sort((a, b) => loss(a) - loss(b))[0] ?? []).map(({ result }) => result.test);
}

export const timeNll = (records: readonly JobRecord[], where: Partial<FitSettings>): number[] =>
  chosenScores(records, where).map((scores) => scores.timeNll);

/** The self-correcting intensity depends on the time since the simulation began, which was 0. */
const fromZero = (sequence: EventSequence): EventSequence => ({ ...sequence, start: 0 });

export const TRUTH = "True model";

/** The exact and the trivial answers on the same test gaps, by the name of their row. */
export const references: Jobs<DataSpec & { marked: boolean }, Record<string, PerEventScores>> = defineJobs({
  name: "reference",
  async run(settings, { rng }) {
    const { training, test } = await splitData(rng, settings);
    const marks = settings.marked ? MOOC_MARKS : 1;
    const models = {
      ...(settings.events && { [TRUTH]: benchmarkProcess(settings.data as BenchmarkProcess) }),
      "Log-normal, no history": fitRenewal(training, { family: "log-normal", marks }),
      "Constant rate": fitPoisson(training, { marks }),
    };
    return Object.fromEntries(
      Object.entries(models).map(([name, model]) => [
        name,
        scoresPerEvent(model, name === TRUTH ? test.map(fromZero) : test),
      ]),
    );
  },
});

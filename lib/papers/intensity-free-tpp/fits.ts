import { EVENT_REFERENCES } from "../../benchmarks/events/references";
import { type SequenceScores, sequenceScores } from "../../benchmarks/events/splits";
import { eventRecipe } from "../../benchmarks/events/training";
import { type PerEventScores, scoresPerEvent } from "../../events/metrics/likelihood";
import { type NeuralEventModel, neuralEvents } from "../../events/neural/model";
import type { DecoderName } from "../../events/neural/network";
import { type EventTrainOptions, stepsPerEpoch } from "../../events/neural/objective";
import type { EventSequence } from "../../events/sequence";
import { type BenchmarkProcess, benchmarkProcess } from "../../events/simulators/benchmarks";
import { leastBy, range } from "../../math/arrays";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { type Measurements, rowsOf } from "../../runs/measurements";
import type { Row } from "../../runs/rows";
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
  if (steps > 0)
    return { ...shared, ...eventRecipe(steps, learningRate, { warmUp: true, validations: 4, within: 200 }) };
  const epoch = stepsPerEpoch(model.network, training, recipe);
  return { ...shared, steps: 2000 * epoch, learningRate, validateEvery: epoch, patience: 100 };
}

const MOOC_MARKS = 97;

function scoreRows(model: string, { timeNll, markNll, markAccuracy }: PerEventScores): Row[] {
  return rowsOf({ timeNll, totalNll: timeNll + markNll, markAccuracy }, { model });
}

/** Trains one model on one split, and scores it. If it needs other fits, it takes the rate of the best. */
export const decoderFits: Jobs<FitSettings, FitResult> = defineJobs({
  name: "fit",
  group: ({ weightDecay: _, ...rest }) => JSON.stringify({ ...rest, data: rest.events ? "simulated" : rest.data }),
  rows: ({ test, validation }, { decoder: model }) => [...scoreRows(model, test), ...rowsOf({ validation }, { model })],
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
    const learningRate = leastBy(trials, (trial) => trial.validation)?.learningRate ?? settings.learningRate;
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
        decoderFits.plan({ ...fit, learningRate, ...(frozen && { benchmark: true }) }, seed),
      );
      const trials = first.length > 1 ? first : undefined;
      const learningRate = rates?.length === 1 ? rates[0] : fit.learningRate;
      return [
        ...first,
        ...range(splits - 1).map((i) => decoderFits.plan({ ...fit, learningRate }, seed + 1 + i, trials)),
      ];
    }),
  );
}

/** The validation loss chooses each split's rate, and then one depth and weight decay for all the splits. */
export function validated(all: Measurements): Measurements {
  const within = ["data", "model", "components", "history", "calendar"];
  const among = ["layers", "weightDecay"];
  const loss = { by: "validation", lowerIsBetter: true };
  return all
    .chosen({ ...loss, among: ["learningRate"], within: [...within, ...among, "seed"] })
    .chosen({ ...loss, among, within });
}

/** The self-correcting intensity depends on the time since the simulation began, which was 0. */
const fromZero = (sequence: EventSequence): EventSequence => ({ ...sequence, start: 0 });

/** The model behind each name in a stored result. */
const STORED: Record<string, string> = {
  "True model": "truth",
  "Log-normal, no history": "renewal",
  "Constant rate": "trivial",
};

/** The exact and the trivial answers on the same inter-event times. */
export const references: Jobs<DataSpec & { marked: boolean }, Record<string, PerEventScores>> = defineJobs({
  name: "reference",
  rows: (result) => Object.entries(result).flatMap(([name, scores]) => scoreRows(STORED[name], scores)),
  async run(settings, { rng }) {
    const { training, test } = await splitData(rng, settings);
    const marks = settings.marked ? MOOC_MARKS : 1;
    const truth = settings.events && benchmarkProcess(settings.data as BenchmarkProcess);
    return {
      ...(truth && { "True model": scoresPerEvent(truth, test.map(fromZero)) }),
      "Log-normal, no history": scoresPerEvent(EVENT_REFERENCES.logNormal(training, marks), test),
      "Constant rate": scoresPerEvent(EVENT_REFERENCES.poisson(training, marks), test),
    };
  },
});

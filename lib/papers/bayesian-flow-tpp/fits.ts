import { nextEventReferences } from "../../benchmarks/events/references";
import { allGaps, firstHolding } from "../../benchmarks/events/samples";
import { eventRecipe } from "../../benchmarks/events/training";
import { lookUp } from "../../errors";
import { loadEvents } from "../../events/data/datasets";
import { scoresPerEvent } from "../../events/metrics/likelihood";
import { type NextEventScores, nextEventScores } from "../../events/metrics/next-event-scores";
import type { EventModel } from "../../events/model";
import { firstGuessAccuracy } from "../../events/neural/first-guess";
import { NEURAL_DESIGNS, type NeuralEventModel, neuralEvents } from "../../events/neural/model";
import type { NeuralEventsOptions } from "../../events/neural/network";
import { stepsPerEpoch } from "../../events/neural/objective";
import type { EventSequence } from "../../events/sequence";
import { dot, range } from "../../math/arrays";
import { correlation, mean, quantiles } from "../../math/statistics";
import { loadWeights, readModelFile } from "../../nn/model-file";
import { namedParameters } from "../../nn/module";
import { grid } from "../../runs/grid";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { countsOf, rowsOf } from "../../runs/measurements";
import { type DataSpec, PAIRED, SETS, splitsOf } from "./data";
import type { Settings } from "./settings";

export const SEPARATE = "BMTPP without joint noise";

const DESIGNS: Record<string, NeuralEventsOptions> = {
  RMTPP: NEURAL_DESIGNS.rmtpp,
  SAHP: NEURAL_DESIGNS.sahp,
  THP: NEURAL_DESIGNS.thp,
  LogNorm: { encoder: "lstm", decoder: "lognormmix", components: 16 },
  TCVAE: NEURAL_DESIGNS.tcvae,
  TCGAN: NEURAL_DESIGNS.tcgan,
  TCDDM: NEURAL_DESIGNS.tcddm,
  "Dec-ODE": { ...NEURAL_DESIGNS["dec-ode"], window: 16 },
  BMTPP: NEURAL_DESIGNS.bmtpp,
  [SEPARATE]: { ...NEURAL_DESIGNS.bmtpp, generator: { jointNoise: false } },
};

type Testing = DataSpec & Pick<Settings, "testEvents" | "samples">;

export interface FitSettings
  extends Testing,
    Pick<Settings, "width" | "depth" | "steps" | "learningRate" | "batchSize"> {
  model: string;
  samplingSteps: number;
  /** How often a cosine schedule validates. The default is twice. */
  validations?: number;
}

export interface FitResult extends NextEventScores {
  /** Table IV's number: the NLL, a bound on it, or the Wasserstein distance of the log gaps. */
  fit: number;
  /** Between the mark and the log gap, in sampled futures. */
  tie: number;
  /** The paper's vector c. */
  covariances?: number[];
  /** For a flow, the accuracy of its guess at flow time 0. */
  firstGuess?: number;
}

const longestOf = (sequences: readonly EventSequence[]): number => quantiles(allGaps(sequences), [1])[0];

function covariancesOf(model: NeuralEventModel): number[] | undefined {
  const free = namedParameters(model).get("decoder.free")?.values;
  return free && Array.from(free, (value) => value * Math.sqrt(free.length / (1 + dot(free, free))));
}

export const modelFits: Jobs<FitSettings, FitResult> = defineJobs({
  name: "fit",
  rows: ({ firstGuess, ...scores }, { model }) => [
    ...rowsOf(scores),
    { keys: { model: "first-guess" }, metric: "accuracy", values: model === "BMTPP" ? firstGuess : undefined },
  ],
  async run(settings, job) {
    const { width, depth, steps, learningRate, batchSize, samples } = settings;
    const { training, validation, test, marks } = await splitsOf(job.rng, settings);
    const design = lookUp("model", settings.model, DESIGNS);
    const model = neuralEvents(job.rng.split("model"), {
      ...design,
      width,
      depth,
      marks,
      generator: { ...design.generator, steps: settings.samplingSteps },
    });
    const epoch = stepsPerEpoch(model.network, training, { batchSize });
    const schedule =
      steps > 0
        ? eventRecipe(steps, learningRate, { warmUp: true, validations: settings.validations ?? 2 })
        : { steps: 200 * epoch, learningRate, validateEvery: 5 * epoch };
    const adversarial = design.decoder === "gan";
    await model.train(training, {
      ...schedule,
      batchSize,
      samples: 3,
      clip: 1,
      validation: adversarial ? undefined : firstHolding(validation, settings.testEvents),
      ...job.training(),
    });
    job.keep(model);

    const tested = firstHolding(test, settings.testEvents);
    const futures = model.network.thinned
      ? []
      : model.sample(job.rng.split("futures"), tested[0], { events: 32, paths: 2 * samples });
    const distance = (): number => {
      const drawn = tested.flatMap((sequence) =>
        model
          .outlooks(sequence, range(sequence.times.length).slice(1))
          .flatMap((outlook) => outlook.draw?.(job.rng, 1).waits ?? []),
      );
      const [ours, real] = [drawn, allGaps(tested)].map((gaps) => Float64Array.from(gaps, Math.log).sort());
      return mean(ours.map((log, i) => Math.abs(log - real[i])));
    };
    const nll = (): number =>
      model.network.generative ? model.negativeBound(tested) : scoresPerEvent(model, tested).fullNll;
    const futureMarks = futures.flatMap((future) => Array.from(future.marks ?? []));
    return {
      ...nextEventScores(job.rng.split("scores"), model, tested, { samples, longest: longestOf(training) }),
      fit: adversarial ? distance() : nll(),
      tie: correlation(allGaps(futures).map(Math.log), futureMarks) || 0,
      covariances: covariancesOf(model),
      ...(design.decoder === "bayesian-flow" && { firstGuess: firstGuessAccuracy(model.network, tested) }),
    };
  },
});

export function testingOf(settings: Settings, data: string): Testing {
  const { sequences, length, testEvents, samples } = settings;
  return data === PAIRED
    ? { data, sequences: 500, length: 0, testEvents: testEvents || 2000, samples }
    : { data, sequences, length, testEvents, samples };
}

export function fitSettings(settings: Settings, data: string, model: string): FitSettings {
  const { width, depth, steps, learningRate, batchSize } = settings;
  const samplingSteps = model === "TCDDM" ? settings.diffusionSteps : settings.flowSteps;
  return { ...testingOf(settings, data), model, width, depth, steps, learningRate, batchSize, samplingSteps };
}

/** The fits of Table II or Figure 3. */
export function planMainFits(settings: Settings, seed: number, models: string[]): Job[] {
  const settingsOf = ({ data, model }: Record<"data" | "model", string>): FitSettings => {
    const usual = fitSettings(settings, data, model);
    const large = [...settings.largeModels, ...(data === "MOOC" ? settings.largeOnMooc : [])];
    if (!large.includes(model === SEPARATE ? "BMTPP" : model)) return usual;
    const { largeWidth: width, largeSteps: steps, largeFlowSteps } = settings;
    const samplingSteps = model === "TCDDM" ? usual.samplingSteps : largeFlowSteps;
    return { ...usual, sequences: 0, width, steps, validations: 12, samplingSteps };
  };
  return grid(modelFits, { data: settings.data, model: models }, { seed, seeds: settings.seeds, settings: settingsOf });
}

/** The weights of a trained flow, sampled with another number of steps. */
export const resamplings: Jobs<Testing & { samplingSteps: number }, NextEventScores> = defineJobs({
  name: "resampling",
  async run(settings, { rng, needs }) {
    const { training, test } = await splitsOf(rng, settings);
    const file = readModelFile(needs[0].modelPath);
    const model: EventModel = loadWeights(
      neuralEvents(rng, { ...file.settings, generator: { steps: settings.samplingSteps } }),
      { ...file, settings: {} },
    );
    return nextEventScores(rng.split("scores"), model, firstHolding(test, settings.testEvents), {
      samples: settings.samples,
      longest: longestOf(training),
    });
  },
});

/** The answers that need no network. */
export const references: Jobs<Testing, Record<"No history" | "Previous mark", NextEventScores>> = defineJobs({
  name: "reference",
  rows: (result) => [
    ...rowsOf(result["No history"], { model: "trivial" }),
    ...rowsOf(result["Previous mark"], { model: "previous-mark" }),
  ],
  async run(settings, { rng }) {
    const splits = await splitsOf(rng, settings);
    const test = firstHolding(splits.test, settings.testEvents);
    const { marginal, previousMark } = nextEventReferences({ ...splits, test }, settings.samples);
    return { "No history": marginal, "Previous mark": previousMark };
  },
});

export const sizes: Jobs<{ data: string }, Record<string, number>> = defineJobs({
  name: "sizes",
  rows: ({ "mean length": meanLength, ...counts }) => countsOf({ ...counts, meanLength }),
  async run({ data }) {
    const lengths = (await loadEvents(SETS[data].name)).map(({ times }) => times.length);
    return {
      sequences: lengths.length,
      marks: SETS[data].marks,
      shortest: Math.min(...lengths),
      "mean length": mean(lengths),
      longest: Math.max(...lengths),
    };
  },
});

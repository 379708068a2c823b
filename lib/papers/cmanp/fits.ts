import { withoutXla } from "../../benchmarks/scoring";
import { cosineRecipe } from "../../benchmarks/training";
import { random } from "../../math/random";
import type { Estimate } from "../../math/statistics";
import { runsOf } from "../../regression/batch";
import { drawBatches, logLikelihoodPerTarget } from "../../regression/metrics/log-likelihood";
import type { Regressor } from "../../regression/regressor";
import type { Task, TaskSource } from "../../regression/task";
import { grid } from "../../runs/grid";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import { benchmarkOf, type DataSpec, type StoredScores, scoreEach, scoreRows } from "./data";
import { build, COMPARED, GROUPS, type ModelSpec, specOf } from "./models";
import { profiles, type Settings } from "./settings";

export interface FitSettings extends DataSpec, ModelSpec {
  steps: number;
  learningRate: number;
  guarded: boolean;
  weightDecay: number;
  /** Cuts every second training task to 1 or 2 targets. */
  fewTargets?: boolean;
}

export const scoreOf = (model: Regressor, batches: Task[][]): Estimate =>
  withoutXla(() => logLikelihoodPerTarget(model, batches));

const isTuned = (model: string): boolean => model.startsWith("cmanp");

function withFewTargets(tasks: TaskSource): TaskSource {
  return (rng) =>
    tasks(rng).map(({ context, target }, i) => {
      const [first] = runsOf(target, 1 + ((i >> 1) % 2));
      return { context, target: i % 2 === 0 ? first : target };
    });
}

/** Only a model with candidates to choose from has a validation score. */
export const trainAndScore: Jobs<FitSettings, { validation?: number; tests: StoredScores }> = defineJobs({
  name: "fit",
  group: ({ data, model, options }) => JSON.stringify([data, model, options]),
  async run(settings, job) {
    const { steps, learningRate, weightDecay, testBatches } = settings;
    const { xDim, yDim, padTo, training, validation, tests } = await benchmarkOf(settings);
    const model = build(job.rng, settings, xDim, yDim);
    await model.train(settings.fewTargets ? withFewTargets(training) : training, {
      steps,
      ...cosineRecipe(learningRate, settings.guarded, steps),
      weightDecay,
      padTo,
      ...job.training(),
    });
    job.keep(model);
    const held =
      isTuned(settings.model) && drawBatches(random(0).split("validation"), validation, Math.ceil(testBatches / 5));
    const scores = scoreEach(tests, testBatches, (batches) => scoreOf(model, batches));
    return { ...(held && { validation: scoreOf(model, held).value }), tests: scores };
  },
  rows: ({ validation, tests }, { options }) => [
    { metric: "validation", values: validation },
    ...scoreRows(tests, options, { sharedTests: true }),
  ],
});

/** One model on `gp`, `emnist` or colour images, with the first of the weight decays. */
export function fitOf(settings: Settings, data: string, model: string, extra: ModelSpec["options"] = {}): FitSettings {
  const steps = (COMPARED.includes(model) && data === "gp" && settings.longerSteps) || undefined;
  const size =
    data === "gp"
      ? { batchSize: 16, steps: steps ?? settings.steps, testBatches: settings.testBatches }
      : {
          batchSize: settings.imageBatch,
          steps: data === "emnist" ? settings.imageSteps : settings.colourSteps,
          testBatches: settings.imageTestBatches,
        };
  // Most of EMNIST is exactly black, where a likelihood without a floor has no limit.
  const floor: ModelSpec["options"] = data === "emnist" ? { sdFloor: 0.05, targetNoise: 0.05 } : {};
  const weightDecay = isTuned(model) ? settings.weightDecays[0] : 0;
  const spec = specOf(settings, model, { ...floor, ...extra });
  if (data !== "gp" && GROUPS[model] === "floored") spec.options.heads = settings.imageBaselineHeads;
  const { learningRate, guarded } = settings;
  return { data, ...size, ...spec, learningRate, guarded, weightDecay };
}

/** Every candidate of each model, with each seed. */
export function planCandidates(settings: Settings, data: string, models: string[], seed: number, seeds: number): Job[] {
  return models.flatMap((model) => {
    const weightDecay = isTuned(model) ? settings.weightDecays : [0];
    return grid(trainAndScore, { weightDecay }, { seed, seeds, settings: fitOf(settings, data, model) });
  });
}

/** The test scores, for the weight decay with the best mean validation score. */
export const chosenScores = (all: Measurements): Measurements =>
  all.chosen({ among: ["weightDecay"], by: "validation", within: ["data", "model"] }).where({ metric: "score" });

/** A claim's text, with the number of latents where it is not the paper's. */
export function withLatents(all: Measurements, text: string): string {
  const latents = Math.max(0, ...all.levels<number>("latents"));
  const published = profiles.paper.latents;
  return latents > 0 && latents !== published
    ? `${text} Ours have ${latents} latents, and the paper's ${published}.`
    : text;
}

import { cosineRecipe } from "../../benchmarks/training";
import { withCompileMode } from "../../engine";
import { range } from "../../math/arrays";
import { random } from "../../math/random";
import { type Estimate, mean } from "../../math/statistics";
import { runsOf } from "../../regression/batch";
import { drawBatches, logLikelihoodPerTarget } from "../../regression/metrics/log-likelihood";
import type { Regressor } from "../../regression/regressor";
import type { Task, TaskSource } from "../../regression/task";
import { defineJobs, type Job, type JobRecord, type Jobs } from "../../runs/job";
import { overRuns } from "../common/errors";
import { benchmarkOf, type DataSpec, testSet } from "./data";
import { build, COMPARED, GROUPS, labelOf, type ModelSpec, specOf } from "./models";
import { profiles, type Settings } from "./settings";

export const PER_TARGET = "nats per target point, higher is better";

export interface FitSettings extends DataSpec, ModelSpec {
  steps: number;
  learningRate: number;
  guarded: boolean;
  weightDecay: number;
  /** Cuts every second training task to 1 or 2 targets. */
  fewTargets?: boolean;
}

export interface FitResult {
  /** Only where there are candidates to choose from. */
  validation?: number;
  /** With errors over the test batches. */
  tests: Record<string, Estimate>;
}

/** A test meets each shape too few times to repay compiling it. */
export function scoreOf(model: Regressor, batches: Task[][]): Estimate {
  return withCompileMode("graph", () => logLikelihoodPerTarget(model, batches));
}

export function testScores(model: Regressor, tests: Record<string, TaskSource>, batches: number): FitResult["tests"] {
  return Object.fromEntries(
    Object.entries(tests).map(([name, tasks]) => [name, scoreOf(model, testSet(tasks, batches))]),
  );
}

const isTuned = (model: string): boolean => model.startsWith("cmanp");

function withFewTargets(tasks: TaskSource): TaskSource {
  return (rng) =>
    tasks(rng).map(({ context, target }, i) => {
      const [first] = runsOf(target, 1 + ((i >> 1) % 2));
      return { context, target: i % 2 === 0 ? first : target };
    });
}

/** Trains one model, and scores it on each test set. */
export const fits: Jobs<FitSettings, FitResult> = defineJobs({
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
    const scores = testScores(model, tests, testBatches);
    return { ...(held && { validation: scoreOf(model, held).value }), tests: scores };
  },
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
  return {
    data,
    ...size,
    ...spec,
    learningRate: settings.learningRate,
    guarded: settings.guarded,
    weightDecay,
  };
}

/** Every candidate of each model, with each seed. */
export function planFits(settings: Settings, data: string, models: string[], seed: number, seeds: number): Job[] {
  return models.flatMap((model) =>
    (isTuned(model) ? settings.weightDecays : [0]).flatMap((weightDecay) =>
      range(seeds).map((i) => fits.plan({ ...fitOf(settings, data, model), weightDecay }, seed + i)),
    ),
  );
}

/** Each seed's score in a column, for the weight decay with the best mean validation score. */
function chosenRuns(records: readonly JobRecord[], model: string, column: string): Estimate[] {
  const all = fits.among(records, { model }).filter(({ result }) => column in result.tests);
  const candidates = all.map(({ settings: { weightDecay } }) => fits.among(all, { weightDecay }));
  const merit = (runs: typeof all): number => mean(runs.map(({ result }) => result.validation ?? 0));
  return (candidates.sort((a, b) => merit(b) - merit(a))[0] ?? []).map(({ result }) => result.tests[column]);
}

export const chosenScores = (...query: Parameters<typeof chosenRuns>): number[] =>
  chosenRuns(...query).map(({ value }) => value);

export const chosenCell = (...query: Parameters<typeof chosenRuns>): Estimate | undefined =>
  overRuns(chosenRuns(...query));

export const modelsIn = (records: readonly JobRecord[]): string[] =>
  Object.keys(GROUPS).filter((model) => fits.among(records, { model }).length > 0);

/** Says which models had more steps than the rest, if any did. */
export function stepsNote(records: readonly JobRecord[]): string[] {
  const steps = fits.valuesOf(records, "steps");
  if (steps.length < 2) return [];
  const longer = fits.valuesOf(records, "model", { steps: Math.max(...steps) }).map(labelOf);
  return [
    `${longer.join(", ")} had ${Math.max(...steps)} steps and the others ${Math.min(...steps)}, so rank only within each group.`,
  ];
}

/** A claim's text, with the number of latents where it is not the paper's. */
export function withLatents(records: readonly JobRecord[], text: string): string {
  const latents = Math.max(...fits.among(records).map(({ settings }) => settings.options.latents ?? 0));
  const published = profiles.paper.latents;
  return latents > 0 && latents !== published
    ? `${text} Our LBANPs and CMANPs have ${latents} latents, and the paper's ${published}.`
    : text;
}

export function seedsIn(records: readonly JobRecord[]): string {
  const { size } = new Set(fits.among(records).map(({ seed }) => seed));
  return size === 1 ? "test batches, for one seed" : `${size} seeds`;
}

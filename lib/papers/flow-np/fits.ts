import { withCompileMode } from "../../engine";
import { distinct, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { estimate, mean } from "../../math/statistics";
import { drawBatches } from "../../regression/metrics/log-likelihood";
import type { Density, Regressor } from "../../regression/regressor";
import { type FunctionTask, posteriorOf } from "../../regression/simulators/random-functions";
import { defineJobs, type Job, type JobRecord, type Jobs } from "../../runs/job";
import { cellsOf, type Published, type ResultTable } from "../../runs/tables";
import { overRuns, SEEDS_OR_TESTS } from "../common/errors";
import { rateOf, scoresByBatch, TRIVIAL, trivialModel } from "../common/training";
import { build, isTransformer, labelOf, type ModelSpec } from "./models";
import { type Problem, type ProblemSpec, problemOf } from "./problems";
import { PROCESSES } from "./published";
import type { Settings } from "./settings";

export interface FitSettings extends ProblemSpec, ModelSpec {
  steps: number;
  learningRate: number;
}

/** For each column, the score of each test batch. */
type Scores = Record<string, number[]>;

function scoresOf(rng: Rng, { tests }: Problem, batches: number, model: Pick<Regressor, "logProbs">): Scores {
  return Object.fromEntries(
    Object.entries(tests).map(([name, tasks]) => [
      name,
      scoresByBatch(model, drawBatches(rng.split("test"), tasks, batches)),
    ]),
  );
}

/** Each shape takes as long to compile as hundreds of steps, so there are few. A flow pads its context and targets as one. */
function paddingFor({ data, points }: ProblemSpec, pooled: boolean): number | undefined {
  if (data === "step") return pooled ? 32 : 4;
  if (data.startsWith("fixed")) return 10;
  if (data in PROCESSES) return pooled ? 25 : undefined;
  return points ? Math.floor(points / 2) : 32;
}

/** Trains one model, keeps it, and scores it. */
export const fits: Jobs<FitSettings, Scores> = defineJobs({
  name: "fit",
  group: ({ data, model }) =>
    `${data in PROCESSES ? data.startsWith("fixed") : data} ${model.includes(":") ? "flow-np" : model}`,
  async run(settings, job) {
    const { steps, learningRate, guarded, testBatches } = settings;
    const problem = await problemOf(settings);
    const model = build(job.rng.split("model"), settings, problem);
    const padTo = paddingFor(settings, model.approximation !== undefined);
    await model.train(problem.training, { steps, ...rateOf(learningRate, guarded, steps), padTo, ...job.training() });
    job.keep(model);
    const score = (): Scores => scoresOf(job.rng, problem, testBatches, model);
    return model.approximation ? score() : withCompileMode("graph", score);
  },
});

export const EXACT = "Exact GP";
export const DIAGONAL = "Exact GP, correlations dropped";

/** What needs no training, on the same test tasks. */
export const references: Jobs<ProblemSpec, Record<string, Scores>> = defineJobs({
  name: "reference",
  group: ({ data }) => data,
  async run(settings, { rng }) {
    const problem = await problemOf(settings);
    const exact = (density: Density): Pick<Regressor, "logProbs"> => ({
      logProbs: (tasks) => tasks.flatMap((task) => posteriorOf(task as FunctionTask, density).logProbs([task])),
    });
    const models = {
      [TRIVIAL]: trivialModel(problem.yDim, 0.5),
      ...(settings.data in PROCESSES && { [DIAGONAL]: exact("marginal"), [EXACT]: exact("joint") }),
    };
    return Object.fromEntries(
      Object.entries(models).map(([name, model]) => [name, scoresOf(rng, problem, settings.testBatches, model)]),
    );
  },
});

export function problemSpec(settings: Settings, data: string): ProblemSpec {
  const { testBatchSize } = settings;
  if (data in PROCESSES || data === "step") {
    const testBatches = data === "rbf" ? settings.testBatches : settings.otherTestBatches;
    return { data, batchSize: 16, testBatchSize, testBatches };
  }
  const shared = { data, batchSize: settings.imageBatch, testBatchSize, testBatches: settings.otherTestBatches };
  if (data === "era5-uk-t2m") return { ...shared, size: settings.weatherStride };
  return { ...shared, size: settings.imageSide || (data === "cifar10" ? 32 : 28), points: settings.imagePoints };
}

function stepsFor(settings: Settings, data: string): number {
  if (data === "step") return settings.stepSteps;
  if (!(data in PROCESSES)) return settings.imageSteps;
  return data === "rbf" ? settings.steps : settings.otherSteps;
}

export const modelsOn = ({ models, otherModels }: Settings, data: string): string[] =>
  data.endsWith("rbf") || data === "emnist-balanced" ? models : otherModels;

export function fitOf(settings: Settings, data: string, model: string): FitSettings {
  const { frequencies, odeSteps, samplingSteps, guarded, learningRate } = settings;
  const steps = stepsFor(settings, data);
  return {
    ...problemSpec(settings, data),
    ...{ model, frequencies, odeSteps, samplingSteps, guarded, learningRate, steps },
    width: isTransformer(model) ? settings.width : settings.baselineWidth,
    depth: data === "step" ? settings.stepDepth : settings.depth,
  };
}

/** The models' fits, each with its number of seeds, and the references for as many. */
export function planFits(
  settings: Settings,
  data: string,
  models: string[],
  seed: number,
  seedsOf: (model: string) => number,
): Job[] {
  return [
    ...models.flatMap((model) => range(seedsOf(model)).map((i) => fits.plan(fitOf(settings, data, model), seed + i))),
    ...range(Math.max(...models.map(seedsOf))).map((i) => references.plan(problemSpec(settings, data), seed + i)),
  ];
}

/** Each seed's scores by batch. `row` is a model's label or a reference's. */
function runsOf(records: readonly JobRecord[], row: string, column: string): number[][] {
  return [
    ...fits.among(records).flatMap(({ settings, result }) => (labelOf(settings.model) === row ? [result] : [])),
    ...references.among(records).map(({ result }) => result[row]),
  ].flatMap((scores) => (scores?.[column] ? [scores[column]] : []));
}

export const bySeed = (...query: Parameters<typeof runsOf>): number[] => runsOf(...query).map(mean);

export const PER_TARGET = "nats per target point, summed over its outputs, higher is better";

export function scoreTable(
  records: readonly JobRecord[],
  {
    notes = [],
    columns,
    published,
    ...names
  }: Pick<ResultTable, "id" | "title" | "notes"> & { columns: string[]; published: Published },
): ResultTable {
  const labels = distinct(fits.valuesOf(records, "model").map(labelOf));
  const marginal = labels.filter((label) => ["CNP", "NP", "ANP"].includes(label));
  return {
    ...names,
    rowName: "model",
    errorOver: SEEDS_OR_TESTS,
    cells: cellsOf({
      rows: [TRIVIAL, DIAGONAL, ...labels, EXACT],
      columns,
      unit: PER_TARGET,
      measured: (row, column) => overRuns(runsOf(records, row, column).map(estimate)),
      published,
    }),
    notes: [
      `The flows' scores are joint, from ${fits.valuesOf(records, "odeSteps")} midpoint steps with one probe. Fewer steps overstate them (Figure 8).`,
      ...(marginal.length > 0
        ? [
            `${marginal.join(", ")} and the rows above them score each target alone, so they cannot be ranked against the joint scores below.`,
          ]
        : []),
      ...notes,
    ],
  };
}

import { TRIVIAL_LABEL, trivialModel } from "../../benchmarks/references";
import { taskScores, testTasks } from "../../benchmarks/regression";
import { scoresByBatch } from "../../benchmarks/scoring";
import { cosineRecipe } from "../../benchmarks/training";
import { withCompileMode } from "../../engine";
import { distinct, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { type Estimate, estimate, mean } from "../../math/statistics";
import { drawBatches } from "../../regression/metrics/log-likelihood";
import type { Density, Regressor } from "../../regression/regressor";
import { type FunctionTask, posteriorOf } from "../../regression/simulators/random-functions";
import { defineJobs, type Job, type JobRecord, type Jobs } from "../../runs/job";
import { cellsOf, type Published, type ResultTable } from "../../runs/tables";
import { overRuns, SEEDS_OR_TESTS } from "../common/errors";
import { build, isTransformer, labelOf, type ModelSpec } from "./models";
import { FROZEN, type Problem, type ProblemSpec, problemOf } from "./problems";
import { PROCESSES } from "./published";
import type { Settings } from "./settings";

export interface FitSettings extends ProblemSpec, ModelSpec {
  steps: number;
  learningRate: number;
}

/** For each column, the score of each test batch. A column with a frozen set has each task's in `benchmark` instead. */
type Scores = Record<string, unknown> & { benchmark?: { name: string; scores: number[] } };

type Scorer = (model: Pick<Regressor, "logProbs">) => Scores;

async function scorerOf(
  rng: Rng,
  { tests }: Problem,
  { data, testBatches, frozenTasks }: ProblemSpec,
): Promise<Scorer> {
  const frozen = frozenTasks ? { ...FROZEN[data], tasks: await testTasks(FROZEN[data].name, frozenTasks) } : undefined;
  const drawn = Object.entries(tests).filter(([column]) => column !== frozen?.column);
  return (model) => ({
    ...Object.fromEntries(
      drawn.map(([column, tasks]) => [
        column,
        scoresByBatch(model, drawBatches(rng.split("test"), tasks, testBatches)),
      ]),
    ),
    ...(frozen && { benchmark: { name: frozen.name, scores: taskScores(model, frozen.tasks) } }),
  });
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
    const { steps, learningRate, guarded } = settings;
    const problem = await problemOf(settings);
    const model = build(job.rng.split("model"), settings, problem);
    const padTo = paddingFor(settings, model.approximation !== undefined);
    await model.train(problem.training, {
      steps,
      ...cosineRecipe(learningRate, guarded, steps),
      padTo,
      ...job.training(),
    });
    job.keep(model);
    const score = await scorerOf(job.rng, problem, settings);
    return model.approximation ? score(model) : withCompileMode("graph", () => score(model));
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
      [TRIVIAL_LABEL]: trivialModel(problem.yDim, 0.5),
      ...(settings.data in PROCESSES && { [DIAGONAL]: exact("marginal"), [EXACT]: exact("joint") }),
    };
    const score = await scorerOf(rng, problem, settings);
    return Object.fromEntries(Object.entries(models).map(([name, model]) => [name, score(model)]));
  },
});

export function problemSpec(settings: Settings, data: string): ProblemSpec {
  const { testBatchSize, frozenTasks } = settings;
  // The frozen digits have 14 pixels a side, and fewer than 51 in a task.
  const fitsFrozen = data in PROCESSES || (data in FROZEN && settings.imageSide === 14 && settings.imagePoints === 51);
  const frozen = data in FROZEN && fitsFrozen && frozenTasks > 0 && { frozenTasks };
  if (data in PROCESSES || data === "step") {
    const testBatches = data === "rbf" ? settings.testBatches : settings.otherTestBatches;
    return { data, batchSize: 16, testBatchSize, testBatches, ...frozen };
  }
  const shared = { data, batchSize: settings.imageBatch, testBatchSize, testBatches: settings.otherTestBatches };
  if (data === "era5-uk-t2m") return { ...shared, size: settings.weatherStride };
  return {
    ...shared,
    size: settings.imageSide || (data === "cifar10" ? 32 : 28),
    points: settings.imagePoints,
    ...frozen,
  };
}

function stepsFor(settings: Settings, data: string): number {
  if (data === "step") return settings.stepSteps;
  if (!(data in PROCESSES)) return settings.imageSteps;
  return data === "rbf" ? settings.steps : settings.otherSteps;
}

/** The strongest published rival on each set, against which FlowNP is judged. */
const RIVALS: Record<string, string> = { periodic: "ndp", "fixed-rbf": "ndp", cifar10: "ndp" };
const rivalOn = (data: string): string => RIVALS[data] ?? "tnp";
const isJudged = (data: string, model: string): boolean => model === "flow-np" || model === rivalOn(data);

export function modelsOn({ models, otherModels }: Settings, data: string): string[] {
  if (data.endsWith("rbf") || data === "emnist-balanced") return models;
  const rival = models.filter((model) => model === rivalOn(data) && !otherModels.includes(model));
  return otherModels.toSpliced(-1, 0, ...rival);
}

/** FlowNP and its rival get the same seeds. So does the CNP on RBF, for a check. */
function seedsOn(settings: Settings, data: string, model: string): number {
  return isJudged(data, model) || (data === "rbf" && model === "cnp") ? settings.seeds : settings.otherSeeds;
}

/** What FlowNP and its rival get beyond the other models. */
function pairSize(settings: Settings, data: string): Partial<FitSettings> {
  const sizes =
    data === "rbf"
      ? { depth: settings.pairDepth, frequencies: settings.pairFrequencies, steps: settings.pairSteps }
      : data === "emnist-balanced" && { steps: settings.pairImageSteps };
  return Object.fromEntries(Object.entries(sizes).filter(([, value]) => value > 0));
}

export function fitOf(settings: Settings, data: string, model: string): FitSettings {
  const { frequencies, odeSteps, samplingSteps, guarded, learningRate } = settings;
  const steps = stepsFor(settings, data);
  return {
    ...problemSpec(settings, data),
    ...{ model, frequencies, odeSteps, samplingSteps, guarded, learningRate, steps },
    width: isTransformer(model) ? settings.width : settings.baselineWidth,
    depth: data === "step" ? settings.stepDepth : settings.depth,
    ...(isJudged(data, model) && pairSize(settings, data)),
  };
}

/** The models' fits, each with its number of seeds, and the references for as many. */
export function planFits(
  settings: Settings,
  data: string,
  models: string[],
  seed: number,
  seedsOf: (model: string) => number = (model) => seedsOn(settings, data, model),
): Job[] {
  return [
    ...models.flatMap((model) => range(seedsOf(model)).map((i) => fits.plan(fitOf(settings, data, model), seed + i))),
    ...range(Math.max(...models.map(seedsOf))).map((i) => references.plan(problemSpec(settings, data), seed + i)),
  ];
}

interface Run {
  scores: number[];
  frozen: boolean;
}

/** Each seed's scores. `row` is a model's label or a reference's. */
function runsOf(records: readonly JobRecord[], row: string, column: string): Run[] {
  const name = Object.values(FROZEN).find((set) => set.column === column)?.name;
  return [
    ...fits.among(records).flatMap(({ settings, result }) => (labelOf(settings.model) === row ? [result] : [])),
    ...references.among(records).map(({ result }) => result[row]),
  ].flatMap((found): Run[] => {
    if (name && found?.benchmark?.name === name) return [{ scores: found.benchmark.scores, frozen: true }];
    return found?.[column] ? [{ scores: found[column] as number[], frozen: false }] : [];
  });
}

export const bySeed = (...query: Parameters<typeof runsOf>): number[] =>
  runsOf(...query).map(({ scores }) => mean(scores));

/** Seeds share a frozen set, so their spread lacks its luck, which is added. */
function cellOf(runs: Run[]): Estimate | undefined {
  const overSeeds = overRuns(runs.map(({ scores }) => estimate(scores)));
  if (!overSeeds || runs.length < 2 || !runs[0].frozen) return overSeeds;
  const overTasks = estimate(runs[0].scores.map((_, i) => mean(runs.map(({ scores }) => scores[i]))));
  return { ...overSeeds, standardError: Math.hypot(overSeeds.standardError ?? 0, overTasks.standardError ?? 0) };
}

/** Says where the test set is frozen, and where some models were trained for longer. */
function protocolNotes(records: readonly JobRecord[]): string[] {
  return Object.entries(FROZEN).flatMap(([data, { name, column }]) => {
    const tasks = fits.among(records, { data })[0]?.result.benchmark?.scores.length;
    const steps = fits.valuesOf(records, "steps", { data });
    const most = { data, steps: Math.max(...steps) };
    const longer = fits.valuesOf(records, "model", most).map(labelOf).join(" and ");
    return [
      tasks &&
        `${column} is tested on ${tasks} tasks of the frozen set ${name}, and its errors are over those as well.`,
      steps.length > 1 &&
        `On ${data in PROCESSES ? column : "EMNIST"}, ${longer} had ${most.steps} steps at depth ${fits.valuesOf(records, "depth", most)}, and the others ${Math.min(...steps)} steps, so rank only within each group.`,
    ].flatMap((note) => note || []);
  });
}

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
      rows: [TRIVIAL_LABEL, DIAGONAL, ...labels, EXACT],
      columns,
      unit: PER_TARGET,
      measured: (row, column) => cellOf(runsOf(records, row, column)),
      published,
    }),
    notes: [
      `The flows' scores are joint, from ${fits.valuesOf(records, "odeSteps")} midpoint steps with one probe. Fewer steps overstate them (Figure 8).`,
      ...(marginal.length > 0
        ? [
            `${marginal.join(", ")} and the rows above them score each target alone, so they cannot be ranked against the joint scores below.`,
          ]
        : []),
      ...protocolNotes(records),
      ...notes,
    ],
  };
}

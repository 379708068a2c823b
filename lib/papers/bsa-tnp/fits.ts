import { millisecondsOf, stepTimer, ticking } from "../../benchmarks/probes";
import { taskScores, testTasks } from "../../benchmarks/regression/test-sets";
import { keyOf, toDecimals } from "../../benchmarks/scoring";
import { curveRows } from "../../benchmarks/training";
import { lookUp } from "../../errors";
import { dot, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { estimate, mean, median } from "../../math/statistics";
import { packWeights, parametersOf, unpackWeights } from "../../nn/module";
import type { LossPoint } from "../../nn/training/checkpoint";
import { cosineSchedule } from "../../nn/training/schedules";
import { drawBatches } from "../../regression/metrics/log-likelihood";
import { type PointForecast, type PointScores, pointScores } from "../../regression/metrics/point-scores";
import { withEmbeddingGain } from "../../regression/models/attention/embedding-gain";
import { classifier } from "../../regression/models/classifier";
import { type Task, toRows } from "../../regression/task";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import type { Keys, Row } from "../../runs/rows";
import { type Benchmark, type BenchmarkSpec, benchmarkOf, pictureTask, ROTATIONS } from "./benchmarks";
import { COMPARED, ON_THE_SPHERE } from "./models";
import { type Settings, type Sizes, sizesOf } from "./settings";

interface Tested {
  benchmark: BenchmarkSpec;
  testBatches: number;
  /** For the scaled test, where it has fewer. */
  scaledBatches?: number;
  /** How many tasks of the frozen set of fields to score. */
  frozenTasks?: number;
}

interface Recipe {
  steps: number;
  learningRate: number;
  /** In place of a cosine schedule. */
  constantRate?: boolean;
}

interface FitSettings extends Tested, Recipe {
  model: string;
  sizes: Sizes;
  validationBatches: number;
  /** Whether to keep its predictions for a figure. */
  pictured: boolean;
  /** Starts the embedder larger, so that its tokens differ from the first step. */
  embeddingGain?: boolean;
}

interface Scored {
  /** By condition. */
  scores: Record<string, PointScores>;
  /** By condition, each test batch's NLL. */
  nllByBatch?: Record<string, number[]>;
  benchmark?: { name: "gp-field"; scores: number[] };
}

interface Fit extends Scored {
  maps: Record<string, number[]>;
  /** The validation NLL after each tenth of the steps, or more often. */
  curve: LossPoint[];
  /** For classes: the mean probability of the true class at the observed cells. */
  recall?: number;
  /** Medians. The first is missing if a resumed run had no steps left. */
  millisecondsPerStep?: number;
  millisecondsPerTask?: number;
}

/** Every condition and model starts from one stream, so their tasks are paired. One batch is held at a time. */
async function scoreAll(
  rng: Rng,
  { tests }: Benchmark,
  { testBatches, scaledBatches = testBatches, frozenTasks }: Tested,
  forecast: (task: Task, condition: string) => PointForecast,
): Promise<Scored> {
  const nllByBatch: Scored["nllByBatch"] = {};
  const entries = Object.entries(tests).map(([condition, tasks]) => {
    const each = range(condition === "scaled" ? scaledBatches : testBatches).map((i) =>
      pointScores((task) => forecast(task, condition), tasks(rng.split("test").split(i))),
    );
    nllByBatch[condition] = toDecimals(each.map(({ nll }) => nll));
    const [nll, mae, coverage] = (["nll", "mae", "coverage"] as const).map((name) => mean(each.map((s) => s[name])));
    return [condition, { nll, mae, coverage, rmse: Math.sqrt(mean(each.map(({ rmse }) => rmse * rmse))) }];
  });
  const scored = { scores: Object.fromEntries(entries), nllByBatch };
  if (!frozenTasks) return scored;
  const logProbs = (tasks: readonly Task[]): number[] =>
    tasks.map((task) => forecast(task, "plain").logProb(task.target.y));
  const scores = taskScores({ logProbs }, await testTasks("gp-field", frozenTasks));
  return { ...scored, benchmark: { name: "gp-field", scores } };
}

/** What a map shows of a grid's outputs: the value, or the share that is infected. */
export function mapped({ classes }: Benchmark, values: number[]): number[] {
  return toDecimals(values.filter((_, i) => !classes || i % 3 === 1));
}

const medianOf = (times: number[]): number | undefined => (times.length > 0 ? median(times) : undefined);

function scoreRows({ scores, nllByBatch }: Scored, { name }: BenchmarkSpec, own: Keys = {}): Row[] {
  // An epidemic's cell has three output values, and its NLL is given per cell.
  const values = name === "sir" ? 3 : 1;
  return Object.entries(scores).flatMap(([stored, found]) => {
    const error = estimate(nllByBatch?.[stored] ?? []).standardError;
    const nll = { value: values * found.nll, standardError: error && values * error };
    return rowsOf({ ...found, nll }, { ...own, data: name, condition: keyOf(ROTATIONS, stored) });
  });
}

export const trainAndScore: Jobs<FitSettings, Fit> = defineJobs({
  name: "fit",
  miniature: (settings) => ({ settings: { ...settings, validationBatches: 1 }, times: 1 }),
  group: ({ benchmark, model }) => `${benchmark.name} ${model}`,
  async run(settings, job) {
    const { steps, learningRate, constantRate, sizes } = settings;
    const benchmark = await benchmarkOf(settings.benchmark);
    const build = lookUp("model", settings.model, { ...COMPARED, ...ON_THE_SPHERE });
    const { layout } = benchmark;
    // A grid must grow for the scaled test, so a model with a window is built again with one twice as wide.
    const [model, grown] = [1, 2].map((times) => {
      const halfWidth = layout.halfWidth && times * layout.halfWidth;
      const network = build(job.rng.split("model"), { ...layout, halfWidth }, sizes);
      if (settings.embeddingGain) withEmbeddingGain(network);
      return benchmark.classes ? classifier(network) : network;
    });
    const forecast = ({ context, target }: Task, condition?: string): PointForecast =>
      (condition === "scaled" ? grown : model).predict(context, target.x);

    const heldOut = benchmark.validation ?? benchmark.training;
    const held = drawBatches(job.rng.split("validation"), heldOut, settings.validationBatches).flat();

    const timer = stepTimer();
    const { watched, validation } = await model.train(benchmark.training, {
      ...ticking(job, timer),
      steps,
      learningRate: constantRate ? learningRate : cosineSchedule(learningRate),
      clip: 0.5,
      // In a short run, compiling each size costs more than the padding does.
      padTo: steps <= 1000 ? 64 : undefined,
      validateEvery: Math.ceil(steps / (benchmark.validation ? 20 : 10)),
      ...(benchmark.validation
        ? { validation: held }
        : { watch: () => pointScores(forecast, held).nll * benchmark.layout.yDim }),
    });
    job.keep(model);
    unpackWeights(parametersOf(grown), packWeights(parametersOf(model)).values);

    const recall = ({ context }: Task): number => {
      const classes = toRows("y", context.y).flatMap((row) => Array.from(row));
      return dot(model.predict(context, context.x).mean, classes) / context.x.length;
    };
    const maps = Object.keys((settings.pictured && benchmark.pictures) || {}).map((condition) => [
      condition,
      mapped(benchmark, forecast(pictureTask(job.rng, benchmark, condition), condition).mean),
    ]);
    const durations = held.map((task) => millisecondsOf(() => forecast(task)));
    return {
      ...(await scoreAll(job.rng, benchmark, settings, forecast)),
      maps: Object.fromEntries(maps),
      curve: benchmark.validation ? validation : watched,
      recall: benchmark.classes ? mean(held.map(recall)) : undefined,
      millisecondsPerStep: medianOf(timer.milliseconds()),
      millisecondsPerTask: medianOf(durations),
    };
  },
  rows: ({ recall, millisecondsPerStep, millisecondsPerTask, curve, ...scored }, { benchmark }) => [
    ...scoreRows(scored, benchmark),
    ...rowsOf({ recall, millisecondsPerStep, millisecondsPerTask }),
    ...curveRows("validation", curve),
  ],
});

/** The exact answer where there is one, and otherwise the trivial one. `name` is its label. */
export const scoreReference: Jobs<Tested, Scored & { name: string }> = defineJobs({
  name: "reference",
  miniature: (settings) => ({
    settings: { ...settings, testBatches: 1, scaledBatches: 1, frozenTasks: 0 },
    times: settings.testBatches,
  }),
  async run(settings, { rng }) {
    const benchmark = await benchmarkOf(settings.benchmark);
    const { name, forecast } = benchmark.reference;
    return { name, ...(await scoreAll(rng, benchmark, settings, forecast)) };
  },
  rows: (scored, { benchmark }) => scoreRows(scored, benchmark, { model: "reference", label: scored.name }),
});

export interface Study extends Recipe {
  benchmark: BenchmarkSpec;
  models: string[];
  seeds: number;
  /** Replaces `steps` for some models. */
  stepsOf?: Record<string, number>;
  test?: Partial<Omit<Tested, "benchmark">>;
}

/** Their TNP-D is a stack of BSA-TNP's own blocks, which has BSA-TNP's embedder and its start. */
const PRE_NORM = ["beijing", "generic"];

export function planStudy(settings: Settings, seed: number, study: Study): Job[] {
  const { models, seeds, benchmark, stepsOf, test, ...recipe } = study;
  const tested = { benchmark, testBatches: settings.testBatches, ...test };
  // Where the others get a better start than the authors gave them, so does TNP-D.
  const gained = settings.biasStart === "spread" && !PRE_NORM.includes(benchmark.name);
  const ownOf = (model: string): Partial<FitSettings> => ({
    steps: stepsOf?.[model] || recipe.steps,
    ...(gained && model === "TNP-D" && { embeddingGain: true }),
  });
  const shared = { ...tested, ...recipe, sizes: sizesOf(settings), validationBatches: settings.validationBatches };
  return range(seeds).flatMap((i) => [
    scoreReference.plan(tested, seed + i),
    ...models.map((model) => trainAndScore.plan({ ...shared, ...ownOf(model), model, pictured: i === 0 }, seed + i)),
  ]);
}

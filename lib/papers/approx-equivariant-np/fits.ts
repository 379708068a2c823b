import { keyOf, type Scorable, scoresByTask, toDecimals, withoutXla } from "../../benchmarks/scoring";
import { padSides } from "../../benchmarks/training";
import type { OnHost } from "../../engine";
import { requireCount } from "../../errors";
import { chunks, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import type { LossPoint } from "../../nn/training/checkpoint";
import { cosineSchedule } from "../../nn/training/schedules";
import { train } from "../../nn/training/train";
import { withClippedGradient } from "../../nn/training/value-clipping";
import type { TaskBatch } from "../../regression/batch";
import { equivarianceDeviation } from "../../regression/metrics/equivariance-deviation";
import type { NeuralProcess } from "../../regression/neural-process";
import type { Regressor } from "../../regression/regressor";
import type { Task } from "../../regression/task";
import { defineJobs, type Job, type JobContext, type Jobs } from "../../runs/job";
import type { Keys, Row } from "../../runs/rows";
import {
  type Benchmark,
  type BenchmarkSpec,
  benchmarkOf,
  NEAR,
  type Picture,
  SEEN,
  testBatches,
  UNSEEN,
} from "./benchmarks";
import { build, countOf, type Design, LABELS } from "./models";
import type { Settings } from "./settings";

interface Tested {
  benchmark: BenchmarkSpec;
  testTasks: number;
  probeTasks: number;
}

interface Recipe {
  steps: number;
  batchSize: number;
  /** The most targets of a training task. */
  targets: number;
  /** Keeps records that were made in another way from being reused. */
  revision?: number;
}

export interface FitSettings extends Tested, Recipe {
  /** The design's name, to find the job by. */
  model: string;
  design: Design;
  learningRate: number;
  cosine: boolean;
  clipNorm: boolean;
  /** Whether to keep its predictions for a figure. */
  pictured: boolean;
}

/** For each measure, its means over a few equal groups of test tasks. The groups are the same for every model. */
type Scores = Record<string, number[]>;

export const TESTS: Record<string, string> = { seen: SEEN, near: NEAR, unseen: UNSEEN };
const onContext = (condition: string): string => `${condition}, on the context`;

const scoreRows = (scores: Scores, keys: Keys): Row[] => [
  { keys: { ...keys, test: "seen" }, metric: "deviation", values: scores.deviation },
  ...Object.entries(TESTS).flatMap(([test, stored]) => [
    { keys: { ...keys, test }, metric: "score", values: scores[stored] },
    { keys: { ...keys, test }, metric: "contextScore", values: scores[onContext(stored)] },
  ]),
];

export type Moments = Record<"mean" | "sd", number[]>;

export interface Fit {
  scores: Scores;
  /** With the fixed inputs on, and off if there are any. */
  pictures: Record<string, { on: Moments; off?: Moments }>;
  losses: LossPoint[];
}

const GROUPS = 16;
const grouped = (values: number[]): number[] =>
  chunks(values, Math.max(1, Math.ceil(values.length / GROUPS))).map(mean);

/** Nats per target under each condition, and per context point when those are the targets. */
function scoreAll(
  rng: Rng,
  benchmark: Benchmark,
  { testTasks, probeTasks }: Tested,
  inside: Scorable,
  outside = inside,
): Scores {
  const scores: Scores = {};
  for (const condition of Object.keys(benchmark.tests)) {
    const perPoint = (tasks: Task[]): number[] => scoresByTask(condition === UNSEEN ? outside : inside, tasks);
    const all: number[] = [];
    const near: number[] = [];
    const own: number[] = [];
    for (const tasks of testBatches(rng, benchmark, condition, testTasks)) {
      const found = perPoint(tasks);
      all.push(...found);
      near.push(...found.filter((_, i) => benchmark.near?.(tasks[i])));
      if (own.length < probeTasks) own.push(...perPoint(tasks.map((task) => ({ ...task, target: task.context }))));
    }
    Object.assign(scores, { [condition]: grouped(all), [onContext(condition)]: grouped(own) });
    if (benchmark.near && condition === SEEN) scores[NEAR] = grouped(near);
  }
  return scores;
}

function momentsOf(model: Regressor, { context, x }: Picture): Moments {
  const { mean, sd } = model.predict(context, x);
  return { mean: toDecimals(mean), sd: toDecimals(sd) };
}

function assess(
  rng: Rng,
  model: ReturnType<typeof build>,
  benchmark: Benchmark,
  settings: FitSettings,
): Omit<Fit, "losses"> {
  const { strict } = model;
  const scores = scoreAll(rng, benchmark, settings, model, benchmark.offOutside ? strict : model);
  if (strict) {
    const p = settings.benchmark.name === "gibbs" ? 1 : 2;
    const batches = testBatches(rng, benchmark, SEEN, settings.probeTasks);
    scores.deviation = grouped(
      Array.from(batches, (tasks) => equivarianceDeviation({ ...model, strict }, tasks, { p }).value),
    );
  }
  const pictures = Object.entries(settings.pictured ? benchmark.pictures() : {}).map(([name, picture]) => [
    name,
    { on: momentsOf(model, picture), off: strict && momentsOf(strict, picture) },
  ]);
  return { scores, pictures: Object.fromEntries(pictures) };
}

const MOST_GRADIENT = 0.5;

async function fit(
  model: NeuralProcess,
  benchmark: Benchmark,
  settings: FitSettings,
  job: JobContext,
): Promise<LossPoint[]> {
  const { steps, batchSize, targets, learningRate, design } = settings;
  const tasks = benchmark.training(batchSize, targets);
  const most = settings.benchmark.context[1];
  // Each shape is compiled. Only attention between all pairs pays enough for padding to be worth a second one.
  const half = design.backbone === "te-tnp" && most > 16 ? Math.ceil(most / 2) : most;
  const batch = (rng: Rng): OnHost<TaskBatch> =>
    padSides(tasks(rng), model.settings, { context: (count) => (count <= half ? half : most), target: () => targets });
  const loss = settings.clipNorm ? model.loss : withClippedGradient(model, MOST_GRADIENT, model.loss);
  const rate = settings.cosine ? cosineSchedule(learningRate, { warmup: Math.floor(steps / 40) }) : learningRate;
  const recipe = { steps, learningRate: rate, clip: settings.clipNorm ? MOST_GRADIENT : undefined };
  const { losses } = await train<TaskBatch>(model, { batch, loss }, { ...job.training(), ...recipe });
  return chunks(losses, 10).map((some) => ({
    step: some[some.length - 1].step,
    loss: mean(some.map(({ loss }) => loss)),
  }));
}

export const trainAndScore: Jobs<FitSettings, Fit> = defineJobs({
  name: "fit",
  group: ({ benchmark, model, design }) => `${benchmark.name} ${design.options.xDim ?? 1} ${model}`,
  async run(settings, job) {
    const benchmark = await benchmarkOf(settings.benchmark);
    const model = build(job.rng.split("model"), settings.design, benchmark.box);
    const losses = await fit(model, benchmark, settings, job);
    job.keep(model);
    return { ...withoutXla(() => assess(job.rng.split("test"), model, benchmark, settings)), losses };
  },
  rows({ scores }, { model, design }) {
    const fixed = { fixedInputs: countOf(design), dropout: design.fixed?.dropout ?? 0 };
    return scoreRows(scores, { model: keyOf(LABELS, model), backbone: design.backbone, ...fixed });
  },
});

/** The scores of the exact and the trivial predictors, by their names. */
export const scoreReferences: Jobs<Tested, Record<string, Scores>> = defineJobs({
  name: "reference",
  miniature: (settings) => ({
    settings: { ...settings, testTasks: 64, probeTasks: 16 },
    times: settings.testTasks / 64,
  }),
  async run(settings, { rng }) {
    const benchmark = await benchmarkOf(settings.benchmark);
    const score = (model: Scorable): Scores => scoreAll(rng.split("test"), benchmark, settings, model);
    return Object.fromEntries(Object.entries(benchmark.references).map(([key, model]) => [LABELS[key], score(model)]));
  },
  rows: (result) =>
    Object.entries(result).flatMap(([stored, scores]) => scoreRows(scores, { model: keyOf(LABELS, stored) })),
});

export interface Study {
  benchmark: BenchmarkSpec;
  testTasks: number;
  recipe(design: Design): Recipe;
}

/** Each design with each of `seeds` seeds, and the references on the same test tasks. */
export function planStudy(settings: Settings, seed: number, study: Study, designs: Design[], seeds: number): Job[] {
  const { learningRate, cosine, clipNorm, probeTasks } = settings;
  const tested = {
    benchmark: study.benchmark,
    testTasks: requireCount("The number of test tasks", study.testTasks),
    probeTasks: requireCount("probeTasks", probeTasks),
  };
  const shared = { ...tested, learningRate, cosine, clipNorm };
  return range(requireCount("The number of seeds", seeds)).flatMap((i) => [
    scoreReferences.plan(tested, seed + i),
    ...designs.map((design) =>
      trainAndScore.plan(
        { ...shared, ...study.recipe(design), model: design.name, design, pictured: i === 0 },
        seed + i,
      ),
    ),
  ]);
}

/** A model with a grid pays nothing for more targets, so it takes them all. The equivariant PT-TNPs take at most 8 tasks. */
export function patchRecipe(settings: Settings, steps: number, area: number): Study["recipe"] {
  const { mapBatchSize: batchSize, tokenTargets } = settings;
  return ({ backbone, options }) =>
    backbone === "convcnp"
      ? { steps, batchSize, targets: area }
      : {
          steps,
          batchSize: options.places?.length === 0 ? batchSize : Math.min(8, batchSize),
          targets: Math.min(area, tokenTargets),
        };
}

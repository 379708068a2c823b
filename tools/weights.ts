// Trains a model whose weights ship: `npm run weights -- NAME [STEPS]`. It resumes if it is stopped.
// Weights are saved after each stage, and a later stage goes on from those alone, on any machine.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { type Rng, random, range, sum } from "stochlab/math";
import { cosineSchedule, loadWeights, readModelFile, saveModel } from "stochlab/nn";
import {
  cmanp,
  cnp,
  drawBatches,
  gpBenchmark,
  localCnp,
  logLikelihoodPerTarget,
  type NeuralProcess,
  seriesPrior,
  type TaskSource,
  tnpD,
  withEmbeddingGain,
} from "stochlab/regression";
import { cpuMilliseconds } from "../lib/io/clock";
import { PAPER_MODELS, paperModel } from "./paper-models";
import { eventPretraining, jumpPretraining, type Pretraining, type Stage } from "./pretraining";

interface Recipe {
  build(rng: Rng): NeuralProcess;
  tasks: TaskSource;
  tests: Record<string, TaskSource>;
  /** These are saved with the weights. */
  plan: Stage & { trainedOn: string; clip?: number; padTo?: number };
}

/** Hours are of processor time. */
type TimedStage = Stage & { hours: number };

const SEEDS = { seed: 0, testSeed: 1 };
/** Keeps each stage's data apart from the others', and from the test's. */
const STAGE_SEEDS = 100;
const processorTime = (): number => cpuMilliseconds() / 1000;
const RBF = "the 1-D benchmark with the RBF kernel";
const SMALL = { width: 32, depth: 2, heads: 2, feedForward: 64 };

const TEST_BATCHES = 3000;

const onTasks =
  ({ build, tasks, tests, plan }: Recipe) =>
  (rng: Rng): Pretraining => {
    const [model, { steps, peakLearningRate, warmup, ...rest }] = [build(rng), plan];
    const { clip, padTo } = rest;
    return {
      model,
      plan: { ...rest, testBatches: TEST_BATCHES } as Pretraining["plan"],
      stages: [{ steps, peakLearningRate, warmup }],
      train: (options) => model.train(tasks, { ...options, clip, padTo }),
      batch: tasks,
      unit: "nats per target point",
      scores: () =>
        Object.fromEntries(
          Object.entries(tests).map(([test, source]) => [
            test,
            logLikelihoodPerTarget(model, drawBatches(random(SEEDS.testSeed), source, TEST_BATCHES)),
          ]),
        ),
    };
  };

const onBenchmark = (build: Recipe["build"]): Recipe => ({
  build,
  tasks: gpBenchmark(),
  tests: { rbf: gpBenchmark(), matern52: gpBenchmark({ kernel: "matern52" }) },
  plan: { trainedOn: RBF, steps: 100_000, peakLearningRate: 5e-4 },
});

const RECIPES: Record<string, Recipe> = {
  "cnp-rbf": onBenchmark(cnp),
  "tnp-d-rbf": onBenchmark(tnpD),
  "cmanp-small-rbf": {
    ...onBenchmark((rng) => withEmbeddingGain(cmanp(rng, { ...SMALL, latents: 16, blockLatents: 16 }))),
    plan: { trainedOn: RBF, steps: 15_000, peakLearningRate: 3e-3, warmup: 50, clip: 1, padTo: 25 },
  },
  series: {
    build: localCnp,
    tasks: seriesPrior(),
    tests: { prior: seriesPrior({ context: [20, 500], batchSize: 4 }) },
    plan: { trainedOn: "seriesPrior()", steps: 40_000, peakLearningRate: 1.5e-3, warmup: 300, clip: 1, padTo: 64 },
  },
};

const MODELS: Record<string, (rng: Rng) => Pretraining> = {
  ...Object.fromEntries(Object.entries(RECIPES).map(([name, recipe]) => [name, onTasks(recipe)])),
  "fim-mjp": jumpPretraining,
  "fim-pp": eventPretraining,
};

/** The stages that a saved model has been through, if they are the first of these and not all. */
function stagesDone(path: string, stages: Stage[]): TimedStage[] {
  const done = existsSync(path) ? ((readModelFile(path).notes.stages ?? []) as TimedStage[]) : [];
  const same = done.every(({ hours: _, ...stage }, i) => isDeepStrictEqual(stage, stages[i]));
  return same && done.length < stages.length ? done : [];
}

async function main(name: string, given?: number): Promise<void> {
  const { model, plan, stages: planned, train, batch, unit, scores } = MODELS[name](random(SEEDS.seed).split(name));
  const stages = given === undefined ? planned : [{ ...planned[0], steps: given }];
  // A trial of another length must not replace what ships.
  const path = join(given === undefined ? "data" : "runs", "weights", `${name}.safetensors`);
  const done = stagesDone(path, stages);
  if (done.length > 0) loadWeights(model, path);
  for (const stage of stages.slice(done.length)) {
    const [index, stamps] = [done.length, [] as number[]];
    const options = {
      steps: stage.steps,
      learningRate: cosineSchedule(stage.peakLearningRate, { warmup: stage.warmup }),
      seed: SEEDS.seed + STAGE_SEEDS * index,
      checkpoint: join("runs", "weights", `${name}-${index}-${stage.steps}.checkpoint`),
      onStep: () => void stamps.push(processorTime()),
    };
    await train(options, index);
    // The later half of the steps is past the compiling.
    const [late, began] = [stamps.slice(stamps.length >> 1), processorTime()];
    for (const i of range(100)) batch(random(i));
    const each = (late[late.length - 1] - late[0]) / (late.length - 1);
    const simulationShare = (processorTime() - began) / 100 / each;
    done.push({ ...stage, hours: (each * stage.steps) / 3600 });
    const steps = sum(done.map((one) => one.steps));
    const measured = { simulationShare, unit, scores: scores(random(SEEDS.testSeed)) };
    const notes = { ...plan, steps, stages: done, ...SEEDS, ...measured };
    saveModel(model, path, { overwrite: true, notes });
    console.log(JSON.stringify(notes));
  }
}

const [name, steps] = process.argv.slice(2);
if (Object.hasOwn(MODELS, name)) void main(name, steps === undefined ? undefined : Number(steps));
else if (Object.hasOwn(PAPER_MODELS, name) && steps === undefined) {
  void paperModel(name).then(({ model, notes }) =>
    saveModel(model, join("data", "weights", `${name}.safetensors`), { overwrite: true, notes }),
  );
} else {
  const [own, fromPapers] = [MODELS, PAPER_MODELS].map((table) => Object.keys(table).join(", "));
  console.error(`Name one of ${own}, perhaps with a number of steps; or one of ${fromPapers}.`);
  process.exitCode = 2;
}

// Trains a model whose weights ship: `npm run weights -- NAME [STEPS] [--stages N]`. It resumes if it is stopped.
// Each stage's weights are saved in tools/unfinished, and the next stage goes on from those alone, on any machine.
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual, parseArgs } from "node:util";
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
import { eventPretraining, furtherJumpPretraining, jumpPretraining, type Pretraining, type Stage } from "./pretraining";

interface Recipe {
  build(rng: Rng): NeuralProcess;
  tasks: TaskSource;
  tests: Record<string, TaskSource>;
  /** These are saved with the weights. */
  plan: Stage & { trainedOn: string; clip?: number; padTo?: number };
}

/** Hours are of processor time. */
type TimedStage = Stage & { hours: number; validation?: number };

const SEEDS = { seed: 0, testSeed: 1 };
const VALIDATION_SEED = 2;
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
  "fim-mjp-300": furtherJumpPretraining,
  "fim-pp": eventPretraining,
};

/** The stages that a saved model has been through. They must be the first of those planned. */
function stagesDone(path: string, stages: Stage[]): TimedStage[] {
  const done = existsSync(path) ? (readModelFile(path).notes.stages as TimedStage[]) : [];
  if (done.every(({ hours: _, validation: __, ...stage }, i) => isDeepStrictEqual(stage, stages[i]))) return done;
  throw new Error(`${path} was trained in other stages than are now planned; delete it to start again.`);
}

async function runStage(name: string, pretraining: Pretraining, stage: Stage, index: number): Promise<TimedStage> {
  const { steps, peakLearningRate, warmup, floor } = stage;
  const stamps: number[] = [];
  const options = {
    steps,
    learningRate: cosineSchedule(peakLearningRate, { warmup, floor }),
    seed: SEEDS.seed + STAGE_SEEDS * index,
    checkpoint: join("runs", "weights", `${name}-${index}-${steps}.checkpoint`),
    onStep: () => void stamps.push(processorTime()),
  };
  const { stopped } = await pretraining.train(options, index);
  if (stopped === "interrupted") throw new Error(`Stage ${index + 1} was stopped; run the same command to go on.`);
  // The later half of the steps is past the compiling.
  const late = stamps.slice(stamps.length >> 1);
  const each = late.length > 1 ? (late[late.length - 1] - late[0]) / (late.length - 1) : 0;
  return { ...stage, hours: (each * steps) / 3600, validation: pretraining.validate?.(random(VALIDATION_SEED)) };
}

/** The last stage with the least validation error, which is the very last if none has one. */
function chosenStage(done: readonly TimedStage[]): number {
  const errors = done.map(({ validation = 0 }) => validation);
  return errors.lastIndexOf(Math.min(...errors));
}

function simulationSeconds({ batch }: Pretraining): number {
  const began = processorTime();
  for (const i of range(100)) batch(random(i));
  return (processorTime() - began) / 100;
}

/** With `trialSteps`, every stage has so many steps, and nothing that ships is replaced. */
async function main(name: string, trialSteps?: number, mostStages: number = Infinity): Promise<void> {
  const pretraining = MODELS[name](random(SEEDS.seed).split(name));
  const { model, plan, unit, scores } = pretraining;
  const stages = pretraining.stages.map((stage) => ({ ...stage, steps: trialSteps ?? stage.steps }));
  const destination = join(trialSteps ? "runs" : "data", "weights", `${name}.safetensors`);
  const stem = trialSteps ? join("runs", "weights", `${name}-${trialSteps}`) : join("tools", "unfinished", name);
  const [last, best] = ["last", "best"].map((which) => `${stem}-${which}.safetensors`);
  const done = stagesDone(last, stages);
  if (done.length > 0) loadWeights(model, last);
  for (const stage of stages.slice(done.length, done.length + mostStages)) {
    done.push(await runStage(name, pretraining, stage, done.length));
    // The last file is what marks a stage as done, so it is written second.
    for (const path of chosenStage(done) === done.length - 1 ? [best, last] : [last])
      saveModel(model, path, { overwrite: true, notes: { stages: done } });
    console.log(`Stage ${done.length} of ${stages.length} is saved in ${last}: ${JSON.stringify(done.at(-1))}`);
  }
  if (done.length < stages.length) return;

  loadWeights(model, best);
  const kept = done.slice(0, chosenStage(done) + 1);
  const steps = sum(kept.map((stage) => stage.steps));
  const simulationShare = (simulationSeconds(pretraining) * steps) / (3600 * sum(kept.map(({ hours }) => hours)));
  const measured = { simulationShare, unit, scores: scores(random(SEEDS.testSeed)) };
  const notes = { ...plan, steps, stages: done, ...SEEDS, ...measured };
  saveModel(model, destination, { overwrite: true, notes });
  for (const path of [last, best]) rmSync(path);
  console.log(`The weights are in ${destination}: ${JSON.stringify(notes)}`);
}

const { values, positionals } = parseArgs({
  options: { stages: { type: "string" }, from: { type: "string" } },
  allowPositionals: true,
});
const [name, steps] = positionals;
const counts = [steps, values.stages].map((text) => (text === undefined ? undefined : Number(text)));
const areCounts = counts.every((count = 1) => Number.isInteger(count) && count > 0);
if (Object.hasOwn(MODELS, name) && areCounts) {
  main(name, counts[0], counts[1]).catch((error: Error) => {
    console.error(error.message);
    process.exitCode = 1;
  });
} else if (Object.hasOwn(PAPER_MODELS, name) && steps === undefined) {
  void paperModel(name, values.from).then(({ model, notes }) =>
    saveModel(model, join("data", "weights", `${name}.safetensors`), { overwrite: true, notes }),
  );
} else {
  const [own, fromPapers] = [MODELS, PAPER_MODELS].map((table) => Object.keys(table).join(", "));
  console.error(`Name one of ${own}, perhaps with whole numbers of steps and of --stages; or one of ${fromPapers}.`);
  process.exitCode = 2;
}

// Trains a model whose weights ship: `npm run weights -- NAME [STEPS]`. It resumes if it is stopped.
import { join } from "node:path";
import { type Rng, random, range } from "stochlab/math";
import { cosineSchedule, saveModel } from "stochlab/nn";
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
import { PAPER_MODELS, paperModel } from "./paper-models";
import { eventPretraining, jumpPretraining, type Pretraining } from "./pretraining";

interface Recipe {
  build(rng: Rng): NeuralProcess;
  tasks: TaskSource;
  tests: Record<string, TaskSource>;
  /** These are saved with the weights. */
  plan: { trainedOn: string; steps: number; peakLearningRate: number; warmup?: number; clip?: number; padTo?: number };
}

const SEEDS = { seed: 0, testSeed: 1 };
const RBF = "the 1-D benchmark with the RBF kernel";
const SMALL = { width: 32, depth: 2, heads: 2, feedForward: 64 };

const TEST_BATCHES = 3000;

const onTasks =
  ({ build, tasks, tests, plan }: Recipe) =>
  (rng: Rng): Pretraining => {
    const [model, { clip, padTo }] = [build(rng), plan];
    return {
      model,
      plan: { ...plan, testBatches: TEST_BATCHES } as Pretraining["plan"],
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

async function main(name: string, given?: number): Promise<void> {
  const { model, plan, train, batch, unit, scores } = MODELS[name](random(SEEDS.seed).split(name));
  const [steps, stamps] = [given ?? plan.steps, [] as number[]];
  await train({
    steps,
    learningRate: cosineSchedule(plan.peakLearningRate, { warmup: plan.warmup }),
    seed: SEEDS.seed,
    checkpoint: join("runs", "weights", `${name}-${steps}.checkpoint`),
    onStep: () => void stamps.push(performance.now()),
  });
  // The later half of the steps is past the compiling.
  const [late, began] = [stamps.slice(stamps.length >> 1), performance.now()];
  for (const i of range(100)) batch(random(i));
  const simulationShare = (performance.now() - began) / 100 / ((late[late.length - 1] - late[0]) / (late.length - 1));
  const notes = { ...plan, steps, ...SEEDS, simulationShare, unit, scores: scores(random(SEEDS.testSeed)) };
  // A trial of another length must not replace what ships.
  const folder = given === undefined ? join("data", "weights") : join("runs", "weights");
  saveModel(model, join(folder, `${name}.safetensors`), { overwrite: true, notes });
  console.log(JSON.stringify(notes));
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

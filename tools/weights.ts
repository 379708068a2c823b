// Trains a model whose weights ship: `npm run weights -- NAME`. It resumes if it is stopped.
import { join } from "node:path";
import { type Rng, random } from "stochlab/math";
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

interface Recipe {
  build(rng: Rng): NeuralProcess;
  tasks: TaskSource;
  tests: Record<string, TaskSource>;
  /** These are saved with the weights. */
  plan: { trainedOn: string; steps: number; peakLearningRate: number; warmup?: number; clip?: number; padTo?: number };
}

const RBF = "the 1-D benchmark with the RBF kernel";
const SMALL = { width: 32, depth: 2, heads: 2, feedForward: 64 };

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

const DRAWS = { seed: 0, testSeed: 1, testBatches: 3000 };

async function main(name: string): Promise<void> {
  const { build, tasks, tests, plan } = RECIPES[name];
  const { steps, peakLearningRate, warmup, clip, padTo } = plan;
  const model = build(random(DRAWS.seed).split(name));
  await model.train(tasks, {
    steps,
    learningRate: cosineSchedule(peakLearningRate, { warmup }),
    clip,
    padTo,
    seed: DRAWS.seed,
    checkpoint: join("runs", "weights", `${name}.checkpoint`),
  });
  const scores = Object.fromEntries(
    Object.entries(tests).map(([test, source]) => [
      test,
      logLikelihoodPerTarget(model, drawBatches(random(DRAWS.testSeed), source, DRAWS.testBatches)),
    ]),
  );
  const notes = { ...plan, ...DRAWS, unit: "nats per target point", scores };
  saveModel(model, join("data", "weights", `${name}.safetensors`), { overwrite: true, notes });
  console.log(JSON.stringify(notes));
}

const [name] = process.argv.slice(2);
if (Object.hasOwn(RECIPES, name)) void main(name);
else {
  console.error(`Name one of ${Object.keys(RECIPES).join(", ")}.`);
  process.exitCode = 2;
}

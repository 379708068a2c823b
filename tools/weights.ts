// Trains a model whose weights ship: `npm run weights -- NAME`. It resumes if it is stopped.
import { join } from "node:path";
import { type Estimate, type Rng, random } from "stochlab/math";
import { cosineSchedule, saveModel } from "stochlab/nn";
import { cnp, drawBatches, gpBenchmark, logLikelihoodPerTarget, type NeuralProcess, tnpD } from "stochlab/regression";

const MODELS: Record<string, (rng: Rng) => NeuralProcess> = { "cnp-rbf": cnp, "tnp-d-rbf": tnpD };
const PLAN = { steps: 100_000, peakLearningRate: 5e-4, seed: 0, testSeed: 1, testBatches: 3000 };

async function main(name: string): Promise<void> {
  const model = MODELS[name](random(PLAN.seed).split(name));
  await model.train(gpBenchmark(), {
    steps: PLAN.steps,
    learningRate: cosineSchedule(PLAN.peakLearningRate),
    seed: PLAN.seed,
    checkpoint: join("runs", "weights", `${name}.checkpoint`),
  });
  const scores: Record<string, Estimate> = {};
  for (const kernel of ["rbf", "matern52"] as const) {
    scores[kernel] = logLikelihoodPerTarget(
      model,
      drawBatches(random(PLAN.testSeed), gpBenchmark({ kernel }), PLAN.testBatches),
    );
  }
  const notes = { trainedOn: "the 1-D benchmark with the RBF kernel", ...PLAN, unit: "nats per target point", scores };
  saveModel(model, join("data", "weights", `${name}.safetensors`), { overwrite: true, notes });
  console.log(JSON.stringify(notes));
}

const [name] = process.argv.slice(2);
if (Object.hasOwn(MODELS, name)) void main(name);
else {
  console.error(`Name one of ${Object.keys(MODELS).join(", ")}.`);
  process.exitCode = 2;
}

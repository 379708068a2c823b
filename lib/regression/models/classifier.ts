import { type Tensor, tf } from "../../engine";
import { InputError, requireCount, requireProbability } from "../../errors";
import { chunks, dot, range, sum } from "../../math/arrays";
import { categorical } from "../../nn/distributions";
import { maskedSum } from "../../nn/layers/masking";
import type { Dimensions } from "../batch";
import type { Predictive } from "../heads";
import { type NeuralProcess, neuralProcess } from "../neural-process";
import type { Prediction } from "../regressor";
import { type Rows, type Task, toPairs, toRows } from "../task";

export interface ClassifierSettings extends Dimensions {
  network: { kind: string; settings: object };
}

/** Each row's share in each class. One output stands for two classes: itself, and the rest. */
function sharesOf(y: Rows, yDim: number): number[][] {
  return toRows("target.y", y, yDim).map((row, i) => {
    const shares = yDim === 1 ? [row[0], 1 - row[0]] : Array.from(row);
    if (shares.every((share) => share >= 0) && Math.abs(sum(shares) - 1) < 1e-6) return shares;
    const wanted = yDim === 1 ? "0 or 1" : "1 for its class and 0 for the others";
    throw new InputError(`target.y[${i}] is [${Array.from(row)}], but a classifier needs ${wanted}.`);
  });
}

function classesOf(logits: Tensor, yDim: number): Predictive {
  const withRest = (x: Tensor, rest: Tensor): Tensor => (yDim === 1 ? tf.concat([x, rest], 2) : x);
  const { logProbs, sample } = categorical(withRest(logits, tf.zerosLike(logits)));
  const mean = logProbs.exp().slice([0, 0, 0], [-1, -1, yDim]);
  return {
    mean,
    sd: mean.mul(tf.sub(1, mean)).sqrt(),
    logProb: (y, mask) => maskedSum(logProbs.mul(withRest(y, tf.sub(1, y))).sum(-1), mask, 1),
    sample: (key) =>
      sample(key)
        .expandDims(-1)
        .equal(tf.range(0, yDim, 1, "int32"))
        .toFloat(),
  };
}

/** One class for each target, from rows of logits. The means are the classes' probabilities. */
export function independentClasses(logits: readonly number[][], yDim: number): Prediction {
  const logs = logits.map((given) => {
    const row = yDim === 1 ? [given[0], 0] : given;
    const largest = Math.max(...row);
    const total = largest + Math.log(sum(row.map((logit) => Math.exp(logit - largest))));
    return row.map((logit) => logit - total);
  });
  const chances = logs.map((row) => row.map(Math.exp));
  const mean = chances.flatMap((row) => row.slice(0, yDim));
  return {
    density: "marginal",
    mean,
    sd: mean.map((p) => Math.sqrt(p * (1 - p))),
    quantile: (probability) => mean.map((p) => Number(requireProbability("The probability", probability) > 1 - p)),
    sample: (rng, count = 1) =>
      range(requireCount("count", count)).map(() =>
        chances.map((row) => rng.categorical(row)).flatMap((drawn) => range(yDim).map((k) => Number(k === drawn))),
      ),
    logProb: (y) => sum(sharesOf(toPairs("target", { x: logits, y }).y, yDim).map((shares, i) => dot(shares, logs[i]))),
  };
}

/**
 * Makes a neural process predict classes, by reading its means as logits. Outputs are one-hot rows, or 0 and 1 where
 * there is one output. The result shares the network's weights.
 */
export function classifier(network: NeuralProcess): NeuralProcess {
  if (network.density !== "marginal")
    throw new InputError(`A classifier needs a marginal model, but ${network.kind} is joint; try tnpD or bsaTnp.`);
  const { xDim, yDim } = network.settings;
  const settings: ClassifierSettings = { xDim, yDim, network: { kind: network.kind, settings: network.settings } };
  const model = neuralProcess({
    kind: "classifier",
    settings,
    parts: network.parts,
    forward: (context, target) => classesOf(network.forward(context, target).mean, yDim),
  });
  const checked = <T extends readonly Task[]>(tasks: T): T => {
    for (const { target } of tasks) sharesOf(target.y, yDim);
    return tasks;
  };
  return {
    ...model,
    predict: (context, x) => independentClasses(chunks(network.predict(context, x).mean, yDim), yDim),
    logProbs: (tasks) => model.logProbs(checked(tasks)),
    train: (tasks, options) => model.train((rng) => checked(tasks(rng)), options),
  };
}

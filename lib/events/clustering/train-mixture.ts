import { digamma, hostFloats, stopGradient, type Tensor, tf } from "../../engine";
import { InputError, requireCount, requireNonNegative } from "../../errors";
import { concatenate, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import type { Model } from "../../nn/model-file";
import type { Module } from "../../nn/module";
import { parameter } from "../../nn/parameter";
import type { Objective, TrainOptions, TrainResult } from "../../nn/training/options";
import { train } from "../../nn/training/train";
import type { NeuralEventModel } from "../neural/model";
import {
  chunkFor,
  chunksOf,
  type EventTrainOptions,
  inPasses,
  isCensored,
  SAMPLES,
  windowLogLikelihoods,
} from "../neural/objective";
import { fitScaling, padRows, type RowBatch, toRows } from "../neural/rows";
import { type EventSequence, gapsOf } from "../sequence";
import { type EventMixture, eventMixture, logLikelihoodsUnder } from "./mixture";
import { type Clustering, clusteringOf, requireClusters } from "./variational";

export interface MixtureTrainOptions
  extends Omit<EventTrainOptions, "steps" | "validation" | "history" | "patience" | "watch"> {
  clusters: number;
  /** Passes through the sequences. The default is 20. */
  epochs?: number;
  /** Steps of plain maximum likelihood for each component first. The default is 100. */
  pretrainingSteps?: number;
  /** M: the steps on each batch, with its memberships held. The default is 3. */
  stepsPerBatch?: number;
  /** η: how far a batch moves the belief about the weights. The default is its share of the sequences. */
  weightRate?: number;
  /** A cluster is removed when its share of the sequences falls below this. The default, 0, removes none. */
  leastShare?: number;
  /** EM has poor local optima, so it may start several times and keep the best bound. The default is 1. */
  restarts?: number;
  /** A number to record whenever a validation would be due, from the mixture as it is then. */
  watch?(mixture: EventMixture): number;
}

export interface Belief {
  /** 0 for a cluster that has been removed. */
  alpha: Tensor;
  memberships: Tensor;
}

/** Lines 6 to 9 and 13 of algorithm 1. `logLikelihoods` is [sequence, cluster], for a batch out of `total` sequences. */
export function updateBelief(
  alpha: Tensor,
  logLikelihoods: Tensor,
  { total, rate, least }: Record<"total" | "rate" | "least", number>,
): Belief {
  const alive = alpha.greater(0).toFloat();
  // ψ(Σ α) is the same for every cluster, so the softmax needs none.
  const memberships = tf.softmax(logLikelihoods.add(digamma(alpha.maximum(1e-6))).add(alive.sub(1).mul(1e30)));
  const target = memberships
    .mean(0)
    .mul(total)
    .add(1 / alpha.size);
  const moved = alpha
    .mul(1 - rate)
    .add(target.mul(rate))
    .mul(alive);
  const kept = moved.greaterEqual(moved.max().minimum(least)).toFloat().mul(alive);
  const freed = moved.mul(tf.sub(1, kept)).sum();
  return { memberships, alpha: moved.add(freed.div(kept.sum())).mul(kept) };
}

async function trainOnce(
  rng: Rng,
  sequences: readonly EventSequence[],
  make: (rng: Rng) => NeuralEventModel,
  options: MixtureTrainOptions,
): Promise<Clustering & { training: TrainResult }> {
  const {
    clusters,
    epochs = 20,
    pretrainingSteps = 100,
    stepsPerBatch = 3,
    leastShare = 0,
    watch,
    ...shared
  } = options;
  const { batchSize = 64, samples = SAMPLES, seed = 0, checkpoint, progress = "Training the mixture" } = shared;
  const components = range(requireClusters(clusters, sequences)).map((k) => make(rng.split(k)));
  const { network } = components[0];
  if (network.generative)
    throw new InputError(
      `A mixture needs likelihoods, and the decoder ${network.settings.decoder} has none; choose another.`,
    );
  for (const each of components) fitScaling(each.network, concatenate(sequences.map(gapsOf)));
  const all = sequences.map((sequence) => toRows(network, sequence));
  const chunk = chunkFor(network, all, options.chunk);
  const pieces = all.map((rows) => chunksOf(rows, chunk)).filter((windows) => windows.length > 0);
  const [total, censoring] = [pieces.length, isCensored(all)];
  const count = Math.min(requireCount("batchSize", batchSize), total);
  const { weightRate: rate = count / total } = options;
  if (!(rate > 0 && rate <= 1)) throw new InputError(`weightRate must be above 0 and at most 1, but it is ${rate}.`);
  const least = requireNonNegative("leastShare", leastShare) * total;
  if (leastShare * clusters >= 1)
    throw new InputError(`Each of ${clusters} clusters starts below a leastShare of ${leastShare}; lower it.`);
  const steps =
    requireCount("epochs", epochs) * Math.ceil(total / count) * requireCount("stepsPerBatch", stepsPerBatch);

  const { weightRate: _, restarts: _restarts, ...ofComponents } = shared;
  for (const [k, each] of requireCount("pretrainingSteps", pretrainingSteps, 0) > 0 ? components.entries() : []) {
    const own = {
      seed: rng
        .split("order")
        .split(k)
        .integer(0, 2 ** 30),
      checkpoint: checkpoint && `${checkpoint}.${k}`,
    };
    await each.train(sequences, {
      ...ofComponents,
      ...own,
      steps: pretrainingSteps,
      progress: false,
      onStep: undefined,
    });
  }

  // The belief is kept as weights that no gradient moves, so a checkpoint holds it.
  const alpha = parameter([clusters], (1 / clusters + total) / clusters, { trainable: false });
  const held = parameter([count, clusters], 0, { trainable: false });
  const sequenceAt = inPasses(pieces, seed);
  const objective: Objective<{ rows: RowBatch; first: Tensor }> = {
    batch(_, step) {
      const turn = Math.floor(step / stepsPerBatch);
      const stream = rng.split("chunks").split(turn);
      const windows = range(count)
        .map((i) => sequenceAt(turn * count + i))
        .map((each) => each[stream.integer(0, each.length - 1)]);
      const first = hostFloats([]);
      first.values[0] = Number(step % stepsPerBatch === 0);
      return { rows: padRows(network, windows, [count, chunk], true), first };
    },
    loss({ rows, first }, key) {
      // All the components share the points of the integral, or its noise would choose among them.
      const logs = tf.stack(
        components.map((each) => windowLogLikelihoods(each.network, rows, censoring, { key, samples })),
        1,
      );
      const next = updateBelief(alpha.tensor, stopGradient(logs), { total, rate, least });
      const memberships = tf.where(first.greater(0), next.memberships, held.tensor);
      alpha.update(tf.where(first.greater(0), next.alpha, alpha.tensor));
      held.update(memberships);
      return logs.mul(memberships).sum().neg().div(rows.observed.sum().maximum(1));
    },
  };

  const living = (): [NeuralEventModel[], number[]] => [
    components.filter((_, k) => alpha.values[k] > 0),
    Array.from(alpha.values).filter((size) => size > 0),
  ];
  const plan: TrainOptions = { ...shared, steps, progress, watch: watch && (() => watch(eventMixture(...living()))) };
  const model: Module & Model = {
    kind: "mixture",
    settings: { stepsPerBatch, rate, least },
    parts: { components, alpha, held },
  };
  const training = await train(model, objective, plan);
  const [kept, sizes] = living();
  return { ...clusteringOf(kept, logLikelihoodsUnder(kept, sequences), sizes, 1 / clusters), training };
}

/**
 * NTPP-MIX (Zhang et al., 2022, algorithm 1): clusters whole sequences with a mixture of neural point processes, by
 * variational EM on batches. `make` builds one component. A sequence longer than `chunk` shows a random chunk each time.
 */
export async function trainMixture(
  rng: Rng,
  sequences: readonly EventSequence[],
  make: (rng: Rng) => NeuralEventModel,
  options: MixtureTrainOptions,
): Promise<Clustering & { training: TrainResult }> {
  const { restarts = 1, checkpoint, seed = 0, ...rest } = options;
  let best = await trainOnce(rng, sequences, make, { ...rest, checkpoint, seed });
  for (let i = 1; i < requireCount("restarts", restarts) && best.training.stopped !== "interrupted"; i++) {
    const again = { ...rest, checkpoint: checkpoint && `${checkpoint}-${i}`, seed: seed + i };
    const next = await trainOnce(rng.split("restart").split(i), sequences, make, again);
    if (next.bound > best.bound) best = next;
  }
  return best;
}

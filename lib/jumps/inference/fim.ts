import { hostFloats, type OnHost, type Tensor, tf } from "../../engine";
import { InputError, lookUp, requireCount } from "../../errors";
import { chunks, range, softmax } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import { mlp } from "../../nn/layers/dense";
import { maskedMean } from "../../nn/layers/masking";
import { type Model, rebuildModel, shippedModel } from "../../nn/model-file";
import { compileModel, type Module } from "../../nn/module";
import type { TrainOptions, TrainResult } from "../../nn/training/options";
import { train } from "../../nn/training/train";
import { countStates, inFixedOrder, type StatePath } from "../path";
import { type JumpProcess, jumpProcess } from "../process";
import { type JumpPrior, PRIOR_SPAN } from "../simulators/prior";
import { type Contexts, packPaths, packSteps, spanOf } from "./contexts";
import { ENCODERS, logMean, POOLINGS } from "./summaries";

export interface FimMjpOptions {
  /** The most states, and the most paths that it reads at once. The defaults are 6 and 300. */
  states?: number;
  paths?: number;
  /** The default is `lstm`, in both directions. `steps` is not the paper's: it averages a network over single steps, and is far faster. */
  encoder?: "lstm" | "transformer" | "steps";
  /** Over paths. The default is `queries`. */
  pooling?: "queries" | "self-attention";
  /** The defaults are the paper's: 256, 16, 128 and 128. */
  width?: number;
  queries?: number;
  keyWidth?: number;
  headWidth?: number;
  /** Of the head for the variances. The default is `headWidth`. */
  varianceWidth?: number;
}

export interface JumpEstimate {
  /** With the mean of the batches' rates and starts. */
  process: JumpProcess;
  /** Of each rate in one batch's estimate, as the network itself predicts it. */
  variances: number[][];
  batches: JumpProcess[];
}

export interface JumpTrainOptions extends TrainOptions {
  /** Processes in a step. The default is 16. */
  batchSize?: number;
  /** The steps that take plain squared error, before the variance may absorb it. The default is a tenth. */
  plainSteps?: number;
  /** λ, the weight of the absent links. The default is 50, as in the authors' code. */
  absentWeight?: number;
}

interface JumpBatch {
  contexts: Contexts;
  /** [process, states²], with 0 on the diagonal, for a span of 10. */
  rates: Tensor;
  start: Tensor;
  /** 1 during the plain steps, and λ. */
  plain: Tensor;
  absentWeight: Tensor;
}

export interface FimMjp extends Model, Module {
  parts: Module["parts"];
  settings: Required<FimMjpOptions>;
  /** Reads snapshots. More paths than `batchPaths`, which is by default its own limit, are dealt into batches. */
  infer(paths: readonly StatePath[], options?: { states?: number; batchPaths?: number }): JumpEstimate;
  batch(
    rng: Rng,
    prior: JumpPrior,
    options?: { batchSize?: number; plain?: boolean; absentWeight?: number },
  ): OnHost<JumpBatch>;
  loss(batch: JumpBatch): Tensor;
  train(prior: JumpPrior, options: JumpTrainOptions): Promise<TrainResult>;
}

/**
 * Numbers of paths, even from 1 to `most` as in the paper. Each process has its own stratum, and those of the upper
 * half mirror the lower, so that every step fills the same rows.
 */
function dealPaths(rng: Rng, most: number, batchSize: number): { counts: number[]; rows: number } {
  const pairs = batchSize >> 1;
  const drawn = range(batchSize - pairs).map((i) => 1 + Math.floor((most * (i + rng.uniform())) / batchSize));
  const unpaired = batchSize % 2 ? Math.ceil((most * (pairs + 1)) / batchSize) : 0;
  return {
    counts: [...drawn, ...drawn.slice(0, pairs).map((count) => most + 1 - count)],
    rows: pairs * (most + 1) + unpaired,
  };
}

/** The foundation inference model for jump processes (Berghaus and others, 2024): from paths to rates in one pass. */
export function fimMjp(rng: Rng, options: FimMjpOptions = {}): FimMjp {
  const {
    states: size = 6,
    paths: most = 300,
    encoder: reads = "lstm",
    width = 256,
    queries = 16,
    keyWidth = 128,
  } = options;
  const { pooling = "queries", headWidth = 128, varianceWidth = headWidth } = options;
  const sizes = {
    states: requireCount("states", size, 2),
    paths: most,
    width,
    queries,
    keyWidth,
    headWidth,
    varianceWidth,
  };
  for (const [name, value] of Object.entries(sizes)) requireCount(name, value);
  const encoder = lookUp("path encoder", reads, ENCODERS)(rng.split("encoder"), sizes);
  const pool =
    reads === "steps"
      ? logMean(encoder.width)
      : lookUp("pooling", pooling, POOLINGS)(rng.split("pool"), encoder.width, sizes);
  const heads = [
    [headWidth, size * size],
    [varianceWidth, size * size],
    [headWidth, size],
  ].map(([hidden, outputs], i) => mlp(rng.split(i), [pool.width + 2, hidden, hidden, outputs], tf.selu));
  const read = (contexts: Contexts): Record<"rates" | "logVariances" | "logits", Tensor> => {
    const { members, counts } = contexts;
    // Without the number of paths, an average could not say how sure it is.
    const summary = tf.concat([pool.apply(encoder.apply(contexts), members), counts.div(100), counts.log().div(4)], 1);
    const [logRates, logVariances, logits] = heads.map((head) => head.apply(summary));
    // The offsets start both near the prior's.
    return { rates: logRates.sub(2).minimum(4).exp(), logVariances: logVariances.sub(4).clipByValue(-14, 4), logits };
  };
  const design = { parts: { encoder, pool, heads } };
  const compiled = compileModel(design, read, { xla: false });
  const pack = (contexts: readonly (readonly StatePath[])[], rows?: number): OnHost<Contexts> =>
    reads === "steps" ? packSteps(contexts, size) : packPaths(contexts, rows);

  // Equation 6, with the sign of its Gaussian term mended.
  const loss: FimMjp["loss"] = (batch) => {
    const { rates, logVariances, logits } = read(batch.contexts);
    const present = batch.rates.greater(0).toFloat();
    const absent = tf.sub(1, tf.eye(size).flatten()).sub(present);
    const [squares, variances] = [rates.sub(batch.rates).square(), logVariances.exp()];
    const gaussian = maskedMean(squares.div(variances).add(logVariances).div(2), present, 1);
    const full = gaussian.add(maskedMean(squares.add(variances), absent, 1).mul(batch.absentWeight));
    const simple = maskedMean(squares, present.add(absent), 1).mul(100);
    const start = batch.start.mul(tf.logSoftmax(logits)).sum(1);
    return simple
      .mul(batch.plain)
      .add(full.mul(tf.sub(1, batch.plain)))
      .sub(start)
      .mean();
  };

  const batch: FimMjp["batch"] = (stream, prior, { batchSize = 16, plain = false, absentWeight = 50 } = {}) => {
    const { counts, rows } = dealPaths(stream, most, requireCount("batchSize", batchSize));
    // One thinning for a whole step keeps its paths of one length. Steps have no length.
    const thinning = reads === "steps" ? undefined : prior.thinning(stream);
    const [rates, start] = [hostFloats([batchSize, size * size]), hostFloats([batchSize, size])];
    const contexts = counts.map((count, b) => {
      const process = prior.process(stream);
      if (process.states > size)
        throw new InputError(
          `The prior drew ${process.states} states, but the model has ${size}; give both the same limit.`,
        );
      const paths = prior.paths(stream, process, count, thinning);
      const stretch = spanOf(paths) / PRIOR_SPAN;
      for (const [i, row] of process.rates.entries())
        rates.values.set(
          row.map((rate) => Math.max(0, rate) * stretch),
          (b * size + i) * size,
        );
      start.values.set(process.start, b * size);
      return paths;
    });
    const scalar = (value: number): OnHost<Tensor> => ({ shape: [], values: Float64Array.of(value) });
    return {
      contexts: pack(contexts, rows),
      rates,
      start,
      plain: scalar(Number(plain)),
      absentWeight: scalar(absentWeight),
    };
  };

  const model: FimMjp = {
    ...design,
    kind: "fim-mjp",
    settings: { ...sizes, encoder: reads, pooling },
    loss,
    batch,
    infer(paths, { states: given, batchPaths = most } = {}) {
      const states = countStates(paths, given);
      if (states > size)
        throw new InputError(
          `The paths have ${states} states, but this model reads at most ${size}; use fitJumpProcess.`,
        );
      if (paths.some(({ complete }) => complete))
        throw new InputError(
          "This model reads snapshots, but a path is complete; take snapshots of it, or use fitJumpProcess.",
        );
      const total = Math.ceil(paths.length / requireCount("batchPaths", batchPaths));
      const dealt = range(total).map((): StatePath[] => []);
      for (const [i, path] of (total > 1 ? inFixedOrder(paths) : paths).entries()) dealt[i % total].push(path);
      const each = chunks(dealt, Math.ceil(512 / batchPaths)).flatMap((group) => {
        const { rates, logVariances, logits } = compiled(pack(group));
        return group.map((own, b) => {
          const unit = PRIOR_SPAN / spanOf(own);
          const block = ({ values }: OnHost<Tensor>, convert: (value: number) => number): number[][] =>
            range(states).map((i) =>
              range(states).map((j) => (i === j ? 0 : convert(values[(b * size + i) * size + j]))),
            );
          const start = softmax(range(states).map((i) => logits.values[b * size + i]));
          return {
            process: jumpProcess({ rates: block(rates, (rate) => rate * unit), start }),
            variances: block(logVariances, (log) => Math.exp(log) * unit ** 2),
          };
        });
      });
      const averaged = (of: (one: (typeof each)[number]) => number[][]): number[][] =>
        of(each[0]).map((row, i) => row.map((_, j) => mean(each.map((one) => of(one)[i][j]))));
      return {
        process: jumpProcess({
          rates: averaged(({ process }) => process.rates),
          start: averaged(({ process }) => [process.start])[0],
        }),
        variances: averaged(({ variances }) => variances),
        batches: each.map(({ process }) => process),
      };
    },
    train(prior, { batchSize, absentWeight, plainSteps, ...plan }) {
      const at = (stream: Rng, step: number): OnHost<JumpBatch> =>
        batch(stream, prior, { batchSize, absentWeight, plain: step < (plainSteps ?? plan.steps / 10) });
      return train(model, { batch: at, loss }, { optimiser: "adamw", weightDecay: 1e-4, clip: 5, ...plan });
    },
  };
  return model;
}

/** A FIM-MJP whose weights ship, by their name. The default reads up to 6 states, and 100 paths at a time. */
export function pretrainedFimMjp(name: string = "fim-mjp"): FimMjp {
  return rebuildModel("model", { "fim-mjp": fimMjp }, shippedModel(name));
}

import { logSumExp, type OnHost, type Tensor, tf } from "../../engine";
import { requireCount } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import type { Module } from "../module";
import { joinHeads, splitHeads } from "./attention";
import { crossAttention, type LatentLayerSize, learntLatents, selfAttention } from "./latent-attention";

/** Attention from fixed queries to a set, in a form that can take more points (Feng et al., 2024, appendix A.1). */
export interface RunningAverage {
  /** log Σ exp(score): [batch, head, query, 1]. For no points it is `NO_WEIGHT`. */
  logTotal: Tensor;
  /** The softmax average of the values: [batch, head, query, width of a head]. */
  average: Tensor;
}

/** Stands for log 0, which would make NaN of a difference. */
export const NO_WEIGHT = -1e30;

/** `scores` is [batch, head, query, point], `values` [batch, head, point, width] and `mask` [batch, point]. */
export function averageOf(scores: Tensor, values: Tensor, mask: Tensor): RunningAverage {
  const visible = mask.reshape([mask.shape[0], 1, 1, -1]);
  const masked = scores.add(tf.sub(1, visible).mul(NO_WEIGHT));
  const logTotal = logSumExp(masked).expandDims(3);
  return { logTotal, average: tf.matMul(masked.sub(logTotal).exp().mul(visible), values) };
}

/** The average over two sets together. The paper's log C + softplus(log C′ − log C) would fail on an empty one. */
export function mergeAverages(a: RunningAverage, b: RunningAverage): RunningAverage {
  const share = tf.sigmoid(b.logTotal.sub(a.logTotal));
  return {
    logTotal: logSumExp(tf.concat([a.logTotal, b.logTotal], 3)).expandDims(3),
    average: a.average.add(share.mul(b.average.sub(a.average))),
  };
}

/** The same in float64: in float32, a point added to a million others would be lost in rounding. */
export function mergeOnHost(a: OnHost<RunningAverage>, b: OnHost<RunningAverage>): OnHost<RunningAverage> {
  const [logTotal, average] = [new Float64Array(a.logTotal.values), new Float64Array(a.average.values)];
  const width = average.length / logTotal.length;
  for (let query = 0; query < logTotal.length; query++) {
    const [before, added] = [logTotal[query], b.logTotal.values[query]];
    const share = 1 / (1 + Math.exp(before - added));
    logTotal[query] = Math.max(before, added) + Math.log1p(Math.exp(-Math.abs(before - added)));
    for (let at = query * width; at < (query + 1) * width; at++)
      average[at] += share * (b.average.values[at] - average[at]);
  }
  return {
    logTotal: { shape: a.logTotal.shape, values: logTotal },
    average: { shape: a.average.shape, values: average },
  };
}

export interface ConstantMemorySize extends LatentLayerSize {
  depth: number;
  /** |L_I|: the latents that pass from block to block. */
  latents: number;
  /** |L_B|: each block's own queries of the data. */
  blockLatents: number;
}

/** In its scores, values and averages, the heads of all the blocks lie along one axis. */
export interface ConstantMemoryStack extends Module {
  /** What `averageOf` takes, for data of shape [batch, point, width]. */
  read(data: Tensor): { scores: Tensor; values: Tensor };
  summarise(data: Tensor, mask: Tensor): RunningAverage;
  /** Each block's output, [batch, latent, width]. This is all the work that does not touch the data. */
  latents(summary: Pick<RunningAverage, "average">): Tensor[];
}

/**
 * Constant memory attention blocks (Feng et al., 2024, section 3.1): L_I′ = SA(CA(L_I, SA(CA(L_B, data)))). The data
 * meet only the learnt L_B, which never depends on them, so that attention is a running average.
 */
export function constantMemoryStack(rng: Rng, size: ConstantMemorySize): ConstantMemoryStack {
  const { width, heads, depth } = size;
  const first = learntLatents(rng.split("latents"), size.latents, width);
  const blocks = range(requireCount("depth", depth)).map((i) => {
    const own = rng.split(i);
    const [fromData, fromBlock] = ["data", "block"].map((name) => crossAttention(own.split(name), size));
    const [mixBlock, mixOutput] = ["mix block", "mix output"].map((name) => selfAttention(own.split(name), size));
    const queries = learntLatents(own.split("queries"), size.blockLatents, width);
    return { parts: { queries, fromData, mixBlock, fromBlock, mixOutput } };
  });
  const readBlock = ({ parts: { queries, fromData } }: (typeof blocks)[number], data: Tensor): [Tensor, Tensor] => {
    const query = fromData
      .query(queries.repeat(1))
      .mul((width / heads) ** -0.5)
      .add(tf.zeros([data.shape[0], 1, 1]));
    const [key, value] = fromData.keyAndValue(data).map((each) => splitHeads(each, heads));
    return [tf.matMul(splitHeads(query, heads), key, false, true), value];
  };
  const alongHeads = (each: Tensor[]): Tensor => tf.concat(each, 1);
  return {
    parts: { first, blocks },
    read(data) {
      const each = blocks.map((block) => readBlock(block, data));
      return {
        scores: alongHeads(each.map(([scores]) => scores)),
        values: alongHeads(each.map(([, values]) => values)),
      };
    },
    summarise(data, mask) {
      const each = blocks.map((block) => averageOf(...readBlock(block, data), mask));
      return {
        logTotal: alongHeads(each.map(({ logTotal }) => logTotal)),
        average: alongHeads(each.map(({ average }) => average)),
      };
    },
    latents({ average }) {
      const averages = depth > 1 ? tf.split(average, depth, 1) : [average];
      let latents = first.repeat(average.shape[0]);
      return blocks.map(({ parts: { queries, fromData, mixBlock, fromBlock, mixOutput } }, i) => {
        const digest = mixBlock.apply(fromData.finish(queries.repeat(1), joinHeads(averages[i])));
        latents = mixOutput.apply(fromBlock.apply(latents, digest));
        return latents;
      });
    },
  };
}

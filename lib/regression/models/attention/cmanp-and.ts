import { foldIn, scan, type Tensor } from "../../../engine";
import { requireCount } from "../../../errors";
import type { Rng } from "../../../math/random";
import { mergeAverages, type RunningAverage } from "../../../nn/layers/constant-memory";
import type { Inputs, Points } from "../../batch";
import type { Predictive } from "../../heads";
import { type CmanpOptions, type CmanpTrunk, cmanpSettings, cmanpTrunk } from "./cmanp";
import { type JointHead, type JointOptions, jointHead, jointSettings } from "./joint-head";
import { type StreamingProcess, streamingProcess } from "./streaming";

export interface CmanpAndOptions extends CmanpOptions, JointOptions {
  /** How many targets are predicted together, b_Q. The default is 5. Training does not depend on it. */
  blockSize?: number;
}

export interface BlockwiseProcess extends StreamingProcess {
  /** The model with another block size. The two share their weights, and so their states. */
  inBlocksOf(blockSize: number): BlockwiseProcess;
}

function blockwise(settings: Required<CmanpAndOptions>, trunk: CmanpTrunk, head: JointHead): BlockwiseProcess {
  requireCount("blockSize", settings.blockSize);
  const jointly = (summary: RunningAverage, { x, mask }: Inputs): Predictive =>
    head.apply(trunk.read(summary, x), mask);

  const decode = (first: RunningAverage, target: Inputs): Predictive => {
    const [batch, count] = target.mask.shape as number[];
    if (settings.blockSize >= count) return jointly(first, target);
    const [size, blocks] = [settings.blockSize, Math.ceil(count / settings.blockSize)];
    /** [batch, target, width] to [block, batch, size, width], and back. */
    const cut = (rows: Tensor): Tensor =>
      rows
        .pad([
          [0, 0],
          [0, blocks * size - count],
          [0, 0],
        ])
        .reshape([batch, blocks, size, -1])
        .transpose([1, 0, 2, 3]);
    const join = (rows: Tensor): Tensor =>
      rows
        .reshape([blocks, batch, size, -1])
        .transpose([1, 0, 2, 3])
        .reshape([batch, blocks * size, -1])
        .slice([0, 0], [-1, count]);
    const cutMask = (mask: Tensor): Tensor => cut(mask.expandDims(2)).squeeze([3]);
    const inputs = { x: cut(target.x), mask: cutMask(target.mask) };
    const learn = (summary: RunningAverage, block: Points): RunningAverage =>
      mergeAverages(summary, trunk.summarise(block));
    const tokens = cut(trunk.read(first, target.x)).reshape([blocks * batch, size, -1]);
    const alone = head.apply(tokens, inputs.mask.reshape([-1, size]));
    return {
      mean: join(alone.mean),
      sd: join(alone.sd),
      // A block is scored, and then joins the context with its true outputs.
      logProb: (y, mask) =>
        scan(
          (summary, block) => ({
            carry: learn(summary, block),
            output: jointly(summary, block).logProb(block.y, block.scored),
          }),
          first,
          { ...inputs, y: cut(y), scored: cutMask(mask) },
        ).outputs.sum(0),
      sample(key) {
        const step = (
          summary: RunningAverage,
          block: Inputs,
          index: Tensor,
        ): { carry: RunningAverage; output: Tensor } => {
          const y = jointly(summary, block).sample(foldIn(key, index));
          return { carry: learn(summary, { ...block, y }), output: y };
        };
        return join(scan(step, first, inputs).outputs);
      },
    };
  };

  const model = streamingProcess({
    kind: "cmanp-and",
    settings,
    parts: { ...trunk.parts, head },
    density: "joint",
    lossPerTask: true,
    shuffleTargets: true,
    footprint: {
      numbers: (_, targets) =>
        Math.ceil(targets / settings.blockSize) * head.numbers(Math.min(targets, settings.blockSize)),
      instead: "a smaller blockSize",
    },
    summarise: trunk.summarise,
    decode,
    objective: (context, target) => jointly(trunk.summarise(context), target).logProb(target.y, target.mask),
  });
  return { ...model, inBlocksOf: (blockSize) => blockwise({ ...settings, blockSize }, trunk, head) };
}

/**
 * CMANP-AND (Feng et al., 2024, section 3.2.1): trained with a full covariance over all the targets, and used on one
 * small block after another, each of which updates the state. `mean` and `sd` are each block's as if it came first.
 */
export function cmanpAnd(rng: Rng, options: CmanpAndOptions = {}): BlockwiseProcess {
  const settings = { ...cmanpSettings(options), ...jointSettings(options), blockSize: options.blockSize ?? 5 };
  return blockwise(settings, cmanpTrunk(rng, settings), jointHead(rng.split("head"), settings));
}

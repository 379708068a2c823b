import { type Tensor, tf } from "../../../engine";
import { InputError, lookUp, requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { linear } from "../../../nn/layers/dense";
import { readNearest } from "../../../nn/layers/grid/decoder";
import {
  averageEncoder,
  type GridEncoder,
  type GridEncoderOptions,
  kernelEncoder,
  pseudoTokenEncoder,
} from "../../../nn/layers/grid/encoders";
import type { InputFeatures } from "../../../nn/layers/grid/input-features";
import { blockSteps, type Lattice, neighbours } from "../../../nn/layers/grid/lattice";
import { preNormLayer } from "../../../nn/layers/grid/pre-norm";
import {
  patchEmbedding,
  type ShiftedWindows,
  shiftedWindows,
  type WindowOptions,
} from "../../../nn/layers/grid/windows";
import type { NeuralProcess } from "../../neural-process";
import { checkedProcess } from "./checked-process";
import { type FixedGridOptions, featuresFor, fixedGridSettings } from "./grid-settings";
import { pointTokens, varianceHead } from "./point-tokens";

export interface GriddedTnpOptions extends FixedGridOptions, WindowOptions {
  /** How points reach the grid. The default is `pseudo-token`. */
  encoder?: "pseudo-token" | "kernel" | "average";
  /** With several sources: one grid encoder for them all, or one each, mixed by a linear map. The default is `single`. */
  fusion?: "single" | "multi";
  /** `swin`, the default, attends within windows; `vit` attends over the whole grid. */
  processor?: "swin" | "vit";
  /** Nodes along each axis that are joined into one before the processor. The default is 1. */
  patch?: number | number[];
  /** How tokens know their place. The default follows from the grid. */
  features?: InputFeatures[];
  depth?: number;
  heads?: number;
}

const ENCODERS: Record<string, (rng: Rng, lattice: Lattice, options: GridEncoderOptions) => GridEncoder> = {
  "pseudo-token": pseudoTokenEncoder,
  kernel: (_, lattice, options) => kernelEncoder(lattice, options),
  average: averageEncoder,
};

/** 1 GiB of float32, the limit that tasks are held to as well. */
const MOST_LOGITS = 2 ** 28;

const PROCESSORS: Record<string, (lattice: Lattice, options: WindowOptions) => ShiftedWindows> = {
  swin: shiftedWindows,
  vit: ({ count }) => ({ pairs: count * count, apply: (layer, tokens) => layer.apply(tokens, tokens) }),
};

/**
 * The gridded transformer neural process (Ashman et al., 2025): move the context onto a grid of tokens, run a
 * transformer over the grid, and let each target read the nodes around it after every layer. Its cost is linear in the
 * context and in the targets. It learns about places, so it is not invariant to shifts.
 */
export function griddedTnp(rng: Rng, options: GriddedTnpOptions = {}): NeuralProcess {
  const { settings: shared, lattice: fine } = fixedGridSettings(options);
  const { encoder = "pseudo-token", fusion = "single", processor = "swin", patch = 1, window = 4, shift } = options;
  const { features = featuresFor(shared, fine), depth = 5, heads = 8 } = options;
  const choices = { encoder, fusion, processor, patch, window, ...(shift !== undefined && { shift }) };
  const settings = { ...shared, ...choices, features, depth, heads };
  const { width, sources, encoderBlock, decoderBlock } = settings;

  const points = pointTokens(rng.split("points"), settings);
  const encoders = range(lookUp("fusion", fusion, { single: 1, multi: sources.length })).map((s) =>
    lookUp("grid encoder", encoder, ENCODERS)(rng.split("encoder").split(s), fine, settings),
  );
  const mix = encoders.length > 1 ? linear(rng.split("mix"), encoders.length * width, width) : undefined;
  const patches = patch === 1 ? undefined : patchEmbedding(rng.split("patches"), fine, width, patch);
  const lattice = patches?.lattice ?? fine;
  const process = lookUp("processor", processor, PROCESSORS)(lattice, settings);
  if (heads * process.pairs > MOST_LOGITS) {
    throw new InputError(
      `Attention over ${lattice.count} nodes would need ${((heads * process.pairs) / MOST_LOGITS).toFixed(1)} GiB, and the limit is 1 GiB; use the processor swin with small windows, larger patches, or a coarser grid.`,
    );
  }
  const [layers, readers] = ["layers", "readers"].map((name) =>
    range(requireCount("depth", depth)).map((i) => preNormLayer(rng.split(name).split(i), settings)),
  );
  const head = varianceHead(rng.split("head"), settings);

  const perContext = Math.max(points.widest, width * blockSteps(fine, encoderBlock).length);
  const perTarget = decoderBlock === "all" ? heads * lattice.count : width * blockSteps(lattice, decoderBlock).length;
  return checkedProcess<Tensor[][]>({
    kind: "gridded-tnp",
    settings,
    parts: { points, encoders, mix, patches, layers, readers, head },
    footprint: {
      numbers: (context, targets) => Math.max(context * perContext, targets * perTarget, heads * process.pairs),
      instead: decoderBlock === "all" ? "decoderBlock: 3" : "cmanp",
    },
    encode(context) {
      const { tokens, masks } = points.ofContext(context);
      const around = neighbours(fine, context.x, encoderBlock);
      const grids = encoders.map((each, s) => each.apply(tokens, mix ? masks[s] : context.mask, around));
      const joined = mix?.apply(tf.concat(grids, 2)) ?? grids[0]; // [batch, node, width]
      let nodes = patches?.apply(joined) ?? joined;
      return layers.map((layer, i) => {
        nodes = process.apply(layer, nodes);
        return readers[i].keyAndValue(nodes);
      });
    },
    decode(memory, x) {
      const around = decoderBlock === "all" ? undefined : neighbours(lattice, x, decoderBlock);
      const read = (tokens: Tensor, i: number): Tensor =>
        around ? readNearest(readers[i], tokens, memory[i], around) : readers[i].read(tokens, memory[i]);
      return head.apply(range(depth).reduce(read, points.ofTargets(x)));
    },
  });
}

import type { Tensor } from "../../../engine";
import { tf } from "../../../engine";
import { lookUp, requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { linear } from "../../../nn/layers/dense";
import type { InputFeatures } from "../../../nn/layers/grid/input-features";
import { type PreNormLayer, preNormLayer } from "../../../nn/layers/grid/pre-norm";
import { learntLatents } from "../../../nn/layers/latent-attention";
import { maskedMean } from "../../../nn/layers/masking";
import type { Module } from "../../../nn/module";
import type { NeuralProcess } from "../../neural-process";
import { checkedProcess } from "./checked-process";
import { pointTokens, varianceHead } from "./point-tokens";
import { describingInputs, type SourceOptions, sourceSettings } from "./sources";

export interface UngriddedOptions extends SourceOptions {
  /** The default is `pt-tnp`. */
  processor?: "cnp" | "tnp" | "pt-tnp";
  /** How tokens know their place. The default is the inputs as they are. */
  features?: InputFeatures[];
  width?: number;
  depth?: number;
  heads?: number;
  /** For `pt-tnp`. The default is 128. */
  pseudoTokens?: number;
  /** For `cnp`: how each source's tokens are pooled. The default is `mean`. */
  pooling?: "mean" | "sum";
  /** The least sd that it can predict. */
  sdFloor?: number;
}

type Settings = Required<UngriddedOptions>;

interface SetProcessor extends Module {
  /** The size of its largest array of logits. */
  logits(context: number, targets: number): number;
  encode(tokens: Tensor, mask: Tensor, sourceMasks: Tensor[]): Tensor[][];
  decode(targets: Tensor, memory: Tensor[][]): Tensor;
}

const stack = (rng: Rng, count: number, settings: Settings): PreNormLayer[] =>
  range(count).map((i) => preNormLayer(rng.split(i), settings));

/** A deep set for each source, added together. */
function deepSet(rng: Rng, { width, pooling }: Settings): SetProcessor {
  const pool = lookUp("pooling", pooling, {
    mean: (tokens: Tensor, mask: Tensor) => maskedMean(tokens, mask, 1),
    sum: (tokens: Tensor, mask: Tensor) => tokens.mul(mask).sum(1),
  });
  const read = linear(rng, width, width);
  return {
    parts: { read },
    logits: () => 0,
    encode: (tokens, _, masks) => [[tf.addN(masks.map((mask) => pool(tokens, mask.expandDims(2))))]],
    // The head's first layer is linear, so a sum does what joining the two would.
    decode: (targets, [[code]]) => targets.add(read.apply(code).expandDims(1)),
  };
}

/** The context attends to itself, and the targets to the context, with the same weights (eq. 9). */
function transformer(rng: Rng, settings: Settings): SetProcessor {
  const layers = stack(rng, settings.depth, settings);
  return {
    parts: { layers },
    logits: (context, targets) => settings.heads * context * Math.max(context, targets),
    encode(first, mask) {
      let tokens = first;
      return layers.map((layer) => {
        tokens = layer.apply(tokens, tokens, mask);
        return [...layer.keyAndValue(tokens), mask];
      });
    },
    decode: (targets, memory) =>
      layers.reduce((moved, layer, i) => layer.read(moved, memory[i], memory[i][2]), targets),
  };
}

/** Pseudo-tokens read the context; then the targets and the context read them (eq. 16; Lee et al., 2019). */
function inducedSet(rng: Rng, settings: Settings): SetProcessor {
  const { width, depth, heads, pseudoTokens } = settings;
  const initial = learntLatents(rng.split("initial"), pseudoTokens, width);
  const [gather, readers] = ["gather", "readers"].map((name) => stack(rng.split(name), depth, settings));
  // Nothing reads the context after the last round.
  const scatter = stack(rng.split("scatter"), depth - 1, settings);
  return {
    parts: { initial, gather, readers, scatter },
    logits: (context, targets) => heads * pseudoTokens * Math.max(context, targets),
    encode(first, mask) {
      let [tokens, pseudo] = [first, initial.repeat(first.shape[0])];
      return gather.map((layer, i) => {
        pseudo = layer.apply(pseudo, tokens, mask);
        tokens = scatter[i]?.apply(tokens, pseudo);
        return readers[i].keyAndValue(pseudo);
      });
    },
    decode: (targets, memory) => readers.reduce((moved, layer, i) => layer.read(moved, memory[i]), targets),
  };
}

/**
 * The CNP, TNP and pseudo-token TNP with the gridded TNP's own tokens, sources, layers and head (Ashman et al., 2025,
 * appendices A and E), so that a comparison with it is about the grid alone.
 */
export function ungriddedNp(rng: Rng, options: UngriddedOptions = {}): NeuralProcess {
  const shared = sourceSettings(options);
  const { processor = "pt-tnp", width = 128, depth = 5, heads = 8, pseudoTokens = 128, pooling = "mean" } = options;
  const { features = [{ kind: "raw", columns: range(describingInputs(shared)) }], sdFloor = 0 } = options;
  const sizes = { width, depth: requireCount("depth", depth), heads, pseudoTokens };
  const settings: Settings = { ...shared, processor, features, ...sizes, pooling, sdFloor };
  const points = pointTokens(rng.split("points"), settings);
  const build = lookUp("processor", processor, { cnp: deepSet, tnp: transformer, "pt-tnp": inducedSet });
  const process = build(rng.split("process"), settings);
  const head = varianceHead(rng.split("head"), settings);
  return checkedProcess<Tensor[][]>({
    kind: "ungridded-np",
    settings,
    parts: { points, process, head },
    footprint: {
      numbers: (context, targets) => Math.max(context * points.widest, process.logits(context, targets)),
      instead: processor === "cnp" ? "cmanp" : "gridded-tnp",
    },
    encode(context) {
      const { tokens, masks } = points.ofContext(context);
      return process.encode(tokens, context.mask, masks);
    },
    decode: (memory, x) => head.apply(process.decode(points.ofTargets(x), memory)),
  });
}

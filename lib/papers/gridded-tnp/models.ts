import { lookUp } from "../../errors";
import type { Rng } from "../../math/random";
import type { StationTaskOptions } from "../../regression/datasets/weather-tasks";
import { fixedGridConvCnp } from "../../regression/models/gridded/fixed-grid-conv-cnp";
import { type GriddedTnpOptions, griddedTnp } from "../../regression/models/gridded/gridded-tnp";
import { ungriddedNp } from "../../regression/models/gridded/ungridded";
import type { NeuralProcess } from "../../regression/neural-process";
import type { Layout } from "./problems";

export type Sizes = {
  width: number;
  depth: number;
  heads: number;
  pseudoTokens: number;
  /** The CNN's layers on the fields, or the U-Net's halvings on the weather. */
  convolutionDepth: number;
  kernel: number;
};

interface Variant extends Pick<GriddedTnpOptions, "encoder" | "fusion" | "encoderBlock" | "decoderBlock"> {
  family?: "cnp" | "tnp" | "pt-tnp" | "conv" | "vit" | "swin";
  size?: "small" | "finer" | "large";
  patches?: boolean;
  unwrapped?: boolean;
  use?: StationTaskOptions["use"];
}

/** A model's name is some of these words, such as `Swin KI-GE large`. */
const WORDS: Record<string, Variant> = {
  CNP: { family: "cnp" },
  TNP: { family: "tnp" },
  "PT-TNP": { family: "pt-tnp" },
  ConvCNP: { family: "conv" },
  ViT: { family: "vit" },
  Swin: { family: "swin" },
  "PT-GE": { encoder: "pseudo-token" },
  "KI-GE": { encoder: "kernel" },
  "Avg-GE": { encoder: "average" },
  multi: { fusion: "multi" },
  patches: { patches: true },
  small: { size: "small" },
  finer: { size: "finer" },
  large: { size: "large" },
  "full-decoder": { decoderBlock: "all" },
  "decoder-25": { decoderBlock: 5 },
  "decoder-49": { decoderBlock: 7 },
  "encoder-9": { encoderBlock: 3 },
  "grid-only": { use: "grid" },
  "stations-only": { use: "stations" },
  unwrapped: { unwrapped: true },
};

export const MAIN = "Swin PT-GE";
export const FULL_DECODER = "Swin PT-GE full-decoder";

export function variantOf(name: string): Variant {
  return Object.assign({}, ...name.split(" ").map((word) => lookUp("word in a model's name", word, WORDS)));
}

export function buildModel(rng: Rng, name: string, layout: Layout, sizes: Sizes): NeuralProcess {
  const { family = "swin", size, patches, unwrapped, ...variant } = variantOf(name);
  const { factors, sphere } = layout;
  if (family === "cnp" || family === "tnp" || family === "pt-tnp") {
    const pseudoTokens = Math.ceil(sizes.pseudoTokens / (size === "small" ? 2 : 1));
    return ungriddedNp(rng, { ...layout, ...sizes, processor: family, pseudoTokens, pooling: sphere ? "mean" : "sum" });
  }
  const growth = size === "large" ? factors.large : size === "finer" ? 2 : 1;
  const side = patches ? factors.patch : 1;
  const grid = layout.grid.map((axis, d) => ({
    ...axis,
    nodes: d < 2 ? side * Math.round(axis.nodes * growth * (family === "vit" ? factors.vit : 1)) : axis.nodes,
    ...(unwrapped && { wraps: false }),
  }));
  if (family === "conv") {
    const kernel = growth > 1 && !sphere ? 2 * sizes.kernel - 1 : sizes.kernel;
    const network = sphere ? "u-net" : "cnn";
    const { width, convolutionDepth: depth } = sizes;
    return fixedGridConvCnp(rng, { ...layout, width, grid, network, depth, kernel });
  }
  const patch = patches ? grid.map((_, d) => (d < 2 ? side : 1)) : 1;
  const window = growth > 1 && grid.length === 2 ? 8 : 4;
  return griddedTnp(rng, { ...layout, ...sizes, ...variant, grid, processor: family, patch, window });
}

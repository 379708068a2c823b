import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import type { DistanceBiasOptions } from "../../nn/layers/distance-bias";
import { convCnp } from "../../regression/models/convolutional/conv-cnp";
import { type BsaTnpOptions, bsaTnp } from "../../regression/models/spatial/bsa-tnp";
import { ptTeTnp } from "../../regression/models/spatial/pt-te-tnp";
import { tnpD } from "../../regression/models/tnp";
import type { NeuralProcess } from "../../regression/neural-process";
import type { Sizes } from "./settings";

/** What a benchmark's columns are. */
export interface Layout {
  xDim: number;
  yDim: number;
  /** Space, and time if there is any. */
  biases: DistanceBiasOptions[];
  embedded: number[];
  /** Whether TNP-D normalises before each step and not after (appendix A). */
  preNorm?: boolean;
  /** Of the window that a ConvCNP's grid must cover. */
  halfWidth?: number;
}

type Build = (rng: Rng, layout: Layout, sizes: Sizes) => NeuralProcess;

function bsaOptions(layout: Layout, sizes: Sizes): BsaTnpOptions {
  const start = sizes.biasStart as DistanceBiasOptions["start"];
  // The authors start every rate at 1, whatever the units.
  const biases = layout.biases.map((bias) => ({ ...bias, start, ...(start === "equal" && { reach: 1 }) }));
  return { ...sizes, ...layout, biases };
}

const biased: Build = (rng, layout, sizes) => bsaTnp(rng, bsaOptions(layout, sizes));

/** With every input embedded and no bias, a stack of KRBlocks is a pre-norm TNP-D. */
const unbiased: Build = (rng, layout, sizes) =>
  biased(rng, { ...layout, biases: [], embedded: range(layout.xDim) }, sizes);

/** The models of Tables 1 and 3, by the names of their rows. A new one adds one line. */
export const COMPARED: Record<string, Build> = {
  ConvCNP: (rng, { xDim, yDim, halfWidth = 2 }, sizes) =>
    convCnp(rng, {
      xDim,
      yDim,
      network: "cnn",
      width: sizes.gridChannels,
      depth: sizes.gridDepth,
      kernel: sizes.gridKernel,
      decoderDepth: 2,
      pointsPerUnit: sizes.gridPointsPerUnit,
      // A margin of 0.5 on each side.
      span: 2 * halfWidth + 1,
      centre: "task",
    }),
  "TNP-D": (rng, layout, sizes) =>
    layout.preNorm ? unbiased(rng, layout, sizes) : tnpD(rng, { ...sizes, ...layout, sdFloor: 1e-6 }),
  "PT-TE-TNP"(rng, layout, sizes) {
    const { pseudoWidth: width, pseudoDepth: depth, pseudoHeads: heads, pseudoTokens, kernelWidth } = sizes;
    const places = layout.biases.flatMap(({ columns }) => columns);
    const local = layout.biases.flatMap(({ columns, reach = 1 }) => columns.map(() => reach));
    const reach = sizes.biasStart === "spread" ? local : undefined;
    return ptTeTnp(rng, { ...layout, places, width, depth, heads, pseudoTokens, kernelWidth, reach });
  },
  "BSA-TNP": biased,
};

/** The variants of Table 7. */
export const ON_THE_SPHERE: Record<string, Build> = {
  RBF: biased,
  Geodesic: (rng, layout, sizes) =>
    biased(rng, { ...layout, biases: layout.biases.map((bias) => ({ ...bias, distance: "great-circle" })) }, sizes),
  Embed: unbiased,
};

/** Those that take time and covariates. */
export const TRANSFORMERS: string[] = ["TNP-D", "PT-TE-TNP", "BSA-TNP"];

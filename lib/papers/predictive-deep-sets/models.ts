import type { Rng } from "../../math/random";
import { withEmbeddingGain } from "../../regression/models/attention/embedding-gain";
import { cnp } from "../../regression/models/cnp";
import { metaFun } from "../../regression/models/descent/metafun";
import { type PdsOptions, pds } from "../../regression/models/descent/pds";
import { canp } from "../../regression/models/pooled/canp";
import { tnpD } from "../../regression/models/tnp";
import type { NeuralProcess } from "../../regression/neural-process";
import { matches } from "../../runs/job";
import type { PosteriorOptions } from "../../simulation/inference/posterior";

export type Size = Required<Pick<PdsOptions, "width" | "heads" | "steps" | "support" | "depth">> & PdsOptions;

/** Every model has the same floor on its sd, because the square has no noise. */
const sdFloor = 1e-3;
export const PREDICTORS: Record<string, (rng: Rng, size: Size) => NeuralProcess> = {
  CNP: (rng, { xDim, yDim, width }) => cnp(rng, { xDim, yDim, width: 2 * width, sdFloor }),
  "Attentive CNP": (rng, size) => canp(rng, { ...size, sdFloor }),
  MetaFun: (rng, size) => metaFun(rng, { ...size, steps: 5, sdFloor }),
  // One more layer brings it near the weights of PDS.
  "TNP-D": (rng, size) =>
    withEmbeddingGain(tnpD(rng, { ...size, depth: size.depth + 1, feedForward: 2 * size.width, sdFloor })),
  PDS: (rng, size) => pds(rng, { ...size, sdFloor }),
};
export const SUMMARIES: Record<string, PosteriorOptions["summary"]> = {
  "Deep Sets": "deep-sets",
  "Set Transformer": "set-transformer",
  ACE: "ace",
  PDS: "pds",
};
export const TRIVIAL = "Trivial";
export const EXACT = "Exact GP";

/** The ablations of PDS. */
export const VARIANTS: Record<string, { label: string; changes: PdsOptions }> = {
  smoothing: { label: "Nadaraya-Watson", changes: { rule: "smoothing" } },
  uncorrected: { label: "No corrections", changes: { corrections: false } },
  shallow: { label: "No transformer", changes: { depth: 0 } },
  printed: { label: "Equation 25 as printed", changes: { rule: "printed" } },
  fixed: { label: "Fixed EQ", changes: { kernel: "fixed" } },
  learnt: { label: "Learnt EQ", changes: { kernel: "learnt" } },
  deep: { label: "Deep EQ", changes: { kernel: "deep" } },
  none: { label: "No descent", changes: { steps: 0 } },
};

export const labelOf = (model: string): string => VARIANTS[model]?.label ?? model;

/** The ablation that a fit's size makes it, or else its model. */
export function variantOf(model: string, size: Size): string {
  return Object.keys(VARIANTS).find((name) => model === "PDS" && matches(size, VARIANTS[name].changes)) ?? model;
}

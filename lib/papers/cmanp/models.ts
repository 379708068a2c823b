import { lookUp } from "../../errors";
import type { Rng } from "../../math/random";
import { REGRESSORS } from "../../regression/load";
import { withEmbeddingGain } from "../../regression/models/attention/embedding-gain";
import type { NeuralProcess } from "../../regression/neural-process";
import type { Settings } from "./settings";

/** `floored` models predict an sd of at least 0.1, and `joint` ones score all the targets together. */
type Group = "floored" | "marginal" | "joint";

const UNFLOORED = "canp-unfloored";

/** In the order of the tables. */
export const GROUPS: Record<string, Group> = {
  cnp: "floored",
  canp: "floored",
  np: "floored",
  anp: "floored",
  bnp: "floored",
  banp: "floored",
  [UNFLOORED]: "marginal",
  "tnp-d": "marginal",
  lbanp: "marginal",
  cmanp: "marginal",
  "tnp-nd": "joint",
  "lbanp-nd": "joint",
  "cmanp-and": "joint",
  "tnp-a": "joint",
};

/** The headline's model and its strongest rivals. */
export const COMPARED: string[] = ["tnp-d", "tnp-nd", "cmanp-and"];

/** Jobs name the references by these labels, so they cannot change. The last three are the ceilings of the groups. */
export const REFERENCE_LABELS: Record<string, string> = {
  prior: "GP prior, no context",
  floored: "Exact GP, sd ≥ 0.1",
  marginal: "Exact GP",
  joint: "Exact GP, joint",
};

const LABELS: Record<string, string> = {
  ...REFERENCE_LABELS,
  [UNFLOORED]: "CANP, sd ≥ 0.01",
  shipped: "TNP-D, as shipped",
  trivial: "One normal for all pixels",
  uniform: "Uniform",
};

export const labelOf = (model: string): string => LABELS[model] ?? model.toUpperCase();

export const JOINT_NOTE =
  "The ND, AND and A models score the targets jointly, which is worth more than scoring each alone: do not rank them against the others.";

/** A model's name, and the options that it is made with. */
export interface ModelSpec {
  model: string;
  options: Record<string, number>;
}

export function specOf(settings: Settings, model: string, extra: ModelSpec["options"] = {}): ModelSpec {
  if (lookUp("model", model, GROUPS) === "floored" || model === UNFLOORED) {
    const { baselineWidth: width, draws } = settings;
    const sdFloor = model === UNFLOORED ? 0.01 : 0.1;
    return { model, options: { width, heads: Math.ceil(width / 16), draws, sdFloor } };
  }
  const { width, depth, heads, latents, embeddingGain } = settings;
  return {
    model,
    options: { width, depth, heads, feedForward: 2 * width, latents, blockLatents: latents, embeddingGain, ...extra },
  };
}

export function build(rng: Rng, { model, options }: ModelSpec, xDim = 1, yDim = 1): NeuralProcess {
  const make = lookUp("model", model === UNFLOORED ? "canp" : model, REGRESSORS);
  const { embeddingGain = 1, ...size } = options;
  return withEmbeddingGain(make(rng.split("model"), { ...size, xDim, yDim }) as NeuralProcess, embeddingGain);
}

import { TRIVIAL_LABEL } from "../../benchmarks/regression/references";
import { lookUp } from "../../errors";
import type { Rng } from "../../math/random";
import { scaleWeights } from "../../nn/module";
import type { Dimensions } from "../../regression/batch";
import { type FlowNp, type FlowNpOptions, flowNp } from "../../regression/generative/flow/flow-np";
import { withEmbeddingGain } from "../../regression/models/attention/embedding-gain";
import { tnpA } from "../../regression/models/attention/tnp-a";
import { cnp } from "../../regression/models/cnp";
import { anp, np } from "../../regression/models/pooled/latent";
import type { NeuralProcess } from "../../regression/neural-process";

export interface ModelSpec {
  model: string;
  width: number;
  depth: number;
  frequencies: number;
  odeSteps: number;
  samplingSteps: number;
  guarded: boolean;
}

const DIFFUSION = { path: "linear-vp", times: "function" } as const;

/** Table 3. The paper's "NDP" is its own transformer, and not the model of Dutordoir et al. */
const VARIANTS: Record<string, FlowNpOptions> = {
  ndp: { ...DIFFUSION, output: "clean", conditioning: "joint" },
  "diffusion:clean": { ...DIFFUSION, output: "clean" },
  "diffusion:noise": { ...DIFFUSION, output: "noise" },
  "flow:lin-vp": { path: "linear-vp" },
  "flow:poly2": { path: "poly2" },
  "flow:cosine": { path: "cosine" },
  "flow:joint": { conditioning: "joint" },
  "flow-np": {},
};

export const isTransformer = (model: string): boolean => model === "tnp" || model in VARIANTS;

/** Those that score each target alone. The rest give joint scores. */
export const MARGINAL: string[] = ["trivial", "diagonal", "cnp", "np", "anp"];
export const MODELS: string[] = [...MARGINAL, "tnp", ...Object.keys(VARIANTS), "exact"];

/** What needs no training. A job stores their scores under these names. */
export const REFERENCES: Record<string, string> = {
  trivial: TRIVIAL_LABEL,
  diagonal: "Exact GP, correlations dropped",
  exact: "Exact GP",
};

export const labelOf = (model: string): string =>
  ({ ...REFERENCES, "flow-np": "FlowNP" })[model] ?? (model.includes(":") ? model : model.toUpperCase());

export function build(rng: Rng, spec: ModelSpec, { xDim, yDim }: Dimensions): NeuralProcess | FlowNp {
  const { model, width, depth, frequencies, odeSteps, samplingSteps } = spec;
  const size = { xDim, yDim, width, depth, feedForward: 2 * width };
  const flow = (variant: FlowNpOptions) => (): FlowNp =>
    flowNp(rng, { ...size, frequencies, steps: odeSteps, samplingSteps, ...variant });
  const built = lookUp<() => NeuralProcess | FlowNp>("model", model, {
    cnp: () => cnp(rng, { ...size, sdFloor: 0 }),
    np: () => np(rng, { ...size, sdFloor: 0.05 }),
    anp: () => anp(rng, { ...size, sdFloor: 0.05 }),
    tnp: () => tnpA(rng, size),
    ...Object.fromEntries(Object.entries(VARIANTS).map(([name, variant]) => [name, flow(variant)])),
  })();
  if (!spec.guarded || model === "anp") return built;
  return isTransformer(model) ? withEmbeddingGain(built) : scaleWeights(built);
}

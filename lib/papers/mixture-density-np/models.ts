import { TRIVIAL_LABEL } from "../../benchmarks/regression/references";
import { lookUp } from "../../errors";
import type { Rng } from "../../math/random";
import { scaleWeights } from "../../nn/module";
import type { Dimensions } from "../../regression/batch";
import { cavia, maml } from "../../regression/models/adapting";
import { withEmbeddingGain } from "../../regression/models/attention/embedding-gain";
import { cnp } from "../../regression/models/cnp";
import { convCnp } from "../../regression/models/convolutional/conv-cnp";
import { type NmdpOptions, nmdp } from "../../regression/models/mixture/nmdp";
import { anp, np } from "../../regression/models/pooled/latent";
import { tnpD } from "../../regression/models/tnp";
import type { NeuralProcess } from "../../regression/neural-process";

export interface ModelSpec {
  model: string;
  width: number;
  heads: number;
  guarded: boolean;
  /** Only for the NMDP and its ablations. */
  mixture?: Pick<NmdpOptions, "experts" | "particles" | "bounded">;
}

/** The main paper's ablations, as a summary of it describes them. */
export const ABLATIONS: Record<string, NmdpOptions> = {
  a1: { experts: 1 },
  a2: { shares: "equal" },
  a3: { shares: "computed" },
  a4: { training: "elbo" },
  nmdp: {},
};

/** In the order of the tables' rows. The references' job stores its scores under these names. */
export const LABELS: Record<string, string> = {
  zero: "Predict zero",
  trivial: TRIVIAL_LABEL,
  linear: "Linear regression",
  maml: "MAML",
  cavia: "CAVIA",
  cnp: "CNP",
  np: "NP",
  anp: "ANP",
  convcnp: "ConvCNP",
  tnp: "TNP",
  a1: "A1: one expert",
  a2: "A2: equal shares",
  a3: "A3: computed shares",
  a4: "A4: Dirichlet, by the ELBO",
  dnp: "DNP",
  best: "Best baseline",
  nmdp: "NMDP",
  exact: "Exact GP",
};

export const labelOf = (model: string): string => LABELS[model];

/** `side` is that of an image, and 0 for other data. */
export function build(
  rng: Rng,
  spec: ModelSpec,
  { xDim, yDim, sdFloor, side }: Dimensions & { sdFloor: number; side: number },
): NeuralProcess {
  const { model, width, heads, guarded, mixture } = spec;
  const size = { xDim, yDim, width, heads, sdFloor };
  const started = (made: NeuralProcess): NeuralProcess => (guarded ? withEmbeddingGain(made) : made);
  if (model in ABLATIONS) return started(nmdp(rng, { ...size, ...mixture, ...ABLATIONS[model] }));
  const grid =
    side > 0
      ? { width: Math.ceil(width / 4), span: 2, pointsPerUnit: (side - 1) / 2, centre: [0, 0], depth: 4 }
      : { width: Math.ceil(width / 2), span: 4.5, pointsPerUnit: width / 4 + 4, centre: [0], depth: 4 };
  return lookUp("model", model, {
    maml: () => maml(rng, { ...size, depth: 2 }),
    cavia: () => cavia(rng, size),
    cnp: () => (guarded ? scaleWeights(cnp(rng, size)) : cnp(rng, size)),
    np: () => np(rng, size),
    anp: () => anp(rng, { ...size, trainingDraws: 1 }),
    convcnp: () =>
      convCnp(rng, { xDim, yDim, ...grid, network: side > 0 ? "cnn" : "u-net", leastVariance: sdFloor ** 2 }),
    tnp: () => started(tnpD(rng, { ...size, depth: Math.ceil(width / 32), feedForward: 2 * width })),
  })();
}

import { lookUp } from "../errors";
import type { Paper } from "../runs/paper";
import { approxEquivariantNp } from "./approx-equivariant-np/paper";
import { bayesianFlowTpp } from "./bayesian-flow-tpp/paper";
import { bsaTnpPaper } from "./bsa-tnp/paper";
import { constantMemoryNp } from "./cmanp/paper";
import { deepKernelPaper } from "./deep-nonstationary-kernel/paper";
import { fimMjpPaper } from "./fim-mjp/paper";
import { fimPpPaper } from "./fim-pp/paper";
import { flowNpPaper } from "./flow-np/paper";
import { gpRegressivePp } from "./gp-regressive-pp/paper";
import { griddedTnpPaper } from "./gridded-tnp/paper";
import { intensityFreeTpp } from "./intensity-free-tpp/paper";
import { interactiveNp } from "./interactive-np/paper";
import { mixtureDensityNp } from "./mixture-density-np/paper";
import { neuralDiffusionProcesses } from "./neural-diffusion-processes/paper";
import { ntppMix } from "./ntpp-mix/paper";
import { orbitGnnPaper } from "./orbit-gnn/paper";
import { predictiveDeepSets } from "./predictive-deep-sets/paper";
import { relationalCnp } from "./relational-cnp/paper";
import { rioPaper } from "./rio/paper";
import { scoreNpPaper } from "./score-np/paper";
import { snepppPaper } from "./sneppp/paper";
import { speculativeTpp } from "./speculative-tpp/paper";
import { unhapPaper } from "./unhap/paper";

/** A new paper adds one line. */
export const PAPERS: Paper[] = [
  intensityFreeTpp,
  constantMemoryNp,
  relationalCnp,
  approxEquivariantNp,
  griddedTnpPaper,
  bsaTnpPaper,
  ntppMix,
  speculativeTpp,
  bayesianFlowTpp,
  gpRegressivePp,
  unhapPaper,
  flowNpPaper,
  neuralDiffusionProcesses,
  mixtureDensityNp,
  scoreNpPaper,
  snepppPaper,
  deepKernelPaper,
  rioPaper,
  orbitGnnPaper,
  fimMjpPaper,
  fimPpPaper,
  predictiveDeepSets,
  interactiveNp,
];

export function paperNamed(slug: string): Paper {
  return lookUp("paper", slug, Object.fromEntries(PAPERS.map((paper) => [paper.slug, paper])));
}

import type { Profile } from "../../runs/paper";

export const PROCESSES: Record<string, string> = {
  eq: "EQ",
  matern: "Matérn-5/2",
  "weakly-periodic": "Weakly periodic",
  sawtooth: "Sawtooth",
  mixture: "Mixture",
};

/** Every process with every number of inputs, as `eq-2`. */
const casesOf = (processes: string[], inputs: number[]): string[] =>
  processes.flatMap((process) => inputs.map((count) => `${process}-${count}`));

export function caseOf(name: string): { problem: string; xDim: number } {
  const cut = name.lastIndexOf("-");
  return { problem: name.slice(0, cut), xDim: Number(name.slice(cut + 1)) };
}

const BASIC = ["rcnp", "rgnp", "acnp", "agnp", "cnp", "gnp"];
const EIGHT = ["rcnp", "rgnp", "full-rcnp-iso", "full-rgnp-iso", "convcnp", "convgnp", "cnp", "gnp"];

const paper = {
  /** Runs of a model that a claim rests on, and of any other. */
  seeds: 10,
  otherSeeds: 10,
  /** Steps for the main experiments' relational models and CNPs, for Table 2, and for the rest. 0 is as in the paper. */
  steps: 0,
  formSteps: 0,
  otherSteps: 0,
  /** 0 is the paper's constant rate. Otherwise this is the peak of a cosine schedule, with clipping. */
  learningRate: 0,
  batchSize: 16,
  /** Of Figure 1 and Table 1, and of the rest. 0 is as in the paper, here and below. */
  width: 0,
  otherWidth: 0,
  decoderDepth: 0,
  rank: 0,
  /** Halves a ConvCNP's channels and grid resolution this many times, and takes as many levels off its U-Net. */
  gridHalvings: 0,
  /** Targets of a training task. Tests use them all. */
  trainTargets: 0,
  /** The same with one input, where more are affordable. */
  lineTargets: 0,
  /** The most context points where the full form takes part, and the targets of Table 2. */
  fullContext: 0,
  testBatches: 256,
  /** On weakly periodic functions of 3 inputs, each unless it is 0: three for the GNPs, and every model's test batches. */
  headlineSteps: 0,
  headlineTargets: 0,
  headlineRank: 0,
  headlineBatches: 0,
  /** Unless it is 0, the steps of the RGNP and AGNP in Table 4, and of the RCNP and ACNP on mixed kernels of 6 inputs. */
  tumourLongerSteps: 0,
  hartmannLongerSteps: 0,
  /** Simulated populations or tumours that training draws from. */
  pool: 0,
  /** Each is a process and its number of inputs. */
  synthetic: [
    ...casesOf(Object.keys(PROCESSES), [1, 2, 3, 5]),
    ...casesOf(Object.keys(PROCESSES).slice(2), [10]),
  ] as string[],
  syntheticModels: EIGHT as string[],
  forms: casesOf(["eq", "matern"], [2, 3, 5]) as string[],
  formModels: ["rcnp", "rgnp", "full-rcnp", "full-rgnp"].flatMap((name) => [name, `${name}-iso`]) as string[],
  chained: casesOf(Object.keys(PROCESSES), [1, 3, 5]) as string[],
  chainedBatches: 256,
  populationModels: [...BASIC, "convcnp", "convgnp", "rgnp-64", "convgnp-64", "agnp-64", "gnp-64"] as string[],
  tumourModels: BASIC as string[],
  rotationModels: ["full-rcnp-rot", "rcnp", "convcnp", "cnp"] as string[],
  imageModels: ["rcnp", "rcnp-tor", "convcnp", "cnp"] as string[],
  surrogates: BASIC as string[],
  hartmannInputs: [3, 6] as number[],
  /** The steps of the surrogates for each of those. The last serves any that follow. */
  hartmannSteps: [0] as number[],
  regimes: ["matern-fixed", "matern-sampled", "kernel-single", "kernel-multiple"] as string[],
  searches: 10,
  queries: 50,
  generations: 100,
  timedModels: EIGHT as string[],
  timedInputs: [1, 2, 3, 5] as number[],
  timedContexts: [10, 20, 50, 100] as number[],
  timedPasses: 50,
};

export type Settings = typeof paper;

const quick: Settings = {
  ...paper,
  seeds: 3,
  otherSeeds: 1,
  steps: 4000,
  formSteps: 3000,
  otherSteps: 800,
  learningRate: 3e-3,
  width: 64,
  otherWidth: 32,
  decoderDepth: 3,
  rank: 16,
  gridHalvings: 2,
  trainTargets: 16,
  lineTargets: 48,
  fullContext: 15,
  testBatches: 16,
  // Among 3 inputs, 16 targets are seldom near enough to each other to teach their correlations.
  headlineTargets: 48,
  headlineRank: 64,
  headlineBatches: 64,
  pool: 1024,
  synthetic: ["eq-1", ...casesOf(["weakly-periodic", "sawtooth"], [1, 3])],
  syntheticModels: ["rcnp", "rgnp", "convcnp", "convgnp", "cnp", "gnp"],
  forms: ["eq-2", "eq-3"],
  formModels: ["rcnp", "rcnp-iso", "full-rcnp-iso"],
  chained: ["eq-1", "weakly-periodic-1", "sawtooth-1"],
  chainedBatches: 8,
  populationModels: ["rcnp", "rgnp", "convcnp", "acnp", "cnp"],
  regimes: ["matern-fixed", "kernel-multiple"],
  // After 800 steps a surrogate does worse than random search, but with 6 inputs 8,000 take seven minutes.
  hartmannSteps: [8000, 800],
  generations: 10,
  timedPasses: 10,
};

const long: Settings = { ...quick, headlineSteps: 8000, tumourLongerSteps: 3200, hartmannLongerSteps: 8000 };

const smoke: Settings = {
  ...quick,
  seeds: 1,
  steps: 2,
  formSteps: 2,
  otherSteps: 2,
  batchSize: 2,
  width: 8,
  otherWidth: 8,
  decoderDepth: 1,
  rank: 2,
  gridHalvings: 4,
  trainTargets: 8,
  lineTargets: 8,
  fullContext: 8,
  testBatches: 1,
  pool: 2,
  synthetic: ["eq-1"],
  syntheticModels: ["rcnp", "convgnp", "cnp"],
  forms: ["eq-2"],
  formModels: ["rcnp-iso", "full-rcnp-iso"],
  chained: ["eq-1"],
  chainedBatches: 1,
  populationModels: ["rcnp", "cnp"],
  tumourModels: ["rcnp"],
  rotationModels: ["full-rcnp-rot"],
  imageModels: ["rcnp"],
  surrogates: ["agnp"],
  hartmannSteps: [2],
  regimes: ["kernel-multiple"],
  searches: 2,
  queries: 4,
  generations: 2,
  timedModels: ["rcnp", "full-rcnp-iso"],
  timedInputs: [1],
  timedContexts: [20, 100],
  timedPasses: 2,
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

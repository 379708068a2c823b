import type { Profile } from "../../runs/paper";

const MARGINAL = ["cnp", "canp", "np", "anp", "bnp", "banp", "tnp-d", "lbanp", "cmanp"];
const PUBLISHED = [...MARGINAL, "tnp-nd", "lbanp-nd", "cmanp-and"];
const doublings = (from: number, to: number): number[] =>
  Array.from({ length: to - from + 1 }, (_, i) => 2 ** (from + i));

const paper = {
  /** Those of Table 3. */
  models: [...PUBLISHED, "tnp-a", "canp-unfloored"] as string[],
  seeds: 5,
  /** Of the transformers and the models with latents. */
  width: 64,
  depth: 6,
  heads: 4,
  latents: 128,
  /** Of the models from CNP to BANP, which have one head for each 16 of it. */
  baselineWidth: 128,
  /** The components with which a latent or bootstrap model predicts. */
  draws: 50,
  steps: 100_000,
  /** On the functions, for CMANP-AND and its rivals TNP-ND and TNP-D, unless it is 0. */
  longerSteps: 0,
  /** How many tasks of the frozen RBF and Matérn sets those three are scored on, one by one. */
  frozenTasks: 1024,
  learningRate: 5e-4,
  /** Warms the rate up and clips the gradient, as a short run at a high rate needs. */
  guarded: false,
  /** Multiplies the starting weights of the transformers' embedders. At 1 their outputs start nearly equal. */
  embeddingGain: 1,
  /** CMANP's candidates, of which a validation score chooses one for Tables 2 and 3. */
  weightDecays: [0, 1e-5, 1e-4, 1e-3] as number[],
  testBatches: 3000,
  /** For the check that the exact GP scores what it should. */
  ceilingBatches: 3000,
  blockSizes: [1, 2, 5, 10] as number[],
  /** Whether one more CMANP-AND is trained with half its tasks cut to 1 or 2 targets, to see why small blocks hurt. */
  fewTargetFit: false,
  latentCounts: [8, 16, 32, 64, 128] as number[],
  memoryModels: PUBLISHED as string[],
  /** False measures models of the sizes above, and true those of the paper. */
  memoryAtFullSize: true,
  memoryContexts: doublings(8, 16) as number[],
  memoryTargets: doublings(7, 12) as number[],
  /** The long context after which an update is timed. */
  updateAfter: 100_000,
  imageModels: PUBLISHED as string[],
  /** Of the models from CANP to BANP on images, where attention is most of their cost. */
  imageBaselineHeads: 8,
  imageBatch: 100,
  // 200 epochs of EMNIST's 24,000 training digits, and of CelebA's 162,770 training faces.
  imageSteps: 48_000,
  colourSteps: 325_600,
  imageTestBatches: 200,
  colourModels: PUBLISHED as string[],
  colourSides: [32, 64, 128] as number[],
  colourSeeds: 5,
  /** The side of the images in Figures 6 and 7. */
  scalingSide: 64,
  banditModels: MARGINAL as string[],
  banditContext: 512,
  banditSteps: 100_000,
  banditRounds: 2000,
  banditRuns: 50,
  /** MOOC is cut to this many sequences, unless it is 0. */
  // The paper gives no sizes for its point processes, so these are ours.
  eventSequences: 0,
  eventWidth: 64,
  eventSteps: 10_000,
  eventSplits: 5,
};

export type Settings = typeof paper;

const quick: Settings = {
  ...paper,
  seeds: 3,
  width: 32,
  depth: 2,
  heads: 2,
  latents: 16,
  baselineWidth: 64,
  draws: 16,
  steps: 5000,
  // With the paper's start and a rate of 0.001, a CMANP this small learns little but the outputs' scale in 3,000 steps.
  learningRate: 3e-3,
  guarded: true,
  // √6, which is the start of He et al. (2015).
  embeddingGain: 2.45,
  weightDecays: [0],
  testBatches: 300,
  latentCounts: [2, 16],
  imageBaselineHeads: 1,
  imageBatch: 16,
  imageSteps: 3000,
  imageTestBatches: 60,
  colourModels: ["cnp", "tnp-d", "cmanp-and"],
  colourSides: [32],
  colourSteps: 2000,
  colourSeeds: 1,
  scalingSide: 32,
  banditModels: ["cnp", "tnp-d", "lbanp", "cmanp"],
  banditContext: 128,
  banditSteps: 1500,
  banditRounds: 128,
  banditRuns: 6,
  eventSequences: 1000,
  eventWidth: 32,
  eventSteps: 400,
  eventSplits: 2,
};

const long: Settings = {
  ...quick,
  longerSteps: 25_000,
  fewTargetFit: true,
  colourModels: [...quick.colourModels, "lbanp-nd"],
};

const smoke: Settings = {
  ...quick,
  models: ["cnp", "anp", "bnp", "tnp-d", "cmanp", "cmanp-and"],
  seeds: 1,
  width: 4,
  depth: 1,
  heads: 1,
  latents: 2,
  baselineWidth: 4,
  draws: 2,
  steps: 1,
  frozenTasks: 2,
  testBatches: 1,
  ceilingBatches: 2,
  blockSizes: [1, 5],
  fewTargetFit: true,
  latentCounts: [1, 2],
  memoryModels: ["tnp-d", "cmanp", "lbanp-nd"],
  memoryAtFullSize: false,
  memoryContexts: [256, 512],
  memoryTargets: [128, 256],
  updateAfter: 512,
  imageModels: ["cnp", "cmanp"],
  imageBatch: 2,
  imageSteps: 1,
  imageTestBatches: 1,
  colourModels: ["cmanp-and"],
  colourSteps: 1,
  banditModels: ["cnp", "cmanp"],
  banditContext: 8,
  banditSteps: 1,
  banditRounds: 4,
  banditRuns: 2,
  eventSequences: 10,
  eventWidth: 2,
  eventSteps: 1,
  eventSplits: 1,
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

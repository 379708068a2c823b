import type { Profile } from "../../runs/paper";

const paper = {
  /** For the fits that a claim rests on. */
  seeds: 1,
  otherSeeds: 1,
  /** For Figures 3 and 4, and for Figure 6. */
  priorSeeds: 1,
  searchSeeds: 1,
  width: 64,
  heads: 8,
  /** 0 takes each experiment's own value in the paper, here and for the levels of noise. */
  depth: 0,
  levels: 0,
  resamplings: 5,
  /** 0 takes the paper's schedule, which peaks at 0.001. */
  learningRate: 0,
  /** For the NDP and the GNP in Table 1: with one input, and with more. */
  regressionSteps: [128_000, 128_000] as number[],
  /** For Figures 3 and 7. */
  steps: 128_000,
  searchSteps: 128_000,
  /** For the other baselines of Table 1, and for Figure 1. */
  otherSteps: 128_000,
  stepSteps: 128_000,
  kernels: ["rbf", "matern52"] as string[],
  inputs: [1, 2, 3] as number[],
  /** Those at which the NDP and the GNP get `seeds`, on SE. */
  claimedInputs: [1, 2] as number[],
  baselines: ["gnp", "convnp", "anp", "convcnp"] as string[],
  /** The inputs lie within ± this. */
  reach: 2,
  targets: 50,
  /** The most context points, for each input. */
  contextPerInput: 10,
  /** With one input, and with more. */
  testTasks: 128,
  otherTestTasks: 128,
  /** The samples to which a normal is fitted. */
  draws: 128,
  /** Tasks for the sampler's exact divergence. */
  exactTasks: 32,
  exactTargets: 50,
  /** Of each function, outside Table 1 and the optimisation. */
  points: 100,
  stepSamples: 512,
  scaleSamples: 256,
  consistencyRepeats: 20,
  consistencySamples: 128,
  /** 0 keeps an image's own size. */
  imageSide: 0,
  imageBatch: 32,
  // 100 epochs of MNIST's 60,000 training images.
  imageSteps: 187_500,
  testImages: 32,
  objectives: ["hartmann-3", "rastrigin-4", "ackley-5", "hartmann-6"] as string[],
  searchPoints: 256,
  candidates: 128,
  queries: 100,
  searches: 5,
  searchBatch: 32,
  /** The most points of a function whose inputs diffuse too. */
  jointPoints: 100,
};

export type Settings = typeof paper;

const quick: Settings = {
  ...paper,
  seeds: 3,
  priorSeeds: 3,
  width: 32,
  heads: 4,
  depth: 3,
  levels: 100,
  resamplings: 2,
  learningRate: 3e-3,
  regressionSteps: [5000, 1500],
  steps: 5000,
  searchSteps: 1500,
  otherSteps: 1500,
  stepSteps: 2000,
  inputs: [1, 2],
  claimedInputs: [1],
  testTasks: 8,
  otherTestTasks: 4,
  exactTasks: 16,
  points: 32,
  stepSamples: 256,
  scaleSamples: 64,
  consistencyRepeats: 4,
  consistencySamples: 32,
  imageSide: 14,
  imageBatch: 4,
  imageSteps: 1500,
  testImages: 2,
  objectives: ["hartmann-3"],
  searchPoints: 48,
  candidates: 32,
  queries: 12,
  searches: 4,
  searchBatch: 8,
  jointPoints: 16,
};

const long: Settings = {
  ...quick,
  priorSeeds: 6,
  searchSeeds: 3,
  regressionSteps: [10_000, 6000],
  searchSteps: 5000,
  kernels: ["rbf"],
  claimedInputs: [1, 2],
  testTasks: 32,
  otherTestTasks: 12,
  searches: 20,
};

const smoke: Settings = {
  ...quick,
  seeds: 1,
  priorSeeds: 1,
  width: 4,
  heads: 1,
  depth: 1,
  levels: 2,
  resamplings: 1,
  regressionSteps: [1, 1],
  steps: 1,
  searchSteps: 1,
  otherSteps: 1,
  stepSteps: 1,
  kernels: ["rbf"],
  baselines: ["gnp", "convnp", "anp"],
  reach: 1,
  targets: 2,
  contextPerInput: 5,
  testTasks: 2,
  otherTestTasks: 2,
  draws: 8,
  exactTasks: 2,
  exactTargets: 2,
  points: 12,
  stepSamples: 4,
  scaleSamples: 4,
  consistencyRepeats: 2,
  consistencySamples: 4,
  imageSide: 4,
  imageBatch: 2,
  imageSteps: 1,
  searchPoints: 8,
  candidates: 4,
  queries: 2,
  searches: 2,
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

import type { Profile } from "../../runs/paper";

const TASKS = ["sinusoid", "gp", "square", "lotka-volterra", "turin", "choice", "pointing"];

const paper = {
  /** For the fits that a claim rests on, and for the others. */
  seeds: 5,
  otherSeeds: 5,
  width: 128,
  heads: 4,
  descentSteps: 16,
  /** Of the PDS that predicts the sinusoid in Figure 6, from `ablationPool` data sets. */
  headlineDescentSteps: 16,
  support: 16,
  depth: 3,
  tasks: TASKS as string[],
  /** Those on which PDS and TNP-D get `seeds`. */
  claimedTasks: TASKS as string[],
  /** Data sets to train on, and the steps for each of those. */
  pools: [1024, 10_240, 102_400] as number[],
  steps: [12_800, 64_000, 320_000] as number[],
  /** In their place on the swept tasks, for the models that Figure 6's claims compare. */
  claimedSteps: [12_800, 64_000, 320_000] as number[],
  ablationPool: 1024,
  /** The models that also get the pools above `ablationPool`. */
  largePoolModels: [
    "CNP",
    "Attentive CNP",
    "MetaFun",
    "TNP-D",
    "PDS",
    "Deep Sets",
    "Set Transformer",
    "ACE",
  ] as string[],
  /** The tasks that get every pool; the others get `ablationPool` alone. */
  sweptTasks: TASKS as string[],
  /** The fewest steps on those tasks: to predict functions, and to infer parameters. */
  leastSteps: [2500, 3000] as number[],
  /** With several, the best on a validation pool is kept. */
  learningRates: [1e-3, 5e-4, 2e-4, 1e-4] as number[],
  testSets: 1000,
  stepCounts: [0, 1, 2, 4, 8, 16, 32, 64] as number[],
  solverSteps: 20,
};

export type Settings = typeof paper;

const quick: Settings = {
  ...paper,
  seeds: 3,
  otherSeeds: 1,
  width: 32,
  heads: 2,
  descentSteps: 8,
  headlineDescentSteps: 8,
  support: 8,
  depth: 2,
  claimedTasks: ["sinusoid"],
  pools: [100, 1024],
  steps: [1250, 1250],
  claimedSteps: [1250, 1250],
  sweptTasks: ["sinusoid", "lotka-volterra"],
  learningRates: [2e-3],
  testSets: 256,
  stepCounts: [0, 1, 8],
};

const long: Settings = {
  ...quick,
  headlineDescentSteps: 16,
  claimedTasks: TASKS.filter((task) => task !== "choice"),
  pools: [100, 1024, 10_240],
  steps: [1250, 1250, 1250],
  // Half the paper's. A batch with every size of context is padded to twice its points, which doubles its cost.
  claimedSteps: [1250, 6400, 32_000],
  largePoolModels: ["TNP-D"],
};

const smoke: Settings = {
  ...quick,
  seeds: 1,
  width: 4,
  heads: 1,
  descentSteps: 1,
  headlineDescentSteps: 1,
  support: 1,
  depth: 1,
  tasks: ["sinusoid", "gp"],
  pools: [2, 4],
  steps: [1, 1],
  claimedSteps: [1, 1],
  ablationPool: 4,
  sweptTasks: [],
  testSets: 2,
  stepCounts: [0, 1],
  solverSteps: 1,
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

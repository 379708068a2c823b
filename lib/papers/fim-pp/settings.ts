import type { Profile } from "../../runs/paper";

const paper = {
  /** For the rows that a claim rests on and those that cost nothing, and for the others. */
  seeds: 10,
  otherSeeds: 10,
  /** True to start from the weights that ship. Otherwise each model is pretrained here, at the paper's size. */
  shipped: false,
  /** Of a pretraining here. From the weights that ship, only the S-MAPE variant has one. */
  pretrainingSteps: 100_000,
  /** The sequences of a context, and the numbers of them that Figure 6 tries. */
  paths: 2000,
  testedPaths: [1, 4, 16, 64, 500, 2000] as number[],
  families: ["poisson", "diagonal", "exponential", "sinusoidal", "gamma", "rayleigh", "power-law"] as string[],
  testProcesses: 100,
  data: ["taxi", "taobao", "stackoverflow", "amazon"] as string[],
  testSequences: 2000,
  horizons: [20, 10, 5] as number[],
  /** Table 3 and Figure 5 score their main models on all the test sequences of these sets, each with so many seeds. */
  wholeData: [] as string[],
  wholeSeeds: [] as number[],
  /** The most test sequences there. */
  wholeSequences: 2000,
  /** There, the validation NLL chooses the frozen model's context among these sizes. */
  contextSizes: [64, 256, 2000] as number[],
  fineTuneSteps: 20_000,
  fineTunePaths: 2000,
  learningRate: 5e-5,
};

export type Settings = typeof paper;

const quick: Settings = {
  ...paper,
  seeds: 3,
  otherSeeds: 1,
  shipped: true,
  pretrainingSteps: 1000,
  paths: 64,
  testedPaths: [1, 4, 16, 64],
  testSequences: 200,
  fineTuneSteps: 1000,
  fineTunePaths: 32,
  learningRate: 1e-3,
};

const long: Settings = { ...quick, wholeData: ["taxi", "stackoverflow", "amazon"], wholeSeeds: [10, 5, 5] };

const smoke: Settings = {
  ...quick,
  seeds: 1,
  pretrainingSteps: 1,
  paths: 2,
  testedPaths: [1, 2],
  families: ["exponential"],
  testProcesses: 1,
  data: ["taxi"],
  testSequences: 1,
  horizons: [2],
  wholeData: ["taxi"],
  wholeSeeds: [1],
  wholeSequences: 1,
  contextSizes: [1, 2],
  fineTuneSteps: 1,
  fineTunePaths: 2,
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

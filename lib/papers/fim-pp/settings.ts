import type { Profile } from "../../runs/paper";

export type Settings = {
  /** For the rows that a claim rests on and those that cost nothing, and for the others. */
  seeds: number;
  otherSeeds: number;
  /** True to start from the weights that ship. Otherwise each model is pretrained here, at the paper's size. */
  shipped: boolean;
  /** Of a pretraining here. From the weights that ship, only the S-MAPE variant has one. */
  pretrainingSteps: number;
  /** The sequences of a context, and the numbers of them that Figure 6 tries. */
  paths: number;
  testedPaths: number[];
  families: string[];
  testProcesses: number;
  data: string[];
  testSequences: number;
  horizons: number[];
  /** Table 3 and Figure 5 score their main models on all the test sequences of these sets, each with so many seeds. */
  wholeData: string[];
  wholeSeeds: number[];
  /** The most test sequences there. */
  wholeSequences: number;
  /** There, the validation NLL chooses the frozen model's context among these sizes. */
  contextSizes: number[];
  fineTuneSteps: number;
  fineTunePaths: number;
  learningRate: number;
};

const paper: Settings = {
  seeds: 10,
  otherSeeds: 10,
  shipped: false,
  pretrainingSteps: 100_000,
  paths: 2000,
  testedPaths: [1, 4, 16, 64, 500, 2000],
  families: ["poisson", "diagonal", "exponential", "sinusoidal", "gamma", "rayleigh", "power-law"],
  testProcesses: 100,
  data: ["taxi", "taobao", "stackoverflow", "amazon"],
  testSequences: 2000,
  horizons: [20, 10, 5],
  wholeData: [],
  wholeSeeds: [],
  wholeSequences: 2000,
  contextSizes: [64, 256, 2000],
  fineTuneSteps: 20_000,
  fineTunePaths: 2000,
  learningRate: 5e-5,
};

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

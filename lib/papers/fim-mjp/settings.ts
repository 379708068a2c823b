import { existsSync } from "node:fs";
import { packagePath } from "../../io/folders";
import type { Profile } from "../../runs/paper";

const paper = {
  /** Of the models and the data in Tables 6 and 8. */
  seeds: 3,
  /** Of each test system's data. */
  simulations: 3,
  /** True for the weights that ship. Otherwise the main model is pretrained here, as the variants are. */
  shipped: false,
  /** Which of those that ship. */
  weights: "fim-mjp",
  /** Of the variants for Tables 6 and 7. `steps` is the fast encoder, which is not the paper's. */
  encoder: "lstm",
  width: 256,
  steps: 176_000,
  batchSize: 128,
  learningRate: 1e-4,
  /** The most paths that a model reads at once. */
  paths: 300,
  testProcesses: 1000,
  /** The share of each system's paths that is simulated. */
  dataShare: 1,
  histograms: 100,
  potentials: [0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4] as number[],
  testedPaths: [1, 30, 100, 300, 500, 1000, 5000] as number[],
  /** Of the models in Tables 5 and 8, and Figure 7. The last number of paths and the middle width are the usual ones. */
  ablationSteps: 176_000,
  ablationPaths: [1, 100, 300] as number[],
  ablationWidths: [64, 256, 512] as number[],
  ablationStates: 6,
  ablationPoints: 100,
};

export type Settings = typeof paper;

const quick: Settings = {
  ...paper,
  shipped: true,
  encoder: "steps",
  width: 16,
  steps: 4000,
  batchSize: 16,
  learningRate: 3e-3,
  paths: 100,
  testProcesses: 200,
  histograms: 10,
  ablationSteps: 1500,
  ablationPaths: [1, 10, 30],
  ablationWidths: [8, 16, 32],
  ablationStates: 3,
  ablationPoints: 25,
};

const FURTHER = "fim-mjp-300";

/** Whether `npm run weights -- fim-mjp-300` has finished. Without those weights, `long` reads with quick's. */
export const furtherWeightsShip: boolean = existsSync(packagePath("data", "weights", `${FURTHER}.safetensors`));

const long: Settings = { ...quick, simulations: 10, weights: furtherWeightsShip ? FURTHER : quick.weights };

const smoke: Settings = {
  ...quick,
  seeds: 1,
  simulations: 1,
  width: 2,
  steps: 1,
  batchSize: 2,
  paths: 4,
  testProcesses: 2,
  dataShare: 0.002,
  histograms: 1,
  potentials: [0.5, 1, 1.5],
  testedPaths: [1, 4],
  ablationSteps: 1,
  ablationPaths: [2],
  ablationWidths: [2],
  ablationPoints: 8,
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

import type { Profile } from "../../runs/paper";

const paper = {
  /** Of the trees. */
  splits: 100,
  clmfiresSplits: 100,
  copperSplits: 100,
  /** Of the letter. */
  draws: 100,
  /** The most of those that the Nyström fit gets. */
  nystromSplits: 100,
  /** For the naive fit and the narrow start: on the trees and the forest fires, and on the letter and copper. */
  naiveSplits: 100,
  smallNaiveSplits: 100,
  units: 200,
  epochs: 600,
  letterUnits: 80,
  letterEpochs: 250,
  nystromRank: 500,
  nodes: 2048,
  naiveNodes: 2048,
  /** The multiples at which the permanental fits try their two settings. */
  grid: [1 / 3, 1 / 2, 1, 2, 3] as number[],
  naiveGrid: [1 / 3, 1 / 2, 1, 2, 3] as number[],
  fireUnits: 300,
  fireSteps: 20_000,
  fireBatch: 50_000,
  fireSeeds: 3,
  /** Of the training fires. */
  fireShares: [0.01, 0.03, 0.1, 0.3, 1] as number[],
  timedPoints: [500, 2000, 8000, 32_000] as number[],
  timedNaivePoints: [500, 1000, 2000, 4000, 8000] as number[],
  convexUnits: 12,
  convexIterations: 3000,
};

export type Settings = typeof paper;

const quick: Settings = {
  ...paper,
  splits: 3,
  clmfiresSplits: 3,
  copperSplits: 5,
  draws: 10,
  nystromSplits: 2,
  naiveSplits: 1,
  smallNaiveSplits: 1,
  nystromRank: 250,
  naiveNodes: 512,
  naiveGrid: [1 / 3, 1, 3],
  fireUnits: 100,
  fireSteps: 3000,
  fireBatch: 2048,
  fireShares: [0.01, 0.1, 1],
  timedNaivePoints: [500, 1000, 2000],
};

const long: Settings = {
  ...quick,
  splits: 10,
  clmfiresSplits: 6,
  draws: 20,
  nystromSplits: 20,
  naiveSplits: 3,
  smallNaiveSplits: 0,
  nystromRank: 500,
};

const smoke: Settings = {
  ...quick,
  splits: 1,
  clmfiresSplits: 1,
  copperSplits: 1,
  draws: 1,
  nystromSplits: 1,
  naiveSplits: 0,
  smallNaiveSplits: 0,
  units: 4,
  epochs: 2,
  letterUnits: 4,
  letterEpochs: 2,
  nystromRank: 10,
  nodes: 32,
  grid: [1],
  fireUnits: 4,
  fireSteps: 2,
  fireBatch: 64,
  fireSeeds: 1,
  fireShares: [0.01, 1],
  timedPoints: [50, 100],
  timedNaivePoints: [50, 100],
  convexUnits: 3,
  convexIterations: 5,
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

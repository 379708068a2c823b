import type { Profile } from "../../runs/paper";

/** Each list of steps is for the first fit, for each later round, and for an offline fit. */
const paper = {
  /** For the runs that a claim rests on, and for the others. */
  seeds: 3,
  otherSeeds: 3,
  /** More than `seeds` on SEIR: for LIG and Random, and for MeanSTD and MaxEntropy. */
  extraSeirSeeds: [0, 0] as number[],
  /** More than `seeds` for LIG and Random on heat. */
  extraHeatSeeds: 0,
  /** More than `otherSeeds` for the offline models, for SNL, and for LIG and Random on the reaction and the graph. */
  extraOtherSeeds: 0,
  /** True for the paper's widths, rates and early stopping: everywhere, or on SEIR alone. */
  fullSize: true,
  seirFullSize: true,
  seirSteps: [20_000, 20_000, 20_000] as number[],
  heatSteps: [5000, 5000, 20_000] as number[],
  reactionSteps: [5000, 5000, 20_000] as number[],
  commutingSteps: [1500, 1500, 1500] as number[],
  /** Of a later round's batches, on the grids and the graph. The scenarios in all stay the same. */
  coarserRounds: 1,
  /** The most candidates and test scenarios of the reaction and the graph. */
  candidates: 1000,
  /** The share of each budget that is spent, and the runs of each random scenario. */
  budgetShare: 1,
  runs: 30,
  scores: ["lig", "eig", "random", "mean-sd", "max-entropy"] as string[],
  dimensions: [4, 8, 16, 32] as number[],
};

export type Settings = typeof paper;

const quick: Settings = {
  ...paper,
  otherSeeds: 1,
  fullSize: false,
  seirFullSize: false,
  seirSteps: [1000, 400, 3000],
  heatSteps: [600, 300, 2000],
  reactionSteps: [200, 100, 1000],
  commutingSteps: [300, 100, 1000],
  coarserRounds: 2,
  candidates: 160,
};

const long: Settings = {
  ...quick,
  extraSeirSeeds: [7, 2],
  extraHeatSeeds: 2,
  extraOtherSeeds: 2,
  seirFullSize: true,
  seirSteps: paper.seirSteps,
};

const smoke: Settings = {
  ...quick,
  seeds: 1,
  seirSteps: [1, 1, 1],
  heatSteps: [1, 1, 1],
  reactionSteps: [1, 1, 1],
  commutingSteps: [1, 1, 1],
  candidates: 4,
  budgetShare: 0.02,
  runs: 2,
  scores: ["lig"],
  dimensions: [4, 8],
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

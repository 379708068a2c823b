import type { Profile } from "../../runs/paper";

/** Each list of steps is for the first fit, for each later round, and for an offline fit. */
export type Settings = {
  /** For the runs that a claim rests on, and for the others. */
  seeds: number;
  otherSeeds: number;
  /** More than `seeds` on SEIR: for LIG and Random, and for MeanSTD and MaxEntropy. */
  extraSeirSeeds: number[];
  /** More than `seeds` for LIG and Random on heat. */
  extraHeatSeeds: number;
  /** More than `otherSeeds` for the offline models, for SNL, and for LIG and Random on the reaction and the graph. */
  extraOtherSeeds: number;
  /** True for the paper's widths, rates and early stopping: everywhere, or on SEIR alone. */
  fullSize: boolean;
  seirFullSize: boolean;
  seirSteps: number[];
  heatSteps: number[];
  reactionSteps: number[];
  commutingSteps: number[];
  /** Of a later round's batches, on the grids and the graph. The scenarios in all stay the same. */
  coarserRounds: number;
  /** The most candidates and test scenarios of the reaction and the graph. */
  candidates: number;
  /** The share of each budget that is spent, and the runs of each random scenario. */
  budgetShare: number;
  runs: number;
  scores: string[];
  dimensions: number[];
};

const paper: Settings = {
  seeds: 3,
  otherSeeds: 3,
  extraSeirSeeds: [0, 0],
  extraHeatSeeds: 0,
  extraOtherSeeds: 0,
  fullSize: true,
  seirFullSize: true,
  seirSteps: [20_000, 20_000, 20_000],
  heatSteps: [5000, 5000, 20_000],
  reactionSteps: [5000, 5000, 20_000],
  commutingSteps: [1500, 1500, 1500],
  coarserRounds: 1,
  candidates: 1000,
  budgetShare: 1,
  runs: 30,
  scores: ["lig", "eig", "random", "mean-sd", "max-entropy"],
  dimensions: [4, 8, 16, 32],
};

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

import type { Profile } from "../../runs/paper";

export type Settings = {
  /** Fresh simulations of the paper's two sets. It has one of each, which can judge no claim. */
  draws: number;
  /** In each of the training and the test half of a simulated set. */
  sequences: number;
  /** The values of Q on the Hawkes set. */
  memories: number[];
  /** Further draws for Table 1, and the values of Q on them. */
  extraDraws: number;
  extraMemories: number[];
  /** The candidates for both penalties of HP-GS. */
  penalties: number[];
  /** The most rounds of a GP's optimiser. */
  rounds: number;
  /** Samples of IPTV households, and how many are in each of training and test. */
  samples: number;
  households: number;
  genres: string[];
  /** How far the IPTV grid reaches, in hours, with a point every 20 minutes. */
  iptvHours: number;
  iptvMemories: number[];
  /** The bins of HP-LS on IPTV, in minutes. */
  iptvBins: number[];
  iptvPenalties: number[];
  /** Of the stand-in for the lab orders. */
  orderDraws: number;
  orderMemories: number[];
  /** The width of NSMMPP, and its most steps. */
  neuralWidth: number;
  neuralSteps: number;
  /** The times of this many test events are predicted, unless it is 0 for all. */
  predicted: number;
  iptvPredicted: number;
  orderPredicted: number;
};

const PENALTIES = [1e-2, 1e-1, 1, 10, 1e2, 1e3, 1e4];

const paper: Settings = {
  draws: 5,
  sequences: 100,
  memories: [1, 5, 10, 20, 40],
  extraDraws: 0,
  extraMemories: [10, 20, 40],
  penalties: PENALTIES,
  rounds: 1000,
  samples: 3,
  households: 100,
  // All but education and ads.
  genres:
    "drama,others,movie,news,entertainment,music,sports,military,records,kids,science,finance,daily life,laws".split(
      ",",
    ),
  iptvHours: 24,
  iptvMemories: [5, 10, 20],
  iptvBins: [1.25, 5, 20],
  iptvPenalties: PENALTIES,
  orderDraws: 3,
  orderMemories: [1, 10],
  neuralWidth: 64,
  neuralSteps: 3000,
  predicted: 0,
  orderPredicted: 0,
  iptvPredicted: 0,
};

const quick: Settings = {
  ...paper,
  iptvHours: 2,
  iptvMemories: [5],
  iptvPenalties: [1e-2, 1, 1e2],
  iptvPredicted: 300,
  orderPredicted: 500,
  neuralWidth: 32,
};

const long: Settings = { ...quick, extraDraws: 10, samples: 5, orderDraws: 5 };

const smoke: Settings = {
  ...quick,
  draws: 1,
  sequences: 6,
  memories: [1, 10],
  extraDraws: 1,
  extraMemories: [10],
  penalties: [1, 100],
  rounds: 2,
  samples: 1,
  households: 6,
  genres: ["drama", "news"],
  iptvHours: 1,
  iptvMemories: [2],
  iptvBins: [5, 20],
  iptvPenalties: [1],
  orderDraws: 1,
  orderMemories: [2],
  neuralWidth: 4,
  neuralSteps: 2,
  predicted: 5,
  orderPredicted: 2,
  iptvPredicted: 5,
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

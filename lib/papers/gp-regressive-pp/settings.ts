import type { Profile } from "../../runs/paper";

const PENALTIES = [1e-2, 1e-1, 1, 10, 1e2, 1e3, 1e4];

const paper = {
  /** Fresh simulations of the paper's two sets. It has one of each, which can judge no claim. */
  draws: 5,
  /** In each of the training and the test half of a simulated set. */
  sequences: 100,
  /** The values of Q on the Hawkes set. */
  memories: [1, 5, 10, 20, 40] as number[],
  /** Further draws for Table 1, and the values of Q on them. */
  extraDraws: 0,
  extraMemories: [10, 20, 40] as number[],
  /** The candidates for both penalties of HP-GS. */
  penalties: PENALTIES as number[],
  /** The most rounds of a GP's optimiser. */
  rounds: 1000,
  /** Samples of IPTV households, and how many are in each of training and test. */
  samples: 3,
  households: 100,
  // All but education and ads.
  genres:
    "drama,others,movie,news,entertainment,music,sports,military,records,kids,science,finance,daily life,laws".split(
      ",",
    ) as string[],
  /** How far the IPTV grid reaches, in hours, with a point every 20 minutes. */
  iptvHours: 24,
  iptvMemories: [5, 10, 20] as number[],
  /** The bins of HP-LS on IPTV, in minutes. */
  iptvBins: [1.25, 5, 20] as number[],
  iptvPenalties: PENALTIES as number[],
  /** Of the stand-in for the lab orders. */
  orderDraws: 3,
  orderMemories: [1, 10] as number[],
  /** The width of NSMMPP, and its most steps. */
  neuralWidth: 64,
  neuralSteps: 3000,
  /** The times of this many test events are predicted, unless it is 0 for all. */
  predicted: 0,
  iptvPredicted: 0,
  orderPredicted: 0,
};

export type Settings = typeof paper;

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

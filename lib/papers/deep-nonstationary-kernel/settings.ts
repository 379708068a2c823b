import type { Profile } from "../../runs/paper";

export type Settings = {
  /** For the fits that a claim rests on, and for the others. */
  seeds: number;
  otherSeeds: number;
  /** On these data, both DNSKs and the rivals that the claims name all get the number of seeds at the same place. */
  judgedOn: string[];
  judgedSeeds: number[];
  /** With a rank above 1, the best of so many starts is kept, on these data. */
  restarts: number;
  restartsOn: string[];
  width: number;
  epochs: number;
  /** The same for kernels (i) to (iii), which cost little. */
  timeWidth: number;
  timeEpochs: number;
  /** For events with places. The others, and kernel (v), come in batches of 64. */
  spaceBatchSize: number;
  /** Of kernels (ii), (iii) and (v), which are faint; of kernel (i); and of the others. */
  sequences: number;
  longSequences: number;
  spaceSequences: number;
  testSequences: number;
  /** Of the barrier, and of the softplus's integral: times, and places along a side. */
  grid: number[];
  offsetPoints: number;
  /** Places along a side, when a test integrates λ. */
  testSide: number;
  /** The data on which NSMPP and the softplus are tried. */
  deepRivalsOn: string[];
  /** The data on which RMTPP, NH and THP are tried, and their training. */
  temporalOn: string[];
  temporalSteps: number;
  temporalWidth: number;
  temporalRate: number;
  /** The most windows of a record with marks. */
  markedSequences: number;
  lagResolutions: number[];
  offsetResolutions: number[];
  timedLengths: number[];
};

const paper: Settings = {
  seeds: 5,
  otherSeeds: 5,
  judgedOn: [],
  judgedSeeds: [],
  restarts: 3,
  restartsOn: ["all"],
  width: 64,
  epochs: 100,
  timeWidth: 64,
  timeEpochs: 100,
  spaceBatchSize: 64,
  sequences: 1800,
  longSequences: 1800,
  spaceSequences: 1800,
  testSequences: 200,
  grid: [50, 20],
  offsetPoints: 1500,
  testSide: 40,
  deepRivalsOn: ["all"],
  temporalOn: ["all"],
  temporalSteps: 6000,
  temporalWidth: 64,
  temporalRate: 1e-3,
  markedSequences: 5000,
  lagResolutions: [30, 50, 100],
  offsetResolutions: [1000, 1500, 3000],
  timedLengths: [1, 2, 4, 8],
};

const quick: Settings = {
  ...paper,
  seeds: 3,
  otherSeeds: 1,
  restartsOn: ["clipped-mixture"],
  width: 32,
  epochs: 50,
  spaceBatchSize: 16,
  longSequences: 900,
  spaceSequences: 800,
  testSequences: 100,
  grid: [25, 8],
  offsetPoints: 700,
  testSide: 24,
  temporalSteps: 400,
  temporalWidth: 32,
  temporalRate: 5e-3,
  markedSequences: 400,
};

const long: Settings = {
  ...quick,
  judgedOn: [
    "exponential",
    "non-stationary",
    "infinite-rank",
    "line",
    "inhibition",
    "mixture",
    "earthquakes",
    "orders",
    "badges",
    "shootings",
  ],
  judgedSeeds: [4, 4, 4, 4, 4, 5, 5, 5, 5, 3],
};

const smoke: Settings = {
  ...quick,
  seeds: 1,
  restarts: 1,
  width: 2,
  epochs: 1,
  timeWidth: 2,
  timeEpochs: 1,
  sequences: 3,
  longSequences: 1,
  spaceSequences: 3,
  testSequences: 1,
  grid: [2, 2],
  offsetPoints: 12,
  testSide: 2,
  deepRivalsOn: ["mixture"],
  temporalOn: ["exponential"],
  temporalSteps: 1,
  temporalWidth: 4,
  markedSequences: 10,
  lagResolutions: [5, 10],
  offsetResolutions: [12],
  timedLengths: [1, 2],
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

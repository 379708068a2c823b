import type { Profile } from "../../runs/paper";

const paper = {
  /** For the fits that a claim rests on, and for the others. */
  seeds: 5,
  otherSeeds: 5,
  /** On these data, both DNSKs and the rivals that the claims name all get the number of seeds at the same place. */
  judgedOn: [] as string[],
  judgedSeeds: [] as number[],
  /** With a rank above 1, the best of so many starts is kept, on these data. */
  restarts: 3,
  restartsOn: ["all"] as string[],
  width: 64,
  epochs: 100,
  /** The same for kernels (i) to (iii), which cost little. */
  timeWidth: 64,
  timeEpochs: 100,
  /** For events with places. The others, and kernel (v), come in batches of 64. */
  spaceBatchSize: 64,
  /** Of kernels (ii), (iii) and (v), which are faint; of kernel (i); and of the others. */
  sequences: 1800,
  longSequences: 1800,
  spaceSequences: 1800,
  testSequences: 200,
  /** Of the barrier, and of the softplus's integral: times, and places along a side. */
  grid: [50, 20] as number[],
  offsetPoints: 1500,
  /** Places along a side, when a test integrates λ. */
  testSide: 40,
  /** The data on which NSMPP and the softplus are tried. */
  deepRivalsOn: ["all"] as string[],
  /** The data on which RMTPP, NH and THP are tried, and their training. */
  temporalOn: ["all"] as string[],
  temporalSteps: 6000,
  temporalWidth: 64,
  temporalRate: 1e-3,
  /** The most windows of a record with marks. */
  markedSequences: 5000,
  lagResolutions: [30, 50, 100] as number[],
  offsetResolutions: [1000, 1500, 3000] as number[],
  timedLengths: [1, 2, 4, 8] as number[],
};

export type Settings = typeof paper;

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

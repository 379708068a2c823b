import type { Profile } from "../../runs/paper";

const paper = {
  data: ["MOOC", "Stack Overflow"] as string[],
  /** Of Figure 4 and Table III. */
  sweepData: ["MOOC", "Stack Overflow"] as string[],
  models: ["RMTPP", "SAHP", "THP", "LogNorm", "TCVAE", "TCGAN", "TCDDM", "Dec-ODE", "BMTPP"] as string[],
  /** The second is for Table III, on which no claim rests. */
  seeds: 3,
  otherSeeds: 3,
  /** How many sequences are kept, and the last how many events of each. At 0, all. */
  sequences: 0,
  length: 0,
  width: 32,
  depth: 1,
  /** At 0, 200 epochs at a constant rate. Otherwise a cosine schedule of this many steps. */
  steps: 0,
  learningRate: 1e-4,
  batchSize: 16,
  /** At 0, all. */
  testEvents: 0,
  samples: 100,
  /** K. */
  flowSteps: 100,
  diffusionSteps: 1000,
  sweptSteps: [5, 10, 25, 50, 100, 250, 500] as number[],
  sweepEvents: 0,
  depths: [1, 2, 3] as number[],
  widths: [8, 16, 32] as number[],
  pairedSteps: 3000,
  /** In Table II and Figure 3, these models get all the sequences, and the width, steps and K below; so do those of the second list on MOOC. */
  largeModels: [] as string[],
  largeOnMooc: [] as string[],
  largeWidth: 32,
  largeSteps: 3000,
  largeFlowSteps: 100,
};

export type Settings = typeof paper;

const quick: Settings = {
  ...paper,
  sweepData: ["MOOC"],
  otherSeeds: 2,
  sequences: 1000,
  length: 64,
  width: 16,
  steps: 600,
  learningRate: 0.01,
  batchSize: 32,
  testEvents: 2000,
  samples: 32,
  flowSteps: 50,
  diffusionSteps: 100,
  sweptSteps: [5, 25, 100, 500],
  sweepEvents: 400,
  pairedSteps: 1000,
};

const long: Settings = {
  ...quick,
  largeModels: ["RMTPP", "LogNorm", "TCVAE", "TCGAN", "TCDDM", "BMTPP"],
  largeOnMooc: ["SAHP", "THP"],
};

const smoke: Settings = {
  ...quick,
  data: ["MOOC"],
  models: ["LogNorm", "TCGAN", "BMTPP"],
  seeds: 1,
  otherSeeds: 1,
  sequences: 20,
  length: 8,
  width: 4,
  steps: 2,
  batchSize: 4,
  testEvents: 10,
  samples: 6,
  flowSteps: 2,
  sweptSteps: [2, 3],
  sweepEvents: 10,
  depths: [1],
  widths: [4],
  pairedSteps: 2,
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

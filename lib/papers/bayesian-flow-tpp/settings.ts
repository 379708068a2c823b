import type { Profile } from "../../runs/paper";

export type Settings = {
  data: string[];
  /** Of Figure 4 and Table III. */
  sweepData: string[];
  models: string[];
  /** The second is for Table III, on which no claim rests. */
  seeds: number;
  otherSeeds: number;
  /** How many sequences are kept, and the last how many events of each. At 0, all. */
  sequences: number;
  length: number;
  width: number;
  depth: number;
  /** At 0, 200 epochs at a constant rate. Otherwise a cosine schedule of this many steps. */
  steps: number;
  learningRate: number;
  batchSize: number;
  /** At 0, all. */
  testEvents: number;
  samples: number;
  /** K. */
  flowSteps: number;
  diffusionSteps: number;
  sweptSteps: number[];
  sweepEvents: number;
  depths: number[];
  widths: number[];
  pairedSteps: number;
  /** In Table II and Figure 3, these models get all the sequences, and the width, steps and K below; so do those of the second list on MOOC. */
  largeModels: string[];
  largeOnMooc: string[];
  largeWidth: number;
  largeSteps: number;
  largeFlowSteps: number;
};

const paper: Settings = {
  data: ["MOOC", "Stack Overflow"],
  sweepData: ["MOOC", "Stack Overflow"],
  models: ["RMTPP", "SAHP", "THP", "LogNorm", "TCVAE", "TCGAN", "TCDDM", "Dec-ODE", "BMTPP"],
  seeds: 3,
  otherSeeds: 3,
  sequences: 0,
  length: 0,
  width: 32,
  depth: 1,
  steps: 0,
  learningRate: 1e-4,
  batchSize: 16,
  testEvents: 0,
  samples: 100,
  flowSteps: 100,
  diffusionSteps: 1000,
  sweptSteps: [5, 10, 25, 50, 100, 250, 500],
  sweepEvents: 0,
  depths: [1, 2, 3],
  widths: [8, 16, 32],
  pairedSteps: 3000,
  largeModels: [],
  largeOnMooc: [],
  largeWidth: 32,
  largeSteps: 3000,
  largeFlowSteps: 100,
};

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

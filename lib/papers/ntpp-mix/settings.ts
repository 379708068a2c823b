import { distinct } from "../../math/arrays";
import type { Profile } from "../../runs/paper";

const TWO_STEP: string[] = ["HKS+BGM", "ADM4+BGM", "NPHC+BGM", "DIS+SC"];
const JOINT = ["DMHP", "RMTPP-MIX", "SAHP-MIX", "FATPP-MIX"];
const crossed = (methods: string[], classes: number[]): string[] =>
  methods.flatMap((method) => classes.map((count) => `${method} ${count}`));

const paper = {
  /** For the rows that a claim rests on, and for the others. */
  seeds: 5,
  otherSeeds: 5,
  /** Of simulated data and of real data. */
  width: 32,
  realWidth: 64,
  learningRate: 5e-3,
  realLearningRate: 5e-4,
  /** A cosine schedule with clipping, in place of a constant rate. */
  cosine: false,
  batchSize: 128,
  /** S: the points of the sampled integral in each gap. */
  samples: 10,
  /** Of each real set, unless it is 0. */
  realSequences: 0,
  singleModels: ["RMTPP", "THP", "SAHP", "LogNormMix", "AMDN", "FATPP"] as string[],
  singleData: ["Homo", "In-homo", "Inhibit", "Excite", "In&Ex", "Stock", "Taobao"] as string[],
  singleSequences: 4000,
  singleEpochs: 100,
  /** Whether Table 1 has fits of its own to all the data. Otherwise it scores Table 7's on their training part. */
  wholeFits: true,
  perClass: 4000,
  epochs: 100,
  /** For FATPP-MIX on simulated data. */
  attentiveEpochs: 50,
  pretrainingEpochs: 5,
  stepsPerBatch: 5,
  /** Of EM in Table 2. The best bound is kept. */
  restarts: 1,
  /** η on simulated data. At 0 it is the batch's share of the sequences. */
  weightRate: 0.01,
  /** Each is a method and the true number of clusters, as in `DMHP 3`. */
  clusterings: crossed([...TWO_STEP, ...JOINT], [2, 3, 4, 5]) as string[],
  selections: crossed(JOINT, [2, 3, 4, 5]) as string[],
  selectionRuns: 10,
  realData: ["Stock", "Taobao"] as string[],
  realMethods: ["HKS+BGM", "ADM4+BGM", ...JOINT] as string[],
  realClusters: 3,
  stabilityRuns: 10,
  /** These rows of Tables 2 and 4, these sets of Table 7, and Stock's whole days get the sizes of `LARGE`. */
  largeClusterings: [] as string[],
  largeSelections: [] as string[],
  largeSingleData: [] as string[],
  largeStock: false,
  sampleCounts: [1, 5, 10, 15, 20] as number[],
  dataSizes: [5000, 10_000, 15_000, 20_000] as number[],
  sweepMethod: "FATPP-MIX",
  sweepClasses: 5,
  sweepSteps: [1, 3, 5, 7] as number[],
  sweepBatches: [64, 128, 256, 512] as number[],
  sweepRates: [0.1, 0.05, 0.01, 0.0064, 0.001] as number[],
};

export type Settings = typeof paper;

const quick: Settings = {
  ...paper,
  seeds: 3,
  otherSeeds: 2,
  width: 16,
  realWidth: 16,
  learningRate: 0.01,
  realLearningRate: 0.01,
  cosine: true,
  batchSize: 64,
  samples: 3,
  realSequences: 500,
  singleSequences: 1000,
  singleEpochs: 40,
  wholeFits: false,
  perClass: 200,
  epochs: 15,
  attentiveEpochs: 15,
  pretrainingEpochs: 8,
  stepsPerBatch: 3,
  restarts: 2,
  weightRate: 0,
  clusterings: [...crossed([...TWO_STEP, "DMHP", "RMTPP-MIX"], [2, 3, 5]), "SAHP-MIX 3", "FATPP-MIX 3"],
  selections: ["DMHP 3", "RMTPP-MIX 3"],
  selectionRuns: 3,
  realData: ["Stock"],
  stabilityRuns: 3,
  sampleCounts: [1, 3, 10],
  dataSizes: [250, 500, 1000],
  sweepMethod: "RMTPP-MIX",
  sweepClasses: 3,
  sweepSteps: [1, 3, 5],
  sweepBatches: [16, 64, 256],
  sweepRates: [0.1, 0.01],
};

/** A width of 32 gives FATPP eight waves, where 16 gives it four for In-homo's five frequencies. */
export const LARGE: Record<"clustering" | "selection" | "single" | "stock", Partial<Settings>> = {
  clustering: {
    width: 32,
    perClass: 1000,
    pretrainingEpochs: 3,
    epochs: 8,
    attentiveEpochs: 8,
    restarts: 1,
    seeds: 4,
    otherSeeds: 4,
  },
  selection: { width: 32, perClass: 1000, pretrainingEpochs: 3, epochs: 50 },
  single: { width: 32, singleSequences: 4000, singleEpochs: 100 },
  stock: { realWidth: 32, realSequences: 0, pretrainingEpochs: 3, otherSeeds: 3 },
};

const LARGE_ROWS = [...crossed(["HKS+BGM", "DMHP", "RMTPP-MIX", "FATPP-MIX"], [2, 5]), "SAHP-MIX 5"];

const long: Settings = {
  ...quick,
  clusterings: distinct([...quick.clusterings, ...LARGE_ROWS]),
  largeClusterings: LARGE_ROWS,
  largeSelections: quick.selections,
  largeSingleData: ["In-homo"],
  largeStock: true,
};

const smoke: Settings = {
  ...quick,
  seeds: 1,
  otherSeeds: 1,
  width: 4,
  realWidth: 4,
  batchSize: 4,
  samples: 1,
  realSequences: 10,
  singleModels: ["RMTPP", "FATPP"],
  singleData: ["In-homo"],
  singleSequences: 10,
  singleEpochs: 1,
  perClass: 4,
  epochs: 1,
  attentiveEpochs: 1,
  pretrainingEpochs: 0,
  stepsPerBatch: 1,
  restarts: 1,
  clusterings: crossed([...TWO_STEP, "DMHP", "RMTPP-MIX"], [2]),
  selections: ["DMHP 2"],
  selectionRuns: 1,
  realMethods: ["HKS+BGM", "DMHP"],
  realClusters: 2,
  stabilityRuns: 2,
  sampleCounts: [1],
  dataSizes: [10],
  sweepClasses: 2,
  sweepSteps: [1],
  sweepBatches: [4],
  sweepRates: [0.1],
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

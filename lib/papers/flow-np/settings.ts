import type { Profile } from "../../runs/paper";

const MODELS = ["cnp", "np", "anp", "tnp", "ndp", "flow-np"];

const paper = {
  /** For the fits that a claim rests on. */
  seeds: 5,
  otherSeeds: 5,
  /** Of the transformers. The other baselines are `baselineWidth` wide. */
  width: 64,
  depth: 6,
  frequencies: 10,
  baselineWidth: 128,
  learningRate: 5e-4,
  /** Warms the rate up, clips the gradient and starts the embedders and pooled models larger, as a short run needs. */
  guarded: false,
  /** For Table 1 on RBF, for its other processes, and for Table 3 on RBF. */
  steps: 100_000,
  otherSteps: 100_000,
  ablationSteps: 100_000,
  /** For FlowNP and the TNP alone, each unless it is 0: three on RBF, and the steps on EMNIST. */
  pairDepth: 0,
  pairFrequencies: 0,
  pairSteps: 0,
  pairImageSteps: 0,
  processes: ["rbf", "matern52", "periodic", "fixed-rbf", "fixed-matern52"] as string[],
  /** On the RBF sets and EMNIST. */
  models: MODELS as string[],
  otherModels: MODELS as string[],
  variants: [
    "ndp",
    "diffusion:clean",
    "diffusion:noise",
    "flow:lin-vp",
    "flow:poly2",
    "flow:cosine",
    "flow:joint",
    "flow-np",
  ] as string[],
  /** Midpoint steps of a likelihood. */
  odeSteps: 100,
  samplingSteps: 100,
  /** Unless it is 0, RBF, Matérn and the seen digits are tested on at most so many tasks of their frozen sets. */
  frozenTasks: 0,
  /** Otherwise: for Table 1 on RBF, and for the rest. */
  testBatches: 100,
  otherTestBatches: 100,
  testBatchSize: 128,
  solverBatches: 100,
  solverSteps: [10, 20, 40, 60, 100] as number[],
  stepSteps: 100_000,
  stepDepth: 6,
  stepSamples: 496,
  timedTargets: 200,
  /** 0 keeps an image's own size. */
  imageSide: 0,
  /** A task has fewer pixels than this. */
  imagePoints: 200,
  imageBatch: 100,
  // 200 epochs of EMNIST's 24,000 training digits.
  imageSteps: 48_000,
  /** The temperatures are read at every so many grid points. */
  weatherStride: 1,
};

export type Settings = typeof paper;

const quick: Settings = {
  ...paper,
  seeds: 3,
  otherSeeds: 1,
  depth: 3,
  frequencies: 6,
  baselineWidth: 64,
  learningRate: 2e-3,
  guarded: true,
  steps: 6000,
  otherSteps: 2000,
  ablationSteps: 1500,
  otherModels: ["cnp", "tnp", "flow-np"],
  frozenTasks: 256,
  testBatches: 128,
  otherTestBatches: 32,
  testBatchSize: 2,
  solverBatches: 32,
  stepSteps: 2000,
  stepDepth: 2,
  imageSide: 14,
  imagePoints: 51,
  imageBatch: 16,
  imageSteps: 800,
  weatherStride: 5,
};

const long: Settings = {
  ...quick,
  pairDepth: paper.depth,
  pairFrequencies: paper.frequencies,
  pairSteps: 20_000,
  pairImageSteps: 5000,
  frozenTasks: 1024,
};

const smoke: Settings = {
  ...quick,
  seeds: 1,
  width: 4,
  depth: 1,
  frequencies: 2,
  baselineWidth: 8,
  steps: 1,
  otherSteps: 1,
  ablationSteps: 1,
  processes: ["rbf", "fixed-rbf"],
  models: ["cnp", "tnp", "flow-np"],
  variants: ["ndp", "flow-np"],
  odeSteps: 2,
  samplingSteps: 2,
  frozenTasks: 2,
  testBatches: 2,
  otherTestBatches: 2,
  testBatchSize: 1,
  solverBatches: 2,
  solverSteps: [2, 3],
  stepSteps: 1,
  stepDepth: 1,
  stepSamples: 4,
  timedTargets: 16,
  imageSide: 4,
  imagePoints: 12,
  imageBatch: 2,
  imageSteps: 1,
  weatherStride: 11,
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

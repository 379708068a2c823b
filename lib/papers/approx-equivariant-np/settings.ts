import type { Profile } from "../../runs/paper";

/** Settings that begin with `line` size the convolutional models of one input, and those with `map` the models of two. */
const paper = {
  /** For the experiments that judge a claim. */
  seeds: 1,
  otherSeeds: 1,
  learningRate: 5e-4,
  /** In place of a constant rate. */
  cosine: false,
  /** Whether 0.5 limits the norm of the gradient, and not just each of its values. */
  clipNorm: false,
  /** Whether training divides the fixed inputs that it keeps by 1 − dropout. */
  rescale: true,
  /** The numbers of fixed inputs in Tables 5 and 9. */
  sweep: [0, 1, 2, 4, 8, 16] as number[],
  /** How many test tasks measure the equivariance deviation, and the score on the context. */
  probeTasks: 16_000,

  /** Hidden layers at each node of a grid, before the convolutions. */
  embedDepth: 2,

  tokenWidth: 128,
  tokenDepth: 9,
  heads: 8,
  kernelWidth: 128,
  pseudoTokens: 128,
  /** Whether equivariant attention starts by favouring near points, without which a short training learns little. */
  localStart: false,
  /** The most targets of a patch that a PT-TNP trains on. */
  tokenTargets: 1024,

  lineChannels: 64,
  lineDepth: 9,
  lineKernel: 21,
  linePointsPerUnit: 46,
  lineReadScales: 5,
  /** Sines and cosines of the input that the fixed inputs read. At 0 they read the input. */
  lineFourier: 0,

  mapNetwork: "pooling-u-net",
  mapChannels: 16,
  /** The U-Net's halvings, or the CNN's layers. */
  mapDepth: 4,
  mapKernel: 9,
  mapGroupDepth: 9,
  mapFields: 16,
  mapRotations: 8,
  /** As `lineFourier`, for each coordinate. The PT-TNPs use it too. */
  mapFourier: 0,
  mapBatchSize: 16,

  gibbsSteps: 500_000,
  /** For the ConvCNPs of Table 5. */
  sweepSteps: 500_000,
  /** For the TNPs, whose steps cost more. */
  gibbsTokenSteps: 500_000,
  sweepTokenSteps: 500_000,
  gibbsBatchSize: 16,
  gibbsContext: [1, 64] as number[],
  gibbsTrainingTargets: 128,
  gibbsTestTargets: 128,
  gibbsTestTasks: 80_000,

  smokeSteps: 500_000,
  smokeCells: 128,
  smokeRuns: 25_000,
  smokePatch: 32,
  smokeContext: [10, 250] as number[],
  smokeSdFloor: 0.001,
  smokeTestTasks: 80_000,

  temperatureSteps: 500_000,
  /** For the eight models of Table 2, left, unless it is 0. */
  temperatureLongerSteps: 0,
  temperaturePatch: 16,
  temperatureTestTasks: 16_000,
  /** Pixels along each side of the four frames of a task with four inputs. */
  spaceTimePatch: 16,
};

export type Settings = typeof paper;

const quick: Settings = {
  ...paper,
  seeds: 3,
  learningRate: 3e-3,
  cosine: true,
  clipNorm: true,
  rescale: false,
  probeTasks: 128,
  embedDepth: 0,
  tokenWidth: 32,
  tokenDepth: 2,
  heads: 4,
  kernelWidth: 16,
  pseudoTokens: 16,
  localStart: true,
  tokenTargets: 64,
  lineChannels: 24,
  lineDepth: 5,
  lineKernel: 21,
  linePointsPerUnit: 20,
  lineReadScales: 2,
  lineFourier: 4,
  mapNetwork: "cnn",
  mapDepth: 4,
  mapKernel: 5,
  mapGroupDepth: 4,
  mapFields: 2,
  mapRotations: 4,
  mapFourier: 8,
  mapBatchSize: 8,
  // After 4,000 steps the fixed inputs have learnt too little to show.
  gibbsSteps: 12_000,
  sweepSteps: 4000,
  gibbsTokenSteps: 2000,
  sweepTokenSteps: 2000,
  gibbsBatchSize: 8,
  gibbsTrainingTargets: 32,
  gibbsTestTasks: 1344,
  smokeSteps: 2000,
  smokeCells: 32,
  smokeRuns: 1000,
  smokePatch: 16,
  smokeContext: [3, 63],
  smokeSdFloor: 0.01,
  smokeTestTasks: 640,
  temperatureSteps: 2400,
  temperatureTestTasks: 640,
  spaceTimePatch: 8,
};

const long: Settings = {
  ...quick,
  otherSeeds: 3,
  gibbsTokenSteps: 16_000,
  smokeSteps: 4000,
  temperatureLongerSteps: 4800,
};

const smoke: Settings = {
  ...quick,
  seeds: 1,
  sweep: [0, 4],
  probeTasks: 2,
  tokenWidth: 4,
  tokenDepth: 1,
  heads: 1,
  kernelWidth: 8,
  pseudoTokens: 2,
  lineChannels: 4,
  lineDepth: 1,
  lineKernel: 3,
  linePointsPerUnit: 4,
  lineReadScales: 1,
  mapChannels: 4,
  mapDepth: 1,
  mapKernel: 3,
  mapGroupDepth: 1,
  mapFields: 1,
  mapFourier: 0,
  mapBatchSize: 2,
  gibbsSteps: 2,
  sweepSteps: 2,
  gibbsTokenSteps: 2,
  sweepTokenSteps: 2,
  gibbsBatchSize: 2,
  gibbsContext: [1, 16],
  gibbsTrainingTargets: 16,
  gibbsTestTargets: 16,
  gibbsTestTasks: 8,
  smokeSteps: 2,
  smokeCells: 16,
  smokeRuns: 20,
  smokePatch: 4,
  smokeContext: [2, 6],
  smokeTestTasks: 4,
  temperatureSteps: 2,
  temperaturePatch: 4,
  temperatureTestTasks: 4,
  spaceTimePatch: 2,
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

import type { Profile } from "../../runs/paper";

/** The sizes of the models. PT-TE-TNP and the ConvCNP have their own. */
const paperSizes = {
  width: 64,
  depth: 6,
  heads: 4,
  headWidth: 32,
  feedForward: 256,
  /** How the bumps of a bias start: `spread`, or `equal` as in the authors' code. `spread` starts PT-TE-TNP local too. */
  biasStart: "equal",
  pseudoWidth: 128,
  pseudoDepth: 5,
  pseudoHeads: 8,
  pseudoTokens: 32,
  kernelWidth: 128,
  // Our convolutions are dense, so this many channels give the paper's half a million weights.
  gridChannels: 28,
  gridDepth: 8,
  gridKernel: 9,
  gridPointsPerUnit: 16,
};

/** Each benchmark's own settings begin with its name. A context is the fewest points and the most. */
const paperRuns = {
  /** For the experiments that judge a claim. */
  seeds: 5,
  otherSeeds: 5,
  batchSize: 8,
  /** For multiresolution, Beijing and the generic model. */
  largeBatchSize: 32,
  learningRate: 1e-4,
  testBatches: 5000,
  validationBatches: 500,
  /** Points along each side of a field's picture. */
  pictureSide: 32,
  /** Of the window for the planar fields and the epidemic. */
  halfWidth: 2,
  /** For the planar and spherical fields and the epidemic. */
  context: [128, 512] as number[],
  gpSteps: 100_000,
  /** On the fields, for all but PT-TE-TNP, unless it is 0. */
  gpLongerSteps: 0,
  /** A batch of fields shares its length scale, so a test needs many. The second number is for the scaled test. */
  gpTestBatches: [5000, 5000] as number[],
  /** How many tasks of the frozen set of fields are scored too, one by one. They suit a `halfWidth` of 1. */
  frozenTasks: 0,
  gpTargets: 1024,
  sirSteps: 100_000,
  sirSide: 64,
  sirFrames: 25,
  sirTargets: 1024,
  sphereSteps: 100_000,
  /** In degrees. It shrinks with the context, to keep the paper's density of points. */
  sphereHalfWidth: 10,
  multiresolutionSteps: 100_000,
  multiresolutionContext: [64, 128] as number[],
  multiresolutionTargets: 128,
  era5Steps: 100_000,
  // The paper's 30 pixels do not fit in the regions that we have.
  era5Patch: 16,
  beijingSteps: 10_000,
  // The paper's hours, for five sites and not twelve.
  beijingContext: 260,
  beijingTargets: 35,
  genericSteps: 500_000,
  genericContext: [13, 64] as number[],
  genericTargets: 64,
  genericCovariates: 10,
  genericTestBatches: 32,
  scalingContexts: [2048, 8192, 32_768, 100_000] as number[],
  scalingTargetsPerContext: 10,
  scalingTile: 1024,
  /** Whether memory and the models' speeds are measured at the paper's sizes, and not at those above. */
  costsAtFullSize: true,
  memoryContexts: [2048, 4096, 8192] as number[],
};

export type Sizes = typeof paperSizes;
export type Settings = Sizes & typeof paperRuns;

const paper: Settings = { ...paperSizes, ...paperRuns };

const quick: Settings = {
  ...paper,
  width: 32,
  depth: 3,
  headWidth: 8,
  feedForward: 64,
  biasStart: "spread",
  pseudoWidth: 32,
  pseudoDepth: 3,
  pseudoHeads: 4,
  pseudoTokens: 16,
  kernelWidth: 16,
  gridChannels: 16,
  gridDepth: 4,
  gridKernel: 5,
  gridPointsPerUnit: 8,
  seeds: 3,
  otherSeeds: 2,
  largeBatchSize: 8,
  learningRate: 1e-3,
  testBatches: 16,
  validationBatches: 8,
  pictureSide: 24,
  halfWidth: 1,
  context: [32, 128],
  gpSteps: 3000,
  gpTestBatches: [500, 100],
  gpTargets: 64,
  sirSteps: 3000,
  sirSide: 32,
  sirFrames: 12,
  sirTargets: 256,
  sphereSteps: 1200,
  sphereHalfWidth: 5,
  multiresolutionSteps: 800,
  era5Steps: 600,
  era5Patch: 12,
  // A context of 260 would be padded to 384.
  beijingSteps: 400,
  beijingContext: 256,
  genericSteps: 2000,
  // With the paper's ten, no model gets past the outputs' mean and sd in so few steps.
  genericCovariates: 1,
  genericTestBatches: 8,
  scalingContexts: [1024, 2048, 4096, 8192],
  scalingTargetsPerContext: 2,
  scalingTile: 256,
  costsAtFullSize: false,
  memoryContexts: [1024, 2048],
};

const long: Settings = {
  ...quick,
  otherSeeds: 3,
  gpLongerSteps: 20_000,
  frozenTasks: 1024,
  costsAtFullSize: true,
  memoryContexts: paper.memoryContexts,
};

const smoke: Settings = {
  ...quick,
  width: 4,
  depth: 1,
  heads: 1,
  headWidth: 4,
  feedForward: 4,
  pseudoWidth: 4,
  pseudoDepth: 1,
  pseudoHeads: 1,
  pseudoTokens: 2,
  kernelWidth: 6,
  gridChannels: 2,
  gridDepth: 1,
  gridPointsPerUnit: 1,
  seeds: 1,
  otherSeeds: 1,
  batchSize: 2,
  largeBatchSize: 2,
  testBatches: 1,
  validationBatches: 1,
  pictureSide: 4,
  context: [3, 4],
  gpSteps: 2,
  gpTestBatches: [1, 1],
  frozenTasks: 1,
  gpTargets: 4,
  sirSteps: 2,
  sirSide: 4,
  sirFrames: 3,
  sirTargets: 4,
  sphereSteps: 2,
  multiresolutionSteps: 2,
  multiresolutionContext: [4, 8],
  multiresolutionTargets: 4,
  era5Steps: 2,
  era5Patch: 4,
  beijingSteps: 2,
  beijingContext: 10,
  beijingTargets: 5,
  genericSteps: 2,
  genericContext: [4, 8],
  genericTargets: 4,
  genericTestBatches: 1,
  scalingContexts: [32, 64],
  scalingTile: 16,
  memoryContexts: [32, 64],
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

export function sizesOf(settings: Sizes): Sizes {
  const names = Object.keys(paperSizes) as (keyof Sizes)[];
  return Object.fromEntries(names.map((name) => [name, settings[name]])) as Sizes;
}

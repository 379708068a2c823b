import type { Profile } from "../../runs/paper";

const MODELS = ["maml", "cavia", "cnp", "anp", "convcnp", "tnp", "nmdp"];

// The supplement does not say how long it trains, so the steps are ours.
const paper = {
  /** For the fits that a claim rests on. */
  seeds: 5,
  otherSeeds: 5,
  width: 128,
  heads: 8,
  learningRate: 5e-4,
  /** Warms the rate up, clips the gradient and starts the embedders and pooled models larger, as a short run needs. */
  guarded: false,
  models: MODELS as string[],
  batchSize: 32,
  /** The most context points, and the most targets. */
  points: 50,
  steps: 100_000,
  ablationSteps: 100_000,
  testBatches: 32,
  /** In their place, for the models that a claim compares. */
  claimedSteps: 100_000,
  claimedAblationSteps: 100_000,
  claimedTestBatches: 32,
  /** Tasks of each kernel, for the embedding. */
  clusterTasks: 333,
  tableSteps: 20_000,
  tableExperts: 15,
  images: ["cifar10", "mnist", "emnist-balanced"] as string[],
  imageModels: MODELS as string[],
  imageSide: 32,
  imageBatch: 16,
  /** The pixels that a training step scores. */
  imageTargets: 1024,
  imageSteps: 100_000,
  testImages: 100,
  /** In their place, for the NMDP and the TNP on CIFAR-10. */
  claimedImageSteps: 100_000,
  claimedTestImages: 100,
  expertCounts: [5, 7, 9, 11, 13] as number[],
  timedSteps: 400,
};

export type Settings = typeof paper;

const quick: Settings = {
  ...paper,
  seeds: 3,
  otherSeeds: 1,
  width: 64,
  heads: 4,
  learningRate: 2e-3,
  guarded: true,
  batchSize: 16,
  points: 48,
  steps: 8000,
  ablationSteps: 2000,
  testBatches: 20,
  claimedSteps: 8000,
  claimedAblationSteps: 2000,
  claimedTestBatches: 20,
  clusterTasks: 300,
  tableSteps: 2000,
  imageSide: 16,
  imageBatch: 8,
  imageTargets: 64,
  imageModels: ["cnp", "anp", "convcnp", "tnp", "nmdp"],
  imageSteps: 800,
  testImages: 48,
  claimedImageSteps: 800,
  claimedTestImages: 48,
};

const long: Settings = {
  ...quick,
  claimedSteps: 32_000,
  claimedAblationSteps: 4000,
  claimedTestBatches: 100,
  claimedImageSteps: 10_000,
  // All that the split of CIFAR-10 holds out.
  claimedTestImages: 100,
};

const smoke: Settings = {
  ...quick,
  seeds: 1,
  width: 4,
  heads: 1,
  models: ["maml", "cnp", "nmdp"],
  batchSize: 2,
  points: 8,
  steps: 1,
  ablationSteps: 2,
  testBatches: 2,
  claimedSteps: 1,
  claimedAblationSteps: 2,
  claimedTestBatches: 2,
  clusterTasks: 4,
  tableSteps: 1,
  tableExperts: 2,
  images: ["cifar10", "mnist"],
  imageModels: ["convcnp", "nmdp"],
  imageSide: 4,
  imageBatch: 2,
  imageTargets: 8,
  imageSteps: 1,
  testImages: 2,
  claimedImageSteps: 1,
  claimedTestImages: 2,
  expertCounts: [2, 9],
  timedSteps: 8,
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

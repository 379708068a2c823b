import type { Profile } from "../../runs/paper";

// 200 epochs of 50,000 functions for each stage. The paper gives no widths, rates or batch size.
const paper = {
  /** For the fits that a claim rests on. */
  seeds: 1,
  otherSeeds: 1,
  /** The families that get `seeds`. */
  claimedFamilies: ["rbf", "monotonic", "sde"] as string[],
  latent: 128,
  /** Of each of the Markov NP's flows. */
  baselineLatent: 128,
  /** Of the score networks and the NP. */
  width: 128,
  encoderWidth: 128,
  markovWidth: 128,
  encoder: "set-transformer",
  /** What reads the noisy latent: `u-net` or `mlp`. */
  reader: "u-net",
  /** What training draws uniformly: `time` or `noise`. */
  trainingClock: "time",
  learningRate: 1e-4,
  /** Warms the rate up and clips the gradient, as a short run at a high rate needs. */
  guarded: false,
  /** Of each function. */
  points: 128,
  batchSize: 100,
  /** As a variational autoencoder, before the paper's two stages. */
  pretrainingSteps: 0,
  firstSteps: 100_000,
  secondSteps: 100_000,
  /** On RBF, each of those has so many times the steps. The Markov NP has as many as the three together. */
  rbfTimes: 1,
  /** Of the other baselines. */
  baselineSteps: 100_000,
  families: ["rbf", "matern", "periodic", "monotonic", "convex", "sde"] as string[],
  baselines: ["gp", "copula", "np", "markov-np"] as string[],
  testFunctions: 5000,
  odeSteps: 100,
  samplingSteps: 1000,
  samples: 256,
  /** Contexts that the model draws for itself, to test its conditional consistency. */
  ownContexts: 256,
  /** The scales of the guidance, each times the time. The last two are also tried with a clean context. */
  guidances: [0, 5, 100, 1000] as number[],
  imageSide: 28,
  imageBatch: 100,
};

export type Settings = typeof paper;

const quick: Settings = {
  ...paper,
  seeds: 3,
  claimedFamilies: ["rbf", "monotonic"],
  families: ["rbf", "matern", "monotonic", "sde"],
  // On RBF a linear decoder can reach at most 0.89 nats a point with 16, and 2.32 with 32.
  latent: 32,
  baselineLatent: 16,
  encoder: "deep-set",
  reader: "mlp",
  trainingClock: "noise",
  learningRate: 2e-3,
  guarded: true,
  encoderWidth: 64,
  markovWidth: 64,
  // The functions keep their 128 points, because the latent must pay for itself over them.
  batchSize: 16,
  pretrainingSteps: 2000,
  firstSteps: 1500,
  secondSteps: 2500,
  baselineSteps: 1000,
  testFunctions: 128,
  samples: 64,
  ownContexts: 16,
  imageSide: 14,
  imageBatch: 8,
};

const long: Settings = {
  ...quick,
  claimedFamilies: paper.claimedFamilies,
  families: ["rbf", "matern", "periodic", "monotonic", "sde"],
  rbfTimes: 2,
  ownContexts: 64,
};

const smoke: Settings = {
  ...quick,
  seeds: 1,
  latent: 4,
  baselineLatent: 4,
  width: 4,
  encoderWidth: 4,
  markovWidth: 4,
  points: 8,
  batchSize: 2,
  pretrainingSteps: 1,
  firstSteps: 1,
  secondSteps: 1,
  baselineSteps: 1,
  families: ["rbf", "monotonic"],
  testFunctions: 2,
  odeSteps: 2,
  samplingSteps: 3,
  samples: 4,
  ownContexts: 1,
  guidances: [0, 5],
  imageSide: 4,
  imageBatch: 2,
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

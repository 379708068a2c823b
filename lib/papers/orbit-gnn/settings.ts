import type { Profile } from "../../runs/paper";

/** The method and the rivals that its claim on Bioisostere rests on. */
export const HEADLINE_MODELS: readonly string[] = ["Orbit-Indiv", "Unique-ID", "RNI"];

const paper = {
  splits: 10,
  /** In their place: for the headline's models on Bioisostere, and for all but the GCN on the Max-Orbit tasks. */
  headlineSplits: 10,
  orbitSplits: 10,
  /** On Bioisostere, and on the Max-Orbit tasks. */
  epochs: 8000,
  orbitEpochs: 8000,
  batchSize: 1,
  learningRate: 1e-4,
  /** Of each Max-Orbit task. */
  graphs: 1000,
  /** How many of the small molecules the tasks are drawn from, and orbit-1-WL is checked on. 0 is all of them. */
  molecules: 0,
  /** The losses that are tried beside each table's own, for the models that they can change. */
  otherLossModels: ["GCN", "Unique-ID", "RNI", "Orbit-Indiv"] as string[],
};

export type Settings = typeof paper;

const quick: Settings = {
  ...paper,
  splits: 3,
  headlineSplits: 3,
  orbitSplits: 3,
  epochs: 300,
  orbitEpochs: 300,
  batchSize: 64,
  learningRate: 3e-3,
};

const long: Settings = {
  ...quick,
  headlineSplits: 10,
  orbitSplits: 5,
  epochs: 4000,
  orbitEpochs: 2500,
  otherLossModels: ["Orbit-Indiv"],
};

const smoke: Settings = {
  ...quick,
  splits: 1,
  headlineSplits: 1,
  orbitSplits: 1,
  epochs: 1,
  orbitEpochs: 1,
  graphs: 20,
  molecules: 4000,
  otherLossModels: ["Orbit-Indiv"],
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

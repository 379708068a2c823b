import type { Profile } from "../../runs/paper";

export type Settings = {
  splits: number;
  epochs: number;
  batchSize: number;
  learningRate: number;
  /** Of each Max-Orbit task. */
  graphs: number;
  /** How many of the small molecules the tasks are drawn from, and orbit-1-WL is checked on. 0 is all of them. */
  molecules: number;
  /** The losses that are tried beside each table's own, for the models that they can change. */
  otherLossModels: string[];
};

const paper: Settings = {
  splits: 10,
  epochs: 8000,
  batchSize: 1,
  learningRate: 1e-4,
  graphs: 1000,
  molecules: 0,
  otherLossModels: ["GCN", "Unique-ID", "RNI", "Orbit-Indiv"],
};

const quick: Settings = { ...paper, splits: 3, epochs: 300, batchSize: 64, learningRate: 3e-3 };

const smoke: Settings = {
  ...quick,
  splits: 1,
  epochs: 1,
  graphs: 20,
  molecules: 4000,
  otherLossModels: ["Orbit-Indiv"],
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long: quick, paper };

import { type Quoted, quoted } from "../../runs/views";

export const TABLE_3: Quoted = quoted(["model", "test"], ["rbf", "matern"], {
  cnp: [0.26, 0.04],
  canp: [0.79, 0.62],
  np: [0.27, 0.07],
  anp: [0.81, 0.63],
  bnp: [0.38, 0.18],
  banp: [0.82, 0.66],
  "tnp-d": [1.39, 0.95],
  shipped: [1.39, 0.95],
  lbanp: [1.27, 0.85],
  cmanp: [1.24, 0.8],
  "tnp-nd": [1.46, 1.02],
  "lbanp-nd": [1.24, 0.78],
  "cmanp-and": [1.48, 0.96],
});

/** A row stops where the paper ran out of memory. */
export const TABLE_2: Quoted = quoted(["model", "test"], ["seen", "unseen", "celeba-32", "celeba-64", "celeba-128"], {
  cnp: [0.73, 0.49, 2.15, 2.43, 2.55],
  canp: [0.94, 0.82, 2.66, 3.15],
  np: [0.79, 0.59, 2.48, 2.6, 2.67],
  anp: [0.98, 0.89, 2.9],
  bnp: [0.88, 0.73, 2.76, 2.97],
  banp: [1.01, 0.94, 3.09],
  "tnp-d": [1.46, 1.31, 3.89, 5.41],
  lbanp: [1.39, 1.17, 3.97, 5.09, 5.84],
  cmanp: [1.36, 1.09, 3.93, 5.02, 5.55],
  "tnp-nd": [1.5, 1.31, 5.48],
  "lbanp-nd": [1.42, 1.14, 5.57],
  "cmanp-and": [1.48, 1.19, 6.31, 6.96, 7.15],
});

export const DELTAS: number[] = [0.7, 0.9, 0.95, 0.99, 0.995];

export const TABLE_5: Quoted = quoted(["model", "delta"], DELTAS, {
  uniform: [100, 100, 100, 100, 100],
  cnp: [4.08, 8.14, 8.01, 26.78, 38.25],
  canp: [8.08, 11.69, 24.49, 47.33, 49.59],
  np: [1.56, 2.96, 4.24, 18, 25.53],
  anp: [1.62, 4.05, 5.39, 19.57, 27.65],
  bnp: [62.51, 57.49, 58.22, 58.91, 62.5],
  banp: [4.23, 12.42, 31.1, 52.59, 49.55],
  "tnp-d": [1.18, 1.7, 2.55, 3.57, 4.68],
  lbanp: [1.11, 1.75, 1.65, 6.13, 8.76],
  cmanp: [0.93, 1.56, 1.87, 9.04, 13.02],
});

const EVENT_METRICS = ["rmse", "nll", "accuracy", "redditRmse", "redditNll", "redditAccuracy"];

export const TABLE_4: Quoted = quoted(["model", "metric"], EVENT_METRICS, {
  thp: [0.202, 0.267, 0.336, 0.238, 0.268, 0.61],
  cmhp: [0.168, -0.04, 0.237, 0.262, 0.528, 0.609],
});

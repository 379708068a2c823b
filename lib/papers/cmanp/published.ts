import { lookUpIn, type Published } from "../../runs/tables";

export const TABLE_3: Published = lookUpIn(["RBF", "Matérn 5/2"], {
  CNP: [0.26, 0.04],
  CANP: [0.79, 0.62],
  NP: [0.27, 0.07],
  ANP: [0.81, 0.63],
  BNP: [0.38, 0.18],
  BANP: [0.82, 0.66],
  "TNP-D": [1.39, 0.95],
  LBANP: [1.27, 0.85],
  CMANP: [1.24, 0.8],
  "TNP-ND": [1.46, 1.02],
  "LBANP-ND": [1.24, 0.78],
  "CMANP-AND": [1.48, 0.96],
});

/** A row stops where the paper ran out of memory. */
export const TABLE_2: Published = lookUpIn(["seen classes", "unseen classes", "CelebA 32", "CelebA 64", "CelebA 128"], {
  CNP: [0.73, 0.49, 2.15, 2.43, 2.55],
  CANP: [0.94, 0.82, 2.66, 3.15],
  NP: [0.79, 0.59, 2.48, 2.6, 2.67],
  ANP: [0.98, 0.89, 2.9],
  BNP: [0.88, 0.73, 2.76, 2.97],
  BANP: [1.01, 0.94, 3.09],
  "TNP-D": [1.46, 1.31, 3.89, 5.41],
  LBANP: [1.39, 1.17, 3.97, 5.09, 5.84],
  CMANP: [1.36, 1.09, 3.93, 5.02, 5.55],
  "TNP-ND": [1.5, 1.31, 5.48],
  "LBANP-ND": [1.42, 1.14, 5.57],
  "CMANP-AND": [1.48, 1.19, 6.31, 6.96, 7.15],
});

export const DELTAS: number[] = [0.7, 0.9, 0.95, 0.99, 0.995];

export const TABLE_5: Published = lookUpIn(
  DELTAS.map((delta) => `δ = ${delta}`),
  {
    Uniform: [100, 100, 100, 100, 100],
    CNP: [4.08, 8.14, 8.01, 26.78, 38.25],
    CANP: [8.08, 11.69, 24.49, 47.33, 49.59],
    NP: [1.56, 2.96, 4.24, 18, 25.53],
    ANP: [1.62, 4.05, 5.39, 19.57, 27.65],
    BNP: [62.51, 57.49, 58.22, 58.91, 62.5],
    BANP: [4.23, 12.42, 31.1, 52.59, 49.55],
    "TNP-D": [1.18, 1.7, 2.55, 3.57, 4.68],
    LBANP: [1.11, 1.75, 1.65, 6.13, 8.76],
    CMANP: [0.93, 1.56, 1.87, 9.04, 13.02],
  },
);

export const TABLE_4_COLUMNS: string[] = [
  "MOOC RMSE",
  "MOOC NLL",
  "MOOC accuracy",
  "Reddit RMSE",
  "Reddit NLL",
  "Reddit accuracy",
];

export const TABLE_4: Published = lookUpIn(TABLE_4_COLUMNS, {
  THP: [0.202, 0.267, 0.336, 0.238, 0.268, 0.61],
  CMHP: [0.168, -0.04, 0.237, 0.262, 0.528, 0.609],
});

import type { Published } from "../../runs/tables";

// Means of 10 runs, from Huang et al. (2023). Null, or a row that ends early, is a run that failed or could not be made.

type Rows = Record<string, (number | null)[]>;

export function publishedIn(columns: readonly string[], rows: Rows | undefined): Published {
  return (row, column) => rows?.[row]?.[columns.indexOf(column)] ?? undefined;
}

/** Tables S3 to S7, which hold Table 1: in range and then out of range, for 1, 2, 3, 5 and 10 inputs. */
export const SYNTHETIC: Record<string, Rows> = {
  eq: {
    "RCNP (sta)": [0.22, 0.22, 0.26, 0.26, 0.4, 0.4, 0.45, 0.45],
    "RGNP (sta)": [0.01, 0.01, 0.03, 0.03, 0.05, 0.05, 0.11, 0.11],
    "FullRCNP (iso)": [0.22, 0.22, 0.26, 0.26, 0.31, 0.31, 0.35, 0.35],
    "FullRGNP (iso)": [0.03, 0.03, 0.08, 0.08, 0.14, 0.14, 0.25, 0.25],
    ConvCNP: [0.21, 0.21, 0.22, 0.22],
    ConvGNP: [0.0, 0.0, 0.01, 0.01],
    CNP: [0.25, 2.21, 0.33, 4.54, 0.44, 3.3, 0.57, 1.22],
    GNP: [0.02, null, 0.05, 2.25, 0.09, 2.54, 0.19, 0.74],
    Trivial: [1.03, 1.03, 1.13, 1.13, 1.12, 1.12, 1.03, 1.03],
  },
  matern: {
    "RCNP (sta)": [0.25, 0.25, 0.3, 0.3, 0.39, 0.39, 0.35, 0.35],
    "RGNP (sta)": [0.01, 0.01, 0.03, 0.03, 0.05, 0.05, 0.11, 0.11],
    "FullRCNP (iso)": [0.25, 0.25, 0.3, 0.3, 0.32, 0.32, 0.29, 0.29],
    "FullRGNP (iso)": [0.03, 0.03, 0.09, 0.09, 0.16, 0.16, 0.21, 0.21],
    ConvCNP: [0.24, 0.24, 0.26, 0.26],
    ConvGNP: [0.0, 0.0, 0.01, 0.01],
    CNP: [0.29, null, 0.39, 6.75, 0.46, 1.75, 0.47, 0.93],
    GNP: [0.02, 2.96, 0.07, 1.86, 0.11, 1.23, 0.19, 0.62],
    Trivial: [1.04, 1.04, 1.06, 1.06, 0.98, 0.98, 0.79, 0.79],
  },
  "weakly-periodic": {
    "RCNP (sta)": [0.24, 0.24, 0.24, 0.24, 0.28, 0.28, 0.31, 0.31, 0.31, 0.31],
    "RGNP (sta)": [0.03, 0.03, 0.05, 0.05, 0.05, 0.05, 0.08, 0.08, 0.11, 0.11],
    ConvCNP: [0.21, 0.21, 0.2, 0.2],
    ConvGNP: [0.01, 0.01, 0.02, 0.02],
    CNP: [0.31, 2.88, 0.39, 1.81, 0.39, 1.58, 0.42, 2.2, 0.75, 1.03],
    GNP: [0.06, null, 0.07, 2.57, 0.08, 1.47, 0.11, 0.62, 0.22, 0.49],
    Trivial: [0.78, 0.78, 0.81, 0.81, 0.8, 0.8, 0.77, 0.77, 0.76, 0.76],
  },
  sawtooth: {
    "RCNP (sta)": [3.03, 3.04, 1.73, 1.74, 0.85, 0.85, 0.44, 0.44, 0.75, 0.75],
    "RGNP (sta)": [3.9, 3.9, 2.13, 2.13, 1.09, 1.09, 1.13, 1.13, 1.33, 1.32],
    ConvCNP: [3.64, 3.64, 3.66, 3.66],
    ConvGNP: [3.94, 3.97, 4.11, 3.99],
    CNP: [2.25, null, 1.15, -3.27, 0.36, -0.37, -0.03, -0.22, 0.27, -2.29],
    GNP: [0.83, null, 1.04, null, 0.23, null, 0.02, null, 0.03],
    Trivial: [-0.27, -0.27, -0.19, -0.19, -0.19, -0.19, -0.18, -0.18, -0.14, -0.14],
  },
  mixture: {
    "RCNP (sta)": [0.2, 0.2, 0.17, 0.17, -0.1, -0.1, -0.31, -0.31, -0.32, -0.32],
    "RGNP (sta)": [0.34, 0.34, 0.46, 0.46, 0.37, 0.37, 0.04, 0.04, -0.11, -0.11],
    ConvCNP: [0.38, 0.38, 0.63, 0.63],
    ConvGNP: [0.49, 0.49, 0.87, 0.87],
    CNP: [0.01, null, -0.22, -7.16, -0.57, -2.55, -0.72, -1.71, -0.88, -1.15],
    GNP: [0.17, null, -0.01, null, -0.17, -0.67, -0.32, -0.72, -0.38, -0.75],
    Trivial: [-0.78, -0.78, -0.81, -0.81, -0.84, -0.84, -0.86, -0.86, -0.87, -0.87],
  },
};

/** Table S8, which holds Table 2: EQ and then Matérn, for 2, 3 and 5 inputs. Its two ranges agree. */
export const FORMS: Rows = {
  "RCNP (sta)": [0.26, 0.4, 0.45, 0.3, 0.39, 0.35],
  "RGNP (sta)": [0.03, 0.05, 0.11, 0.03, 0.05, 0.11],
  "RCNP (iso)": [0.32, 0.41, 0.46, 0.34, 0.39, 0.36],
  "RGNP (iso)": [0.12, 0.17, 0.3, 0.12, 0.17, 0.24],
  "FullRCNP (sta)": [0.25, 0.3, 0.36, 0.3, 0.31, 0.29],
  "FullRGNP (sta)": [0.03, 0.04, 0.09, 0.03, 0.04, 0.1],
  "FullRCNP (iso)": [0.26, 0.31, 0.35, 0.3, 0.32, 0.29],
  "FullRGNP (iso)": [0.08, 0.14, 0.25, 0.09, 0.16, 0.21],
};

/** Table S9, which holds Table 3: three simulated tasks, then the three real ones. */
export const POPULATIONS: Rows = {
  RCNP: [-3.57, -4.85, -4.2, -4.24, -4.83, -4.55],
  ConvCNP: [-3.47, -4.85, -4.06, -4.21, -5.01, -4.75],
  ACNP: [-4.04, -4.87, -4.36, -4.18, -4.79, -4.48],
  CNP: [-4.78, -4.88, -4.86, -4.74, -4.81, -4.7],
  RGNP: [-3.51, -4.27, -3.76, -4.31, -4.47, -4.39],
  ConvGNP: [-3.46, -4.3, -3.67, -4.19, -4.61, -4.62],
  AGNP: [-4.12, -4.35, -4.05, -4.33, -4.48, -4.29],
  GNP: [-4.62, -4.38, -4.36, -4.79, -4.72, -4.72],
  "RGNP, rank 64": [-3.54, -4.15, -3.75, -4.3, -4.44, -4.38],
  "ConvGNP, rank 64": [-3.46, -4.15, -3.66, -4.2, -4.57, -4.64],
  "AGNP, rank 64": [-4.06, -4.16, -3.95, -4.34, -4.41, -4.3],
  "GNP, rank 64": [-4.63, -4.36, -4.4, -4.82, -4.75, -4.75],
};

/** Tables 4 and S10: completion, then forecasting. */
export const TUMOURS: Record<string, Rows> = {
  tumour: {
    RCNP: [0.22, 0.07],
    RGNP: [1.38, -0.18],
    ACNP: [0.17, -0.65],
    AGNP: [0.2, -1.58],
    CNP: [0.1, -0.51],
    GNP: [0.13, -0.5],
  },
  "tumour-acid": {
    RCNP: [0.35, 0.29],
    RGNP: [0.74, 0.63],
    ACNP: [0.24, 0.38],
    AGNP: [-2.2, -1.7],
    CNP: [0.44, 0.46],
    GNP: [0.32, 0.41],
  },
};

/** Table S11: in range and then out of range, for each of the five processes. */
export const CHAINED: Rows = {
  "AR-RCNP, d = 1": [0.02, 0.02, 0.02, 0.02, 0.04, 0.04, 1.93, 1.97, 0.2, 0.2],
  "AR-ConvCNP, d = 1": [0.01, 0.01, 0.0, 0.0, 0.01, 0.01, 4.11, 4.11, 0.83, 0.82],
  "AR-CNP, d = 1": [0.09, 4.33, 0.12, null, 0.21, 5.05, -1.77, null, -0.25],
  "AR-RCNP, d = 3": [0.14, 0.14, 0.13, 0.13, 0.11, 0.11, 1.55, 1.55, 0.2, 0.2],
  "AR-CNP, d = 3": [0.29, 3.05, 0.32, 2.24, 0.33, 2.03, 0.25, -0.26, -0.39, -3.72],
  "AR-RCNP, d = 5": [0.23, 0.23, 0.15, 0.15, 0.16, 0.16, 0.87, 0.87, -0.1, -0.1],
  "AR-CNP, d = 5": [0.49, 1.22, 0.39, 0.97, 0.38, 1.47, 0.0, null, -0.66, -3.51],
};

/** Table S12: the isotropic kernel and then the anisotropic, each in range and out of range. */
export const ROTATION: Rows = {
  "FullRCNP (rot)": [-0.89, -0.9, -6.37, -6.38],
  "RCNP (sta)": [-1.16],
  ConvCNP: [-0.6, null, -2.83],
  CNP: [-1.42, null, -6.43],
};

/** Table S14 (a to c), whose first block is Table S13's MNIST: for 2, 20, 40 and 100 context pixels. */
export const DIGITS: Rows[] = [
  {
    "RCNP (sta)": [5.52, 7.13, 8.08, 9.35],
    "RCNP (tor)": [5.51, 6.63, 7.59, 9.15],
    ConvCNP: [6.43, 7.35, 8.27, 9.87],
    CNP: [6.29, 7.04, 7.47, 8.0],
  },
  {
    "RCNP (tor)": [5.62, 6.68, 7.61, 9.13],
  },
  {
    "RCNP (sta)": [5.51, 6.66, 7.67, 9.35],
    "RCNP (tor)": [5.56, 6.72, 7.7, 9.31],
    ConvCNP: [5.61, 6.72, 7.78, 9.6],
    CNP: [5.55, 6.29, 6.8, 7.52],
  },
];

/** Table S1, in milliseconds: for 1, 2, 3 and 5 inputs. */
export const TIME_BY_INPUTS: Rows = {
  RCNP: [2.35, 2.29, 2.28, 2.25],
  RGNP: [2.31, 2.41, 2.31, 2.5],
  FullRCNP: [8.24, 9.09, 8.27, 9.08],
  FullRGNP: [8.4, 9.25, 8.37, 9.2],
  ConvCNP: [4.46, 31.19],
  ConvGNP: [4.51, 38.04],
  CNP: [1.86, 2.1, 2.14, 2.09],
  GNP: [2.01, 2.09, 2.2, 2.1],
};

/** Table S2, in milliseconds: for 10, 20, 50 and 100 context points. */
export const TIME_BY_CONTEXT: Rows = {
  RCNP: [1.9, 2.34, 2.4, 2.9],
  RGNP: [2.1, 2.53, 2.55, 2.93],
  FullRCNP: [2.83, 8.8, 38.03, 154.17],
  FullRGNP: [3.08, 8.68, 38.33, 161.07],
  ConvCNP: [4.47, 4.47, 5.1, 5.83],
  ConvGNP: [5.1, 4.55, 5.26, 4.7],
  CNP: [1.95, 1.86, 1.87, 1.97],
  GNP: [2.48, 2.03, 2.17, 2.11],
};

import { combinations } from "../../runs/grid";
import { matches } from "../../runs/job";
import type { Key } from "../../runs/rows";
import type { Quoted } from "../../runs/views";
import { POPULATION_TESTS, RANGES, SHOWN_PIXELS, TUMOUR_TESTS } from "./problems";
import { PROCESSES } from "./settings";

// Means of 10 runs, from Huang et al. (2023). Null, or a row that ends early, is a run that failed or could not be made.

type Rows = Record<string, (number | null)[]>;
type Columns = Record<string, readonly Key[]>;

/** A table by model, with a column for each combination of the keys. */
function printed(columns: Columns, rows: Rows = {}): Quoted {
  const points = combinations(columns);
  return (query) => rows[String(query.model)]?.[points.findIndex((point) => matches(query, point))] ?? undefined;
}

/** One such table for each value of a key. */
function byKey(key: string, columns: Columns, tables: Record<string, Rows>): Quoted {
  return (query) => printed(columns, tables[String(query[key])])(query);
}

/** Tables S3 to S7, which hold Table 1. */
export const SYNTHETIC: Quoted = byKey(
  "problem",
  { xDim: [1, 2, 3, 5, 10], test: RANGES },
  {
    eq: {
      rcnp: [0.22, 0.22, 0.26, 0.26, 0.4, 0.4, 0.45, 0.45],
      rgnp: [0.01, 0.01, 0.03, 0.03, 0.05, 0.05, 0.11, 0.11],
      "full-rcnp-iso": [0.22, 0.22, 0.26, 0.26, 0.31, 0.31, 0.35, 0.35],
      "full-rgnp-iso": [0.03, 0.03, 0.08, 0.08, 0.14, 0.14, 0.25, 0.25],
      convcnp: [0.21, 0.21, 0.22, 0.22],
      convgnp: [0.0, 0.0, 0.01, 0.01],
      cnp: [0.25, 2.21, 0.33, 4.54, 0.44, 3.3, 0.57, 1.22],
      gnp: [0.02, null, 0.05, 2.25, 0.09, 2.54, 0.19, 0.74],
      trivial: [1.03, 1.03, 1.13, 1.13, 1.12, 1.12, 1.03, 1.03],
    },
    matern: {
      rcnp: [0.25, 0.25, 0.3, 0.3, 0.39, 0.39, 0.35, 0.35],
      rgnp: [0.01, 0.01, 0.03, 0.03, 0.05, 0.05, 0.11, 0.11],
      "full-rcnp-iso": [0.25, 0.25, 0.3, 0.3, 0.32, 0.32, 0.29, 0.29],
      "full-rgnp-iso": [0.03, 0.03, 0.09, 0.09, 0.16, 0.16, 0.21, 0.21],
      convcnp: [0.24, 0.24, 0.26, 0.26],
      convgnp: [0.0, 0.0, 0.01, 0.01],
      cnp: [0.29, null, 0.39, 6.75, 0.46, 1.75, 0.47, 0.93],
      gnp: [0.02, 2.96, 0.07, 1.86, 0.11, 1.23, 0.19, 0.62],
      trivial: [1.04, 1.04, 1.06, 1.06, 0.98, 0.98, 0.79, 0.79],
    },
    "weakly-periodic": {
      rcnp: [0.24, 0.24, 0.24, 0.24, 0.28, 0.28, 0.31, 0.31, 0.31, 0.31],
      rgnp: [0.03, 0.03, 0.05, 0.05, 0.05, 0.05, 0.08, 0.08, 0.11, 0.11],
      convcnp: [0.21, 0.21, 0.2, 0.2],
      convgnp: [0.01, 0.01, 0.02, 0.02],
      cnp: [0.31, 2.88, 0.39, 1.81, 0.39, 1.58, 0.42, 2.2, 0.75, 1.03],
      gnp: [0.06, null, 0.07, 2.57, 0.08, 1.47, 0.11, 0.62, 0.22, 0.49],
      trivial: [0.78, 0.78, 0.81, 0.81, 0.8, 0.8, 0.77, 0.77, 0.76, 0.76],
    },
    sawtooth: {
      rcnp: [3.03, 3.04, 1.73, 1.74, 0.85, 0.85, 0.44, 0.44, 0.75, 0.75],
      rgnp: [3.9, 3.9, 2.13, 2.13, 1.09, 1.09, 1.13, 1.13, 1.33, 1.32],
      convcnp: [3.64, 3.64, 3.66, 3.66],
      convgnp: [3.94, 3.97, 4.11, 3.99],
      cnp: [2.25, null, 1.15, -3.27, 0.36, -0.37, -0.03, -0.22, 0.27, -2.29],
      gnp: [0.83, null, 1.04, null, 0.23, null, 0.02, null, 0.03],
      trivial: [-0.27, -0.27, -0.19, -0.19, -0.19, -0.19, -0.18, -0.18, -0.14, -0.14],
    },
    mixture: {
      rcnp: [0.2, 0.2, 0.17, 0.17, -0.1, -0.1, -0.31, -0.31, -0.32, -0.32],
      rgnp: [0.34, 0.34, 0.46, 0.46, 0.37, 0.37, 0.04, 0.04, -0.11, -0.11],
      convcnp: [0.38, 0.38, 0.63, 0.63],
      convgnp: [0.49, 0.49, 0.87, 0.87],
      cnp: [0.01, null, -0.22, -7.16, -0.57, -2.55, -0.72, -1.71, -0.88, -1.15],
      gnp: [0.17, null, -0.01, null, -0.17, -0.67, -0.32, -0.72, -0.38, -0.75],
      trivial: [-0.78, -0.78, -0.81, -0.81, -0.84, -0.84, -0.86, -0.86, -0.87, -0.87],
    },
  },
);

/** Table S8, which holds Table 2. Its two ranges agree. */
export const FORMS: Quoted = printed(
  { problem: ["eq", "matern"], xDim: [2, 3, 5] },
  {
    rcnp: [0.26, 0.4, 0.45, 0.3, 0.39, 0.35],
    rgnp: [0.03, 0.05, 0.11, 0.03, 0.05, 0.11],
    "rcnp-iso": [0.32, 0.41, 0.46, 0.34, 0.39, 0.36],
    "rgnp-iso": [0.12, 0.17, 0.3, 0.12, 0.17, 0.24],
    "full-rcnp": [0.25, 0.3, 0.36, 0.3, 0.31, 0.29],
    "full-rgnp": [0.03, 0.04, 0.09, 0.03, 0.04, 0.1],
    "full-rcnp-iso": [0.26, 0.31, 0.35, 0.3, 0.32, 0.29],
    "full-rgnp-iso": [0.08, 0.14, 0.25, 0.09, 0.16, 0.21],
  },
);

/** Table S9, which holds Table 3. */
export const POPULATIONS: Quoted = printed(
  { test: POPULATION_TESTS },
  {
    rcnp: [-3.57, -4.85, -4.2, -4.24, -4.83, -4.55],
    convcnp: [-3.47, -4.85, -4.06, -4.21, -5.01, -4.75],
    acnp: [-4.04, -4.87, -4.36, -4.18, -4.79, -4.48],
    cnp: [-4.78, -4.88, -4.86, -4.74, -4.81, -4.7],
    rgnp: [-3.51, -4.27, -3.76, -4.31, -4.47, -4.39],
    convgnp: [-3.46, -4.3, -3.67, -4.19, -4.61, -4.62],
    agnp: [-4.12, -4.35, -4.05, -4.33, -4.48, -4.29],
    gnp: [-4.62, -4.38, -4.36, -4.79, -4.72, -4.72],
    "rgnp-64": [-3.54, -4.15, -3.75, -4.3, -4.44, -4.38],
    "convgnp-64": [-3.46, -4.15, -3.66, -4.2, -4.57, -4.64],
    "agnp-64": [-4.06, -4.16, -3.95, -4.34, -4.41, -4.3],
    "gnp-64": [-4.63, -4.36, -4.4, -4.82, -4.75, -4.75],
  },
);

/** Tables 4 and S10. */
export const TUMOURS: Quoted = byKey(
  "problem",
  { test: TUMOUR_TESTS },
  {
    tumour: {
      rcnp: [0.22, 0.07],
      rgnp: [1.38, -0.18],
      acnp: [0.17, -0.65],
      agnp: [0.2, -1.58],
      cnp: [0.1, -0.51],
      gnp: [0.13, -0.5],
    },
    "tumour-acid": {
      rcnp: [0.35, 0.29],
      rgnp: [0.74, 0.63],
      acnp: [0.24, 0.38],
      agnp: [-2.2, -1.7],
      cnp: [0.44, 0.46],
      gnp: [0.32, 0.41],
    },
  },
);

/** Table S11, by the number of inputs. */
export const CHAINED: Quoted = byKey(
  "xDim",
  { problem: Object.keys(PROCESSES), test: RANGES },
  {
    1: {
      "ar-rcnp": [0.02, 0.02, 0.02, 0.02, 0.04, 0.04, 1.93, 1.97, 0.2, 0.2],
      "ar-convcnp": [0.01, 0.01, 0.0, 0.0, 0.01, 0.01, 4.11, 4.11, 0.83, 0.82],
      "ar-cnp": [0.09, 4.33, 0.12, null, 0.21, 5.05, -1.77, null, -0.25],
    },
    3: {
      "ar-rcnp": [0.14, 0.14, 0.13, 0.13, 0.11, 0.11, 1.55, 1.55, 0.2, 0.2],
      "ar-cnp": [0.29, 3.05, 0.32, 2.24, 0.33, 2.03, 0.25, -0.26, -0.39, -3.72],
    },
    5: {
      "ar-rcnp": [0.23, 0.23, 0.15, 0.15, 0.16, 0.16, 0.87, 0.87, -0.1, -0.1],
      "ar-cnp": [0.49, 1.22, 0.39, 0.97, 0.38, 1.47, 0.0, null, -0.66, -3.51],
    },
  },
);

/** Table S12. */
export const ROTATION: Quoted = printed(
  { problem: ["isotropic", "anisotropic"], test: RANGES },
  {
    "full-rcnp-rot": [-0.89, -0.9, -6.37, -6.38],
    rcnp: [-1.16],
    convcnp: [-0.6, null, -2.83],
    cnp: [-1.42, null, -6.43],
  },
);

/** Table S14 (a to c), whose first block is Table S13's MNIST. */
export const DIGITS: Quoted = byKey(
  "block",
  { pixels: SHOWN_PIXELS },
  {
    centred: {
      rcnp: [5.52, 7.13, 8.08, 9.35],
      "rcnp-tor": [5.51, 6.63, 7.59, 9.15],
      convcnp: [6.43, 7.35, 8.27, 9.87],
      cnp: [6.29, 7.04, 7.47, 8.0],
    },
    moved: {
      "rcnp-tor": [5.62, 6.68, 7.61, 9.13],
    },
    shifted: {
      rcnp: [5.51, 6.66, 7.67, 9.35],
      "rcnp-tor": [5.56, 6.72, 7.7, 9.31],
      convcnp: [5.61, 6.72, 7.78, 9.6],
      cnp: [5.55, 6.29, 6.8, 7.52],
    },
  },
);

/** Table S1, in milliseconds. */
export const TIME_BY_INPUTS: Quoted = printed(
  { xDim: [1, 2, 3, 5] },
  {
    rcnp: [2.35, 2.29, 2.28, 2.25],
    rgnp: [2.31, 2.41, 2.31, 2.5],
    "full-rcnp-iso": [8.24, 9.09, 8.27, 9.08],
    "full-rgnp-iso": [8.4, 9.25, 8.37, 9.2],
    convcnp: [4.46, 31.19],
    convgnp: [4.51, 38.04],
    cnp: [1.86, 2.1, 2.14, 2.09],
    gnp: [2.01, 2.09, 2.2, 2.1],
  },
);

/** Table S2, in milliseconds. */
export const TIME_BY_CONTEXT: Quoted = printed(
  { context: [10, 20, 50, 100] },
  {
    rcnp: [1.9, 2.34, 2.4, 2.9],
    rgnp: [2.1, 2.53, 2.55, 2.93],
    "full-rcnp-iso": [2.83, 8.8, 38.03, 154.17],
    "full-rgnp-iso": [3.08, 8.68, 38.33, 161.07],
    convcnp: [4.47, 4.47, 5.1, 5.83],
    convgnp: [5.1, 4.55, 5.26, 4.7],
    cnp: [1.95, 1.86, 1.87, 1.97],
    gnp: [2.48, 2.03, 2.17, 2.11],
  },
);

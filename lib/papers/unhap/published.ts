import { type Quoted, quoted } from "../../runs/views";

// Loison, Staerman and Moreau (2025). Their numbers for methods that we replace by a stand-in have rows of their own.

const byWindow = (rows: Record<string, number[]>): Quoted => quoted(["model", "until"], [100, 500, 1000], rows);

export const TABLE_1: Quoted = byWindow({
  UNHaP: [0.624, 0.447, 0.346],
  StocUNHaP: [0.726, 0.504, 0.344],
  MarkedFaDIn: [1.36, 1.18, 1.16],
  FaDIn: [2.445, 2.442, 2.441],
  TPPSelect: [1.196, 1.114, 1.104],
  VB: [0.92, 0.98, 0.943],
  Tripp: [4.27, 2.137, 1.555],
  NeuralHawkes: [2.006, 1.574, 1.141],
});

export const TABLE_1_SECONDS: Quoted = byWindow({
  UNHaP: [96.2, 109.6, 117.4],
  StocUNHaP: [95.5, 112, 120],
  MarkedFaDIn: [17, 16.5, 15.5],
  FaDIn: [41.3, 32.5, 30.9],
  TPPSelect: [240, 2079, 4743],
  VB: [6.5, 7.8, 9.3],
  Tripp: [44.6, 50.9, 55.3],
  NeuralHawkes: [43.4, 171.8, 183.3],
});

const QUARTILES = [0.5, 0.25, 0.75];

export const TABLE_2: Record<"ecg" | "gait", Quoted> = {
  ecg: quoted(["model", "share"], QUARTILES, {
    unhap: [0.27, 0.14, 0.84],
    stochastic: [0.25, 0.06, 0.9],
    fadin: [2.57, 0.26, 40.4],
    pyhrv: [0.81, 0.16, 2.08],
    neurokit: [0.54, 0.51, 0.61],
  }),
  gait: quoted(["model", "share"], QUARTILES, {
    unhap: [0.04, 0.02, 0.07],
    fadin: [1.2, 1.1, 1.3],
    pyhrv: [0.7, 0.3, 1.3],
    neurokit: [0.6, 0.5, 0.7],
    templates: [0.07],
  }),
};

const ERRORS = ["nll", "errors.baseline", "errors.excitation", "errors.kernel", "labels.accuracy"];

export const TABLE_B1: Quoted = quoted(["model", "metric"], ERRORS, {
  UNHaP: [0.45, 0.06, 0.04, 0.09, 0.89],
  TPPSelect: [0.95, 0.84, 0.92, 0.15, 0.81],
});

export const TABLE_B2: Quoted = quoted(["model", "metric"], ERRORS, {
  UNHaP: [0.387, 0.066, 0.517, 0.007, 0.42],
  TPPSelect: [0.592, 0.235, 0.546, 0.634, 0],
});

/** By the rate of the noise. */
export const TABLE_B3: Record<number, Quoted> = {
  0.1: byWindow({
    UNHaP: [-0.18, -1.7, -1.62],
    FaDIn: [-0.19, -1.7, -1.62],
    Tripp: [2.9, -0.26, -0.98],
    NeuralHawkes: [0.57, -1.27, -1.46],
  }),
  1: byWindow({
    UNHaP: [1.18, -1.23, -1.2],
    FaDIn: [1.2, -1.18, -1.17],
    Tripp: [5.4, 2, 1.71],
    NeuralHawkes: [2.9, 1.87, 1.66],
  }),
};

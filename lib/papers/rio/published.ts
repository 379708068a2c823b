import { type Quoted, quoted } from "../../runs/views";
import { PAPER_TASKS } from "./settings";

// Qiu, Meyerson and Miikkulainen (2020). Rows are methods, and columns are tasks.

const table = (rows: Record<string, number[]>, tasks: string[] = PAPER_TASKS): Quoted =>
  quoted(["model", "task"], tasks, rows);

export const RMSE: Quoted = table({
  NN: [2.3, 1.03, 1.88, 4.82, 6.23, 0.691, 0.721, 4.96, 4.21],
  RIO: [1.46, 0.7, 1.48, 3.07, 5.97, 0.672, 0.704, 4.05, 4.08],
  "R+I": [2.03, 0.79, 1.71, 3.16, 6.01, 0.669, 0.699, 4.06, 4.11],
  "R+O": [1.88, 0.8, 1.75, 4.17, 6.17, 0.676, 0.71, 4.32, 4.14],
  "Y+O": [1.86, 0.88, 1.76, 4.24, 6.15, 0.676, 0.71, 4.37, 4.14],
  "Y+IO": [1.58, 0.76, 1.64, 3.64, 6.06, 0.672, 0.705, 4.56, 4.08],
  SVGP: [4.42, 2.13, 2.63, 3.59, 6.87, 0.642, 0.719, 4.36, 4.68],
  NNGP: [12.4, 4.97, 4.91, 6.54],
  ANP: [7.59, 4.08, 4.81, 21.17],
});

/** The sd of RIO's RMSE over the paper's 100 splits. */
export const RMSE_SD: Quoted = table({ RIO: [0.49, 0.38, 0.33, 0.18, 0.48, 0.036, 0.018, 0.128, 0.06] });

export const NLPD: Quoted = table({
  RIO: [2.039, 1.038, 1.816, 2.554, 3.241, 1.094, 1.09, 2.818, 2.826],
  "R+I": [2.341, 1.147, 1.969, 2.583, 3.248, 1.085, 1.081, 2.822, 2.834],
  "R+O": [2.305, 1.169, 2, 2.849, 3.283, 1.099, 1.098, 2.883, 2.84],
  "Y+O": [2.305, 1.248, 2, 2.869, 3.279, 1.096, 1.096, 2.914, 2.84],
  "Y+IO": [2.16, 1.124, 1.936, 2.712, 3.261, 1.094, 1.09, 2.958, 2.826],
  SVGP: [2.888, 2.2, 2.403, 2.699, 3.336, 0.974, 1.081, 2.893, 2.963],
  NNGP: [35.18, 32.4, 30.14, 33.6],
  ANP: [1.793, 2.475, 2.698, 5.399],
});

export const NOISE: Quoted = table({
  RIO: [0.82, 0.46, 1.58, 9.48, 24.74, 0.28, 0.37, 16.3, 15.71],
  SVGP: [18.56, 4.7, 6.81, 12.67, 44.55, 0.4, 0.5, 19.04, 22.54],
});

/** RIO's time over that on yacht. */
export const TIME_RATIOS: Quoted = table({ RIO: [1.14, 20.9] }, ["heating", "protein"]);

export const TABLE_2: Quoted = quoted(["statistic", "task"], PAPER_TASKS, {
  correlation: [0.943, 0.943, 1, 1, 0.943, -0.09, 0.886, 1, 0.943],
  pValue: [0.005, 0.005, 0, 0, 0.005, 0.872, 0.02, 0, 0.005],
});

export const TABLE_5: Quoted = table({ RIO: [1.22, 0.59, 2.49], SVGP: [0.91] }, ["yacht", "heating", "airfoil"]);

export const TABLE_6: Quoted = table({
  NN: [2.2, 0.94, 1.87, 4.84, 6.25, 0.688, 0.723, 4.94],
  RIO: [1.4, 0.64, 1.51, 3.06, 5.96, 0.671, 0.704, 4.03],
  SVGP: [3.67, 2.01, 2.52, 3.27, 6.62, 0.642],
});

export const TABLE_7: Quoted = table({
  Forest: [1.95, 1.44, 1.93, 3.68, 7.17, 0.625, 0.714, 4.21, 5.05],
  RIO: [0.8, 0.79, 1.55, 2.9, 5.84, 0.642, 0.702, 4.02, 4.55],
});

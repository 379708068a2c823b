import { type Quoted, quoted } from "../../runs/views";
import { CONDITIONS, ROTATIONS } from "./benchmarks";

type Rows = Record<string, number[]>;

export const SCORES: Record<string, string> = { nll: "NLL", mae: "MAE", rmse: "RMSE", coverage: "coverage" };

const byScore = (rows: Rows): Quoted => quoted(["model", "metric"], Object.keys(SCORES), rows);
const byCondition = (conditions: object, rows: Rows): Quoted =>
  quoted(["model", "condition"], Object.keys(conditions), rows);

export const TABLE_1: Quoted = byCondition(CONDITIONS, {
  ConvCNP: [-0.22, -0.23, -0.24],
  "TNP-D": [-0.26, 21.32, 4.1],
  "PT-TE-TNP": [0.32, 0.32, 1.28],
  "BSA-TNP": [-0.32, -0.32, -0.28],
});

export const TABLE_2: Quoted = byScore({
  "PT-TE-TNP": [0.12, 0.31, 0.48, 0.95],
  "BSA-TNP": [-0.23, 0.25, 0.41, 0.95],
});

export const TABLE_3: Quoted = byCondition(CONDITIONS, {
  ConvCNP: [0.24, 0.24, 0.21],
  "TNP-D": [0.19, 8.26, 0.27],
  "PT-TE-TNP": [0.26, 0.26, 0.38],
  "BSA-TNP": [0.19, 0.19, 0.17],
});

export const TABLE_4: Quoted = byScore({
  "TNP-D": [1, 0.35, 0.44, 0.79],
  "PT-TE-TNP": [0.21, 0.22, 0.28, 0.87],
  "BSA-TNP": [-0.02, 0.18, 0.24, 0.89],
});

export const TABLE_5: Quoted = byScore({
  "TNP-D": [1.59, 0.32, 0.4, 0.66],
  "PT-TE-TNP": [0.22, 0.22, 0.28, 0.87],
  "BSA-TNP": [-0.17, 0.16, 0.21, 0.9],
});

export const TABLE_6: Quoted = byScore({
  "TNP-D": [-1.38, 0.04, 0.06, 0.87],
  "PT-TE-TNP": [-1.59, 0.04, 0.06, 0.92],
  "BSA-TNP": [-1.68, 0.04, 0.06, 0.91],
});

export const TABLE_7: Quoted = byCondition(ROTATIONS, {
  RBF: [-0.01, 0.05, 0.08],
  Geodesic: [-0.01, -0.01, -0.01],
  Embed: [-0.01, 6.56, 13.34],
});

export const TABLE_8: Quoted = byScore({
  "TNP-D": [1.64, 0.98, 1.25, 0.92],
  "PT-TE-TNP": [1.64, 0.96, 1.22, 0.94],
  "BSA-TNP": [1.54, 0.9, 1.15, 0.94],
  NUTS: [1.53, 0.91, 1.16, 0.93],
  TabPFN: [Number.NaN, 1.2, 1.5, 0.97],
});

export const COSTS: Record<string, string> = {
  stepFlops: "GFLOP a step",
  batchFlops: "GFLOP a batch",
  gpuMinutes: "GPU minutes to train",
  gpuRate: "GPU batches a second",
};

export const TABLE_10: Quoted = quoted(["model", "metric"], Object.keys(COSTS), {
  ConvCNP: [88, 23, 121.1, 27.56],
  "TNP-D": [217, 72, 65.27, 63.95],
  "PT-TE-TNP": [310, 101, 72.4, 73.35],
  "BSA-TNP": [94, 31, 36.98, 103.74],
});

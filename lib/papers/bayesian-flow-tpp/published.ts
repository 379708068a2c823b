import { type Quoted, quoted } from "../../runs/views";

/** A row without a CRPS has none in the paper. */
const scoresBy = (key: string, rows: Record<string, number[]>): Quoted =>
  quoted([key, "metric"], ["mape", "accuracy", "crps"], rows);

export const TABLE_II: Record<string, Quoted> = {
  MOOC: scoresBy("model", {
    RMTPP: [87.674, 0.281, 32.67],
    SAHP: [52.623, 0.301],
    THP: [46.621, 0.313],
    LogNorm: [94.234, 0.324, 31.365],
    TCVAE: [22.564, 0.314, 0.147],
    TCGAN: [26.269, 0.333, 1.658],
    TCDDM: [24.256, 0.321, 1.137],
    "Dec-ODE": [43.376, 0.317],
    BMTPP: [22.753, 0.483, 1.571],
  }),
  "Stack Overflow": scoresBy("model", {
    RMTPP: [6.557, 0.529, 6.179],
    SAHP: [5.364, 0.528],
    THP: [5.631, 0.528],
    LogNorm: [17.087, 0.529, 6.308],
    TCVAE: [6.028, 0.528, 0.397],
    TCGAN: [4.458, 0.527, 0.474],
    TCDDM: [4.931, 0.528, 0.454],
    "Dec-ODE": [5.474, 0.528],
    BMTPP: [3.527, 0.615, 0.463],
  }),
};

/** By the data, and by the size that is swept. */
export const TABLE_III: Record<string, Record<string, Quoted>> = {
  MOOC: {
    depth: scoresBy("depth", { 1: [22.753, 0.483, 1.571], 2: [23.527, 0.476, 1.632], 3: [24.842, 0.474, 1.629] }),
    width: scoresBy("width", { 8: [23.462, 0.481, 1.583], 16: [22.753, 0.479, 1.575], 32: [23.774, 0.483, 1.571] }),
  },
  "Stack Overflow": {
    depth: scoresBy("depth", { 1: [3.527, 0.609, 0.485], 2: [4.528, 0.615, 0.463], 3: [3.703, 0.613, 0.491] }),
    width: scoresBy("width", { 8: [5.254, 0.594, 0.481], 16: [3.527, 0.607, 0.472], 32: [3.947, 0.615, 0.463] }),
  },
};

export const TABLE_I: Quoted = quoted(["data", "metric"], ["sequences", "marks", "shortest", "meanLength", "longest"], {
  MOOC: [7047, 97, 4, 56, 493],
  "Stack Overflow": [6633, 22, 41, 72, 736],
});

export const TABLE_IV: Quoted = quoted(["model", "data"], ["MOOC", "Stack Overflow"], {
  RMTPP: [2.965, 4.918],
  SAHP: [-1.501, 1.94],
  THP: [0.285, 1.971],
  LogNorm: [1.931, 4.897],
  TCVAE: [3.863, 2.593],
  TCGAN: [0.009, 0.005],
  TCDDM: [4.256, 2.358],
  "Dec-ODE": [0.374, 2.443],
  BMTPP: [4.136, 2.588],
});

import { type Quoted, quoted } from "../../runs/views";

const SETS = ["Homo", "In-homo", "Inhibit", "Excite", "In&Ex", "Stock"];
const CLASSES = [2, 3, 4, 5];

export const TABLE_1: Quoted = quoted(["model", "data"], SETS, {
  RMTPP: [-23.81, -23.95, -42.56, -40.46, 26.07, -98.44],
  THP: [-23.8, -23.89, -41.35, -39.9, 26.91, -92.06],
  SAHP: [-23.7, -23.23, -43.63, -39.71, 25.87, -93.64],
  LogNormMix: [-23.5, -23.52, -42.01, -39.74, 26.25, -77.47],
  AMDN: [-23.38, -23.88, -42.09, -39.6, 25.95, -77.19],
  FATPP: [-23.71, -23.01, -40.99, -39.68, 26.29, -76.91],
});

export const TABLE_7: Quoted = quoted(["model", "data"], SETS, {
  RMTPP: [-23.87, -24.65, -44.3, -41.35, 25.66, -102.12],
  THP: [-23.87, -24.92, -42.13, -41.45, 25.8, -91.92],
  SAHP: [-23.88, -24.61, -43.77, -40.47, 25.71, -94.16],
  LogNormMix: [-23.92, -24.75, -42.64, -40.76, 25.51, -74.6],
  AMDN: [-23.99, -25, -42.32, -40.6, 25.56, -73.07],
  FATPP: [-23.86, -24.36, -41.29, -40.43, 25.69, -68.75],
});

export const TABLE_2_PURITY: Quoted = quoted(["model", "classes"], CLASSES, {
  "HKS+BGM": [0.5818, 0.4892, 0.4207, 0.4795],
  "ADM4+BGM": [0.6476, 0.4567, 0.3896, 0.4801],
  "NPHC+BGM": [0.5207, 0.4384, 0.3517, 0.3222],
  "DIS+SC": [0.9534, 0.9407, 0.2557, 0.2225],
  DMHP: [0.9598, 0.8789, 0.5292, 0.6624],
  "RMTPP-MIX": [0.9898, 0.993, 0.9532, 0.9273],
  "SAHP-MIX": [0.9898, 0.9891, 0.984, 0.9686],
  "FATPP-MIX": [0.9886, 0.9916, 0.9844, 0.9834],
});

export const TABLE_2_RAND: Quoted = quoted(["model", "classes"], CLASSES, {
  "HKS+BGM": [0.0526, 0.0893, 0.0787, 0.1923],
  "ADM4+BGM": [0.1134, 0.0544, 0.0465, 0.1979],
  "NPHC+BGM": [0.0027, 0.0378, 0.0384, 0.0441],
  "DIS+SC": [0.8222, 0.8333, 0.0001, 0.0018],
  DMHP: [0.8455, 0.7473, 0.273, 0.4753],
  "RMTPP-MIX": [0.9597, 0.9793, 0.9079, 0.8844],
  "SAHP-MIX": [0.9594, 0.9677, 0.9578, 0.9248],
  "FATPP-MIX": [0.955, 0.9752, 0.9591, 0.9593],
});

export const TABLE_4: Quoted = quoted(["model", "classes"], CLASSES, {
  DMHP: [3.5, 4.9, 2.8, 4.4],
  "RMTPP-MIX": [2.4, 3.2, 4.3, 5],
  "SAHP-MIX": [2.5, 3.3, 4, 6],
  "FATPP-MIX": [2.9, 3.7, 4.6, 5],
});

/** Tables 3 and 5, for Stock. */
export const ON_STOCK: Quoted = quoted(["model", "metric"], ["assigned", "stability"], {
  "HKS+BGM": [-109.03],
  "ADM4+BGM": [-114.38],
  DMHP: [-102.19, 0.5347],
  "RMTPP-MIX": [-96.74],
  "SAHP-MIX": [-90.93],
  "FATPP-MIX": [-76.51, 0.6673],
});

/** By the hyperparameter that is swept, for FATPP-MIX with five classes. */
export const TABLES_8_TO_10: Record<string, Quoted> = {
  stepsPerBatch: quoted(["metric", "stepsPerBatch"], [1, 3, 5, 7], {
    purity: [0.7927, 0.9886, 0.9828, 0.9797],
    rand: [0.7053, 0.9729, 0.9577, 0.9503],
  }),
  batchSize: quoted(["metric", "batchSize"], [64, 128, 256, 512], {
    purity: [0.931, 0.9828, 0.9908, 0.9892],
    rand: [0.8444, 0.9577, 0.9773, 0.9732],
  }),
  weightRate: quoted(["metric", "weightRate"], [0.1, 0.05, 0.01, 0.0064, 0.001], {
    purity: [0.9819, 0.9819, 0.9828, 0.9851, 0.986],
    rand: [0.9557, 0.9558, 0.9577, 0.9633, 0.9654],
  }),
};

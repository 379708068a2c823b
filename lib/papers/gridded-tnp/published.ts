import type { Key } from "../../runs/rows";
import { type Quoted, quoted } from "../../runs/views";

type Rows = Record<string, number[]>;

const FIELDS: Rows = {
  CNP: [-0.406, 0.112, 9, 0.21],
  "PT-TNP small": [0.819, 0.558, 53, 1.5],
  "PT-TNP": [0.819, 0.565, 74, 1.52],
  ConvCNP: [0.801, 0.536, 13, 2.11],
  "ConvCNP large": [0.83, 0.681, 93, 6.7],
  "ViT KI-GE patches": [0.841, 0.722, 30, 1.16],
  "ViT PT-GE patches": [0.841, 0.721, 32, 1.39],
  "ViT KI-GE": [0.833, 0.711, 28, 1.09],
  "ViT PT-GE": [0.84, 0.712, 29, 1.22],
  "ViT KI-GE patches large": [0.842, 0.728, 44, 1.16],
  "ViT PT-GE patches large": [0.836, 0.727, 56, 1.78],
  "ViT KI-GE large": [0.83, 0.725, 47, 1.09],
  "ViT PT-GE large": [0.837, 0.728, 53, 1.32],
  "Swin KI-GE": [0.844, 0.723, 39, 1.09],
  "Swin PT-GE": [0.844, 0.723, 42, 1.32],
  "Swin Avg-GE": [0.84, 0.723, 34, 1.22],
  "Swin KI-GE large": [0.846, 0.728, 62, 1.09],
  "Swin PT-GE large": [0.847, 0.73, 69, 1.72],
  "Swin Avg-GE large": [0.845, 0.725, 58, 1.62],
  "Swin KI-GE full-decoder": [0.834, 0.716, 45, 1.09],
  "Swin PT-GE full-decoder": [0.837, 0.109, 48, 1.32],
};

const SMALL_FIELDS: Rows = {
  TNP: [-0.596, 17, 0.6],
  "ViT PT-GE patches": [-0.657, 22, 1.39],
  "Swin PT-GE": [-0.616, 33, 1.32],
};

const STATIONS: Rows = {
  CNP: [0.636, 3.266, 32, 0.34],
  "PT-TNP": [1.344, 1.659, 230, 1.57],
  ConvCNP: [1.535, 1.252, 96, 9.36],
  "ViT KI-GE": [1.628, 1.197, 167, 1.14],
  "ViT PT-GE": [1.704, 1.118, 181, 1.83],
  "ViT KI-GE patches": [1.734, 1.073, 171, 1.29],
  "ViT PT-GE patches": [1.808, 1.021, 215, 6.69],
  "Swin KI-GE": [1.683, 1.157, 121, 1.14],
  "Swin PT-GE": [1.819, 1.006, 127, 2.29],
  "Swin KI-GE full-decoder": [1.544, 1.436, 137, 1.14],
  "Swin PT-GE full-decoder": [1.636, 1.273, 144, 2.29],
  "Swin PT-GE grid-only": [1.427, 1.33, 123, 2.29],
  "Swin PT-GE stations-only": [1.585, 1.599, 107, 2.24],
  "ConvCNP large": [1.689, 1.166, 74, 9.36],
  "Swin PT-GE large": [2.053, 0.873, 306, 10.67],
};

const BLOCKS: Rows = {
  "Swin PT-GE decoder-25": [1.778, 1.05, 211, 2.29],
  "Swin PT-GE decoder-49": [1.714, 1.097, 306, 2.29],
  "Swin PT-GE encoder-9": [1.843, 1.002, 360, 2.29],
};

const RICHER: Rows = {
  CNP: [0.715, 3.056, 27, 0.34],
  "PT-TNP": [1.593, 1.403, 219, 1.57],
  ConvCNP: [1.705, 1.1, 21, 9.36],
  "ViT KI-GE": [1.754, 1.112, 175, 1.14],
  "ViT PT-GE": [1.988, 0.932, 188, 1.83],
  "ViT KI-GE patches": [1.842, 1.046, 179, 1.29],
  "ViT PT-GE patches": [2.242, 0.798, 221, 6.69],
  "Swin KI-GE finer": [2.362, 0.758, 174, 1.14],
  "Swin PT-GE finer": [2.446, 0.697, 208, 5.43],
  "Swin PT-GE finer grid-only": [1.501, 1.266, 178, 5.43],
  "Swin PT-GE finer stations-only": [2.331, 0.909, 186, 5.38],
};

const WINDS: Rows = {
  CNP: [-1.593, 2.536, 33, 0.66],
  "PT-TNP": [3.988, 1.185, 166, 1.79],
  ConvCNP: [6.143, 0.784, 210, 14.41],
  "ViT KI-GE multi": [5.371, 0.908, 349, 1.49],
  "ViT PT-GE multi": [7.754, 0.651, 374, 2.36],
  "ViT KI-GE multi patches": [6.906, 0.718, 372, 1.55],
  "ViT PT-GE multi patches": [7.288, 0.681, 392, 3.25],
  "Swin KI-GE multi": [7.603, 0.651, 355, 1.49],
  "Swin PT-GE multi": [8.603, 0.577, 375, 3.19],
  "Swin KI-GE": [7.794, 0.642, 366, 1.39],
  "Swin PT-GE": [8.073, 0.614, 364, 1.67],
  "ConvCNP large": [7.841, 0.615, 64, 14.41],
  "Swin PT-GE multi large": [9.383, 0.509, 369, 6.51],
};

export interface PublishedTable {
  rows: string[];
  value: Quoted;
}

/** Each row ends with its time and its millions of weights. A score on fields is found by its length scale. */
function tableOf(columns: Key[], values: Rows, rows: string[] = Object.keys(values)): PublishedTable {
  const table = quoted(["model", "metric"], [...columns, "gpuTime", "weights"], values);
  return { rows, value: ({ model, metric, lengthscale }) => table({ model, metric: lengthscale ?? metric }) };
}

const ofStations = (rows: string[]): PublishedTable => tableOf(["score", "rmse"], { ...STATIONS, ...BLOCKS }, rows);

export const TABLE_1: PublishedTable = ofStations(Object.keys(STATIONS));
export const TABLE_2: PublishedTable = tableOf(["score", "rmse"], WINDS);
export const TABLE_3: PublishedTable = tableOf([0.5, 0.1], FIELDS);
export const TABLE_4: PublishedTable = tableOf(["score"], SMALL_FIELDS);
export const TABLE_5: PublishedTable = ofStations(["ConvCNP", "ConvCNP large", "Swin PT-GE", "Swin PT-GE large"]);
export const TABLE_6: PublishedTable = ofStations(
  ["Swin KI-GE", "Swin PT-GE"].flatMap((model) => [model, `${model} full-decoder`]),
);
export const TABLE_7: PublishedTable = ofStations(["Swin PT-GE", "Swin PT-GE full-decoder", ...Object.keys(BLOCKS)]);
export const TABLE_8: PublishedTable = tableOf(["score", "rmse"], RICHER);

/** The mean standard-normal log density of one task's normalised errors, in Figures 19 and 22. */
export const CALIBRATION: Record<"stations" | "winds", Record<string, number>> = {
  stations: { "Swin PT-GE": -1.439, ConvCNP: -1.49, "PT-TNP": -1.38 },
  winds: { "Swin PT-GE multi": -1.425, ConvCNP: -1.501, "PT-TNP": -1.514 },
};

import { lookUpIn, type Published } from "../../runs/tables";
import { EXACT, SEEN, UNSEEN } from "./benchmarks";

// From Ashman et al. (2024). For temperatures, in distribution is Europe, and out of distribution the United States.

const BOTH = [SEEN, UNSEEN];
const COUNTS = ["0", "1", "2", "4", "8", "16"];

export const TABLE_1_GP: Published = lookUpIn(BOTH, {
  TNP: [-0.406, -1.3734],
  "TNP (T)": [-0.5, -0.43],
  "TNP (~T)": [-0.406, -0.424],
  "ConvCNP (T)": [-0.499, -0.442],
  "ConvCNP (~T)": [-0.43, -0.412],
  "RelaxedConvCNP (~T)": [-0.419, -0.405],
  "EquivCNP (E)": [-0.504, -0.443],
  "EquivCNP (~E)": [-0.435, -0.413],
});

export const TABLE_1_SMOKE: Published = lookUpIn([SEEN], {
  "PT-TNP": [4.299],
  "PT-TNP (T)": [4.181],
  "PT-TNP (~T)": [4.715],
  "ConvCNP (T)": [3.637],
  "ConvCNP (~T)": [3.827],
  "RelaxedConvCNP (~T)": [4.006],
  "EquivCNP (E)": [4.194],
  "EquivCNP (~E)": [4.233],
});

export const TABLE_2_MAPS: Published = lookUpIn(BOTH, {
  "PT-TNP": [1.14],
  "PT-TNP (T)": [1.06, 0.55],
  "PT-TNP (~T)": [1.22, 0.55],
  "ConvCNP (T)": [1.11, 0.12],
  "ConvCNP (~T)": [1.18, 0.15],
  "RelaxedConvCNP (~T)": [1.2, 0.22],
  "EquivCNP (E)": [1.27, 0.64],
  "EquivCNP (~E)": [1.36, 0.69],
});

export const TABLE_2_SPACE_TIME: Published = lookUpIn(BOTH, {
  "PT-TNP": [0.94],
  "PT-TNP (T)": [1.14, 0.73],
  "PT-TNP (~T)": [1.21, 0.76],
});

export const TABLE_3: Published = lookUpIn([SEEN], {
  TNP: [0.2296],
  "TNP (T)": [0.2396],
  "TNP (~T)": [0.2344],
  "ConvCNP (T)": [0.2362],
  "ConvCNP (~T)": [0.2218],
  "RelaxedConvCNP (~T)": [0.2381],
  "EquivCNP (E)": [0.2213],
  "EquivCNP (~E)": [0.1992],
  [EXACT]: [0.2806],
});

export const TABLE_4: Published = lookUpIn([SEEN], {
  "TNP (~T)": [0.0896],
  "ConvCNP (~T)": [0.0823],
  "RelaxedConvCNP (~T)": [0.146],
  "EquivCNP (~E)": [0.0825],
});

export const TABLE_5: Published = lookUpIn(COUNTS, {
  "TNP (~T)": [-0.488, -0.409, -0.41, -0.406, -0.408, -0.403],
  "ConvCNP (~T)": [-0.499, -0.451, -0.439, -0.43, -0.433, -0.432],
});

export const TABLE_6: Published = lookUpIn(BOTH, { "0": [1.19, -0.51], "0.5": [1.16, 0.16] });

export const TABLE_7: Published = lookUpIn(BOTH, {
  "PT-TNP": [1.74],
  "PT-TNP (T)": [1.66, 1.28],
  "PT-TNP (~T)": [1.76, 1.47],
  "ConvCNP (T)": [1.2, 0.34],
  "ConvCNP (~T)": [1.5, 0.97],
  "RelaxedConvCNP (~T)": [1.29, 0.86],
  "EquivCNP (E)": [2.03, 1.76],
  "EquivCNP (~E)": [2.05, 1.69],
});

export const TABLE_8: Published = lookUpIn([SEEN], {
  "PT-TNP (~T)": [0.0406],
  "ConvCNP (~T)": [0.00237],
  "RelaxedConvCNP (~T)": [0.0239],
  "EquivCNP (~E)": [0.0242],
});

export const TABLE_9: Published = lookUpIn(COUNTS, { "ConvCNP (~T)": [1.11, 1.19, 1.19, 1.2, 1.2, 1.2] });

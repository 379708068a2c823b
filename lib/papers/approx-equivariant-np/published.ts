import { type Quoted, quoted } from "../../runs/views";

// From Ashman et al. (2024). For temperatures, in distribution is Europe, and out of distribution the United States.

const byModel = (rows: Record<string, number[]>): Quoted => quoted(["model", "test"], ["seen", "unseen"], rows);
const byCount = (rows: Record<string, number[]>): Quoted =>
  quoted(["backbone", "fixedInputs"], [0, 1, 2, 4, 8, 16], rows);

export const TABLE_1_GP: Quoted = byModel({
  tnp: [-0.406, -1.3734],
  "tnp-strict": [-0.5, -0.43],
  "tnp-approx": [-0.406, -0.424],
  "conv-strict": [-0.499, -0.442],
  "conv-approx": [-0.43, -0.412],
  relaxed: [-0.419, -0.405],
  "equiv-strict": [-0.504, -0.443],
  "equiv-approx": [-0.435, -0.413],
});

export const TABLE_1_SMOKE: Quoted = byModel({
  pt: [4.299],
  "pt-strict": [4.181],
  "pt-approx": [4.715],
  "conv-strict": [3.637],
  "conv-approx": [3.827],
  relaxed: [4.006],
  "equiv-strict": [4.194],
  "equiv-approx": [4.233],
});

export const TABLE_2_MAPS: Quoted = byModel({
  pt: [1.14],
  "pt-strict": [1.06, 0.55],
  "pt-approx": [1.22, 0.55],
  "conv-strict": [1.11, 0.12],
  "conv-approx": [1.18, 0.15],
  relaxed: [1.2, 0.22],
  "equiv-strict": [1.27, 0.64],
  "equiv-approx": [1.36, 0.69],
});

export const TABLE_2_SPACE_TIME: Quoted = byModel({
  pt: [0.94],
  "pt-strict": [1.14, 0.73],
  "pt-approx": [1.21, 0.76],
});

export const TABLE_3: Quoted = byModel({
  tnp: [0.2296],
  "tnp-strict": [0.2396],
  "tnp-approx": [0.2344],
  "conv-strict": [0.2362],
  "conv-approx": [0.2218],
  relaxed: [0.2381],
  "equiv-strict": [0.2213],
  "equiv-approx": [0.1992],
  exact: [0.2806],
});

export const TABLE_4: Quoted = byModel({
  "tnp-approx": [0.0896],
  "conv-approx": [0.0823],
  relaxed: [0.146],
  "equiv-approx": [0.0825],
});

export const TABLE_5: Quoted = byCount({
  "te-tnp": [-0.488, -0.409, -0.41, -0.406, -0.408, -0.403],
  convcnp: [-0.499, -0.451, -0.439, -0.43, -0.433, -0.432],
});

export const TABLE_6: Quoted = quoted(["dropout", "test"], ["seen", "unseen"], {
  "0": [1.19, -0.51],
  "0.5": [1.16, 0.16],
});

export const TABLE_7: Quoted = byModel({
  pt: [1.74],
  "pt-strict": [1.66, 1.28],
  "pt-approx": [1.76, 1.47],
  "conv-strict": [1.2, 0.34],
  "conv-approx": [1.5, 0.97],
  relaxed: [1.29, 0.86],
  "equiv-strict": [2.03, 1.76],
  "equiv-approx": [2.05, 1.69],
});

export const TABLE_8: Quoted = byModel({
  "pt-approx": [0.0406],
  "conv-approx": [0.00237],
  relaxed: [0.0239],
  "equiv-approx": [0.0242],
});

export const TABLE_9: Quoted = byCount({ convcnp: [1.11, 1.19, 1.19, 1.2, 1.2, 1.2] });

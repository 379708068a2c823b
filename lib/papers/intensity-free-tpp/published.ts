// Numbers published by Shchur, Biloš and Günnemann (2020). They are for comparison, and no setting depends on them.
import { type Quoted, quoted } from "../../runs/views";

export const TABLE_1: Quoted = quoted(
  ["metric", "model"],
  ["rmtpp", "nhp", "fullynn", "dsflow", "sosflow", "lognormmix"],
  {
    hasLikelihood: [1, 0, 1, 1, 1, 1],
    flexible: [0, 1, 1, 1, 1, 1],
    hasMean: [0, 0, 0, 0, 0, 1],
    hasSampler: [1, 0, 0, 0, 0, 1],
  },
);

export const TABLE_2: Quoted = quoted(["data", "metric"], ["sequences", "events"], {
  lastfm: [929, 1268385],
  reddit: [10000, 672350],
  stackoverflow: [6633, 480414],
  mooc: [7047, 396633],
  wikipedia: [1000, 157471],
  yelp: [300, 215146],
});

export const TABLE_3: Quoted = quoted(["data", "components"], [2, 4, 8, 16, 32, 64], {
  reddit: [10.239, 10.208, 10.189, 10.185, 10.191, 10.192],
  lastfm: [-2.828, -2.879, -2.881, -2.88, -2.877, -2.86],
  mooc: [6.246, 6.053, 6.055, 6.055, 6.05, 5.66],
  stackoverflow: [14.461, 14.438, 14.435, 14.435, 14.436, 14.428],
  wikipedia: [8.399, 8.389, 8.385, 8.384, 8.384, 8.386],
  yelp: [13.169, 13.103, 13.058, 13.045, 13.032, 13.024],
  poisson: [1.006, 0.992, 0.991, 0.991, 0.99, 0.991],
  renewal: [0.256, 0.254, 0.254, 0.254, 0.256, 0.259],
  "self-correcting": [0.831, 0.785, 0.782, 0.783, 0.784, 0.784],
  hawkes1: [0.53, 0.523, 0.532, 0.532, 0.523, 0.523],
  hawkes2: [0.036, 0.026, 0.024, 0.024, 0.026, 0.024],
});

export const TABLE_4: Quoted = quoted(
  ["model", "data"],
  ["reddit", "lastfm", "mooc", "stackoverflow", "wikipedia", "yelp"],
  {
    lognormmix: [10.19, -2.88, 6.03, 14.44, 8.39, 13.02],
    dsflow: [10.2, -2.88, 6.03, 14.44, 8.4, 13.09],
    sosflow: [10.27, -2.56, 6.27, 14.47, 8.44, 13.21],
    fullynn: [10.23, -2.84, 6.83, 14.45, 8.4, 13.04],
    lognormal: [10.38, -2.6, 6.53, 14.62, 8.52, 13.44],
    rmtpp: [10.88, -1.3, 10.65, 14.51, 10.02, 13.36],
    exponential: [11.07, -1.28, 10.64, 18.48, 10.03, 13.78],
  },
);

export const TABLE_5: Quoted = quoted(
  ["model", "data"],
  ["poisson", "renewal", "self-correcting", "hawkes1", "hawkes2"],
  {
    truth: [0.999, 0.254, 0.757, 0.453, -0.043],
    lognormmix: [0.99, 0.25, 0.78, 0.52, 0.02],
    dsflow: [0.99, 0.25, 0.78, 0.52, 0.02],
    sosflow: [1, 0.25, 0.88, 0.59, 0.06],
    fullynn: [1, 0.28, 0.78, 0.55, 0.06],
    lognormal: [1.08, 0.25, 1.03, 0.55, 0.06],
    rmtpp: [0.99, 1.01, 0.78, 0.74, 0.69],
    exponential: [0.99, 1, 0.94, 0.74, 0.69],
  },
);

/** The columns for MOOC. */
export const TABLE_6: Quoted = quoted(["model", "metric"], ["timeNll", "totalNll", "markAccuracy"], {
  lognormmix: [5.75, 7.58, 0.45],
  dsflow: [5.78, 7.52, 0.45],
  sosflow: [6.06, 7.78, 0.46],
  fullynn: [6.22, 7.93, 0.46],
  lognormal: [6.38, 8.11, 0.42],
  rmtpp: [10.29, 12.14, 0.41],
});

/** How far LogNormMix may trail DSFlow: its published error, and on simulations at least the table's rounding. */
export const MIXTURE_ERRORS: Record<"real" | "simulated", Record<string, number>> = {
  real: { wikipedia: 0.079, yelp: 0.07, mooc: 0.092, stackoverflow: 0.013 },
  simulated: { poisson: 0.01, renewal: 0.01, "self-correcting": 0.01, hawkes1: 0.047, hawkes2: 0.049 },
};

export const FULLYNN_ERRORS: Record<string, number> = {
  wikipedia: 0.086,
  yelp: 0.073,
  mooc: 0.152,
  stackoverflow: 0.014,
};

// Numbers published by Shchur, Biloš and Günnemann (2020). They are for comparison, and no setting depends on them.
import { lookUpIn, type Published } from "../../runs/tables";

export const TABLE_1: Published = lookUpIn(["RMTPP", "Neural Hawkes", "FullyNN", "DSFlow", "SOSFlow", "LogNormMix"], {
  "closed-form likelihood": [1, 0, 1, 1, 1, 1],
  flexible: [0, 1, 1, 1, 1, 1],
  "closed-form mean": [0, 0, 0, 0, 0, 1],
  "closed-form sampling": [1, 0, 0, 0, 0, 1],
});

export const TABLE_2: Published = lookUpIn(["sequences", "events"], {
  LastFM: [929, 1268385],
  Reddit: [10000, 672350],
  "Stack Overflow": [6633, 480414],
  MOOC: [7047, 396633],
  Wikipedia: [1000, 157471],
  Yelp: [300, 215146],
});

export const TABLE_3: Published = lookUpIn(["K = 2", "K = 4", "K = 8", "K = 16", "K = 32", "K = 64"], {
  Reddit: [10.239, 10.208, 10.189, 10.185, 10.191, 10.192],
  LastFM: [-2.828, -2.879, -2.881, -2.88, -2.877, -2.86],
  MOOC: [6.246, 6.053, 6.055, 6.055, 6.05, 5.66],
  "Stack Overflow": [14.461, 14.438, 14.435, 14.435, 14.436, 14.428],
  Wikipedia: [8.399, 8.389, 8.385, 8.384, 8.384, 8.386],
  Yelp: [13.169, 13.103, 13.058, 13.045, 13.032, 13.024],
  Poisson: [1.006, 0.992, 0.991, 0.991, 0.99, 0.991],
  Renewal: [0.256, 0.254, 0.254, 0.254, 0.256, 0.259],
  "Self-correcting": [0.831, 0.785, 0.782, 0.783, 0.784, 0.784],
  Hawkes1: [0.53, 0.523, 0.532, 0.532, 0.523, 0.523],
  Hawkes2: [0.036, 0.026, 0.024, 0.024, 0.026, 0.024],
});

export const TABLE_4: Published = lookUpIn(["Reddit", "LastFM", "MOOC", "Stack Overflow", "Wikipedia", "Yelp"], {
  LogNormMix: [10.19, -2.88, 6.03, 14.44, 8.39, 13.02],
  DSFlow: [10.2, -2.88, 6.03, 14.44, 8.4, 13.09],
  SOSFlow: [10.27, -2.56, 6.27, 14.47, 8.44, 13.21],
  FullyNN: [10.23, -2.84, 6.83, 14.45, 8.4, 13.04],
  LogNormal: [10.38, -2.6, 6.53, 14.62, 8.52, 13.44],
  RMTPP: [10.88, -1.3, 10.65, 14.51, 10.02, 13.36],
  Exponential: [11.07, -1.28, 10.64, 18.48, 10.03, 13.78],
});

export const TABLE_5: Published = lookUpIn(["Poisson", "Renewal", "Self-correcting", "Hawkes1", "Hawkes2"], {
  "True model": [0.999, 0.254, 0.757, 0.453, -0.043],
  LogNormMix: [0.99, 0.25, 0.78, 0.52, 0.02],
  DSFlow: [0.99, 0.25, 0.78, 0.52, 0.02],
  SOSFlow: [1, 0.25, 0.88, 0.59, 0.06],
  FullyNN: [1, 0.28, 0.78, 0.55, 0.06],
  LogNormal: [1.08, 0.25, 1.03, 0.55, 0.06],
  RMTPP: [0.99, 1.01, 0.78, 0.74, 0.69],
  Exponential: [0.99, 1, 0.94, 0.74, 0.69],
});

/** The columns for MOOC. */
export const TABLE_6: Published = lookUpIn(["time NLL", "total NLL", "mark accuracy"], {
  LogNormMix: [5.75, 7.58, 0.45],
  DSFlow: [5.78, 7.52, 0.45],
  SOSFlow: [6.06, 7.78, 0.46],
  FullyNN: [6.22, 7.93, 0.46],
  LogNormal: [6.38, 8.11, 0.42],
  RMTPP: [10.29, 12.14, 0.41],
});

import type { Query } from "../../runs/measurements";
import { type Quoted, quoted } from "../../runs/views";

const SETS = ["Amazon", "Earthquake", "Stack Overflow", "Taobao", "Taxi"];
const bySet = (key: string, rows: Record<string, number[]>): Quoted => quoted([key, "data"], SETS, rows);

/** Our other sets are other preparations than the paper's. */
export const isPapersData = ({ data }: Query): boolean => data === "Earthquake" || data === "Taxi";

/** Tables 2, 7 and 8, for the GRU with a log-normal mixture, by the metric. */
export const MAIN: Record<string, Quoted> = {
  step: bySet("sampler", {
    top1: [2.8905, 3.0387, 2.1695, 1.7783, 1.0003],
    top2: [5.9309, 6.1882, 4.282, 3.4225, 2.1283],
    top3: [8.8409, 9.1424, 6.225, 5.0025, 3.0359],
    denseTight: [1.2608, 2.0946, 1.5393, 1.4982, 1.0001],
    denseLoose: [2.5115, 2.9172, 2.1158, 1.7809, 1.0004],
  }),
  llr: bySet("sampler", {
    ordinary: [0.02, 0.04, 0.01, 0.02, 0.02],
    top1: [-0.02, -0.13, -0.01, -0.07, 0.02],
    top2: [-0.03, -0.05, -0.06, -0.21, 2.68],
    top3: [-0.05, 0.03, -0.07, -0.24, 2.81],
    denseTight: [0, -0.09, 0, -0.13, 0],
    denseLoose: [0.01, -0.1, -0.01, -0.16, 0.02],
  }),
  mmd: bySet("sampler", {
    ordinary: [0.2, 0.19, 0.19, 0.2, 0.19],
    top1: [0.2, 0.2, 0.18, 0.2, 0.19],
    top2: [0.19, 0.19, 0.19, 0.2, 0.21],
    top3: [0.2, 0.18, 0.18, 0.2, 0.21],
  }),
  kl: bySet("sampler", {
    ordinary: [7.26, 3.9, 6.93, 8.33, 2.64],
    top1: [7.33, 3.98, 6.97, 8.59, 2.71],
    top2: [7.26, 3.99, 6.93, 8.34, 6.38],
    top3: [7.28, 3.86, 7, 8.63, 6.27],
  }),
};

/** Table 3 by the sampler, on a V100 and for other numbers of events than ours. */
export const TABLE_3: Record<string, Quoted> = {
  ordinary: bySet("metric", {
    "milliseconds.encoder": [36.36, 46.53, 49.02, 49.06, 49.18],
    "milliseconds.decoder": [42.04, 54.09, 50.61, 50.71, 51.13],
    "milliseconds.proposals": [47.84, 62.69, 60.72, 60.79, 61.03],
  }),
  top1: bySet("metric", {
    "milliseconds.encoder": [16.66, 20.61, 29.85, 37.56, 54.33],
    "milliseconds.decoder": [37.04, 45.83, 59.83, 76.34, 111.12],
    "milliseconds.proposals": [12.81, 16.11, 22.35, 28.12, 40.71],
  }),
};

/** Ordinary sampling's time over top-1's, from those stages. The paper makes no such claim on Taxi. */
export const SPEED_UPS: Record<string, number> = {
  Amazon: 1.9,
  Earthquake: 1.98,
  "Stack Overflow": 1.43,
  Taobao: 1.13,
};

export const TABLE_4: Quoted = bySet("metric", {
  marks: [16, 7, 22, 17, 10],
  commonestShare: [0.291, 0.437, 0.441, 0.443, 0.446],
  training: [6454, 3000, 1401, 1300, 1400],
  test: [1851, 900, 401, 500, 400],
});

export const TABLE_6: Record<"logLikelihood" | "accuracy" | "rmse", Quoted> = {
  logLikelihood: bySet("encoder", {
    none: [0.205, -2.307, -2.689, 0.429, -0.608],
    markov: [0.231, -2.306, -2.679, 0.406, -0.597],
    gru: [0.513, -2.017, -2.229, 0.79, 0.384],
  }),
  accuracy: bySet("encoder", {
    none: [0.29, 0.451, 0.437, 0.422, 0.439],
    markov: [0.29, 0.451, 0.437, 0.422, 0.439],
    gru: [0.347, 0.47, 0.473, 0.569, 0.907],
  }),
  rmse: bySet("encoder", {
    none: [3.867, 2.404, 1.549, 3.641, 13.573],
    markov: [0.486, 3.221, 1.529, 0.166, 0.437],
    gru: [0.462, 2.729, 2.233, 6.859, 0.449],
  }),
};

/** The steps of Tables 9 to 12, by the sampler. */
export const VARIANT_STEPS: Record<string, Quoted> = {
  top1: bySet("model", {
    "cnn lognormmix": [1.3357, 1.3856, 1.292, 1.1466, 1.1433],
    "transformer lognormmix": [2.1756, 1.5597, 1.8302, 2.9812, 1.1026],
    "gru exponential": [2.2616, 2.5223, 2.3546, 1.8214, 1.0004],
    "gru weibull": [2.2871, 3.1127, 2.3344, Number.NaN, 1.0002],
  }),
  top2: bySet("model", {
    "cnn lognormmix": [2.6618, 2.6933, 2.6727, 2.3286, 2.2001],
    "transformer lognormmix": [4.2941, 3.3363, 3.749, 5.4506, 2.1793],
    "gru exponential": [4.4213, 5.1332, 4.5941, 3.4815, 2.1796],
    "gru weibull": [4.4654, 6.4353, 4.5189, Number.NaN, 2.1213],
  }),
};

// Dong, Cheng and Xie (2023). In Table 2, the last column is from the first author's repository.

import { type Quoted, quoted } from "../../runs/views";
import { BARRIER, SOFTPLUS } from "./fits";
import { KERNELS } from "./problems";

export const LIKELIHOODS: Quoted = quoted(["model", "data"], Object.keys(KERNELS), {
  RMTPP: [-0.467, -2.591, -1.353, -5.268, -2.561, -2.289],
  NH: [-0.459, -2.543, -1.315, -5.223, -2.524, -2.291],
  THP: [-0.537, -2.554, -1.319, -5.292, -2.527, -2.497],
  "PHP+exp": [-0.451, -2.725, -1.524, -2.737, -2.683, -2.424],
  NSMPP: [-0.462, -2.638, -1.473, -2.807, -2.637, -2.381],
  [SOFTPLUS]: [-0.455, -2.539, -1.3, -2.592, -2.515, -2.279],
  [BARRIER]: [-0.451, -2.536, -1.298, -2.585, -2.498, -2.251, -2.048],
});

export const ERRORS: Quoted = quoted(["model", "data"], Object.keys(KERNELS), {
  RMTPP: [0.086, 0.259, 0.212, 0.195, 0.117, 0.316],
  NH: [0.068, 0.092, 0.204, 0.174, 0.098, 0.319],
  THP: [0.843, 0.106, 0.115, 0.182, 0.041, 0.35],
  "PHP+exp": [0.093, 0.181, 0.223, 0.306, 0.291, 0.282],
  NSMPP: [0.078, 0.162, 0.164, 0.156, 0.193, 0.28],
  [SOFTPLUS]: [0.045, 0.037, 0.104, 0.042, 0.088, 0.119],
  [BARRIER]: [0.039, 0.016, 0.031, 0.028, 0.021, 0.082, 0.064],
});

/** Table 1, for an epoch on a T4 GPU. */
export const SECONDS: Quoted = quoted(["model", "data"], ["exponential", "inhibition"], {
  NSMPP: [60.04, 170.004],
  [BARRIER]: [1.299, 3.529],
});

const MARKED = ["logLikelihood", "next.timeRmse", "next.accuracy"];

export const TABLE_3: Record<string, Quoted> = {
  orders: quoted(["model", "metric"], MARKED, {
    RMTPP: [-3.89, 1.56, 0.62],
    NH: [-3.6, 1.56, 0.622],
    THP: [-0.938, 1.019, 0.596],
    NSMPP: [-3.058, 1.276, 0.608],
    [SOFTPLUS]: [-0.889, 0.327, 0.621],
    [BARRIER]: [-0.709, 0.153, 0.63],
  }),
  badges: quoted(["model", "metric"], MARKED, {
    RMTPP: [-2.6, 9.78, 0.459],
    NH: [-2.55, 9.83, 0.463],
    THP: [-1.231, 11.804, 0.436],
    NSMPP: [-3.182, 8.735, 0.447],
    [SOFTPLUS]: [-2.173, 6.416, 0.497],
    [BARRIER]: [-2.089, 4.833, 0.508],
  }),
};

export const EARTHQUAKES: Quoted = quoted(["model", "metric"], ["logLikelihood", "next.timeMae", "next.placeMae"], {
  RMTPP: [-1.825, 6.963, 0.602],
  NH: [-1.818, 6.88, 0.458],
  THP: [-1.784, 6.113, 0.633],
  "PHP+exp": [-2.048, 8.132, 0.487],
  NSMPP: [-4.152, 6.78, 0.455],
  [SOFTPLUS]: [-1.807, 1.685, 0.492],
  [BARRIER]: [-1.751, 1.474, 0.431],
});

export const ATLANTA: Quoted = quoted(["model", "data"], ["robbery", "burglary", "reports"], {
  RMTPP: [-2.349, -0.246],
  NH: [-2.445, -0.308],
  THP: [-2.221, -0.251],
  "PHP+exp": [-2.641, 0.382, -10.542],
  NSMPP: [-2.753, 0.304, -8.694],
  [SOFTPLUS]: [-2.435, 0.493, -5.876],
  [BARRIER]: [-2.255, 0.519, -5.279],
});

/** By the number of lags. */
export const TABLE_A1: Record<number, Quoted> = {
  30: quoted(["offsetPoints", "metric"], ["logLikelihood", "relativeError"], { 1000: [-2.272, 0.102] }),
  100: quoted(["offsetPoints", "metric"], ["logLikelihood", "relativeError"], { 3000: [-2.25, 0.078] }),
};

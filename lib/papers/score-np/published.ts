import { type Quoted, quoted } from "../../runs/views";

export const TABLE_1: Quoted = quoted(
  ["model", "family"],
  ["rbf", "matern", "periodic", "monotonic", "convex", "sde"],
  {
    exact: [2.846, 2.709, 0.641],
    gp: [2.844, 2.708, 0.419, 0.633, 2.976, 1.719],
    copula: [2.628, 2.604, 0.169, 1.776, 4.268, 1.842],
    np: [0.935, 1.115, 0.356, 1.823, 1.956, 1.621],
    "markov-np": [2.491, 2.29, 0.594, 2.755, 5.582, 1.942],
    "score-np": [2.532, 2.42, 0.0072, 3.801, 4.033, 3.91],
  },
);

/** The only score that the paper gives with no context. */
export const UNCONDITIONAL: Quoted = quoted(["model", "family"], ["convex"], { "score-np": [3.98] });

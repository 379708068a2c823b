import { type Quoted, quoted } from "../../runs/views";

// Dutordoir, Saul, Ghahramani and Simpson (2023).

const byInputs = (rows: Record<string, number[]>): Quoted => quoted(["model", "xDim"], [1, 2, 3], rows);

/** By kernel. The paper scores its ConvNP and ANP jointly, where ours score each target alone. */
export const TABLE_1: Record<string, Quoted> = {
  rbf: byInputs({
    exact: [0.67, -0.45, -0.94],
    ndp: [0.48, -0.67, -1.16],
    gnp: [0.51, -0.98, -1.36],
    "joint-convnp": [-0.41, -1.16],
    "joint-anp": [-0.55, -1.19, -1.36],
    diagonal: [-0.88, -1.04, -1.22],
    convcnp: [-0.74, -1.2, -1.36],
  }),
  matern52: byInputs({
    exact: [0.19, -0.85, -1.14],
    ndp: [0, -1.05, -1.33],
    gnp: [0.14, -1.12, -1.37],
    "joint-convnp": [-0.63, -1.22],
    "joint-anp": [-0.7, -1.23, -1.37],
    diagonal: [-0.98, -1.21, -1.31],
    convcnp: [-0.87, -1.25, -1.37],
  }),
};

export const TABLE_2: Quoted = quoted(["model", "metric"], ["mean", "variance", "median"], {
  GP: [0.005687, 0.001491, 0.005245],
  NDP: [0.019796, 0.002985, 0.018961],
});

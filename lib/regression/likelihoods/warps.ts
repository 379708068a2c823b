/** An increasing map from a Gaussian value z to an output y. */
export interface Warp {
  forward(z: number): number;
  inverse(y: number): number;
  /** log dz/dy. */
  logSlope(y: number): number;
  allows(y: number): boolean;
  /** What `allows` asks, in words. */
  support: string;
}

/** The bounds are widened by this, so that exact zeros and ones have a density. */
const SLACK = 1e-5;

export type WarpName = "none" | "softplus" | "logistic";

export const WARPS: Record<WarpName, Warp> = {
  none: { forward: (z) => z, inverse: (y) => y, logSlope: () => 0, allows: () => true, support: "finite" },
  softplus: {
    forward: (z) => Math.max(z, 0) + Math.log1p(Math.exp(-Math.abs(z))),
    inverse: (y) => y + Math.log(-Math.expm1(-y)),
    logSlope: (y) => -Math.log(-Math.expm1(-y)),
    allows: (y) => y > 0,
    support: "above 0",
  },
  logistic: {
    forward: (z) => (1 + 2 * SLACK) / (1 + Math.exp(-z)) - SLACK,
    inverse: (y) => Math.log((y + SLACK) / (1 + SLACK - y)),
    logSlope: (y) => Math.log((1 + 2 * SLACK) / ((y + SLACK) * (1 + SLACK - y))),
    allows: (y) => y > -SLACK && y < 1 + SLACK,
    support: "from 0 to 1",
  },
};

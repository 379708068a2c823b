import { InputError } from "../../errors";
import { type Numbers, range, sum } from "../../math/arrays";

/** A function to minimise, with its known answer. */
export interface TestFunction {
  at(x: Numbers): number;
  bounds: [number, number][];
  minimum: number;
}

const DEPTHS = [1, 1.2, 3, 3.2];

const WELLS: Record<number, { steepness: number[][]; centres: number[][]; minimum: number }> = {
  3: {
    steepness: [
      [3, 10, 30],
      [0.1, 10, 35],
      [3, 10, 30],
      [0.1, 10, 35],
    ],
    centres: [
      [3689, 1170, 2673],
      [4699, 4387, 7470],
      [1091, 8732, 5547],
      [381, 5743, 8828],
    ],
    minimum: -3.86278,
  },
  6: {
    steepness: [
      [10, 3, 17, 3.5, 1.7, 8],
      [0.05, 10, 17, 0.1, 8, 14],
      [3, 3.5, 1.7, 10, 17, 8],
      [17, 8, 0.05, 10, 0.1, 14],
    ],
    centres: [
      [1312, 1696, 5569, 124, 8283, 5886],
      [2329, 4135, 8307, 3736, 1004, 9991],
      [2348, 1451, 3522, 2883, 3047, 6650],
      [4047, 8828, 8732, 5743, 1091, 381],
    ],
    minimum: -3.32237,
  },
};

/** Hartmann's four Gaussian wells on the unit cube: −Σᵢ αᵢ exp(−Σⱼ Aᵢⱼ (xⱼ − Pᵢⱼ)²). */
export function hartmann(xDim: number): TestFunction {
  if (!(xDim in WELLS)) throw new InputError(`Hartmann's function has 3 or 6 inputs, not ${xDim}.`);
  const { steepness, centres, minimum } = WELLS[xDim];
  const well = (x: Numbers, i: number): number =>
    Math.exp(-sum(steepness[i].map((a, j) => a * (x[j] - centres[i][j] / 1e4) ** 2)));
  return {
    at: (x) => -sum(DEPTHS.map((depth, i) => depth * well(x, i))),
    bounds: range(xDim).map(() => [0, 1]),
    minimum,
  };
}

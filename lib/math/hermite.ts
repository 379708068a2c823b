import { findRoot } from "./optimise";
import type { QuadratureRule } from "./quadrature";

/** The Gauss-Hermite rule for the mean of a function of a standard normal. Its order is at most 40. */
export function gaussHermite(order: number): QuadratureRule {
  const polynomial = (degree: number, x: number): number => {
    let [value, previous] = [1, 0];
    for (let k = 1; k <= degree; k++)
      [value, previous] = [(x * value - Math.sqrt(k - 1) * previous) / Math.sqrt(k), value];
    return value;
  };
  const nodes: number[] = [];
  // The roots are more than 0.4 apart.
  for (let x = -13.1; x < 13; x += 0.25) {
    const sign = Math.sign(polynomial(order, x + 0.25));
    if (sign * polynomial(order, x) < 0) nodes.push(findRoot((at) => sign * polynomial(order, at), x, x + 0.25));
  }
  return { nodes, weights: nodes.map((node) => 1 / (order * polynomial(order - 1, node) ** 2)) };
}

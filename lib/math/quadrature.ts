import { dot, range, sum } from "./arrays";

export interface QuadratureRule {
  nodes: number[];
  weights: number[];
}

/** The Gauss-Legendre rule on [−1, 1], by Newton's method on the Legendre recurrence. */
function gaussLegendre(order: number): QuadratureRule {
  const rule: QuadratureRule = { nodes: [], weights: [] };
  for (let i = 0; i < order; i++) {
    let x = -Math.cos((Math.PI * (i + 0.75)) / (order + 0.5));
    let slope = 0;
    for (let round = 0; round < 8; round++) {
      let [value, previous] = [1, 0];
      for (let k = 1; k <= order; k++) [value, previous] = [((2 * k - 1) * x * value - (k - 1) * previous) / k, value];
      slope = (order * (x * value - previous)) / (x * x - 1);
      x -= value / slope;
    }
    rule.nodes.push(x);
    rule.weights.push(2 / ((1 - x * x) * slope * slope));
  }
  return rule;
}

const BASE = gaussLegendre(10);

/** Ten Gauss-Legendre nodes between each pair of neighbouring breaks, for functions that are evaluated in bulk. */
export function compositeRule(breaks: readonly number[]): QuadratureRule {
  const pieces = range(breaks.length - 1).map((i) => ({ from: breaks[i], half: (breaks[i + 1] - breaks[i]) / 2 }));
  return {
    nodes: pieces.flatMap(({ from, half }) => BASE.nodes.map((node) => from + half * (node + 1))),
    weights: pieces.flatMap(({ half }) => BASE.weights.map((weight) => half * weight)),
  };
}

/** ∫ f from the first break to the last, by adaptive halving. Put a break wherever f jumps. */
export function integrate(f: (x: number) => number, breaks: readonly number[], tolerance = 1e-11): number {
  const over = (from: number, to: number): number => {
    const { nodes, weights } = compositeRule([from, to]);
    return dot(weights, nodes.map(f));
  };
  const refine = (from: number, to: number, whole: number, depth: number): number => {
    const middle = (from + to) / 2;
    const [left, right] = [over(from, middle), over(middle, to)];
    const unsettled = Math.abs(left + right - whole) > tolerance * (1 + Math.abs(whole));
    if (!unsettled || depth === 40) return left + right;
    return refine(from, middle, left, depth + 1) + refine(middle, to, right, depth + 1);
  };
  return sum(breaks.slice(1).map((to, i) => refine(breaks[i], to, over(breaks[i], to), 0)));
}

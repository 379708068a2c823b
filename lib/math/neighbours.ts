import { TSNE } from "@keckelt/tsne";
import { argMax, type Numbers, range, sum } from "./arrays";
import type { Rng } from "./random";
import { mean } from "./statistics";

function squaredDistances(vectors: readonly Numbers[]): number[][] {
  return vectors.map((a) => vectors.map((b) => sum(range(a.length).map((k) => (a[k] - b[k]) ** 2))));
}

/** How often a vector's nearest other vector has its label. */
export function nearestNeighbourAccuracy(vectors: readonly Numbers[], labels: Numbers): number {
  const nearest = squaredDistances(vectors).map((row, i) =>
    argMax(row.map((distance, j) => (i === j ? -Infinity : -distance))),
  );
  return mean(nearest.map((j, i) => Number(labels[j] === labels[i])));
}

/** A map of vectors in two dimensions that keeps neighbours together (van der Maaten and Hinton, 2008). */
export function tsne(rng: Rng, vectors: readonly Numbers[], { steps = 500 }: { steps?: number } = {}): number[][] {
  const solver = new TSNE({ perplexity: Math.min(30, vectors.length / 4), dim: 2, epsilon: 10 });
  solver.gaussRandom = () => rng.normal();
  solver.initDataDist(squaredDistances(vectors));
  for (let step = 0; step < steps; step++) solver.step();
  return solver.getSolution().map((point) => Array.from(point));
}

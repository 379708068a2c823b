import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { type Numbers, range, softmax, squaredDistance, sum } from "../arrays";
import type { Rng } from "../random";
import { quantiles } from "../statistics";
import { kMeans } from "./k-means";

const MOST_LANDMARKS = 200;

/**
 * Labels from spectral clustering through landmarks (Chen and Cai, 2011), at a cost that is linear in the rows. The
 * Gaussian affinity reaches about as far as the nearest twentieth of the landmarks.
 */
export function spectralLabels(rng: Rng, rows: readonly Numbers[], count: number): number[] {
  const landmarks = rng.shuffled(rows).slice(0, MOST_LANDMARKS);
  const links = rows.map((row) => {
    const distances = landmarks.map((landmark) => squaredDistance(row, landmark));
    const reach = quantiles(distances, [0.05])[0] || 1;
    return softmax(distances.map((distance) => -distance / reach));
  });
  const degrees = landmarks.map((_, j) => Math.sqrt(sum(links.map((row) => row[j]))));
  const scaled = new Matrix(links).divRowVector(degrees);
  // The eigenvalues come in rising order.
  const { eigenvectorMatrix } = new EigenvalueDecomposition(scaled.transpose().mmul(scaled), { assumeSymmetric: true });
  const places = scaled.mmul(eigenvectorMatrix.subMatrixColumn(range(landmarks.length).slice(-count))).to2DArray();
  return kMeans(
    rng,
    places.map((place) => place.map((value) => value / (Math.hypot(...place) || 1))),
    count,
  );
}

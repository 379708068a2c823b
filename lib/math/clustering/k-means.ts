import { argMax, argMin, type Numbers, range, squaredDistance, sum } from "../arrays";
import type { Rng } from "../random";
import { mean } from "../statistics";

/** Lloyd's algorithm, from the best of several starts of k-means++ (Arthur and Vassilvitskii, 2007). It gives labels. */
export function kMeans(rng: Rng, rows: readonly Numbers[], count: number, starts = 5): number[] {
  const tries = range(starts).map(() => {
    let centres: Numbers[] = [];
    while (centres.length < count) {
      const far = rows.map((row) => Math.min(...centres.map((centre) => squaredDistance(row, centre))));
      centres.push(rows[centres.length > 0 && sum(far) > 0 ? rng.categorical(far) : rng.integer(0, rows.length - 1)]);
    }
    let labels: number[] = [];
    for (let round = 0; round < 100; round++) {
      const next = rows.map((row) => argMin(centres.map((centre) => squaredDistance(row, centre))));
      if (next.every((label, i) => label === labels[i])) break;
      labels = next;
      centres = centres.map((old, k) => {
        const members = rows.filter((_, i) => next[i] === k);
        return members.length > 0 ? range(old.length).map((d) => mean(members.map((row) => row[d]))) : old;
      });
    }
    return { labels, closeness: -sum(rows.map((row, i) => squaredDistance(row, centres[labels[i]]))) };
  });
  return tries[argMax(tries.map(({ closeness }) => closeness))].labels;
}

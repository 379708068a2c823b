import { requireCount } from "../../errors";
import { type Numbers, range, sum } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import { type Observations, toRows } from "../task";
import { type PointPredictor, rowsToLearn } from "./predictor";

export interface ForestOptions {
  /** The defaults are 100 trees of depth 5, with at least 10 rows in a leaf. */
  trees?: number;
  depth?: number;
  leastInLeaf?: number;
}

type Tree = number | { input: number; at: number; below: Tree; above: Tree };

/** Regression trees on bootstrap samples, averaged (Breiman, 2001). Every split may use any input. */
export function fitForest(rng: Rng, data: Observations, options: ForestOptions = {}): PointPredictor {
  const { trees = 100, depth = 5, leastInLeaf = 10 } = options;
  for (const [name, count] of Object.entries({ trees, depth, leastInLeaf })) requireCount(name, count);
  const { x, y } = rowsToLearn(data, 1);
  const byInput = range(x[0].length).map((k) => range(x.length).sort((a, b) => x[a][k] - x[b][k]));
  /** `sorted` lists the node's rows once for each input, in its order. A row counts `copies` times. */
  const grow = (sorted: number[][], copies: Int32Array, levels: number): Tree => {
    const [count, total] = [sum(sorted[0].map((i) => copies[i])), sum(sorted[0].map((i) => copies[i] * y[i]))];
    let best = { gain: 0, input: -1, at: 0 };
    for (const [input, rows] of levels > 0 ? sorted.entries() : []) {
      let [seen, excess] = [0, 0];
      for (let j = 0; j < rows.length - leastInLeaf; j++) {
        seen += copies[rows[j]];
        excess += copies[rows[j]] * (y[rows[j]] - total / count);
        const gain = (excess * excess) / (seen * (count - seen));
        if (gain > best.gain && j + 1 >= leastInLeaf && x[rows[j]][input] < x[rows[j + 1]][input])
          best = { gain, input, at: (x[rows[j]][input] + x[rows[j + 1]][input]) / 2 };
      }
    }
    const { input, at } = best;
    if (input < 0) return total / count;
    const side = (below: boolean): Tree =>
      grow(
        sorted.map((rows) => rows.filter((i) => x[i][input] < at === below)),
        copies,
        levels - 1,
      );
    return { input, at, below: side(true), above: side(false) };
  };
  const forest = range(trees).map(() => {
    const copies = new Int32Array(x.length);
    for (const _ of x) copies[rng.integer(0, x.length - 1)]++;
    return grow(
      byInput.map((rows) => rows.filter((i) => copies[i] > 0)),
      copies,
      depth,
    );
  });
  const answer = (tree: Tree, row: Numbers): number =>
    typeof tree === "number" ? tree : answer(row[tree.input] < tree.at ? tree.below : tree.above, row);
  return (inputs) => toRows("x", inputs, x[0].length).map((row) => mean(forest.map((tree) => answer(tree, row))));
}

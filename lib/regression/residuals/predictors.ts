import { bucket, hostFloats, type OnHost, type Tensor, withCompileMode } from "../../engine";
import { InputError, requireCount } from "../../errors";
import { chunks, type Numbers, range, sum } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import { linear } from "../../nn/layers/dense";
import { maskedMean } from "../../nn/layers/masking";
import { compileModel } from "../../nn/module";
import type { Parameter } from "../../nn/parameter";
import type { TrainOptions } from "../../nn/training/options";
import { train } from "../../nn/training/train";
import { type Observations, type Rows, toPairs, toRows } from "../task";

/** A model that gives one number for each row, and no error bar. */
export type PointPredictor = (x: Rows) => number[];

function rowsToLearn(data: Observations, least: number): { x: Numbers[]; y: number[] } {
  const { x, y } = toPairs("data", data, undefined, 1);
  if (x.length < least) throw new InputError(`This predictor needs at least ${least} rows, but it has ${x.length}.`);
  return { x, y: y.map((row) => row[0]) };
}

export interface NetworkOptions extends Omit<TrainOptions, "steps"> {
  /** The default is two layers of 64. */
  hidden?: number[];
  /** At most. The default is 1,000. */
  epochs?: number;
}

const BATCH = 32;

/**
 * A ReLU network trained on squared error, as in appendix D.1 of Qiu et al. (2020). It stops when the last fifth of
 * the rows has not improved for 10 epochs, and keeps its last weights. Scale the inputs first.
 */
export async function fitNetwork(rng: Rng, data: Observations, options: NetworkOptions = {}): Promise<PointPredictor> {
  const { hidden = [64, 64], epochs = 1000, ...training } = options;
  const { x, y } = rowsToLearn(data, 5);
  const sizes = [x[0].length, ...hidden, 1];
  // Glorot and Bengio's (2010) start.
  const layers = sizes
    .slice(1)
    .map((outputs, i) => linear(rng.split(i), sizes[i], outputs, { bound: Math.sqrt(6 / (sizes[i] + outputs)) }));
  for (const { parts } of layers) (parts.bias as Parameter).values.fill(0);
  const network = { parts: { layers } };
  const forward = (inputs: Tensor): Tensor => layers.reduce((h, layer, i) => layer.apply(i > 0 ? h.relu() : h), inputs);
  const padded = (rows: readonly Numbers[], count: number): OnHost<Tensor> => {
    const array = hostFloats([count, sizes[0]]);
    for (const [i, row] of rows.entries()) array.values.set(row, i * sizes[0]);
    return array;
  };
  const compiled = compileModel(network, forward);
  const predict: PointPredictor = (inputs) =>
    chunks(toRows("x", inputs, sizes[0]), 4096).flatMap((rows) =>
      Array.from(
        withCompileMode("graph", () => compiled(padded(rows, bucket(rows.length)))).values.subarray(0, rows.length),
      ),
    );

  const kept = Math.round(0.8 * x.length);
  const perEpoch = Math.ceil(kept / BATCH);
  let dealt = { epoch: -1, batches: [] as number[][] };
  type Batch = { x: Tensor; y: Tensor; mask: Tensor };
  const batch = (_: Rng, step: number): OnHost<Batch> => {
    const epoch = Math.floor(step / perEpoch);
    if (dealt.epoch !== epoch)
      dealt = { epoch, batches: chunks(rng.split("order").split(epoch).shuffled(range(kept)), BATCH) };
    const rows = dealt.batches[step % perEpoch];
    const [outputs, mask] = [hostFloats([1, BATCH]), hostFloats([1, BATCH])];
    outputs.values.set(rows.map((i) => y[i]));
    mask.values.fill(1, 0, rows.length);
    return {
      x: padded(
        rows.map((i) => x[i]),
        BATCH,
      ),
      y: outputs,
      mask,
    };
  };
  const objective = {
    batch,
    loss: (rows: Batch): Tensor => maskedMean(forward(rows.x).reshape([1, BATCH]).sub(rows.y).square(), rows.mask),
    validate: (): number => mean(predict(x.slice(kept)).map((value, i) => (value - y[kept + i]) ** 2)),
  };
  const plan = { steps: requireCount("epochs", epochs) * perEpoch, validateEvery: perEpoch, patience: 10 };
  await train(network, objective, { ...plan, optimiser: "rmsprop", keep: "last", ...training });
  return predict;
}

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

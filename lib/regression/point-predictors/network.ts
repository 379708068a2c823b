import { bucket, hostFloats, type OnHost, type Tensor, withCompileMode } from "../../engine";
import { requireCount } from "../../errors";
import { chunks, type Numbers, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import { linear } from "../../nn/layers/dense";
import { maskedMean } from "../../nn/layers/masking";
import { compileModel } from "../../nn/module";
import type { Parameter } from "../../nn/parameter";
import type { TrainOptions } from "../../nn/training/options";
import { train } from "../../nn/training/train";
import { type Observations, toRows } from "../task";
import { type PointPredictor, rowsToLearn } from "./predictor";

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

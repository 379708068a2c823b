import { type Key, randomUniform, segmentSum, splitKey, stopGradient, type Tensor, tf } from "../../../engine";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { linear } from "../../../nn/layers/dense";
import { maskedMean } from "../../../nn/layers/masking";
import type { Points } from "../../batch";
import type { SetEncoder } from "../../encoders/context-encoder";
import { attentiveEncoder, pooledEncoder } from "../../encoders/pooling";
import { diagonalNormal, equalMixture, flooredNormal } from "../../heads";
import { type NeuralProcess, neuralProcess } from "../../neural-process";
import { type Observations, toPairs } from "../../task";
import type { CnpOptions } from "../cnp";
import type { CanpOptions } from "./canp";
import { type CodeSettings, codeDecoder, type DrawOptions, drawSettings, predictionKey } from "./codes";

/** Resampling goes by position, so a context is put in one order whatever order it came in. */
function sorted(context: Observations): Observations {
  const { x, y } = toPairs("context", context);
  const rows = x.map((row, i) => [...row, ...y[i]]);
  const order = range(x.length).sort((a, b) => rows[a].reduce((sign, value, k) => sign || value - rows[b][k], 0));
  return { x: order.map((i) => x[i]), y: order.map((i) => y[i]) };
}

/** The same sets with their padding last, wherever it was. */
function packed({ x, y, mask }: Points): Points {
  const [batch, points] = mask.shape as number[];
  const places = tf.range(0, points);
  const starts = tf.range(0, batch * points, points, "int32").expandDims(1);
  const ranks = tf.cumsum(mask, 1, true).toInt().add(starts);
  const order = segmentSum(mask.mul(places).flatten(), ranks.flatten(), batch * points)
    .reshape([batch, points])
    .toInt();
  return { x: tf.gather(x, order, 1, 1), y: tf.gather(y, order, 1, 1), mask: places.less(mask.sum(1, true)).toFloat() };
}

/** Draws each set's rows with replacement. `uniform` is [set, point], and the padding must come last. */
function resample(rows: Tensor, mask: Tensor, uniform: Tensor): Tensor {
  return tf.gather(stopGradient(rows), uniform.mul(mask.sum(1, true)).floor().toInt(), 1, 1);
}

function bootstrapProcess(
  rng: Rng,
  kind: string,
  settings: CodeSettings & Required<DrawOptions>,
  encoder: SetEncoder,
): NeuralProcess {
  const { width, sdFloor, draws, trainingDraws } = settings;
  const decoder = codeDecoder(rng, settings, encoder.width);
  const fromCopy = linear(rng.split("copy"), encoder.width, width, { bias: false });
  const begin = (context: Points, x: Tensor): Tensor => decoder.begin(encoder.apply(context, { x }), x);

  /** What each of `copies` bootstrap contexts adds to the decoder's first layer: [copy, batch, target or 1, width]. */
  const shifts = (context: Points, inputs: Tensor, key: Key, copies: number, shared: boolean): Tensor => {
    const [batch, points] = context.mask.shape as number[];
    const repeat = (rows: Tensor): Tensor => tf.tile(rows, [copies, ...rows.shape.slice(1).map(() => 1)]);
    const real = packed(context);
    const [x, y, mask] = [real.x, real.y, real.mask].map(repeat); // [copy · batch, point, …]
    // Points are the first axis of the draw, so that more padding leaves the real points' numbers as they were.
    const [forPairs, forResiduals] = splitKey(key).map((each) =>
      randomUniform(each, [points, copies, shared ? 1 : batch])
        .add(tf.zeros([batch]))
        .reshape([points, -1])
        .transpose(),
    );
    const pairs = { x: resample(x, mask, forPairs), y: resample(y, mask, forPairs), mask };
    const { mean, sd } = flooredNormal(decoder.finish(begin(pairs, x)), sdFloor);
    const residuals = resample(y.sub(mean).div(sd), mask, forResiduals);
    const centred = residuals.sub(maskedMean(residuals, mask.expandDims(2), 1).expandDims(1));
    const code = encoder.apply({ x, y: stopGradient(mean.add(sd.mul(centred))), mask }, { x: repeat(inputs) });
    return fromCopy.apply(code).reshape([copies, batch, -1, width]);
  };

  return neuralProcess({
    kind,
    settings,
    parts: { encoder, fromCopy, decoder },
    reconstruct: true,
    arrange: sorted,
    footprint: { numbers: (context, targets) => draws * encoder.numbers(context, targets), instead: "cmanp" },
    forward: (context, { x }) =>
      equalMixture(decoder.finish(begin(context, x).add(shifts(context, x, predictionKey(), draws, true))), sdFloor),
    objective(context, { x, y, mask }, key) {
      const hidden = begin(context, x);
      const mixture = equalMixture(decoder.finish(hidden.add(shifts(context, x, key, trainingDraws, false))), sdFloor);
      return diagonalNormal(decoder.finish(hidden), sdFloor).logProb(y, mask).add(mixture.logProb(y, mask));
    },
  });
}

/** The bootstrapping neural process (Lee et al., 2020): a CNP, mixed over contexts made by resampling its residuals. */
export function bnp(rng: Rng, options: CnpOptions & DrawOptions = {}): NeuralProcess {
  const { xDim = 1, yDim = 1, width = 128, sdFloor = 0.1 } = options;
  const settings = { xDim, yDim, width, sdFloor, ...drawSettings(options) };
  return bootstrapProcess(rng, "bnp", settings, pooledEncoder(rng, settings, 2));
}

/** The same on a CANP. */
export function banp(rng: Rng, options: CanpOptions & DrawOptions = {}): NeuralProcess {
  const { xDim = 1, yDim = 1, width = 128, heads = 8, sdFloor = 0.1 } = options;
  const settings = { xDim, yDim, width, heads, sdFloor, ...drawSettings(options) };
  return bootstrapProcess(rng, "banp", settings, attentiveEncoder(rng, settings, true));
}

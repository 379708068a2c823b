import { type Tensor, tf } from "../../../engine";
import { InputError, requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { LOG_SQRT_2PI } from "../../../math/special";
import { linear, mlp } from "../../../nn/layers/dense";
import { maskedMean, maskedSum } from "../../../nn/layers/masking";
import type { Inputs, Points } from "../../batch";
import { diagonalNormal, type Predictive } from "../../heads";
import { type NeuralProcess, neuralProcess } from "../../neural-process";
import {
  gatherAt,
  interpolate,
  neighboursAt,
  type OrderedContext,
  orderContext,
  positionsOf,
  runsBetween,
  steps,
} from "./ordered-context";

export interface LocalCnpOptions {
  /** Both must be 1. */
  xDim?: number;
  yDim?: number;
  width?: number;
  /** Of what the whole context tells each target. */
  codeWidth?: number;
  /** The context points that a target reads singly on each side. Further ones are read as the means of runs. */
  reach?: number;
}

/** Where the runs on each side end, as multiples of the reach. */
const RUNS = [1.5, 2, 3, 5, 10, 40];
/** The neighbours on each side from which a context point is described. */
const CONTEXT_REACH = 4;
/** Larger contexts are told to the network as this size, which is the largest that it is trained on. */
const LARGEST_COUNT = 500;
/** Past this many sds the loss grows as a logarithm, so that one unforeseeable jump does not drown a batch. */
const WILD = 5;

/** Linear near 0 and logarithmic far away, so that an outlier or a distant target stays in range. */
const squash = (x: Tensor): Tensor => x.abs().log1p().mul(x.sign());

interface View {
  /** Free of the units of both axes. */
  features: Tensor[];
  /** The straight line between the nearest points, and the neighbours' heights above it. */
  base: Tensor;
  heights: Tensor;
  /** How far each neighbour lies from the line between its own neighbours, and the root mean square of that. */
  kinks: Tensor;
  kinkSize: Tensor;
  stepSize: Tensor;
  gap: Tensor;
}

/** Gives the function that describes the context points at `index`, from `places`, in their local scales. */
function viewer(context: OrderedContext, own: Tensor): { view(places: Tensor, index: Tensor): View; kinks: Tensor } {
  const { x, y, mask, count } = context;
  const kinks = y.sub(interpolate(neighboursAt(context, x, own.add([-1, 1]))).squeeze([2])).mul(mask);
  // A share of the whole context's roughness keeps a flat stretch from having a scale of 0.
  const overall = maskedMean(kinks.square(), mask, 1)
    .expandDims(1)
    .add(count.less(2).toFloat())
    .add(1e-8)
    .expandDims(2);
  const size = (values: Tensor, real: Tensor): Tensor =>
    maskedMean(values.square(), real, 2).expandDims(2).add(overall.mul(0.01)).sqrt();
  const view = (places: Tensor, index: Tensor): View => {
    const near = neighboursAt(context, places, index);
    const { offset, real } = near;
    const paired = steps(real)
      .equal(0)
      .toFloat()
      .mul(real.slice([0, 0, 1]));
    const base = interpolate(near);
    const [heights, theirs] = [near.y.sub(base).mul(real), gatherAt(kinks, index).mul(real)];
    const [stepSize, kinkSize] = [size(steps(near.y), paired), size(theirs, real)];
    const gap = maskedMean(steps(offset), paired, 2).expandDims(2).add(0.05);
    const scales = [stepSize, kinkSize, kinkSize.div(overall.sqrt()), kinkSize.div(stepSize), gap];
    const features = [
      ...[offset.div(gap), heights.div(stepSize), theirs.div(kinkSize), base].map(squash),
      real,
      ...scales.map((scale) => scale.log().div(2)),
    ];
    return { features, base, heights, kinks: theirs, kinkSize, stepSize, gap };
  };
  return { view, kinks };
}

const viewWidth = (reach: number): number => 8 * reach + 6;

/**
 * A conditional neural process for one input. Each target reads its neighbours in order, and a code for the whole
 * context, which pools how well each point is told by its own neighbours. Its mean is a weighted sum of the outputs.
 * A shift or a change of units, in either axis, moves its predictions exactly, so one set of weights suits any series.
 */
export function localCnp(rng: Rng, options: LocalCnpOptions = {}): NeuralProcess {
  const { xDim = 1, yDim = 1, width = 160, codeWidth = 32, reach = 12 } = options;
  if (xDim !== 1 || yDim !== 1)
    throw new InputError(`A local CNP takes 1 input and 1 output, but got ${xDim} and ${yDim}; use an RCNP.`);
  for (const [name, value] of Object.entries({ width, codeWidth, reach })) requireCount(name, value);
  const around = (side: number[]): number[] => [...side.map((k) => -k).reverse(), ...side];
  const singly = range(2 * reach).map((k) => k - reach);
  const edges = around([1, ...RUNS].map((times) => Math.ceil(times * reach)));
  const runs = edges.length - 1;
  const encoder = mlp(rng.split("encoder"), [viewWidth(CONTEXT_REACH) + 2, 2 * codeWidth, 2 * codeWidth, codeWidth]);
  const decoder = mlp(rng.split("decoder"), [viewWidth(reach) + 3 * runs + codeWidth + 1, width, width, width]);
  // It starts near 0, where the model joins the points with straight lines.
  const head = linear(rng.split("head"), width, 4 * reach + runs + 2, { bound: 1e-3 });

  const forward = (points: Points, target: Inputs): Predictive => {
    const context = orderContext(points);
    const own = tf.onesLike(context.mask).cumsum(1, true).expandDims(2);
    const { view, kinks } = viewer(context, own);

    const without = view(context.x, own.add(around(range(CONTEXT_REACH).map((k) => k + 1))));
    const misses = [without.kinkSize, without.stepSize].map((scale) => squash(kinks.expandDims(2).div(scale)));
    const codes = encoder.apply(tf.concat([...without.features, ...misses], 2));
    const whole = tf.concat(
      [
        codes.mul(context.mask.expandDims(2)).sum(1).div(context.count.maximum(1)),
        context.count.minimum(LARGEST_COUNT).log1p().div(2).sub(2),
      ],
      1,
    );

    const places = context.place(target.x.squeeze([2]));
    const position = positionsOf(context, places).expandDims(2);
    const near = view(places, position.add(singly));
    const far = runsBetween(context, places, position.add(edges));
    const farHeights = far.y.sub(near.base).mul(far.real);
    const features = [
      ...near.features,
      ...[far.offset.div(near.gap.mul(reach)), farHeights.div(near.stepSize)].map(squash),
      far.real,
      whole.expandDims(1).tile([1, places.shape[1] as number, 1]),
    ];
    const outputs = head.apply(decoder.apply(tf.concat(features, 2)).relu());
    const [byHeight, byKink, gate, logSd] = tf.split(outputs, [2 * reach + runs, 2 * reach, 1, 1], 2);
    const weighted = (weights: Tensor, values: Tensor): Tensor => weights.mul(values).sum(2, true).div(4);
    const mean = near.base
      .add(weighted(byHeight, tf.concat([near.heights, farHeights], 2)).mul(gate.mul(4).sigmoid()))
      .add(weighted(byKink, near.kinks));
    const [level, spread] = [context.level, context.spread].map((value) => value.expandDims(2));
    const start = near.kinkSize.mul(near.stepSize).sqrt().mul(spread).log();
    return diagonalNormal(tf.concat([mean.mul(spread).add(level), start.add(logSd.mul(2))], 2), 0);
  };

  return neuralProcess({
    kind: "local-cnp",
    settings: { xDim, yDim, width, codeWidth, reach } as Required<LocalCnpOptions>,
    parts: { encoder, decoder, head },
    footprint: { numbers: (context, targets) => context * Math.max(targets, 2 * codeWidth), instead: "a sparse GP" },
    predictWith: { xla: false },
    forward,
    objective(context, scored) {
      const { mean, sd } = forward(context, scored);
      const squared = scored.y.sub(mean).div(sd).square();
      const tempered = squared.minimum(WILD ** 2).add(
        squared
          .div(WILD ** 2)
          .maximum(1)
          .log()
          .mul(WILD ** 2),
      );
      return maskedSum(tempered.div(-2).sub(sd.log()).sub(LOG_SQRT_2PI).squeeze([2]), scored.mask, 1);
    },
  });
}

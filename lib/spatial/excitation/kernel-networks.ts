import { segmentSum, type Tensor, tf } from "../../engine";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { linear } from "../../nn/layers/dense";
import type { Layer, Module } from "../../nn/module";
import { type Parameter, parameter } from "../../nn/parameter";
import { crossed } from "../window";
import type { EventBatch } from "./batch";

/** Σ over earlier events of the kernel, for each of Q mark factors. `weights` is g(mark) · mask, [event, Q]. */
export interface KernelNetwork extends Module {
  /** [event, Q]. */
  atEvents(batch: EventBatch, weights: Tensor): Tensor;
  /** [sequence, time, place, Q], for times [sequence, time] and places [place, coordinate]. */
  onGrid(batch: EventBatch, weights: Tensor, times: Tensor, places: Tensor): Tensor;
  /** [event, Q]: what each event adds to the integral, where that splits into integrals of single functions. `shift` moves the grid, in cells. */
  integrals?(batch: EventBatch, weights: Tensor, shift?: Tensor): Tensor;
}

export interface KernelShape {
  /** Half of each side of the region, in radii; none without space. */
  halves: number[];
  /** The usual length of a sequence, in reaches. */
  horizon: number;
  width: number;
  timeRank: number;
  spaceRank: number;
  markRank: number;
  lagPoints: number;
  lagPower: number;
  offsetPoints: number;
}

/** Two hidden layers with a sharp softplus. As in the authors' code, it starts near 1 everywhere, or training stalls. */
export function basisNetwork(rng: Rng, inputs: number, width: number, outputs = 1): Layer {
  const sizes = [inputs, width, width, outputs];
  const layers = range(3).map((i) =>
    linear(rng.split(i), sizes[i], sizes[i + 1], { bound: 0.5 * Math.sqrt(6 / (sizes[i] + sizes[i + 1])) }),
  );
  for (const [i, { parts }] of layers.entries()) (parts.bias as Parameter).values.fill(i === 2 ? 1 : 0.01);
  // softplus(100x) / 100, with one exponential that its gradient can share.
  const sharp = (x: Tensor): Tensor => x.relu().add(x.abs().mul(-100).maximum(-30).exp().log1p().div(100));
  return { parts: { layers }, apply: (x) => layers.reduce((h, layer, i) => layer.apply(i > 0 ? sharp(h) : h), x) };
}

/** Independent networks, side by side in the last axis. */
function bases(rng: Rng, count: number, inputs: number, width: number): Layer {
  const each = range(count).map((i) => basisNetwork(rng.split(i), inputs, width));
  return {
    parts: { each },
    apply: (x) =>
      tf.concat(
        each.map((network) => network.apply(x)),
        -1,
      ),
  };
}

const bySequence = (values: Tensor, { slots }: EventBatch): Tensor =>
  tf.gather(values, slots.flatten()).reshape([...slots.shape, ...values.shape.slice(1)]);

/**
 * The piecewise linear function through a table, [point, rank], on [0, 1], and its integral from 0 (appendix A.3). Point i
 * of n + 1 lies at (i / n) to the `power`.
 */
function interpolant(table: Tensor, power: number): { at(x: Tensor): Tensor; upTo(x: Tensor): Tensor } {
  const steps = table.shape[0] - 1;
  const [starts, rises] = [table.slice(0, steps), table.slice(1).sub(table.slice(0, steps))];
  const edgeOf = (cell: Tensor): Tensor => cell.div(steps).pow(power);
  const widthOf = (cell: Tensor): Tensor =>
    power === 1 ? tf.scalar(1 / steps) : edgeOf(cell.add(1)).sub(edgeOf(cell)).expandDims(-1);
  const locate = (x: Tensor): { pick(rows: Tensor): Tensor; share: Tensor; cell: Tensor } => {
    const inside = x.clipByValue(0, 1);
    const place = (power === 1 ? inside : inside.pow(1 / power)).mul(steps);
    const cell = place.floor().minimum(steps - 1);
    return {
      cell,
      pick: (rows) => tf.gather(rows, cell.flatten().toInt()).reshape([...x.shape, -1]),
      share: power === 1 ? place.sub(cell).expandDims(-1) : inside.sub(edgeOf(cell)).expandDims(-1).div(widthOf(cell)),
    };
  };
  return {
    at(x) {
      const { pick, share } = locate(x);
      return pick(starts).add(pick(rises).mul(share));
    },
    upTo(x) {
      const { pick, share, cell } = locate(x);
      const areas = starts.add(rises.div(2)).mul(widthOf(tf.range(0, steps)));
      const part = pick(starts).add(pick(rises).mul(share).div(2)).mul(share);
      return pick(tf.cumsum(areas, 0, true)).add(part.mul(widthOf(cell)));
    },
  };
}

/** The functions of equation 4. Each maps its last axis to its rank. */
export interface Bases {
  past: Layer;
  lag: Layer;
  source?: Layer;
  offset?: Layer;
}

/** k = Σ α ψ(t′) φ(t − t′) u(s′) v(s − s′): equation 4 of Dong, Cheng and Xie (2023). `given` replaces the networks. */
export function displacementKernel(rng: Rng, shape: KernelShape, given?: Bases): KernelNetwork {
  const { halves, horizon, width, timeRank, spaceRank, markRank, lagPoints, offsetPoints } = shape;
  const dimensions = halves.length;
  const { past, lag, source, offset } = given ?? {
    past: bases(rng.split("past"), timeRank, 1, width),
    lag: bases(rng.split("lag"), timeRank, 1, width),
    source: dimensions > 0 ? bases(rng.split("source"), spaceRank, dimensions, width) : undefined,
    offset: dimensions > 0 ? bases(rng.split("offset"), spaceRank, dimensions, width) : undefined,
  };
  const side = Math.round((offsetPoints / [1, 1, Math.PI / 4][dimensions]) ** (1 / Math.max(1, dimensions)));
  const lattice = crossed(halves.map(() => range(side).map((i) => (2 * i + 1) / side - 1)));
  // A shift of up to half a cell can bring the points of `near` into the ball.
  const [ball, near] = [0, Math.SQRT2 / side].map((rim) => lattice.filter((point) => Math.hypot(...point) <= 1 + rim));
  const cell = (2 / side) ** dimensions;
  // The kernel starts with an integral of about 0.1.
  const each = 0.1 / (timeRank * spaceRank * markRank * ball.length * cell);
  const mixing = parameter([timeRank, spaceRank, markRank], () => Math.log(Math.expm1(each * rng.uniform(0.1, 2))));

  /** [event, L, R, Q]. */
  const strengths = ({ time, place }: EventBatch, weights: Tensor): Tensor => {
    const inTime = past.apply(time.div(horizon).expandDims(1)).reshape([-1, timeRank, 1, 1]);
    const all = inTime.mul(mixing.tensor.softplus()).mul(weights.reshape([-1, 1, 1, markRank]));
    return source ? all.mul(source.apply(place.div(tf.tensor1d(halves))).reshape([-1, 1, spaceRank, 1])) : all;
  };
  const curve = (): ReturnType<typeof interpolant> =>
    interpolant(
      lag.apply(
        tf
          .range(0, lagPoints)
          .div(lagPoints - 1)
          .expandDims(1),
      ),
      shape.lagPower,
    );
  const spread = (offsets: Tensor): Tensor => offset?.apply(offsets) ?? tf.onesLike(offsets);
  const joined = (own: Tensor, inTime: Tensor, inSpace: Tensor): Tensor =>
    own
      .mul(inTime.reshape([-1, timeRank, 1, 1]))
      .mul(inSpace.reshape([-1, 1, spaceRank, 1]))
      .sum([1, 2]);
  return {
    parts: { past, lag, source, offset, mixing },
    atEvents(batch, weights) {
      const { earlier, later, ...gaps } = batch.pairs;
      return segmentSum(
        joined(tf.gather(strengths(batch, weights), earlier), curve().at(gaps.lag), spread(gaps.offset)),
        later,
        batch.time.size,
      );
    },
    onGrid(batch, weights, times, places) {
      const [sequences, count] = times.shape;
      const offsets = places.expandDims(0).sub(batch.place.expandDims(1)); // [event, place, coordinate]
      const inSpace = spread(offsets).mul(offsets.square().sum(2, true).lessEqual(1).toFloat()).transpose([0, 2, 1]);
      const maps = strengths(batch, weights)
        .expandDims(3)
        .mul(inSpace.reshape([-1, 1, spaceRank, places.shape[0], 1]))
        .sum(2); // [event, L, place, Q]
      const lags = times.expandDims(2).sub(bySequence(batch.time, batch).expandDims(1)); // [sequence, time, position]
      const inTime = curve()
        .at(lags)
        .mul(lags.greater(0).logicalAnd(lags.lessEqual(1)).toFloat().expandDims(3));
      const flat = bySequence(maps.reshape([maps.shape[0], -1]), batch).reshape([
        sequences,
        -1,
        places.shape[0] * markRank,
      ]);
      return tf
        .matMul(inTime.reshape([sequences, count as number, -1]), flat)
        .reshape([sequences, count as number, -1, markRank]);
    },
    // Equation 8. Only the cells of the ball that land inside the region count.
    integrals(batch, weights, shift) {
      const own = strengths(batch, weights);
      if (dimensions === 0) return joined(own, curve().upTo(batch.left), tf.onesLike(batch.left));
      const cells = shift ? tf.tensor2d(near).add(shift.mul(2 / side)) : tf.tensor2d(ball);
      const heights = spread(cells).mul(cells.square().sum(1, true).lessEqual(1).toFloat());
      const room = tf.tensor1d(halves).sub(batch.place.expandDims(1).add(cells).abs());
      const inside = room
        .mul(side / 2)
        .add(0.5)
        .clipByValue(0, 1)
        .prod(2);
      return joined(own, curve().upTo(batch.left), tf.matMul(inside, heights).mul(cell));
    },
  };
}

/** k = Σ ψ(t′, s′) φ(t, s), with no displacement: the neural spectral kernel of Zhu et al. (2022). */
export function spectralKernel(
  rng: Rng,
  { halves, horizon, width, timeRank: rank, markRank }: KernelShape,
): KernelNetwork {
  const [past, present] = ["past", "present"].map((name) =>
    basisNetwork(rng.split(name), 1 + Math.max(1, halves.length), width, rank),
  );
  const inputs = (time: Tensor, place: Tensor): Tensor =>
    tf.concat([time.div(horizon).expandDims(-1), halves.length > 0 ? place.div(tf.tensor1d(halves)) : place], -1);
  /** Σ ψ g over the events before each time, [sequence, time, rank · Q]. The small factor keeps the start near Poisson. */
  const before = (batch: EventBatch, weights: Tensor, times: Tensor): Tensor => {
    const own = past
      .apply(inputs(batch.time, batch.place))
      .expandDims(2)
      .mul(weights.expandDims(1))
      .reshape([-1, rank * markRank]);
    const earlier = times.expandDims(2).greater(bySequence(batch.time, batch).expandDims(1)).toFloat();
    return tf.matMul(earlier, bySequence(own, batch)).mul(0.01 / rank);
  };
  return {
    parts: { past, present },
    atEvents(batch, weights) {
      const sums = tf.gather(
        before(batch, weights, bySequence(batch.time, batch)).reshape([-1, rank, markRank]),
        batch.position,
      );
      return sums.mul(present.apply(inputs(batch.time, batch.place)).expandDims(2)).sum(1);
    },
    onGrid(batch, weights, times, places) {
      const [moments, count] = [times.size, places.shape[0]];
      const now = inputs(
        tf.broadcastTo(times.reshape([-1, 1]), [moments, count]),
        tf.broadcastTo(places, [moments, ...places.shape]),
      );
      const sums = before(batch, weights, times).reshape([moments, 1, rank, markRank]);
      return present
        .apply(now)
        .expandDims(3)
        .mul(sums)
        .sum(2)
        .reshape([...times.shape, count, markRank]);
    },
  };
}

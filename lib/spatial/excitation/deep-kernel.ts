import { bucket, hostFloats, type OnHost, stopGradient, type Tensor, tf } from "../../engine";
import { InputError, lookUp, oneOf, requireCount, requirePositive } from "../../errors";
import { chunks, range, sum } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { maskedSum } from "../../nn/layers/masking";
import { compileModel, type Module } from "../../nn/module";
import { parameter } from "../../nn/parameter";
import type { TrainOptions, TrainResult } from "../../nn/training/options";
import { train } from "../../nn/training/train";
import { crossed, measureOf, pointAt, type Region } from "../window";
import { type EventBatch, type Prepared, padEvents, prepare, scaledPlace, sizesFor } from "./batch";
import { type Bases, basisNetwork, displacementKernel, type KernelNetwork, spectralKernel } from "./kernel-networks";
import { completed, type SpaceTimeProcess, type SpaceTimeSequence } from "./process";

export interface DeepKernelOptions {
  /** A box of one or two sides. Without it, events have only times. */
  region?: Region;
  /** The usual length of a sequence. The kernel may change over it. */
  horizon: number;
  /** The lag and the distance beyond which the kernel is 0. The defaults are a quarter of the horizon and half the longest side. */
  reach?: number;
  radius?: number;
  /** The default is `displacement`. `spectral` is NSMPP, which has no reach or radius, and needs the softplus. */
  kernel?: "displacement" | "spectral";
  /** What keeps λ positive. The default is `barrier`, a penalty that leaves λ linear in the kernel. */
  positivity?: "barrier" | "softplus";
  /**
   * The paper's loss has no lower bound: λ can sink where there are no events, or at the fixed points of the integral.
   * By default the loss takes back what a negative λ saves, and those points move at each step. False is the paper's.
   */
  bounded?: boolean;
  /** The numbers of functions of time, of place and of marks. The defaults are 1, and 2 for marks. */
  timeRank?: number;
  spaceRank?: number;
  markRank?: number;
  /** The number of marks, or for marks that are vectors, a list of all that can occur. An event's mark is its place in it. */
  marks?: number | number[][];
  /** The default is 64. */
  width?: number;
  /** Of the tables of φ and of v's integral. The defaults are 50 and 1,500. */
  lagPoints?: number;
  offsetPoints?: number;
  /** Above 1, φ reads this root of the lag, and its table crowds towards 0, as aftershocks need. The default is 1. */
  lagPower?: number;
  /** Fixes μ, per unit of time, area and mark. By default it is learnt. */
  baseline?: number;
}

export interface DeepKernelTrainOptions extends Partial<Omit<TrainOptions, "steps">> {
  /** The defaults are 50 and 64. */
  epochs?: number;
  batchSize?: number;
  /** The grid of the barrier, or of the softplus's integral: times, and places along each side. The default is [50, 20]. */
  grid?: number[];
}

interface KernelBatch {
  events: EventBatch;
  times: Tensor;
  places: Tensor;
  /** Of the integral's grid, in cells. */
  shift: Tensor;
  /** 1 / w. */
  pressure: Tensor;
}

export interface DeepKernel extends SpaceTimeProcess, Module {
  parts: Module["parts"];
  loss(batch: KernelBatch): Tensor;
  /** The batch of each step. */
  batches(
    sequences: readonly SpaceTimeSequence[],
    options?: DeepKernelTrainOptions,
  ): { count: number; at(rng: Rng, step: number): OnHost<KernelBatch> };
  train(sequences: readonly SpaceTimeSequence[], options?: DeepKernelTrainOptions): Promise<TrainResult>;
}

/**
 * The deep non-stationary kernel, DNSK (Dong, Cheng and Xie, 2023): a Hawkes process whose kernel is a low-rank sum of
 * small networks, and may be negative. The barrier is a penalty and no guarantee, so judge a fit by `spaceTimeScores`.
 */
export function deepKernel(rng: Rng, options: DeepKernelOptions, bases?: Bases): DeepKernel {
  const { region = { sides: [] }, horizon, kernel: form = "displacement", marks = 1, width = 64, baseline } = options;
  const {
    reach = horizon / 4,
    radius = Math.max(...region.sides.map(([low, high]) => (high - low) / 2), region.sides.length ? 0 : 1),
  } = options;
  const {
    positivity = form === "spectral" ? "softplus" : "barrier",
    timeRank = form === "spectral" ? 5 : 1,
    lagPoints = 50,
    lagPower = 1,
    offsetPoints = 1500,
    bounded = true,
  } = options;
  const [dimensions, kinds] = [region.sides.length, typeof marks === "number" ? marks : marks.length];
  const [spaceRank, markRank] = [
    dimensions > 0 ? (options.spaceRank ?? 1) : 1,
    kinds > 1 ? (options.markRank ?? 2) : 1,
  ];
  for (const [name, value] of Object.entries({ horizon, reach, radius, lagPower, baseline: baseline ?? 1 }))
    requirePositive(name, value);
  for (const [name, value] of Object.entries({ timeRank, spaceRank, markRank, offsetPoints, marks: kinds }))
    requireCount(name, value);
  requireCount("lagPoints", lagPoints, 2);
  const linear =
    oneOf("positivity", positivity, form === "spectral" ? ["softplus"] : ["barrier", "softplus"]) === "barrier";
  if (dimensions > 2 || region.sphere || region.pieces)
    throw new InputError("A deep kernel needs a box of one or two sides as its region, or none.");
  const shared = { width, timeRank, spaceRank, markRank, lagPoints, offsetPoints };
  const shape = {
    ...shared,
    lagPower,
    halves: region.sides.map(([low, high]) => (high - low) / 2 / radius),
    horizon: horizon / reach,
  };
  const kernel = lookUp<typeof displacementKernel>("kernel", form, {
    displacement: displacementKernel,
    spectral: spectralKernel,
  })(rng, shape, bases);
  const [units, space] = [
    { region, reach, radius },
    { region, marks: kinds },
  ];
  // One unit of the networks' time and area, and the region in those units.
  const [volume, area] = [reach * radius ** dimensions, measureOf(region) / radius ** dimensions];
  const usual = parameter([kinds], (baseline ?? 0) * volume, { trainable: false });
  const logShare = parameter([kinds], baseline ? 0 : Math.log(0.7), { trainable: !baseline });
  const [sent, received] = ["sent", "received"].map((name) =>
    kinds > 1
      ? basisNetwork(rng.split(name), typeof marks === "number" ? kinds : marks[0].length, width, markRank)
      : undefined,
  );
  /** g and h of appendix B, [mark, Q]. For vectors they are positive, so that the barrier need not visit each mark. */
  const markFactors = (): Tensor[] =>
    [sent, received].map((network, i) => {
      const raw = network?.apply(typeof marks === "number" ? tf.eye(kinds) : tf.tensor2d(marks)) ?? tf.ones([1, 1]);
      return (typeof marks === "number" ? raw : raw.softplus()).div(i === 1 ? kinds : 1);
    });
  const weightsOf = ({ mark, mask }: EventBatch): Tensor => tf.gather(markFactors()[0], mark).mul(mask.expandDims(1));
  const level = (): Tensor => usual.tensor.mul(logShare.tensor.exp());
  /** The softplus bends at a tenth of the mean rate, whatever the units. */
  const link = (rate: Tensor, scale: Tensor): Tensor =>
    linear ? rate : rate.div(scale).mul(10).softplus().mul(scale).div(10);
  const ratesOf = (batch: EventBatch): Tensor => {
    const excited = kernel.atEvents(batch, weightsOf(batch)).mul(tf.gather(markFactors()[1], batch.mark)).sum(1);
    return link(excited.add(tf.gather(level(), batch.mark)), tf.gather(usual.tensor, batch.mark));
  };
  const byMark = (factors: Tensor): Tensor => factors.expandDims(3).mul(markFactors()[1]).sum(4);
  const gridOf = (batch: EventBatch, times: Tensor, places: Tensor): Tensor =>
    link(byMark(kernel.onGrid(batch, weightsOf(batch), times, places)).add(level()), usual.tensor);
  const expectedOf = (batch: EventBatch, shift?: Tensor): Tensor => {
    const each = (kernel as Required<KernelNetwork>)
      .integrals(batch, weightsOf(batch), shift)
      .mul(markFactors()[1].sum(0))
      .sum(1);
    return tf
      .gather(each, batch.slots.flatten())
      .reshape(batch.slots.shape)
      .sum(1)
      .add(batch.end.mul(level().sum()).mul(area));
  };
  const loss: DeepKernel["loss"] = ({ events, times, places, shift, pressure }) => {
    const fit = maskedSum(ratesOf(events).maximum(usual.tensor.mean().mul(1e-5)).log(), events.mask);
    const count = events.end.greater(0).toFloat().sum();
    const integral = (grid: Tensor): Tensor => grid.sum(3).mean([1, 2]).mul(events.end).sum().mul(area);
    if (!linear)
      return integral(gridOf(events, times, places))
        .sub(fit)
        .div(count);
    // Equations 5 and 6, with the authors' bound.
    const vectors = typeof marks !== "number";
    const heights = vectors ? kernel.onGrid(events, weightsOf(events), times, places) : gridOf(events, times, places);
    const [lowest, mu] = [stopGradient(heights).min(), stopGradient(level()).mean()];
    const barrier = heights
      .sub(lowest.sub(mu.div(4)).minimum(mu.div(-2)))
      .log()
      .mean();
    // In the first epoch, a negative λ is mended by the barrier alone.
    const heeded = lowest.greaterEqual(0).logicalOr(pressure.less(1)).toFloat();
    const saved = bounded
      ? integral(
          heights
            .neg()
            .relu()
            .mul(vectors ? markFactors()[1].sum(0) : 1),
        )
      : 0;
    return expectedOf(events, bounded ? shift : undefined)
      .sum()
      .add(saved)
      .sub(fit)
      .div(count)
      .mul(heeded)
      .sub(barrier.mul(pressure))
      .sum();
  };

  const design = { parts: { kernel, usual, logShare, sent, received } };
  // Each sequence has a size of its own, met too seldom to repay XLA.
  const [rates, expected] = [ratesOf, expectedOf].map((body) =>
    compileModel(design, (batch: EventBatch) => body(batch), { xla: false }),
  );
  const onGrid = compileModel(design, gridOf, { xla: false });
  const excitation = compileModel(
    design,
    (batch: EventBatch, times: Tensor, places: Tensor) => byMark(kernel.onGrid(batch, weightsOf(batch), times, places)),
    { xla: false },
  );
  const coordinates = Math.max(1, dimensions);
  const prepared = (sequence: SpaceTimeSequence, paired = form === "displacement"): Prepared =>
    prepare(units, completed(space, sequence), paired);
  const padded = (group: Prepared[]): OnHost<EventBatch> => {
    if (usual.values[0] === 0) throw new InputError("This model has no rate yet; train it, or give it a baseline.");
    return padEvents(group, sizesFor([group]), coordinates);
  };
  const placesOn = (places: readonly ArrayLike<number>[]): OnHost<Tensor> => ({
    shape: [places.length, coordinates],
    values: Float64Array.from(places.flatMap((place) => scaledPlace(units, place))),
  });
  const sampled = (
    compiled: typeof onGrid,
    history: Prepared,
    times: readonly number[],
    places: readonly ArrayLike<number>[],
  ): Float64Array => {
    const moments = hostFloats([1, bucket(times.length)]);
    moments.values.set(times.map((time) => time / reach));
    const { values } = compiled(padded([history]), moments, placesOn(places));
    return Float64Array.from(values.subarray(0, times.length * places.length * kinds), (rate) => rate / volume);
  };
  const batches: DeepKernel["batches"] = (
    sequences,
    { batchSize = 64, grid: [count, side] = [50, 20], seed = 0 } = {},
  ) => {
    const all = sequences.map((sequence) => prepared(sequence));
    if (sum(all.map(({ times }) => times.length)) === 0) throw new InputError("Training needs at least one event.");
    if (usual.values[0] === 0) {
      const seen = range(kinds).fill(0.5);
      for (const mark of all.flatMap((sequence) => sequence.marks)) seen[mark]++;
      usual.values = Float32Array.from(seen, (events) => events / (area * sum(all.map(({ end }) => end))));
    }
    // The batches are dealt once, evenly, so that one size holds them all with little padding.
    const order = rng
      .split("order")
      .split(seed)
      .shuffled(all)
      .sort((a, b) => a.times.length - b.times.length);
    const total = Math.ceil(all.length / requireCount("batchSize", batchSize));
    const groups = range(total).map((g) => order.filter((_, i) => i % total === g));
    const sizes = sizesFor(groups);
    const fixed = groups.map((group) => padEvents(group, sizes, coordinates));
    return {
      count: total,
      // The grid moves at each step, so that nothing can hide between its points.
      at(stream, step) {
        const events = fixed[step % total];
        const shifted = (cells: number): number[] => range(cells).map((i) => (i + stream.uniform()) / cells);
        const values = Float64Array.from(
          [...events.end.values].flatMap((end) => shifted(count).map((share) => share * end)),
        );
        const places = placesOn(
          crossed(region.sides.map(() => shifted(side))).map((shares) => pointAt(region, shares)),
        );
        const pressure = { shape: [1], values: Float64Array.of(Math.max(1e-3, 1.5 ** -Math.floor(step / total))) };
        const shift = {
          shape: [coordinates],
          values: Float64Array.from(range(coordinates), () => stream.uniform(-0.5, 0.5)),
        };
        return { events, times: { shape: [sizes.sequences, count], values }, places, shift, pressure };
      },
    };
  };
  const model: DeepKernel = {
    ...design,
    ...space,
    kind: "deep-kernel",
    settings: {
      region,
      horizon,
      reach,
      radius,
      kernel: form,
      positivity,
      bounded,
      marks,
      ...shared,
      baseline,
      ...(lagPower !== 1 && { lagPower }),
    },
    loss,
    batches,
    rates: (sequences) =>
      chunks(sequences, 32).flatMap((group) => {
        const values = Array.from(
          rates(padded(group.map((sequence) => prepared(sequence)))).values,
          (rate) => rate / volume,
        );
        return group.map(({ times }) => values.splice(0, times.length));
      }),
    onGrid: (sequence, times, places) => sampled(onGrid, prepared(sequence, false), times, places),
    influence(time, place, lags, offsets) {
      const event = prepared(
        { times: [time], places: [Array.from(place)], marks: [0], end: Math.max(time, horizon) },
        false,
      );
      const places = offsets.map((offset) => offset.map((step, k) => place[k] + step));
      return sampled(
        excitation,
        event,
        lags.map((lag) => time + lag),
        places,
      ).filter((_, at) => at % kinds === 0);
    },
    train(sequences, { epochs = 50, ...plan } = {}) {
      const { count, at } = batches(sequences, plan);
      return train(
        model,
        { batch: at, loss },
        { learningRate: 0.01, ...plan, steps: requireCount("epochs", epochs) * count },
      );
    },
  };
  if (linear)
    model.expected = (sequences) =>
      chunks(sequences, 32).flatMap((group) =>
        Array.from(expected(padded(group.map((sequence) => prepared(sequence, false)))).values),
      );
  return model;
}

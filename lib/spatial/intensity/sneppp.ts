import { existsSync } from "node:fs";
import { hostFloats, type OnHost, type Tensor, tf, toTensors, withFloat64 } from "../../engine";
import { InputError, lookUp, requireCount } from "../../errors";
import { chunks, concatenate, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { type Module, packWeights, parametersOf } from "../../nn/module";
import { type Parameter, parameter } from "../../nn/parameter";
import type { TrainOptions, TrainResult } from "../../nn/training/options";
import { cosineSchedule, type Schedule } from "../../nn/training/schedules";
import { train } from "../../nn/training/train";
import { byRegion, embed, type Region, type Sides, toPoints, toWindow, volumeOf, type Window } from "../window";
import { type FactorOptions, factor } from "./factor";
import { type IntensityModel, type Places, partsOf } from "./model";
import { chooseSpread } from "./start";

export interface SnepppOptions extends FactorOptions {
  window: Region | Window;
  /** For a product of regions: what differs for each. */
  factors?: FactorOptions[];
  /** How the regions' units join (section 3.4 and appendix B.1). The default is `product`. */
  combine?: "product" | "outer" | "sum" | "stack";
  /** Of each region. The default is 200. */
  units?: number;
  /** The rows of V. The default is one for each joined unit. */
  outputs?: number;
  /** Keeps V diagonal, so that the intensity is a sum of squared units. */
  diagonal?: boolean;
  /** Adds a learnt constant to the squared norm, as the authors' code does. The default is true. */
  floor?: boolean;
}

export interface SnepppTrainOptions extends Partial<TrainOptions> {
  /** The default is all the points, up to 8,192. */
  batchSize?: number;
  /** How many independent patterns the points were pooled from. The default is 1. */
  patterns?: number;
  /** A loss on other points, from the model's present weights. With it, training keeps the best weights it saw. */
  validate?(): number;
}

export interface Sneppp extends IntensityModel, Module {
  /** `readout` is Vᵀ, and `scale` is α. */
  parts: Module["parts"] & { readout: Parameter; floor: Parameter; scale: Parameter };
  total(): number;
  /** The joined units at each point, row by row, and K, in float64. */
  features(points: Places): { units: Float64Array; kernel: Float64Array };
  /** Λ − Σ log λ per point, less a constant. `count` is the number of points in a pattern, of which `x` is a sample. */
  loss(batch: { x: Tensor[]; count: Tensor }): Tensor;
  /**
   * Maximum likelihood by AdamW. The defaults are the paper's 600 steps and rate of 0.0125, which here falls to 0 over
   * the second half. If it chooses a `spread`, it trains four times in all, and says which it chose.
   */
  train(points: Places, options?: SnepppTrainOptions): Promise<TrainResult & { spread?: number }>;
}

const RATE = 0.0125;

/** At a constant rate Adam's loss spikes now and then, and a run may end in a spike. */
const holdThenDecay: Schedule = (step, steps) => {
  const half = steps >> 1;
  return step <= half ? RATE : cosineSchedule(RATE)(step - half, steps - half);
};

/** K, the units' integrals, and the base measure's mass. */
type Moments = [kernel: Tensor, means: Tensor, mass: Tensor];

interface Joining {
  size(a: number, b: number): number;
  units(a: Tensor, b: Tensor): Tensor;
  moments(a: Moments, b: Moments): [Tensor, Tensor];
}

const outer = (a: Tensor, b: Tensor): Tensor => a.expandDims(-1).mul(b.expandDims(-2));

const JOININGS: Record<string, Joining> = {
  product: { size: (a) => a, units: (a, b) => a.mul(b), moments: ([j, u], [k, v]) => [j.mul(k), u.mul(v)] },
  outer: {
    size: (a, b) => a * b,
    units: (a, b) => outer(a, b).reshape([a.shape[0], -1]),
    moments: ([j, u], [k, v]) => [
      j
        .reshape([u.size, 1, u.size, 1])
        .mul(k.reshape([1, v.size, 1, v.size]))
        .reshape([u.size * v.size, -1]),
      outer(u, v).flatten(),
    ],
  },
  sum: {
    size: (a) => a,
    units: (a, b) => a.add(b),
    moments: ([j, u, p], [k, v, q]) => [
      j.mul(q).add(k.mul(p)).add(outer(u, v)).add(outer(v, u)),
      u.mul(q).add(v.mul(p)),
    ],
  },
  stack: {
    size: (a, b) => a + b,
    units: (a, b) => tf.concat([a, b], 1),
    moments: ([j, u, p], [k, v, q]) => [
      tf.concat([tf.concat([j.mul(q), outer(u, v)], 1), tf.concat([outer(v, u), k.mul(p)], 1)]),
      tf.concat([u.mul(q), v.mul(p)]),
    ],
  },
};

const inFloat64 = (compute: () => Tensor): Float64Array =>
  withFloat64(() => {
    const result = tf.tidy(compute);
    const values = Float64Array.from(result.dataSync());
    result.dispose();
    return values;
  });

/**
 * The squared neural Poisson point process (Tsuchida, Ong and Sejdinovic, 2024): λ(x) = α (‖V σ(Wx + b)‖² + v₀²) p(x).
 * Its expected count is α (tr VᵀVK + v₀²) with K in closed form, so the likelihood needs no quadrature.
 */
export function sneppp(rng: Rng, options: SnepppOptions): Sneppp {
  const { units = 200, combine = "product", diagonal = false, floor: floored = true } = options;
  if (!options.window) throw new InputError("A point process needs a window, such as box([0, 1], [0, 1]).");
  const window = toWindow(options.window);
  const joining = lookUp("way to combine", combine, JOININGS);
  const factors = window.map((region, r) =>
    factor(rng.split(r), region, requireCount("units", units), { ...options, ...options.factors?.[r] }),
  );
  const size = window.map(() => units).reduce(joining.size);
  const { outputs = size } = options;
  const stream = rng.split("readout");
  const readout = diagonal
    ? parameter([size], size ** -0.5)
    : parameter([size, outputs], () => stream.normal(0, (size * outputs) ** -0.5));
  const [floor, scale] = [
    parameter([1], Number(floored), { trainable: floored }),
    parameter([1], 1, { trainable: false }),
  ];
  const parts = { factors, readout, floor, scale };

  const unitsAt = (x: Tensor[]): Tensor => factors.map((each, r) => each.units(x[r])).reduce(joining.units);
  /** Less log α, and relative to the uniform measure of mass 1. */
  const logShape = (x: Tensor[]): Tensor => {
    const heights = diagonal ? unitsAt(x).mul(readout.tensor) : tf.matMul(unitsAt(x), readout.tensor);
    const squared = heights.square().sum(1).add(floor.tensor.square());
    return factors.reduce((total, each, r) => total.add(each.logDensity(x[r])), squared.add(1e-30).log());
  };
  const momentsOf = (within: (Sides | undefined)[]): Moments =>
    factors
      .map((each, r): Moments => {
        const [top, edge] = tf.split(each.gram(within[r]), [units, 1]);
        const [means, mass] = tf.split(edge.flatten(), [units, 1]);
        return [tf.split(top, [units, 1], 1)[0], means, mass];
      })
      .reduce((a, b) => [...joining.moments(a, b), a[2].mul(b[2])]);
  const countIn = (within: (Sides | undefined)[] = []): Tensor => {
    const [kernel, , mass] = momentsOf(within);
    const squares = diagonal
      ? tf.eye(size).mul(readout.tensor.square())
      : tf.matMul(readout.tensor, readout.tensor, false, true);
    return kernel.mul(squares).sum().add(floor.tensor.square().mul(mass)).mul(scale.tensor);
  };
  const loss: Sneppp["loss"] = ({ x, count }) => countIn().div(count).sub(logShape(x).mean());

  const embedded = (points: readonly number[][]): OnHost<Tensor[]> =>
    window.map((region, r) => {
      const width = region.sphere ? 3 : region.sides.length;
      const array = hostFloats([points.length, width]);
      for (const [i, point] of points.entries()) array.values.set(embed(region, byRegion(window, point)[r]), i * width);
      return array;
    });
  const atPoints = (points: Places, compute: (x: Tensor[]) => Tensor): Float64Array =>
    concatenate(
      chunks(toPoints(window, points), 4096).map((some) =>
        inFloat64(() => compute(toTensors<Tensor[]>(embedded(some)))),
      ),
    );
  const settings = {
    window,
    factors: factors.map((each) => each.settings),
    combine,
    units,
    outputs,
    diagonal,
    floor: floored,
  };
  const descend = (
    points: number[][],
    { batchSize = 8192, patterns = 1, validate, ...plan }: SnepppTrainOptions,
    given?: Float32Array,
  ): Promise<TrainResult> => {
    const all = embedded(points);
    const n = points.length;
    const count = { shape: [1], values: Float32Array.of(n / requireCount("patterns", patterns)) };
    scale.values = count.values;
    const sampled = (stream: Rng): OnHost<Tensor[]> => {
      const picks = range(requireCount("batchSize", batchSize)).map(() => stream.integer(0, n - 1));
      return all.map(({ shape: [, width], values }) => ({
        shape: [batchSize, width],
        values: new Float64Array(batchSize * width).map(
          (_, at) => values[picks[Math.floor(at / width)] * width + (at % width)],
        ),
      }));
    };
    const objective = {
      batch: (stream: Rng) => ({ x: n <= batchSize ? all : sampled(stream), count }),
      loss,
      validate,
      given,
    };
    return train(model, objective, {
      steps: 600,
      learningRate: holdThenDecay,
      optimiser: "adamw",
      weightDecay: 0.01,
      ...plan,
    });
  };
  const frequencies = factors.flatMap((each) => each.frequencies ?? []);
  const weightsNow = (): Float32Array => packWeights(parametersOf({ parts })).values;
  const start = weightsNow();
  const isUntrained = (): boolean => weightsNow().every((value, i) => value === start[i]);
  const model: Sneppp = {
    kind: "sneppp",
    settings,
    parts,
    window,
    loss,
    intensity(points) {
      const rate = scale.values[0] / volumeOf(window);
      return Array.from(atPoints(points, logShape), (log) => rate * Math.exp(log));
    },
    total: () => inFloat64(countIn)[0],
    expectedCount(within) {
      // A Gaussian base measure reaches beyond the window.
      const cut = partsOf(window, within).map(
        (part, r) => part ?? (factors[r].settings.components > 0 ? window[r].sides : undefined),
      );
      return inFloat64(() => countIn(cut))[0];
    },
    features: (points) => ({ units: atPoints(points, unitsAt), kernel: inFloat64(() => momentsOf([])[0]) }),
    async train(places, plan = {}) {
      const points = toPoints(window, places, true);
      if (points.length === 0) throw new InputError("Training needs at least one point.");
      const resumes = plan.checkpoint !== undefined && existsSync(plan.checkpoint);
      if (frequencies.length === 0 || resumes || !isUntrained()) return descend(points, plan);
      const given = packWeights(parametersOf(model).filter(({ trainable }) => trainable)).values;
      const unseen = { checkpoint: undefined, validate: undefined, watch: undefined, onStep: undefined };
      let last: TrainResult | undefined;
      const spread = await chooseSpread(rng.split("validation"), model, frequencies, points, async (some, tried) => {
        const progress = plan.progress === false ? false : `Trying frequencies of sd ${tried}`;
        last = await descend(some, { ...plan, ...unseen, progress });
        return last.stopped !== "interrupted";
      });
      return last && spread === undefined ? last : Object.assign(await descend(points, plan, given), { spread });
    },
  };
  return model;
}

/** λ(x) = exp(a + w·x), or a sum of several such terms: the special cases of section 4.2. */
export function logLinear(rng: Rng, { window, terms = 1 }: { window: Region | Window; terms?: number }): Sneppp {
  return sneppp(rng, {
    window,
    activation: "exp",
    units: terms,
    diagonal: true,
    bias: false,
    floor: false,
    spread: 0.1,
  });
}

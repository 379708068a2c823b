import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { bucket, hostFloats, hostKey, type Key, type OnHost, randomNormal, type Tensor, tf } from "../../engine";
import { InputError } from "../../errors";
import { chunks, dot, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import { linear, mlp } from "../../nn/layers/dense";
import { compileModel, type Module } from "../../nn/module";
import { parameter } from "../../nn/parameter";
import { train } from "../../nn/training/train";
import { fitGaussianProcess } from "../../regression/models/gp-fit";
import type { Regressor } from "../../regression/regressor";
import { checkRuns, type SimulatorRun, type Surrogate, withinBounds } from "./surrogate";

export interface BasisOptions {
  /** [low, high] of each parameter. */
  bounds: number[][];
  /** It predicts the weights of this many principal components of the outputs. The default is 12. */
  components?: number;
}

/** Predicts weights from parameters in [−1, 1]. Rows are [scenario][component], and the first component has variance 1. */
interface WeightModel {
  fit(x: number[][], weights: number[][], options: Parameters<Surrogate["fit"]>[1]): Promise<unknown> | unknown;
  sample(rng: Rng, x: number[][]): number[][];
}

const MOST_FOR_BASIS = 200;

/** The basis changes with the runs, so each fit starts afresh. */
function onBasis({ bounds, components = 12 }: BasisOptions, make: (size: number) => WeightModel): Surrogate {
  let fitted: { model: WeightModel; centre: number[]; basis: number[][] } | undefined;
  return {
    async fit(runs: readonly SimulatorRun[], options) {
      checkRuns(runs, bounds.length);
      const centre = runs[0].output.map((_, k) => mean(runs.map(({ output }) => output[k])));
      const rows = runs.map(({ output }) => output.map((value, k) => value - centre[k]));
      const some = rows.filter((_, i) => i % Math.ceil(rows.length / MOST_FOR_BASIS) === 0);
      const svd = new SingularValueDecomposition(new Matrix(some), { autoTranspose: true });
      const unit = svd.diagonal[0] / Math.sqrt(some.length) || 1;
      const directions = range(Math.min(components, some.length, centre.length)).map((k) =>
        svd.rightSingularVectors.getColumn(k),
      );
      const model = make(directions.length);
      const result = await model.fit(
        runs.map(({ parameters }) => withinBounds(bounds, parameters)),
        rows.map((row) => directions.map((direction) => dot(direction, row) / unit)),
        options,
      );
      fitted = { model, centre, basis: centre.map((_, k) => directions.map((direction) => direction[k] * unit)) };
      return result;
    },
    sample(rng, scenarios, count) {
      if (!fitted) throw new InputError("This surrogate has seen no runs yet; fit it first.");
      const { model, centre, basis } = fitted;
      const x = scenarios.flatMap((row) => range(count).map(() => withinBounds(bounds, row)));
      return chunks(
        model.sample(rng, x).map((weights) => centre.map((level, k) => level + dot(basis[k], weights))),
        count,
      );
    },
  };
}

/** A Gaussian process for each component, on each scenario's mean. It draws with no covariance between scenarios. */
export function gpSurrogate(rng: Rng, options: BasisOptions): Surrogate {
  return onBasis(options, (size) => {
    let parts: { gp: Regressor; context: { x: number[][]; y: number[] }; unit: number }[] = [];
    return {
      fit(x, weights) {
        const members = new Map<string, number[]>();
        for (const [i, row] of x.entries()) members.set(String(row), [...(members.get(String(row)) ?? []), i]);
        const groups = [...members.values()];
        parts = range(size).map((k) => {
          const y = groups.map((group) => mean(group.map((i) => weights[i][k])));
          const unit = Math.sqrt(mean(y.map((value) => value ** 2))) || 1e-12;
          const context = { x: groups.map(([i]) => x[i]), y: y.map((value) => value / unit) };
          return { gp: fitGaussianProcess(rng.split(k), [context]), context, unit };
        });
      },
      sample(stream, x) {
        const columns = parts.map(({ gp, context, unit }) =>
          gp
            .predict(context, x)
            .sample(stream, 1)[0]
            .map((value) => value * unit),
        );
        return x.map((_, i) => columns.map((column) => column[i]));
      },
    };
  });
}

interface WeightNetwork extends Module {
  /** For a row, given that there are `rows` in all. */
  loss(x: Tensor, weights: Tensor, key: Key, rows: number): Tensor;
  draw(x: Tensor, key: Key): Tensor;
}

function trained(network: WeightNetwork): WeightModel {
  const draw = compileModel(network, network.draw, { xla: false });
  const packed = (rows: number[][], count = rows.length): OnHost<Tensor> => {
    const array = hostFloats([count, rows[0].length]);
    array.values.set(rows.flat());
    return array;
  };
  return {
    fit(x, weights, { validation: _, batchSize = 512, ...plan } = {}) {
      const batch = (rng: Rng): OnHost<Tensor[]> => {
        const rows = range(Math.min(batchSize, bucket(x.length))).map(() => rng.integer(0, x.length - 1));
        return [x, weights].map((all) => packed(rows.map((i) => all[i])));
      };
      return train<Tensor[]>(
        network,
        { batch, loss: ([given, wanted], key) => network.loss(given, wanted, key, x.length) },
        { steps: 1500, learningRate: 3e-3, clip: 5, ...plan },
      );
    },
    sample(rng, x) {
      const { shape, values } = draw(packed(x, bucket(x.length)), hostKey(rng));
      return chunks(Array.from(values), shape[1]).slice(0, x.length);
    },
  };
}

const WIDTH = 64;
/** A deterministic simulator's weights would otherwise have an infinite density. */
const JITTER = 0.01;

/** Affine layers in which each number is shifted and scaled by those before it, in turns from either end. */
export function autoregressiveFlow(
  rng: Rng,
  inputs: number,
  size: number,
): WeightNetwork & { whiten(x: Tensor, y: Tensor): Tensor[] } {
  const layers = range(2).map((l) => {
    const [given, stream] = [mlp(rng.split(l), [inputs, WIDTH, WIDTH]), rng.split("masked").split(l)];
    const [into, out] = [
      parameter([size, WIDTH], () => stream.uniform(-0.3, 0.3)),
      parameter([WIDTH, 2 * size], () => stream.uniform(-0.01, 0.01)),
    ];
    // Hidden unit h sees the first h mod size numbers, and so may only move the others.
    const place = (count: number): Tensor =>
      tf.tensor1d(range(count).map((i) => (l === 0 ? i % size : size - 1 - (i % size))));
    const moves = (x: Tensor, y: Tensor): Tensor[] => {
      const sees = place(WIDTH);
      const hidden = given
        .apply(x)
        .add(tf.matMul(y, into.tensor.mul(place(size).expandDims(1).less(sees).toFloat())))
        .relu();
      const [shift, raw] = tf.split(
        tf.matMul(
          hidden,
          out.tensor.mul(
            sees
              .expandDims(1)
              .lessEqual(place(2 * size))
              .toFloat(),
          ),
        ),
        2,
        1,
      );
      return [shift, raw.div(4).tanh().mul(4)];
    };
    return { parts: { given, into, out }, moves };
  });
  const whiten = (x: Tensor, y: Tensor): Tensor[] =>
    layers.reduce(
      ([at, stretch], { moves }) => {
        const [shift, logScale] = moves(x, at);
        return [at.sub(shift).div(logScale.exp()), stretch.add(logScale.sum(1))];
      },
      [y, tf.scalar(0)],
    );
  return {
    parts: { layers },
    whiten,
    loss(x, weights, key) {
      const [noise, stretch] = whiten(x, weights.add(randomNormal(key, weights.shape).mul(JITTER)));
      return noise.square().sum(1).div(2).add(stretch).mean();
    },
    // Each pass settles one more number.
    draw: (x, key) =>
      layers.reduceRight(
        (noise, { moves }) =>
          range(size).reduce((y) => {
            const [shift, logScale] = moves(x, y);
            return noise.mul(logScale.exp()).add(shift);
          }, noise),
        randomNormal(key, [x.shape[0], size]),
      ),
  };
}

/** A conditional masked autoregressive flow (Papamakarios and others, 2017). In `activeLearning` it is refitted each round, as in SNL. */
export function flowSurrogate(rng: Rng, options: BasisOptions): Surrogate {
  return onBasis(options, (size) => trained(autoregressiveFlow(rng, options.bounds.length, size)));
}

/** DMFAL with one fidelity (Li, Kirby and Zhe, 2022): a network whose last layer has a variational normal posterior. */
export function lastLayerSurrogate(rng: Rng, options: BasisOptions): Surrogate {
  return onBasis(options, (size) => {
    const [features, last] = [
      mlp(rng.split("features"), [options.bounds.length, WIDTH, WIDTH], tf.tanh),
      linear(rng.split("last"), WIDTH, size),
    ];
    const [logSds, logNoise] = [parameter([WIDTH, size], -5), parameter([1], -2)];
    const moments = (x: Tensor): Tensor[] => {
      const h = features.apply(x).tanh();
      return [last.apply(h), tf.matMul(h.square(), logSds.tensor.mul(2).exp())];
    };
    return trained({
      parts: { features, last, logSds, logNoise },
      loss(x, weights, _, rows) {
        const [[centre, variance], noise] = [
          moments(x),
          logNoise.tensor
            .mul(2)
            .exp()
            .add(JITTER ** 2),
        ];
        const divergence = last
          .project(tf.eye(WIDTH))
          .square()
          .add(logSds.tensor.mul(2).exp())
          .div(2)
          .sub(logSds.tensor)
          .sum();
        return centre
          .sub(weights)
          .square()
          .add(variance)
          .div(noise)
          .add(noise.log())
          .sum(1)
          .mean()
          .div(2)
          .add(divergence.div(rows));
      },
      draw(x, key) {
        const [centre, variance] = moments(x);
        return centre.add(variance.sqrt().mul(randomNormal(key, centre.shape)));
      },
    });
  });
}

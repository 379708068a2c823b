import { cholesky, matrixDiagonal, type OnHost, type Tensor, tf, triangularSolve } from "../../engine";
import { requireCount } from "../../errors";
import { type Numbers, range, sum } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { LOG_SQRT_2PI } from "../../math/special";
import { type SplineFlow, splineFlow, splineWidth } from "../../nn/generative/spline-flow";
import { linear, mlp } from "../../nn/layers/dense";
import { maskedSum } from "../../nn/layers/masking";
import { compileModel } from "../../nn/module";
import { parameter } from "../../nn/parameter";
import { type Points, padPoints } from "../batch";
import { kernelSum, matern52, periodic, rbf } from "../kernels";
import { gaussianProcess } from "../models/gaussian-process";
import { type Regressor, taskByTask } from "../regressor";
import { type Observations, toPairs, toRows } from "../task";
import { octaves } from "./octaves";
import { type GenerativeProcess, trainGenerative } from "./process";
import { type SampledPredictionOptions, sampledPrediction, sampleSettings } from "./sampled-prediction";

export interface CopulaOptions extends Pick<SampledPredictionOptions, "draws"> {
  xDim?: number;
  /** With 0 it is a plain GP whose kernel is learnt. The default is 5. */
  flows?: number;
  bins?: number;
  width?: number;
  frequencies?: number;
}

export type CopulaProcess = Omit<GenerativeProcess, "approximation" | "samplePath">;

/** The least noise, over the function's sd, at which a Cholesky factor in float32 is safe. */
const LEAST_NOISE = 0.005;
/** The three scales, the three length scales, the period and the noise. */
const START = [0.6, 0.6, 0.3, 0.5, 1, 1, 1, 0.1];

/**
 * A Gaussian copula process (Wilson and Ghahramani, 2010) as Xu et al. (2023) build it: a GP with the sum of an RBF, a
 * Matérn and a periodic kernel, under spline flows that depend on the input. Its likelihood is exact.
 */
export function copulaProcess(rng: Rng, options: CopulaOptions = {}): CopulaProcess {
  const { xDim = 1, flows = 5, bins = 10, width = 64, frequencies = 4 } = options;
  const { draws } = sampleSettings(options);
  const settings = { xDim, yDim: 1, flows: requireCount("flows", flows, 0), bins, width, frequencies, draws };
  const logs = parameter([START.length], 0);
  logs.values = Float32Array.from(START, Math.log);
  const code = octaves(xDim, frequencies);
  const hidden = flows > 0 ? mlp(rng.split("hidden"), [code.width, width, width]) : undefined;
  const heads = range(flows).map(() => linear(rng, width, splineWidth(requireCount("bins", bins, 2)), { bound: 0 }));
  const module = { parts: { logs, hidden, heads } };

  const flowsAt = (x: Tensor): SplineFlow[] => {
    const features = hidden?.apply(code.apply(x)).relu();
    return heads.map((head) => splineFlow(head.apply(features as Tensor).expandDims(2)));
  };
  const inward = ({ x, y, mask }: Points): { value: Tensor; logSlope: Tensor } => {
    let [value, slopes] = [y, tf.zerosLike(y)];
    for (const flow of flowsAt(x)) {
      const moved = flow.toNoise(value);
      [value, slopes] = [moved.value, slopes.add(moved.logSlope)];
    }
    return { value, logSlope: maskedSum(slopes.sum(2), mask, 1) };
  };
  const covarianceOf = ({ x, mask }: Points): Tensor => {
    const [a, b, c, smooth, rough, cyclic, period, noise] = tf.unstack(logs.tensor.exp());
    const apart = x.expandDims(2).sub(x.expandDims(1));
    const squares = apart.square().sum(3);
    const r = squares.mul(5).sqrt().div(rough);
    const turns = apart.mul(tf.div(Math.PI, period)).sin().square().sum(3);
    // The cuts keep far pairs out of the subnormal numbers, which are slow.
    const fall = (exponent: Tensor): Tensor => exponent.minimum(30).neg().exp();
    const signal = fall(squares.div(smooth.square().mul(2)))
      .mul(a.square())
      .add(fall(r).mul(r.square().div(3).add(r).add(1)).mul(b.square()))
      .add(fall(turns.mul(2).div(cyclic.square())).mul(c.square()));
    const nugget = noise.square().add(
      tf
        .stack([a, b, c])
        .square()
        .sum()
        .mul(LEAST_NOISE ** 2),
    );
    const diagonal = mask
      .mul(nugget.sub(1))
      .add(1)
      .expandDims(2)
      .mul(tf.eye(mask.shape[1] as number));
    return signal.mul(mask.expandDims(1).mul(mask.expandDims(2))).add(diagonal);
  };
  const loss = (points: Points): Tensor => {
    const [{ value, logSlope }, factor] = [inward(points), cholesky(covarianceOf(points))];
    const whitened = triangularSolve(factor, value.mul(points.mask.expandDims(2))).sum(2);
    const each = whitened.square().div(2).add(matrixDiagonal(factor).log()).add(LOG_SQRT_2PI);
    return maskedSum(each, points.mask).sub(logSlope.sum()).div(points.mask.sum().maximum(1));
  };

  const toNoise = compileModel(module, inward, { xla: false });
  const fromNoise = compileModel(
    module,
    ({ x, y }: Points) => flowsAt(x).reduceRight((u, flow) => flow.fromNoise(u), y),
    { xla: false },
  );
  const padded = (sets: Observations[]): OnHost<Points> => padPoints("points", sets, settings);
  const warp = (set: { x: Numbers[]; y: Numbers[] }): { y: number[]; logSlope: number } => {
    const { value, logSlope } = toNoise(padded([set]));
    return { y: Array.from(value.values.subarray(0, set.x.length)), logSlope: logSlope.values[0] };
  };
  const predict: Regressor["predict"] = (observed, inputs) => {
    const [context, x] = [toPairs("context", observed, xDim, 1), toRows("x", inputs, xDim)];
    const [a, b, c, smooth, rough, cyclic, period, noise] = Array.from(logs.values, Math.exp);
    const kernel = kernelSum([
      rbf({ scale: a, lengthscale: smooth }),
      matern52({ scale: b, lengthscale: rough }),
      periodic({ scale: c, lengthscale: cyclic, period }),
    ]);
    const nugget = Math.sqrt(noise ** 2 + LEAST_NOISE ** 2 * sum([a, b, c].map((scale) => scale ** 2)));
    const [inner, seen] = [
      gaussianProcess({ kernel, noise: nugget, density: "joint" }),
      { x: context.x, y: warp(context).y },
    ];
    return sampledPrediction(
      x,
      { yDim: 1, draws, targetsAtOnce: 64 },
      {
        draw(stream, at, count) {
          const drawn = inner.predict(seen, at).sample(stream, count);
          const { shape, values } = fromNoise(padded(drawn.map((y) => ({ x: at, y }))));
          return drawn.map((_, i) => Array.from(values.subarray(i * shape[1], i * shape[1] + at.length)));
        },
        logProb(y) {
          const warped = warp({ x, y });
          return inner.predict(seen, x).logProb(warped.y) + warped.logSlope;
        },
      },
    );
  };

  const footprint = {
    numbers: (context: number, targets: number) => xDim * (context + targets) ** 2,
    instead: "sparse-gp",
  };
  const design = { kind: "copula", settings, ...module, loss };
  return {
    ...design,
    density: "joint",
    predict,
    logProbs: taskByTask(predict),
    train: (tasks, plan) => trainGenerative({ ...design, footprint }, tasks, plan, { xla: false }),
  };
}

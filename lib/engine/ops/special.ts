import * as tf from "@tensorflow/tfjs";
import { LOG_SQRT_2PI } from "../../math/special";
import { stopGradient } from "../autodiff";
import { rawOp } from "../backend";
import { runKernel, setGradient, setKernel } from "./define";

type Elementwise = (x: tf.Tensor) => tf.Tensor;

/** An elementwise op with its derivative, which may use the input x and the result y. */
function elementwise(name: string, value: Elementwise, slope: (x: tf.Tensor, y: tf.Tensor) => tf.Tensor): Elementwise {
  setKernel(name, ({ x }: { x: tf.Tensor }) => value(x));
  setGradient(name, { inputsToSave: ["x"], outputsToSave: [true] }, (dy, [x, y]) => ({
    x: () => tf.mul(dy, slope(x, y)),
  }));
  return (x) => runKernel(name, { x });
}

const native =
  (name: string): Elementwise =>
  (x) =>
    rawOp(name, [x]);
const logBell: Elementwise = (x) => x.square().mul(-0.5).sub(LOG_SQRT_2PI);

/** The derivative of ln Γ(x). */
export const digamma: Elementwise = elementwise("Digamma", native("Digamma"), (x) =>
  rawOp("Polygamma", [tf.onesLike(x), x]),
);

/** ln Γ(x). */
export const logGamma: Elementwise = elementwise("Lgamma", native("Lgamma"), digamma);

/** 1 − erf(x), without the cancellation. */
export const erfc: Elementwise = elementwise("Erfc", native("Erfc"), (x) =>
  x
    .square()
    .neg()
    .exp()
    .mul(-2 / Math.sqrt(Math.PI)),
);

/** The standard normal's quantile function. */
export const normalQuantile: Elementwise = elementwise("Ndtri", native("Ndtri"), (_, z) => logBell(z).neg().exp());

/** Below this, Φ comes from its asymptotic series; erfc underflows float32 soon after. */
const TAIL = -12;

/** Φ(z) · (−z) / φ(z) = 1 − 1/z² + 3/z⁴ − … (DLMF 7.12.1), to float64's precision below TAIL. */
function tailSeries(z: tf.Tensor): tf.Tensor {
  const inverse = z.square().reciprocal();
  return [21, 19, 17, 15, 13, 11, 9, 7, 5, 3, 1].reduce(
    (rest, k) => tf.sub(1, inverse.mul(k).mul(rest)),
    tf.onesLike(z),
  );
}

/** log Φ(z), accurate in both tails. */
export const normalLogCdf: Elementwise = elementwise(
  "LogNdtr",
  (z) => {
    const smaller = erfc(z.abs().mul(Math.SQRT1_2)).mul(0.5);
    const tail = logBell(z).add(tailSeries(z).div(z.neg()).log());
    return tf.where(z.greater(0), smaller.neg().log1p(), tf.where(z.greater(TAIL), smaller.log(), tail));
  },
  (z, logCdf) => {
    const [near, far] = [tf.maximum(z, TAIL), tf.minimum(z, TAIL)];
    const bounded = tf.where(z.greater(TAIL), logCdf, tf.zerosLike(z));
    return tf.where(z.greater(TAIL), logBell(near).sub(bounded).exp(), far.neg().div(tailSeries(far)));
  },
);

/** log Σ exp over the last axis. Unlike tfjs's, it takes no gradient through its shift, and −∞ throughout gives −∞. */
export function logSumExp(x: tf.Tensor): tf.Tensor {
  const shift = stopGradient(tf.clipByValue(tf.max(x, -1, true), -1e30, 1e30));
  return x
    .sub(shift)
    .exp()
    .sum(-1)
    .log()
    .add(shift.reshape(x.shape.slice(0, -1)));
}

import { loop, type Tensor, tf, vectorJacobian } from "../../engine";
import { LOG_SQRT_2PI } from "../../math/special";
import { maskedSum } from "../layers/masking";
import type { Solution } from "./iterate";
import { type OdeOptions, solveOde, type VectorField } from "./ode";

export interface FlowDensityOptions extends Omit<OdeOptions, "share"> {
  /** Ones at the values that flow. The others stay as they are, and are not scored. */
  mask: Tensor;
  /** Signs, for Hutchinson's (1990) estimate of the trace. Without them it is exact, at one pass for each value. */
  probe?: Tensor;
}

/** A map's value at `y`, [batch, value], and the trace of its Jacobian for each row. */
export function withTrace(f: (y: Tensor) => Tensor, y: Tensor, probe?: Tensor): { value: Tensor; trace: Tensor } {
  const along = (v: Tensor): { value: Tensor; trace: Tensor } => {
    const { value, product } = vectorJacobian(f, y, v);
    return { value, trace: product.mul(v).sum(1) };
  };
  if (probe) return along(probe);
  const [rows, count] = y.shape;
  return loop(
    count,
    (before, index) => {
      const { value, trace } = along(tf.range(0, count, 1, "int32").equal(index).toFloat());
      return { value, trace: before.trace.add(trace) };
    },
    { value: tf.zerosLike(y), trace: tf.zeros([rows]) as Tensor },
  );
}

/**
 * The log density of each row of `y` under a flow that carries it to a standard normal, as time runs from the first of
 * `between` to the second: log N(y at the end) + ∫ tr(∂u/∂y) dt (Chen et al., 2018, theorem 1).
 */
export function flowLogDensity(
  field: VectorField,
  y: Tensor,
  { mask, probe, ...options }: FlowDensityOptions,
): Solution {
  const [rows, count] = y.shape;
  const signs = probe?.mul(mask);
  const extended: VectorField = (state, time) => {
    const { value, trace } = withTrace((at) => field(at, time).mul(mask), state.slice([0, 0], [rows, count]), signs);
    return tf.concat([value, trace.expandDims(1)], 1);
  };
  const solved = solveOde(extended, tf.concat([y, tf.zeros([rows, 1])], 1), options);
  const [end, change] = tf.split(solved.state, [count, 1], 1);
  return { ...solved, state: maskedSum(end.square().mul(-0.5).sub(LOG_SQRT_2PI), mask, 1).add(change.reshape([rows])) };
}

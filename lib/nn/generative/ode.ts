import { scan, type Tensor, tf, whileLoop } from "../../engine";
import { lookUp, requireCount, requirePositive } from "../../errors";
import { isSound, iterate, type Solution, stepCount } from "./iterate";

/** dy/dt at a scalar time. */
export type VectorField = (y: Tensor, time: Tensor) => Tensor;

/** Of orders 1, 2, 4 and 5. The last chooses its own steps. */
export type OdeMethod = "euler" | "midpoint" | "rk4" | "dopri5";

/** A Butcher tableau. Each stage's time is the sum of its row. */
interface Tableau {
  stages: number[][];
  weights: number[];
  /** The weights of an embedded method of one order less. */
  check?: number[];
}

const FIFTH_ORDER = [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84];

export const TABLEAUX: Record<OdeMethod, Tableau> = {
  euler: { stages: [[]], weights: [1] },
  midpoint: { stages: [[], [0.5]], weights: [0, 1] },
  rk4: { stages: [[], [0.5], [0, 0.5], [0, 0, 1]], weights: [1 / 6, 1 / 3, 1 / 3, 1 / 6] },
  // Dormand and Prince (1980).
  dopri5: {
    stages: [
      [],
      [1 / 5],
      [3 / 40, 9 / 40],
      [44 / 45, -56 / 15, 32 / 9],
      [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
      [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
      FIFTH_ORDER,
    ],
    weights: FIFTH_ORDER,
    check: [5179 / 57600, 0, 7571 / 16695, 393 / 640, -92097 / 339200, 187 / 2100, 1 / 40],
  },
};

/** One step of `size`, and the embedded method's answer if there is one. */
function rungeKuttaStep(
  { stages, weights, check }: Tableau,
  field: VectorField,
  y: Tensor,
  time: Tensor,
  size: Tensor,
): { next: Tensor; other?: Tensor } {
  const slopes: Tensor[] = [];
  const along = (row: number[]): Tensor =>
    row.reduce((total, weight, i) => (weight === 0 ? total : total.add(slopes[i].mul(size.mul(weight)))), y);
  for (const row of stages) slopes.push(field(along(row), time.add(size.mul(row.reduce((a, b) => a + b, 0)))));
  return { next: along(weights), other: check && along(check) };
}

/** Solves an ODE from time 0 to 1 by the classical Runge-Kutta method, with gradients. It gives y after each step, stacked. */
export function rungeKutta(field: VectorField, start: Tensor, steps: number): Tensor {
  const size = 1 / requireCount("steps", steps);
  const step = (y: Tensor, time: Tensor): { carry: Tensor; output: Tensor } => {
    const { next } = rungeKuttaStep(TABLEAUX.rk4, field, y, time, tf.scalar(size));
    return { carry: next, output: next };
  };
  return scan(step, start, tf.range(0, steps).mul(size)).outputs;
}

export interface OdeOptions {
  /** The default is `midpoint`. */
  method?: OdeMethod;
  /** The default is 100. `dopri5` takes it only for the size of its first try. */
  steps?: number;
  /** The default is 0 to 1. Time may run backwards. */
  between?: readonly [number, number];
  /** Of each `dopri5` step, both relative and absolute. The default is 0.00001. */
  tolerance?: number;
  /** Stops after this share of the way. */
  share?: Tensor;
}

/** An adaptive solve gives up when its steps are this many, or this small a share of the way. */
const [MOST_TRIES, LEAST_SHARE] = [10_000, 1e-7];

/** The controller is that of Hairer, Nørsett and Wanner (1993, section II.4). The worst row of the state sets the step. */
function adaptively(field: VectorField, start: Tensor, options: OdeOptions): Solution {
  const { steps = 100, between: [from, to] = [0, 1], tolerance = 1e-5, share = tf.scalar(1) } = options;
  requirePositive("tolerance", tolerance);
  type Place = Record<"state" | "done" | "stride" | "tries", Tensor>;
  const attempt = ({ state, done, stride, tries }: Place): Place => {
    const left = share.sub(done);
    const taken = stride.minimum(left);
    const time = done.mul(to - from).add(from);
    const { next, other } = rungeKuttaStep(TABLEAUX.dopri5, field, state, time, taken.mul(to - from));
    const allowed = state.abs().maximum(next.abs()).add(1).mul(tolerance);
    const ratios = next
      .sub(other as Tensor)
      .div(allowed)
      .reshape([state.shape[0] ?? 1, -1]);
    const error = tf.where(isSound(ratios), ratios.square().mean(1).max().sqrt(), tf.scalar(1e10));
    const kept = error.lessEqual(1);
    return {
      state: tf.where(kept, next, state),
      done: tf.where(kept, tf.where(taken.less(left), done.add(taken), share), done),
      stride: taken.mul(error.maximum(1e-10).pow(-0.2).mul(0.9).clipByValue(0.2, 5)),
      tries: tries.add(tf.scalar(1, "int32")),
    };
  };
  const first: Place = {
    state: start,
    done: tf.scalar(0),
    stride: tf.scalar(1 / requireCount("The number of steps", steps)),
    tries: tf.scalar(0, "int32"),
  };
  const going = ({ done, stride, tries }: Place): Tensor =>
    done.less(share).logicalAnd(stride.greater(LEAST_SHARE)).logicalAnd(tries.less(MOST_TRIES));
  const { state, done, tries } = whileLoop(going, attempt, first);
  return { state, steps: tries, sound: done.greaterEqual(share) };
}

/** Solves an ODE in one loop of constant memory. Compiled, it has no gradient. */
export function solveOde(field: VectorField, start: Tensor, options: OdeOptions = {}): Solution {
  const { method = "midpoint", steps = 100, between: [from, to] = [0, 1], share } = options;
  const tableau = lookUp("ODE method", method, TABLEAUX);
  if (tableau.check) return adaptively(field, start, options);
  const size = (to - from) / steps;
  return iterate(
    stepCount(steps, share),
    (y, index) => rungeKuttaStep(tableau, field, y, index.toFloat().mul(size).add(from), tf.scalar(size)).next,
    start,
  );
}

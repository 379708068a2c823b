import { scan, type Tensor, tf } from "../engine";
import { requireCount } from "../errors";

/** dy/dt at a scalar time. */
export type VectorField = (y: Tensor, time: Tensor) => Tensor;

/** Solves an ODE from time 0 to 1 by the classical Runge-Kutta method, in one loop. It gives y after each step, stacked. */
export function rungeKutta(field: VectorField, start: Tensor, steps: number): Tensor {
  const h = 1 / requireCount("steps", steps);
  const step = (y: Tensor, time: Tensor): { carry: Tensor; output: Tensor } => {
    const first = field(y, time);
    const second = field(y.add(first.mul(h / 2)), time.add(h / 2));
    const third = field(y.add(second.mul(h / 2)), time.add(h / 2));
    const fourth = field(y.add(third.mul(h)), time.add(h));
    const next = y.add(
      first
        .add(fourth)
        .add(second.add(third).mul(2))
        .mul(h / 6),
    );
    return { carry: next, output: next };
  };
  return scan(step, start, tf.range(0, steps).mul(h)).outputs;
}

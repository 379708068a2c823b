import { InputError, requireCount, requirePositive } from "../../errors";
import { sum } from "../../math/arrays";
import { type Estimate, estimate } from "../../math/statistics";
import type { Regressor } from "../regressor";
import type { Task } from "../task";

/**
 * How far the fixed inputs move the predicted means: ‖off − on‖ / ‖off‖ over a task's targets, in the p-norm, averaged
 * over the tasks. Ashman et al. (2024) print a ratio at each point, which has no bound where a mean crosses zero.
 */
export function equivarianceDeviation(
  model: Regressor & { strict: Regressor },
  tasks: readonly Task[],
  { p = 1 }: { p?: number } = {},
): Estimate {
  if (!model.strict)
    throw new InputError(`A ${model.kind} has no fixed inputs to turn off; wrap it with approximatelyEquivariant.`);
  requireCount("The number of tasks", tasks.length);
  requirePositive("p", p);
  const norm = (values: number[]): number => sum(values.map((value) => Math.abs(value) ** p)) ** (1 / p);
  return estimate(
    tasks.map(({ context, target }) => {
      requireCount("The number of a task's targets", target.x.length);
      const [on, off] = [model, model.strict].map((each) => each.predict(context, target.x).mean);
      return norm(off.map((value, i) => value - on[i])) / norm(off);
    }),
  );
}

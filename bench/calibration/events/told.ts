import { minimise, quantiles, type Rng, range, sum } from "stochlab/math";
import { choleskyFactor, solveUpper } from "../../../lib/math/linear-algebra";
import { withNumericGradient } from "../../../lib/math/optimise";
import { futureOf, type Process, type Truth } from "./truths";

function logLikelihood({ background, kernels }: Process, times: number[], end: number): number {
  // The midpoint rule, on steps that divide the days.
  const steps = end <= 120 ? 2 * end : 300;
  let total = (-sum(range(steps).map((i) => background(((i + 0.5) * end) / steps))) * end) / steps;
  const near = kernels.map(() => 0);
  for (let i = 0; i <= times.length; i++) {
    const time = times[i] ?? end;
    let rate = background(time);
    for (let k = 0; k < kernels.length; k++) {
      const { branching, decay } = kernels[k];
      if (i > 0) near[k] = (near[k] + 1) * Math.exp(-decay * (time - times[i - 1]));
      rate += branching * decay * near[k];
      if (i === times.length) total -= branching * (times.length - near[k]);
    }
    if (i < times.length) total += Math.log(rate);
  }
  return total;
}

const DRAWS = 500;
const widthOf = (values: number[]): number => quantiles(values, [0.025, 0.975]).reduce((lower, upper) => upper - lower);

/** The widths of the 95% intervals of a fit that is told the true family: maximum likelihood, and Laplace's draws. */
export function toldWidths(
  rng: Rng,
  truth: Truth,
  times: number[],
): { count: number; parameters: Record<string, number> } {
  const { family, end, horizon, reported } = truth;
  const loss = withNumericGradient((x) => -logLikelihood(family(x), times, end));
  const { x } = minimise(loss, truth.x, { tolerance: 1e-2 });
  const size = x.length;
  const slopesAt = (point: Float64Array): Float64Array => {
    const gradient = new Float64Array(size);
    loss(point, gradient);
    return gradient;
  };
  const hessian = range(size).flatMap((j) => {
    const [above, below] = [1e-3, -1e-3].map((step) => slopesAt(x.with(j, x[j] + step)));
    return range(size).map((k) => (above[k] - below[k]) / 2e-3 + 0.01 * Number(j === k));
  });
  const factor = choleskyFactor(Float64Array.from(hessian), size);
  const processes = range(DRAWS).map(() => {
    const noise = range(size).map(() => rng.normal());
    return family(solveUpper(factor, noise).map((error, j) => x[j] + error));
  });
  const each = processes.map(reported);
  return {
    count: widthOf(processes.map((process) => futureOf(rng, process, times, end, end + horizon).length)),
    parameters: Object.fromEntries(Object.keys(each[0]).map((name) => [name, widthOf(each.map((own) => own[name]))])),
  };
}

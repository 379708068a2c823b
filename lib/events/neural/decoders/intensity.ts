import { type Tensor, tf } from "../../../engine";
import { linspace } from "../../../math/arrays";
import { compositeRule } from "../../../math/quadrature";
import { categorical } from "../../../nn/distributions";
import type { GapLaw, GapScale } from "../decoder";

/** An intensity for each mark, λ = softplus(drive), over waits that are measured in typical gaps. */
export interface Drive {
  /** [row, wait] to [row, wait, mark]. */
  at(waits: Tensor): Tensor;
  /** Those of the marks, for a model whose `at` gives just the total. */
  logits?(waits: Tensor): Tensor;
  /** A bound on each mark's drive between two waits, each [row, 1]. The default suits one that never turns. */
  highest?(from: Tensor, to: Tensor): Tensor;
}

/** The least total intensity. It makes every event come in the end, and every logarithm finite. */
const FLOOR = 1e-7;
/** Quadrature is even in the logarithm of the wait from here up, so a spike after an event cannot hide from it. */
const SHORTEST = 1e-3;
const RULE = compositeRule(linspace(0, 1, 4));

/** Where to read λ, and with what weights, to integrate it from 0 to each wait: both [row, node]. */
function nodesUpTo(wait: Tensor, draws?: Tensor): Tensor[] {
  if (draws) {
    // One draw in each of some stretches that widen: unbiased, and exact for a constant.
    const index = tf.range(0, draws.size);
    const [from, widths] = [index.square(), index.mul(2).add(1)].map((part) => part.div(draws.size ** 2));
    return [wait.mul(from.add(widths.mul(draws))), wait.mul(widths)];
  }
  const span = wait.div(SHORTEST).log1p();
  const grown = span.mul(tf.tensor(RULE.nodes));
  return [grown.expm1().mul(SHORTEST), grown.exp().mul(span).mul(tf.tensor(RULE.weights)).mul(SHORTEST)];
}

/** The one likelihood of all the models that are given by their intensities: p(τ, k) = λₖ(τ) exp(−∫ Σ λ). */
export function lawFromIntensities({ at, logits, highest }: Drive, { spread, draws }: GapScale): GapLaw {
  const rates = (drive: Tensor): Tensor => drive.softplus().add(FLOOR / (drive.shape[2] as number));
  const logWait = (z: Tensor): Tensor => z.mul(spread).clipByValue(-60, 60);
  const waitOf = (z: Tensor): Tensor => logWait(z).exp().expandDims(1);
  const logTotal = (wait: Tensor): Tensor => rates(at(wait)).sum([1, 2]).log();
  const logSurvival = (z: Tensor): Tensor => {
    const [nodes, weights] = nodesUpTo(waitOf(z), draws);
    return rates(at(nodes)).sum(2).mul(weights).sum(1).neg();
  };
  return {
    logSurvival,
    logDensity: (z) => logTotal(waitOf(z)).add(logSurvival(z)).add(logWait(z)).add(spread.log()),
    marks: (z) => categorical((logits?.(waitOf(z)) ?? rates(at(waitOf(z))).log()).squeeze([1])),
    thinning(wait, until) {
      const [from, to] = [wait.expandDims(1), until.expandDims(1)];
      const bound = highest ? highest(from, to) : at(from).maximum(at(to));
      // The margin covers float32's rounding.
      return { logIntensity: logTotal(from), ceiling: rates(bound).sum([1, 2]).mul(1.001) };
    },
  };
}

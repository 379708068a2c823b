import { type Key, logSumExp, randomNormal, splitKey, type Tensor, tf } from "../../../engine";
import { compositeRule } from "../../../math/quadrature";

// The Bayesian flow of Graves et al. (2023) over a gap z and a mark together, with the joint noise of Chen et al. (2024).
// Arrays are [row] for the gap and [row, mark] for the mark. ρ = c / √M is the correlation of their noises: [mark].

export interface Accuracies {
  gap: Tensor;
  mark: Tensor;
}

export interface FlowSchedule {
  /** β(t): the accuracy that has been gathered. */
  gathered(time: Tensor): Accuracies;
  /** dβ/dt. */
  rates(time: Tensor): Accuracies;
  /** κ(t) = ∫ √(a_z a_m) / √(β_z β_m): the share of ρ that is left in the gathered noise. */
  coherence(time: Tensor): Tensor;
}

const UNIT = compositeRule([0, 1]);

export function flowSchedule(finalSd: number, finalAccuracy: number): FlowSchedule {
  const growth = -2 * Math.log(finalSd);
  return {
    gathered: (time) => ({ gap: time.mul(growth).expm1(), mark: time.square().mul(finalAccuracy) }),
    rates: (time) => ({ gap: time.mul(growth).exp().mul(growth), mark: time.mul(2 * finalAccuracy) }),
    coherence(time) {
      // With s = t u², the integrand is smooth.
      const [x, squares] = [time.mul(growth).maximum(1e-6), tf.tensor(UNIT.nodes).square()];
      const integral = x.expandDims(1).mul(squares).mul(0.5).exp().mul(squares).mul(tf.tensor(UNIT.weights)).sum(1);
      return integral.mul(x.mul(8).div(x.expm1()).sqrt());
    },
  };
}

/** Standard normal noises, with the correlations `rho`, which may have a row for each row. */
export function jointNoise(key: Key, rho: Tensor, rows: number): Record<"gap" | "mark", Tensor> {
  const [first, second] = splitKey(key);
  const mark = randomNormal(first, [rows, rho.shape[rho.rank - 1]]);
  const alone = tf
    .sub(1, rho.square().sum(-1))
    .sqrt()
    .mul(randomNormal(second, [rows]));
  return { gap: mark.mul(rho).sum(1).add(alone), mark };
}

/** The evidence about the mark in a message of some accuracy: α (M e − 1) + √(α M) ε, less a constant. */
export function markMessage(oneHot: Tensor, accuracy: Tensor, noise: Tensor): Tensor {
  const scaled = accuracy.expandDims(1).mul(oneHot.shape[1] as number);
  return oneHot.mul(scaled).add(noise.mul(scaled.sqrt()));
}

/** The limit of eq. 27: ½ ‖u_m‖² + ½ (u_z − ρ · u_m)² / (1 − ‖ρ‖²), from the errors z − ẑ and e − p̂. */
export function continuousLoss(gapError: Tensor, markError: Tensor, rates: Accuracies, rho: Tensor): Tensor {
  const [gap, mark] = [gapError.mul(rates.gap.sqrt()), markError.mul(rates.mark.mul(rho.size).sqrt().expandDims(1))];
  const unexplained = gap.sub(mark.mul(rho).sum(1)).square().div(tf.sub(1, rho.square().sum()));
  return mark.square().sum(1).add(unexplained).mul(0.5);
}

/** The log density of one message under the sender, less that under the receiver of eq. 26. */
export function stepLoss(
  gapError: Tensor,
  oneHot: Tensor,
  logShares: Tensor,
  step: Accuracies,
  rho: Tensor,
  noise: Record<"gap" | "mark", Tensor>,
): Tensor {
  const reach = step.mark.mul(rho.size).sqrt().expandDims(1);
  const atTrue = (values: Tensor): Tensor => oneHot.mul(values).sum(1, true);
  const own = noise.gap.sub(noise.mark.mul(rho).sum(1)).expandDims(1);
  // How much further the message lies from each candidate mark than from the true one, in squared sds.
  const further = atTrue(noise.mark).sub(noise.mark).add(tf.sub(1, oneHot).mul(reach)).mul(reach).mul(2);
  const moved = own.add(gapError.mul(step.gap.sqrt()).expandDims(1)).sub(atTrue(rho).sub(rho).mul(reach));
  const excess = further.add(moved.square().sub(own.square()).div(tf.sub(1, rho.square().sum())));
  return logSumExp(logShares.sub(excess.mul(0.5))).neg();
}

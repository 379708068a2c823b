import { foldIn, type Key, randomNormal, splitKey, type Tensor, tf, vectorJacobian } from "../../../engine";
import { lookUp } from "../../../errors";
import type { Denoised } from "../../../nn/generative/gaussian-denoiser";
import { iterate, type Solution, stepCount } from "../../../nn/generative/iterate";
import { solveOde, type VectorField } from "../../../nn/generative/ode";
import type { PathPoint } from "../../../nn/generative/schedules";
import { solveSde } from "../../../nn/generative/sde";
import type { Pooled } from "../pooled";

export type FlowOutput = "velocity" | "clean" | "noise";
type Path = (time: Tensor) => PathPoint;

export const velocityOf = ({ clean, noise }: Denoised, { signalRate, noiseRate }: PathPoint): Tensor =>
  clean.mul(signalRate).add(noise.mul(noiseRate));

/** Converting divides by the signal or the noise, which vanish at the ends, so times keep this far from them. */
const MARGIN = 0.005;

export const insideEnds = (time: Tensor): Tensor => time.clipByValue(MARGIN, 1 - MARGIN);

/** Any one of the three outputs gives the other two, because y = signal · clean + noise · ε. */
export function denoisedFrom(kind: FlowOutput, output: Tensor, y: Tensor, at: PathPoint): Denoised {
  const { signal, noise, signalRate, noiseRate } = at;
  if (kind === "clean") return { clean: output, noise: y.sub(output.mul(signal)).div(noise) };
  if (kind === "noise") return { clean: y.sub(output.mul(noise)).div(signal), noise: output };
  const determinant = signalRate.mul(noise).sub(signal.mul(noiseRate));
  return {
    clean: output.mul(noise).sub(y.mul(noiseRate)).div(determinant),
    noise: y.mul(signalRate).sub(output.mul(signal)).div(determinant),
  };
}

/** `plain` is Algorithm 2. The others push harder midway, and add a little noise: as in eq. 11, or as in the authors' code. */
export type FlowSampler = "plain" | "stochastic" | "noisier";

export const JITTERS: Record<FlowSampler, ((bump: Tensor) => Tensor) | null> = {
  plain: null,
  stochastic: (bump) => bump.square().mul(0.2),
  noisier: (bump) => bump.sqrt().mul(0.2),
};

/** Carries standard normal noise of a shape along a velocity, by Euler's steps. */
export function sampleFlow(
  key: Key,
  velocity: VectorField,
  shape: number[],
  { sampler, steps, share }: { sampler: FlowSampler; steps: number; share?: Tensor },
): Solution {
  const [forStart, forSteps] = splitKey(key);
  const [start, jitter] = [randomNormal(forStart, shape), lookUp("sampler", sampler, JITTERS)];
  if (!jitter) return solveOde(velocity, start, { method: "euler", steps, share });
  return solveSde(
    (y, time) => {
      const bump = time.mul(tf.sub(1, time));
      // Eq. 11 scales its noise by the step, not by the step's root.
      return { drift: velocity(y, time).mul(bump.add(1)), diffusion: jitter(bump).div(Math.sqrt(steps)) };
    },
    start,
    (index) => randomNormal(foldIn(forSteps, index), shape),
    { steps, share },
  );
}

/**
 * Conditions a model of whole functions. Each ancestral step (Ho et al., 2020, eq. 7) is followed by one down the squared
 * error of the predicted clean context.
 */
export function sampleWithGuidance(
  key: Key,
  predictClean: VectorField,
  { y: given, known }: Pooled,
  { path, steps, guidance, share }: { path: Path; steps: number; guidance: number; share?: Tensor },
): Solution {
  const [forStart, forSteps] = splitKey(key);
  const advance = (y: Tensor, index: Tensor): Tensor => {
    const time = index.toFloat().div(steps);
    const [now, next] = [path(time), path(time.add(1 / steps).minimum(1))];
    const { value: clean, product: gradient } = vectorJacobian(
      (at) => predictClean(at, time),
      y,
      (found) => found.sub(given).mul(known.expandDims(2)),
    );
    const ratio = now.signal.div(next.signal);
    // The share of the present variance that the next level does not explain.
    const fresh = tf.sub(1, ratio.mul(next.noise).div(now.noise).square()).relu();
    const centre = y.mul(ratio.mul(next.noise.div(now.noise).square())).add(clean.mul(next.signal.mul(fresh)));
    const spread = randomNormal(foldIn(forSteps, index), y.shape).mul(next.noise.mul(fresh.sqrt()));
    return centre.add(spread).sub(gradient.mul(guidance));
  };
  return iterate(stepCount(steps, share), advance, randomNormal(forStart, given.shape));
}

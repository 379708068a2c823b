import { foldIn, type Key, loop, randomCategorical, randomUniform, splitKey, type Tensor, tf } from "../../../engine";
import { InputError, requireCount, requirePositive } from "../../../errors";
import type { Rng } from "../../../math/random";
import { normal, normaliseLogits } from "../../../nn/distributions";
import { mlp } from "../../../nn/layers/dense";
import { gelu } from "../../../nn/layers/gelu";
import { parameter } from "../../../nn/parameter";
import type { Decoder, DecoderSize } from "../decoder";
import { type Accuracies, continuousLoss, flowSchedule, jointNoise, markMessage, stepLoss } from "./flow-formulas";
import { lawFromGenerator, TIME_FEATURES, timeFeatures } from "./generator";

/** The sums of the messages so far. The belief about z has the mean gap / (1 + β), and that about the mark is a softmax. */
type Evidence = Record<"gap" | "mark", Tensor>;
export type Guess = (evidence: Evidence, time: Tensor) => { z: Tensor; logShares: Tensor };

const oneHotOf = (mark: Tensor, marks: number): Tensor =>
  mark
    .expandDims(1)
    .equal(tf.range(0, marks, 1, "int32"))
    .toFloat();

/** The accuracy of the step that begins at `time`. */
function stepAccuracies(schedule: ReturnType<typeof flowSchedule>, time: Tensor, steps: number): Accuracies {
  const [before, after] = [schedule.gathered(time), schedule.gathered(time.add(1 / steps))];
  return { gap: after.gap.sub(before.gap), mark: after.mark.sub(before.mark) };
}

/** Algorithm 3, repaired: the network's guess is sent to itself as a noisy message, `steps` times over. */
export function sampleFlow(
  guess: Guess,
  schedule: ReturnType<typeof flowSchedule>,
  rho: Tensor,
  key: Key,
  rows: number,
  steps: number,
): ReturnType<Guess> {
  const send = (evidence: Evidence, index: Tensor): Evidence => {
    const [forMark, forNoise] = splitKey(foldIn(key, index));
    const time = tf.ones([rows]).mul(index.toFloat().div(steps));
    const [{ z, logShares }, step, noise] = [
      guess(evidence, time),
      stepAccuracies(schedule, time, steps),
      jointNoise(forNoise, rho, rows),
    ];
    return {
      gap: evidence.gap.add(z.mul(step.gap)).add(noise.gap.mul(step.gap.sqrt())),
      mark: evidence.mark.add(
        markMessage(oneHotOf(randomCategorical(forMark, logShares), rho.size), step.mark, noise.mark),
      ),
    };
  };
  return guess(loop(steps, send, { gap: tf.zeros([rows]), mark: tf.zeros([rows, rho.size]) }), tf.ones([rows]));
}

/** The correlations ρ = v / √(1 + ‖v‖²), whose length stays below 1 (proposition 1). The paper's c is √M ρ. */
export const correlationsOf = (free: Tensor): Tensor => free.div(free.square().sum().add(1).sqrt());

/**
 * BMTPP's decoder (Chen et al., 2024): a Bayesian flow network that draws the gap and the mark together. The network
 * corrects the guess that a standard normal z and equally likely marks would give, which keeps the loss of one size.
 */
export function bayesianFlow(rng: Rng, { inputs, width, marks, layers = 2, generator = {} }: DecoderSize): Decoder {
  const {
    steps = 100,
    jointNoise: joint = true,
    discrete = false,
    clip,
    finalSd = 0.02,
    finalAccuracy = 20 / marks,
  } = generator;
  if (!(finalSd > 0 && finalSd < 1)) throw new InputError(`finalSd must lie between 0 and 1, but it is ${finalSd}.`);
  requireCount("steps", steps);
  const schedule = flowSchedule(finalSd, requirePositive("finalAccuracy", finalAccuracy));
  const hidden = Array.from({ length: requireCount("layers", layers) }, () => 4 * width);
  const network = mlp(rng, [1 + marks + TIME_FEATURES + inputs, ...hidden, 1 + marks], gelu);
  const free = parameter([marks], 0, { trainable: joint });
  /** How far z has reached below 0 and above it. */
  const seen = parameter([2], clip === undefined ? 1 : requirePositive("clip", clip), { trainable: false });
  return {
    parts: { network, free, seen },
    marked: true,
    generative: true,
    apply(context) {
      const [rows, rho] = [context.shape[0], correlationsOf(free.tensor)];
      const guessWithin =
        (reach: Tensor): Guess =>
        (evidence, time) => {
          const precision = schedule.gathered(time).gap.add(1);
          const [mean, logBelief] = [evidence.gap.div(precision), normaliseLogits(evidence.mark)];
          const features = tf.concat([mean.expandDims(1), logBelief.exp(), timeFeatures(time), context], 1);
          const [shift, logits] = tf.split(network.apply(features), [1, marks], 1);
          const [below, above] = tf.unstack(reach);
          return {
            z: mean.add(shift.flatten().div(precision.sqrt())).maximum(below.neg()).minimum(above),
            logShares: normaliseLogits(logBelief.add(logits)),
          };
        };
      /** The guess from the evidence that the true event would have given by a time. */
      const guessAt = (z: Tensor, oneHot: Tensor, time: Tensor, key: Key, reach: Tensor): ReturnType<Guess> => {
        const [accuracy, noise] = [
          schedule.gathered(time),
          jointNoise(key, rho.mul(schedule.coherence(time).expandDims(1)), rows),
        ];
        const gap = z.mul(accuracy.gap).add(noise.gap.mul(accuracy.gap.sqrt()));
        return guessWithin(reach)({ gap, mark: markMessage(oneHot, accuracy.mark, noise.mark) }, time);
      };
      const flowLoss = (z: Tensor, oneHot: Tensor, key: Key, reach: Tensor): Tensor => {
        const [forTime, forBelief, forMessage] = splitKey(key, 3);
        const drawn = randomUniform(forTime, [rows]);
        const time = discrete ? drawn.mul(steps).floor().div(steps) : drawn;
        const found = guessAt(z, oneHot, time, forBelief, reach);
        if (!discrete)
          return continuousLoss(z.sub(found.z), oneHot.sub(found.logShares.exp()), schedule.rates(time), rho);
        return stepLoss(
          z.sub(found.z),
          oneHot,
          found.logShares,
          stepAccuracies(schedule, time, steps),
          rho,
          jointNoise(forMessage, rho, rows),
        ).mul(steps);
      };
      return lawFromGenerator({
        loss(z, mark, key) {
          const reach = clip === undefined ? seen.tensor.maximum(tf.stack([z.min().neg(), z.max()])) : seen.tensor;
          seen.update(reach);
          return flowLoss(z, oneHotOf(mark, marks), key, reach);
        },
        // The output is a point, so its reconstruction is scored as a normal of sd σ₁.
        bound(z, mark, key) {
          const [[forFlow, forEnd], oneHot] = [splitKey(key), oneHotOf(mark, marks)];
          const last = guessAt(z, oneHot, tf.ones([rows]), forEnd, seen.tensor);
          const reconstruction = normal(last.z, tf.scalar(Math.log(finalSd)))
            .logProb(z)
            .add(last.logShares.mul(oneHot).sum(1));
          return flowLoss(z, oneHot, forFlow, seen.tensor).sub(reconstruction);
        },
        firstGuess: () =>
          guessWithin(seen.tensor)({ gap: tf.zeros([rows]), mark: tf.zeros([rows, marks]) }, tf.zeros([rows]))
            .logShares,
        draw(key) {
          const { z, logShares } = sampleFlow(guessWithin(seen.tensor), schedule, rho, key, rows, steps);
          return { z, logits: logShares };
        },
      });
    },
  };
}

import { foldIn, hostKey, type Key, loop, splitKey, stopGradient, type Tensor, tf } from "../../../engine";
import { InputError, lookUp, oneOf, requireCount, requireNonNegative } from "../../../errors";
import { chunks } from "../../../math/arrays";
import { type Rng, random } from "../../../math/random";
import { LOG_SQRT_2PI } from "../../../math/special";
import type { Normal } from "../../../nn/distributions";
import { type OdeMethod, TABLEAUX } from "../../../nn/generative/ode";
import { type Clock, type SdeName, variancePreserving } from "../../../nn/generative/schedules";
import { compileModel } from "../../../nn/module";
import type { TrainResult } from "../../../nn/training/options";
import type { Points } from "../../batch";
import { padPoints } from "../../batch";
import type { Observations, TaskSource } from "../../task";
import { targetsOf } from "../pooled";
import {
  type GenerativeDesign,
  type GenerativeProcess,
  type GenerativeTrainOptions,
  generativeProcess,
  trainGenerative,
} from "../process";
import { type SampledPredictionOptions, sampleSettings } from "../sampled-prediction";
import {
  decodingCost,
  denoisingBound,
  flowDensityOfBoth,
  leadingContext,
  sampleJointly,
  standardCost,
} from "./dynamics";
import { type ScoreNetworks, type ScoreSize, scoreEncoder, scoreNetworks } from "./networks";

/** What can change after training. */
export interface ScoreSolverOptions extends SampledPredictionOptions {
  /** The default is 1,000. */
  samplingSteps?: number;
  /** The default is the paper's, `time`. With a few hundred steps or fewer, only `noise` is accurate. */
  samplingClock?: Clock;
  /** The context's pull is this times the time. It depends on the size of a step. The default is 100. */
  guidance?: number;
  /** False is not the paper's: it shows the guidance a clean context, and gives far tighter samples. */
  noisyContext?: boolean;
  /** For the likelihood, whose steps are even in the noise. The default is `midpoint`. */
  method?: OdeMethod;
  /** The default is 100. */
  steps?: number;
}

export interface ScoreNpOptions extends Partial<ScoreSize>, ScoreSolverOptions {
  /** The default is `geometric`. */
  sde?: SdeName;
  /** What training draws uniformly. Both give the same loss on average, and the default, `noise`, varies less. */
  trainingClock?: Clock;
  /** Whether the second stage of training leaves the encoder as it is. */
  freezeEncoder?: boolean;
}

export interface ScoreTrainOptions extends GenerativeTrainOptions {
  /** The share of the steps for which the latent's prior stays a standard normal. The default is 0.5. */
  firstStage?: number;
}

export interface ScoreNp extends GenerativeProcess {
  settings: Required<ScoreNpOptions>;
  train(tasks: TaskSource, options: ScoreTrainOptions): Promise<TrainResult>;
  /**
   * Trains the encoder and the data's network as a variational autoencoder, as Vahdat et al. (2021) do first. The paper
   * does not, but without it a short training may leave most of the latent unused.
   */
  pretrain(tasks: TaskSource, options: GenerativeTrainOptions): Promise<TrainResult>;
  /** The same weights with another solver or sampler. */
  with(options: ScoreSolverOptions): ScoreNp;
  /** For each function, a lower bound on its log density that needs no ODE, averaged over `draws` levels of noise. */
  bounds(functions: readonly Observations[], draws?: number): number[];
  /** The encoder's normal law of each function's latent. */
  encode(functions: readonly Observations[]): { mean: number[]; sd: number[] }[];
}

function scoreSettings(options: ScoreNpOptions): Required<ScoreNpOptions> {
  const { xDim = 1, yDim = 1, latent = 128, width = 128, encoderWidth = width, depth = 3, frequencies = 6 } = options;
  const { encoder = "set-transformer", reader = "u-net", output = "normal", mixing = "learnt" } = options;
  const { sde = "geometric", trainingClock = "noise", freezeEncoder = false, method = "midpoint" } = options;
  const { samplingSteps = 1000, samplingClock = "time", guidance = 100, noisyContext = true, steps = 100 } = options;
  lookUp("ODE method", method, TABLEAUX);
  if (mixing !== "learnt" && !(mixing >= 0 && mixing <= 1))
    throw new InputError(`mixing must be from 0 to 1, or "learnt", but it is ${mixing}.`);
  if (reader === "u-net" && latent % 4 !== 0)
    throw new InputError(
      `A U-Net needs a latent whose size is a multiple of 4, but it is ${latent}; or use the mlp reader.`,
    );
  return {
    ...{ xDim, yDim, latent, width, depth, frequencies, encoder, mixing, sde, trainingClock, freezeEncoder },
    ...{ encoderWidth, samplingClock, noisyContext, method },
    reader: oneOf("reader", reader, ["u-net", "mlp"]),
    output: oneOf("output", output, ["noise", "normal"]),
    samplingSteps: requireCount("samplingSteps", samplingSteps),
    steps: requireCount("steps", steps),
    guidance: requireNonNegative("guidance", guidance),
    ...sampleSettings(options),
  };
}

const entropyOf = ({ sd }: Normal): Tensor =>
  sd
    .log()
    .add(LOG_SQRT_2PI + 0.5)
    .sum(1);

function scoreOn(
  encoder: ReturnType<typeof scoreEncoder>,
  networks: ScoreNetworks,
  settings: Required<ScoreNpOptions>,
): ScoreNp {
  const { latent, width, sde, method, steps, samplingSteps, guidance, noisyContext } = settings;
  const [inTraining, inSampling, byNoise, byTime] = [
    settings.trainingClock,
    settings.samplingClock,
    "noise",
    "time",
  ].map((clock) => variancePreserving(sde, clock as Clock));
  const negativeBound = (points: Points, key: Key, stage: Tensor, levels = inTraining): Tensor => {
    const [forLatent, forNoise] = splitKey(key);
    const belief = encoder.apply(points);
    const [z, entropy] = [belief.sample(forLatent), entropyOf(belief)].map((each) =>
      settings.freezeEncoder ? tf.where(stage.greater(0), stopGradient(each), each) : each,
    );
    // Eq. 20 prints the entropy with a plus, which would shrink the encoder to a point.
    return denoisingBound(forNoise, networks.at(stage), levels, points, z).sub(entropy);
  };

  const design: GenerativeDesign = {
    kind: "score-np",
    settings,
    parts: { encoder, networks },
    approximation: `a lower bound, from an ODE solved by ${method}${method === "dopri5" ? "" : ` in ${steps} steps`}`,
    footprint: {
      numbers: (context, targets) =>
        (context + targets) *
        Math.max(width, settings.encoderWidth, settings.encoder === "set-transformer" ? 4 * (context + targets) : 0),
      instead: settings.encoder === "set-transformer" ? "a deep-set encoder" : "cmanp",
    },
    needsLead: true,
    latentDraws: 2 * latent,
    loss: (batch, key, stage = tf.scalar(1)) => negativeBound(batch, key, stage).sum().div(batch.mask.sum().maximum(1)),
    draw: (batch, key, share, lead) =>
      sampleJointly(key, networks.at(1), inSampling, batch, lead, {
        latent,
        steps: samplingSteps,
        guidance,
        noisyContext,
        share,
      }),
    logDensity(batch, chance, lead) {
      const [[offsets, probe], belief] = [tf.split(chance.latent, 2, 1), encoder.apply(batch)];
      const z = belief.mean.add(belief.sd.mul(offsets));
      const context = leadingContext(batch, lead);
      const noise = leadingContext({ ...batch, y: chance.values.mul(Number(noisyContext)) }, lead).y;
      // Appendix D.1 guides with no scale, because a scaled score is not that of any density.
      const guide =
        guidance > 0 ? { context, noise, levels: byTime, step: 1 / samplingSteps, scale: tf.scalar(1) } : undefined;
      const options = { method, steps, signs: probe.sign(), guide };
      const solved = flowDensityOfBoth(networks.at(1), byNoise, { ...batch, mask: targetsOf(batch) }, z, options);
      return { ...solved, state: solved.state.sub(belief.logProb(z).sum(1)) };
    },
  };

  const bound = compileModel(design, (points: Points, key: Key, draws: number) =>
    loop(
      draws,
      (total, i) => total.sub(negativeBound(points, foldIn(key, i), tf.scalar(1), byNoise).div(draws)),
      tf.zeros([points.y.shape[0]]) as Tensor,
    ),
  );
  const belief = compileModel(design, (points: Points) => {
    const { mean, sd } = encoder.apply(points);
    return { mean, sd };
  });
  return {
    ...generativeProcess(design),
    settings,
    with: (options) => scoreOn(encoder, networks, scoreSettings({ ...settings, ...options })),
    pretrain(tasks, options) {
      if (settings.output !== "normal")
        throw new InputError(
          `Only a model whose output is "normal" can be pretrained, but this one's is "${settings.output}".`,
        );
      const loss = (batch: Points, key: Key, weight: Tensor = tf.scalar(1)): Tensor => {
        const [[forLatent, forNoise], belief] = [splitKey(key), encoder.apply(batch)];
        const z = belief.sample(forLatent);
        const divergence = standardCost(z).sub(entropyOf(belief));
        const cost = decodingCost(forNoise, networks.decode, byNoise, batch, z).add(divergence.mul(weight));
        return cost.sum().div(batch.mask.sum().maximum(1));
      };
      // At its full weight from the start, the divergence empties the latent before the decoder has learnt to read it.
      const stageAt = (step: number): number => Math.min(1, (1.25 * step) / options.steps) ** 2;
      return trainGenerative({ ...design, loss }, tasks, options, { stageAt });
    },
    train(tasks, { firstStage = 0.5, ...options }) {
      if (!(firstStage >= 0 && firstStage <= 1))
        throw new InputError(`firstStage must be from 0 to 1, but it is ${firstStage}.`);
      return trainGenerative(design, tasks, options, { stageAt: (step) => Number(step >= firstStage * options.steps) });
    },
    bounds: (functions, draws = 256) =>
      chunks(functions, 16).flatMap((some, i) =>
        Array.from(
          bound(padPoints("function", some, settings), hostKey(random(i)), requireCount("draws", draws)).values,
        ),
      ),
    encode: (functions) =>
      chunks(functions, 16).flatMap((some) => {
        const found = belief(padPoints("function", some, settings));
        const [means, sds] = [found.mean, found.sd].map(({ values }) => chunks(Array.from(values), latent));
        return means.map((mean, b) => ({ mean, sd: sds[b] }));
      }),
  };
}

/**
 * The score-based neural process: a latent code and each output diffuse side by side, and an output is denoised from
 * its own input and the code alone. So a sample at some inputs is part of the sample at more. A context acts only by
 * guiding the code, and that is rough.
 */
export function scoreNp(rng: Rng, options: ScoreNpOptions = {}): ScoreNp {
  const settings = scoreSettings(options);
  return scoreOn(scoreEncoder(rng.split("encoder"), settings), scoreNetworks(rng.split("scores"), settings), settings);
}

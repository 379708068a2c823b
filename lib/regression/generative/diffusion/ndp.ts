import { hostKey, type Key, randomNormal, randomUniform, splitKey, type Tensor, tf } from "../../../engine";
import { InputError, oneOf, requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { finalState, type Solution } from "../../../nn/generative/iterate";
import { type RepaintOptions, repaint } from "../../../nn/generative/repaint";
import { cosineDiffusion } from "../../../nn/generative/schedules";
import { maskedMean } from "../../../nn/layers/masking";
import { compileModel } from "../../../nn/module";
import { admit, type Footprint } from "../../footprint";
import type { Observations } from "../../task";
import { type Pooled, poolTasks, repeated, targetsOf } from "../pooled";
import { type GenerativeProcess, generativeProcess } from "../process";
import { type SampledPredictionOptions, sampleSettings } from "../sampled-prediction";
import { type NoiseNetwork, type NoiseSize, noiseNetwork } from "./noise-network";

/** What can change after training. `skipLast` is true by default, as in the authors' code. */
export interface NdpSamplerOptions
  extends SampledPredictionOptions,
    Partial<Pick<RepaintOptions, "resamplings" | "variance" | "skipLast">> {
  /** Only with `bi-dimensional` tokens. */
  xDim?: number;
}

export interface NdpOptions extends Partial<NoiseSize>, NdpSamplerOptions {
  /** The levels of noise. The default is 500. */
  steps?: number;
  /** The default is `absolute`, as in the authors' code. */
  error?: "absolute" | "squared";
}

export interface Ndp extends GenerativeProcess {
  settings: Required<NdpOptions>;
  /** The same weights with another sampler, or another number of inputs. */
  with(options: NdpSamplerOptions): Ndp;
  /** With `diffuseInputs`: `count` draws of an input at which the function has the output `y`. */
  locate(rng: Rng, context: Observations, y: number | number[], count?: number): number[][];
}

export function ndpSettings(options: NdpOptions): Required<NdpOptions> {
  const { xDim = 1, yDim = 1, width = 64, depth = 4, heads = 8, tokens = "bi-dimensional" } = options;
  const { diffuseInputs = false, steps = 500, error = "absolute", resamplings = 5, variance = "forward" } = options;
  return {
    ...{ xDim, yDim, width, depth, heads, diffuseInputs, steps },
    tokens: oneOf("kind of tokens", tokens, ["bi-dimensional", "points"]),
    error: oneOf("error", error, ["absolute", "squared"]),
    variance: oneOf("variance", variance, ["forward", "posterior"]),
    resamplings: requireCount("resamplings", resamplings, 0),
    skipLast: options.skipLast ?? true,
    ...sampleSettings(options),
  };
}

/** The model around any network, such as the exact one for normal data. */
export function ndpOn(network: NoiseNetwork, settings: Required<NdpOptions>): Ndp {
  const { xDim, yDim, width, heads, steps, diffuseInputs, resamplings, variance, skipLast } = settings;
  const schedule = cosineDiffusion(steps);
  const footprint: Footprint = {
    numbers: (context, targets) =>
      (settings.tokens === "points" ? 1 : xDim) *
      (context + targets) *
      Math.max(2 * width, heads * (context + targets)),
    instead: "score-np with a deep-set encoder",
  };
  /** What diffuses. */
  const stateOf = ({ x, y }: Pooled): Tensor => (diffuseInputs ? tf.concat([x, y], 2) : y);
  const noiseOn = (batch: Pooled, state: Tensor, level: Tensor): Tensor => {
    const [x, y] = diffuseInputs ? tf.split(state, [xDim, yDim], 2) : [batch.x, state];
    return network.apply({ x, y, mask: batch.mask }, level);
  };
  /** Draws the targets' inputs or their outputs, and holds all else. */
  const fillIn = (batch: Pooled, key: Key, free: "x" | "y", share?: Tensor): Solution => {
    const held = (side: "x" | "y"): Tensor =>
      (side === free ? batch.known : batch.mask).expandDims(2).mul(tf.onesLike(batch[side]));
    const given = { values: stateOf(batch), known: stateOf({ ...batch, x: held("x"), y: held("y") }) };
    const options = { schedule, resamplings, variance, skipLast, share };
    const solved = repaint(key, (state, level) => noiseOn(batch, state, level), given, options);
    return diffuseInputs ? { ...solved, state: tf.split(solved.state, [xDim, yDim], 2)[free === "x" ? 0 : 1] } : solved;
  };

  const model = generativeProcess({
    kind: "ndp",
    settings,
    parts: network.parts,
    approximation: `a normal fitted to ${settings.draws} draws`,
    footprint,
    draw: (batch, key, share) => fillIn(batch, key, "y", share),
    loss(batch, key) {
      const [forLevel, forNoise] = splitKey(key);
      const [clean, count] = [stateOf(batch), batch.y.shape[0]];
      // Each function of the batch draws its level from a slice of its own.
      const spot = randomUniform(forLevel, [count]).add(tf.range(0, count));
      const level = spot
        .mul(steps / count)
        .floor()
        .minimum(steps - 1)
        .toInt();
      const sds = schedule.kept.map((kept) => [Math.sqrt(kept), Math.sqrt(1 - kept)]);
      const [signal, spread] = tf.split(tf.gather(tf.tensor2d(sds), level).expandDims(1), 2, 2);
      const noise = randomNormal(forNoise, clean.shape);
      const miss = noiseOn(batch, clean.mul(signal).add(noise.mul(spread)), level).sub(noise);
      return maskedMean((settings.error === "absolute" ? miss.abs() : miss.square()).mean(2), batch.mask);
    },
  });

  const locator = compileModel(network, (one: Pooled, key: Key, count: number): Solution => {
    const batch = repeated(one, count);
    const solved = fillIn(batch, key, "x");
    return { ...solved, state: solved.state.mul(targetsOf(batch).expandDims(2)).sum(1) };
  });
  return {
    ...model,
    settings,
    with(options) {
      if (settings.tokens === "points" && (options.xDim ?? xDim) !== xDim)
        throw new InputError(
          `A network of points has ${xDim} inputs, not ${options.xDim}; train a bi-dimensional one.`,
        );
      return ndpOn(network, ndpSettings({ ...settings, ...options }));
    },
    locate(rng, context, y, count = 1) {
      if (!diffuseInputs)
        throw new InputError("This model was not trained to draw inputs; build it with diffuseInputs.");
      const one = poolTasks([{ context, target: { x: [new Float64Array(xDim)], y: [[y].flat()] } }], settings);
      const together = Math.min(count < 4 ? 1 : Infinity, admit("ndp", footprint, context.x.length, 1));
      return range(Math.ceil(requireCount("count", count) / together))
        .flatMap(() => {
          const { values } = finalState(locator(one, hostKey(rng), together), "The sampler of ndp");
          return range(together).map((b) => Array.from(values.subarray(b * xDim, (b + 1) * xDim)));
        })
        .slice(0, count);
    },
  };
}

/**
 * The neural diffusion process (Dutordoir et al., 2023): a denoising diffusion over a function's values. It trains on
 * whole functions, and meets a context only when it samples. Train it with `average: 0.995`.
 */
export function ndp(rng: Rng, options: NdpOptions = {}): Ndp {
  const settings = ndpSettings(options);
  return ndpOn(noiseNetwork(rng, settings), settings);
}

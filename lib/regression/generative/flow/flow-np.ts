import { type Key, randomNormal, randomUniform, splitKey, type Tensor, tf } from "../../../engine";
import { lookUp, oneOf, requireCount, requireNonNegative } from "../../../errors";
import type { Rng } from "../../../math/random";
import type { Solution } from "../../../nn/generative/iterate";
import { flowLogDensity } from "../../../nn/generative/likelihood";
import { type OdeMethod, TABLEAUX, type VectorField } from "../../../nn/generative/ode";
import { PATHS, type PathName } from "../../../nn/generative/schedules";
import { maskedMean } from "../../../nn/layers/masking";
import { byValue, type Pooled, repeated, targetsOf } from "../pooled";
import { type Chance, type GenerativeProcess, generativeProcess } from "../process";
import { type SampledPredictionOptions, sampleSettings } from "../sampled-prediction";
import {
  denoisedFrom,
  type FlowOutput,
  type FlowSampler,
  insideEnds,
  JITTERS,
  sampleFlow,
  sampleWithGuidance,
  velocityOf,
} from "./dynamics";
import { type FlowNetwork, type FlowSize, flowNetwork } from "./network";

/** What can change after training. */
export interface FlowSolverOptions extends SampledPredictionOptions {
  /** The default is `plain`. */
  sampler?: FlowSampler;
  /** The default is 100. */
  samplingSteps?: number;
  /** For the likelihood. The default is `midpoint`; `euler` overstates it. */
  method?: OdeMethod;
  /** For the likelihood, which too few overstate. The default is 100. */
  steps?: number;
  /** The default, `probe`, is unbiased but noisy. `exact` costs a pass for each padded output. */
  trace?: "probe" | "exact";
  /** The strength with which a `joint` model's samples are drawn to the context. The default is 0.5. */
  guidance?: number;
}

export interface FlowNpOptions extends Partial<FlowSize>, FlowSolverOptions {
  /** The default is `cond-ot`, the straight line. */
  path?: PathName;
  /** What the network predicts. The default is `velocity`. */
  output?: FlowOutput;
  /** `amortised`, the default, shows the network the context. `joint` learns whole functions, and conditions afterwards. */
  conditioning?: "amortised" | "joint";
  /** Whether training draws a time for each `point`, as the authors' code does, or for each `function`, as their paper does. */
  times?: "point" | "function";
}

export interface FlowNp extends GenerativeProcess {
  settings: Required<FlowNpOptions>;
  /** The same weights with another solver or sampler. */
  with(options: FlowSolverOptions): FlowNp;
}

export function flowSettings(options: FlowNpOptions): Required<FlowNpOptions> {
  const { xDim = 1, yDim = 1, width = 64, depth = 6, heads = 4, feedForward = 128, frequencies = 10 } = options;
  const { path = "cond-ot", output = "velocity", conditioning = "amortised", times = "point" } = options;
  const { sampler = "plain", samplingSteps = 100, method = "midpoint", steps = 100 } = options;
  const { trace = "probe", guidance = 0.5 } = options;
  lookUp("path", path, PATHS);
  lookUp("sampler", sampler, JITTERS);
  lookUp("ODE method", method, TABLEAUX);
  return {
    ...{ xDim, yDim, width, depth, heads, feedForward, frequencies, path, sampler, method },
    output: oneOf("output", output, ["velocity", "clean", "noise"]),
    conditioning: oneOf("conditioning", conditioning, ["amortised", "joint"]),
    times: oneOf("way to draw times", times, ["point", "function"]),
    trace: oneOf("trace", trace, ["probe", "exact"]),
    samplingSteps: requireCount("samplingSteps", samplingSteps),
    steps: requireCount("steps", steps),
    guidance: requireNonNegative("guidance", guidance),
    ...sampleSettings(options),
  };
}

/** The model around any network, such as the exact one for normal data. */
export function flowOn(network: FlowNetwork, settings: Required<FlowNpOptions>): FlowNp {
  const { yDim, heads, width, output, method, steps, samplingSteps, sampler, guidance } = settings;
  const [path, joint] = [PATHS[settings.path], settings.conditioning === "joint"];
  const flowing = (batch: Pooled): Tensor => (joint ? batch.mask : targetsOf(batch));
  /** The network's output, with the points that do not flow shown as they are. */
  const outputAt = (batch: Pooled, y: Tensor, time: Tensor): Tensor => {
    const moves = flowing(batch).expandDims(2);
    const shown = tf.where(moves.greater(0), y, batch.y);
    return network.apply({ ...batch, y: shown }, moves.mul(time.sub(1)).add(1));
  };
  const velocityFor =
    (batch: Pooled): VectorField =>
    (y, time) => {
      const found = outputAt(batch, y, time);
      const at = path(insideEnds(time));
      return output === "velocity" ? found : velocityOf(denoisedFrom(output, found, y, at), at);
    };

  const loss = (batch: Pooled, key: Key): Tensor => {
    const [forTime, forNoise] = splitKey(key);
    const [count, points] = batch.mask.shape;
    const time = randomUniform(forTime, [count, settings.times === "point" ? points : 1, 1]);
    const [at, both] = [path(time), { clean: batch.y, noise: randomNormal(forNoise, batch.y.shape) }];
    const wanted = output === "velocity" ? velocityOf(both, path(insideEnds(time))) : both[output];
    const found = outputAt(batch, both.clean.mul(at.signal).add(both.noise.mul(at.noise)), time);
    return maskedMean(found.sub(wanted).square().mean(2), flowing(batch)); // eq. 10
  };

  const densityOf = (batch: Pooled, signs: Tensor): Solution => {
    const [velocity, flat] = [velocityFor(batch), [batch.y.shape[0], -1]];
    return flowLogDensity((y, time) => velocity(y.reshape(batch.y.shape), time).reshape(flat), batch.y.reshape(flat), {
      ...{ method, steps, between: [1, 0] as const },
      mask: byValue(flowing(batch), yDim),
      probe: settings.trace === "probe" ? signs.reshape(flat) : undefined,
    });
  };
  const logDensity = (batch: Pooled, { values }: Chance): Solution => {
    if (!joint) return densityOf(batch, values.sign());
    // log p(all) − log p(context), as one solve of twice the batch. Sharing the probe cancels some of its noise.
    const twice = { ...repeated(batch, 2), mask: tf.concat([batch.mask, batch.known]) };
    const solved = densityOf(twice, values.sign().tile([2, 1, 1]));
    const [all, context] = tf.split(solved.state, 2);
    return { ...solved, state: all.sub(context) };
  };

  const model = generativeProcess({
    kind: "flow-np",
    settings,
    parts: network.parts,
    approximation: `an ODE solved by ${method}${method === "dopri5" ? "" : ` in ${steps} steps`}`,
    footprint: {
      numbers: (context, targets) =>
        (joint ? 2 : 1) * (context + targets) * Math.max(width, heads * (context + targets)),
      instead: "score-np with a deep-set encoder",
    },
    loss,
    logDensity,
    draw(batch, key, share) {
      if (!joint) return sampleFlow(key, velocityFor(batch), batch.y.shape, { sampler, steps: samplingSteps, share });
      const clean: VectorField = (y, time) =>
        denoisedFrom(output, outputAt(batch, y, time), y, path(insideEnds(time))).clean;
      return sampleWithGuidance(key, clean, batch, { path, steps: samplingSteps, guidance, share });
    },
  });
  return { ...model, settings, with: (options) => flowOn(network, flowSettings({ ...settings, ...options })) };
}

/**
 * The flow matching neural process (Abu Hamad and Rosenbaum, 2025). A transformer gives the velocity that carries all
 * the targets together from noise to data. Its samples need not be normal, and its likelihood is a joint one.
 */
export function flowNp(rng: Rng, options: FlowNpOptions = {}): FlowNp {
  const settings = flowSettings(options);
  return flowOn(flowNetwork(rng, settings), settings);
}

import { type Tensor, tf, valueAndGradient } from "../../engine";
import { requireCount, requirePositive } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mlp } from "../../nn/layers/dense";
import { maskedMean } from "../../nn/layers/masking";
import { type Module, parametersOf } from "../../nn/module";
import { diagonalNormal, requireSdFloor } from "../heads";
import { type NeuralProcess, neuralProcess } from "../neural-process";

export interface AdaptingOptions {
  xDim?: number;
  yDim?: number;
  width?: number;
  /** Hidden layers. The default is 3. */
  depth?: number;
  /** Gradient steps on the context. The default is 3. */
  innerSteps?: number;
  innerRate?: number;
  sdFloor?: number;
}

interface Adaptable extends Module {
  /** What adapts, with a copy for each task. */
  start(batch: number): Tensor[];
  /** The means and raw sds. */
  apply(adapted: Tensor[], x: Tensor): Tensor;
}

function adaptingSettings(options: AdaptingOptions, rate: number): Required<AdaptingOptions> {
  const { xDim = 1, yDim = 1, width = 128, depth = 3, innerSteps = 3, innerRate = rate, sdFloor = 0.01 } = options;
  return {
    ...{ xDim, yDim, width },
    depth: requireCount("depth", depth),
    innerSteps: requireCount("innerSteps", innerSteps),
    innerRate: requirePositive("innerRate", innerRate),
    sdFloor: requireSdFloor(sdFloor),
  };
}

/** The steps lower the context's squared error, which unlike its likelihood stays stable as the sd shrinks. */
function adaptingProcess(kind: string, settings: Required<AdaptingOptions>, network: Adaptable): NeuralProcess {
  const { yDim, width, innerSteps, innerRate, sdFloor } = settings;
  return neuralProcess({
    kind,
    settings,
    parts: network.parts,
    footprint: { numbers: (context, targets) => width * Math.max(width, context, targets), instead: "cmanp" },
    forward({ x, y, mask }, target) {
      // The tasks' errors are added, so each copy gets the gradient of its own.
      const slope = valueAndGradient((adapted: Tensor[]) =>
        maskedMean(network.apply(adapted, x).slice([0, 0, 0], [-1, -1, yDim]).sub(y).square().mean(2), mask, 1).sum(),
      );
      const adapted = range(innerSteps).reduce((now) => {
        const { gradient } = slope(now);
        return now.map((each, i) => each.sub(gradient[i].mul(innerRate)));
      }, network.start(x.shape[0]));
      return diagonalNormal(network.apply(adapted, target.x), sdFloor);
    },
  });
}

/** MAML (Finn et al., 2017): a network whose every weight takes a few gradient steps on the context. */
export function maml(rng: Rng, options: AdaptingOptions = {}): NeuralProcess {
  const settings = adaptingSettings(options, 0.02);
  const { xDim, yDim, width, depth } = settings;
  const network = mlp(rng, [xDim, ...range(depth).map(() => width), 2 * yDim]);
  return adaptingProcess("maml", settings, {
    parts: { network },
    start: (batch) =>
      parametersOf(network).map(({ tensor, shape }) =>
        tensor.reshape([1, -1, shape.at(-1) as number]).tile([batch, 1, 1]),
      ),
    // Each layer's weight is followed by its bias.
    apply: (adapted, x) =>
      range(depth + 1).reduce((h, i) => tf.matMul(i > 0 ? h.relu() : h, adapted[2 * i]).add(adapted[2 * i + 1]), x),
  });
}

/** CAVIA (Zintgraf et al., 2019): only `code` extra inputs take the steps, from zero. The default is 32 of them. */
export function cavia(rng: Rng, options: AdaptingOptions & { code?: number } = {}): NeuralProcess {
  const settings = { ...adaptingSettings(options, 1), code: requireCount("code", options.code ?? 32) };
  const { xDim, yDim, width, depth, code } = settings;
  const network = mlp(rng, [xDim + code, ...range(depth).map(() => width), 2 * yDim]);
  return adaptingProcess("cavia", settings, {
    parts: { network },
    start: (batch) => [tf.zeros([batch, 1, code])],
    apply: ([adapted], x) => network.apply(tf.concat([x, adapted.tile([1, x.shape[1] as number, 1])], 2)),
  });
}

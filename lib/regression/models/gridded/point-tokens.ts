import { type Tensor, tf } from "../../../engine";
import { requireNonNegative } from "../../../errors";
import type { Rng } from "../../../math/random";
import { linear, mlp } from "../../../nn/layers/dense";
import { type InputFeatures, inputFeatures } from "../../../nn/layers/grid/input-features";
import type { Layer, Module } from "../../../nn/module";
import type { Points } from "../../batch";
import { diagonalNormal, type Predictive } from "../../heads";
import { requireColumns } from "../spatial/columns";
import { bySource, describingInputs, type SourceSettings } from "./sources";

// What all the models of Ashman et al. (2025) begin and end with.

export function twoHiddenLayers(rng: Rng, inputs: number, width: number, outputs: number = width): Layer {
  return mlp(rng, [inputs, width, width, outputs]);
}

export interface PointTokens extends Module {
  /** The most features that a point has at any stage. */
  widest: number;
  /** [batch, point, width], and the mask of each source. */
  ofContext(context: Points): { tokens: Tensor; masks: Tensor[] };
  ofTargets(x: Tensor): Tensor;
}

/**
 * An MLP for each source on [embedded x, y, 0]. A target is [embedded x, 0, 1] to the first source's MLP if that source
 * observes every output; otherwise targets have an MLP of their own.
 */
export function pointTokens(
  rng: Rng,
  settings: SourceSettings & { width: number; features: InputFeatures[] },
): PointTokens {
  const { yDim, sources, width } = settings;
  for (const { columns } of settings.features) requireColumns("features", columns, describingInputs(settings));
  const features = inputFeatures(settings.features);
  const embed = linear(rng.split("embed"), features.width, width);
  const networks = sources.map((columns, s) => twoHiddenLayers(rng.split(s), width + columns.length + 1, width));
  const forTargets = sources[0].length === yDim ? undefined : twoHiddenLayers(rng.split("targets"), width, width);
  const filled = (x: Tensor, columns: number, value: number): Tensor =>
    tf.fill([...x.shape.slice(0, 2), columns], value);
  return {
    parts: { embed, networks, forTargets },
    widest: Math.max(features.width, width + yDim + 1),
    ofContext(context) {
      const [places, each] = [embed.apply(features.apply(context.x)), bySource(settings, context)];
      const tokens = each.map(({ y, mask }, s) =>
        networks[s].apply(tf.concat([places, y, filled(y, 1, 0)], 2)).mul(mask.expandDims(2)),
      );
      return { tokens: tokens.reduce((all, own) => all.add(own)), masks: each.map(({ mask }) => mask) };
    },
    ofTargets(x) {
      const places = embed.apply(features.apply(x));
      return (
        forTargets?.apply(places) ?? networks[0].apply(tf.concat([places, filled(x, yDim, 0), filled(x, 1, 1)], 2))
      );
    },
  };
}

export interface VarianceHead extends Module {
  apply(tokens: Tensor): Predictive;
}

/** Independent normals with sd = floor + √softplus (eq. 13 and 14). */
export function varianceHead(rng: Rng, size: Record<"yDim" | "width" | "sdFloor", number>): VarianceHead {
  const network = twoHiddenLayers(rng, size.width, size.width, 2 * size.yDim);
  const floor = requireNonNegative("sdFloor", size.sdFloor);
  return {
    parts: { network },
    apply(tokens) {
      const [mean, raw] = tf.split(network.apply(tokens), 2, 2);
      const sd = tf.softplus(raw).add(1e-12).sqrt().add(floor);
      return diagonalNormal(tf.concat([mean, sd.log()], 2), 0);
    },
  };
}

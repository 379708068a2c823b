import type { Tensor } from "../../../engine";
import { requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { transformerLayer } from "../../../nn/layers/attention";
import { mlp } from "../../../nn/layers/dense";
import type { Module } from "../../../nn/module";
import { type Predictive, requireSdFloor, triangularNormal } from "../../heads";
import type { TnpOptions } from "../tnp";

export interface JointOptions {
  /** Layers in which the targets attend to each other before their covariance is read. The default is 2. */
  jointDepth?: number;
  /** The length of each output's vector, whose products fill the Cholesky factor. The default is 20. */
  rank?: number;
}

export function jointSettings({ jointDepth = 2, rank = 20 }: JointOptions): Required<JointOptions> {
  return { jointDepth: requireCount("jointDepth", jointDepth, 0), rank: requireCount("rank", rank) };
}

export interface JointHead extends Module {
  /** The size of its largest array for one task. */
  numbers(targets: number): number;
  apply(tokens: Tensor, mask: Tensor): Predictive;
}

/**
 * The "not diagonal" head of Nguyen and Grover (2022): a full covariance over the targets. Its factor is a triangle,
 * so the distribution depends on the order of the targets, and each sd on which others are asked for.
 */
export function jointHead(rng: Rng, settings: Required<TnpOptions & JointOptions>): JointHead {
  const { yDim, width, heads, feedForward, jointDepth, rank, sdFloor } = settings;
  requireSdFloor(sdFloor);
  const mean = mlp(rng.split("mean"), [width, feedForward, yDim]);
  const layers = range(jointDepth).map((i) => transformerLayer(rng.split(i), { width, heads, feedForward }));
  const project = mlp(rng.split("project"), [width, feedForward, feedForward, feedForward, rank * yDim]);
  return {
    parts: { mean, layers, project },
    numbers: (targets) => Math.max(heads, yDim ** 2) * targets ** 2,
    apply(tokens, mask) {
      const mixed = layers.reduce((each, layer) => layer.apply(each, each, mask), tokens);
      return triangularNormal(
        mean.apply(tokens),
        project.apply(mixed).reshape([tokens.shape[0], -1, rank]),
        mask,
        sdFloor,
      );
    },
  };
}

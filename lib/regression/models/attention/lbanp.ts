import type { Tensor } from "../../../engine";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { mlp } from "../../../nn/layers/dense";
import { crossAttention, learntLatents, selfAttention } from "../../../nn/layers/latent-attention";
import type { Module } from "../../../nn/module";
import type { Points } from "../../batch";
import { diagonalNormal } from "../../heads";
import { type NeuralProcess, neuralProcess } from "../../neural-process";
import { type TnpOptions, tnpSettings } from "../tnp";
import { type JointOptions, jointHead, jointSettings } from "./joint-head";
import { latentQueries } from "./latent-queries";

export interface LbanpOptions extends TnpOptions {
  /** How many vectors summarise the context. The default is 128. */
  latents?: number;
}

interface Trunk extends Module {
  numbers(context: number): number;
  apply(context: Points, x: Tensor): Tensor;
}

function lbanpTrunk(rng: Rng, settings: Required<LbanpOptions>): Trunk {
  const queries = latentQueries(rng.split("queries"), settings);
  const first = learntLatents(rng.split("latents"), settings.latents, settings.width);
  const across = range(settings.depth).map((i) => crossAttention(rng.split("across").split(i), settings));
  const within = range(settings.depth).map((i) => selfAttention(rng.split("within").split(i), settings));
  return {
    parts: { queries, first, across, within },
    numbers: (context) => context * Math.max(settings.width, settings.heads * settings.latents),
    apply(context, x) {
      const data = queries.embed(context);
      let latents = first.repeat(x.shape[0]);
      const byLayer = across.map((layer, i) => {
        latents = within[i].apply(layer.apply(latents, data, context.mask));
        return latents;
      });
      return queries.read(byLayer, x);
    },
  };
}

/**
 * The latent bottlenecked attentive neural process (Feng et al., 2023): a fixed number of latents read the context in
 * each layer, L ← SA(CA(L, context)), and the targets read only the latents. Its cost is linear in the context.
 */
export function lbanp(rng: Rng, options: LbanpOptions = {}): NeuralProcess {
  const settings = { ...tnpSettings(options), latents: options.latents ?? 128 };
  const trunk = lbanpTrunk(rng, settings);
  const head = mlp(rng.split("head"), [settings.width, settings.feedForward, 2 * settings.yDim]);
  return neuralProcess({
    kind: "lbanp",
    settings,
    parts: { ...trunk.parts, head },
    footprint: { numbers: trunk.numbers, instead: "cmanp" },
    forward: (context, { x }) => diagonalNormal(head.apply(trunk.apply(context, x)), settings.sdFloor),
  });
}

/** LBANP with a full covariance over the targets. */
export function lbanpNd(rng: Rng, options: LbanpOptions & JointOptions = {}): NeuralProcess {
  const settings = { ...tnpSettings(options), latents: options.latents ?? 128, ...jointSettings(options) };
  const [trunk, head] = [lbanpTrunk(rng, settings), jointHead(rng.split("head"), settings)];
  return neuralProcess({
    kind: "lbanp-nd",
    settings,
    parts: { ...trunk.parts, head },
    density: "joint",
    lossPerTask: true,
    footprint: {
      numbers: (context, targets) => Math.max(trunk.numbers(context), head.numbers(targets)),
      instead: "cmanp-and",
    },
    forward: (context, { x, mask }) => head.apply(trunk.apply(context, x), mask),
  });
}

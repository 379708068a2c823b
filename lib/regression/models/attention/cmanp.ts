import type { Tensor } from "../../../engine";
import type { Rng } from "../../../math/random";
import { constantMemoryStack, type RunningAverage } from "../../../nn/layers/constant-memory";
import { mlp } from "../../../nn/layers/dense";
import type { Module } from "../../../nn/module";
import type { Points } from "../../batch";
import { diagonalNormal } from "../../heads";
import { tnpSettings } from "../tnp";
import { latentQueries } from "./latent-queries";
import type { LbanpOptions } from "./lbanp";
import { type StreamingProcess, streamingProcess } from "./streaming";

export interface CmanpOptions extends LbanpOptions {
  /** How many fixed queries of each block read the data: |L_B|. The default is `latents`, which is |L_I|. */
  blockLatents?: number;
}

export function cmanpSettings(options: CmanpOptions): Required<CmanpOptions> {
  const { latents = 128, blockLatents = latents } = options;
  return { ...tnpSettings(options), latents, blockLatents };
}

export interface CmanpTrunk extends Module {
  summarise(points: Points): RunningAverage;
  /** The targets' tokens: [batch, target, width]. */
  read(summary: RunningAverage, x: Tensor): Tensor;
}

export function cmanpTrunk(rng: Rng, settings: Required<CmanpOptions>): CmanpTrunk {
  const queries = latentQueries(rng.split("queries"), settings);
  const blocks = constantMemoryStack(rng.split("blocks"), settings);
  return {
    parts: { queries, blocks },
    summarise: (points) => blocks.summarise(queries.embed(points), points.mask),
    read: (summary, x) => queries.read(blocks.latents(summary), x),
  };
}

/**
 * The constant memory attentive neural process (Feng et al., 2024, section 3.2). It keeps only running averages of
 * its context, so it conditions on any number of points in the same memory, and takes new ones at a fixed cost each.
 */
export function cmanp(rng: Rng, options: CmanpOptions = {}): StreamingProcess {
  const settings = cmanpSettings(options);
  const trunk = cmanpTrunk(rng, settings);
  const head = mlp(rng.split("head"), [settings.width, settings.feedForward, 2 * settings.yDim]);
  return streamingProcess({
    kind: "cmanp",
    settings,
    parts: { ...trunk.parts, head },
    summarise: trunk.summarise,
    decode: (summary, { x }) => diagonalNormal(head.apply(trunk.read(summary, x)), settings.sdFloor),
  });
}

import { tf } from "../../../engine";
import type { Rng } from "../../../math/random";
import type { PlacedTokens } from "../../../nn/layers/equivariant-attention";
import { maskedMean } from "../../../nn/layers/masking";
import { type Parameter, parameter } from "../../../nn/parameter";
import type { Footprint } from "../../footprint";
import type { EquivariantProcess, OpenContext } from "../equivariant/opening";
import { plusFixed, type TeTnpOptions, teTnpSettings, tokenParts } from "../equivariant/placed-tokens";
import { twoStageProcess } from "./two-stage";

export interface PtTeTnpOptions extends TeTnpOptions {
  pseudoTokens?: number;
}

/**
 * The pseudo-token translation-equivariant TNP (Ashman et al., 2024), in its induced-set form. Points meet only through
 * a few tokens at learnt offsets from the context's centre, so its cost is linear, and it follows a shift but not a
 * larger domain. An empty context has its centre at the origin. With no `places` and every column `embedded`, it is the
 * plain PT-TNP.
 */
export function ptTeTnp(rng: Rng, options: PtTeTnpOptions = {}): EquivariantProcess {
  const settings = { ...teTnpSettings(options), pseudoTokens: options.pseudoTokens ?? 32 };
  const { places, width, depth, heads, pseudoTokens, kernelWidth } = settings;
  const { parts, stack, tokensOf, predictive } = tokenParts(rng, settings, options.reach);
  const stream = rng.split("pseudo");
  const drawn = (size: number): Parameter => parameter([pseudoTokens, size], () => stream.normal());
  const [initial, offsets] = [drawn(width), places.length > 0 ? drawn(places.length) : undefined];
  // Nothing reads the context after the last layer, so there is one fewer of those.
  const [gather, scatter, read] = [stack("gather", depth), stack("scatter", depth - 1), stack("read", depth)];

  const footprint: Footprint = {
    numbers: (context, targets) =>
      Math.max(context, targets) * pseudoTokens * Math.max(kernelWidth, heads + places.length),
    instead: "bsa-tnp",
  };
  const process = twoStageProcess<PlacedTokens[]>({
    kind: "pt-te-tnp",
    settings,
    footprint,
    parts: { initial, offsets, embed: parts.embed, gather, scatter, read, head: parts.head },
    encode({ x, y, mask, fixed }: OpenContext) {
      let context = tokensOf(x, y);
      const centre = context.places && maskedMean(context.places, mask.expandDims(2), 1).expandDims(1);
      const tokens = tf.broadcastTo(initial.tensor, [x.shape[0], pseudoTokens, width]);
      let pseudo = plusFixed({ tokens, places: offsets && centre?.add(offsets.tensor) }, fixed);
      return gather.map((layer, i) => {
        pseudo = { ...pseudo, tokens: layer.apply(pseudo, context, mask) };
        if (i < scatter.length) context = { ...context, tokens: scatter[i].apply(context, pseudo) };
        return pseudo;
      });
    },
    decode(memory, x) {
      const blank = tokensOf(x);
      return predictive(
        read.reduce((moved, layer, i) => layer.apply({ ...blank, tokens: moved }, memory[i]), blank.tokens),
      );
    },
  });
  return { ...process, opening: { axes: places.length, width, gates: 0, footprint } };
}

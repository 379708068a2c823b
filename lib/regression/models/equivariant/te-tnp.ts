import type { Rng } from "../../../math/random";
import type { Footprint } from "../../footprint";
import { neuralProcess } from "../../neural-process";
import type { EquivariantProcess, OpenContext } from "./opening";
import { plusFixed, type TeTnpOptions, teTnpSettings, tokenParts } from "./placed-tokens";

/**
 * The translation-equivariant TNP (Ashman et al., 2024). In each layer the context attends to itself, and then the
 * targets attend to it. Places enter only as differences, so it follows any shift; its cost is quadratic. With no
 * `places` and every column `embedded`, it is the plain TNP of the same design.
 */
export function teTnp(rng: Rng, options: TeTnpOptions = {}): EquivariantProcess {
  const settings = teTnpSettings(options);
  const { places, width, depth, heads, kernelWidth } = settings;
  const { parts, stack, tokensOf, predictive } = tokenParts(rng, settings, options.reach);
  const [within, read] = [stack("within", depth), stack("read", depth)];
  const perPair = places.length > 0 ? Math.max(kernelWidth, heads + places.length) : heads;
  const footprint: Footprint = {
    numbers: (context, targets) => perPair * context * Math.max(context, targets),
    instead: "pt-te-tnp or bsa-tnp",
  };
  const process = neuralProcess({
    kind: "te-tnp",
    settings,
    parts: { ...parts, within, read },
    footprint,
    forward({ x, y, mask, fixed }: OpenContext, target) {
      let [seen, asked] = [plusFixed(tokensOf(x, y), fixed), tokensOf(target.x)];
      for (const [i, layer] of within.entries()) {
        seen = { ...seen, tokens: layer.apply(seen, seen, mask) };
        asked = { ...asked, tokens: read[i].apply(asked, seen, mask) };
      }
      return predictive(asked.tokens);
    },
  });
  return { ...process, opening: { axes: places.length, width, gates: 0, footprint } };
}

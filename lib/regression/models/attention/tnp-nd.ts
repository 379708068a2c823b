import type { Rng } from "../../../math/random";
import { type NeuralProcess, neuralProcess } from "../../neural-process";
import { type TnpOptions, tnpSettings, tnpTrunk } from "../tnp";
import { type JointOptions, jointHead, jointSettings } from "./joint-head";

/** TNP-ND (Nguyen and Grover, 2022): the transformer of TNP-D with a full covariance over the targets. */
export function tnpNd(rng: Rng, options: TnpOptions & JointOptions = {}): NeuralProcess {
  const settings = { ...tnpSettings(options), ...jointSettings(options) };
  const [trunk, head] = [tnpTrunk(rng, settings), jointHead(rng.split("head"), settings)];
  return neuralProcess({
    kind: "tnp-nd",
    settings,
    parts: { ...trunk.parts, head },
    density: "joint",
    lossPerTask: true,
    footprint: {
      numbers: (context, targets) => Math.max(settings.heads * context * (context + targets), head.numbers(targets)),
      instead: "cmanp-and",
    },
    forward: (context, target) => head.apply(trunk.apply(context, target), target.mask),
  });
}

import type { Rng } from "../../../math/random";
import { type NeuralProcess, neuralProcess } from "../../neural-process";
import { kindWith, type OwnParts } from "../own-parts";
import { type TnpOptions, tnpSettings, tnpTrunk } from "../tnp";
import { type JointOptions, jointHead, jointSettings } from "./joint-head";

/** TNP-ND (Nguyen and Grover, 2022): the transformer of TNP-D with a full covariance over the targets. */
export function tnpNd(rng: Rng, options: TnpOptions & JointOptions & OwnParts = {}): NeuralProcess {
  const settings = { ...tnpSettings(options), ...jointSettings(options) };
  const trunk = tnpTrunk(rng, settings, options);
  const joint = jointHead(rng.split("head"), settings);
  const head = options.head?.(rng.split("head"), settings) ?? joint;
  return neuralProcess({
    kind: kindWith("tnp-nd", options),
    settings,
    parts: { ...trunk.parts, head },
    density: "joint",
    lossPerTask: true,
    footprint: {
      numbers: (context, targets) => Math.max(settings.heads * context * (context + targets), joint.numbers(targets)),
      instead: "cmanp-and",
    },
    forward: (context, target) => head.apply(trunk.apply(context, target), target.mask),
  });
}

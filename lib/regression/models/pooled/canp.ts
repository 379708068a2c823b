import type { Rng } from "../../../math/random";
import { attentiveEncoder } from "../../encoders/pooling";
import type { NeuralProcess } from "../../neural-process";
import type { CnpOptions } from "../cnp";
import { codeDecoder, conditionalProcess } from "./codes";

export interface CanpOptions extends CnpOptions {
  heads?: number;
}

/** The conditional attentive neural process: Kim et al. (2019) without the latent, sized as in Lee et al. (2020). */
export function canp(rng: Rng, options: CanpOptions = {}): NeuralProcess {
  const { xDim = 1, yDim = 1, width = 128, heads = 8, sdFloor = 0.1 } = options;
  const settings = { xDim, yDim, width, heads, sdFloor };
  const encoder = attentiveEncoder(rng, settings, true);
  return conditionalProcess("canp", settings, encoder, codeDecoder(rng, settings, encoder.width));
}

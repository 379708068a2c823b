import type { Rng } from "../../math/random";
import { pooledEncoder } from "../encoders/pooling";
import type { NeuralProcess } from "../neural-process";
import { codeDecoder, conditionalProcess } from "./pooled/codes";

export interface CnpOptions {
  xDim?: number;
  yDim?: number;
  width?: number;
  /** The least sd that it can predict. */
  sdFloor?: number;
}

/**
 * The conditional neural process (Garnelo et al., 2018): average the context into one code, and decode it at each
 * target. The defaults are the baseline of Nguyen and Grover (2022), which pools twice and joins the two codes.
 */
export function cnp(rng: Rng, { xDim = 1, yDim = 1, width = 128, sdFloor = 0.1 }: CnpOptions = {}): NeuralProcess {
  const settings = { xDim, yDim, width, sdFloor };
  const encoder = pooledEncoder(rng, settings, 2);
  return conditionalProcess("cnp", settings, encoder, codeDecoder(rng, settings, encoder.width), { halves: false });
}

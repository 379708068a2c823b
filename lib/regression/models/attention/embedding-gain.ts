import { requirePositive } from "../../../errors";
import { type Module, scaleWeights } from "../../../nn/module";

/**
 * Multiplies the starting weights of a TNP's, LBANP's or CMANP's embedders, in place. At the papers' start all tokens
 * are nearly equal, and a short training stays on a plateau. The default gives the start of He et al. (2015).
 */
export function withEmbeddingGain<M extends Module>(model: M, gain: number = Math.sqrt(6)): M {
  return scaleWeights(model, requirePositive("gain", gain), /(embed|pairs|inputs)\./);
}

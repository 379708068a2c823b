import type { Rng } from "../../../math/random";
import { type Comparison, type ComparisonName, comparisonOf } from "../../encoders/comparisons";
import { type DecoderOptions, decoderSettings, encoderDecoder } from "../../encoders/encoder-decoder";
import { relationalEncoder } from "../../encoders/relational";
import type { NeuralProcess } from "../../neural-process";

export interface RcnpOptions extends DecoderOptions {
  /** The default is `difference`, which ignores shifts. */
  comparison?: ComparisonName | Comparison;
  /**
   * Also compares the context points with each other, at a cost that grows with the square of their number. Any
   * comparison but a difference loses information without this.
   */
  full?: boolean;
  /** This many inputs, at the end but before any series' number, have no symmetry and are used as they are. */
  raw?: number;
  /** Hidden layers in f. */
  encoderDepth?: number;
  /**
   * Divides the sum, to start it near unit size. It is a constant: a mean would hide how much was observed. The paper's
   * plain sum is 1. An RGNP learns sooner with that from tens of points, but from more it needs a low learning rate.
   */
  typicalContext?: number;
}

/**
 * The relational conditional neural process (Huang et al., 2023). A target is known only by how it compares with the
 * context, so the model is exactly equivariant, needs no grid, and works with many inputs.
 */
export function rcnp(rng: Rng, options: RcnpOptions = {}): NeuralProcess {
  const { full = false, raw = 0, encoderDepth = 3, typicalContext = 16 } = options;
  const comparison = comparisonOf(options.comparison ?? "difference");
  const settings = {
    ...decoderSettings(options),
    comparison: comparison.name,
    full,
    raw,
    encoderDepth,
    typicalContext,
  };
  return encoderDecoder(rng, "rcnp", settings, relationalEncoder(rng.split("encoder"), settings, comparison));
}

/** The relational Gaussian neural process: an RCNP whose targets are correlated. */
export function rgnp(rng: Rng, options: RcnpOptions = {}): NeuralProcess {
  return rcnp(rng, { rank: 64, ...options });
}

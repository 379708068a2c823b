import type { Key, Tensor } from "../../engine";
import type { Rng } from "../../math/random";
import type { Module } from "../../nn/module";

// Networks see a gap τ as z = (log τ − centre) / spread, which is near a standard normal in any unit of time.

/** The scaling of the gaps, as scalar tensors. */
export interface GapScale {
  spread: Tensor;
  /** log(τ / sd of τ) = spread · z + offset, for decoders that work on the gap itself. */
  offset: Tensor;
}

/** A distribution of z for each row of a context. Arguments and results are [row]. */
export interface GapLaw {
  logDensity(z: Tensor): Tensor;
  logSurvival(z: Tensor): Tensor;
  /** Where sampling has a closed form. Other laws are sampled by bisection. */
  sample?(key: Key): Tensor;
  /** log E[exp(spread · z)], where it has a closed form. */
  logMean?(): Tensor;
}

/** Turns what is known before a gap into the gap's distribution. */
export interface Decoder extends Module {
  /** Why its density does not integrate to 1, if that is so by design. */
  improper?: string;
  /** `context` is [row, width]. `training` is given only in a training step, and marks the rows that are real. */
  apply(context: Tensor, scale: GapScale, training?: Tensor): GapLaw;
}

export interface DecoderSize {
  /** The width of the context. */
  inputs: number;
  /** The width of any hidden layers. */
  width: number;
  components?: number;
  layers?: number;
  degree?: number;
}

export type DecoderFactory = (rng: Rng, size: DecoderSize) => Decoder;

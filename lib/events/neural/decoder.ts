import type { Key, Tensor } from "../../engine";
import type { Rng } from "../../math/random";
import type { Categorical } from "../../nn/distributions";
import type { Module } from "../../nn/module";
import type { TimeCode } from "./encoders/time-code";
import type { EventGenerator, GeneratorOptions } from "./generators/generator";
import type { Context, Memory } from "./history";

// Networks see a gap τ as z = (log τ − centre) / spread, which is near a standard normal in any unit of time. A "typical
// gap" is exp(centre).

/** The scaling of the gaps, as scalar tensors, and whatever else a decoder may read beside its context. */
export interface GapScale extends Omit<Context, "known"> {
  spread: Tensor;
  /** log(τ / sd of τ) = spread · z + offset, for decoders that work on the gap itself. */
  offset: Tensor;
  /** Uniform draws, with which a training step estimates an integral. */
  draws?: Tensor;
}

/**
 * A mixture of the gap in typical gaps, with each array [row, component]. The two numbers are the mean and sd of the
 * logarithm, or for the Weibull and exponential laws the shape and scale.
 */
export interface GapShape extends Record<"weights" | "first" | "second", Tensor> {
  family: "log-normal" | "weibull" | "exponential" | "bins";
}

/** A distribution of z for each row of a context. Arguments and results are [row]. */
export interface GapLaw {
  logDensity(z: Tensor): Tensor;
  logSurvival(z: Tensor): Tensor;
  /** Where sampling has a closed form. Other laws are sampled by bisection. */
  sample?(key: Key): Tensor;
  /** A faster `sample`, for when no gradient is wanted. */
  draw?(key: Key): Tensor;
  /** log E[exp(spread · z)], where it has a closed form. */
  logMean?(): Tensor;
  generator?: EventGenerator;
  /** Its parameters, if it is of a family that has rejection constants. */
  shape?(): GapShape;
  /** The mark of an event that ends such a gap, where that depends on the gap. */
  marks?(z: Tensor): Categorical | undefined;
  /** For a law that is sampled by thinning: log λ at a wait, and a bound on λ from there to `until`, in typical gaps. */
  thinning?(wait: Tensor, until: Tensor): { logIntensity: Tensor; ceiling: Tensor };
}

/** Turns what is known before a gap into the gap's distribution. */
export interface Decoder extends Module {
  /** Why its density does not integrate to 1, if that is so by design. */
  improper?: string;
  /** Whether its law gives the marks too. Unless it is generative, it is then sampled by thinning. */
  marked?: boolean;
  /** What it keeps of the encoder's summary after each event, to look back at. */
  memory?: Memory;
  /** Whether its law has a `generator` and no density. */
  generative?: boolean;
  /** `context` is [row, width]. `training` is given only in a training step, and marks the rows that are real. */
  apply(context: Tensor, scale: GapScale, training?: Tensor): GapLaw;
}

export interface DecoderSize {
  /** The width of the context. */
  inputs: number;
  /** The width of any hidden layers. */
  width: number;
  marks: number;
  /** How much of the context is the encoder's summary, which comes first. */
  summaryWidth: number;
  /** Whether the context is just the cells of a continuous-time LSTM. */
  continuous?: boolean;
  /** That of the model's clock, if it has one. */
  code?: TimeCode;
  components?: number;
  layers?: number;
  degree?: number;
  generator?: GeneratorOptions;
}

export type DecoderFactory = (rng: Rng, size: DecoderSize) => Decoder;

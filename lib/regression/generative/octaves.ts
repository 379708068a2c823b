import { InputError, requireCount } from "../../errors";
import { range } from "../../math/arrays";
import { type FeatureMap, inputFeatures } from "../../nn/layers/grid/input-features";

/** Sines and cosines of each column, with wavelengths that halve from 8. */
export function octaves(columns: number, frequencies: number): FeatureMap {
  if (requireCount("frequencies", frequencies) > 20) {
    throw new InputError(
      `frequencies is ${frequencies}, but beyond 20 a wave is shorter than float32 can place an input; use fewer.`,
    );
  }
  const wavelengths = range(frequencies).map((k) => 2 ** (3 - k));
  return inputFeatures([{ kind: "fourier", columns: range(columns), wavelengths }]);
}

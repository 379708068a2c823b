import { InputError, requirePositive } from "../../errors";
import type { Numbers } from "../../math/arrays";
import { quantiles } from "../../math/statistics";
import type { EventSequence } from "../sequence";

/** Evenly spaced samples, the first at time 0. */
export interface Signal {
  values: Numbers;
  /** Samples per unit of time: hertz, if that is the second. */
  rate: number;
}

export function checkSignal(signal: Signal): Float64Array {
  if (!(signal?.values?.length > 0))
    throw new InputError("A signal is { values, rate }, but this has no values; give some samples.");
  requirePositive("rate", signal.rate);
  return Float64Array.from(signal.values, (value, i) => {
    if (Number.isFinite(value)) return value;
    throw new InputError(`values[${i}] is ${value}; fill the gap, or cut the signal there.`);
  });
}

/** The signal less its median, so that it rests at 0 as a sum of patterns does. */
export function centred(signal: Signal): Signal {
  const values = checkSignal(signal);
  const [median] = quantiles(values, [0.5]);
  return { values: values.map((value) => value - median), rate: signal.rate };
}

/** Events at these samples. Their confidences are their heights over the largest, which puts them in (0, 1]. */
export function toDetections({ values, rate }: Signal, samples: number[], heights: number[]): EventSequence {
  const largest = heights.reduce((most, height) => Math.max(most, height), 0);
  return {
    times: samples.map((sample) => sample / rate),
    confidence: heights.map((height) => height / largest),
    start: 0,
    end: values.length / rate,
  };
}

/** Half the length of the interpolating filter, in periods of the slower rate. */
const LOBES = 8;

/** The signal at another rate, through a Lanczos filter that removes what the slower rate cannot hold. */
export function resample(signal: Signal, rate: number): Signal {
  const values = checkSignal(signal);
  const stride = signal.rate / requirePositive("rate", rate);
  const period = Math.max(1, stride);
  const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));
  const resampled = new Float64Array(Math.floor(values.length / stride + 1e-9)).map((_, i) => {
    const centre = i * stride;
    const last = Math.min(values.length - 1, centre + LOBES * period);
    let [total, weights] = [0, 0];
    for (let k = Math.max(0, Math.ceil(centre - LOBES * period)); k <= last; k++) {
      const weight = sinc((k - centre) / period) * sinc((k - centre) / (LOBES * period));
      total += weight * values[k];
      weights += weight;
    }
    return total / weights;
  });
  return { values: resampled, rate };
}

export function localMaxima(values: Float64Array, above: number): number[] {
  const found: number[] = [];
  for (let i = 1; i < values.length - 1; i++)
    if (values[i] > above && values[i] > values[i - 1] && values[i] >= values[i + 1]) found.push(i);
  return found;
}

/** The simplest detector: every local maximum above a height is an event. */
export function detectPeaks(signal: Signal, { above }: { above: number }): EventSequence {
  const values = checkSignal(signal);
  const samples = localMaxima(values, requirePositive("above", above));
  return toDetections(
    signal,
    samples,
    samples.map((sample) => values[sample]),
  );
}

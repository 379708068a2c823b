import { InputError } from "../../errors";
import { mean } from "../../math/statistics";
import type { EventSequence } from "../sequence";
import { checkSignal, localMaxima, type Signal } from "./signal";

/** A second-order Butterworth filter, run forwards and then backwards so that nothing is delayed. */
function filtered(values: Float64Array, pass: "low" | "high", cycles: number): Float64Array {
  const k = Math.tan(Math.PI * cycles);
  const norm = 1 + Math.SQRT2 * k + k * k;
  const b0 = (pass === "low" ? k * k : 1) / norm;
  const [b1, a1, a2] = [
    pass === "low" ? 2 * b0 : -2 * b0,
    (2 * (k * k - 1)) / norm,
    (1 - Math.SQRT2 * k + k * k) / norm,
  ];
  const sweep = (input: Float64Array): Float64Array => {
    let [first, second] = [0, 0];
    return input.map((x) => {
      const y = b0 * x + first;
      first = b1 * x - a1 * y + second;
      second = b0 * x - a2 * y;
      return y;
    });
  };
  return sweep(sweep(values).reverse()).reverse();
}

/** The squared slope of the band from 5 to 15 Hz, summed over 150 ms. */
function qrsEnergy(values: Float64Array, rate: number): Float64Array {
  const level = values.map((value) => value - values[0]);
  const band = filtered(filtered(level, "high", 5 / rate), "low", 15 / rate);
  const squares = band.map((value, i) => ((band[i + 1] ?? value) - (band[i - 1] ?? value)) ** 2);
  const half = Math.round(0.075 * rate);
  let total = squares.subarray(0, half).reduce((a, b) => a + b, 0);
  return squares.map((_, i) => {
    total += (squares[i + half] ?? 0) - (squares[i - half - 1] ?? 0);
    return total;
  });
}

/**
 * The heartbeats of an ECG whose rate is in hertz, after Pan and Tompkins (1985): a threshold that follows the heights of
 * recent beats and of recent noise, 200 ms of rest after a beat, and a second look at a gap that is too long.
 */
export function panTompkins(signal: Signal): EventSequence {
  const values = checkSignal(signal);
  const { rate } = signal;
  if (rate <= 30) throw new InputError(`A QRS detector needs a rate above 30 Hz, but it is ${rate}.`);
  const energy = qrsEnergy(values, rate);
  const rest = Math.round(0.2 * rate);
  const peaks = localMaxima(energy, 0).filter((at) =>
    energy.subarray(Math.max(0, at - rest), at + rest).every((value) => value <= energy[at]),
  );
  const opening = energy.subarray(0, Math.ceil(2 * rate));
  let [beatLevel, noiseLevel] = [opening.reduce((a, b) => Math.max(a, b)) / 3, mean(opening) / 2];
  const beats: number[] = [];
  let passed: number[] = [];
  for (const at of peaks) {
    const threshold = noiseLevel + (beatLevel - noiseLevel) / 4;
    const recent = beats.slice(-9);
    const last = recent.at(-1) ?? -Infinity;
    if (recent.length > 1 && passed.length > 0 && at - last > (1.66 * (last - recent[0])) / (recent.length - 1)) {
      const missed = passed.reduce((a, b) => (energy[b] > energy[a] ? b : a));
      if (energy[missed] > threshold / 2) {
        beats.push(missed);
        beatLevel += (energy[missed] - beatLevel) / 4;
        passed = passed.filter((other) => other > missed);
      }
    }
    // A T wave comes within 360 ms of its beat, with under half of the slope.
    const isWave = at - last < 0.36 * rate && energy[at] < energy[last] / 4;
    if (energy[at] > threshold && !isWave && at - last > rest) {
      beats.push(at);
      beatLevel += (energy[at] - beatLevel) / 8;
      passed = [];
    } else {
      noiseLevel += (energy[at] - noiseLevel) / 8;
      if (!isWave) passed.push(at);
    }
  }
  return { times: beats.map((at) => at / rate), start: 0, end: values.length / rate };
}

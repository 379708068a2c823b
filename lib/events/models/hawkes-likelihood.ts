import type { Numbers } from "../../math/arrays";
import type { Objective } from "../../math/optimise";
import { type EventSequence, waitBegan } from "../sequence";

/** A sequence in units of the mean gap. `waits` ends with the quiet stretch. */
interface Scaled {
  waits: Float64Array;
  marks: Int32Array;
  given: number;
}

/** Keeps sums out of the subnormal numbers, which are a hundred times slower. */
const TINY = 1e-100;

export function scaled(sequence: EventSequence, unit: number, marked: boolean): Scaled {
  const { times, end, given = 0 } = sequence;
  const [waits, marks] = [new Float64Array(times.length + 1), new Int32Array(times.length)];
  for (let i = 0; i <= times.length; i++)
    waits[i] = ((i < times.length ? times[i] : end) - waitBegan(sequence, i)) / unit;
  if (marked && times.length > 0) marks.set(sequence.marks as Numbers);
  return { waits, marks, given };
}

/**
 * The negative log-likelihood per event and its gradient, by Ozaki's (1979) recursion. The variables are logarithms:
 * of each baseline above `floor`, then of branching[k][effect][cause], then of each decay above `slowest`.
 * Each call fills `information`, if it is given, with the Fisher information of an event, as a flat lower triangle.
 */
export function hawkesObjective(
  data: Scaled[],
  marks: number,
  exponentials: number,
  floor: number,
  slowest = 0,
  information?: Float64Array,
): Objective {
  const [width, firstDecay] = [exponentials * marks, marks + exponentials * marks * marks];
  // Over the earlier events of each cause: Σ exp(−decay · lag), and Σ lag · exp(−decay · lag).
  const [near, lagged] = [new Float64Array(width), new Float64Array(width)];
  // The derivative of the latest event's intensity in each decay.
  const inDecay = new Float64Array(exponentials);
  const [places, slopes] = [new Int32Array(1 + width + exponentials), new Float64Array(1 + width + exponentials)];
  const counts = new Int32Array(marks);
  for (const sequence of data) for (let i = 0; i < sequence.marks.length; i++) counts[sequence.marks[i]]++;
  // The information only steers a search, so a share of each mark's events is enough.
  const every = counts.map((count) => Math.ceil(Math.sqrt(count) / 16));
  /** Adds the outer product of the gradient of log λ at an event. */
  const inform = (into: Float64Array, p: Float64Array, mark: number, rate: number): void => {
    places[0] = mark;
    slopes[0] = p[mark] / rate;
    for (let k = 0; k < exponentials; k++) {
      const decay = p[firstDecay + k];
      for (let c = 0, j = k * marks; c < marks; c++, j++) {
        const at = marks + (k * marks + mark) * marks + c;
        places[1 + j] = at;
        slopes[1 + j] = (p[at] * decay * near[j]) / rate;
      }
      places[1 + width + k] = firstDecay + k;
      slopes[1 + width + k] = ((decay - slowest) * inDecay[k]) / rate;
    }
    for (let a = 0; a < places.length; a++)
      for (let b = 0; b <= a; b++) into[places[a] * p.length + places[b]] += every[mark] * slopes[a] * slopes[b];
  };
  return (x, gradient) => {
    const p = x.map((log, j) => Math.exp(log) + (j >= firstDecay ? slowest : 0));
    const area = new Float64Array(width); // ∫ decay · near dt over the scored time
    const areaSlope = new Float64Array(width); // its derivative in the decay
    let logRates = 0;
    let watched = 0;
    let events = 0;
    // One logarithm serves a run of events.
    let product = 1;
    const untilInformed = new Int32Array(marks).fill(1);
    gradient.fill(0);
    information?.fill(0);
    for (const { waits, marks: markAt, given } of data) {
      near.fill(0);
      lagged.fill(0);
      const count = markAt.length;
      for (let i = 0; i <= count; i++) {
        const wait = waits[i];
        if (i === given) {
          for (let j = 0; j < width; j++) {
            area[j] += near[j];
            areaSlope[j] -= lagged[j];
          }
        }
        const mark = i < count ? markAt[i] : 0;
        let rate = floor + p[mark];
        for (let k = 0; k < exponentials; k++) {
          const decay = p[firstDecay + k];
          const left = Math.exp(-decay * wait) + TINY;
          let pull = 0;
          let lag = 0;
          for (let j = k * marks, at = marks + (j + mark) * marks, last = j + marks; j < last; j++, at++) {
            const before = near[j] + TINY;
            const after = before * left;
            const aged = (lagged[j] + wait * before) * left;
            near[j] = after;
            lagged[j] = aged;
            pull += p[at] * after;
            lag += p[at] * aged;
          }
          rate += decay * pull;
          inDecay[k] = pull - decay * lag;
        }
        if (i >= given) watched += wait;
        if (i === count) break;
        if (i >= given) {
          product *= rate;
          if (!(product > 1e-100 && product < 1e100)) {
            logRates += Math.log(product);
            product = 1;
          }
          if (information && --untilInformed[mark] === 0) {
            inform(information, p, mark, rate);
            untilInformed[mark] = every[mark];
          }
          events++;
          const inverse = 1 / rate;
          gradient[mark] -= inverse;
          for (let k = 0; k < exponentials; k++) {
            const share = p[firstDecay + k] * inverse;
            for (let j = k * marks, at = marks + (j + mark) * marks, last = j + marks; j < last; j++, at++)
              gradient[at] -= share * near[j];
            gradient[firstDecay + k] -= inDecay[k] * inverse;
            area[k * marks + mark]++;
          }
        }
        for (let k = 0; k < exponentials; k++) near[k * marks + mark]++;
      }
      for (let j = 0; j < width; j++) {
        area[j] -= near[j];
        areaSlope[j] += lagged[j];
      }
    }
    let loss = -logRates - Math.log(product);
    for (let m = 0; m < marks; m++) {
      loss += (floor + p[m]) * watched;
      gradient[m] += watched;
      for (let j = 0; j < width; j++) {
        const k = Math.floor(j / marks);
        const at = marks + (k * marks + m) * marks + (j % marks);
        loss += p[at] * area[j];
        gradient[at] += area[j];
        gradient[firstDecay + k] += p[at] * areaSlope[j];
      }
    }
    for (let j = 0; j < x.length; j++) gradient[j] *= Math.exp(x[j]) / events;
    if (information) for (let j = 0; j < information.length; j++) information[j] /= events;
    return loss / events;
  };
}

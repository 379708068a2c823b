import { type EventSequence, exposure, waitBegan } from "../../sequence";
import { Bumps } from "../lagged/bumps";
import { marksOf } from "../lagged/grid";
import type { Inputs } from "./moments";

/** Values, and their slopes in the log length scale of the first index's input. */
interface WithSlopes<Values = Float64Array> {
  values: Values;
  slopes: Values;
}

/** All that the bound needs of the data. It depends on the length scales, and on no other parameter. */
export interface Evidence {
  /** The scored time, and for each cause the time for which its inputs exist, summed over them. */
  watched: number;
  existing: Float64Array;
  /** ∫ g and ∫ g gᵀ: the paper's ψ and Ψ, with γ = 1. */
  single: WithSlopes;
  pairs: WithSlopes;
  /** g at each of the target's events, as sparse rows. `counts[event · marks + cause]` inputs exist then. */
  events: WithSlopes<number[]> & { ends: number[]; points: number[]; counts: number[] };
}

/** Uses the fast form of the paper's supplement: only events of two inputs' own marks split the integral of their product. */
export function evidenceOf(sequences: readonly EventSequence[], inputs: Inputs, widths: readonly number[]): Evidence {
  const { grid, target, first, depth, size } = inputs;
  const [marks, { points }, bumps] = [depth.length, grid, new Bumps(grid)];
  const { point, otherPoint, value, slope, otherSlope } = bumps;
  const reaches = widths.map((width) => bumps.reach(width));
  const zeros = (length: number): WithSlopes => ({
    values: new Float64Array(length),
    slopes: new Float64Array(length),
  });
  const [single, pairs, existing] = [zeros(size), zeros(size * size), new Float64Array(marks)];
  const events: Evidence["events"] = { ends: [], points: [], values: [], slopes: [], counts: [] };
  // When each input's event was. For each cause, how many inputs exist, and since when they have not changed.
  const [source, count, since] = [
    new Float64Array(inputs.causes.length),
    new Int32Array(marks),
    new Float64Array(marks),
  ];

  const addEvent = (time: number): void => {
    for (let cause = 0; cause < marks; cause++) {
      events.counts.push(count[cause]);
      for (let a = first[cause]; a < first[cause] + count[cause] && time - source[a] < reaches[cause]; a++) {
        const terms = bumps.at(widths[cause], time - source[a]);
        for (let k = 0; k < terms; k++) {
          events.points.push(a * points + point[k]);
          events.values.push(value[k]);
          events.slopes.push(slope[k]);
        }
      }
    }
    events.ends.push(events.points.length);
  };
  const addPair = (a: number, b: number, terms: number): void => {
    const { values, slopes } = pairs;
    for (let k = 0; k < terms; k++) {
      const i = a * points + point[k];
      const j = b * points + otherPoint[k];
      values[i * size + j] += value[k];
      slopes[i * size + j] += slope[k];
      if (a === b) continue;
      values[j * size + i] += value[k];
      slopes[j * size + i] += otherSlope[k];
    }
  };
  /** Integrates all that involves one cause's inputs, up to `time`. */
  const settle = (cause: number, time: number): void => {
    const began = since[cause];
    existing[cause] += count[cause] * (time - began);
    for (let a = first[cause]; a < first[cause] + count[cause] && began - source[a] < reaches[cause]; a++) {
      for (let k = bumps.over(widths[cause], began - source[a], time - began) - 1; k >= 0; k--) {
        single.values[a * points + point[k]] += value[k];
        single.slopes[a * points + point[k]] += slope[k];
      }
      for (let other = 0; other < marks; other++) {
        const from = Math.max(began, since[other]);
        if (from >= time || from - source[a] >= reaches[cause]) continue;
        const stop = other === cause ? a + 1 : first[other] + count[other];
        for (let b = first[other]; b < stop && from - source[b] < reaches[other]; b++)
          addPair(
            a,
            b,
            bumps.overlap(widths[cause], from - source[a], widths[other], from - source[b], time - from, true),
          );
      }
    }
    since[cause] = time;
  };

  for (const sequence of sequences) {
    const { times, end, given = 0 } = sequence;
    const markAt = marksOf(sequence, marks);
    count.fill(0);
    since.fill(waitBegan(sequence, given));
    for (let i = 0; i < times.length; i++) {
      const mark = markAt[i];
      if (i >= given && mark === target) addEvent(times[i]);
      if (i >= given) settle(mark, times[i]);
      count[mark] = Math.min(depth[mark], count[mark] + 1);
      for (let a = first[mark] + count[mark] - 1; a > first[mark]; a--) source[a] = source[a - 1];
      source[first[mark]] = times[i];
    }
    for (let cause = 0; cause < marks; cause++) settle(cause, end);
  }
  return { watched: exposure(sequences), existing, single, pairs, events };
}

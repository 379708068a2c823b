import { type Design, type Hyperparameters, seriesOf } from "./design";
import { isMatern } from "./state-space";
import { lengthName } from "./vecchia";

/**
 * On a log. An sd has a density of sd^push · exp(−sd² / 2 top²), whose mode is never 0 (Chung et al., 2013): a part
 * that the data cannot rule out stays in the intervals. The others are normal.
 */
export type Prior = { push: number; top: number } | { centre: number; sd: number };

/** Its log density, with the slope and the curvature of that. */
export function priorAt(prior: Prior, log: number): { value: number; slope: number; curvature: number } {
  if ("centre" in prior) {
    const z = (log - prior.centre) / prior.sd;
    return { value: (-z * z) / 2, slope: -z / prior.sd, curvature: 1 / prior.sd ** 2 };
  }
  const excess = Math.exp(2 * log) / prior.top ** 2;
  // The expected information misses the curvature of the likelihood at a part that is not there, which the push sets.
  return { value: prior.push * log - excess / 2, slope: prior.push - excess, curvature: 2 * excess + prior.push };
}

const sdBelow = (top: number): Prior => ({ push: 0.5, top });

/** A hyperparameter's prior, and its value at each of three starts, from rough to smooth. */
type Entry = [prior: Prior, starts: number[]];

function seriesEntries(design: Design): Record<string, Entry> {
  const series = seriesOf(design);
  if (!series) return {};
  const { dynamics, seasons, drifting } = series;
  const { step, low, high } = design.inputs[series.input];
  const span = Math.max(step, high - low);
  const middling = Math.sqrt(step * span);
  const times = [3 * step, middling, span / 4];
  const time: Entry = [{ centre: Math.log(middling), sd: 1.5 }, times];
  const walk = (sds: number[]): Entry => [sdBelow(20), sds.map((sd) => sd / Math.sqrt(step))];
  const own: Record<string, Record<string, Entry>> = {
    ar: { level: [sdBelow(20), [0.2, 0.2, 0.2]], scale: [sdBelow(3), [0.7, 0.7, 0.7]], time },
    damped: { level: walk([0.3, 0.05, 0.01]), slope: [sdBelow(30), times.map((each) => 0.5 / each)], time },
    trend: { level: walk([0.3, 0.05, 0.01]), slope: [sdBelow(30), [1, 3, 0.3]] },
  };
  const period = seasons[drifting ?? 0]?.period;
  return {
    ...(isMatern(dynamics)
      ? { scale: [sdBelow(3), [1, 1, 1]], length: [{ centre: 0, sd: 2 }, [4 * step, middling, span / 3]] }
      : (own[dynamics] ?? { level: walk([0.5, 0.1, 0.01]) })),
    ...(seasons.some(({ free }) => free) && { frequency: [{ centre: 0, sd: 1 }, [1, 1, 1]] }),
    ...(drifting !== undefined && {
      drift: [sdBelow(2), [0.1, 0.1, 0.1]],
      driftTime: [{ centre: Math.log(5 * period), sd: 1.5 }, [3 * period, 3 * period, 3 * period]],
    }),
  };
}

function entriesOf(design: Design): Record<string, Entry> {
  const { output, process, levels, prior } = design;
  const entries = seriesEntries(design);
  const isExact = seriesOf(design)?.dynamics === "random-walk";
  // With nothing else to explain the output, a flat prior gives the unbiased variance.
  const isAlone = !process && output.likelihood === "normal";
  if (output.likelihood !== "bernoulli" && !isExact)
    entries.noise = [isAlone ? { push: 0, top: Infinity } : sdBelow(3), [0.15, 0.3, 0.5]];
  for (const k of [...(prior ? [] : levels), ...(process?.kind === "kernel" ? process.groups : [])])
    entries[`levels${k}`] = [{ push: 1, top: 3 }, [0.5, 0.5, 0.5]];
  for (const [t, { inputs, ard }] of process?.kind === "kernel" ? process.terms.entries() : []) {
    const usual = Math.sqrt(inputs.length);
    entries[`scale${t}`] = [sdBelow(3), [0.7, 0.7, 0.3]];
    for (const k of inputs)
      entries[lengthName(t, k, ard)] = [{ centre: Math.log(1.5 * usual), sd: 1.3 }, [0.25 * usual, usual, 2 * usual]];
  }
  return entries;
}

export function hyperparametersOf(design: Design): { priors: Record<string, Prior>; starts: Hyperparameters[] } {
  const entries = Object.entries(entriesOf(design));
  return {
    priors: Object.fromEntries(entries.map(([name, [prior]]) => [name, prior])),
    starts: (design.process ? [0, 1, 2] : [1]).map((start) =>
      Object.fromEntries(entries.map(([name, [, starts]]) => [name, Math.log(starts[start])])),
    ),
  };
}

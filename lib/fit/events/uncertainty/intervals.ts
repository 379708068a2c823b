import type { EventModel } from "../../../events/model";
import type { Branching } from "../../../events/models/hawkes";
import { countScored, type EventSequence, exposure } from "../../../events/sequence";
import { countUpTo, dot, range, sum } from "../../../math/arrays";
import { choleskyFactor, solveLower } from "../../../math/linear-algebra";
import { quantiles } from "../../../math/statistics";
import { type Parameters, parametersOf } from "../parameters";

/** Shaped like `point`, with the middle 95% of the draws for each number that they vary. */
function spreadOf(point: unknown, draws: unknown[]): unknown {
  if (typeof point === "number") {
    const varies = draws.every((draw) => typeof draw === "number") && draws.some((draw) => draw !== draws[0]);
    return varies ? quantiles(draws as number[], [0.025, 0.975]) : undefined;
  }
  if (typeof point !== "object" || point === null) return undefined;
  const parts = Object.entries(point).map(([name, own]) => {
    const theirs = draws.map((draw) => (draw as Parameters | undefined)?.[name]);
    return [name, spreadOf(own, theirs)];
  });
  if (parts.every(([, spread]) => spread === undefined)) return undefined;
  if (Array.isArray(point)) return parts.map(([, spread]) => spread ?? null);
  return Object.fromEntries(parts.filter(([, spread]) => spread !== undefined));
}

interface Kernels {
  branching?: Branching;
  grid?: { spacing: number; points: number };
  width?: number;
  decay?: number;
  noise?: number | number[];
}

const MOST_EVENTS = 20_000;

/** For each effect: the information about its baseline, and about the height of its kernels in each bin of lags. */
function binnedInformation(model: EventModel, data: EventSequence[], reach: number, bins: number): Float64Array[] {
  const side = 1 + model.marks * bins;
  const matrices = range(model.marks).map(() => new Float64Array(side * side));
  const every = Math.ceil(countScored(data) / MOST_EVENTS);
  let seen = 0;
  model.score(data).forEach(({ logTime, logMark, compensator }, s) => {
    const { times, marks, given = 0 } = data[s];
    const markOf = (i: number): number => (model.marks > 1 ? (marks?.[i] ?? 0) : 0);
    for (let i = given; i < times.length; i++) {
      if (seen++ % every > 0) continue;
      const counts = new Map([[0, 1]]);
      for (let j = countUpTo(times, times[i] - reach); j < i; j++) {
        const place = 1 + markOf(j) * bins + Math.min(bins - 1, Math.floor((bins * (times[i] - times[j])) / reach));
        counts.set(place, (counts.get(place) ?? 0) + 1);
      }
      const weight = every * Math.exp(-2 * (logTime[i - given] + logMark[i - given] + compensator[i - given]));
      for (const [a, first] of counts)
        for (const [b, second] of counts) matrices[markOf(i)][a * side + b] += weight * first * second;
    }
  });
  return matrices;
}

/** For a Hawkes process with no posterior: Wald's interval for each kernel's mass, if its height in a few bins were free. */
function branchingInterval(model: EventModel, data: EventSequence[], parameters: Kernels): unknown {
  const { branching = 0, grid, width, decay = 1, noise = 0 } = parameters;
  const reach = grid ? grid.spacing * grid.points : (width ?? 3 / decay);
  const bins = model.marks > 12 ? 1 : 4;
  const side = 1 + model.marks * bins;
  const gap = exposure(data) / countScored(data);
  // Only the real events set others off.
  const real = Math.max(0.05, 1 - gap * sum([noise].flat()));
  const rows = binnedInformation(model, data, reach, bins).map((matrix, effect) => {
    // One more event in each bin, so that an empty one has an interval too.
    for (let j = 0; j < side; j++) matrix[j * (side + 1)] += (gap * model.marks) ** 2;
    const factor = choleskyFactor(matrix, side);
    return range(model.marks).map((cause) => {
      const widths = range(side).map((j) => (Math.ceil(j / bins) === cause + 1 ? reach / bins / real : 0));
      const whitened = solveLower(factor, widths);
      const margin = 1.96 * Math.sqrt(dot(whitened, whitened));
      const value = typeof branching === "number" ? branching : branching[effect][cause];
      return [model.kind === "binned-hawkes" ? value - margin : Math.max(0, value - margin), value + margin];
    });
  });
  return typeof branching === "number" ? rows[0][0] : rows;
}

/** The 95% intervals of a fit's parameters, from the draws of its settings if it has any. */
export function intervalsOf(
  model: EventModel,
  data: EventSequence[],
  parameters: Parameters,
  draws: object[],
): Parameters {
  if (draws.length === 0)
    return "branching" in parameters ? { branching: branchingInterval(model, data, parameters) } : {};
  const described = draws.map((settings) => parametersOf({ kind: model.kind, settings }));
  return (spreadOf(parameters, described) ?? {}) as Parameters;
}

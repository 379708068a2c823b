import { InputError, oneOf } from "../errors";
import { chunks, range, sum } from "../math/arrays";
import { multiplyTransposed, transposed } from "../math/linear-algebra";
import { minimise } from "../math/optimise";
import { median } from "../math/statistics";
import { reaching } from "./observables";
import { countStates, eachStep, type StatePath } from "./path";
import { type JumpProcess, jumpProcess, withDiagonal } from "./process";
import { stepsOf } from "./transitions";

export interface JumpFitOptions {
  /** The default is as many as the paths show. */
  states?: number;
  /**
   * The default is `likelihood`. `logarithm` is the matrix logarithm of the counts, with its negative rates cut to 0.
   * It needs one gap throughout, every jump allowed and a series that converges, and otherwise gives way to the likelihood.
   */
  method?: "likelihood" | "logarithm";
  /** [from][to]: whether that jump can happen. The others get a rate of 0. The default is all, but none out of an `exact` state. */
  allowed?: readonly (readonly boolean[])[];
}

export interface StepCounts {
  /** [from][to]. */
  counts: number[][];
  /** The time from each observation of a state to the next of any. */
  exposure: number[];
}

export function countSteps(paths: readonly StatePath[], states: number): StepCounts {
  const [counts, exposure] = [range(states).map(() => range(states).fill(0)), range(states).fill(0)];
  eachStep(paths, (from, to, gap) => {
    counts[from][to]++;
    exposure[from] += gap;
  });
  return { counts, exposure };
}

/** Σ (−1)^(k+1) (P − I)^k / k (Israel, Rosenthal and Wei, 2001). */
function logarithmOf(paths: readonly StatePath[], { counts, exposure }: StepCounts): number[][] | undefined {
  const [size, gap] = [counts.length, sum(exposure) / sum(counts.flat())];
  let regular = true;
  eachStep(paths, (_from, _to, own, { complete, exact }) => {
    regular &&= !complete && !exact?.length && Math.abs(own / gap - 1) < 1e-6;
  });
  if (!regular) return undefined;
  const rest = Float64Array.from(
    counts.flatMap((row, i) => row.map((count, j) => (exposure[i] > 0 ? Number(i === j) - count / sum(row) : 0))),
  );
  const [total, flipped] = [new Float64Array(size * size), transposed(rest, size)];
  for (let k = 1, power: Float64Array = rest; k < 2000; k++, power = multiplyTransposed(power, flipped, size)) {
    for (let at = 0; at < total.length; at++) total[at] -= power[at] / k / gap;
    if (power.every((entry) => Math.abs(entry) < 1e-12))
      return chunks(
        Array.from(total, (rate) => Math.max(0, rate)),
        size,
      );
  }
  return undefined;
}

/** A jump that was never seen keeps a rate that would make this many in the whole record, so that no later one is impossible. */
const UNSEEN = 1e-6;

/**
 * Snapshots can hardly tell apart rates of more jumps than this in their median gap, and the likelihood may rise
 * without end. So a faster rate costs STIFFNESS · log²(rate / cap) nats. Slower rates are untouched, and closer
 * snapshots that do show a fast rate outweigh the cost.
 */
const JUMPS_PER_GAP = 3;
const STIFFNESS = 5;

export function medianGap(paths: readonly StatePath[]): number {
  const gaps: number[] = [];
  eachStep(paths, (_from, _to, gap) => gaps.push(gap));
  return median(gaps);
}

/** The log-likelihood as a function of the rates, with its gradient in each rate between two states, flat. */
export function jumpLikelihood(
  paths: readonly StatePath[],
  size: number,
): (rates: number[][]) => { value: number; slopes: Float64Array } {
  const { counts, exposure } = countSteps(
    paths.filter(({ complete }) => complete),
    size,
  );
  const { chances } = stepsOf(
    paths.filter(({ complete }) => !complete),
    size,
  );
  return (rates) => {
    const free = new Float64Array(size * size);
    const slopes = new Float64Array(size * size);
    let value = sum(chances(Float64Array.from(withDiagonal(rates).flat()), free).map(Math.log));
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) {
        if (i === j) continue;
        const seen = counts[i][j];
        value += (seen && seen * Math.log(rates[i][j])) - exposure[i] * rates[i][j];
        slopes[i * size + j] = free[i * size + j] - free[i * size + i] + ((seen && seen / rates[i][j]) - exposure[i]);
      }
    }
    return { value, slopes };
  };
}

type Moves = NonNullable<JumpFitOptions["allowed"]>;

function likeliest(paths: readonly StatePath[], { counts, exposure }: StepCounts, allowed: Moves): number[][] {
  const [size, steps, floor] = [counts.length, sum(counts.flat()), UNSEEN / sum(exposure)];
  const whereAllowed = (value: (i: number, j: number) => number): number[][] =>
    allowed.map((row, i) => row.map((can, j) => (can ? value(i, j) : 0)));
  const loose = paths.filter(({ complete, times }) => !complete && times.length > 1);
  if (loose.length === 0) return whereAllowed((i, j) => (counts[i][j] ? counts[i][j] / exposure[i] : floor));
  const watched = countSteps(
    paths.filter(({ complete }) => complete),
    size,
  ).exposure;
  const likelihood = jumpLikelihood(paths, size);
  const cap = JUMPS_PER_GAP / medianGap(loose);
  // In the roots of the expected shares of jumps, the curvature is about even, and a rate can reach 0.
  const units = exposure.map((time) => (time > 0 ? steps / time : 0));
  const ratesAt = (roots: Float64Array): number[][] =>
    whereAllowed((i, j) => floor + units[i] * roots[i * size + j] ** 2);
  const objective = (roots: Float64Array, gradient: Float64Array): number => {
    const rates = ratesAt(roots);
    let { value, slopes } = likelihood(rates);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) {
        if (!allowed[i][j]) continue;
        // Complete paths bound the rates out of any state that they stay in.
        const excess = watched[i] > 0 ? 0 : Math.max(0, Math.log(rates[i][j] / cap));
        value -= STIFFNESS * excess ** 2;
        const slope = slopes[i * size + j] - (2 * STIFFNESS * excess) / rates[i][j];
        gradient[i * size + j] = (-2 * slope * units[i] * roots[i * size + j]) / steps;
      }
    }
    return -value / steps;
  };
  const first = whereAllowed((i, j) => Math.sqrt((counts[i][j] + 0.1) / steps)).flat();
  return ratesAt(minimise(objective, first, { iterations: 300, tolerance: 1e-8 }).x);
}

/** The first step of the paths that the allowed jumps cannot make. Between snapshots, it may take several. */
export function impossibleStep(paths: readonly StatePath[], allowed: Moves): { from: number; to: number } | undefined {
  const links = allowed.map((row) => row.map(Number));
  const sources = allowed.map((_, to) => reaching(links, [to]));
  let found: { from: number; to: number } | undefined;
  eachStep(paths, (from, to, _gap, { complete }) => {
    if (from !== to && !(complete ? allowed[from][to] : sources[to].has(from))) found ??= { from, to };
  });
  return found;
}

function movesOf(paths: readonly StatePath[], states: number, given?: Moves): Moves {
  if (given && (given.length !== states || given.some((row) => row?.length !== states)))
    throw new InputError(`allowed must be a square table with a row for each of the ${states} states.`);
  const final = new Set(paths.flatMap(({ exact = [] }) => exact));
  const allowed = range(states).map((i) =>
    range(states).map((j) => i !== j && !final.has(i) && Boolean(given?.[i][j] ?? true)),
  );
  const step = impossibleStep(paths, allowed);
  if (step)
    throw new InputError(
      `A path goes from state ${step.from} to ${step.to}, which no allowed jumps do; allow that one, and list only final states as exact.`,
    );
  return allowed;
}

/**
 * The classical fit. Snapshots may come at any times, and the jumps that fall between two are allowed for. A rate that
 * is too fast for them to measure stops at a few jumps per median gap, so read it as a lower bound.
 */
export function fitJumpProcess(paths: readonly StatePath[], options: JumpFitOptions = {}): JumpProcess {
  const states = countStates(paths, options.states);
  const method = oneOf("method", options.method ?? "likelihood", ["likelihood", "logarithm"]);
  const counted = countSteps(paths, states);
  if (sum(counted.exposure) === 0) throw new InputError("A fit needs at least one path with two observations.");
  const start = range(states).fill(0);
  for (const path of paths) start[path.states[0]] += 1 / paths.length;
  const allowed = movesOf(paths, states, options.allowed);
  const rates =
    (method === "logarithm" && !options.allowed && logarithmOf(paths, counted)) || likeliest(paths, counted, allowed);
  return jumpProcess({ rates, start });
}

import { InputError, requireFinite, requireNonNegative } from "../errors";
import { chunks, dot, range, sum } from "../math/arrays";
import type { Rng } from "../math/random";
import type { Model } from "../nn/model-file";
import { countStates, eachStep, isExactEntry, type StatePath, snapshots } from "./path";
import { rateExponential, stepsOf } from "./transitions";

export interface JumpSettings {
  /** rates[i][j] is the rate of jumps from i to j. The diagonal is ignored. */
  rates: number[][];
  /** The law of the first state. The default is the stationary one. */
  start?: number[];
}

/** A Markov jump process on a few states, in float64. */
export interface JumpProcess extends Model {
  settings: Required<JumpSettings>;
  states: number;
  /** Each row sums to 0. */
  rates: number[][];
  start: number[];
  /** exp(F t): row i is the law of the state, so long after it was i. */
  transitions(time: number): number[][];
  /** The law of the state, so long after it was `from`, which is by default the start. */
  distribution(time: number, from?: readonly number[]): number[];
  /** For each path, the log probability of each state given the one before. Of a jump that is timed exactly, it is a density in time. */
  logProbs(paths: readonly StatePath[]): number[][];
  /** Gillespie's algorithm: every jump from time 0 on, and the state at `until`. */
  simulate(rng: Rng, until: number, first?: number): StatePath;
  /** Snapshots at increasing times, of a path that starts at 0. */
  sample(rng: Rng, times: readonly number[], first?: number): StatePath;
}

/** The rates with the diagonal that makes each row sum to 0. */
export function withDiagonal(rates: readonly (readonly number[])[]): number[][] {
  return rates.map((row, i) => row.map((rate, j) => (i === j ? 0 - sum(row.filter((_, k) => k !== i)) : rate)));
}

/** Where the law settles from `from`, also if some states cannot reach others. */
export function settledLaw(rates: readonly number[][], from: readonly number[]): number[] {
  const slowest = Math.min(...rates.flat().filter((rate) => rate > 0));
  // A way over several barriers can be far slower than the slowest rate.
  const forever = slowest < Infinity ? Math.min(1e250, 1e40 / slowest) : 0;
  return after(rateExponential(Float64Array.from(rates.flat()), rates.length, forever).value, from);
}

const after = (transitions: Float64Array, from: readonly number[]): number[] =>
  from.map((_, j) =>
    dot(
      from,
      from.map((_share, i) => transitions[i * from.length + j]),
    ),
  );

function checkLaw(name: string, law: readonly number[], states: number): readonly number[] {
  if (law.length !== states || !law.every((share) => share >= 0) || Math.abs(sum(law) - 1) > 1e-6)
    throw new InputError(`${name} must be ${states} probabilities that sum to 1, but it is [${law}].`);
  return law;
}

const MOST_JUMPS = 1e7;
/** Interpolation errs by about 1e-10, which would spoil the logarithm of a smaller probability than this. */
const RARE = 1e-4;

/** A Markov jump process, from its rates. Their diagonal is ignored. */
export function jumpProcess(settings: JumpSettings): JumpProcess {
  const states = settings?.rates?.length;
  if (!(states >= 2) || settings.rates.some((row) => row?.length !== states))
    throw new InputError("rates must be a square table with a row for each of at least 2 states.");
  for (const [i, row] of settings.rates.entries())
    for (const [j, rate] of row.entries()) if (i !== j) requireNonNegative(`rates[${i}][${j}]`, rate);
  const rates = withDiagonal(settings.rates);
  const start = [
    ...checkLaw(
      "start",
      settings.start ??
        settledLaw(
          rates,
          range(states)
            .fill(1)
            .map((one) => one / states),
        ),
      states,
    ),
  ];
  const [flat, exits] = [Float64Array.from(rates.flat()), rates.map((row, i) => row.with(i, 0))];
  const exponential = (time: number): Float64Array =>
    rateExponential(flat, states, requireNonNegative("The time", time)).value;
  const simulate: JumpProcess["simulate"] = (rng, until, first = rng.categorical(start)) => {
    requireNonNegative("until", until);
    const path = { times: [0], states: [first], complete: true };
    let state = first;
    if (!rates[first]) throw new InputError(`The first state is ${first}, but must be from 0 to ${states - 1}.`);
    for (
      let time = rng.exponential(0 - rates[state][state]);
      time < until;
      time += rng.exponential(0 - rates[state][state])
    ) {
      state = rng.categorical(exits[state]);
      path.times.push(time);
      if (path.states.push(state) > MOST_JUMPS)
        throw new InputError(`A path passed ${MOST_JUMPS} jumps by time ${time}; stop it sooner than ${until}.`);
    }
    if (until > 0) {
      path.times.push(until);
      path.states.push(state);
    }
    return path;
  };
  return {
    kind: "jump-process",
    settings: { rates, start },
    states,
    rates,
    start,
    transitions: (time) => chunks(Array.from(exponential(time)), states),
    distribution: (time, from = start) => after(exponential(time), checkLaw("from", from, states)),
    logProbs(paths) {
      countStates(paths, states);
      const chances = stepsOf(
        paths.filter(({ complete }) => !complete),
        states,
      ).chances(flat);
      let next = 0;
      const chanceOf = (from: number, to: number, gap: number, path: StatePath): number => {
        const chance = chances[next++];
        if (!isExactEntry(from, to, path)) return chance < RARE ? exponential(gap)[from * states + to] : chance;
        const inward = exits.map((row) => row[to]);
        return chance < RARE * sum(inward) ? dot(inward, exponential(gap).subarray(from * states)) : chance;
      };
      return paths.map((path) => {
        const logs: number[] = [];
        eachStep([path], (from, to, gap) =>
          logs.push(
            path.complete
              ? rates[from][from] * gap + (from === to ? 0 : Math.log(rates[from][to]))
              : Math.log(chanceOf(from, to, gap, path)),
          ),
        );
        return logs;
      });
    },
    simulate,
    sample: (rng, times, first) =>
      snapshots(simulate(rng, requireFinite("The last time", times[times.length - 1]), first), times),
  };
}

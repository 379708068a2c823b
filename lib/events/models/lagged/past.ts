import { range, sum } from "../../../math/arrays";
import { type ClassicalModel, classicalModel, type ProcessState } from "../../classical";

/** For each mark, how long ago its events were, the latest first. */
export type Past = readonly (readonly number[])[];

/** A process whose intensity is a function of the lags since earlier events. */
export interface LaggedDesign<Settings> {
  kind: string;
  settings: Settings;
  marks: number;
  /** λ is constant once every event is this old. */
  reach: number;
  /** If given, this many events of each mark are remembered, however old. If not, all those within `reach` are. */
  memory?: number;
  /** Writes each mark's λ after a further wait. */
  rates(past: Past, wait: number, into: Float64Array): void;
  compensator(past: Past, wait: number): number;
  /** A bound on the total λ at this wait and all later ones. */
  ceiling(past: Past, wait: number): number;
  /** Thinning asks for a new bound after this long. */
  refresh: number;
}

export function laggedModel<Settings extends object>(design: LaggedDesign<Settings>): ClassicalModel<Settings> {
  const { kind, settings, marks, reach, memory, refresh } = design;
  const [rates, shares] = [new Float64Array(marks), new Float64Array(marks)];
  let [knownPast, knownWait]: [Past | undefined, number] = [undefined, 0];
  // Every event asks for the total and then for the shares.
  const total = (past: Past, wait: number): number => {
    if (past !== knownPast || wait !== knownWait) design.rates(past, wait, rates);
    knownPast = past;
    knownWait = wait;
    return sum(rates);
  };
  const stateOf = (initial: Past): ProcessState => {
    let past = initial;
    return {
      logIntensity: (wait) => Math.log(total(past, wait)),
      compensator: (wait) => design.compensator(past, wait),
      marks(wait) {
        const all = total(past, wait);
        for (let m = 0; m < marks; m++) shares[m] = all > 0 ? rates[m] / all : 1 / marks;
        return shares;
      },
      advance(wait, mark) {
        past = past.map((lags, m) => {
          const kept = m === mark ? [0] : [];
          for (const lag of lags) if (memory ? kept.length < memory : lag + wait < reach) kept.push(lag + wait);
          return kept;
        });
      },
      copy: () => stateOf(past),
      ceiling: (from) => ({ rate: design.ceiling(past, from), until: from > reach ? Infinity : from + refresh }),
    };
  };
  return classicalModel({ kind, settings, marks, begin: () => stateOf(range(marks).map(() => [])) });
}

/**
 * A bound on a function at a lag and all later ones, from its values at the multiples of `cell`. Within a cell it may
 * pass the values at both ends by `slack`, and beyond `reach` it is 0.
 */
export function envelope(
  size: (lag: number) => number,
  cell: number,
  reach: number,
  slack = 0,
): (lag: number) => number {
  let table: Float64Array | undefined;
  return (lag) => {
    if (!table) {
      table = new Float64Array(Math.ceil(reach / cell) + 2);
      for (let i = table.length - 2; i >= 0; i--) table[i] = Math.max(table[i + 1], size(i * cell) + slack);
    }
    return table[Math.min(table.length - 1, Math.floor(lag / cell))];
  };
}

/** The sum of each remembered event's own envelope, which bounds what they add to a Hawkes process. */
export function sumOfEnvelopes(envelopes: readonly ((lag: number) => number)[], past: Past, wait: number): number {
  let total = 0;
  for (let cause = 0; cause < past.length; cause++)
    for (const lag of past[cause]) total += envelopes[cause](lag + wait);
  return total;
}

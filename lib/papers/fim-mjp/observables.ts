import { entropyProduction, passageTimes, rateError, stationaryLaw, timeScales } from "../../jumps/observables";
import { type JumpProcess, jumpProcess } from "../../jumps/process";
import { flashingRatchet, ratchetOf } from "../../jumps/simulators/systems";
import { jackknifeError } from "../../math/statistics";
import { rowsOf } from "../../runs/measurements";
import type { Row } from "../../runs/rows";
import { TRUTH } from "./estimators";

export const RATCHET: JumpProcess = flashingRatchet();
export const RATCHET_SPAN = 2.5;

/** Below this both ways, a pair of states counts as unlinked. Each of the ratchet's links has a rate of 1 or more one way. */
export const THRESHOLD = 0.3;

export const entropyOf = (process: JumpProcess): number =>
  entropyProduction(process, { until: RATCHET_SPAN, threshold: THRESHOLD });

/** One estimate of a system. */
export interface Reading {
  rates: number[][];
  start: number[];
  /** Of each state among the labels that it read. */
  shares: number[];
  variance?: number;
  /** H and H², between the held paths and as many that are drawn from the estimate. */
  distances?: number[];
  /** For a single recording: the same with each tenth of it left out, which gives the jackknife's errors. */
  leftOut?: Reading[];
}

/** The slowest link that the ratchet has, less the fastest that it lacks. */
function margin({ rates }: JumpProcess): number {
  const among = (present: boolean): number[] =>
    rates.flatMap((row, i) => row.filter((_, j) => i !== j && RATCHET.rates[i][j] > 0 === present));
  return Math.min(...among(true)) - Math.max(...among(false));
}

function ratchetRows(process: JumpProcess, potential?: number): Row[] {
  if (potential !== undefined) return rowsOf({ entropy: entropyOf(process) });
  const errors = { error: rateError(process, RATCHET), errorOfAll: rateError(process, RATCHET, { diagonal: true }) };
  return rowsOf({ ...ratchetOf(process), ...errors, margin: margin(process) });
}

const offDiagonal = (matrix: number[][]): number[] => matrix.flatMap((row, i) => row.filter((_, j) => j !== i));

/** Each list gives a row for each `entry`: a state, an ordered pair of states, or a time scale. */
function listRows(process: JumpProcess, system: string, shares: number[]): Row[] {
  const population = stationaryLaw(process);
  const lists = {
    population,
    overLabels: population.map((share, state) => share - shares[state]),
    rate: offDiagonal(process.rates),
    passage: system === "simulated-channel" ? offDiagonal(passageTimes(process)) : [],
    timeScale: timeScales(process),
  };
  return Object.entries(lists).flatMap(([metric, list]) =>
    list.map((values, entry) => ({ keys: { entry }, metric, values })),
  );
}

type Subject = { system: string; model: string; potential?: number };

export function observableRows(reading: Reading, subject: Subject): Row[] {
  const rows = plainRows(reading, subject);
  const others = reading.leftOut?.map((each) => plainRows(each, subject));
  if (!others) return rows;
  return rows.map((row, i) => {
    const standardError = jackknifeError(others.map((each) => Number(each[i].values)));
    return { ...row, values: { value: Number(row.values), standardError } };
  });
}

function plainRows(reading: Reading, { system, model, potential }: Subject): Row[] {
  const process = jumpProcess(reading);
  const [hellinger, squaredHellinger] = (reading.distances ?? []).map((distance) => 100 * distance);
  const observed = system === "ratchet" ? ratchetRows(process, potential) : listRows(process, system, reading.shares);
  return [
    ...observed.map((row) => ({ ...row, exact: model === TRUTH })),
    ...rowsOf({ hellinger, squaredHellinger, expectedError: reading.variance && Math.sqrt(reading.variance) }),
  ];
}

import { sampleOf } from "../../benchmarks/events/samples";
import { lookUp } from "../../errors";
import type { ClassicalModel } from "../../events/classical";
import { loadBenchmark, loadStockMoves } from "../../events/data/benchmarks";
import { simulate } from "../../events/model";
import { type EventSequence, firstEvents, spreadTies } from "../../events/sequence";
import { type FiveMarkProcess, fiveMarkProcess } from "../../events/simulators/five-marks";
import type { Rng } from "../../math/random";

/** In the order in which Table 2 adds them. */
export const PROCESSES: Record<string, FiveMarkProcess> = {
  Homo: "homogeneous",
  "In-homo": "inhomogeneous",
  Inhibit: "inhibiting",
  Excite: "exciting",
  "In&Ex": "mixed",
};

export const WHOLE_DAYS = "Stock, whole days";

const CATALOGUE: Record<string, string> = { Stock: "djia-stocks", [WHOLE_DAYS]: "djia-stocks", Taobao: "tpp-taobao" };

export const isReal = (name: string): boolean => name in CATALOGUE;
export const catalogueSets = (names: readonly string[]): string[] =>
  names.filter(isReal).map((name) => CATALOGUE[name]);

export interface DataSpec {
  /** One real set, or some processes. */
  sets: string[];
  /** Of each. At 0, a real set is whole. */
  count: number;
}

export interface Data {
  /** In a random order. */
  sequences: EventSequence[];
  marks: number;
  /** The process behind each sequence, and the processes. Real data have neither. */
  classes: number[];
  processes: ClassicalModel[];
}

export const processOf = (rng: Rng, name: string): ClassicalModel =>
  fiveMarkProcess(rng.split("parameters").split(name), lookUp("data set", name, PROCESSES));

async function realData(rng: Rng, name: string): Promise<Pick<Data, "sequences" | "marks">> {
  if (name === "Taobao") {
    const { training, validation, test, marks } = await loadBenchmark("taobao");
    return { sequences: [...training, ...validation, ...test], marks };
  }
  if (name === WHOLE_DAYS) return { sequences: await loadStockMoves(), marks: 3 };
  // The times are whole days, on which a flexible density could put a spike of any height.
  const spread = (await loadStockMoves()).map((sequence) => spreadTies(rng, sequence, 1));
  return { sequences: spread.map((sequence) => firstEvents(sequence, sequence.times.length)), marks: 3 };
}

export async function dataOf(rng: Rng, { sets, count }: DataSpec): Promise<Data> {
  if (isReal(sets[0])) {
    const { sequences, marks } = await realData(rng.split("ties"), sets[0]);
    return { sequences: sampleOf(rng.split("order"), sequences, count), marks, classes: [], processes: [] };
  }
  const processes = sets.map((name) => processOf(rng, name));
  const drawn = processes.flatMap((process, kind) =>
    simulate(rng.split("sequences").split(sets[kind]), process, { events: 50, paths: count }).map((sequence) => ({
      sequence,
      kind,
    })),
  );
  const mixed = rng.split("order").shuffled(drawn);
  return {
    sequences: mixed.map(({ sequence }) => sequence),
    marks: 5,
    classes: mixed.map(({ kind }) => kind),
    processes,
  };
}

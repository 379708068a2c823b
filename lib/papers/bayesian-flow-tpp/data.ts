import { eventCatalogue, sampleOf } from "../../benchmarks/events/samples";
import { splitInThree } from "../../benchmarks/events/splits";
import { lookUp } from "../../errors";
import type { Splits } from "../../events/data/benchmarks";
import { loadEvents } from "../../events/data/datasets";
import { type EventSequence, lastEvents } from "../../events/sequence";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";

export const PAIRED = "Paired";

export const SETS: Record<string, { name: "mooc" | "stackoverflow"; marks: number }> = {
  MOOC: { name: "mooc", marks: 97 },
  "Stack Overflow": { name: "stackoverflow", marks: 22 },
};

export const catalogueSets = (names: readonly string[]): string[] =>
  eventCatalogue(names.map((name) => lookUp("data set", name, SETS).name));

export interface DataSpec {
  data: string;
  sequences: number;
  length: number;
}

/** Two equally likely marks, with log τ ~ N(∓1, 0.3²) by the mark. */
function paired(rng: Rng): EventSequence {
  const marks = range(32).map(() => rng.integer(0, 1));
  let end = 0;
  const times = marks.map((mark) => {
    end += Math.exp(rng.normal(2 * mark - 1, 0.3));
    return end;
  });
  return { times, marks, start: 0, end };
}

/** As in the paper's protocol, the unit of time makes the whole log 50 long. */
export async function splitsOf(rng: Rng, { data, sequences, length }: DataSpec): Promise<Splits> {
  if (data === PAIRED)
    return splitInThree(
      range(sequences).map((i) => paired(rng.split("paired").split(i))),
      2,
    );
  const all = await loadEvents(lookUp("data set", data, SETS).name);
  const origin = Math.min(...all.map(({ start }) => start));
  const unit = (Math.max(...all.map(({ end }) => end)) - origin) / 50;
  const kept = sampleOf(rng.split("split"), all, sequences).map((sequence) => lastEvents(sequence, length || Infinity));
  const scaled = kept.map((each) => ({
    ...each,
    times: Array.from(each.times, (time) => (time - each.start) / unit),
    start: 0,
    end: (each.end - each.start) / unit,
  }));
  return splitInThree(scaled, SETS[data].marks);
}

import { countScored, type EventSequence, gapsOf } from "../../events/sequence";
import type { Rng } from "../../math/random";

/** The catalogue's names for some sets of event sequences. */
export const eventCatalogue = (sets: readonly string[]): string[] => sets.map((name) => `tpp-${name}`);

/** So many items in a random order, or at 0 all of them. */
export function sampleOf<T>(rng: Rng, items: readonly T[], count: number): T[] {
  return rng.shuffled(items).slice(0, count || undefined);
}

/** The first sequences that hold so many scored events, or at 0 all of them. */
export function firstHolding(sequences: EventSequence[], events: number): EventSequence[] {
  let held = 0;
  return sequences.filter((sequence) => {
    const before = held;
    held += countScored([sequence]);
    return events === 0 || before < events;
  });
}

/** The scored inter-event times of all the sequences. */
export const allGaps = (sequences: readonly EventSequence[]): number[] =>
  sequences.flatMap((sequence) => Array.from(gapsOf(sequence)));

import { countScored, type EventSequence, firstEvents, lastEvents, splitInTime } from "../../events/sequence";
import type { Rng } from "../../math/random";

export interface HeldOutEvents {
  sequences: EventSequence[];
  /** Whether they are whole sequences, or else the ends of those that were fitted. */
  whole: boolean;
}

/** With at least this many sequences, and none that dwarfs the rest, whole ones are held out. */
const ENOUGH_SEQUENCES = 20;

/** Sets a share of the data aside. Gives nothing if either part would have no event to score. */
export function holdOut(
  rng: Rng,
  sequences: readonly EventSequence[],
  share: number,
): { training: EventSequence[]; heldOut: HeldOutEvents } | undefined {
  const sizes = sequences.map((sequence) => countScored([sequence]));
  const total = countScored(sequences);
  const whole = sizes.filter(Boolean).length >= ENOUGH_SEQUENCES && sizes.every((size) => size < total / 5);
  const shuffled = rng.shuffled(sequences);
  const count = Math.max(2, Math.round(share * sequences.length));
  const cuts = whole ? [] : sequences.map((sequence) => splitInTime(sequence, 1 - share));
  const [training, held] = whole
    ? [shuffled.slice(count), shuffled.slice(0, count)]
    : [cuts.map(({ earlier }) => earlier), cuts.map(({ later }) => later)];
  return countScored(training) > 0 && countScored(held) > 0
    ? { training, heldOut: { sequences: held, whole } }
    : undefined;
}

/** Early stopping looks at about this many events, which is enough and keeps it quick. */
const MOST_VALIDATION = 6000;

export function shortened(sequences: EventSequence[]): EventSequence[] {
  const each = Math.max(64, Math.ceil(MOST_VALIDATION / sequences.length));
  const cut = sequences.map((sequence) => {
    const count = (sequence.given ?? 0) + each;
    return lastEvents(count < sequence.times.length ? firstEvents(sequence, count) : sequence, each + 128);
  });
  return cut.filter((sequence) => countScored([sequence]) > 0).slice(0, MOST_VALIDATION / 8);
}

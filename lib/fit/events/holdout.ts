import { countScored, type EventSequence, firstEvents, lastEvents, splitInTime } from "../../events/sequence";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import type { Fold } from "../compare";

export interface HeldOutEvents {
  sequences: EventSequence[];
  /** Whether they are whole sequences, or else the ends of those that were fitted. */
  whole: boolean;
}

/** With at least this many sequences, and none that dwarfs the rest, whole ones are held out. */
const ENOUGH_SEQUENCES = 20;

function holdsWhole(sequences: readonly EventSequence[]): boolean {
  const sizes = sequences.map((sequence) => countScored([sequence]));
  const total = countScored(sequences);
  return sizes.filter(Boolean).length >= ENOUGH_SEQUENCES && sizes.every((size) => size < total / 5);
}

type EventFold = Fold<EventSequence[], HeldOutEvents>;

const isUsable = ({ training, heldOut }: EventFold): boolean =>
  countScored(training) > 0 && countScored(heldOut.sequences) > 0;

/** Groups of whole sequences, or else the last fifths of each sequence, each scored after training on all before it. */
export function foldsOf(rng: Rng, sequences: readonly EventSequence[], count: number): EventFold[] {
  const shuffled = holdsWhole(sequences) ? rng.shuffled(sequences) : undefined;
  const folds = range(count).map((k): EventFold => {
    if (shuffled) {
      const held = shuffled.filter((_, n) => n % count === k);
      return { training: shuffled.filter((_, n) => n % count !== k), heldOut: { sequences: held, whole: true } };
    }
    const until = (fold: number): EventSequence[] =>
      sequences.map((each) => (fold === count ? each : splitInTime(each, 1 - (count - fold) / 5).earlier));
    const training = until(k);
    const held = until(k + 1).map((sequence, n) => ({ ...sequence, given: training[n].times.length }));
    return { training, heldOut: { sequences: held, whole: false } };
  });
  return folds.filter(isUsable);
}

/** Sets a share of the data aside. Gives nothing if either part would have no event to score. */
export function holdOut(rng: Rng, sequences: readonly EventSequence[], share: number): EventFold | undefined {
  const whole = holdsWhole(sequences);
  const shuffled = rng.shuffled(sequences);
  const count = Math.max(2, Math.round(share * sequences.length));
  const cuts = whole ? [] : sequences.map((sequence) => splitInTime(sequence, 1 - share));
  const [training, held] = whole
    ? [shuffled.slice(count), shuffled.slice(0, count)]
    : [cuts.map(({ earlier }) => earlier), cuts.map(({ later }) => later)];
  const fold = { training, heldOut: { sequences: held, whole } };
  return isUsable(fold) ? fold : undefined;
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

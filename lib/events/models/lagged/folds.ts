import { range } from "../../../math/arrays";
import { countScored, type EventSequence, firstEvents } from "../../sequence";

/** Consecutive stretches with as many scored events each. A stretch keeps the events before it as history. */
export function inFolds(sequences: readonly EventSequence[], count: number): EventSequence[][] {
  const total = countScored(sequences);
  const folds = range(count).map((): EventSequence[] => []);
  let [fold, done] = [0, 0];
  for (const sequence of sequences) {
    for (let given = sequence.given ?? 0; ; fold++) {
      const room = Math.round((total * (fold + 1)) / count) - done;
      const fits = sequence.times.length - given <= room;
      folds[fold].push({ ...(fits ? sequence : firstEvents(sequence, given + room)), given });
      done += fits ? sequence.times.length - given : room;
      given += room;
      if (fits) break;
    }
  }
  return folds;
}

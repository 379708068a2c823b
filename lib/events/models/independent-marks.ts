import { InputError } from "../../errors";
import { argMax, type Numbers } from "../../math/arrays";
import { toShares } from "../classical";
import type { EventModel } from "../model";
import { checkSequence, type EventSequence } from "../sequence";

export const timesOf = ({ marks: _, ...times }: EventSequence): EventSequence => times;

/** Gives a model of times alone marks that depend on nothing, so that its scores compare with a marked model's. */
export function withIndependentMarks(model: EventModel, weights: readonly number[]): EventModel {
  if (model.marks !== 1)
    throw new InputError(`The model already tells ${model.marks} marks apart; give one of times alone.`);
  const shares = toShares("weights", weights);
  return {
    ...model,
    marks: shares.length,
    score: (sequences) =>
      model.score(sequences.map(timesOf)).map((score, s) => {
        checkSequence(sequences[s], shares.length);
        const marks = Array.from(sequences[s].marks as Numbers).slice(sequences[s].given ?? 0);
        return {
          ...score,
          logMark: Float64Array.from(marks, (mark) => Math.log(shares[mark])),
          likeliestMark: new Int32Array(marks.length).fill(argMax(shares)),
        };
      }),
    outlooks: (sequence, after) =>
      model.outlooks(timesOf(sequence), after).map((outlook) => ({ ...outlook, marks: () => shares })),
    sample: (rng, history, options) =>
      model
        .sample(rng, timesOf(history), options)
        .map((future) => ({ ...future, marks: Array.from(future.times, () => rng.categorical(shares)) })),
  };
}

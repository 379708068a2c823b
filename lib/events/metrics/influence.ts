import { InputError, requireCount, requireNonNegative } from "../../errors";
import type { Numbers } from "../../math/arrays";
import type { EventModel, Outlook } from "../model";

export interface InfluenceOptions {
  /** The mark of the one event. The default is 0. */
  cause?: number;
  /** The mark whose intensity is followed. The default is the cause. */
  effect?: number;
}

export interface InfluenceCurve {
  /** λ at each lag after a single event, for as long as no other comes. */
  after: number[];
  /** λ at the same times if there was no event at all. */
  without: number[];
}

/** What one event does to the intensity, in any model. For a Hawkes process, the two curves differ by its kernel. */
export function influenceCurve(model: EventModel, lags: Numbers, options: InfluenceOptions = {}): InfluenceCurve {
  const { cause = 0, effect = cause } = options;
  for (const [name, mark] of Object.entries({ cause, effect })) {
    if (requireCount(name, mark, 0) >= model.marks)
      throw new InputError(`${name} is ${mark}, but the model's marks run from 0 to ${model.marks - 1}.`);
  }
  for (const lag of lags) requireNonNegative("A lag", lag);
  const curve = (outlook: Outlook): number[] =>
    Array.from(outlook.at(lags).logIntensity, (log, i) => Math.exp(log) * outlook.marks(lags[i])[effect]);
  const [after] = model.outlooks({ times: [0], marks: [cause], start: 0, end: 0, given: 1 }, [1]);
  const [without] = model.outlooks({ times: [], start: 0, end: 0 }, [0]);
  return { after: curve(after), without: curve(without) };
}

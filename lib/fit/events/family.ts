import { loadEventModel } from "../../events/load";
import { totalLogLikelihood, totalOf } from "../../events/metrics/likelihood";
import type { EventModel } from "../../events/model";
import { countScored, type EventSequence } from "../../events/sequence";
import { concatenate, sum } from "../../math/arrays";
import { type Family, inBlocks } from "../family";
import { EVENT_CANDIDATES } from "./candidates";
import type { EventFacts } from "./facts";
import type { HeldOutEvents } from "./holdout";
import { following } from "./uncertainty/futures";

/** Every score is the log-likelihood of times and marks over whole windows, quiet stretches included. */
export const eventFamily: Family<EventSequence[], HeldOutEvents, EventFacts, EventModel> = {
  kind: "events",
  candidates: EVENT_CANDIDATES,
  load: loadEventModel,
  size: countScored,
  logLikelihood: ({ model }, data) => totalLogLikelihood(model, data),
  heldOut(model, { sequences, whole }) {
    const scores = following(model, sequences).score(sequences);
    if (whole) return { totals: scores.map(totalOf), counts: scores.map(({ logTime }) => logTime.length) };
    const terms = concatenate(scores.map(({ logTime, logMark }) => logTime.map((term, i) => term + logMark[i])));
    terms[terms.length - 1] -= sum(scores.map(({ tail }) => tail));
    return inBlocks(terms);
  },
};

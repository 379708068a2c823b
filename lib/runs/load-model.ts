import { EVENT_MODELS } from "../events/load";
import type { EventModel } from "../events/model";
import { type Model, rebuildModel } from "../nn/model-file";
import { REGRESSORS } from "../regression/load";
import type { Regressor } from "../regression/regressor";

/** Rebuilds any model that `saveModel` wrote. Name its family for the types: `loadModel<EventModel>(path)`. */
export function loadModel<M extends Model = EventModel & Regressor>(path: string): M {
  return rebuildModel<Model>("kind of model", { ...REGRESSORS, ...EVENT_MODELS }, path) as M;
}

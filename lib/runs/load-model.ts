import { lookUp } from "../errors";
import { EVENT_MODELS, loadEventModel } from "../events/load";
import type { EventModel } from "../events/model";
import { type Model, type ModelFile, readModelFile } from "../nn/model-file";
import { loadRegressor, REGRESSORS } from "../regression/load";
import type { Regressor } from "../regression/regressor";

const FAMILIES: [kinds: object, load: (file: ModelFile) => Model][] = [
  [REGRESSORS, loadRegressor],
  [EVENT_MODELS, loadEventModel],
];

/** Rebuilds any model that `saveModel` wrote. Name its family for the types: `loadModel<EventModel>(path)`. */
export function loadModel<M extends Model = EventModel & Regressor>(path: string): M {
  const file = readModelFile(path);
  const loaders = FAMILIES.flatMap(([kinds, load]) => Object.keys(kinds).map((kind) => [kind, load] as const));
  return lookUp("kind of model", file.kind, Object.fromEntries(loaders))(file) as M;
}

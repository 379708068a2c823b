import { fimPp } from "../events/in-context/fim";
import { EVENT_MODELS } from "../events/load";
import type { EventModel } from "../events/model";
import { type GraphNetworkOptions, graphNetwork } from "../graphs/network";
import { fimMjp } from "../jumps/inference/fim";
import { type JumpSettings, jumpProcess } from "../jumps/process";
import type { Rng } from "../math/random";
import { type Model, rebuildModel } from "../nn/model-file";
import { REGRESSORS } from "../regression/load";
import type { Regressor } from "../regression/regressor";
import { type RioSettings, rio } from "../regression/residuals/rio";
import { type LatentSurrogateOptions, latentSurrogate } from "../simulation/active/latent";
import { type PosteriorSettings, posteriorFrom } from "../simulation/inference/posterior";
import { SPATIAL_MODELS } from "../spatial/load";

export const MODELS: Record<string, (rng: Rng, settings: object) => Model> = {
  ...REGRESSORS,
  ...EVENT_MODELS,
  ...SPATIAL_MODELS,
  "jump-process": (_, settings) => jumpProcess(settings as JumpSettings),
  "fim-pp": fimPp,
  "fim-mjp": fimMjp,
  "graph-network": (rng, settings) => graphNetwork(rng, settings as GraphNetworkOptions),
  posterior: (rng, settings) => posteriorFrom(rng, settings as PosteriorSettings),
  "latent-surrogate": (rng, settings) => latentSurrogate(rng, settings as LatentSurrogateOptions),
  rio: (_, settings) => rio(settings as RioSettings),
};

/** Rebuilds any model that `saveModel` wrote. Name its family for the types: `loadModel<EventModel>(path)`. */
export function loadModel<M extends Model = EventModel & Regressor>(path: string): M {
  return rebuildModel("kind of model", MODELS, path) as M;
}

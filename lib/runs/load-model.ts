import { InputError, wrongKind } from "../errors";
import { fimPp } from "../events/in-context/fim";
import { EVENT_MODELS } from "../events/load";
import type { EventModel } from "../events/model";
import { type GraphNetworkOptions, graphNetwork } from "../graphs/network";
import { fimMjp } from "../jumps/inference/fim";
import { type JumpSettings, jumpProcess } from "../jumps/process";
import type { Rng } from "../math/random";
import { type Model, readModelFile, rebuildModel } from "../nn/model-file";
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

const registered: typeof MODELS = {};

/** Lets `loadModel` rebuild a kind of model of your own. `build` gets the `settings` that were saved. */
export function registerModel<Settings extends object>(
  kind: string,
  build: (rng: Rng, settings: Settings) => Model,
): void {
  if (Object.hasOwn(MODELS, kind)) throw new InputError(`${kind} is one of stochlab's kinds; give yours another name.`);
  if (typeof build !== "function")
    throw wrongKind("The second argument of registerModel", "a function that builds the model", build);
  registered[kind] = build as (typeof MODELS)[string];
}

/** Rebuilds any model that `saveModel` wrote. Name its family for the types: `loadModel<EventModel>(path)`. */
export function loadModel<M extends Model = EventModel & Regressor>(path: string): M {
  const file = readModelFile(path);
  const builders = { ...registered, ...MODELS };
  if (!Object.hasOwn(builders, file.kind))
    throw new InputError(
      `${path} holds a ${JSON.stringify(file.kind)}, which is not one of stochlab's kinds; call registerModel(kind, build) first, or fill one with loadWeights.`,
    );
  return rebuildModel("kind of model", builders, file) as M;
}

import { lookUp } from "../errors";
import type { Rng } from "../math/random";
import { type ModelFile, rebuildModel } from "../nn/model-file";
import { eventMixture, type MixtureSettings } from "./clustering/mixture";
import { type ConditionedSettings, conditioned } from "./in-context/conditioned";
import { contextNetwork } from "./in-context/network";
import type { EventModel } from "./model";
import { cyclicPoisson } from "./models/cyclic-poisson";
import { gpRegressive } from "./models/gp-regressive/model";
import { hawkes } from "./models/hawkes";
import { basisHawkes } from "./models/lagged/basis-hawkes";
import { binnedHawkes } from "./models/lagged/binned-hawkes";
import { markovMarks } from "./models/markov-marks";
import { poisson } from "./models/poisson";
import { renewal } from "./models/renewal";
import { selfCorrecting } from "./models/self-correcting";
import { triangular } from "./models/triangular";
import { VARYING_HAWKES, varyingHawkes } from "./models/varying/model";
import { neuralEvents } from "./neural/model";
import { sineRenewal } from "./simulators/delayed";
import { finiteHawkes } from "./unmixing/finite-hawkes";

type Rebuild = (rng: Rng, settings: object) => EventModel;

const fromSettings =
  <Settings>(make: (settings: Settings) => EventModel): Rebuild =>
  (_, settings) =>
    make(settings as Settings);

/** Every kind of event model that a file can hold, and how its settings rebuild it. A new model adds one line. */
export const EVENT_MODELS: Record<string, Rebuild> = {
  poisson: fromSettings(poisson),
  "cyclic-poisson": fromSettings(cyclicPoisson),
  "markov-marks": fromSettings(markovMarks),
  renewal: fromSettings(renewal),
  "self-correcting": fromSettings(selfCorrecting),
  hawkes: fromSettings(hawkes),
  [VARYING_HAWKES]: fromSettings(varyingHawkes),
  "basis-hawkes": fromSettings(basisHawkes),
  "binned-hawkes": fromSettings(binnedHawkes),
  "gp-regressive": fromSettings(gpRegressive),
  "sine-renewal": fromSettings(sineRenewal),
  "finite-hawkes": fromSettings(finiteHawkes),
  triangular: fromSettings(triangular),
  "neural-events": neuralEvents,
  "fim-pp-conditioned": (rng, settings) =>
    conditioned(contextNetwork(rng, (settings as ConditionedSettings).network), settings as ConditionedSettings),
  mixture(rng, settings) {
    const { components, weights } = settings as MixtureSettings;
    return eventMixture(
      components.map((each) => lookUp("event model", each.kind, EVENT_MODELS)(rng, each.settings)),
      weights,
    );
  },
};

/** Rebuilds an event model that `saveModel` wrote. For one with a decoder of your own, use `loadWeights`. */
export function loadEventModel(source: string | ModelFile): EventModel {
  return rebuildModel("event model", EVENT_MODELS, source);
}

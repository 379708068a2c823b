import { lookUp } from "../errors";
import type { Model } from "../nn/model-file";
import { serve } from "../runs/workers";
import { curveFamily } from "./curve/family";
import { eventFamily } from "./events/family";
import type { Family } from "./family";
import { pointFamily } from "./points/family";
import { residualFamily } from "./residuals/family";
import { stateFamily } from "./states/family";
import { runTrial, type Trial } from "./trial";

const FAMILIES: Record<string, Family<unknown, unknown, unknown, Model>> = {
  events: eventFamily,
  curve: curveFamily,
  points: pointFamily,
  residuals: residualFamily,
  states: stateFamily,
};

serve((trial: Trial, notify: (share: number) => void) =>
  runTrial(lookUp("kind of fit", trial.kind, FAMILIES), trial, notify),
);

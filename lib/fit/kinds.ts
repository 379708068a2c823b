import { lookUp } from "../errors";
import type { Model } from "../nn/model-file";
import { curveKind } from "./curve/fit";
import { eventKind } from "./events/fit";
import type { Fit } from "./folder";
import type { FitOptions, Kind } from "./kind";
import { pointKind } from "./points/fit";
import { residualKind } from "./residuals/fit";
import { stateKind } from "./states/fit";

export interface Kinds {
  events: typeof eventKind;
  curve: typeof curveKind;
  points: typeof pointKind;
  residuals: typeof residualKind;
  states: typeof stateKind;
}

export type AnyKind = Kind<FitOptions, unknown, unknown, unknown, Model, unknown, Fit<Model>>;

export const KINDS: Kinds = {
  events: eventKind,
  curve: curveKind,
  points: pointKind,
  residuals: residualKind,
  states: stateKind,
};

export const kindNamed = (name: string): AnyKind =>
  lookUp("kind of fit", name, KINDS as object as Record<string, AnyKind>);

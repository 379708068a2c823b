import { InputError, lookUp } from "../errors";
import { type CurveFit, restoreCurveFit } from "./curve/fit";
import { type EventFit, restoreEventFit } from "./events/fit";
import { readStoredFit } from "./folder";
import { type PointFit, restorePointFit } from "./points/fit";
import { type ResidualFit, restoreResidualFit } from "./residuals/fit";
import { restoreStateFit, type StateFit } from "./states/fit";

interface Fits {
  events: EventFit;
  curve: CurveFit;
  points: PointFit;
  residuals: ResidualFit;
  states: StateFit;
}

/** Opens the folder that a fit was saved in. Naming its kind checks that, and gives the type. */
export function loadFit<Kind extends keyof Fits = keyof Fits>(folder: string, kind?: Kind): Fits[Kind] {
  const stored = readStoredFit(folder);
  const found = stored.summary.kind;
  if (kind !== undefined && kind !== found)
    throw new InputError(`${folder} holds a fit of the kind ${found}, not ${kind}.`);
  return lookUp<(given: typeof stored) => Fits[keyof Fits]>("kind of fit", found, {
    events: restoreEventFit,
    curve: restoreCurveFit,
    points: restorePointFit,
    residuals: restoreResidualFit,
    states: restoreStateFit,
  })(stored) as Fits[Kind];
}

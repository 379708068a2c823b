import type { MixtureSettings } from "../../events/clustering/mixture";
import type { EventModel } from "../../events/model";
import { type Branching, branchingRatio } from "../../events/models/hawkes";
import { type BackgroundSettings, levelIn, yearlyAt } from "../../events/models/varying/background";
import { YEAR_DAYS } from "../../events/models/varying/calendar";
import { VARYING_HAWKES, type VaryingHawkesSettings } from "../../events/models/varying/model";
import { range, sum } from "../../math/arrays";
import { meanProductivity } from "../../math/gutenberg-richter";
import { omoriDecays, omoriLogMasses } from "../../math/power-law";
import { mean } from "../../math/statistics";

export type Parameters = Record<string, unknown>;
export type Described = Pick<EventModel, "kind" | "settings">;

/** A background as users read it. Each set of factors but the weekend's has a mean of 1. */
export interface BackgroundParameters {
  trend?: "linear" | "exponential";
  /** The factor at the two ends of the record. */
  level?: { start: number; end: number };
  /** The sd of the log level, and the time in which it forgets. */
  wander?: { sd: number; time: number };
  daily?: number[];
  weekly?: number[];
  weekend?: number[];
  yearly?: number[];
}

/** The parameters, and the product of the means that were taken out of their factors. */
function describeBackground(settings: BackgroundSettings): { scale: number; parameters: BackgroundParameters } {
  const { trend, wander, calendar, cells, daily, weekly, weekend, yearly } = settings;
  let scale = 1;
  const centred = (factors: number[], centre = mean(factors)): number[] => {
    scale *= centre;
    return factors.map((factor) => factor / centre);
  };
  const parameters: BackgroundParameters = {};
  if (trend) parameters.trend = trend.power === 0 ? "exponential" : "linear";
  if (trend || wander) {
    const levels = range(100).map((i) => levelIn(settings, Math.floor(((i + 0.5) * cells) / 100)));
    const [start, end] = centred([levelIn(settings, 0), levelIn(settings, cells - 1)], mean(levels));
    parameters.level = { start, end };
  }
  if (wander) parameters.wander = { sd: wander.sd, time: wander.time };
  if (daily) parameters.daily = centred(daily);
  if (weekly) parameters.weekly = centred(weekly);
  if (weekend) parameters.weekend = weekend;
  if (yearly && calendar) {
    const at = (month: number): number =>
      yearlyAt(settings, calendar.newYear + (month * YEAR_DAYS * calendar.day) / 12);
    parameters.yearly = centred(range(12).map((month) => mean([1, 3, 5].map((sixth) => at(month + sixth / 6)))));
  }
  return { scale, parameters };
}

export function mapBranching(
  branching: Branching,
  f: (value: number, effect: number, cause: number) => number,
): Branching {
  if (typeof branching === "number") return f(branching, 0, 0);
  return branching.map((row, effect) => row.map((value, cause) => f(value, effect, cause)));
}

function describeKernel({ branching = 0, kernel, magnitudes }: VaryingHawkesSettings): Parameters {
  if (!kernel) return {};
  if ("decays" in kernel) {
    const { decays, shares } = kernel;
    return decays.length > 1 ? { branching, decay: decays, shares } : { branching, decay: decays[0] };
  }
  const { c, p } = kernel;
  if (!magnitudes) return { branching, c, p };
  const { alpha, b, least } = magnitudes;
  const mass = sum(omoriLogMasses(kernel, omoriDecays(kernel)).map(Math.exp)) * meanProductivity(magnitudes, alpha);
  return { k: mapBranching(branching, (value) => value / mass), alpha, c, p, b, m0: least, branching };
}

function describeVarying(settings: VaryingHawkesSettings): Parameters {
  const backgrounds = (settings.backgrounds ?? []).map(describeBackground);
  const rates = [settings.baseline].flat().map((rate, m) => rate * ((backgrounds[m] ?? backgrounds[0])?.scale ?? 1));
  return {
    [settings.kernel ? "baseline" : "rate"]: rates.length > 1 ? rates : rates[0],
    ...describeKernel(settings),
    ...(backgrounds.length > 1
      ? { byMark: backgrounds.map(({ parameters }) => parameters) }
      : backgrounds[0]?.parameters),
  };
}

/** What `fit` reports of a classical model, or of a mixture of them. */
export function parametersOf({ kind, settings }: Described): Parameters {
  if (kind === VARYING_HAWKES) return describeVarying(settings as VaryingHawkesSettings);
  if (kind !== "mixture") return { ...settings };
  const { weights, components } = settings as MixtureSettings;
  return { weights, clusters: components.map(parametersOf) };
}

/** How many events one event sets off in the long run, from a model's parameters or settings. At 1, it is explosive. */
export function offspringOf(parameters: object): number {
  const {
    branching = 0,
    clusters,
    components,
  } = parameters as Partial<MixtureSettings> & {
    branching?: Branching;
    clusters?: object[];
  };
  const members = clusters ?? components?.map(({ settings }) => settings);
  if (members) return Math.max(...members.map(offspringOf));
  if (typeof branching === "number") return branching;
  const positive = mapBranching(branching, (value) => Math.max(0, value));
  return branchingRatio({ baseline: branching.map(() => 1), branching: positive, decay: 1 });
}

/** A sentence that says so, for a fit that is explosive. */
export function explosionOf(parameters: object): string | undefined {
  const offspring = offspringOf(parameters);
  if (offspring < 1) return undefined;
  return `The fit is explosive: each event sets off ${offspring.toFixed(2)} others on average, so long forecasts grow without bound.`;
}

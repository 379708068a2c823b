import { lookUp, requirePositive } from "../../errors";
import { range } from "../../math/arrays";
import type { ClassicalModel } from "../classical";
import { basisHawkes } from "../models/lagged/basis-hawkes";
import { binnedHawkes } from "../models/lagged/binned-hawkes";
import { laggedModel } from "../models/lagged/past";

export interface SineRenewalSettings {
  rate: number;
  period: number;
}

/** For one period after each event, λ = rate · (1 − sin(2π lag / period)): a lull and then a rush. Otherwise λ = rate. */
export function sineRenewal({ rate, period }: SineRenewalSettings): ClassicalModel<SineRenewalSettings> {
  const frequency = (2 * Math.PI) / requirePositive("period", period);
  const phase = (lags: readonly number[], wait: number): number =>
    lags.length > 0 && wait < period ? frequency * wait : 0;
  return laggedModel({
    kind: "sine-renewal",
    settings: { rate: requirePositive("rate", rate), period },
    marks: 1,
    reach: period,
    refresh: period,
    memory: 1,
    rates([lags], wait, into) {
      into[0] = rate * (1 - Math.sin(phase(lags, wait)));
    },
    compensator: ([lags], wait) => rate * (wait + (Math.cos(phase(lags, wait)) - 1) / frequency),
    ceiling: () => 2 * rate,
  });
}

export type DelayedProcess = "renewal" | "hawkes" | "daily-orders";

/** In hours. An order makes one of its own kind likelier 24 and 48 hours on, and less likely 8 hours after each. */
function dailyOrders(): ClassicalModel {
  const grid = { spacing: 0.25, points: 256 };
  const bump = (hour: number, at: number): number => Math.exp(-0.5 * ((hour - at) / 2.5) ** 2);
  const own = (hour: number): number =>
    0.08 * bump(hour, 24) - 0.025 * bump(hour, 32) + 0.04 * bump(hour, 48) - 0.025 * bump(hour, 56);
  // Each kind also prompts the next within a few hours.
  const kernel = (effect: number, cause: number, hour: number): number =>
    effect === cause ? own(hour) : effect === cause + 1 ? 0.03 * bump(hour, 0) : 0;
  const hours = range(grid.points).map((bin) => (bin + 0.5) * grid.spacing);
  const kinds = range(3);
  return binnedHawkes({
    baseline: kinds.map(() => 0.03),
    floor: kinds.map(() => 0.001),
    grid,
    kernels: kinds.map((effect) => kinds.map((cause) => hours.map((hour) => kernel(effect, cause, hour)))),
  });
}

const PROCESSES: Record<DelayedProcess, () => ClassicalModel> = {
  renewal: () => sineRenewal({ rate: 0.1, period: 20 }),
  // The kernel 0.1 · exp(−(lag − 10)² / 4), as a multiple of a Gaussian density.
  hawkes: () =>
    basisHawkes({
      baseline: [0.1],
      grid: { spacing: 10, points: 2 },
      width: Math.SQRT2,
      weights: [[[0, 0.2 * Math.sqrt(Math.PI)]]],
    }),
  "daily-orders": dailyOrders,
};

/**
 * Processes in which an event acts after a delay. `renewal` and `hawkes` are those of Liu and Hauskrecht (2019, section
 * 5.1). `daily-orders` is our own, shaped like the hospital lab orders of their Figure 3.
 */
export function delayedProcess(name: DelayedProcess): ClassicalModel {
  return lookUp("delayed process", name, PROCESSES)();
}

import { InputError } from "../../errors";
import type { Numbers } from "../../math/arrays";
import { normalLogDensity, normalQuantile } from "../../math/special";
import { mean as average } from "../../math/statistics";

export interface CorrectionScores {
  rmse: number;
  /** The negative log predictive density, in nats per point. */
  nlpd: number;
  /** As Qiu et al. (2020) compute it, with 2.2e-16 added to each density, so that no point costs more than 36. */
  cappedNlpd: number;
  /** The share of the points whose error the correction lowers. */
  improved: number;
  /** The share of the points inside the central interval of this probability. */
  coverage(level: number): number;
}

/** Scores normal predictions of `y` that correct the `original` ones. */
export function correctionScores(
  { mean, sd }: { mean: Numbers; sd: Numbers },
  y: Numbers,
  original: Numbers,
): CorrectionScores {
  if (y.length !== mean.length || original.length !== mean.length)
    throw new InputError(
      `There are ${mean.length} predictions, ${y.length} outcomes and ${original.length} originals; give as many of each.`,
    );
  const errors = Array.from(y, (value, i) => Math.abs(value - mean[i]));
  const logs = errors.map((error, i) => normalLogDensity(error, 0, sd[i]));
  return {
    rmse: Math.sqrt(average(errors.map((error) => error ** 2))),
    nlpd: -average(logs),
    cappedNlpd: -average(logs.map((log) => Math.log(Math.exp(log) + Number.EPSILON))),
    improved: average(errors.map((error, i) => Number(error < Math.abs(y[i] - original[i])))),
    coverage(level) {
      const z = normalQuantile(0.5 + level / 2);
      return average(errors.map((error, i) => Number(error <= z * sd[i])));
    },
  };
}

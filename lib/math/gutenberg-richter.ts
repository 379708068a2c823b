import { InputError } from "../errors";
import type { Numbers } from "./arrays";
import type { Rng } from "./random";
import { mean } from "./statistics";

/** The Gutenberg-Richter distribution: each unit of magnitude is 10^b times rarer. */
export interface GutenbergRichter {
  b: number;
  /** m₀, the smallest magnitude. */
  least: number;
  /** None is larger. Without such a limit, the mean productivity is infinite once alpha reaches b · ln 10. */
  most: number;
  /** Magnitudes are rounded to this. */
  step: number;
}

/** Maximum likelihood for rounded magnitudes. The limit is half a unit above the largest, or less in a narrow range. */
export function fitGutenbergRichter(magnitudes: Numbers): GutenbergRichter {
  const sorted = Float64Array.from(magnitudes).sort();
  const least = sorted[0];
  const width = sorted[sorted.length - 1] - least;
  if (!(width > 0)) throw new InputError(`The magnitudes must differ, but all are ${least}; leave them out.`);
  const gap = sorted.reduce((shortest, value, i) => Math.min(shortest, value - sorted[i - 1] || Infinity), Infinity);
  const step = Math.max(gap, 1e-6 * width);
  const b = Math.log1p(step / (mean(sorted) - least)) / step / Math.LN10;
  return { b, least, most: least + width + Math.min(0.5, width / 4), step };
}

const levelsOf = ({ least, most, step }: GutenbergRichter): number => Math.floor((most - least) / step + 1e-6) + 1;

/** The mean of exp(alpha · (m − m₀)), as a ratio of two geometric series. */
export function meanProductivity(law: GutenbergRichter, alpha: number): number {
  const levels = levelsOf(law);
  const series = (rate: number): number =>
    rate === 0 ? levels : Math.expm1(rate * law.step * levels) / Math.expm1(rate * law.step);
  return series(alpha - law.b * Math.LN10) / series(-law.b * Math.LN10);
}

export function drawMagnitude(rng: Rng, law: GutenbergRichter): number {
  const rate = law.b * Math.LN10 * law.step;
  return law.least + law.step * Math.floor(-Math.log1p(rng.uniform() * Math.expm1(-rate * levelsOf(law))) / rate);
}

/** The distribution with a b from its posterior, after `count` magnitudes. */
export function drawGutenbergRichter(rng: Rng, law: GutenbergRichter, count: number): GutenbergRichter {
  return { ...law, b: (law.b * rng.gamma(count)) / count };
}

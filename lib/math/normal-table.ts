import { normalCdf, normalLogDensity } from "./special";

// Φ and φ for inner loops, from Taylor polynomials around tabulated points. The absolute error is about 1e-15.

/** Further from 0 than this, φ counts as 0 and Φ as 0 or 1. */
export const NORMAL_REACH = 8;
const PER_UNIT = 32;
const TERMS = 8;

/** For each point, the coefficients of Φ. The k-th derivative of φ is (−1)ᵏ Heₖ φ. */
function tabulate(): Float64Array {
  const table = new Float64Array((2 * NORMAL_REACH * PER_UNIT + 1) * TERMS);
  for (let at = 0; at < table.length; at += TERMS) {
    const z = at / (TERMS * PER_UNIT) - NORMAL_REACH;
    table[at] = normalCdf(z);
    let [term, before] = [Math.exp(normalLogDensity(z)), 0];
    for (let k = 1; k < TERMS; k++) {
      table[at + k] = term / k;
      [term, before] = [-(z * term + before) / k, term];
    }
  }
  return table;
}

const TABLE = tabulate();

/** Writes Φ and φ of the first `count` values of `z`. Many at once, because a call costs more than a value. */
export function lookUpNormal(z: Float64Array, count: number, cdf: Float64Array, density: Float64Array): void {
  const t = TABLE;
  for (let k = 0; k < count; k++) {
    if (!(Math.abs(z[k]) < NORMAL_REACH)) {
      cdf[k] = z[k] > 0 ? 1 : 0;
      density[k] = 0;
      continue;
    }
    const point = ((z[k] + NORMAL_REACH) * PER_UNIT + 0.5) | 0;
    const d = z[k] - (point / PER_UNIT - NORMAL_REACH);
    const at = point * TERMS;
    // Horner's rule, for the polynomial and its derivative together.
    let value = t[at + 7] * d + t[at + 6];
    let slope = t[at + 7] * d + value;
    value = value * d + t[at + 5];
    slope = slope * d + value;
    value = value * d + t[at + 4];
    slope = slope * d + value;
    value = value * d + t[at + 3];
    slope = slope * d + value;
    value = value * d + t[at + 2];
    slope = slope * d + value;
    value = value * d + t[at + 1];
    density[k] = slope * d + value;
    cdf[k] = value * d + t[at];
  }
}

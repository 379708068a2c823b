import { InputError } from "../errors";
import type { Rng } from "../math/random";

/** λ stays at or below `rate`, from some wait up to the wait `until`, which may be ∞. */
export interface Ceiling {
  rate: number;
  until: number;
}

export interface Thinnable {
  logIntensity(wait: number): number;
  ceiling(from: number): Ceiling;
}

const MOST_TRIES = 1e7;
/** A ceiling that is the intensity itself may lie below it by rounding. */
const ROUNDING = 1e-9;

/** The next wait beyond `elapsed`, exactly, by Ogata's (1981) thinning; ∞ if no event ever comes. */
export function drawByThinning(process: Thinnable, rng: Rng, elapsed: number): number {
  let wait = elapsed;
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const { rate, until } = process.ceiling(wait);
    if (!(rate >= 0 && rate < Infinity && until > wait)) {
      throw new InputError(
        `At a wait of ${wait}, the ceiling is a rate of ${rate} until ${until}; it must be finite, and reach beyond that wait.`,
      );
    }
    wait = Math.min(until, wait + rng.exponential() / rate);
    if (wait === Infinity) return wait;
    if (wait === until) continue;
    const intensity = Math.exp(process.logIntensity(wait));
    if (!(intensity <= rate * (1 + ROUNDING))) {
      throw new InputError(
        `The intensity is ${intensity} at a wait of ${wait}, above its ceiling of ${rate}, so samples would be biased; raise the ceiling.`,
      );
    }
    if (rng.uniform() * rate < intensity) return wait;
  }
  throw new InputError(`Thinning kept none of ${MOST_TRIES} tries, up to a wait of ${wait}; give a tighter ceiling.`);
}

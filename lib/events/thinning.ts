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

/** A process at one wait. */
export interface Reading {
  logIntensity(): number;
  ceiling(): Ceiling;
}

/** Ogata's (1981) thinning. It yields each wait at which it must read the process, so that many can be read at once. */
function* thinning(rng: Rng, elapsed: number): Generator<number, number, Reading> {
  let wait = elapsed;
  let reading = yield wait;
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const { rate, until } = reading.ceiling();
    if (!(rate >= 0 && rate < Infinity && until > wait)) {
      throw new InputError(
        `At a wait of ${wait}, the ceiling is a rate of ${rate} until ${until}; it must be finite, and reach beyond that wait.`,
      );
    }
    wait = Math.min(until, wait + rng.exponential() / rate);
    if (wait === Infinity) return wait;
    reading = yield wait;
    if (wait === until) continue;
    const intensity = Math.exp(reading.logIntensity());
    if (!(intensity <= rate * (1 + ROUNDING))) {
      throw new InputError(
        `The intensity is ${intensity} at a wait of ${wait}, above its ceiling of ${rate}, so samples would be biased; raise the ceiling.`,
      );
    }
    if (rng.uniform() * rate < intensity) return wait;
  }
  throw new InputError(`Thinning kept none of ${MOST_TRIES} tries, up to a wait of ${wait}; give a tighter ceiling.`);
}

/** The next wait beyond `elapsed`, exactly; ∞ if no event ever comes. */
export function drawByThinning(process: Thinnable, rng: Rng, elapsed: number): number {
  const draw = thinning(rng, elapsed);
  let step = draw.next();
  const reading: Reading = {
    logIntensity: () => process.logIntensity(step.value),
    ceiling: () => process.ceiling(step.value),
  };
  while (!step.done) step = draw.next(reading);
  return step.value;
}

/** The same for several processes in step. `read` gives each one at its own wait. */
export function drawManyByThinning(
  read: (waits: readonly number[]) => Reading[],
  rng: Rng,
  elapsed: readonly number[],
): number[] {
  const draws = elapsed.map((wait) => thinning(rng, wait));
  let steps = draws.map((draw) => draw.next());
  while (steps.some(({ done }) => !done)) {
    const readings = read(steps.map(({ value }) => value));
    steps = steps.map((step, i) => (step.done ? step : draws[i].next(readings[i])));
  }
  return steps.map(({ value }) => value);
}

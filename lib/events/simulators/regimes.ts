import { requireCount, requirePositive } from "../../errors";
import type { Rng } from "../../math/random";
import type { EventSequence } from "../sequence";

export interface RegimeOptions {
  events: number;
  /** The least and the greatest rate, between which its logarithm is uniform. The default is [0.2, 5]. */
  rates?: readonly number[];
  /** The mean length of a stretch, which is exponential. The default is 50. */
  stretch?: number;
}

/** Poisson stretches of random length and rate, one after another (Biloš et al., 2025, section 5.1). */
export function simulateRegimes(rng: Rng, { events, rates = [0.2, 5], stretch = 50 }: RegimeOptions): EventSequence {
  const [low, high] = rates.map((rate) => Math.log(requirePositive("A rate", rate)));
  const times: number[] = [];
  for (let began = 0; times.length < requireCount("events", events); ) {
    const [rate, ends] = [
      Math.exp(rng.uniform(low, high)),
      began + rng.exponential(1 / requirePositive("stretch", stretch)),
    ];
    for (let time = began + rng.exponential(rate); time < ends && times.length < events; time += rng.exponential(rate))
      times.push(time);
    began = ends;
  }
  return { times, start: 0, end: times[events - 1] };
}

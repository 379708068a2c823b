import { fitUnhap, simulateDetections } from "stochlab/events";
import { random, range } from "stochlab/math";
import { type Case, overTurns } from "./case";

const LIMIT = 3;

/** The paper's 10,000 steps on its busiest setting at T = 1,000, which has about 20,000 events. */
export const unhapFit: Case = async () => {
  const data = simulateDetections(random(0), { until: 1000, baseline: 0.8, excitation: 1.45, noise: 1.5 });
  const turns = range(5).map(() => {
    const started = performance.now();
    fitUnhap([data], { width: 1, timeUnit: 1 });
    return { ours: (performance.now() - started) / 1000, peer: LIMIT };
  });
  return { ...overTurns(turns), unit: `s for ${data.times.length} events`, against: "the limit", limit: 1 };
};

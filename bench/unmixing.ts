import { fitUnhap, simulateDetections } from "stochlab/events";
import { random, range } from "stochlab/math";
import { cpuMilliseconds } from "../lib/io/clock";
import { type Case, overTurns } from "./case";

const LIMIT = 3;

/** The paper's 10,000 steps on its busiest setting at T = 1,000. A fit has one thread, so we count the processor's time. */
export const unhapFit: Case = async () => {
  const data = simulateDetections(random(0), { until: 1000, baseline: 0.8, excitation: 1.45, noise: 1.5 });
  const turns = range(5).map(() => {
    const started = cpuMilliseconds();
    fitUnhap([data], { width: 1, timeUnit: 1 });
    return { ours: (cpuMilliseconds() - started) / 1000, peer: LIMIT };
  });
  return {
    ...overTurns(turns),
    unit: `s of the processor for ${data.times.length} events`,
    against: "the limit",
    limit: 1,
  };
};

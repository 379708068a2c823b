import { deviceName } from "../engine/native/library";
import { simulate } from "../events/model";
import { hawkes } from "../events/models/hawkes";
import { logNormMix } from "../events/neural/model";
import { graphNetwork } from "../graphs/network";
import { fimMjp } from "../jumps/inference/fim";
import { jumpPrior } from "../jumps/simulators/prior";
import { range } from "../math/arrays";
import { type Rng, random } from "../math/random";
import type { TrainOptions, TrainResult } from "../nn/training/options";
import { tnpD } from "../regression/models/tnp";
import { gpBenchmark } from "../regression/simulators/gp-benchmark";
import { sneppp } from "../spatial/intensity/sneppp";
import { box, uniformPoint } from "../spatial/window";
import { serve } from "./workers";

// The worker of `doctor --full`: a few steps of one small model of each family.

export interface DeviceTrial {
  family: string;
  device: string;
  losses: number[];
  /** Of the first step, which compiles, and of a later one. */
  firstSeconds: number;
  stepSeconds: number;
}

const square = box([0, 1], [0, 1]);
const path = (length: number): number[][] => range(length - 1).map((i) => [i, i + 1]);

const FAMILIES: Record<string, (rng: Rng, plan: TrainOptions) => Promise<TrainResult>> = {
  regression: (rng, plan) =>
    tnpD(rng, { width: 32, depth: 1, heads: 2, feedForward: 32 }).train(
      gpBenchmark({ context: [16, 16], targets: [16, 16] }),
      plan,
    ),
  events: (rng, plan) =>
    logNormMix(rng, { width: 16, components: 4 }).train(
      simulate(rng, hawkes({ baseline: 1, branching: 0.5, decay: 2 }), { events: 32, paths: 32 }),
      plan,
    ),
  spatial: (rng, plan) =>
    sneppp(rng, { window: square, units: 16, spread: 4 }).train(
      range(500).map(() => uniformPoint(rng, [square])),
      plan,
    ),
  jumps: (rng, plan) =>
    fimMjp(rng, { states: 2, paths: 8, encoder: "steps", width: 8, headWidth: 16 }).train(
      jumpPrior({ states: [2], points: 20 }),
      plan,
    ),
  graphs: (rng, { steps, ...plan }) =>
    graphNetwork(rng, { classes: 1, outputs: 2, width: 8, depth: 2 }).train(
      [3, 4, 5].map((n) => ({ labels: range(n).fill(0), edges: path(n), targets: range(n).map((i) => i % 2) })),
      { ...plan, epochs: steps },
    ),
};

serve(async (): Promise<DeviceTrial[]> => {
  const device = deviceName();
  const trials: DeviceTrial[] = [];
  for (const [family, train] of Object.entries(FAMILIES)) {
    const times = [performance.now() / 1000];
    const onStep = (): void => void times.push(performance.now() / 1000);
    const { losses } = await train(random(0), { steps: 20, progress: false, onStep });
    const steps = times.slice(1).map((time, i) => time - times[i]);
    const stepSeconds = steps.toSorted((a, b) => a - b)[steps.length >> 1];
    trials.push({ family, device, losses: losses.map(({ loss }) => loss), firstSeconds: steps[0], stepSeconds });
  }
  return trials;
});

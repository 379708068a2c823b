import { millisecondsOf, peakMegabytes, stepTimer, timeCalls } from "../../benchmarks/probes";
import { toDigits } from "../../benchmarks/scoring";
import { lookUp } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import { distanceBias } from "../../nn/layers/distance-bias";
import { type BsaTnpOptions, bsaTnp } from "../../regression/models/spatial/bsa-tnp";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { type BenchmarkSpec, benchmarkOf } from "./benchmarks";
import { COMPARED } from "./models";
import { profiles, type Settings, type Sizes, sizesOf } from "./settings";

export const TIMED = 10;

type SpeedSettings = { model: string; sizes: Sizes; benchmark: BenchmarkSpec };

/** Milliseconds for each training step and each scored batch. One batch serves throughout, so simulating is left out. */
export const timeBatches: Jobs<SpeedSettings, Record<"step" | "batch", number[]>> = defineJobs({
  name: "speed",
  async run(settings, { rng }) {
    const { layout, training } = await benchmarkOf(settings.benchmark);
    const model = lookUp("model", settings.model, COMPARED)(rng.split("model"), layout, settings.sizes);
    const batch = training(rng.split("batch"));
    const timer = stepTimer();
    await model.train(() => batch, { steps: TIMED + 1, learningRate: 1e-4, progress: false, onStep: timer.tick });
    return {
      step: toDigits(timer.milliseconds(), 4),
      batch: toDigits(
        timeCalls(() => model.logProbs(batch), TIMED),
        4,
      ),
    };
  },
});

type PredictionSize = { sizes: Sizes; context: number; targets: number; tile: number };

/** One prediction from scattered points, ready to be measured. */
function predictionOf(
  rng: Rng,
  { sizes, context, targets, tile }: PredictionSize,
  options: BsaTnpOptions = {},
): () => unknown {
  const model = bsaTnp(rng.split("model"), { ...sizes, xDim: 2, tile, ...options });
  const [seen, asked] = [context, targets].map((count) =>
    range(count).map(() => [rng.uniform(-2, 2), rng.uniform(-2, 2)]),
  );
  const y = seen.map(() => rng.normal());
  return () => model.predict({ x: seen, y }, asked);
}

/** The most megabytes of tensors that one prediction needs at once. */
export const measureMemory: Jobs<PredictionSize, number> = defineJobs({
  name: "memory",
  run(settings, { rng }) {
    const { sizes, context } = settings;
    // Every block's keys and values are held between the two stages, which the probe does not see.
    const held = 2 * sizes.depth * sizes.heads * sizes.headWidth * context * Float32Array.BYTES_PER_ELEMENT;
    return peakMegabytes(predictionOf(rng, settings)) + held / 1e6;
  },
  rows: (megabytes) => [{ metric: "megabytes", values: megabytes, exact: true }],
});

/** Beside a prediction this long, compiling is too short to matter, and it is not run again. */
const LONG_SECONDS = 120;

export const timePrediction: Jobs<PredictionSize, { seconds: number; largestLogits: number }> = defineJobs({
  name: "timing",
  miniature: (settings) => {
    const shrink = Math.max(1, settings.context / settings.tile);
    const [context, targets] = [settings.context, settings.targets].map((count) => Math.ceil(count / shrink));
    return { settings: { ...settings, context, targets }, times: shrink ** 2 / 2 };
  },
  run(settings, { rng }) {
    let largestLogits = 0;
    // The usual bias, watched: it is asked for once for each tensor of logits, and has the same shape.
    const customBias: BsaTnpOptions["customBias"] = (_, heads) => {
      const { parts, apply } = distanceBias(heads, { columns: [0, 1] });
      const watched: typeof apply = (from, to) => {
        const bias = apply(from, to);
        largestLogits = Math.max(largestLogits, bias.size);
        return bias;
      };
      return { parts, apply: watched };
    };
    const predict = predictionOf(rng, settings, { biases: [], customBias });
    const time = (): number => millisecondsOf(predict) / 1000;
    const first = time();
    return { seconds: first > LONG_SECONDS ? first : time(), largestLogits };
  },
  rows: ({ seconds, largestLogits }) => [
    { metric: "seconds", values: seconds },
    { metric: "logits", values: largestLogits, exact: true },
  ],
});

export function planCosts(settings: Settings, seed: number): Job[] {
  const sized = settings.costsAtFullSize ? profiles.paper : settings;
  const { batchSize, halfWidth, gpTargets, scalingTile: tile } = sized;
  const sizes = sizesOf(sized);
  const middle = Math.round(mean(sized.context));
  const benchmark = { name: "gp", batchSize, halfWidth, context: [middle, middle], targets: gpTargets };
  const [fewest] = settings.memoryContexts;
  const tasks = [...settings.memoryContexts.map((context) => [context, fewest]), [fewest, 2 * fewest]];
  return [
    ...Object.keys(COMPARED).map((model) => timeBatches.plan({ model, sizes, benchmark }, seed)),
    ...tasks.map(([context, targets]) => measureMemory.plan({ sizes, context, targets, tile }, seed)),
  ];
}

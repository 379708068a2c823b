import { peakTensorBytes } from "../../engine/peak-memory";
import { lookUp } from "../../errors";
import { cpuMilliseconds } from "../../io/clock";
import { range, significant } from "../../math/arrays";
import { mean } from "../../math/statistics";
import { bsaTnp } from "../../regression/models/spatial/bsa-tnp";
import { defineJobs, type Job, type JobRecord, type Jobs } from "../../runs/job";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { type BenchmarkSpec, benchmarkOf } from "./benchmarks";
import { COMPARED } from "./models";
import { profiles, type Settings, type Sizes, sizesOf } from "./settings";

const TIMED = 10;

/** Milliseconds for each training step and each scored batch. One batch serves throughout, so simulating is left out. */
export const speeds: Jobs<
  { model: string; sizes: Sizes; benchmark: BenchmarkSpec },
  Record<"step" | "batch", number[]>
> = defineJobs({
  name: "speed",
  async run(settings, { rng }) {
    const { layout, training } = await benchmarkOf(settings.benchmark);
    const model = lookUp("model", settings.model, COMPARED)(rng.split("model"), layout, settings.sizes);
    const batch = training(rng.split("batch"));
    // The first of each compiles, and only starts the clock.
    const gaps = (clock: number[]): number[] => clock.slice(1).map((time, i) => significant(time - clock[i], 4));
    const stepped: number[] = [];
    await model.train(() => batch, {
      steps: TIMED + 1,
      learningRate: 1e-4,
      progress: false,
      onStep: () => void stepped.push(cpuMilliseconds()),
    });
    const scored = range(TIMED + 1).map(() => {
      model.logProbs(batch);
      return cpuMilliseconds();
    });
    return { step: gaps(stepped), batch: gaps(scored) };
  },
});

/** The most megabytes of tensors that one prediction needs at once. */
export const memories: Jobs<{ sizes: Sizes; context: number; targets: number; tile: number }, number> = defineJobs({
  name: "memory",
  run({ sizes, context, targets, tile }, { rng }) {
    const model = bsaTnp(rng.split("model"), { ...sizes, xDim: 2, tile });
    const [seen, asked] = [context, targets].map((count) =>
      range(count).map(() => [rng.uniform(-2, 2), rng.uniform(-2, 2)]),
    );
    const working = peakTensorBytes(() => model.predict({ x: seen, y: seen.map(() => rng.normal()) }, asked));
    // Every block's keys and values are held between the two stages, which that count does not see.
    const held = 2 * sizes.depth * sizes.heads * sizes.headWidth * context * Float32Array.BYTES_PER_ELEMENT;
    return (working + held) / 1e6;
  },
});

export function planCosts(settings: Settings, seed: number): Job[] {
  const sized = settings.costsAtFullSize ? profiles.paper : settings;
  const { batchSize, halfWidth, gpTargets, scalingTile: tile } = sized;
  const [sizes, middle] = [sizesOf(sized), Math.round(mean(sized.context))];
  const benchmark = { name: "gp", batchSize, halfWidth, context: [middle, middle], targets: gpTargets };
  const [fewest] = settings.memoryContexts;
  const tasks = [...settings.memoryContexts.map((context) => [context, fewest]), [fewest, 2 * fewest]];
  return [
    ...Object.keys(COMPARED).map((model) => speeds.plan({ model, sizes, benchmark }, seed)),
    ...tasks.map(([context, targets]) => memories.plan({ sizes, context, targets, tile }, seed)),
  ];
}

export function costTables(records: readonly JobRecord[]): ResultTable[] {
  const [timed, held] = [speeds.among(records), memories.among(records)];
  if (timed.length === 0) return [];
  const { sizes, benchmark } = timed[0].settings;
  const size = `BSA-TNP has width ${sizes.width} and depth ${sizes.depth}, and all weights are untrained.`;
  const columns = { "training step": "step", "scored batch": "batch" } as const;
  const rows = held.map(({ settings }) => `${settings.context}, ${settings.targets}`);
  return [
    {
      id: "speeds",
      title: "The models' speeds on one batch of fields",
      rowName: "model",
      errorOver: `${TIMED} repeats`,
      notes: [
        `${size} A batch is ${benchmark.batchSize} tasks of ${benchmark.context?.[0]} context points and ${benchmark.targets} targets.`,
      ],
      cells: cellsOf({
        rows: speeds.valuesOf(records, "model"),
        columns: Object.keys(columns),
        unit: "processor ms a batch",
        measured: (model, column) =>
          speeds.among(records, { model })[0].result[columns[column as keyof typeof columns]],
      }),
    },
    {
      id: "peak-memory",
      title: "BSA-TNP's peak memory in one prediction",
      rowName: "context, targets",
      notes: [
        `${size} Tiles are ${held[0].settings.tile} a side. Tensors are counted from first to last use, and the context's keys and values throughout. The caller's own arrays are left out.`,
      ],
      cells: cellsOf({ rows, columns: ["peak memory"], unit: "MB", measured: (row) => held[rows.indexOf(row)].result }),
    },
  ];
}

import { bestOf } from "../../benchmarks/comparisons";
import { growthExponents } from "../../benchmarks/probes";
import { range, significant } from "../../math/arrays";
import { chart } from "../../plot/charts";
import { type Claim, type Condition, check, claim } from "../../runs/claims";
import { grid } from "../../runs/grid";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { exactly, type Measured } from "../../runs/summary";
import type { ResultTable } from "../../runs/tables";
import { crossed, curves, entries, type PivotOptions, pivot, swept } from "../../runs/views";
import { planCosts, TIMED, timeBatches, timePrediction } from "./costs";
import { trainAndScore } from "./fits";
import { planFields } from "./invariance";
import { COMPARED } from "./models";
import { COSTS, TABLE_10 } from "./published";
import { OURS } from "./reports";
import { profiles, type Settings, sizesOf } from "./settings";

const OUR_TIMES = { millisecondsPerStep: "ms a step", millisecondsPerTask: "ms a task" };
const ALL_COSTS: Record<string, string> = { ...OUR_TIMES, ...COSTS };

const bySize = (all: Measurements): Pick<PivotOptions, "rows" | "rowName"> => ({
  rowName: "context, targets",
  rows: crossed(swept(all, "context"), swept(all, "targets")),
});

/** Runs from before speeds and memory were measured have neither table. */
function costTables(all: Measurements): ResultTable[] {
  const [first] = timeBatches.among(all.records);
  if (!first) return [];
  const { sizes, benchmark } = first.settings;
  const size = `BSA-TNP has width ${sizes.width} and depth ${sizes.depth}, and all weights are untrained.`;
  const speeds = pivot(all.where({ job: timeBatches.name }), {
    id: "speeds",
    title: "The models' speeds on one batch of fields",
    rows: "model",
    columns: entries("metric", { step: "training step", batch: "scored batch" }),
    unit: "processor ms a batch",
    errorOver: `${TIMED} repeats`,
    notes: [
      `${size} A batch is ${benchmark.batchSize} tasks of ${benchmark.context?.[0]} context points and ${benchmark.targets} targets.`,
    ],
  });
  const peaks = all.where({ metric: "megabytes" });
  const memory = pivot(peaks, {
    id: "peak-memory",
    title: "BSA-TNP's peak memory in one prediction",
    ...bySize(peaks),
    columns: { "peak memory": {} },
    unit: "MB",
    notes: [
      `${size} Tiles are ${peaks.levels("tile")} a side. Tensors are counted from first to last use, and the context's keys and values throughout. The caller's own arrays are left out.`,
    ],
  });
  return [speeds, memory];
}

/** Peak memory in GB, extended along the straight lines through the largest contexts and targets that were measured. */
export function extrapolatedGigabytes(peaks: Measurements, context: number, targets: number): Measured {
  const [longest, shorter] = peaks.levels<number>("context").sort((a, b) => b - a);
  const [fewest, more] = peaks.levels<number>("targets").sort((a, b) => a - b);
  if (shorter === undefined || more === undefined) return undefined;
  const at = (points: number, asked: number): number => peaks.where({ context: points, targets: asked }).bySeed()[0];
  const perContext = (at(longest, fewest) - at(shorter, fewest)) / (longest - shorter);
  const perTarget = (at(fewest, more) - at(fewest, fewest)) / (more - fewest);
  return exactly((at(longest, fewest) + perContext * (context - longest) + perTarget * (targets - fewest)) / 1000);
}

function fasterThanAll(all: Measurements, metric: string, about: string, published?: number): Condition {
  const times = all.where({ metric });
  const rivals = Object.keys(COMPARED).filter((model) => model !== OURS);
  const fastest = bestOf(times, rivals, true);
  const measured = times.where({ model: OURS }).over(times.where({ model: fastest }));
  return { label: `${about}, over the fastest rival's`, measured, atMost: 1, published };
}

function claimsOf(all: Measurements): Claim[] {
  const width = timeBatches.among(all.records)[0]?.settings.sizes.width ?? profiles.paper.width;
  const gigabytes = extrapolatedGigabytes(all.where({ metric: "megabytes" }), 100_000, 1_000_000);
  const logits = all.where({ metric: "logits" }).rows.map(({ values }) => values[0]);
  const slope = growthExponents(all.where({ metric: "seconds" }), "context");
  return [
    claim(
      "faster",
      `At width ${width}, BSA-TNP trains and predicts faster than its rivals, and predicts a million targets from 100,000 points within a minute on a card of 24 GB.`,
      [
        fasterThanAll(all, "step", "time of a training step", significant(36.98 / 65.27, 3)),
        fasterThanAll(all, "batch", "time to score a batch", significant(73.35 / 103.74, 3)),
        { label: "peak memory of that prediction in GB, extrapolated", measured: gigabytes, atMost: 24 },
        { label: "its seconds on a GPU, which we lack", measured: undefined, atMost: 60 },
      ],
    ),
    check("faster-as-trained", "At the size of Table 1's models, BSA-TNP trains and predicts faster than its rivals.", [
      fasterThanAll(all, "millisecondsPerStep", "time of a training step"),
      fasterThanAll(all, "millisecondsPerTask", "time to predict a task"),
    ]),
    check("scaling", "The largest tensor of logits does not grow with the points, and time grows with their square.", [
      {
        label: "largest logits over those of the smallest task",
        measured: exactly(Math.max(...logits) / logits[0]),
        atMost: 1,
      },
      { label: "slope of log time", measured: slope, atLeast: 1.7, atMost: 2.3 },
    ]),
  ];
}

export const scaling: Experiment<Settings> = {
  id: "tables-9-10",
  title: "Tables 9 and 10: memory and time",
  core: true,
  jobs(settings, seed) {
    const { scalingContexts, scalingTargetsPerContext: each, scalingTile: tile, seeds } = settings;
    const sizes = sizesOf(settings);
    const timed = grid(
      timePrediction,
      { context: scalingContexts },
      {
        seed,
        seeds,
        settings: ({ context }) => ({ sizes, context, targets: each * context, tile }),
      },
    );
    return [...planFields(settings, seed), ...timed, ...planCosts(settings, seed)];
  },
  report(all) {
    const timed = all.where({ job: timePrediction.name });
    const growth = pivot(timed, {
      id: "table-9",
      title: "Table 9: how BSA-TNP scales",
      ...bySize(timed),
      columns: entries("metric", { seconds: "time", logits: "largest logits" }),
      unit: ({ metric }) => (metric === "seconds" ? "seconds a prediction" : "numbers in one tensor"),
      errorOver: `${timed.levels("seed").length} repeats`,
      notes: [
        "The paper's Table 9 gives orders of growth, which we measure in processor time, with untrained weights. It also reports a million targets from 100,000 context points in under a minute on a GPU.",
      ],
    });
    const costs = pivot(all.where({ job: trainAndScore.name }), {
      id: "table-10",
      title: "Table 10: the cost of training and predicting on Gaussian fields",
      rows: "model",
      columns: entries("metric", ALL_COSTS),
      unit: ({ metric }) => ALL_COSTS[String(metric)],
      published: TABLE_10,
      notes: [
        "Our times are medians of processor time, and a step includes simulating its batch. The paper's are on an RTX 4090.",
      ],
    });
    const [line] = curves(timed, { x: "context", lines: { [OURS]: { metric: "seconds" } } });
    const x = Array.from(line.x);
    const square = x.map((context) => line.y[0] * (context / x[0]) ** 2);
    const figure = chart([line, { name: "slope 2", x, y: square, look: 1 }], {
      title: "Time to predict, as context and targets grow together",
      x: { title: "context points", log: true, ticks: x },
      y: { title: "time (seconds)", log: true, ticks: range(9).map((power) => 10 ** (power - 3)) },
    });
    return { tables: [growth, costs, ...costTables(all)], figures: { "table-9": figure }, claims: claimsOf(all) };
  },
};

import { cpuMilliseconds } from "../../io/clock";
import { distinct, range } from "../../math/arrays";
import { estimate, logSlope } from "../../math/statistics";
import { distanceBias } from "../../nn/layers/distance-bias";
import { chart } from "../../plot/charts";
import { bsaTnp } from "../../regression/models/spatial/bsa-tnp";
import { check } from "../../runs/claims";
import { defineJobs, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { costTables, planCosts } from "./costs";
import { fits } from "./fits";
import { planFields } from "./invariance";
import { COSTS, TABLE_10 } from "./published";
import { modelsIn } from "./reports";
import { type Settings, type Sizes, sizesOf } from "./settings";

/** Beside a prediction this long, compiling is too short to matter, and it is not run again. */
const LONG_SECONDS = 120;

export const timings: Jobs<
  { sizes: Sizes; context: number; targets: number; tile: number },
  { seconds: number; largestLogits: number }
> = defineJobs({
  name: "timing",
  miniature: (settings) => {
    const shrink = Math.max(1, settings.context / settings.tile);
    const [context, targets] = [settings.context, settings.targets].map((count) => Math.ceil(count / shrink));
    return { settings: { ...settings, context, targets }, times: shrink ** 2 / 2 };
  },
  run({ sizes, context, targets, tile }, { rng }) {
    let largestLogits = 0;
    const model = bsaTnp(rng.split("model"), {
      ...sizes,
      xDim: 2,
      tile,
      biases: [],
      // The usual bias, watched: it is asked for once for each tensor of logits, and has the same shape.
      customBias(_, heads) {
        const { parts, apply } = distanceBias(heads, { columns: [0, 1] });
        return {
          parts,
          apply(from, to) {
            const bias = apply(from, to);
            largestLogits = Math.max(largestLogits, bias.size);
            return bias;
          },
        };
      },
    });
    const [seen, asked] = [context, targets].map((count) =>
      range(count).map(() => [rng.uniform(-2, 2), rng.uniform(-2, 2)]),
    );
    const y = seen.map(() => rng.normal());
    const time = (): number => {
      const started = cpuMilliseconds();
      model.predict({ x: seen, y }, asked);
      return (cpuMilliseconds() - started) / 1000;
    };
    const first = time();
    return { seconds: first > LONG_SECONDS ? first : time(), largestLogits };
  },
});

function speedTable(records: readonly JobRecord[]): ResultTable {
  const ours = { "ms a step": "millisecondsPerStep", "ms a task": "millisecondsPerTask" } as const;
  const cells = cellsOf({
    rows: modelsIn(records),
    columns: [...Object.keys(ours), ...COSTS],
    unit: (column) => column,
    measured: (model, column) =>
      column in ours
        ? fits.among(records, { model }).flatMap(({ result }) => result[ours[column as keyof typeof ours]] ?? [])
        : undefined,
    published: TABLE_10,
  });
  const notes = [
    "Our times are medians of processor time, and a step includes simulating its batch. The paper's are on an RTX 4090.",
  ];
  return {
    id: "table-10",
    title: "Table 10: the cost of training and predicting on Gaussian fields",
    rowName: "model",
    errorOver: "the seeds",
    notes,
    cells,
  };
}

export const scaling: Experiment<Settings> = {
  id: "tables-9-10",
  title: "Tables 9 and 10: memory and time",
  core: true,
  jobs(settings, seed) {
    const { scalingContexts, scalingTargetsPerContext, scalingTile: tile } = settings;
    const timed = range(settings.seeds).flatMap((i) =>
      scalingContexts.map((context) =>
        timings.plan(
          { sizes: sizesOf(settings), context, targets: context * scalingTargetsPerContext, tile },
          seed + i,
        ),
      ),
    );
    return [...planFields(settings, seed), ...timed, ...planCosts(settings, seed)];
  },
  report({ records }) {
    const all = timings.among(records);
    const contexts = distinct(all.map(({ settings }) => settings.context)).sort((a, b) => a - b);
    const runs = contexts.map((context) => timings.among(records, { context }));
    const seconds = runs.map((repeats) => repeats.map(({ result }) => result.seconds));
    const logits = runs.map(([{ result }]) => result.largestLogits);
    const slopes = seconds[0].map((_, i) =>
      logSlope(
        contexts,
        seconds.map((repeats) => repeats[i]),
      ),
    );
    const rows = runs.map(([{ settings }]) => `${settings.context}, ${settings.targets}`);
    const cells = cellsOf({
      rows,
      columns: ["time", "largest logits"],
      unit: (column) => (column === "time" ? "seconds a prediction" : "numbers in one tensor"),
      measured: (row, column) => (column === "time" ? seconds : logits)[rows.indexOf(row)],
    });
    const notes = [
      "The paper's Table 9 gives orders of growth, which we measure in processor time, with untrained weights. It also reports a million targets from 100,000 context points in under a minute on a GPU.",
    ];
    const means = seconds.map((repeats) => estimate(repeats).value);
    const square = contexts.map((context) => means[0] * (context / contexts[0]) ** 2);
    const figure = chart(
      [
        { name: "BSA-TNP", x: contexts, y: means, style: "both" },
        { name: "slope 2", x: contexts, y: square, look: 1 },
      ],
      {
        title: "Time to predict, as context and targets grow together",
        x: { title: "context points", log: true, ticks: contexts },
        y: { title: "time (seconds)", log: true, ticks: range(9).map((power) => 10 ** (power - 3)) },
      },
    );
    return {
      tables: [
        {
          id: "table-9",
          title: "Table 9: how BSA-TNP scales",
          rowName: "context, targets",
          errorOver: `${slopes.length} repeats`,
          notes,
          cells,
        },
        speedTable(records),
        ...costTables(records),
      ],
      figures: { "table-9": figure },
      claims: [
        check(
          "scaling",
          "The largest tensor of logits does not grow with the points, and time grows with their square.",
          [
            {
              label: "largest logits over those of the smallest task",
              measured: Math.max(...logits) / logits[0],
              atMost: 1,
            },
            { label: "slope of log time", measured: slopes, atLeast: 1.7, atMost: 2.3 },
          ],
        ),
      ],
    };
  },
};

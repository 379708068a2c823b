import { jit, tf, toTensor, valueAndGradient } from "../../engine";
import { peakTensorBytes } from "../../engine/peak-memory";
import { cpuMilliseconds } from "../../io/clock";
import { distinct, range } from "../../math/arrays";
import { choleskyFactor } from "../../math/linear-algebra";
import { estimate, logSlope, quantiles } from "../../math/statistics";
import { packWeights, parametersOf } from "../../nn/module";
import { withWeights } from "../../nn/parameter";
import { chart, panels } from "../../plot/charts";
import { check, differences } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { loadFires } from "../../spatial/data/patterns";
import { embed, sphere } from "../../spatial/window";
import { withErrors } from "../common/errors";
import { fireFits, MODELS, PER_POINT, planFires, RELU, STAND_IN, scoresOf } from "./fires";
import type { Settings } from "./settings";

/** Milliseconds of processor time for each of a few epochs, or for each of the naive fit's factorisations. */
export const timings: Jobs<{ model: string; points: number; units: number }, number[]> = defineJobs({
  name: "timing",
  // A Cholesky factor costs the cube of its size.
  miniature(settings) {
    const points = settings.model === "Naive" ? Math.min(1000, settings.points) : settings.points;
    return { settings: { ...settings, points }, times: (settings.points / points) ** 3 };
  },
  async run({ model, points, units }, { rng }) {
    const places = rng
      .shuffled(await loadFires())
      .slice(0, points)
      .map((fire) => fire.slice(0, 2));
    const stamps: number[] = [];
    if (model === "Naive") {
      const x = places.map((place) => embed(sphere(), place));
      const closeness = (a: number[], b: number[]): number =>
        Math.exp(6 * (a[0] * b[0] + a[1] * b[1] + a[2] * b[2] - 1));
      const matrix = new Float64Array(points * points).map(
        (_, at) => closeness(x[at % points], x[Math.floor(at / points)]) + Number(at % (points + 1) === 0),
      );
      stamps.push(cpuMilliseconds());
      for (const _ of range(3)) {
        choleskyFactor(matrix, points);
        stamps.push(cpuMilliseconds());
      }
    } else {
      const onStep = (done: number): void => void (done > 2 && stamps.push(cpuMilliseconds()));
      await MODELS[RELU](rng, [sphere()], units).train(places, {
        steps: 12,
        batchSize: points,
        progress: false,
        onStep,
      });
    }
    return differences(stamps.slice(1), stamps.slice(0, -1));
  },
});

/** The megabytes of arrays that are alive at once, counted: in an epoch with its gradient, or in one factorisation. */
export const memories: Jobs<{ model: string; points: number; units: number }, number> = defineJobs({
  name: "memory",
  run({ model, points, units }, { rng }) {
    // A matrix and its Cholesky factor. A whole naive fit holds more.
    if (model === "Naive") return (2 * points ** 2 * Float64Array.BYTES_PER_ELEMENT) / 1e6;
    const network = MODELS[RELU](rng, [sphere()], units);
    const all = parametersOf(network);
    const epoch = jit((weights: tf.Tensor, x: tf.Tensor) =>
      valueAndGradient((at: tf.Tensor) =>
        withWeights(all, at, () => network.loss({ x: [x], count: tf.scalar(points) })),
      )(weights),
    );
    return peakTensorBytes(() => tf.tidy(() => void epoch(toTensor(packWeights(all)), tf.ones([points, 3])))) / 1e6;
  },
});

export const scaling: Experiment<Settings> = {
  id: "figure-2",
  title: "Figure 2: time, memory and fit against the number of fires",
  data: () => ["modis-fires"],
  jobs: (settings, seed) => [
    ...[timings, memories].flatMap((kind) => [
      ...settings.timedPoints.map((points) => kind.plan({ model: "SNEPPP", points, units: settings.fireUnits }, seed)),
      ...settings.timedNaivePoints.map((points) => kind.plan({ model: "Naive", points, units: 0 }, seed)),
    ]),
    ...settings.fireShares.flatMap((share) => planFires(settings, seed, [RELU], false, share)),
  ],
  report({ records }) {
    const [ours, naive] = ["SNEPPP", "Naive"].map((model) => {
      const runs = timings.among(records, { model });
      const x = runs.map(({ settings }) => settings.points);
      // One slope for each repeat. The clock may not tick in a smoke run.
      const slopes = range(3).map((i) =>
        logSlope(
          x,
          runs.map(({ result }) => Math.max(0.001, result[result.length - 1 - i])),
        ),
      );
      return { x, y: runs.map(({ result }) => quantiles(result, [0.5])[0]), slopes, style: "both" as const };
    });
    const shares = distinct(fireFits.valuesOf(records, "share")).sort((a, b) => a - b);
    const along = (score: "nll" | "countError" | "points"): ReturnType<typeof withErrors> =>
      withErrors(shares.map((share) => estimate(scoresOf(records, { share }, score))));
    const x = { title: "training fires", log: true, ticks: [500, 5000, 50_000] };
    const held = ["SNEPPP", "Naive"].map((model) => memories.among(records, { model }));
    const each = [
      chart(
        [
          { ...ours, name: "SNEPPP: an epoch" },
          { ...naive, name: "Naive: one factorisation" },
        ],
        { x, y: { title: "processor time (ms)", log: true, ticks: [1, 10, 100, 1000, 10_000] } },
      ),
      chart(
        held.map((runs, look) => ({
          x: runs.map(({ settings }) => settings.points),
          y: runs.map(({ result }) => result),
          style: "both",
          look,
        })),
        { x, y: { title: "peak memory (MB)", log: true, ticks: [1, 10, 100, 1000] } },
      ),
      chart([{ x: along("points").y, ...along("nll"), style: "both" }], {
        x,
        y: { title: "NLL (nats per test fire)" },
      }),
      chart([{ x: along("points").y, ...along("countError"), style: "both" }], {
        x,
        y: { title: "count error (share)" },
      }),
    ];
    const cells = cellsOf({
      rows: shares.map(String),
      columns: ["NLL"],
      unit: PER_POINT,
      measured: (row) => scoresOf(records, { share: Number(row) }),
    });
    return {
      tables: [
        {
          id: "figure-2",
          title: "Figure 2: more fires to train on",
          rowName: "share",
          errorOver: "random thinnings",
          notes: [STAND_IN],
          cells,
        },
        {
          id: "figure-2-memory",
          title: "Figure 2: peak memory",
          rowName: "fires",
          notes: [
            "These are counted from the arrays' sizes. The naive fit's is a lower bound: one matrix and its factor.",
          ],
          cells: cellsOf({
            rows: memories
              .valuesOf(records, "points")
              .sort((a, b) => a - b)
              .map(String),
            columns: ["SNEPPP", "Naive"],
            unit: "MB",
            measured: (row, model) => memories.among(records, { model, points: Number(row) })[0]?.result,
          }),
        },
      ].filter((table) => table.cells.length > 0),
      figures: { "figure-2": panels(each, { title: "Figure 2", columns: 2, width: 840, height: 300 }) },
      claims: [
        check(
          "scales",
          "An epoch's time grows at most as N^1.2 and the naive factorisation's at least as N², and more fires fit better.",
          [
            { label: "SNEPPP's slope", measured: ours.slopes, atMost: 1.2 },
            { label: "Naive's slope", measured: naive.slopes, atLeast: 2 },
            {
              label: "fall in NLL",
              measured: differences(scoresOf(records, { share: shares[0] }), scoresOf(records, { share: 1 })),
              atLeast: 0,
            },
          ],
        ),
      ],
    };
  },
};

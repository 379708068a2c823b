import { peakMegabytes, stepTimer, timeCalls } from "../../benchmarks/probes";
import { jit, tf, toTensor, valueAndGradient } from "../../engine";
import { range } from "../../math/arrays";
import { choleskyFactor } from "../../math/linear-algebra";
import { logSlope, median } from "../../math/statistics";
import { packWeights, parametersOf } from "../../nn/module";
import { withWeights } from "../../nn/parameter";
import { chart, panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { beats, check, claim } from "../../runs/claims";
import { grid } from "../../runs/grid";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { curves, pivot, swept, withErrors } from "../../runs/views";
import { loadFires } from "../../spatial/data/patterns";
import { embed, sphere } from "../../spatial/window";
import { FIRE_TABLE, MODELS, planFires, RELU, STAND_IN } from "./fires";
import type { Settings } from "./settings";

type Probe = { model: string; points: number; units: number };

/** Milliseconds of processor time for each of a few epochs, or for each of the naive fit's factorisations. */
export const timings: Jobs<Probe, number[]> = defineJobs({
  name: "timing",
  // A Cholesky factor costs the cube of its size.
  miniature(settings) {
    const points = settings.model === "Naive" ? Math.min(1000, settings.points) : settings.points;
    return { settings: { ...settings, points }, times: (settings.points / points) ** 3 };
  },
  async run({ model, points, units }, { rng }) {
    const fires = rng.shuffled(await loadFires()).slice(0, points);
    const places = fires.map((fire) => fire.slice(0, 2));
    if (model === "Naive") {
      const x = places.map((place) => embed(sphere(), place));
      const kernel = (a: number[], b: number[]): number => Math.exp(6 * (a[0] * b[0] + a[1] * b[1] + a[2] * b[2] - 1));
      const matrix = new Float64Array(points * points).map(
        (_, at) => kernel(x[at % points], x[Math.floor(at / points)]) + Number(at % (points + 1) === 0),
      );
      return timeCalls(() => choleskyFactor(matrix, points), 3, 0);
    }
    const timer = stepTimer();
    const network = MODELS[RELU](rng, [sphere()], units);
    await network.train(places, { steps: 12, batchSize: points, progress: false, onStep: timer.tick });
    return timer.milliseconds().slice(2);
  },
  rows: (values) => [{ metric: "milliseconds", values }],
});

/** The megabytes of arrays that are alive at once, counted: in an epoch with its gradient, or in one factorisation. */
export const memories: Jobs<Probe, number> = defineJobs({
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
    return peakMegabytes(() => tf.tidy(() => void epoch(toTensor(packWeights(all)), tf.ones([points, 3]))));
  },
  rows: (values) => [{ metric: "megabytes", values, exact: true }],
});

/** The slope of log time against log N, for each of the last three repeats. The clock may not tick in a smoke run. */
function timeSlopes(all: Measurements, model: string): number[] {
  const { rows } = all.where({ model, metric: "milliseconds" });
  const sizes = rows.map(({ keys }) => Number(keys.points));
  const times = (repeat: number): number[] => rows.map(({ values }) => Math.max(0.001, values.at(-1 - repeat) ?? 0));
  return range(3).map((repeat) => logSlope(sizes, times(repeat)));
}

function scalingFigure(all: Measurements): Figure {
  const x = { title: "training fires", log: true, ticks: [500, 5000, 50_000] };
  const lines = { "SNEPPP: an epoch": { model: "SNEPPP" }, "Naive: one factorisation": { model: "Naive" } };
  const show = ({ rows }: Measurements): number => median(rows[0].values);
  const cost = (metric: string, title: string): Figure =>
    chart(curves(all, { metric, x: "points", lines, show }), {
      x,
      y: { title, log: true, ticks: [1, 10, 100, 1000, 10_000] },
    });
  const shares = all.levels<number>("share").sort((a, b) => a - b);
  const byShare = (metric: string): ReturnType<typeof withErrors> =>
    withErrors(shares.map((share) => all.where({ share, metric })));
  const fit = (metric: string, title: string): Figure =>
    chart([{ x: byShare("points").y, ...byShare(metric), style: "both" }], { x, y: { title } });
  const each = [
    cost("milliseconds", "processor time (ms)"),
    cost("megabytes", "peak memory (MB)"),
    fit("nll", "NLL (nats per test fire)"),
    fit("countError", "count error (share)"),
  ];
  return panels(each, { title: "Figure 2", columns: 2, width: 840, height: 300 });
}

export const scaling: Experiment<Settings> = {
  id: "figure-2",
  title: "Figure 2: time, memory and fit against the number of fires",
  data: () => ["modis-fires"],
  jobs: (settings, seed) => [
    ...[timings, memories].flatMap((kind) => [
      ...grid(kind, { model: ["SNEPPP"], points: settings.timedPoints, units: [settings.fireUnits] }, { seed }),
      ...grid(kind, { model: ["Naive"], points: settings.timedNaivePoints, units: [0] }, { seed }),
    ]),
    ...settings.fireShares.flatMap((share) => planFires(settings, seed, [RELU], false, share)),
  ],
  report(all) {
    const sizesOf = (model: string): number[] => all.where({ model }).levels<number>("points");
    const memory = pivot(all, {
      id: "figure-2-memory",
      title: "Figure 2: peak memory",
      metric: "megabytes",
      rowName: "fires",
      rows: swept(all, "points"),
      columns: "model",
      unit: "MB",
      notes: ["These are counted from the arrays' sizes. The naive fit's is a lower bound: one matrix and its factor."],
    });
    const fit = pivot(all, {
      ...FIRE_TABLE,
      id: "figure-2",
      title: "Figure 2: more fires to train on",
      rows: "share",
      columns: { NLL: { metric: "nll" } },
      notes: [STAND_IN],
    });
    const saved = (points: number): Measurements =>
      all
        .where({ model: "Naive", points, metric: "megabytes" })
        .minus(all.where({ model: "SNEPPP", points, metric: "megabytes" }));
    const least = Math.min(...all.levels<number>("share"));
    return {
      tables: [fit, memory].filter(({ cells }) => cells.length > 0),
      figures: { "figure-2": scalingFigure(all) },
      claims: [
        claim(
          "scales",
          "SNEPPP needs less memory than the naive fit, and its time is linear in the number of points.",
          [
            ...sizesOf("Naive")
              .filter((points) => sizesOf("SNEPPP").includes(points))
              .map((points) => ({ label: `MB saved at N = ${points}`, measured: saved(points), atLeast: 0 })),
            { label: "slope of log time", measured: timeSlopes(all, "SNEPPP"), atMost: 1.2 },
          ],
        ),
        claim("more-data-helps", "More fires to train on lower the test NLL (stand-in data).", [
          beats(all.where({ metric: "nll" }), { share: 1 }, { share: least }, { label: "fall", lowerIsBetter: true }),
        ]),
        check("naive-slope", "The naive factorisation's time grows at least as N².", [
          { label: "slope of log time", measured: timeSlopes(all, "Naive"), atLeast: 2 },
        ]),
      ],
    };
  },
};

import { cpuMilliseconds } from "../../io/clock";
import { distinct, linspace, range } from "../../math/arrays";
import { choleskyFactor } from "../../math/linear-algebra";
import type { Rng } from "../../math/random";
import { estimate, logSlope, quantiles } from "../../math/statistics";
import { chart, panels } from "../../plot/charts";
import { globePlaces, plotGlobe } from "../../plot/patterns";
import { differences, judge } from "../../runs/claims";
import { defineJobs, type Job, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, lookUpIn } from "../../runs/tables";
import { loadFires } from "../../spatial/data/patterns";
import {
  constantIntensity,
  type IntensityModel,
  type PatternScores,
  patternScores,
  thinPoints,
} from "../../spatial/intensity/model";
import { logLinear, type Sneppp, sneppp } from "../../spatial/intensity/sneppp";
import { contains, embed, intervals, sphere, type Window } from "../../spatial/window";
import { withErrors } from "../common/errors";
import type { Settings } from "./settings";

const STAND_IN = "One week of 52,377 fires stands in for the paper's 22 years, so its numbers cannot be compared.";
const [KEPT, PER_POINT] = [0.8, "nats per test fire, with log N! included; lower is better"];
/** The paper leaves out the stretch from 50% to 55% of its time. The eighth day is only a part, and is dropped. */
const [WEEK, GAP] = [intervals([0, 3.5], [3.85, 7]), [3.5, 3.85]];
const MOMENTS = linspace(0.5, 6.5, 7);

const MODELS: Record<string, (rng: Rng, window: Window, units: number) => Sneppp> = {
  "Log-linear": (rng, window) => logLinear(rng, { window }),
  "Log-linear mixture": (rng, window, terms) => logLinear(rng, { window, terms }),
  "SNEPPP, exp": (rng, window, units) => sneppp(rng, { window, units, activation: "exp", spread: 0.1 }),
  "SNEPPP, ReLU": (rng, window, units) =>
    sneppp(rng, { window, units, activation: "relu", factors: [{}, { spread: 1 }] }),
  "SNEPPP, cos": (rng, window, units) => sneppp(rng, { window, units }),
};
const RELU = "SNEPPP, ReLU";

interface FireSettings {
  model: string;
  timed: boolean;
  share: number;
  units: number;
  steps: number;
  batchSize: number;
  pictured: boolean;
}

type FireFit = PatternScores & { points: number; frames?: number[][] };

export const fireFits: Jobs<FireSettings, FireFit> = defineJobs({
  name: "fire-fit",
  async run({ model: name, timed, share, units, steps, batchSize, pictured }, job) {
    const [fires, window] = [await loadFires(), timed ? [sphere(), WEEK] : [sphere()]];
    const usable = timed ? fires.filter((fire) => contains(WEEK, [fire[2]])) : fires.map((fire) => fire.slice(0, 2));
    const { kept, rest } = thinPoints(job.rng.split("split"), usable, KEPT);
    const training = share < 1 ? thinPoints(job.rng.split("share"), kept, share).kept : kept;
    const trained = async (): Promise<IntensityModel> => {
      const network = MODELS[name](job.rng.split("model"), window, units);
      await network.train(training, { steps, batchSize, clip: 10, ...job.training() });
      return network;
    };
    const model = name === "Constant" ? constantIntensity({ window, count: training.length }) : await trained();
    job.keep(model);
    const scale = 1 / (KEPT * share);
    const logs = (places: number[][]): number[] =>
      model.intensity(places).map((rate) => Number(Math.log10(Math.max(10, scale * rate)).toFixed(1)));
    const frames = timed ? MOMENTS.map((day) => globePlaces().map((place) => [...place, day])) : [globePlaces()];
    return {
      ...patternScores(model, rest, (1 - KEPT) * scale),
      points: training.length,
      frames: pictured ? frames.map(logs) : undefined,
    };
  },
});

function planFires(settings: Settings, seed: number, models: string[], timed: boolean, share = 1): Job[] {
  const { fireUnits: units, fireSteps: steps, fireBatch: batchSize } = settings;
  return range(settings.fireSeeds).flatMap((i) =>
    models.map((model) => {
      const pictured = i === 0 && share === 1 && (model === RELU || (!timed && model === "SNEPPP, cos"));
      return fireFits.plan({ model, timed, share, units, steps, batchSize, pictured }, seed + i);
    }),
  );
}

const scoresOf = (
  records: readonly JobRecord[],
  where: Partial<FireSettings>,
  score: "nll" | "countError" | "points" = "nll",
): number[] => fireFits.among(records, where).map(({ result }) => result[score]);

function fireTable(records: readonly JobRecord[], published?: Record<string, number[]>): ReturnType<typeof cellsOf> {
  return cellsOf({
    rows: ["Constant", ...Object.keys(MODELS)],
    columns: ["NLL", "count error"],
    unit: (column) => (column === "NLL" ? PER_POINT : "share of the test fires"),
    measured: (model, column) => scoresOf(records, { model }, column === "NLL" ? "nll" : "countError"),
    published: published && lookUpIn(["NLL"], published),
  });
}

export const globe: Experiment<Settings> = {
  id: "figure-1",
  title: "Figure 1: fires on the globe",
  core: true,
  data: () => ["modis-fires"],
  jobs: (settings, seed) => planFires(settings, seed, ["Constant", "Log-linear", RELU, "SNEPPP, cos"], false),
  report(records) {
    const figures = fireFits
      .among(records, { pictured: true })
      .map(({ settings: { model }, result: { frames = [] } }) => [
        model === RELU ? "figure-1" : "figure-1-cos",
        plotGlobe([{ label: model, values: frames[0] }], {
          title: `Figure 1: ${model}`,
          colour: "log10 of fires per steradian (at least 1)",
        }),
      ]);
    const gain = differences(scoresOf(records, { model: "Log-linear" }), scoresOf(records, { model: RELU }));
    const notes = [STAND_IN, "Cosines on the sphere are our addition."];
    return {
      tables: [
        {
          id: "figure-1",
          title: "Figure 1: held-out fires",
          rowName: "model",
          errorOver: "random thinnings",
          notes,
          cells: fireTable(records),
        },
      ],
      figures: Object.fromEntries(figures),
      claims: [
        judge("beats-log-linear", "On the fires, ReLU units beat the log-linear model.", [
          { label: "gain", measured: gain, atLeast: 0 },
        ]),
      ],
    };
  },
};

export const spaceTime: Experiment<Settings> = {
  id: "section-5-4",
  title: "Section 5.4: fires on the globe, through time",
  data: () => ["modis-fires"],
  jobs: (settings, seed) => planFires(settings, seed, ["Constant", ...Object.keys(MODELS)], true),
  report(records) {
    const [{ frames = [] }] = fireFits.among(records, { pictured: true }).map(({ result }) => result);
    const cells = fireTable(records, {
      [RELU]: [5.42],
      "SNEPPP, exp": [5.85],
      "Log-linear mixture": [6.61],
      "Log-linear": [99.16],
    });
    const notes = [
      STAND_IN,
      `Days ${GAP.join(" to ")} are left out of the window. Time is in days, and area in steradians.`,
    ];
    const title = "Section 5.4: SNEPPP with ReLU units, at noon (UTC) on each day";
    return {
      tables: [
        {
          id: "section-5-4",
          title: "Section 5.4: held-out fires in space and time",
          rowName: "model",
          errorOver: "random thinnings",
          notes,
          cells,
        },
      ],
      figures: {
        "section-5-4": plotGlobe(
          frames.map((values, day) => ({ label: `day ${day + 1}`, values })),
          { title, colour: "log10 of fires per steradian and day (at least 1)" },
        ),
      },
    };
  },
};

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

export const scaling: Experiment<Settings> = {
  id: "figure-2",
  title: "Figure 2: time and fit against the number of fires",
  data: () => ["modis-fires"],
  jobs: (settings, seed) => [
    ...settings.timedPoints.map((points) => timings.plan({ model: "SNEPPP", points, units: settings.fireUnits }, seed)),
    ...settings.timedNaivePoints.map((points) => timings.plan({ model: "Naive", points, units: 0 }, seed)),
    ...settings.fireShares.flatMap((share) => planFires(settings, seed, [RELU], false, share)),
  ],
  report(records) {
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
    const each = [
      chart(
        [
          { ...ours, name: "SNEPPP: an epoch" },
          { ...naive, name: "Naive: one factorisation" },
        ],
        { x, y: { title: "processor time (ms)", log: true, ticks: [1, 10, 100, 1000, 10_000] } },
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
      ],
      figures: { "figure-2": panels(each, { title: "Figure 2", width: 1200, height: 340 }) },
      claims: [
        judge(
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

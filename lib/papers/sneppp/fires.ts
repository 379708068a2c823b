import { leads } from "../../benchmarks/comparisons";
import { linspace, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { globePlaces, plotGlobe } from "../../plot/patterns";
import { beats, check, claim } from "../../runs/claims";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { type PivotOptions, pivot } from "../../runs/views";
import { loadFires } from "../../spatial/data/patterns";
import {
  constantIntensity,
  type IntensityModel,
  type PatternScores,
  patternScores,
  thinPoints,
} from "../../spatial/intensity/model";
import { logLinear, type Sneppp, sneppp } from "../../spatial/intensity/sneppp";
import { contains, intervals, sphere, type Window } from "../../spatial/window";
import { SPACE_TIME } from "./published";
import type { Settings } from "./settings";

export const STAND_IN =
  "One week of 52,377 fires stands in for the paper's 22 years, so its numbers cannot be compared.";
const KEPT = 0.8;
const PER_FIRE = "nats per test fire, with log N! included; lower is better";
/** The paper leaves out the stretch from 50% to 55% of its time. The eighth day is only a part, and is dropped. */
const GAP = [3.5, 3.85];
const WEEK = intervals([0, GAP[0]], [GAP[1], 7]);
const MOMENTS = linspace(0.5, 6.5, 7);

export const RELU = "SNEPPP, ReLU";
const BIASED = "SNEPPP, ReLU with biases";
const COSINES = "SNEPPP, cos";
const FIGURES: Record<string, string> = { [RELU]: "figure-1", [BIASED]: "figure-1-biases", [COSINES]: "figure-1-cos" };

export const MODELS: Record<string, (rng: Rng, window: Window, units: number) => Sneppp> = {
  "Log-linear": (rng, window) => logLinear(rng, { window }),
  "Log-linear mixture": (rng, window, terms) => logLinear(rng, { window, terms }),
  "SNEPPP, exp": (rng, window, units) => sneppp(rng, { window, units, activation: "exp", spread: 0.1 }),
  [RELU]: (rng, window, units) =>
    sneppp(rng, { window, units, activation: "relu", factors: [{ bias: false }, { spread: 1 }] }),
  [BIASED]: (rng, window, units) => sneppp(rng, { window, units, activation: "relu", factors: [{}, { spread: 1 }] }),
  [COSINES]: (rng, window, units) => sneppp(rng, { window, units, spread: 10 }),
};

interface FireSettings {
  model: string;
  timed: boolean;
  share: number;
  units: number;
  steps: number;
  batchSize: number;
  pictured: boolean;
  /** From 2, the rate decays. */
  revision?: number;
}

type FireFit = PatternScores & { points: number; frames?: number[][] };

export const fireFits: Jobs<FireSettings, FireFit> = defineJobs({
  name: "fire-fit",
  async run({ model: name, timed, share, units, steps, batchSize, pictured }, job) {
    const fires = await loadFires();
    const window = timed ? [sphere(), WEEK] : [sphere()];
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

export function planFires(
  settings: Settings,
  seed: number,
  models: string[],
  timed: boolean,
  share: number = 1,
): Job[] {
  const { fireUnits: units, fireSteps: steps, fireBatch: batchSize } = settings;
  return range(settings.fireSeeds).flatMap((i) =>
    models.map((model) => {
      const pictured = i === 0 && share === 1 && (model === RELU || (!timed && model in FIGURES));
      return fireFits.plan({ model, timed, share, units, steps, batchSize, pictured, revision: 2 }, seed + i);
    }),
  );
}

export const FIRE_TABLE: Omit<PivotOptions, "id" | "title"> = {
  rows: "model",
  columns: { NLL: { metric: "nll" }, "count error": { metric: "countError" } },
  unit: ({ metric }) => (metric === "nll" ? PER_FIRE : "share of the test fires"),
  errorOver: "random thinnings",
};

const BY_NLL = { on: { metric: "nll" }, lowerIsBetter: true };

export const globe: Experiment<Settings> = {
  id: "figure-1",
  title: "Figure 1: fires on the globe",
  core: true,
  data: () => ["modis-fires"],
  jobs: (settings, seed) => planFires(settings, seed, ["Constant", "Log-linear", RELU, BIASED, COSINES], false),
  report(all) {
    const colour = "log10 of fires per steradian (at least 1)";
    const figures = fireFits
      .among(all.records, { pictured: true })
      .map(({ settings: { model }, result: { frames = [] } }) => [
        FIGURES[model],
        plotGlobe([{ label: model, values: frames[0] }], { title: `Figure 1: ${model}`, colour }),
      ]);
    const notes = [
      STAND_IN,
      "The paper's ReLU units have no biases, so each is a linear function plus an even one, and a peak comes back at its antipode. Africa's fires make a hot spot in the Pacific.",
      "Biases, which cure that, and cosines on the sphere are our additions. The cosines start with an sd of 10.",
    ];
    return {
      tables: [pivot(all, { ...FIRE_TABLE, id: "figure-1", title: "Figure 1: held-out fires", notes })],
      figures: Object.fromEntries(figures),
      claims: [
        check("beats-log-linear", "On the fires, ReLU units beat the log-linear model.", [
          beats(all, RELU, "Log-linear", { ...BY_NLL, label: "gain" }),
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
  report(all) {
    const { frames = [] } = fireFits.among(all.records, { pictured: true })[0].result;
    const table = pivot(all, {
      ...FIRE_TABLE,
      id: "section-5-4",
      title: "Section 5.4: held-out fires in space and time",
      published: SPACE_TIME,
      comparable: () => false,
      notes: [
        STAND_IN,
        `Days ${GAP.join(" to ")} are left out of the window. Time is in days, and area in steradians.`,
      ],
    });
    const figure = plotGlobe(
      frames.map((values, day) => ({ label: `day ${day + 1}`, values })),
      {
        title: "Section 5.4: SNEPPP with ReLU units, at noon (UTC) on each day",
        colour: "log10 of fires per steradian and day (at least 1)",
      },
    );
    const conditions = leads(all, { ...BY_NLL, trivial: "Constant", published: SPACE_TIME }, [
      [RELU, "Log-linear mixture"],
    ]);
    const text = "On fires in space and time, SNEPPP with ReLU units beats a log-linear mixture (stand-in data).";
    return { tables: [table], figures: { "section-5-4": figure }, claims: [claim("space-time", text, conditions)] };
  },
};

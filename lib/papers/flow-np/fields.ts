import { completionFigure, tileOf, viewOf } from "../../benchmarks/completion";
import { type ImageSpec, imageSplit, isDigit } from "../../benchmarks/images";
import { range } from "../../math/arrays";
import { random } from "../../math/random";
import type { Figure } from "../../plot/figure";
import { mosaic } from "../../plot/mosaic";
import type { FlowSampler } from "../../regression/generative/flow/dynamics";
import type { FlowNp } from "../../regression/generative/flow/flow-np";
import { loadRegressor } from "../../regression/load";
import { defineJobs, type Job, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { rounded } from "../common/samples";
import { fitOf, fits, modelsOn, planFits, problemSpec, scoreTable } from "./fits";
import { labelOf } from "./models";
import { splitFrame, WEATHER_COLUMN, weatherAt } from "./problems";
import { TABLES_1_2 } from "./published";
import type { Settings } from "./settings";

/** The paper shows 70 of 784 pixels. */
const VIEWS = [0.09, 0.09, 0.2, 0.2];

/** One sample of the hidden pixels of each shown image. */
export const completions: Jobs<ImageSpec & { model: string; sampler?: FlowSampler }, number[][]> = defineJobs({
  name: "completion",
  async run({ sampler, ...spec }, { rng, needs }) {
    const [loaded, { test }] = [loadRegressor(needs[0].modelPath), await imageSplit(spec, isDigit)];
    const model = sampler ? (loaded as FlowNp).with({ sampler }) : loaded;
    return VIEWS.map((view, i) => {
      const { context, target } = viewOf(test, i, view);
      return tileOf(spec.side, target.x, model.predict(context, target.x).sample(rng.split(i))[0]);
    });
  },
});

async function samplesFigure(records: readonly JobRecord[], data: string, title: string): Promise<Figure> {
  const all = completions.among(records, { data });
  const rows = all.map(({ settings, result }): [string, number[][]] => [
    settings.sampler ?? labelOf(settings.model),
    result,
  ]);
  return completionFigure(title, (await imageSplit(all[0].settings, isDigit)).test, VIEWS, rows);
}

export const images: Experiment<Settings> = {
  id: "table-2-images",
  title: "Table 2 (images), and Figures 3 and 7: completing images",
  data: () => ["emnist-balanced", "cifar10"],
  jobs(settings, seed) {
    const complete = (data: string, model: string, sampler?: FlowSampler): Job =>
      completions.plan(
        { data, side: problemSpec(settings, data).size as number, model, ...(sampler && { sampler }) },
        seed,
        [fits.plan(fitOf(settings, data, model), seed)],
      );
    return [
      ...["emnist-balanced", "cifar10"].flatMap((data) => planFits(settings, data, modelsOn(settings, data), seed)),
      ...settings.models
        .filter((model) => ["tnp", "ndp", "flow-np"].includes(model))
        .map((model) => complete("emnist-balanced", model)),
      ...(["plain", "stochastic", "noisier"] as const).map((sampler) => complete("cifar10", "flow-np", sampler)),
    ];
  },
  report: ({ records }) => ({
    tables: [
      scoreTable(records, {
        id: "table-2-images",
        title: "Table 2: log-likelihood of pixels",
        columns: ["EMNIST 0-9", "EMNIST 10-46", "CIFAR-10", "CelebA"],
        published: TABLES_1_2,
        notes: [
          "We train on 1,723 digits where the paper has 24,000. CelebA cannot be had, so 1,000 images of CIFAR-10 stand in for it. The pixels' noise allows at most 3.19 for each channel.",
        ],
      }),
    ],
    rawFigures: {
      "figure-3": () => samplesFigure(records, "emnist-balanced", "Figure 3: one sample of each digit"),
      "figure-7": () => samplesFigure(records, "cifar10", "Figure 7: FlowNP's samplers on CIFAR-10, by brightness"),
    },
  }),
};

/** The hours of the test week that are shown, and the share of the map that is seen in each. */
const MAPS = [
  { hour: 12, share: 0.1 },
  { hour: 12, share: 0.4 },
  { hour: 100, share: 0.1 },
  { hour: 100, share: 0.4 },
];

const seenOf = (points: number, share: number): number[] =>
  random(0)
    .shuffled(range(points))
    .slice(0, Math.ceil(share * points));

/** Two samples of each map. They are drawn at every point, so they repeat none of the data. */
export const maps: Jobs<{ stride: number }, number[][][]> = defineJobs({
  name: "map",
  async run({ stride }, { rng, needs }) {
    const [model, { x, test }] = [loadRegressor(needs[0].modelPath), await weatherAt(stride)];
    return MAPS.map(({ hour, share }) => {
      const seen = seenOf(x.length, share);
      return model
        .predict(splitFrame(x, test[hour], seen, seen.length).context, x)
        .sample(rng, 2)
        .map(rounded);
    });
  },
});

async function mapFigure(records: readonly JobRecord[]): Promise<Figure> {
  const [{ settings, result }] = maps.among(records);
  const { test } = await weatherAt(settings.stride);
  const contexts = MAPS.map(({ hour, share }) => {
    const seen = new Set(seenOf(test[hour].length, share));
    return test[hour].map((value, i) => (seen.has(i) ? value : Number.NaN));
  });
  const samples = [0, 1].map((k): [string, number[][]] => [`sample ${k + 1}`, result.map((each) => each[k])]);
  return mosaic([["truth", MAPS.map(({ hour }) => test[hour])], ["context", contexts], ...samples], {
    title: "Figure 4: temperature over Britain, with north at the top",
    x: { title: "hour of the test week, and share seen" },
    y: { title: "source" },
    colour: "temperature (training sds)",
    between: [-2.5, 2.5],
    columns: MAPS.map(({ hour, share }) => `${hour} h, ${100 * share}%`),
  });
}

export const weather: Experiment<Settings> = {
  id: "table-2-weather",
  title: "Table 2 (ERA5) and Figure 4: temperature, on a stand-in",
  data: () => ["era5-uk-t2m"],
  jobs: (settings, seed) => [
    ...planFits(settings, "era5-uk-t2m", modelsOn(settings, "era5-uk-t2m"), seed),
    maps.plan({ stride: settings.weatherStride }, seed, [fits.plan(fitOf(settings, "era5-uk-t2m", "flow-np"), seed)]),
  ],
  report: ({ records }) => ({
    tables: [
      scoreTable(records, {
        id: "table-2-weather",
        title: "Table 2: log-likelihood of the weather",
        columns: [WEATHER_COLUMN, "ERA5 (US)"],
        published: TABLES_1_2,
        notes: [
          "The paper has four variables around Memphis in 39 winters. We have the temperature alone, over Britain in March 2019: 24 days to train on and 7 to test on. The columns cannot be compared.",
        ],
      }),
    ],
    rawFigures: { "figure-4": () => mapFigure(records) },
  }),
};

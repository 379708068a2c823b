import { toDecimals } from "../../benchmarks/scoring";
import { range } from "../../math/arrays";
import { random } from "../../math/random";
import type { Figure } from "../../plot/figure";
import { mosaic } from "../../plot/mosaic";
import { loadRegressor } from "../../regression/load";
import { claim } from "../../runs/claims";
import { defineJobs, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { planComparison, planProbe } from "./plans";
import { splitFrame, weatherAt } from "./problems";
import { flowLeads, likelihoodTable } from "./scores";
import type { Settings } from "./settings";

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
    const model = loadRegressor(needs[0].modelPath);
    const { x, test } = await weatherAt(stride);
    return MAPS.map(({ hour, share }) => {
      const seen = seenOf(x.length, share);
      const { context } = splitFrame(x, test[hour], seen, seen.length);
      const samples = model.predict(context, x).sample(rng, 2);
      return samples.map((y) => toDecimals(y));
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

const data = "era5-uk-t2m";

export const weather: Experiment<Settings> = {
  id: "table-2-weather",
  title: "Table 2 (ERA5) and Figure 4: temperature, on a stand-in",
  data: () => [data],
  jobs: (settings, seed) => [
    ...planComparison(settings, seed, data),
    ...planProbe(settings, maps, { stride: settings.weatherStride }, { data, model: "flow-np", seed }),
  ],
  report: (all) => ({
    tables: [
      likelihoodTable(all, [data, "era5-us"], {
        id: "table-2-weather",
        title: "Table 2: log-likelihood of the weather",
        notes: [
          "The paper has four variables around Memphis in 39 winters. We have the temperature alone, over Britain in March 2019: 24 days to train on and 7 to test on. The columns cannot be compared.",
        ],
      }),
    ],
    rawFigures: { "figure-4": () => mapFigure(all.records) },
    claims: [
      claim("best-on-weather", "FlowNP beats the TNP on the weather (stand-in data).", flowLeads(all, data, "tnp")),
    ],
  }),
};

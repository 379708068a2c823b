import { leads, type Match } from "../../benchmarks/comparisons";
import type { Figure } from "../../plot/figure";
import { claim } from "../../runs/claims";
import type { Experiment } from "../../runs/paper";
import { planStudy, trainAndScore } from "./fits";
import { TRANSFORMERS } from "./models";
import { TABLE_2, TABLE_4, TABLE_5, TABLE_6, TABLE_8 } from "./published";
import { contestOf, cornersOf, OURS, PRIOR_NLL, pointScoreTable, predictionMaps } from "./reports";
import { profiles, type Settings } from "./settings";

const OVER_PSEUDO_TOKENS: Match[] = [[OURS, "PT-TE-TNP"]];

export const multiresolution: Experiment<Settings> = {
  id: "table-2",
  title: "Table 2 and Figure 6: a field seen at two resolutions",
  jobs(settings, seed) {
    const { largeBatchSize: batchSize, multiresolutionContext: context, multiresolutionTargets: targets } = settings;
    const benchmark = { name: "multiresolution", batchSize, context, targets, side: settings.pictureSide };
    const { otherSeeds: seeds, multiresolutionSteps: steps, learningRate } = settings;
    return planStudy(settings, seed, { benchmark, models: ["PT-TE-TNP", "BSA-TNP"], seeds, steps, learningRate });
  },
  async report(all) {
    const look = {
      title: "Figure 6: predicted means, with half the context within ± 0.5",
      colour: "field (prior sds)",
      axes: ["first coordinate", "second coordinate"],
    };
    const text = "On a field seen at two resolutions, BSA-TNP beats PT-TE-TNP.";
    return {
      tables: [
        pointScoreTable(all, "prior sds", { id: "table-2", title: "Table 2: two resolutions", published: TABLE_2 }),
      ],
      figures: { "figure-6": await predictionMaps(all.records, look, cornersOf) },
      claims: [claim("two-resolutions", text, leads(all, contestOf(TABLE_2, PRIOR_NLL), OVER_PSEUDO_TOKENS))],
    };
  },
};

const REGIONS = [
  { data: "era5-south", name: "south-east", number: 4, published: TABLE_4 },
  { data: "era5-north", name: "north-east", number: 5, published: TABLE_5 },
];

const ERA5_NOTES = [
  "These data are a stand-in, so the published numbers are for other regions and a whole year. We have March 2019 over Britain and Ireland, and train west of 4° W on days 1 to 21. One half of the east validates on days 22 to 24, and the other tests on days 25 to 31.",
  "Elevation is from ETOPO5. Time is in days from the target. Persistence sees a whole frame, and the models at most a quarter of each.",
];

export const temperature: Experiment<Settings> = {
  id: "tables-4-5",
  title: "Tables 4 and 5 and Figure 3: temperature forecasts in another region",
  data: () => ["era5-uk-t2m"],
  jobs: (settings, seed) =>
    REGIONS.flatMap(({ data: name }) =>
      planStudy(settings, seed, {
        benchmark: { name, batchSize: settings.batchSize, side: settings.era5Patch },
        models: TRANSFORMERS,
        seeds: settings.otherSeeds,
        steps: settings.era5Steps,
        learningRate: 5e-4,
        constantRate: true,
      }),
    ),
  report(all) {
    const north = trainAndScore.among(all.records).filter(({ settings }) => settings.benchmark.name === "era5-north");
    const look = {
      title: "Figure 3: a forecast six hours ahead, in the north-east",
      colour: "temperature (training sds)",
      axes: ["pixels east", "pixels north"],
    };
    const forecasts = async (): Promise<Figure> => {
      const { data, layout } = await predictionMaps(north, look, (x) => [1, Math.sqrt(x.length)]);
      // The field's rows run from north to south.
      return { data: data.map((trace) => ({ ...trace, z: (trace.z as number[][]).toReversed() })), layout };
    };
    const tables = REGIONS.map(({ data, name, number, published }) => {
      const names = { id: `table-${number}`, title: `Table ${number}: ERA5, tested in the ${name}` };
      const frame = { ...names, notes: ERA5_NOTES, published, comparable: () => false };
      return pointScoreTable(all.where({ data }), "sds of the training region", frame);
    });
    const ahead = REGIONS.flatMap(({ data, name, published }) =>
      leads(all, { ...contestOf(published, "reference", { data }), name }, OVER_PSEUDO_TOKENS),
    );
    const text = "In forecasting temperature in another region (stand-in data), BSA-TNP beats PT-TE-TNP.";
    return { tables, rawFigures: { "figure-3": forecasts }, claims: [claim("temperature", text, ahead)] };
  },
};

export const airQuality: Experiment<Settings> = {
  id: "table-6",
  title: "Table 6: air quality in Beijing",
  data: () => ["beijing-air-quality"],
  jobs(settings, seed) {
    const { largeBatchSize: batchSize, beijingTargets: targets, beijingSteps: steps, otherSeeds: seeds } = settings;
    const benchmark = { name: "beijing", batchSize, context: [settings.beijingContext], targets };
    return planStudy(settings, seed, { benchmark, models: TRANSFORMERS, seeds, steps, learningRate: 1e-3 });
  },
  report(all) {
    const table = pointScoreTable(all, "shares of the training range", {
      id: "table-6",
      title: "Table 6: PM2.5 and PM10 in Beijing",
      notes: [
        "We have 5 of the paper's 12 sites. Time is in days from the context's end, and the rest is min-max scaled.",
      ],
      published: TABLE_6,
    });
    const text = "In forecasting Beijing's air (5 of the 12 sites), BSA-TNP beats PT-TE-TNP.";
    return {
      tables: [table],
      claims: [claim("air-quality", text, leads(all, contestOf(TABLE_6), OVER_PSEUDO_TOKENS))],
    };
  },
};

export const generic: Experiment<Settings> = {
  id: "table-8",
  title: "Table 8: a spatial regression, against exact Bayes",
  jobs(settings, seed) {
    const { largeBatchSize: batchSize, genericContext: context, genericTargets: targets } = settings;
    const { otherSeeds: seeds, genericSteps: steps, learningRate } = settings;
    const benchmark = { name: "generic", batchSize, context, targets, covariates: settings.genericCovariates };
    const test = { testBatches: settings.genericTestBatches };
    return planStudy(settings, seed, { benchmark, models: TRANSFORMERS, seeds, steps, learningRate, test });
  },
  report(all) {
    const { covariates } = trainAndScore.among(all.records)[0].settings.benchmark;
    const table = pointScoreTable(all, "units of y", {
      id: "table-8",
      title: "Table 8: a generic spatial model",
      notes: [
        "Exact Bayes is by quadrature, and stands in for NUTS. The published numbers are over five tasks, with errors near 0.15, and have 10 covariates.",
      ],
      published: TABLE_8,
      comparable: () => covariates === profiles.paper.genericCovariates,
      onlyQuoted: ["NUTS", "TabPFN"],
    });
    return { tables: [table] };
  },
};

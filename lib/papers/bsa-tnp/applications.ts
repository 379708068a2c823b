import type { Figure } from "../../plot/figure";
import type { Experiment } from "../../runs/paper";
import { onBenchmark, planStudy } from "./fits";
import { TRANSFORMERS } from "./models";
import { TABLE_2, TABLE_4, TABLE_5, TABLE_6, TABLE_8 } from "./published";
import { cornersOf, predictionMaps, scoreTable } from "./reports";
import type { Settings } from "./settings";

export const multiresolution: Experiment<Settings> = {
  id: "table-2",
  title: "Table 2 and Figure 6: a field seen at two resolutions",
  jobs(settings, seed) {
    const { largeBatchSize: batchSize, multiresolutionContext: context, multiresolutionTargets: targets } = settings;
    const benchmark = { name: "multiresolution", batchSize, context, targets, side: settings.pictureSide };
    const { otherSeeds: seeds, multiresolutionSteps: steps, learningRate } = settings;
    return planStudy(settings, seed, { benchmark, models: ["PT-TE-TNP", "BSA-TNP"], seeds, steps, learningRate });
  },
  async report({ records }) {
    const look = {
      title: "Figure 6: predicted means, with half the context within ± 0.5",
      colour: "field (prior sds)",
      axes: ["first coordinate", "second coordinate"],
    };
    return {
      tables: [
        scoreTable(records, "prior sds", { id: "table-2", title: "Table 2: two resolutions", published: TABLE_2 }),
      ],
      figures: { "figure-6": await predictionMaps(records, look, cornersOf) },
    };
  },
};

const ERA5_NOTES = [
  "These data are a stand-in, so the published numbers are for other regions and a whole year. We have March 2019 over Britain and Ireland, and train west of 4° W on days 1 to 21. One half of the east validates on days 22 to 24, and the other tests on days 25 to 31.",
  "Elevation is from ETOPO5. Time is in days from the target. Persistence sees a whole frame, and the models at most a quarter of each.",
];

export const temperature: Experiment<Settings> = {
  id: "tables-4-5",
  title: "Tables 4 and 5 and Figure 3: temperature forecasts in another region",
  data: () => ["era5-uk-t2m"],
  jobs: (settings, seed) =>
    ["era5-south", "era5-north"].flatMap((name) =>
      planStudy(settings, seed, {
        benchmark: { name, batchSize: settings.batchSize, side: settings.era5Patch },
        models: TRANSFORMERS,
        seeds: settings.otherSeeds,
        steps: settings.era5Steps,
        learningRate: 5e-4,
        constantRate: true,
      }),
    ),
  report({ records }) {
    const [south, north] = ["era5-south", "era5-north"].map((name) => onBenchmark(records, name));
    const look = {
      title: "Figure 3: a forecast six hours ahead, in the north-east",
      colour: "temperature (training sds)",
      axes: ["pixels east", "pixels north"],
    };
    const units = "sds of the training region";
    const forecasts = async (): Promise<Figure> => {
      const { data, layout } = await predictionMaps(north, look, (x) => [1, Math.sqrt(x.length)]);
      // The field's rows run from north to south.
      return { data: data.map((trace) => ({ ...trace, z: (trace.z as number[][]).toReversed() })), layout };
    };
    return {
      tables: [
        scoreTable(south, units, {
          id: "table-4",
          title: "Table 4: ERA5, tested in the south-east",
          notes: ERA5_NOTES,
          published: TABLE_4,
        }),
        scoreTable(north, units, {
          id: "table-5",
          title: "Table 5: ERA5, tested in the north-east",
          notes: ERA5_NOTES,
          published: TABLE_5,
        }),
      ],
      rawFigures: { "figure-3": forecasts },
    };
  },
};

export const airQuality: Experiment<Settings> = {
  id: "table-6",
  title: "Table 6: air quality in Beijing",
  data: () => ["beijing-air-quality"],
  jobs(settings, seed) {
    const {
      largeBatchSize: batchSize,
      beijingContext,
      beijingTargets: targets,
      beijingSteps: steps,
      otherSeeds: seeds,
    } = settings;
    const benchmark = { name: "beijing", batchSize, context: [beijingContext], targets };
    return planStudy(settings, seed, { benchmark, models: TRANSFORMERS, seeds, steps, learningRate: 1e-3 });
  },
  report({ records }) {
    const notes = [
      "We have 5 of the paper's 12 sites. Time is in days from the context's end, and the rest is min-max scaled.",
    ];
    return {
      tables: [
        scoreTable(records, "shares of the training range", {
          id: "table-6",
          title: "Table 6: PM2.5 and PM10 in Beijing",
          notes,
          published: TABLE_6,
        }),
      ],
    };
  },
};

export const generic: Experiment<Settings> = {
  id: "table-8",
  title: "Table 8: a spatial regression, against exact Bayes",
  jobs(settings, seed) {
    const {
      largeBatchSize: batchSize,
      genericContext: context,
      genericTargets: targets,
      genericSteps: steps,
    } = settings;
    const { otherSeeds: seeds, genericTestBatches: testBatches, learningRate } = settings;
    const benchmark = { name: "generic", batchSize, context, targets, covariates: settings.genericCovariates };
    return planStudy(settings, seed, {
      benchmark,
      models: TRANSFORMERS,
      seeds,
      steps,
      learningRate,
      test: { testBatches },
    });
  },
  report({ records }) {
    const notes = [
      "Exact Bayes is by quadrature, and stands in for NUTS. The published numbers are over five tasks, with errors near 0.15, and have 10 covariates.",
    ];
    const frame = {
      id: "table-8",
      title: "Table 8: a generic spatial model",
      notes,
      published: TABLE_8,
      quoted: ["NUTS", "TabPFN"],
    };
    return { tables: [scoreTable(records, "units of y", frame)] };
  },
};

import type { Figure } from "../../plot/figure";
import { type Claim, check } from "../../runs/claims";
import type { Job, JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { fits, planStudy } from "./jobs";
import { MAIN } from "./models";
import type { WeatherSpec } from "./problems";
import { CALIBRATION, type PublishedTable, TABLE_1, TABLE_2, TABLE_5, TABLE_6, TABLE_7, TABLE_8 } from "./published";
import { recipeOf, type Settings, sizesOf } from "./settings";
import {
  bySeed,
  lead,
  modelsIn,
  modelTable,
  rmseColumn,
  scoreColumn,
  summaryOf,
  type TableFrame,
  trainingNotes,
} from "./tables";
import { errorsAtStations, normalisedErrors, stationDensity, windErrorMaps, windMaps } from "./weather-figures";

const STATION_DATA = ["hadisd-stations", "era5-uk-t2m"];
const BRITISH =
  "A substitute: ERA5's 2 m temperature over Britain and Ireland in March 2019, at 218 real stations. In place of skin temperature, the gridded source is the same field at one degree, three hours earlier. The published values are for the whole Earth, so compare only their order.";
const MIRRORED =
  "Networks learn 21 days by heart, so each training task is reversed at random in longitude, latitude and sign. The paper has no need of that.";
const MULTI = `${MAIN} multi`;

const stationSpec = ({ stationNodes: nodes, stationMirror: mirror }: Settings): WeatherSpec => ({
  name: "stations",
  nodes,
  share: [0, 0.3],
  every: 1,
  sdFloor: 0,
  mirror,
});

const CLAIMED = [MAIN, "ConvCNP", "Swin KI-GE", `${MAIN} full-decoder`];

function planStations(settings: Settings, seed: number, models: readonly string[]): Job[] {
  const study = {
    ...recipeOf(settings, settings.stationSteps, "stations"),
    problem: stationSpec(settings),
    sizes: sizesOf(settings, "stations"),
    judged: [...CLAIMED, `${MAIN} grid-only`, `${MAIN} stations-only`],
    favoured: { models: CLAIMED, extraSeeds: settings.extraWeatherSeeds },
    pictured: Object.keys(CALIBRATION.stations),
  };
  return planStudy({ ...study, models, seeds: settings.seeds }, seed);
}

function weatherTable(records: readonly JobRecord[], units: string, frame: TableFrame): ResultTable {
  const { name, mirror } = fits.among(records)[0].settings.problem as WeatherSpec;
  const mirrored = name === "stations" && mirror ? [MIRRORED] : [];
  const notes = [...(frame.notes ?? []), ...mirrored, ...(frame.excerpt ? [] : trainingNotes(records))];
  return modelTable(records, [scoreColumn(records), rmseColumn(records, units)], { ...frame, notes });
}

/** A run may be set to train none of the models that a figure compares. */
function ifPictured<T>(records: readonly JobRecord[], figures: Record<string, T>): Record<string, T> {
  return fits.among(records, { pictured: true }).length > 0 ? figures : {};
}

function calibration(
  records: readonly JobRecord[],
  name: "stations" | "winds",
  figure: number,
): { table: ResultTable; claim: Claim; figure: Figure } {
  const published = CALIBRATION[name];
  const rows = Object.keys(published);
  const title = `Figure ${figure}: normalised errors on the ${name}`;
  const cells = cellsOf({
    rows,
    columns: ["log density"],
    unit: "standard-normal nats per normalised error",
    measured: (row) => summaryOf(records, row, "calibration"),
    published: (row) => published[row],
  });
  const notes = ["A calibrated model gives −1.419. Ours is over all the test tasks, and the paper's over one."];
  const errorOver = "the seeds, or the test tasks of a single seed";
  const table: ResultTable = { id: `calibration-${name}`, title, rowName: "model", errorOver, notes, cells };
  const claim: Claim = check(
    `calibration-${name}`,
    `On the ${name}, the Swin-TNP's normalised errors are about standard normal.`,
    [
      {
        label: "their mean log density",
        measured: bySeed(records, rows[0], "calibration"),
        atLeast: -1.519,
        atMost: -1.319,
      },
    ],
  );
  return {
    table,
    claim,
    figure: normalisedErrors(
      records,
      rows.filter((row) => modelsIn(records).includes(row)),
      title,
    ),
  };
}

export const stations: Experiment<Settings> = {
  id: "table-1",
  title: "Table 1 and Figures 4, 17 and 19: stations with a gridded source",
  core: true,
  data: () => STATION_DATA,
  jobs: (settings, seed) => planStations(settings, seed, settings.stationModels),
  report({ records }) {
    const { table, claim, figure } = calibration(records, "stations", 19);
    const title = "Table 1: temperature at stations";
    const notes = [
      BRITISH,
      "Along each axis, a ViT works on three quarters of the nodes, a patch is 3 nodes, and a large grid has 3 times as many.",
    ];
    return {
      tables: [weatherTable(records, "K", { id: "table-1", title, published: TABLE_1, notes }), table],
      figures: ifPictured(records, { "figure-19": figure }),
      rawFigures: {
        ...ifPictured(records, {
          "figure-4": () =>
            errorsAtStations(records, {
              title: "Figure 4: errors at one hour, with 3% of the stations observed",
              colour: "mean less truth (K)",
              width: 1100,
              height: 380,
            }),
        }),
        "figure-17": stationDensity,
      },
      claims: [
        check("sources", "Stations and the grid together beat either alone.", [
          { ...lead(records, MAIN, `${MAIN} grid-only`), atLeast: 0 },
          { ...lead(records, MAIN, `${MAIN} stations-only`), atLeast: 0 },
        ]),
        check("encoders", "On the stations, pseudo-tokens encode no worse than kernel interpolation.", [
          { ...lead(records, MAIN, "Swin KI-GE"), atLeast: -0.02 },
        ]),
        claim,
      ],
    };
  },
};

const ABLATIONS: [number, string, PublishedTable, string[]][] = [
  [5, "the size of the grid", TABLE_5, []],
  [6, "the nearest nodes against the full decoder", TABLE_6, []],
  [7, "the nodes that a point is written to and read from", TABLE_7, ["The paper's last three runs were unfinished."]],
];

export const ablations: Experiment<Settings> = {
  id: "tables-5-7",
  title: "Tables 5 to 7: the grid, the decoder and the blocks",
  data: () => STATION_DATA,
  jobs: (settings, seed) => planStations(settings, seed, settings.ablationModels),
  report: ({ records }) => ({
    tables: ABLATIONS.map(([number, about, published, notes]) =>
      weatherTable(records, "K", {
        id: `table-${number}`,
        title: `Table ${number}: ${about}`,
        published,
        excerpt: true,
        notes: [BRITISH, ...notes],
      }),
    ),
  }),
};

export const richer: Experiment<Settings> = {
  id: "table-8",
  title: "Table 8: a richer context",
  data: () => STATION_DATA,
  jobs(settings, seed) {
    const problem = { ...stationSpec(settings), share: [0.25, 0.5], sdFloor: 0.01 };
    const recipe = recipeOf(settings, settings.richerSteps, "stations");
    return planStudy({ ...recipe, problem, sizes: sizesOf(settings, "stations"), models: settings.richerModels }, seed);
  },
  report({ records }) {
    const notes = [
      BRITISH,
      "A finer grid has twice the nodes along each axis. The sd's floor is 0.01: the paper gives that for the variance, which would cap its scores at 1.38.",
    ];
    const title = "Table 8: temperature with 25% to 50% of the stations observed";
    return { tables: [weatherTable(records, "K", { id: "table-8", title, published: TABLE_8, notes })] };
  },
};

export const winds: Experiment<Settings> = {
  id: "table-2",
  title: "Table 2 and Figures 20 to 22: winds from several sources",
  jobs(settings, seed) {
    const { windNodes: nodes, windEvery: every, windModels: models, seeds } = settings;
    const problem: WeatherSpec = {
      name: "winds",
      nodes,
      share: [0.05, 0.25],
      every,
      sdFloor: 0,
      mirror: settings.windMirror,
    };
    const study = { ...recipeOf(settings, settings.windSteps, "winds"), sizes: sizesOf(settings, "winds") };
    const judged = [MULTI, "ConvCNP"];
    const favoured = { models: judged, extraSeeds: settings.extraWeatherSeeds, steps: settings.windLongerSteps };
    return planStudy(
      { ...study, problem, models, seeds, judged, favoured, pictured: Object.keys(CALIBRATION.winds) },
      seed,
    );
  },
  report({ records }) {
    const { table, claim, figure } = calibration(records, "winds", 22);
    const notes = [
      "A substitute: 16 days of six-hourly winds over North America at two levels, so four sources and outputs where the paper has six. Compare only the order. A model that is not multi has a single grid encoder.",
      "Networks learn so short a record by heart, so with windMirror each training task is reversed at random in longitude, latitude, time and sign. The paper has no need of that.",
    ];
    return {
      tables: [
        weatherTable(records, "m/s", { id: "table-2", title: "Table 2: winds", published: TABLE_2, notes }),
        table,
      ],
      figures: ifPictured(records, { "figure-22": figure }),
      rawFigures: { "figure-20": windMaps, ...ifPictured(records, { "figure-21": () => windErrorMaps(records) }) },
      claims: [claim],
    };
  },
};

export const globe: Experiment<Settings> = {
  id: "figure-18",
  title: "Figure 18: stations over the whole Earth",
  data: () => ["hadisd-stations"],
  jobs(settings, seed) {
    const { globeNodes: nodes, globeEvery: every, globeModels: models } = settings;
    const problem: WeatherSpec = { name: "globe", nodes, share: [0, 0.3], every, sdFloor: 0 };
    const study = { ...recipeOf(settings, settings.globeSteps, "globe"), sizes: sizesOf(settings, "globe") };
    return planStudy(
      { ...study, problem, models, pictured: models.filter((model) => model in CALIBRATION.stations) },
      seed,
    );
  },
  report({ records }) {
    const rmse = rmseColumn(records, "m/s");
    const nearLine = {
      ...rmse,
      name: "RMSE near the date line",
      measured: (row: string) => summaryOf(records, row, "dateLine"),
    };
    const table = modelTable(records, [scoreColumn(records), rmse, nearLine], {
      id: "globe",
      title: "Monthly winds at stations over the whole Earth",
      published: { rows: [], value: () => undefined },
      notes: [
        "The paper has no such table. It tries the wrapped grid on real data: the US Navy's monthly winds at the real stations, with the last month's field at ten degrees as the gridded source. Near the date line means within 20 degrees.",
      ],
    });
    const draw = (): Promise<Figure> =>
      errorsAtStations(records, {
        title: "Figure 18: errors in one month's eastward wind, with 3% of the stations observed",
        colour: "mean less truth (m/s)",
        columns: 1,
        height: 400,
      });
    return { tables: [table], rawFigures: ifPictured(records, { "figure-18": draw }) };
  },
};

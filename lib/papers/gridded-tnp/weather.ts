import { leads, modelsOf, trailsByAtMost } from "../../benchmarks/comparisons";
import type { Figure } from "../../plot/figure";
import { beats, type Claim, type Condition, check, claim } from "../../runs/claims";
import type { Job } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import type { ResultTable } from "../../runs/tables";
import { entries, pivot } from "../../runs/views";
import { planStudy, trainAndScore } from "./jobs";
import { FULL_DECODER, MAIN } from "./models";
import type { WeatherSpec } from "./problems";
import { CALIBRATION, TABLE_1, TABLE_2, TABLE_5, TABLE_6, TABLE_7, TABLE_8 } from "./published";
import { recipeOf, type Settings, sizesOf } from "./settings";
import { contestOf, modelTable, type TableFrame, trainingNotes } from "./tables";
import { errorsAtStations, normalisedErrors, stationDensity, windErrorMaps, windMaps } from "./weather-figures";

const STATION_DATA = ["hadisd-stations", "era5-uk-t2m"];
const BRITISH =
  "A substitute: ERA5's 2 m temperature over Britain and Ireland in March 2019, at 218 real stations. In place of skin temperature, the gridded source is the same field at one degree, three hours earlier. The published values are for the whole Earth, so compare only their order.";
const MIRRORED =
  "Networks learn 21 days by heart, so each training task is reversed at random in longitude, latitude and sign. The paper has no need of that.";
const MULTI = `${MAIN} multi`;
const ON_STATIONS = contestOf("constant", TABLE_1);

const stationSpec = ({ stationNodes: nodes, stationMirror: mirror }: Settings): WeatherSpec => ({
  name: "stations",
  nodes,
  share: [0, 0.3],
  every: 1,
  sdFloor: 0,
  mirror,
});

const CLAIMED = [MAIN, "ConvCNP", "Swin KI-GE", FULL_DECODER];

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

const SCORES = entries("metric", { score: "log-likelihood", rmse: "RMSE" });

function weatherTable(all: Measurements, frame: TableFrame): ResultTable {
  const { name, mirror } = trainAndScore.among(all.records)[0].settings.problem as WeatherSpec;
  const mirrored = name === "stations" && mirror ? [MIRRORED] : [];
  const training = frame.excerpt ? [] : trainingNotes(all, contestOf("constant"));
  return modelTable(all, SCORES, { units: "K", ...frame, notes: [...(frame.notes ?? []), ...mirrored, ...training] });
}

/** A run may be set to train none of the models that a figure compares. */
function ifPictured<T>(all: Measurements, figures: Record<string, T>): Record<string, T> {
  return all.where({ pictured: true }).rows.length > 0 ? figures : {};
}

function calibration(
  all: Measurements,
  name: "stations" | "winds",
  number: number,
): { table: ResultTable; calibrated: Claim; figure: Figure } {
  const models = Object.keys(CALIBRATION[name]);
  const title = `Figure ${number}: normalised errors on the ${name}`;
  const table = pivot(all, {
    id: `calibration-${name}`,
    title,
    rows: entries("model", String, models),
    columns: { "log density": { metric: "calibration" } },
    unit: "standard-normal nats per normalised error",
    published: ({ model }) => CALIBRATION[name][String(model)],
    comparable: () => false,
    notes: ["A calibrated model gives −1.419. Ours is over all the test tasks, and the paper's over one."],
  });
  const measured = all.where({ model: models[0], metric: "calibration" });
  const calibrated = check(table.id, `On the ${name}, the Swin-TNP's normalised errors are about standard normal.`, [
    { label: "their mean log density", measured, atLeast: -1.519, atMost: -1.319 },
  ]);
  const trained = modelsOf(all, trainAndScore);
  const run = models.filter((model) => trained.includes(model));
  return { table, calibrated, figure: normalisedErrors(all, run, title) };
}

export const stations: Experiment<Settings> = {
  id: "table-1",
  title: "Table 1 and Figures 4, 17 and 19: stations with a gridded source",
  core: true,
  data: () => STATION_DATA,
  jobs: (settings, seed) => planStations(settings, seed, settings.stationModels),
  report(all) {
    const { table, calibrated, figure } = calibration(all, "stations", 19);
    const title = "Table 1: temperature at stations";
    const notes = [
      BRITISH,
      "Along each axis, a ViT works on three quarters of the nodes, a patch is 3 nodes, and a large grid has 3 times as many.",
    ];
    const errors = (): Promise<Figure> =>
      errorsAtStations(all.records, {
        title: "Figure 4: errors at one hour, with 3% of the stations observed",
        colour: "mean less truth (K)",
        width: 1100,
        height: 380,
      });
    const overOne = (label: string, model: string): Condition =>
      beats(all, MAIN, model, { label, on: { metric: "paired" } });
    return {
      tables: [weatherTable(all, { id: "table-1", title, published: TABLE_1, notes }), table],
      figures: ifPictured(all, { "figure-19": figure }),
      rawFigures: { ...ifPictured(all, { "figure-4": errors }), "figure-17": stationDensity },
      claims: [
        claim(
          "stations",
          "On temperature at stations (stand-in data), Swin PT-GE beats ConvCNP.",
          leads(all, ON_STATIONS, [[MAIN, "ConvCNP"]]),
        ),
        check("sources", "Stations and the grid together beat either alone.", [
          overOne("lead over the grid alone", `${MAIN} grid-only`),
          overOne("lead over the stations alone", `${MAIN} stations-only`),
        ]),
        check(
          "encoders",
          "On the stations, pseudo-tokens encode no worse than kernel interpolation.",
          leads(all, ON_STATIONS, [[MAIN, "Swin KI-GE", trailsByAtMost(0.02)]]),
        ),
        calibrated,
      ],
    };
  },
};

const ABLATIONS = [
  { id: "table-5", title: "Table 5: the size of the grid", published: TABLE_5 },
  { id: "table-6", title: "Table 6: the nearest nodes against the full decoder", published: TABLE_6 },
  {
    id: "table-7",
    title: "Table 7: the nodes that a point is written to and read from",
    published: TABLE_7,
    notes: [BRITISH, "The paper's last three runs were unfinished."],
  },
];

export const ablations: Experiment<Settings> = {
  id: "tables-5-7",
  title: "Tables 5 to 7: the grid, the decoder and the blocks",
  data: () => STATION_DATA,
  jobs: (settings, seed) => planStations(settings, seed, settings.ablationModels),
  report: (all) => ({
    tables: ABLATIONS.map((frame) => weatherTable(all, { notes: [BRITISH], ...frame, excerpt: true })),
    claims: [
      claim(
        "encoder-and-decoder",
        "On stations (stand-in data), pseudo-tokens encode better than kernel interpolation, and reading the nearest nodes beats reading them all.",
        leads(all, ON_STATIONS, [
          [MAIN, "Swin KI-GE"],
          [MAIN, FULL_DECODER],
        ]),
      ),
    ],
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
  report(all) {
    const notes = [
      BRITISH,
      "A finer grid has twice the nodes along each axis. The sd's floor is 0.01: the paper gives that for the variance, which would cap its scores at 1.38.",
    ];
    const title = "Table 8: temperature with 25% to 50% of the stations observed";
    return { tables: [weatherTable(all, { id: "table-8", title, published: TABLE_8, notes })] };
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
    const pictured = Object.keys(CALIBRATION.winds);
    return planStudy({ ...study, problem, models, seeds, judged, favoured, pictured }, seed);
  },
  report(all) {
    const { table, calibrated, figure } = calibration(all, "winds", 22);
    const notes = [
      "A substitute: 16 days of six-hourly winds over North America at two levels, so four sources and outputs where the paper has six. Compare only the order. A model that is not multi has a single grid encoder.",
      "Networks learn so short a record by heart, so with windMirror each training task is reversed at random in longitude, latitude, time and sign. The paper has no need of that.",
    ];
    const text = "On winds from several sources (stand-in data), Swin PT-GE with an encoder for each beats ConvCNP.";
    return {
      tables: [
        weatherTable(all, { id: "table-2", title: "Table 2: winds", published: TABLE_2, units: "m/s", notes }),
        table,
      ],
      figures: ifPictured(all, { "figure-22": figure }),
      rawFigures: { "figure-20": windMaps, ...ifPictured(all, { "figure-21": () => windErrorMaps(all.records) }) },
      claims: [claim("winds", text, leads(all, contestOf("constant", TABLE_2), [[MULTI, "ConvCNP"]])), calibrated],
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
    const pictured = models.filter((model) => model in CALIBRATION.stations);
    return planStudy({ ...study, problem, models, pictured }, seed);
  },
  report(all) {
    const table = modelTable(all, [...SCORES, ["RMSE near the date line", { metric: "dateLine" }]], {
      id: "globe",
      title: "Monthly winds at stations over the whole Earth",
      units: "m/s",
      notes: [
        "The paper has no such table. It tries the wrapped grid on real data: the US Navy's monthly winds at the real stations, with the last month's field at ten degrees as the gridded source. Near the date line means within 20 degrees.",
      ],
    });
    const draw = (): Promise<Figure> =>
      errorsAtStations(all.records, {
        title: "Figure 18: errors in one month's eastward wind, with 3% of the stations observed",
        colour: "mean less truth (m/s)",
        columns: 1,
        height: 400,
      });
    return { tables: [table], rawFigures: ifPictured(all, { "figure-18": draw }) };
  },
};

import type { Figure } from "../../plot/figure";
import { mapGroups } from "../../plot/map-groups";
import { fieldScales } from "../../regression/datasets/temperature-patches";
import { check, differences } from "../../runs/claims";
import type { JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { SEEN, type TemperatureSpec, TRAINING_REGION, temperaturePicture, temperatures, UNSEEN } from "./benchmarks";
import { fits, onContext, patchRecipe, planStudy, type Scores, type Study } from "./fits";
import { type Design, mapModels, named, spaceTimeModels, swept } from "./models";
import { TABLE_2_MAPS, TABLE_2_SPACE_TIME, TABLE_6, TABLE_7, TABLE_8, TABLE_9 } from "./published";
import {
  bySeed,
  deviationTable,
  errorOver,
  overTwins,
  PER_TARGET,
  samplesOf,
  scoreTable,
  sweepReport,
  trained,
  untrainedNote,
} from "./reports";
import type { Settings } from "./settings";

const DEGREES_APART = 0.25;
const BOTH = [SEEN, UNSEEN];
const STAND_IN =
  "These data are a stand-in: ERA5 in March 2019 at a quarter of a degree, standardised by the training set. We train over Great Britain on days 1 to 24, and test on days 25 to 31, there and, with the fixed inputs off, west of 5.75° W. The published numbers are for Europe and the United States, over a year at half a degree.";

const data = (): string[] => ["era5-uk-t2m"];

function study(settings: Settings, steps: number, patch: number, days?: number): Study {
  const area = patch * patch * (days ?? 1);
  const recipe = patchRecipe(settings, steps, area);
  return {
    benchmark: {
      name: "temperature",
      patch,
      ...(days && { days }),
      context: [Math.ceil(area / 100), Math.floor(area / 3)],
    },
    testTasks: settings.temperatureTestTasks,
    recipe: (design) => ({ ...recipe(design), ...(days && { revision: 2 }) }),
  };
}

/** The jobs of the models that `choose` makes from the eight with two inputs. */
function onMaps(choose: (all: Design[], settings: Settings) => Design[], longer = false): Experiment<Settings>["jobs"] {
  return (settings, seed) => {
    const designs = choose(mapModels(settings, settings.temperaturePatch, DEGREES_APART), settings);
    const steps = (longer && settings.temperatureLongerSteps) || settings.temperatureSteps;
    return planStudy(settings, seed, study(settings, steps, settings.temperaturePatch), designs, settings.seeds);
  };
}

const allMaps: Experiment<Settings>["jobs"] = onMaps((all) => all, true);

/** What the fixed inputs add to a prediction, beside the elevation that no model was given. */
async function relief(records: readonly JobRecord[]): Promise<Figure> {
  const field = await temperatures();
  const { origin, kelvin } = fieldScales(field, TRAINING_REGION);
  const { patch, context } = temperaturePicture(field, fits.among(records)[0].settings.benchmark as TemperatureSpec);
  const places = patch.x.map((x) => x.map((degrees, axis) => degrees + origin[axis]));
  const celsius = (values: number[]): number[] => values.map((value) => kelvin.mean + kelvin.sd * value - 273.15);
  const meansOf = (model: string): number[][] => {
    const { on, off = on } = fits.among(records, { model, pictured: true })[0].result.pictures.patch;
    return [celsius(off.mean), celsius(on.mean)];
  };
  const both = (model: string): Record<string, number[]> => {
    const [off, on] = meansOf(model);
    return { [`${model}, inputs off`]: off, [`${model}, inputs on`]: on };
  };
  const changes = ["PT-TNP (~T)", "ConvCNP (~T)", "EquivCNP (~E)"].map((model) => {
    const [off, on] = meansOf(model);
    return [`${model}, on − off`, on.map((value, i) => value - off[i])];
  });
  const seen = celsius(patch.y.map((value, i) => (context.x.includes(patch.x[i]) ? value : Number.NaN)));
  const heights = places.map(
    ([east, north]) =>
      field.elevation[field.latitudes.indexOf(north) * field.longitudes.length + field.longitudes.indexOf(east)],
  );
  return mapGroups(
    [
      {
        colour: "temperature (°C)",
        byFirst: true,
        maps: { Truth: celsius(patch.y), ...both("PT-TNP (~T)"), Context: seen, ...both("EquivCNP (~E)") },
      },
      { colour: "change (°C)", signed: true, maps: Object.fromEntries(changes) },
      { colour: "elevation (m)", maps: { "Elevation, which no model sees": heights } },
    ],
    {
      title: "Figure 2: what the fixed inputs add, over Scotland at noon on 25 March",
      axes: ["longitude (° E)", "latitude (° N)"],
      corners: [places[0], places[places.length - 1]],
      columns: 3,
    },
  );
}

export const maps: Experiment<Settings> = {
  id: "table-2-maps",
  title: "Table 2, left, and Figure 2: temperature from longitude and latitude",
  core: true,
  data,
  jobs: allMaps,
  report({ records }) {
    const notes = [
      STAND_IN,
      "Out of distribution, the paper gives the plain PT-TNP only as below −10⁶.",
      ...untrainedNote(records),
    ];
    const text = "In the training region, each approximate model of temperature beats its strict twin by 0.03 or more.";
    return {
      tables: [
        scoreTable(records, BOTH, {
          id: "table-2-maps",
          title: "Table 2, left: temperature with two inputs",
          notes,
          published: TABLE_2_MAPS,
        }),
      ],
      rawFigures: { "figure-2": () => relief(records) },
      claims: [check("temperature-gain", text, [...trained(records), ...overTwins(records, SEEN, 0.03)])],
    };
  },
};

export const spaceTime: Experiment<Settings> = {
  id: "table-2-space-time",
  title: "Table 2, right: temperature from place, time and elevation",
  data,
  jobs: (settings, seed) =>
    planStudy(
      settings,
      seed,
      study(settings, settings.temperatureSteps, settings.spaceTimePatch, 4),
      spaceTimeModels(settings),
      settings.otherSeeds,
    ),
  report({ records }) {
    const notes = [
      STAND_IN,
      "Elevation is from ETOPO5, and the fixed inputs read only longitude and latitude. Out of distribution, the paper gives the plain PT-TNP only as below −10²⁶.",
      ...(fits.among(records, { revision: 2 }).length > 0 ? ["Time is in days since the task's first frame."] : []),
      ...untrainedNote(records),
    ];
    const frame = { id: "table-2-space-time", title: "Table 2, right: temperature with four inputs", notes };
    return { tables: [scoreTable(records, BOTH, { ...frame, published: TABLE_2_SPACE_TIME })] };
  },
};

const RATES = [0, 0.5];

export const dropping: Experiment<Settings> = {
  id: "table-6",
  title: "Table 6: dropping the fixed inputs in training",
  core: true,
  data,
  jobs: onMaps((all) => {
    const design = named(all, "ConvCNP (~T)");
    return RATES.map((dropout) => ({ ...design, fixed: { ...design.fixed, dropout } }));
  }),
  report({ records }) {
    const at = (rate: number): Scores[] =>
      fits
        .among(records)
        .filter(({ settings }) => settings.design.fixed?.dropout === rate)
        .map(({ result }) => result.scores);
    const measured = (row: string, column: string): number[] => samplesOf(at(Number(row)), column);
    const cells = cellsOf({ rows: RATES.map(String), columns: BOTH, unit: PER_TARGET, measured, published: TABLE_6 });
    const [never, half] = RATES.map((rate) => bySeed(at(rate), UNSEEN));
    const text =
      "Outside the training region, dropping the fixed inputs for half the training tasks beats never dropping them by 0.1 or more.";
    return {
      tables: [
        {
          id: "table-6",
          title: "Table 6: dropout of the fixed inputs of ConvCNP (~T)",
          rowName: "dropout",
          errorOver: errorOver(records),
          notes: [STAND_IN],
          cells,
        },
      ],
      claims: [
        check("temperature-dropout", text, [{ label: "0.5 over 0", measured: differences(half, never), atLeast: 0.1 }]),
      ],
    };
  },
};

export const temperatureProbes: Experiment<Settings> = {
  id: "tables-7-8",
  title: "Tables 7 and 8: the temperature models on their own context, and how far they are from equivariant",
  data,
  jobs: allMaps,
  report: ({ records }) => ({
    tables: [
      scoreTable(
        records,
        BOTH,
        {
          id: "table-7",
          title: "Table 7: temperature, scored on the context",
          notes: [
            STAND_IN,
            "Training never asks for a point of the context, so nothing rewards a model for copying one.",
          ],
          published: TABLE_7,
        },
        onContext,
        "nats per context point, higher is better",
      ),
      deviationTable(records, "L2", {
        id: "table-8",
        title: "Table 8: equivariance deviation on temperature",
        notes: [
          STAND_IN,
          "The paper's text puts every deviation between 2% and 4%, so its 0.00237 is probably 0.0237.",
        ],
        published: TABLE_8,
      }),
    ],
  }),
};

export const temperatureSweep: Experiment<Settings> = {
  id: "table-9",
  title: "Table 9: the number of fixed inputs, on temperature",
  data,
  jobs: onMaps((all, { sweep }) => swept(all, "ConvCNP (~T)", sweep)),
  report: ({ records }) =>
    sweepReport(records, "On temperature", {
      id: "table-9",
      title: "Table 9: fixed inputs on temperature",
      notes: [STAND_IN],
      published: TABLE_9,
    }),
};

import { leads } from "../../benchmarks/comparisons";
import { PER_TARGET } from "../../benchmarks/scoring";
import type { Figure } from "../../plot/figure";
import { mapGroups } from "../../plot/map-groups";
import { fieldScales } from "../../regression/datasets/temperature-patches";
import { beats, check, claim } from "../../runs/claims";
import type { JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { entries, pivot } from "../../runs/views";
import { type TemperatureSpec, TRAINING_REGION, temperaturePicture, temperatures } from "./benchmarks";
import { patchRecipe, planStudy, type Study, TESTS, trainAndScore } from "./fits";
import { type Design, designOf, LABELS, mapModels, spaceTimeModels, withFixedInputs } from "./models";
import { TABLE_2_MAPS, TABLE_2_SPACE_TIME, TABLE_6, TABLE_7, TABLE_8, TABLE_9 } from "./published";
import { CONVOLUTIONAL, contestsOf, deviationTable, modelTable, OVER_BOTH, overTwins, sweepReport } from "./reports";
import type { Settings } from "./settings";

const DEGREES_APART = 0.25;
const BOTH = ["seen", "unseen"];
const STAND_IN =
  "These data are a stand-in: ERA5 in March 2019 at a quarter of a degree, standardised by the training set. We train over Great Britain on days 1 to 24, and test on days 25 to 31, there and, with the fixed inputs off, west of 5.75° W. The published numbers are for Europe and the United States, over a year at half a degree.";

const data = (): string[] => ["era5-uk-t2m"];

function study(settings: Settings, steps: number, patch: number, days?: number): Study {
  const area = patch * patch * (days ?? 1);
  const context = [Math.ceil(area / 100), Math.floor(area / 3)];
  const recipe = patchRecipe(settings, steps, area);
  return {
    benchmark: { name: "temperature", patch, ...(days && { days }), context },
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
  const { patch, context } = temperaturePicture(
    field,
    trainAndScore.among(records)[0].settings.benchmark as TemperatureSpec,
  );
  const places = patch.x.map((x) => x.map((degrees, axis) => degrees + origin[axis]));
  const celsius = (values: number[]): number[] => values.map((value) => kelvin.mean + kelvin.sd * value - 273.15);
  const meansOf = (model: string): number[][] => {
    const { on, off = on } = trainAndScore.among(records, { model: LABELS[model], pictured: true })[0].result.pictures
      .patch;
    return [celsius(off.mean), celsius(on.mean)];
  };
  const both = (model: string): Record<string, number[]> => {
    const [off, on] = meansOf(model);
    return { [`${LABELS[model]}, inputs off`]: off, [`${LABELS[model]}, inputs on`]: on };
  };
  const changes = ["pt-approx", "conv-approx", "equiv-approx"].map((model) => {
    const [off, on] = meansOf(model);
    return [`${LABELS[model]}, on − off`, on.map((value, i) => value - off[i])];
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
        maps: { Truth: celsius(patch.y), ...both("pt-approx"), Context: seen, ...both("equiv-approx") },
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
  report(all) {
    const table = modelTable(all, BOTH, {
      id: "table-2-maps",
      title: "Table 2, left: temperature with two inputs",
      notes: [STAND_IN, "Out of distribution, the paper gives the plain PT-TNP only as below −10⁶."],
      published: TABLE_2_MAPS,
    });
    const { seen, unseen } = contestsOf(TABLE_2_MAPS);
    const gain = claim(
      "temperature",
      "On temperature (stand-in data), PT-TNP (~T) beats its plain and strict forms, and each approximate convolutional model beats its strict twin, in the unseen region too.",
      [
        ...leads(all, seen, [...OVER_BOTH, ...overTwins(CONVOLUTIONAL)]),
        ...leads(all, unseen, overTwins(CONVOLUTIONAL)),
      ],
    );
    const weaker = check(
      "temperature-gain",
      "In the training region, each approximate model of temperature beats its strict twin by 0.03 or more.",
      leads(all, contestsOf().seen, overTwins(["pt-approx", ...CONVOLUTIONAL], { atLeast: 0.03 })),
    );
    return { tables: [table], rawFigures: { "figure-2": () => relief(all.records) }, claims: [gain, weaker] };
  },
};

export const spaceTime: Experiment<Settings> = {
  id: "table-2-space-time",
  title: "Table 2, right: temperature from place, time and elevation",
  data,
  jobs(settings, seed) {
    const overDays = study(settings, settings.temperatureSteps, settings.spaceTimePatch, 4);
    return planStudy(settings, seed, overDays, spaceTimeModels(settings), settings.otherSeeds);
  },
  report(all) {
    const table = modelTable(all, BOTH, {
      id: "table-2-space-time",
      title: "Table 2, right: temperature with four inputs",
      published: TABLE_2_SPACE_TIME,
      notes: [
        STAND_IN,
        "Elevation is from ETOPO5, and the fixed inputs read only longitude and latitude. Out of distribution, the paper gives the plain PT-TNP only as below −10²⁶.",
        ...(all.levels("revision").length > 0 ? ["Time is in days since the task's first frame."] : []),
      ],
    });
    const text = "On temperature with four inputs (stand-in data), PT-TNP (~T) beats its plain and strict forms.";
    const gain = claim("temperature-four-inputs", text, leads(all, contestsOf(TABLE_2_SPACE_TIME).seen, OVER_BOTH));
    return { tables: [table], claims: [gain] };
  },
};

const RATES = [0, 0.5];

export const dropping: Experiment<Settings> = {
  id: "table-6",
  title: "Table 6: dropping the fixed inputs in training",
  core: true,
  data,
  jobs: onMaps((all) => {
    const design = designOf(all, "conv-approx");
    return RATES.map((dropout) => ({ ...design, fixed: { ...design.fixed, dropout } }));
  }),
  report(all) {
    const table = pivot(all, {
      id: "table-6",
      title: "Table 6: dropout of the fixed inputs of ConvCNP (~T)",
      rows: "dropout",
      columns: entries("test", TESTS, BOTH),
      metric: "score",
      unit: PER_TARGET,
      published: TABLE_6,
      comparable: () => false,
      notes: [STAND_IN],
    });
    const text =
      "Outside the training region, dropping the fixed inputs for half the training tasks beats never dropping them by 0.1 or more.";
    const lead = beats(
      all,
      { dropout: 0.5 },
      { dropout: 0 },
      { label: "0.5 over 0", on: contestsOf().unseen.on, atLeast: 0.1 },
    );
    return { tables: [table], claims: [check("temperature-dropout", text, [lead])] };
  },
};

export const temperatureProbes: Experiment<Settings> = {
  id: "tables-7-8",
  title: "Tables 7 and 8: the temperature models on their own context, and how far they are from equivariant",
  data,
  jobs: allMaps,
  report: (all) => ({
    tables: [
      modelTable(all, BOTH, {
        id: "table-7",
        title: "Table 7: temperature, scored on the context",
        metric: "contextScore",
        notes: [
          STAND_IN,
          "Training never asks for a point of the context, so nothing rewards a model for copying one.",
        ],
        published: TABLE_7,
      }),
      deviationTable(all, "L2", {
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
  jobs: onMaps((all, { sweep }) => withFixedInputs(all, "conv-approx", sweep)),
  report: (all) =>
    sweepReport(all, "On temperature", {
      id: "table-9",
      title: "Table 9: fixed inputs on temperature",
      notes: [STAND_IN],
      published: TABLE_9,
    }),
};

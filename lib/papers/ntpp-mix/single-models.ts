import { simulate } from "../../events/model";
import { distinct, range } from "../../math/arrays";
import { random } from "../../math/random";
import { estimate } from "../../math/statistics";
import { chart, panels } from "../../plot/charts";
import { plotIntensity } from "../../plot/events";
import type { Figure } from "../../plot/figure";
import { type Claim, check, differences } from "../../runs/claims";
import type { Job, JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type Published, type ResultTable } from "../../runs/tables";
import { withErrors } from "../common/errors";
import { catalogueSets, isReal, PROCESSES, processOf } from "./data";
import { recipeOf } from "./models";
import { TABLE_1, TABLE_7 } from "./published";
import { LARGE, type Settings } from "./settings";
import { CONSTANT, type SingleResult, type SingleSettings, singles, TRUTH } from "./single-fits";

function plan(
  settings: Settings,
  seed: number,
  set: string,
  choice: Pick<SingleSettings, "model"> & Partial<SingleSettings>,
): Job {
  const count = isReal(set) ? settings.realSequences : settings.singleSequences;
  return singles.plan(
    { sets: [set], count, ...recipeOf(settings, isReal(set)), epochs: settings.singleEpochs, whole: false, ...choice },
    seed,
  );
}

const resultsOf = (records: readonly JobRecord[], model: string, set: string, whole = false): SingleResult[] =>
  singles.among(records, { model, sets: [set], whole }).map(({ result }) => result);
const errorOf = ({ intensity }: SingleResult): number => intensity?.error ?? Number.NaN;

function claims(records: readonly JobRecord[]): Claim[] {
  const models = singles.valuesOf(records, "model").filter((model) => model !== TRUTH && model !== CONSTANT);
  const lead = (a: string, b: string, set: string, of: (result: SingleResult) => number): number[] =>
    differences(resultsOf(records, a, set).map(of), resultsOf(records, b, set).map(of));
  const turnsOf = (model: string): number =>
    resultsOf(records, model, "In-homo").reduce((total, { intensity }) => total + (intensity?.turns ?? 0), 0);
  return [
    check(
      "attentive-best",
      "On held-out In-homo data, FATPP has the best log-likelihood, and the least error in each mark's intensity.",
      models
        .filter((model) => model !== "FATPP")
        .flatMap((model) => [
          {
            label: `its lead over ${model}`,
            measured: lead("FATPP", model, "In-homo", ({ test }) => test),
            atLeast: 0,
          },
          { label: `${model}'s further error`, measured: lead(model, "FATPP", "In-homo", errorOf), atLeast: 0 },
        ]),
    ),
    check(
      "homogeneous",
      "On Homo, every model is within 0.5 of the true process on the same sequences.",
      models.map((model) => ({
        label: model,
        measured: lead(model, TRUTH, "Homo", ({ test }) => test),
        atLeast: -0.5,
        atMost: 0.5,
      })),
    ),
    check(
      "turning",
      "FATPP's intensity turns between two events somewhere, and those of THP, SAHP and RMTPP never do.",
      [
        { label: "FATPP's turns", measured: turnsOf("FATPP"), atLeast: 1 },
        ...["THP", "SAHP", "RMTPP"]
          .filter((model) => models.includes(model))
          .map((model) => ({ label: `${model}'s`, measured: turnsOf(model), atMost: 0 })),
      ],
    ),
  ];
}

const [TIME, RATE] = [{ title: "time (simulated units)" }, { title: "total intensity" }];

function learntIntensities(records: readonly JobRecord[], sets: string[]): Figure {
  const figures = sets.map((set) => {
    const series = [TRUTH, "RMTPP", "THP", "SAHP", "FATPP"].flatMap((name, look) => {
      const found = resultsOf(records, name, set)[0]?.intensity;
      return found
        ? [{ name, x: found.times, y: found.total, look: name === TRUTH ? ("ink" as const) : look - 1 }]
        : [];
    });
    return chart(series, { title: set, x: TIME, y: RATE });
  });
  return panels(figures, {
    title: "Figure 3: learnt intensities, on a test sequence",
    columns: Math.min(2, sets.length),
    width: 1000,
    height: 270,
  });
}

function samples(seed: number): Figure {
  const figures = Object.keys(PROCESSES).map((title) => {
    const process = processOf(random(seed), title);
    const [sequence] = simulate(random(seed).split("picture"), process, { events: 50 });
    return plotIntensity({ "true intensity": process }, sequence, { title, x: TIME, y: RATE });
  });
  return panels(figures, { title: "Figure 6: a sequence of each process", columns: 2, width: 1000, height: 240 });
}

export const singleModels: Experiment<Settings> = {
  id: "tables-1-7",
  title: "Tables 1 and 7, and Figures 3 and 6: single models",
  core: true,
  data: (settings) => catalogueSets(settings.singleData),
  jobs: (settings, seed) =>
    settings.singleData.flatMap((set) =>
      range(set === "Homo" || set === "In-homo" ? settings.seeds : settings.otherSeeds).flatMap((run) =>
        [...(isReal(set) ? [] : [TRUTH]), CONSTANT, ...settings.singleModels].flatMap((model) =>
          (settings.wholeFits ? [false, true] : [false]).map((whole) =>
            settings.largeSingleData.includes(set)
              ? plan({ ...settings, ...LARGE.single }, seed + run, set, { model, whole, validations: 20 })
              : plan(settings, seed + run, set, { model, whole }),
          ),
        ),
      ),
    ),
  report({ records }) {
    const [rows, columns] = [singles.valuesOf(records, "model"), distinct(singles.valuesOf(records, "sets").flat())];
    const simulated = columns.filter((set) => !isReal(set));
    const whole = singles.among(records, { whole: true }).length > 0;
    const table = (id: string, title: string, part: "training" | "test", published: Published): ResultTable => ({
      id,
      title,
      rowName: "model",
      errorOver: "runs, each with its own data",
      notes: [
        "Each run draws its own parameters for Inhibit, Excite and In&Ex, and the paper's draws are not published, so compare those columns with the true process alone, as the table of shortfalls does.",
        "Stock's whole days are spread within each day, so that no density can gain by spikes. The published scores near −75 probably did. Taobao stands in for eCommerce.",
        ...distinct(singles.valuesOf(records, "sets", { validations: 20 }).flat()).map(
          (set) =>
            `${set} has ${LARGE.single.singleSequences} sequences, a width of ${LARGE.single.width} and ${LARGE.single.singleEpochs} epochs.`,
        ),
      ],
      cells: cellsOf({
        rows,
        columns,
        unit: "nats per sequence, higher is better",
        measured: (model, set) =>
          resultsOf(records, model, set, whole && part === "training").map((result) => result[part]),
        published,
      }),
    });
    const errors = cellsOf({
      rows: rows.filter((model) => model !== TRUTH),
      columns: simulated,
      unit: "mean squared error of a mark's intensity",
      measured: (model, set) => resultsOf(records, model, set).map(errorOf),
    });
    const tested = (model: string, set: string): number[] => resultsOf(records, model, set).map(({ test }) => test);
    const shortfalls = cellsOf({
      rows: rows.filter((model) => model !== TRUTH),
      columns: simulated,
      unit: "nats per test sequence, lower is better",
      measured: (model, set) => differences(tested(TRUTH, set), tested(model, set)),
    });
    return {
      tables: [
        table("table-1", "Table 1: log-likelihood of the training data", "training", TABLE_1),
        table("table-7", "Table 7: log-likelihood of test data", "test", TABLE_7),
        {
          id: "shortfall",
          title: "Shortfall from the true process, run by run",
          rowName: "model",
          errorOver: "runs",
          cells: shortfalls,
        },
        {
          id: "intensity-error",
          title: "Learnt against true intensities",
          rowName: "model",
          errorOver: "runs",
          cells: errors,
        },
      ],
      figures: {
        "figure-3": learntIntensities(records, simulated.slice(simulated.length > 4 ? 1 : 0)),
        "figure-6": samples(singles.among(records)[0].seed),
      },
      claims: claims(records),
    };
  },
};

export const efficiency: Experiment<Settings> = {
  id: "figures-7-8",
  title: "Table 6, and Figures 7 and 8: the cost of the sampled integral",
  jobs: (settings, seed) =>
    ["AMDN", "THP", "FATPP"]
      .filter((model) => settings.singleModels.includes(model))
      .flatMap((model) => {
        const usual = Math.max(...settings.dataSizes.filter((size) => size <= 5000));
        const choices = [
          ...settings.sampleCounts.map((samples) => ({ model, samples, count: usual })),
          ...settings.dataSizes.map((count) => ({ model, count })),
        ];
        return range(settings.otherSeeds).flatMap((run) =>
          choices.map((choice) => plan(settings, seed + run, "In-homo", choice)),
        );
      }),
  report({ records }) {
    const [all, models] = [singles.among(records), singles.valuesOf(records, "model")];
    /** The value of the other setting at which this one is swept. */
    const usual = (other: "samples" | "count"): number => {
      const counts = all.map(({ settings }) => all.filter((each) => each.settings[other] === settings[other]).length);
      return all[counts.indexOf(Math.max(...counts))].settings[other];
    };
    const figure = (title: string, swept: "samples" | "count", other: "samples" | "count", axis: string): Figure => {
      const panel = (y: string, of: (result: SingleResult) => number): Figure =>
        chart(
          models.map((name) => {
            const where = { model: name, [other]: usual(other) };
            const x = singles.valuesOf(records, swept, where).sort((a, b) => a - b);
            const found = x.map((at) =>
              estimate(singles.among(records, { ...where, [swept]: at }).map(({ result }) => of(result))),
            );
            return {
              name,
              x,
              ...withErrors(found),
              style: "both" as const,
            };
          }),
          { x: { title: axis }, y: { title: y } },
        );
      return panels(
        [
          panel("training (CPU seconds)", ({ seconds }) => seconds),
          panel("test NLL (nats per sequence)", ({ test }) => -test),
        ],
        { title },
      );
    };
    const label = ({ model, samples, count }: SingleSettings): string => `${model}, S = ${samples}, ${count} sequences`;
    const cells = cellsOf({
      rows: distinct(all.map(({ settings }) => label(settings))),
      columns: ["seconds", "test NLL"],
      unit: (column) => (column === "seconds" ? "CPU seconds of training" : "nats per sequence, lower is better"),
      measured: (row, column) =>
        all
          .filter(({ settings }) => label(settings) === row)
          .map(({ result }) => (column === "seconds" ? result.seconds : -result.test)),
    });
    const notes = [
      "For L events, Table 6 of the paper gives a step's cost as O(L²) for AMDN and THP, and O(S L²) for FATPP. AMDN has no integral, so S does not touch it.",
    ];
    return {
      tables: [
        {
          id: "table-6",
          title: "Table 6: cost and fit on In-homo",
          rowName: "setting",
          errorOver: "runs",
          notes,
          cells,
        },
      ],
      figures: {
        "figure-7": figure("Figure 7: points of the integral", "samples", "count", "points in each gap, S"),
        "figure-8": figure("Figure 8: the size of the data", "count", "samples", "sequences"),
      },
    };
  },
};

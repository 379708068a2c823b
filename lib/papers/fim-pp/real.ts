import type { ContinuationScores } from "../../events/metrics/continuations";
import { argMax, distinct, range } from "../../math/arrays";
import { mean } from "../../math/statistics";
import { chart, heatmap, panels, type Series } from "../../plot/charts";
import { type Condition, check, differences } from "../../runs/claims";
import type { JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, lookUpIn, type ResultTable } from "../../runs/tables";
import { NAMES, setsOf } from "./data";
import {
  type Forecast,
  FROZEN,
  forecasts,
  MARKOV,
  planForecasts,
  ROWS,
  SCRATCH,
  TUNED,
  wholeSeedsOf,
} from "./forecasts";
import { PUBLISHED } from "./published";
import type { Settings } from "./settings";

const METRICS: Record<string, [keyof ContinuationScores, string]> = {
  OTD: ["otd", "OTD of a sequence"],
  "count RMSE": ["countRmse", "events of a mark"],
  "gap RMSE": ["gapRmse", "the data's unit of time"],
  sMAPE: ["smape", "percent of a gap; lower is better for all"],
};
const columnsFor = (horizons: number[]): string[] =>
  horizons.flatMap((events) => Object.keys(METRICS).map((metric) => `${metric}, ${events}`));
const SEEDS = "seeds, each with its own context, training and samples";

const valuesOf = (
  records: readonly JobRecord[],
  data: string,
  model: string,
  read: (forecast: Forecast) => number | undefined,
): number[] => forecasts.among(records, { data, model }).flatMap(({ result }) => read(result) ?? []);

const NOTES: Record<string, string[]> = {
  taxi: [
    "zs is frozen, and f is fine-tuned. At quick, the S-MAPE rows start from the weights that ship, and are pretrained on briefly with that loss.",
    "A constant rate has a lower OTD for 20 events here than the published zero-shot FIM-PP, and than four of the quoted baselines. Our copy of Taxi was never compared with CDiff's, so the quoted rows may rest on other data.",
  ],
  taobao: [
    "We read each event's stored gap. The published FIM-PP rows seem to use the stored times, whose gaps are up to 100 times longer.",
  ],
  stackoverflow: ["Our cut and our unit of time, the mean gap, are not the paper's, so compare only our rows."],
  amazon: [
    "The training part is not published, so five sixths of the validation part stand in.",
    "No gap in the data exceeds 0.8, but IFTPP's mixture of log-normals keeps a heavy tail, and a rare draw is hundreds of times longer. One such draw can swamp the mean gap RMSE, so a lead in that column is no win. OTD caps what an event can cost.",
  ],
};

function wholeNotes(records: readonly JobRecord[], data: string): string[] {
  const [whole] = forecasts.valuesOf(records, "whole", { data }).filter(Boolean);
  if (!whole) return [];
  const models = forecasts.valuesOf(records, "model", { data, whole });
  const sizes = forecasts
    .among(records, { data, model: FROZEN })
    .map(({ settings, result }) => settings.contextSizes?.[argMax((result.contexts ?? []).map((loss) => -loss))]);
  return [
    `These are scored on all the test sequences, up to ${whole}, and the others on the first ${forecasts.valuesOf(records, "testSequences")[0]}: ${models.join(", ")}. By the validation NLL, the frozen model's context has at most ${sizes.join(", ")} sequences.`,
  ];
}

function tableOf(
  records: readonly JobRecord[],
  data: string,
  id: string,
  title: string,
  horizons: number[],
): ResultTable {
  const cells = cellsOf({
    rows: distinct([...ROWS, ...Object.keys(PUBLISHED[data])]),
    columns: columnsFor(horizons),
    unit: (column) => METRICS[column.split(", ")[0]][1],
    measured(model, column) {
      const [metric, events] = column.split(", ");
      return valuesOf(records, data, model, ({ ahead }) => ahead[Number(events)]?.[METRICS[metric][0]]);
    },
    published: lookUpIn(columnsFor([20, 10, 5]), PUBLISHED[data]),
  });
  return {
    id: `${id}-${data}`,
    title: `${title}: ${NAMES[data]}`,
    rowName: "model",
    errorOver: SEEDS,
    notes: [...NOTES[data], ...wholeNotes(records, data)],
    cells,
  };
}

const everyForecast: Experiment<Settings>["jobs"] = (settings, seed) =>
  settings.data.flatMap((data) => planForecasts(settings, seed, data));

export const twenty: Experiment<Settings> = {
  id: "table-3",
  title: "Tables 1 and 3: the next 20 events",
  core: true,
  data: setsOf,
  jobs: (settings, seed) =>
    settings.data.flatMap((data) => planForecasts(settings, seed, data, ROWS, wholeSeedsOf(settings, data))),
  report({ records }) {
    const onTaxi = (model: string, metric: keyof ContinuationScores): number[] =>
      valuesOf(records, "taxi", model, ({ ahead }) => ahead[20]?.[metric]);
    return {
      tables: forecasts
        .valuesOf(records, "data")
        .map((data) => tableOf(records, data, "table-3", "Tables 1 and 3, 20 events ahead", [20])),
      claims: [
        check(
          "fine-tuning-helps",
          "On Taxi, fine-tuning brings OTD under 19.5, and sMAPE is 77 ± 5 with it and without.",
          [
            { label: "OTD", measured: onTaxi(TUNED, "otd"), atMost: 19.5 },
            ...[FROZEN, TUNED].map(
              (label): Condition => ({ label, measured: onTaxi(label, "smape"), atLeast: 72, atMost: 82 }),
            ),
          ],
        ),
      ],
    };
  },
};

export const fewer: Experiment<Settings> = {
  id: "tables-4-5",
  title: "Tables 4 and 5, and Figure 3: the next 10 and 5 events",
  data: setsOf,
  jobs: everyForecast,
  report({ records }) {
    const [sets, [horizons]] = [forecasts.valuesOf(records, "data"), forecasts.valuesOf(records, "horizons")];
    const each = Object.entries(METRICS).map(([title, [metric]]) => {
      const over = (model: string, events: number): number =>
        mean(sets.map((data) => mean(valuesOf(records, data, model, ({ ahead }) => ahead[events][metric]))));
      const series = ["Poisson", MARKOV, "IFTPP", FROZEN, TUNED].map(
        (name): Series => ({ name, x: horizons, y: horizons.map((events) => over(name, events)), style: "both" }),
      );
      return chart(series, { x: { title: "events ahead", ticks: horizons }, y: { title } });
    });
    return {
      tables: sets.map((data) =>
        tableOf(records, data, "tables-4-5", "Tables 4 and 5, 10 and 5 events ahead", [10, 5]),
      ),
      figures: {
        "figure-3a": panels(each, {
          title: "Figure 3: the mean over the data sets; lower is better",
          columns: 2,
          height: 260,
        }),
      },
    };
  },
};

const NEXT: Record<string, [keyof Required<Forecast>["next"], string]> = {
  RMSE: ["rmse", "the data's unit of time"],
  accuracy: ["accuracy", "share of the marks"],
  sMAPE: ["smape", "percent of a gap"],
  NLL: ["nll", "nats per event"],
};
const NEXT_SETS = ["taxi", "taobao"];

export const nextEvent: Experiment<Settings> = {
  id: "table-2",
  title: "Table 2, and Figures 3, 13 and 14: the next event",
  data: (settings) => setsOf({ ...settings, data: settings.data.filter((data) => NEXT_SETS.includes(data)) }),
  jobs: (settings, seed) =>
    settings.data.filter((data) => NEXT_SETS.includes(data)).flatMap((data) => planForecasts(settings, seed, data)),
  report({ records }) {
    const columns = NEXT_SETS.flatMap((data) => Object.keys(NEXT).map((metric) => `${NAMES[data]} ${metric}`));
    const published = {
      "A-NHP": [0.32, 0.91, 85.13, 0.53, 0.47, 129.13],
      "Dual-TPP": [0.34, 0.91, 89.12, 0.53, 0.47, 131.43],
      NHP: [0.34, 0.91, 90.63, 0.53, 0.46, 133.69],
      IFTPP: [0.38, 0.9, 90.03, 0.53, 0.45, 126.01],
      CDiff: [0.34, 0.91, 87.12, 0.52, 0.48, 127.12],
      [FROZEN]: [0.34, 0.47, 98.03, 0.13, 0.52, 112.89],
      [TUNED]: [0.45, 0.91, 85.91, 0.16, 0.6, 115.98],
    };
    const cells = cellsOf({
      rows: distinct([...ROWS, ...Object.keys(published)]),
      columns,
      unit: (column) => NEXT[column.split(" ")[1]][1],
      measured(model, column) {
        const [name, metric] = column.split(" ");
        return valuesOf(records, name.toLowerCase(), model, ({ next }) => next?.[NEXT[metric][0]]);
      },
      published: lookUpIn(
        columns.filter((column) => !column.endsWith("NLL")),
        published,
      ),
    });
    const marks = range(10).map(String);
    const maps = [MARKOV, FROZEN, TUNED].map((model) =>
      heatmap(forecasts.among(records, { data: "taxi", model })[0].result.follows, {
        title: model === MARKOV ? "counted in the data" : model,
        rows: marks,
        columns: marks,
        colour: "mean probability",
        x: { title: "next mark" },
        y: { title: "last mark" },
      }),
    );
    const accuracy = (model: string): number[] => valuesOf(records, "taxi", model, ({ next }) => next?.accuracy);
    const notes = [
      "We predict the mean wait, for every event. The authors' code takes one draw, and the quoted baselines score only the last event.",
    ];
    return {
      tables: [{ id: "table-2", title: "Table 2: the next event", rowName: "model", errorOver: SEEDS, notes, cells }],
      figures: {
        "figures-13-14": panels(maps, {
          title: "Figures 13 and 14: which mark follows which, on Taxi",
          width: 1000,
          height: 330,
        }),
      },
      claims: [
        check(
          "learns-to-alternate",
          "On Taxi, the next mark is right under 60% of the time when frozen, and at least 88% when fine-tuned.",
          [
            { label: "frozen", measured: accuracy(FROZEN), atMost: 0.6 },
            { label: "fine-tuned", measured: accuracy(TUNED), atLeast: 0.88 },
          ],
        ),
      ],
    };
  },
};

export const headStart: Experiment<Settings> = {
  id: "figure-5",
  title: "Figure 5: fine-tuning against training from scratch",
  core: true,
  data: () => ["tpp-taxi"],
  jobs: (settings, seed) =>
    planForecasts(settings, seed, "taxi", [TUNED, SCRATCH, "IFTPP"], wholeSeedsOf(settings, "taxi")),
  report({ records }) {
    const after = (model: string, steps: number): number[] =>
      valuesOf(records, "taxi", model, ({ validation }) => validation?.find(({ step }) => step === steps)?.loss);
    const series = [TUNED, SCRATCH].map((name): Series => {
      const x = forecasts.among(records, { model: name })[0].result.validation?.map(({ step }) => step) ?? [];
      return { name, x, y: x.map((steps) => mean(after(name, steps))), style: "both" };
    });
    const frame = {
      title: "Figure 5: Taxi, at one learning rate",
      x: { title: "steps" },
      y: { title: "validation NLL (nats per event)" },
    };
    const steps = Array.from(series[0].x);
    const cells = cellsOf({
      rows: distinct([steps[1] ?? steps[0], steps[steps.length - 1]]).map(String),
      columns: [TUNED, SCRATCH],
      unit: "validation NLL, in nats per event",
      measured: (row, model) => after(model, Number(row)),
    });
    const times = cellsOf({
      rows: [TUNED, SCRATCH, "IFTPP"],
      columns: ["to the best validation score", "in all"],
      unit: "CPU seconds, with compiling and validating",
      measured: (model, column) =>
        valuesOf(records, "taxi", model, ({ seconds }) => seconds?.[column === "in all" ? "all" : "best"]),
    });
    return {
      tables: [
        { id: "figure-5", title: frame.title, rowName: "steps", errorOver: SEEDS, cells },
        {
          id: "figure-5-time",
          title: "Section 5.2: the time of training on Taxi",
          rowName: "model",
          errorOver: SEEDS,
          cells: times,
        },
      ].filter((table) => table.cells.length > 0),
      figures: { "figure-5": chart(series, frame) },
      claims: [
        check("head-start", "After 100 steps, the pretrained start has the lower validation NLL.", [
          { label: "lead", measured: differences(after(SCRATCH, 100), after(TUNED, 100)), atLeast: 0 },
        ]),
      ],
    };
  },
};

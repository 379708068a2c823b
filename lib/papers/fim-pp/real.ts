import { leads } from "../../benchmarks/comparisons";
import { argMin, distinct, range, significant } from "../../math/arrays";
import { mean } from "../../math/statistics";
import { chart, heatmap, panels } from "../../plot/charts";
import { beats, type Claim, type Condition, check, claim } from "../../runs/claims";
import type { Measurements, Query } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import type { ResultTable } from "../../runs/tables";
import { crossed, curves, entries, pivot } from "../../runs/views";
import { NAMES, setsOf } from "./data";
import { FROZEN, forecasts, MARKOV, planForecasts, ROWS, SCRATCH, TUNED, wholeSeedsOf } from "./forecasts";
import { QUOTED_MODELS, TABLE_2, TABLES_3_TO_5 } from "./published";
import type { Settings } from "./settings";

const FORECAST_SCORES = entries("metric", { otd: "OTD", countRmse: "count RMSE", gapRmse: "gap RMSE", smape: "sMAPE" });
const NEXT_SCORES = entries("metric", {
  "next.rmse": "RMSE",
  "next.accuracy": "accuracy",
  "next.smape": "sMAPE",
  "next.nll": "NLL",
});
const UNITS: Record<string, string> = {
  otd: "OTD of a sequence",
  countRmse: "events of a mark",
  gapRmse: "the data's unit of time",
  smape: "percent of a gap; lower is better for all",
  "next.rmse": "the data's unit of time",
  "next.accuracy": "share of the marks",
  "next.smape": "percent of a gap",
  "next.nll": "nats per event",
};

const BY_MODEL = {
  rows: entries("model", String, distinct([...ROWS, ...QUOTED_MODELS])),
  unit: ({ metric }: Query) => UNITS[metric as string],
};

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

function wholeNotes({ records }: Measurements, data: string): string[] {
  const [whole] = forecasts.valuesOf(records, "whole", { data }).filter(Boolean);
  if (!whole) return [];
  const models = forecasts.valuesOf(records, "model", { data, whole });
  const sizes = forecasts
    .among(records, { data, model: FROZEN })
    .map(({ settings, result }) => settings.contextSizes?.[argMin(result.contexts ?? [])]);
  return [
    `These are scored on all the test sequences, up to ${whole}, and the others on the first ${forecasts.valuesOf(records, "testSequences")[0]}: ${models.join(", ")}. By the validation NLL, the frozen model's context has at most ${sizes.join(", ")} sequences.`,
  ];
}

function forecastTables(all: Measurements, id: string, title: string, horizons: number[]): ResultTable[] {
  const columns = entries("events", String, horizons).flatMap((horizon) => crossed(FORECAST_SCORES, [horizon]));
  return all.levels("data").map((data) =>
    pivot(all, {
      ...BY_MODEL,
      id: `${id}-${data}`,
      title: `${title}: ${NAMES[data]}`,
      columns,
      where: { data },
      published: TABLES_3_TO_5,
      comparable: () => data === "taxi",
      notes: [...NOTES[data], ...wholeNotes(all, data)],
    }),
  );
}

function forecastClaims(all: Measurements): Claim[] {
  const on = (data: string, metric: string = "otd"): Query => ({ data, events: 20, metric });
  const ofTaxi = (model: string, metric?: string): Measurements => all.where(on("taxi", metric), { model });
  const overCdiff = ["taxi", "amazon"].map((data): Condition => {
    const [theirs, tuned] = ["CDiff", TUNED].map((model) => TABLES_3_TO_5({ ...on(data), model }) as number);
    const measured = all.where(on(data), { model: TUNED }).map((otd) => theirs - otd);
    return {
      label: `${NAMES[data]}: lead over the quoted CDiff`,
      measured,
      atLeast: 0,
      published: significant(theirs - tuned, 4),
    };
  });
  const overIftpp = ["taxi", "amazon", "stackoverflow"].flatMap((data) => {
    // On Taxi, the published IFTPP is behind our constant rate, as is the published frozen model.
    const excused = data === "taxi" ? ["IFTPP"] : [];
    const contest = {
      name: NAMES[data],
      on: on(data),
      lowerIsBetter: true,
      trivial: "Poisson",
      excused,
      published: TABLES_3_TO_5,
    };
    return leads(all, contest, [[TUNED, "IFTPP"]]);
  });
  const behindIftpp = { label: "its OTD less our IFTPP's", on: on("taxi"), atMost: 0.61, published: TABLES_3_TO_5 };
  return [
    claim("zero-shot", "With no training on Taxi, it forecasts about as well as models that were trained on it.", [
      {
        label: "its OTD, against the quoted A-NHP's and its error",
        measured: ofTaxi(FROZEN),
        atMost: 24.98,
        published: 23.145,
      },
      beats(all, FROZEN, "IFTPP", behindIftpp),
    ]),
    claim(
      "fine-tuned",
      "Fine-tuned, it forecasts better than CDiff and IFTPP (Amazon and StackOverflow are stand-in data).",
      [...overCdiff, ...overIftpp],
    ),
    check("fine-tuning-helps", "On Taxi, fine-tuning brings OTD under 19.5, and sMAPE is 77 ± 5 with it and without.", [
      { label: "OTD", measured: ofTaxi(TUNED), atMost: 19.5 },
      ...[FROZEN, TUNED].map((model) => ({ label: model, measured: ofTaxi(model, "smape"), atLeast: 72, atMost: 82 })),
    ]),
  ];
}

export const twenty: Experiment<Settings> = {
  id: "table-3",
  title: "Tables 1 and 3: the next 20 events",
  core: true,
  data: setsOf,
  jobs: (settings, seed) =>
    settings.data.flatMap((data) => planForecasts(settings, seed, data, ROWS, wholeSeedsOf(settings, data))),
  report: (all) => ({
    tables: forecastTables(all, "table-3", "Tables 1 and 3, 20 events ahead", [20]),
    claims: forecastClaims(all),
  }),
};

export const fewer: Experiment<Settings> = {
  id: "tables-4-5",
  title: "Tables 4 and 5, and Figure 3: the next 10 and 5 events",
  data: setsOf,
  jobs: (settings, seed) => settings.data.flatMap((data) => planForecasts(settings, seed, data)),
  report(all) {
    const lines = entries("model", String, ["Poisson", MARKOV, "IFTPP", FROZEN, TUNED]);
    const overSets = (found: Measurements): number =>
      mean(found.levels("data").map((data) => mean(found.where({ data }).bySeed())));
    const figures = FORECAST_SCORES.map(([title, where]) =>
      chart(
        curves(all, { x: "events", lines, where, show: overSets }).map(({ error: _, ...line }) => line),
        { x: { title: "events ahead", ticks: all.levels<number>("events") }, y: { title } },
      ),
    );
    const figure = panels(figures, {
      title: "Figure 3: the mean over the data sets; lower is better",
      columns: 2,
      height: 260,
    });
    const tables = forecastTables(all, "tables-4-5", "Tables 4 and 5, 10 and 5 events ahead", [10, 5]);
    return { tables, figures: { "figure-3a": figure } };
  },
};

const NEXT_SETS = ["taxi", "taobao"];

export const nextEvent: Experiment<Settings> = {
  id: "table-2",
  title: "Table 2, and Figures 3, 13 and 14: the next event",
  data: (settings) => setsOf({ ...settings, data: settings.data.filter((data) => NEXT_SETS.includes(data)) }),
  jobs: (settings, seed) =>
    settings.data.filter((data) => NEXT_SETS.includes(data)).flatMap((data) => planForecasts(settings, seed, data)),
  report(all) {
    const table = pivot(all, {
      ...BY_MODEL,
      id: "table-2",
      title: "Table 2: the next event",
      columns: crossed(entries("data", NAMES, NEXT_SETS), NEXT_SCORES, " "),
      published: (query) => TABLE_2[query.data as string](query),
      comparable: ({ data, metric }) => data === "taxi" && metric === "next.accuracy",
      notes: [
        "We predict the mean wait, for every event. The authors' code takes one draw, and the quoted baselines score only the last event.",
      ],
    });
    const marks = range(10).map(String);
    const maps = [MARKOV, FROZEN, TUNED].map((model) =>
      heatmap(forecasts.among(all.records, { data: "taxi", model })[0].result.follows, {
        title: model === MARKOV ? "counted in the data" : model,
        rows: marks,
        columns: marks,
        colour: "mean probability",
        x: { title: "next mark" },
        y: { title: "last mark" },
      }),
    );
    const figure = panels(maps, {
      title: "Figures 13 and 14: which mark follows which, on Taxi",
      width: 1000,
      height: 330,
    });
    const accuracy = all.where({ data: "taxi", metric: "next.accuracy" });
    const text = "On Taxi, the next mark is right under 60% of the time when frozen, and at least 88% when fine-tuned.";
    const conditions = [
      { label: "frozen", measured: accuracy.where({ model: FROZEN }), atMost: 0.6 },
      { label: "fine-tuned", measured: accuracy.where({ model: TUNED }), atLeast: 0.88 },
    ];
    return {
      tables: [table],
      figures: { "figures-13-14": figure },
      claims: [check("learns-to-alternate", text, conditions)],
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
  report(all) {
    const title = "Figure 5: Taxi, at one learning rate";
    const starts = entries("model", String, [TUNED, SCRATCH]);
    const steps = all.where({ model: TUNED }).levels<number>("step");
    const last = Math.max(...steps);
    const losses = pivot(all, {
      id: "figure-5",
      title,
      rowName: "steps",
      rows: entries("step", String, distinct([steps[1] ?? last, last])),
      columns: starts,
      unit: "validation NLL, in nats per event",
    });
    const times = pivot(all, {
      id: "figure-5-time",
      title: "Section 5.2: the time of training on Taxi",
      rows: "model",
      columns: entries("metric", { "seconds.best": "to the best validation score", "seconds.all": "in all" }),
      unit: "CPU seconds, with compiling and validating",
    });
    const frame = { title, x: { title: "steps" }, y: { title: "validation NLL (nats per event)" } };
    const lead = (model: string, label: string, on: Query): Condition => beats(all, model, TUNED, { label, on });
    const rapid = claim(
      "head-start",
      "Fine-tuning is rapid: it stays ahead of training from scratch, and takes no longer than IFTPP.",
      [
        lead(SCRATCH, "lead in validation NLL after 100 steps", { step: 100 }),
        lead(SCRATCH, "at the end", { step: last }),
        lead("IFTPP", "IFTPP's further seconds to its best score", { metric: "seconds.best" }),
      ],
    );
    return {
      tables: [losses, times].filter(({ cells }) => cells.length > 0),
      figures: { "figure-5": chart(curves(all, { x: "step", lines: starts }), frame) },
      claims: [rapid],
    };
  },
};

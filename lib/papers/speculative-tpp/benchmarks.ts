import { distinct, range } from "../../math/arrays";
import { barChart } from "../../plot/charts";
import { type Claim, check, differences } from "../../runs/claims";
import type { JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type Published, type ResultTable } from "../../runs/tables";
import { catalogueSet, fits, planFit, planLargeFit } from "./fits";
import { MAIN, TABLE_3, TABLE_6, VARIANT_STEPS } from "./published";
import type { Settings } from "./settings";
import { planTrial, type Trial, trials } from "./trials";

const setsIn = (records: readonly JobRecord[]): string[] => trials.valuesOf(records, "data");

function measured(
  records: readonly JobRecord[],
  sampler: string,
  data: string,
  of: (trial: Trial) => number,
  model?: string,
): number[] {
  const found = trials.among(records, { data, ...(model && { model }) });
  return found.flatMap(({ result }) => (sampler in result.samplers ? of(result.samplers[sampler]) : []));
}

function largerNote(records: readonly JobRecord[]): string[] {
  const widths = fits.valuesOf(records, "width");
  const sets = fits.valuesOf(records, "data", { width: Math.max(...widths) });
  return widths.length > 1 ? [`The model has the paper's width and components on ${sets.join(", ")}.`] : [];
}

type Field = Exclude<keyof Trial, "milliseconds">;

const UNITS: Record<Exclude<Field, "roundsPerEvent">, [string, string]> = {
  step: ["events kept in a round", "events"],
  llr: ["how much lower the log-likelihood is than that of ordinary samples", "nats per event"],
  mmd: ["MMD of the gaps", "MMD between 5 futures and 5"],
  kl: ["KL divergence of the marks", "nats, between 5 futures and 5"],
  gapsP: ["the KS test of the gaps under the model", "p"],
  marksP: ["the χ² test of the marks' transitions, against ordinary samples", "p"],
  capped: ["proposals whose ratio is above M", "share of those judged"],
  timeConstant: ["the gap's constant", "median"],
  markConstant: ["the mark's constant", "median"],
};

function tableOf(
  records: readonly JobRecord[],
  prefix: string,
  field: keyof typeof UNITS,
  notes?: string[],
): ResultTable {
  const [about, unit] = UNITS[field];
  const rows = trials.among(records)[0].settings.samplers;
  const cells = cellsOf({
    rows,
    columns: setsIn(records),
    unit,
    measured: (row, data) => measured(records, row, data, (trial) => trial[field]),
    published: MAIN[field],
  });
  return {
    id: `${prefix.toLowerCase().replace(" ", "-")}-${field.replace(/[A-Z]/, "-$&").toLowerCase()}`,
    title: `${prefix}: ${about}`,
    rowName: "sampler",
    errorOver: "trained models",
    notes,
    cells,
  };
}

function claims(records: readonly JobRecord[]): Claim[] {
  const sets = setsIn(records);
  const of = (sampler: string, data: string, field: Field): number[] =>
    measured(records, sampler, data, (trial) => trial[field]);
  const leastP = (sampler: string, data: string): number[] =>
    measured(records, sampler, data, ({ gapsP, marksP }) => Math.min(gapsP, marksP));
  return [
    check(
      "exact",
      "With tight constants, top-1 passes both tests of exactness at p > 0.001 in every run. Keeping every proposal fails one of them in every run.",
      sets.flatMap((data) => [
        { label: `least p on ${data}`, measured: Math.min(...leastP("Top-1, tight", data)), atLeast: 0.001 },
        { label: "keeping all", measured: Math.max(...leastP("Keep all", data)), atMost: 0.001 },
      ]),
    ),
    check(
      "steps",
      "With δ = 0.05 the step is at least 2 on Earthquake and 1.3 on Taobao, and at most 1.1 on Taxi. With δ = 0 it is no larger.",
      [
        { label: "Earthquake", measured: of("Top-1", "Earthquake", "step"), atLeast: 2 },
        { label: "Taobao", measured: of("Top-1", "Taobao", "step"), atLeast: 1.3 },
        { label: "Taxi", measured: of("Top-1", "Taxi", "step"), atMost: 1.1 },
        ...sets.map((data) => ({
          label: `gain from δ on ${data}`,
          measured: differences(of("Top-1", data, "step"), of("Top-1, tight", data, "step")),
          atLeast: 0,
        })),
      ],
    ),
    check(
      "top-two",
      "Top-2's step is at least 1.7 times top-1's. On Taxi it moves the log-likelihood by over 1, and top-1 by under 0.15.",
      [
        ...sets.map((data) => ({
          label: data,
          measured: of("Top-2", data, "step").map((step, i) => step / of("Top-1", data, "step")[i]),
          atLeast: 1.7,
        })),
        { label: "top-2 on Taxi", measured: of("Top-2", "Taxi", "llr").map(Math.abs), atLeast: 1 },
        { label: "top-1 on Taxi", measured: of("Top-1", "Taxi", "llr"), atLeast: -0.15, atMost: 0.15 },
      ],
    ),
    check(
      "calls",
      "A path's calls of the model for each event are 1 / step, but for the events that its last round draws beyond the end.",
      sets.map((data) => ({
        label: `calls × step on ${data}`,
        measured: measured(records, "Top-1", data, (trial) => trial.roundsPerEvent * trial.step),
        atLeast: 0.999,
        atMost: 1.1,
      })),
    ),
  ];
}

const MAIN_SAMPLERS = ["Ordinary", "Top-1", "Top-2", "Top-3", "Top-1, tight", "Repaired, no constant", "Keep all"];
const STAGES = ["encoder", "decoder", "proposals", "constants", "total"] as const;
const dataOf = (settings: Settings): string[] => settings.data.map(catalogueSet);

const mainTrials: Experiment<Settings>["jobs"] = (settings, seed) =>
  settings.data.flatMap((data) =>
    range(settings.seeds).map((run) => {
      const fit = settings.largeData.includes(data) ? planLargeFit(settings, seed + run, data) : undefined;
      return planTrial(settings, seed + run, data, MAIN_SAMPLERS, undefined, fit);
    }),
  );

export const quality: Experiment<Settings> = {
  id: "table-2",
  title: "Tables 2 and 8: steps, and the quality of the samples",
  core: true,
  data: dataOf,
  jobs: mainTrials,
  report: ({ records }) => ({
    tables: [
      tableOf(records, "Table 2", "step", [
        "Top-k leaves 5% of the marks and 1% of the gaps out of its constants. Tight leaves out no marks and 0.1% of the gaps. Repaired is ours: it needs no constant and is exact. Keep all is the control that the tests must catch.",
        ...largerNote(records),
      ]),
      tableOf(records, "Table 2", "llr"),
      tableOf(records, "Table 2", "mmd", [
        "With so few futures, the MMD and the KL divergence are large even for ordinary samples, and can show only gross faults.",
      ]),
      tableOf(records, "Table 2", "kl", [
        "It depends on what stands in for a frequency of 0, which the paper does not state.",
      ]),
      ...(["gapsP", "marksP", "capped"] as const).map((field) => tableOf(records, "Exactness", field)),
      ...(["timeConstant", "markConstant"] as const).map((field) => tableOf(records, "Table 8", field)),
    ],
    claims: claims(records),
  }),
};

export const timing: Experiment<Settings> = {
  id: "table-3",
  title: "Table 3: time for each stage",
  core: true,
  data: dataOf,
  jobs: mainTrials,
  report({ records }) {
    const [columns, compiled] = [setsIn(records), "Ordinary, as one compiled loop"];
    const samplers = ["Ordinary", "Top-1", "Top-2", "Top-3", "Repaired, no constant"];
    const times = (row: string, data: string): number[] => {
      if (row === compiled) return trials.among(records, { data }).map(({ result }) => result.compiled);
      const [sampler, stage] = row.split(": ");
      return measured(records, sampler, data, ({ milliseconds }) => milliseconds[stage as (typeof STAGES)[number]]);
    };
    const rows = [...samplers.flatMap((sampler) => STAGES.map((stage) => `${sampler}: ${stage}`)), compiled];
    const cells = cellsOf({ rows, columns, unit: "ms for all the futures", measured: times, published: TABLE_3 });
    const totals = [...samplers.map((sampler) => `${sampler}: total`), compiled].map((row) => ({
      name: row.replace(": total", ""),
      values: columns.map((data) => cells.find((cell) => cell.row === row && cell.column === data)?.value ?? null),
    }));
    const notes = [
      "The published times are from a GPU, for another number of events, and leave out the constants. The last row is what a model's own sample does.",
      ...largerNote(records),
    ];
    const speedUp = (sampler: string, data: string): number[] => {
      const [looped, own] = [times(compiled, data), times(`${sampler}: total`, data)];
      return times("Ordinary: total", data).map((ordinary, run) => Math.min(ordinary, looped[run]) / own[run]);
    };
    const sameHistories = trials.among(records, { revision: 2 }).length > 0;
    return {
      tables: [
        {
          id: "table-3-speed",
          title: "Table 3, as the faster ordinary sampler's time over each one's own; above 1 is a gain",
          rowName: "sampler",
          errorOver: "trained models",
          notes: [
            `Ours include the constants.${sameHistories ? "" : " The compiled loop continued only the first history."}`,
          ],
          cells: cellsOf({ rows: samplers.slice(1), columns, unit: "ratio of times", measured: speedUp }),
        },
        {
          id: "table-3",
          title: "Table 3: time for each stage",
          rowName: "sampler and stage",
          errorOver: "trained models",
          notes,
          cells,
        },
      ],
      figures: {
        "total-time": barChart(columns, totals, {
          title: "Time in all, with the constants",
          x: { title: "data" },
          y: { title: "ms", log: true },
          width: 900,
        }),
      },
    };
  },
};

export const denseGrid: Experiment<Settings> = {
  id: "table-7",
  title: "Table 7: constants from a dense grid",
  data: dataOf,
  jobs: (settings, seed) =>
    settings.data.flatMap((data) =>
      range(settings.otherSeeds).map((run) =>
        planTrial(settings, seed + run, data, ["Dense grid, tight", "Dense grid, loose"]),
      ),
    ),
  report: ({ records }) => ({
    tables: (["step", "llr", "mmd", "kl"] as const).map((field) => tableOf(records, "Table 7", field)),
  }),
};

export const variants: Experiment<Settings> = {
  id: "tables-9-12",
  title: "Tables 9 to 12: other encoders and decoders",
  data: (settings) => settings.variantData.map(catalogueSet),
  jobs: (settings, seed) =>
    settings.variants.flatMap((model) =>
      settings.variantData.flatMap((data) =>
        range(settings.otherSeeds).map((run) =>
          planTrial(settings, seed + run, data, ["Top-1", "Top-2", "Top-3"], model),
        ),
      ),
    ),
  report({ records }) {
    const rows = distinct(
      trials
        .among(records)
        .flatMap(({ settings }) => settings.samplers.map((sampler) => `${settings.model}, ${sampler}`)),
    );
    const table = (field: "step" | "llr" | "gapsP", published?: Published): ResultTable => ({
      id: `tables-9-12-${field === "gapsP" ? "test" : field}`,
      title: `Tables 9 to 12: ${UNITS[field][0]}`,
      rowName: "encoder, decoder and sampler",
      errorOver: "trained models",
      notes:
        field === "llr"
          ? [
              "For top-1 the paper has up to 7.81 with its CNN and 1.1 with its transformer, which an exact sampler cannot give.",
            ]
          : [],
      cells: cellsOf({
        rows,
        columns: setsIn(records),
        unit: UNITS[field][1],
        measured: (row, data) =>
          measured(records, row.split(", ")[1], data, (trial) => trial[field], row.split(", ")[0]),
        published,
      }),
    });
    return { tables: [table("step", VARIANT_STEPS), table("llr"), table("gapsP")] };
  },
};

const MEMORIES: Record<string, string> = { "No history": "none", Markov: "markov", "Full history": "gru" };

export const memory: Experiment<Settings> = {
  id: "table-6",
  title: "Table 6: how much the history matters",
  data: dataOf,
  jobs: (settings, seed) =>
    settings.data.flatMap((data) =>
      Object.values(MEMORIES).flatMap((encoder) =>
        range(settings.seeds).map((run) => planFit(settings, seed + run, data, encoder)),
      ),
    ),
  report({ records }) {
    const columns = fits.valuesOf(records, "data");
    const of = (row: string, data: string, field: keyof typeof TABLE_6): number[] =>
      fits.among(records, { encoder: MEMORIES[row], data }).map(({ result }) => result[field]);
    const table = (field: keyof typeof TABLE_6, id: string, unit: string, notes: string[] = []): ResultTable => ({
      id: `table-6-${id}`,
      title: `Table 6: ${id}`,
      rowName: "model",
      errorOver: "seeds",
      notes,
      cells: cellsOf({
        rows: Object.keys(MEMORIES),
        columns,
        unit,
        measured: (row, data) => of(row, data, field),
        published: TABLE_6[field],
      }),
    });
    return {
      tables: [
        table("logLikelihood", "log-likelihood", "nats per event, higher is better", [
          "Taobao, Amazon and Stack Overflow are other preparations than the paper's, and our unit of time for Stack Overflow is a guess.",
        ]),
        table("accuracy", "accuracy", "share of marks"),
        table("rmse", "error", "RMSE of the wait, on the first 40 test sequences"),
      ],
      claims: [
        check(
          "history",
          "On Taxi, the full history beats none by 0.7 in log-likelihood, and reaches an accuracy of 0.89.",
          [
            {
              label: "gain",
              measured: differences(
                of("Full history", "Taxi", "logLikelihood"),
                of("No history", "Taxi", "logLikelihood"),
              ),
              atLeast: 0.7,
            },
            { label: "accuracy", measured: of("Full history", "Taxi", "accuracy"), atLeast: 0.89 },
          ],
        ),
      ],
    };
  },
};

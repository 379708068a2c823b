import { significant, sum } from "../../math/arrays";
import { panels } from "../../plot/charts";
import { check, differences } from "../../runs/claims";
import type { Job, JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { influencePanels } from "./curves";
import {
  CONSTANT,
  chosen,
  type Fit,
  fits,
  METHODS,
  type Problem,
  planFits,
  seedsFrom,
  TRUTH,
  testScores,
} from "./fits";
import { LAB_CLASSES, MIMIC_355, MIMIC_METHODS, MONTHS, TABLE_2, TABLE_3, TABLE_8 } from "./published";
import type { Settings } from "./settings";
import { planAllDraws, TOTAL, WITH_REFERENCES } from "./synthetic";

/** Section 5.2, in hours. */
function planIptv(settings: Settings, seed: number): Job[] {
  const { households, genres, iptvHours, iptvBins, iptvMemories, iptvPenalties, iptvPredicted, rounds, samples } =
    settings;
  return planFits(
    { data: "iptv", sequences: households, genres, drawnTo: iptvHours, predicted: iptvPredicted },
    {
      grid: { spacing: 1 / 3, points: Math.round(3 * iptvHours) + 1 },
      bins: iptvBins.map((minutes) => minutes / 60),
      memories: iptvMemories,
      penalties: iptvPenalties,
      rounds,
    },
    [...METHODS, CONSTANT],
    seedsFrom(seed, samples),
  );
}

function describeChoices(records: readonly JobRecord[], data: Problem["data"]): string {
  const memories = chosen(records, data, "CGPRPP").map(({ settings }) => settings.memory);
  const bins = chosen(records, data, "HP-LS").map(({ settings }) => significant(60 * (settings.grid?.spacing ?? 0), 6));
  return `CGPRPP has Q = ${memories.join(", ")}, by the training likelihood. HP-LS has bins of ${bins.join(", ")} minutes, by validation; the paper picks them on the test set.`;
}

function describeGrid(records: readonly JobRecord[]): string {
  const memories = fits.valuesOf(records, "memory", { method: "CGPRPP" });
  const [hours] = fits.valuesOf(records, "drawnTo");
  return `Our lags reach ${hours} hours, with Q = ${memories.join(", ")}; the paper's reach 24, with Q = 5, 10, 20.`;
}

export const viewing: Experiment<Settings> = {
  id: "table-2",
  title: "Table 2: television viewing",
  core: true,
  data: () => ["iptv"],
  jobs: planIptv,
  report({ records }) {
    const of = (method: string): Fit[] => chosen(records, "iptv", method);
    const totals = (method: string): number[] => of(method).map(({ result }) => sum(result.test));
    const rows = [...METHODS, CONSTANT];
    const shared = { rowName: "model", errorOver: `${of(CONSTANT).length} samples of households` };
    const perEvent = (method: string, month: number): number[] =>
      differences(testScores(of(method), month), testScores(of("HP-GS"), month)).map(
        (gain, i) => gain / of(method)[i].result.events[month],
      );
    // A ratio of differences is the same in any unit of time.
    const lead = differences(totals("HP-GS"), totals("HP-LS"));
    const shortfall = differences(totals("HP-GS"), totals("CGPRPP")).map((gap, i) => (100 * gap) / lead[i]);
    return {
      tables: [
        {
          ...shared,
          id: "table-2",
          title: "Table 2: test log-likelihood on IPTV",
          notes: [
            "The totals cannot match the paper's. The public file is another cut of its source, and the paper names no unit of time; ours is the hour.",
            describeChoices(records, "iptv"),
            describeGrid(records),
          ],
          cells: cellsOf({
            rows,
            columns: MONTHS,
            unit: TOTAL,
            measured: (row, month) => testScores(of(row), MONTHS.indexOf(month)),
            published: TABLE_2,
          }),
        },
        {
          ...shared,
          id: "table-2-paired",
          title: "Table 2, as the gain over HP-GS on the same households",
          cells: cellsOf({
            rows: rows.slice(1),
            columns: MONTHS,
            unit: "nats per test event, in any unit of time",
            measured: (row, month) => perEvent(row, MONTHS.indexOf(month)),
          }),
        },
      ],
      figures: {
        "iptv-influence": panels(influencePanels(records, "iptv", METHODS, { hours: true }), {
          title: `IPTV: what one viewing of the genre "${of(CONSTANT)[0].settings.genres?.[0]}" does to its own intensity`,
          width: 1040,
        }),
      },
      claims: [
        check(
          "iptv",
          `On IPTV, CGPRPP falls short of HP-GS by at most 2.2% of that model's lead over HP-LS, and both beat a constant rate. ${describeGrid(records)}`,
          [
            {
              label: "HP-GS − CGPRPP, in % of HP-GS − HP-LS over the three months",
              measured: shortfall,
              atMost: 2.2,
            },
            ...["CGPRPP", "HP-GS"].map((method) => ({
              label: `${method} − constant rate`,
              measured: differences(totals(method), totals(CONSTANT)),
              atLeast: 0,
            })),
          ],
        ),
      ],
    };
  },
};

export const labOrders: Experiment<Settings> = {
  id: "figure-3",
  title: "Figure 3 and Table 3: lab orders, on a simulated stand-in",
  // The grid and the candidates of section 5.3.
  jobs(settings, seed) {
    const { sequences, orderMemories, penalties, rounds, neuralWidth: width, neuralSteps: steps } = settings;
    const problem: Problem = {
      data: "daily-orders",
      sequences,
      length: 168,
      drawnTo: 60,
      predicted: settings.orderPredicted,
    };
    const candidates = {
      grid: { spacing: 8, points: 7 },
      bins: [0.5, 2, 8],
      memories: orderMemories,
      penalties,
      rounds,
    };
    const draws = seedsFrom(seed, settings.orderDraws);
    return [
      ...planFits(problem, candidates, WITH_REFERENCES, draws),
      ...draws.map((draw) => fits.plan({ ...problem, method: "NSMMPP", width, steps }, draw)),
    ];
  },
  report({ records }) {
    const scores = (method: string): number[] => testScores(chosen(records, "daily-orders", method));
    const columns: Record<string, (method: string) => number[]> = {
      total: scores,
      "gain over HP-GS": (method) => (method === "HP-GS" ? [] : differences(scores(method), scores("HP-GS"))),
      RMSE: (method) => chosen(records, "daily-orders", method).flatMap(({ result }) => result.rmse ?? []),
    };
    return {
      tables: [
        {
          id: "figure-3",
          title: "A stand-in for Table 3: three kinds of simulated daily orders, over a week",
          rowName: "model",
          errorOver: `${scores(TRUTH).length} draws of the data`,
          notes: [
            "We made this process up, so it is no evidence about hospitals.",
            describeChoices(records, "daily-orders"),
          ],
          cells: cellsOf({
            rows: [...METHODS, "NSMMPP", CONSTANT, TRUTH],
            columns: Object.keys(columns),
            unit: (column) => (column === "RMSE" ? "RMSE of the next event's time, in hours" : TOTAL),
            measured: (row, column) => columns[column](row),
          }),
        },
        {
          id: "table-3",
          title: "Table 3, quoted: lab orders in MIMIC-III",
          rowName: "target",
          notes: [
            "None of this was run. HP-GS-A places its Gaussians adaptively, and NSMMPP is the neural Hawkes process.",
          ],
          cells: cellsOf({
            rows: LAB_CLASSES,
            columns: MIMIC_METHODS,
            unit: TOTAL,
            measured: () => undefined,
            published: TABLE_3,
          }),
        },
      ],
      figures: {
        "figure-3": panels(influencePanels(records, "daily-orders", [TRUTH, ...METHODS], { hours: true }), {
          title: "A simulated stand-in for Figure 3: what one order does to the intensity of its own kind",
          width: 1200,
        }),
      },
    };
  },
};

export const nextTimes: Experiment<Settings> = {
  id: "table-8",
  title: "Table 8 of the supplement: predicting the time of the next event",
  data: () => ["iptv"],
  jobs: (settings, seed) => [...planAllDraws(settings, seed, "renewal"), ...planIptv(settings, seed)],
  report({ records }) {
    const errors = (method: string, column: string): number[] =>
      chosen(records, column.toLowerCase() as Problem["data"], method).map(({ result }) => result.rmse as number);
    const columns = ["renewal", "IPTV"];
    const unit = (column: string): string =>
      column === "renewal" ? "RMSE in simulated units (renewal)" : "RMSE in hours (the others)";
    const shared = { rowName: "model", errorOver: "draws of the data" };
    return {
      tables: [
        {
          ...shared,
          id: "table-8",
          title: "Table 8: the error of the mean of 100 draws; lower is better",
          notes: [
            "The paper does this on MIMIC-III alone. On IPTV we predict the next viewing of any genre, in the first test month.",
          ],
          cells: cellsOf({
            rows: [...WITH_REFERENCES, "NSMMPP"],
            columns: [...columns, MIMIC_355],
            unit,
            measured: (row, column) => (column === MIMIC_355 ? undefined : errors(row, column)),
            published: TABLE_8,
          }),
        },
        {
          ...shared,
          id: "table-8-paired",
          title: "Table 8, less the error of a constant rate on the same events",
          notes: [
            "A wait that outlasts its window is never scored, so the scored ones are too short. That favours a model that expects short waits, even over the true one.",
          ],
          cells: cellsOf({
            rows: [...METHODS, TRUTH],
            columns,
            unit,
            measured: (row, column) => differences(errors(row, column), errors(CONSTANT, column)),
          }),
        },
      ],
    };
  },
};

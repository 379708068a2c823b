import { check } from "../../runs/claims";
import type { Job, JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type Published, type ResultTable } from "../../runs/tables";
import { levelsOf, planBatches, runsOf, valuesOf } from "./batches";
import { type FitResult, type FitSettings, gradientNote, planFits } from "./fits";
import { median, medianCell, medianGap, overRuns } from "./medians";
import { CONSTANT, EXACT, LSTM, MISREAD, REFINED, TRUTH } from "./methods";
import { ERRORS, TABLE_1, TABLE_1_SECONDS, TABLE_B1, TABLE_B2, TABLE_B3 } from "./published";
import type { Settings } from "./settings";

const FITTED = ["UNHaP", EXACT, REFINED, "StocUNHaP", "MarkedFaDIn", "FaDIn", "TPPSelect", "VB", "Tripp", LSTM];
const ROWS = [TRUTH, ...FITTED, MISREAD, CONSTANT];
/** No claim rests on these. */
const ASIDES = [EXACT, REFINED, MISREAD];
const NLL = "nats per unit of time, lower is better";
const SCORED =
  "As in the authors' code, the test sequence has no noise, and a Hawkes fit is scored with μ, α and its kernel alone, with every confidence taken as 1.";

const WHY_MARKED =
  "MarkedFaDIn is a strong rival here. Least squares counts an event by 1.5 times its confidence, and a spurious one has 0.1 on average, so noise at a rate of 1 adds only about 0.15 to its μ. UNHaP errs the other way, and labels as noise many real events that nothing set off.";
const WHY_PUBLISHED =
  "The published FaDIn has a fault in its input: the authors' script passes each event's mark, 1, as one more time, which doubles the rate. The published MarkedFaDIn scores like a constant rate. Their script for this table does not contain it, so we do not know why.";

function fewerRuns(records: readonly JobRecord[]): string[] {
  const runs = runsOf(records, { method: EXACT });
  return runs < runsOf(records) ? [`Our variants of the paper's methods have ${runs} runs.`] : [];
}

/** Section 4.2. */
function plan(
  settings: Settings,
  seed: number,
  runs: number,
  choice: Pick<FitSettings, "method" | "until"> & Partial<FitSettings>,
  planner: typeof planFits = planBatches,
): Job[] {
  return planner(settings, seed, runs, {
    ...{ baseline: 0.1, excitation: 1, noise: 1, noiseConfidence: "low", labelEvery: 100, tested: true },
    ...(choice.method === LSTM && { steps: settings.neuralSteps }),
    ...(choice.method === "Tripp" && { revision: 2 }),
    ...choice,
  });
}

const nll = (result: FitResult): number | undefined => result.nll;

/** A table of methods against windows. NeuralHawkes is only quoted. */
function byWindow(
  records: readonly JobRecord[],
  table: Pick<ResultTable, "id" | "title" | "notes"> & { rows: string[]; unit: string; published?: Published },
  values: (method: string, until: number) => number[],
): ResultTable {
  const { rows, unit, published, ...rest } = table;
  const windows = levelsOf(records, "until");
  const columns = windows.map((until) => `T = ${until}`);
  const measured = (row: string, column: string): ReturnType<typeof medianCell> =>
    medianCell(values(row, windows[columns.indexOf(column)]));
  const cells = cellsOf({ rows: [...rows, "NeuralHawkes"], columns, unit, published, measured });
  return { ...rest, rowName: "method", errorOver: overRuns(runsOf(records)), cells };
}

export const marked: Experiment<Settings> = {
  id: "table-1",
  title: "Table 1: the likelihood of clean events after a fit to noisy ones",
  core: true,
  jobs: (settings, seed) =>
    ROWS.flatMap((method) =>
      settings.windows.flatMap((until) =>
        plan(settings, seed, ASIDES.includes(method) ? settings.otherRuns : settings.runs, { method, until }),
      ),
    ),
  report({ records }) {
    const at1000 = (method: string, pick: (result: FitResult) => number | undefined): number[] =>
      valuesOf(records, { method, until: 1000 }, pick);
    const [ours, truth] = [at1000("UNHaP", nll), at1000(TRUTH, nll)];
    const limits = {
      location: ["m", 0.03],
      scale: ["σ", 0.03],
      baseline: ["μ", 0.1],
      excitation: ["α", 0.25],
    } as const;
    const notes = [
      SCORED,
      "That overstates the excitation by half, so a fit with too small an α can beat the true parameters.",
      gradientNote(records),
      WHY_MARKED,
      WHY_PUBLISHED,
      ...fewerRuns(records),
    ];
    const withConfidences = byWindow(
      records,
      {
        id: "table-1-marked",
        title: "Table 1, with each test event's own confidence: the median test NLL",
        rows: ROWS,
        unit: NLL,
        notes: [
          "This is the likelihood of the times given the confidences, in which the true parameters are best on average.",
          ...fewerRuns(records),
        ],
      },
      (method, until) => valuesOf(records, { method, until }, ({ markedNll }) => markedNll),
    );
    return {
      tables: [
        byWindow(
          records,
          {
            id: "table-1",
            title: "Table 1: the median test NLL",
            rows: ROWS,
            unit: NLL,
            published: TABLE_1,
            notes,
          },
          (method, until) => valuesOf(records, { method, until }, nll),
        ),
        byWindow(
          records,
          {
            ...{
              id: "table-1-time",
              title: "Table 1: the median time of a fit",
              rows: FITTED,
              unit: "seconds",
              published: TABLE_1_SECONDS,
            },
            notes: ["Ours are seconds of the processor. The published ones are from another machine."],
          },
          (method, until) => valuesOf(records, { method, until }, ({ seconds }) => seconds),
        ),
        ...(withConfidences.cells.length > 0 ? [withConfidences] : []),
      ],
      claims: [
        check(
          "likelihood",
          "At T = 1000, UNHaP's NLL is within 0.15 of the true parameters', and beats MarkedFaDIn's and FaDIn's by 0.3 or more.",
          [
            { label: "UNHaP − true", measured: medianGap(ours, truth), atLeast: -0.15, atMost: 0.15 },
            ...["MarkedFaDIn", "FaDIn"].map((method) => ({
              label: `${method} − UNHaP`,
              measured: medianGap(at1000(method, nll), ours),
              atLeast: 0.3,
            })),
          ],
        ),
        check(
          "parameters",
          "At T = 1000, UNHaP finds m and σ within 0.03, μ within 0.1 and α within 0.25, and labels 85% of the events rightly.",
          [
            ...(Object.keys(limits) as (keyof typeof limits)[]).map((name) => ({
              label: `error of ${limits[name][0]}`,
              measured: median(at1000("UNHaP", ({ errors }) => errors?.[name])),
              atMost: limits[name][1],
            })),
            { label: "accuracy", measured: median(at1000("UNHaP", ({ labels }) => labels?.accuracy)), atLeast: 0.85 },
          ],
        ),
      ],
    };
  },
};

const LABELLERS = ["UNHaP", EXACT, REFINED, "TPPSelect"];
const ALL_NOISE = "Everything is noise";
const MEASURES: Record<string, (result: FitResult) => number | undefined> = {
  NLL: nll,
  "μ error": ({ errors }) => errors?.baseline,
  "α error": ({ errors }) => errors?.excitation,
  "η error": ({ errors }) => errors?.kernel,
  accuracy: ({ labels }) => labels?.accuracy,
  recall: ({ labels }) => labels?.recall,
};

function againstSelection(
  id: string,
  title: string,
  published: Published,
  noiseOf: (settings: Settings) => Partial<FitSettings>,
  mainRuns: "runs" | "otherRuns",
): Experiment<Settings> {
  return {
    id,
    title,
    jobs: (settings, seed) =>
      LABELLERS.flatMap((method) =>
        plan(settings, seed, settings[ASIDES.includes(method) ? "otherRuns" : mainRuns], {
          method,
          until: Math.max(...settings.windows),
          ...noiseOf(settings),
        }),
      ),
    report({ records }) {
      const cells = cellsOf({
        rows: [...LABELLERS, ALL_NOISE],
        columns: [...ERRORS, "recall"],
        unit: (column) => (column === "NLL" ? NLL : column.endsWith("error") ? "absolute error" : "share of events"),
        published,
        measured: (method, column) =>
          medianCell(
            method === ALL_NOISE && column === "accuracy"
              ? valuesOf(records, { method: "UNHaP" }, ({ realShare }) => 1 - realShare)
              : valuesOf(records, { method }, MEASURES[column]),
          ),
      });
      const { until, noiseGap } = records[0].settings as FitSettings;
      const notes = [
        `Medians at T = ${until}${noiseGap ? `, with no two spurious events within ${noiseGap}` : ""}; the paper does not state its setting.`,
        "TPPSelect sets a fifth of the events aside, which we count as noise. Most events are noise here, so its accuracy cannot be high.",
        ...fewerRuns(records),
        gradientNote(records),
      ];
      return { tables: [{ id, title, rowName: "method", errorOver: overRuns(runsOf(records)), notes, cells }] };
    },
  };
}

export const poissonNoise: Experiment<Settings> = againstSelection(
  "table-b1",
  "Table B.1: parameters and labels, against TPPSelect",
  TABLE_B1,
  () => ({}),
  "runs",
);

export const diskNoise: Experiment<Settings> = againstSelection(
  "table-b2",
  "Table B.2: the same with Poisson-disk noise",
  TABLE_B2,
  ({ noiseGap }) => ({ noiseGap }),
  "otherRuns",
);

const UNMARKED = [TRUTH, "UNHaP", "FaDIn", "Tripp", LSTM, CONSTANT];

export const unmarked: Experiment<Settings> = {
  id: "table-b3",
  title: "Table B.3: events with no confidences",
  jobs: (settings, seed) =>
    UNMARKED.flatMap((method) =>
      [0.1, 1].flatMap((noise) =>
        settings.unmarkedWindows.flatMap((until) =>
          plan(settings, seed, settings.unmarkedRuns, { method, until, noise, confident: false }, planFits),
        ),
      ),
    ),
  report({ records }) {
    const scores = (method: string, until: number, noise: number): number[] =>
      valuesOf(records, { method, until, noise }, nll);
    const notes = [
      "With α = 1 and no confidences the process is critical. Its rate grows without bound and differs widely between runs, and the NLL with it, so read the differences from the true parameters.",
      gradientNote(records),
    ];
    return {
      tables: [0.1, 1].flatMap((noise) => [
        byWindow(
          records,
          {
            id: `table-b3-${noise < 1 ? "clean" : "noisy"}`,
            title: `Table B.3: the median test NLL at μ̃ = ${noise}`,
            rows: UNMARKED,
            unit: NLL,
            published: TABLE_B3[noise],
            notes,
          },
          (method, until) => scores(method, until, noise),
        ),
        byWindow(
          records,
          {
            id: `table-b3-${noise < 1 ? "clean" : "noisy"}-excess`,
            title: `The same at μ̃ = ${noise}, less the true parameters' NLL in each run`,
            rows: UNMARKED.slice(1),
            unit: NLL,
          },
          (method, until) => scores(method, until, noise).map((value, run) => value - scores(TRUTH, until, noise)[run]),
        ),
      ]),
    };
  },
};

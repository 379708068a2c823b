import { leads, type Match } from "../../benchmarks/comparisons";
import { NLL_PER_TIME } from "../../benchmarks/events/units";
import { beats, type Claim, type Condition, check, claim } from "../../runs/claims";
import { combinations } from "../../runs/grid";
import type { Job } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { quantileOf } from "../../runs/summary";
import type { ResultTable } from "../../runs/tables";
import { entries, type PivotOptions, type Quoted } from "../../runs/views";
import { planBatches } from "./batches";
import { ALL_NOISE, gradientNote, planFits, type Scene } from "./fits";
import { inMedian, medianTable, windowsOf } from "./medians";
import { CONSTANT, EXACT, LSTM, MISREAD, REFINED, TRUTH } from "./methods";
import { TABLE_1, TABLE_1_SECONDS, TABLE_B1, TABLE_B2, TABLE_B3 } from "./published";
import { profiles, type Settings } from "./settings";

const FITTED = ["UNHaP", EXACT, REFINED, "StocUNHaP", "MarkedFaDIn", "FaDIn", "TPPSelect", "VB", "Tripp", LSTM];
const ROWS = [TRUTH, ...FITTED, MISREAD, CONSTANT];
/** No claim rests on these. */
const ASIDES = [EXACT, REFINED, MISREAD];
const SCORED =
  "As in the authors' code, the test sequence has no noise, and a Hawkes fit is scored with μ, α and its kernel alone, with every confidence taken as 1. That overstates the excitation by half, so a fit with too small an α can beat the true parameters.";

const WHY_MARKED =
  "MarkedFaDIn is a strong rival here. Least squares counts an event by 1.5 times its confidence, and a spurious one has 0.1 on average, so noise at a rate of 1 adds only about 0.15 to its μ. UNHaP errs the other way, and labels as noise many real events that nothing set off.";
const WHY_PUBLISHED =
  "The published FaDIn has a fault in its input: the authors' script passes each event's mark, 1, as one more time, which doubles the rate. The published MarkedFaDIn scores like a constant rate. Their script for this table does not contain it, so we do not know why.";

function fewerRuns(all: Measurements): string[] {
  const runs = all.where({ model: EXACT }).levels("seed").length;
  return runs < all.levels("seed").length ? [`Our variants of the paper's methods have ${runs} runs.`] : [];
}

/** Section 4.2. */
function sceneOf(settings: Settings, choice: Pick<Scene, "method" | "until"> & Partial<Scene>): Scene {
  return {
    ...{ baseline: 0.1, excitation: 1, noise: 1, noiseConfidence: "low", labelEvery: 100, tested: true },
    ...(choice.method === LSTM && { steps: settings.neuralSteps }),
    ...(choice.method === "Tripp" && { revision: 2 }),
    ...choice,
  };
}

/** A table of methods against windows. NeuralHawkes is only quoted. */
function byWindow(
  all: Measurements,
  models: string[],
  options: Pick<PivotOptions, "id" | "title"> & Partial<PivotOptions>,
): ResultTable {
  const rows = entries("model", String, [...models, "NeuralHawkes"]);
  return medianTable(all, { rows, columns: windowsOf(all), metric: "nll", unit: NLL_PER_TIME, ...options });
}

function likelihoodClaim(all: Measurements): Claim {
  const matches = ["VB", "MarkedFaDIn", "FaDIn", "TPPSelect", "Tripp", LSTM].map((rival): Match => ["UNHaP", rival]);
  // In the paper, these are no better than a constant rate is here.
  const contest = {
    lowerIsBetter: true,
    trivial: CONSTANT,
    excused: ["MarkedFaDIn", "FaDIn", "Tripp"],
    published: TABLE_1,
  };
  const lower = profiles.paper.windows.flatMap((until) =>
    leads(all, { ...contest, name: `T = ${until}`, on: { until, metric: "nll" } }, matches),
  );
  const seconds = (model: string): Measurements => all.where({ model, until: 1000, metric: "seconds" });
  const faster = {
    label: "TPPSelect's time over UNHaP's",
    measured: seconds("TPPSelect").over(seconds("UNHaP")),
    atLeast: 1,
    published: 40.4,
  };
  const text =
    "UNHaP has a lower test NLL than every rival at every T, and is faster than TPPSelect, in the median of paired runs.";
  return claim("likelihood", text, inMedian([...lower, faster]));
}

function parameterCheck(all: Measurements): Claim {
  const of = (metric: string): Measurements => all.where({ model: "UNHaP", until: 1000, metric });
  return check(
    "parameters",
    "At T = 1000, UNHaP's median run finds m and σ within 0.03, μ within 0.1 and α within 0.25, and labels 85% of the events rightly.",
    inMedian([
      { label: "error of m", measured: of("errors.location"), atMost: 0.03 },
      { label: "error of σ", measured: of("errors.scale"), atMost: 0.03 },
      { label: "error of μ", measured: of("errors.baseline"), atMost: 0.1 },
      { label: "error of α", measured: of("errors.excitation"), atMost: 0.25 },
      { label: "accuracy", measured: of("labels.accuracy"), atLeast: 0.85 },
    ]),
  );
}

export const marked: Experiment<Settings> = {
  id: "table-1",
  title: "Table 1: the likelihood of clean events after a fit to noisy ones",
  core: true,
  jobs: (settings, seed) =>
    ROWS.flatMap((method) => {
      const scenes = settings.windows.map((until) => sceneOf(settings, { method, until }));
      return planBatches(settings, seed, ASIDES.includes(method) ? settings.otherRuns : settings.runs, scenes);
    }),
  report(all) {
    const tables = [
      byWindow(all, ROWS, {
        id: "table-1",
        title: "Table 1: the median test NLL",
        published: TABLE_1,
        notes: [SCORED, gradientNote(all), WHY_MARKED, WHY_PUBLISHED, ...fewerRuns(all)],
      }),
      byWindow(all, FITTED, {
        id: "table-1-time",
        title: "Table 1: the median time of a fit",
        metric: "seconds",
        unit: "seconds",
        published: TABLE_1_SECONDS,
        comparable: () => false,
        notes: ["Ours are seconds of the processor. The published ones are from another machine."],
      }),
      byWindow(all, ROWS, {
        id: "table-1-marked",
        title: "Table 1, with each test event's own confidence: the median test NLL",
        metric: "markedNll",
        notes: [
          "This is the likelihood of the times given the confidences, in which the true parameters are best on average.",
          ...fewerRuns(all),
        ],
      }),
    ];
    return {
      tables: tables.filter(({ cells }) => cells.length > 0),
      claims: [likelihoodClaim(all), parameterCheck(all)],
    };
  },
};

const LABELLERS = ["UNHaP", EXACT, REFINED, "TPPSelect"];
const ERRORS = { "errors.baseline": "μ error", "errors.excitation": "α error", "errors.kernel": "η error" };
const SHARES = { "labels.accuracy": "accuracy", "labels.recall": "recall" };

function planLabellers(settings: Settings, seed: number, runs: number, noise: Partial<Scene>): Job[] {
  return LABELLERS.flatMap((method) => {
    const scene = sceneOf(settings, { method, until: Math.max(...settings.windows), ...noise });
    return planBatches(settings, seed, ASIDES.includes(method) ? settings.otherRuns : runs, [scene]);
  });
}

function labellerTable(all: Measurements, id: string, title: string, published: Quoted): ResultTable {
  const [noiseGap] = all.levels("noiseGap");
  return medianTable(all, {
    id,
    title,
    rows: entries("model", { [ALL_NOISE]: "Everything is noise" }, [...LABELLERS, ALL_NOISE]),
    columns: entries("metric", { nll: "NLL", ...ERRORS, ...SHARES }),
    unit: ({ metric }) =>
      metric === "nll" ? NLL_PER_TIME : String(metric) in ERRORS ? "absolute error" : "share of events",
    published,
    notes: [
      `Medians at T = ${all.levels("until")}${noiseGap ? `, with no two spurious events within ${noiseGap}` : ""}; the paper does not state its setting.`,
      "TPPSelect sets a fifth of the events aside, which we count as noise. Most events are noise here, so its accuracy cannot be high.",
      ...fewerRuns(all),
      gradientNote(all),
    ],
  });
}

const POISSON_NOISE = "Table B.1: parameters and labels, against TPPSelect";

export const poissonNoise: Experiment<Settings> = {
  id: "table-b1",
  title: POISSON_NOISE,
  jobs: (settings, seed) => planLabellers(settings, seed, settings.runs, {}),
  report(all) {
    // Our TPPSelect is worse than the trivial labels, so the published lead over it is asked of both.
    const lead = (model: string, label: string): Condition =>
      beats(all, "UNHaP", model, { label, on: { metric: "labels.accuracy" }, published: 0.08 });
    const text =
      "UNHaP labels events more accurately than TPPSelect, and than calling everything noise, in the median of paired runs.";
    const conditions = [
      lead("TPPSelect", "lead over TPPSelect"),
      lead(ALL_NOISE, "lead over calling everything noise"),
    ];
    return {
      tables: [labellerTable(all, "table-b1", POISSON_NOISE, TABLE_B1)],
      claims: [claim("labels", text, inMedian(conditions))],
    };
  },
};

const DISK_NOISE = "Table B.2: the same with Poisson-disk noise";

export const diskNoise: Experiment<Settings> = {
  id: "table-b2",
  title: DISK_NOISE,
  jobs: (settings, seed) => planLabellers(settings, seed, settings.otherRuns, { noiseGap: settings.noiseGap }),
  report: (all) => ({ tables: [labellerTable(all, "table-b2", DISK_NOISE, TABLE_B2)] }),
};

const UNMARKED = [TRUTH, "UNHaP", "FaDIn", "Tripp", LSTM, CONSTANT];

export const unmarked: Experiment<Settings> = {
  id: "table-b3",
  title: "Table B.3: events with no confidences",
  jobs(settings, seed) {
    const points = combinations({ method: UNMARKED, noise: [0.1, 1], until: settings.unmarkedWindows });
    const scenes = points.map((point) => sceneOf(settings, { ...point, confident: false }));
    return planFits(settings, seed, settings.unmarkedRuns, scenes);
  },
  report: (all) => ({
    tables: Object.entries({ clean: 0.1, noisy: 1 }).flatMap(([name, noise]) => [
      byWindow(all, UNMARKED, {
        id: `table-b3-${name}`,
        title: `Table B.3: the median test NLL at μ̃ = ${noise}`,
        where: { noise },
        published: TABLE_B3[noise],
        comparable: () => false,
        notes: [
          "With α = 1 and no confidences the process is critical. Its rate grows without bound and differs widely between runs, and the NLL with it, so read the differences from the true parameters.",
          gradientNote(all),
        ],
      }),
      byWindow(all, UNMARKED.slice(1), {
        id: `table-b3-${name}-excess`,
        title: `The same at μ̃ = ${noise}, less the true parameters' NLL in each run`,
        where: { noise },
        show: (found, query) => quantileOf(found.minus(all.where(query, { model: TRUTH }))),
      }),
    ]),
  }),
};

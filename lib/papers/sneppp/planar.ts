import { cpuMilliseconds } from "../../io/clock";
import { range, significant } from "../../math/arrays";
import { type Estimate, estimate, mean } from "../../math/statistics";
import { panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { mapPlaces, valueMap } from "../../plot/patterns";
import { type Claim, type Condition, check, differences } from "../../runs/claims";
import { defineJobs, type Job, type JobContext, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { letterIntensity, loadPattern } from "../../spatial/data/patterns";
import {
  constantIntensity,
  type IntensityModel,
  type PatternScores,
  patternScores,
  samplePattern,
  thinPoints,
} from "../../spatial/intensity/model";
import { fitPermanental } from "../../spatial/intensity/permanental";
import { logLinear, sneppp } from "../../spatial/intensity/sneppp";
import { SPREADS } from "../../spatial/intensity/start";
import { box, cellCentres, embed, type Region } from "../../spatial/window";
import type { Settings } from "./settings";

const [TRUTH, KEPT, MAP_SIDE] = ["True intensity", 0.8, 40];
const NARROW = "SNEPPP, weights of sd 2";
const METHODS = { RFM: "fourier", Nyström: "nystrom", Naive: "naive" } as const;
const ROWS = ["Constant", "Log-linear", "Log-linear mixture", "SNEPPP", NARROW, ...Object.keys(METHODS), TRUTH];
const [UNIT_SQUARE, LETTER_SQUARE] = [box([0, 1], [0, 1]), box([0, 5], [0, 5])];

interface FitSettings {
  data: string;
  model: string;
  units?: number;
  components?: number;
  spread?: number;
  steps?: number;
  rank?: number;
  nodes?: number;
  grid?: number[];
  pictured: boolean;
  /** From 2, the rate decays and SNEPPP chooses its start. */
  revision?: number;
}

type Fit = PatternScores & { seconds: number; rmse?: number; spread?: number; map?: number[] };

async function fitted(
  settings: FitSettings,
  region: Region,
  points: number[][],
  job: JobContext,
): Promise<{ model: IntensityModel; spread?: number }> {
  const [{ model: name, units, components, spread, steps }, rng] = [settings, job.rng.split("model")];
  if (name === "Constant") return { model: constantIntensity({ window: region, count: points.length }) };
  if (name in METHODS)
    return {
      model: fitPermanental(rng, region, points, { ...settings, method: METHODS[name as keyof typeof METHODS] }),
    };
  const model = name.startsWith("SNEPPP")
    ? sneppp(rng, { window: region, units, components, spread })
    : logLinear(rng, { window: region, terms: name === "Log-linear" ? 1 : 80 });
  // A fit that resumed would not have its whole time, so these short ones keep no checkpoint.
  const trained = await model.train(points, { steps, ...job.training(), checkpoint: undefined });
  return { model, spread: trained.spread };
}

/** Real patterns are scaled to the unit square and thinned. The letter has one draw to train on and one to test. */
export const fits: Jobs<FitSettings, Fit> = defineJobs({
  name: "fit",
  group: ({ data, model }) => `${data} ${model}`,
  miniature: (settings) => ({
    settings: { ...settings, grid: settings.grid && [1] },
    times: (settings.grid?.length ?? 1) ** 2,
  }),
  async run(settings, job) {
    const truth = settings.data === "letter" ? await letterIntensity() : undefined;
    const real = truth ? undefined : await loadPattern(settings.data);
    const { kept, rest } = truth
      ? { kept: samplePattern(job.rng.split("training"), truth), rest: samplePattern(job.rng.split("test"), truth) }
      : thinPoints(job.rng.split("split"), real?.points.map((point) => embed(real.region, point)) ?? [], KEPT);
    const [region, started] = [truth ? LETTER_SQUARE : UNIT_SQUARE, cpuMilliseconds()];
    const known = truth && {
      ...truth,
      kind: "letter",
      settings: {},
      expectedCount: () => 25 * mean(truth.intensity(cellCentres(region, 150))),
    };
    const { model, spread } =
      settings.model === TRUTH && known ? { model: known } : await fitted(settings, region, kept, job);
    const seconds = (cpuMilliseconds() - started) / 1000;
    if (model !== known) job.keep(model);
    const [found, wanted] = truth ? [model, truth].map((each) => each.intensity(cellCentres(region, 60))) : [];
    return {
      ...patternScores(model, rest, truth ? 1 : (1 - KEPT) / KEPT),
      seconds,
      spread,
      rmse: found && Math.sqrt(mean(found.map((rate, i) => (rate - wanted[i]) ** 2))),
      map: settings.pictured
        ? model.intensity(mapPlaces(region, MAP_SIDE)).map((rate) => significant(rate, 3))
        : undefined,
    };
  },
});

const REPEATS: Record<string, "splits" | "clmfiresSplits" | "copperSplits" | "draws"> = {
  bei: "splits",
  clmfires: "clmfiresSplits",
  copper: "copperSplits",
  letter: "draws",
};

function planFits(settings: Settings, seed: number, data: string): Job[] {
  const letter = data === "letter";
  const steps = letter ? settings.letterEpochs : settings.epochs;
  const usual = settings[REPEATS[data]];
  const few = letter || data === "copper" ? settings.smallNaiveSplits : settings.naiveSplits;
  const { nodes, grid } = settings;
  const plans: Record<string, [number, Partial<FitSettings>]> = {
    Constant: [usual, {}],
    "Log-linear": [usual, { steps }],
    "Log-linear mixture": [usual, { steps }],
    SNEPPP: [usual, { steps, units: letter ? settings.letterUnits : settings.units, components: letter ? 4 : 2 }],
    [NARROW]: [letter ? 0 : few, { steps, units: settings.units, components: 2, spread: 2 }],
    RFM: [usual, { nodes, grid }],
    Nyström: [Math.min(usual, settings.nystromSplits), { nodes, grid, rank: settings.nystromRank }],
    Naive: [few, { nodes: settings.naiveNodes, grid: settings.naiveGrid }],
    [TRUTH]: [letter ? usual : 0, {}],
  };
  const pictured = (model: string): boolean => ["SNEPPP", "RFM", letter ? TRUTH : "Nyström"].includes(model);
  return Object.entries(plans).flatMap(([model, [count, own]]) =>
    range(count).map((i) =>
      fits.plan({ data, model, ...own, pictured: i === 0 && pictured(model), revision: 2 }, seed + i),
    ),
  );
}

const COLUMNS: Record<string, [keyof Omit<Fit, "map">, string]> = {
  "NLL, exact": ["exactNll", "nats per test point, with log N! included; lower is better"],
  "NLL, in the window": ["nll", "nats per test point, with log N! included; lower is better"],
  "count error": ["countError", "share of the test points"],
  RMSE: ["rmse", "points per unit of area"],
  time: ["seconds", "seconds of processor time, with compiling and tuning"],
};

/** Tables 1 to 3 of Tsuchida et al. (2024), in the order of `COLUMNS`. */
const PUBLISHED: Record<string, Record<string, (number | undefined)[]>> = {
  bei: {
    "Log-linear": [-0.03, -0.02, 0.03],
    "Log-linear mixture": [-0.07, -0.07, 0.02],
    SNEPPP: [-0.56, -0.62, 0.04],
    RFM: [undefined, -0.38, 0.07],
    Nyström: [undefined, -0.52, 0.09],
    Naive: [undefined, -0.51, 0.09],
  },
  clmfires: {
    "Log-linear": [-0.04, -0.04, 0.04],
    "Log-linear mixture": [-0.08, -0.08, 0.03],
    SNEPPP: [-0.78, -0.84, 0.03],
    RFM: [undefined, -0.23, 0.07],
    Nyström: [undefined, -0.35, 0.09],
    Naive: [undefined, -0.36, 0.11],
  },
  letter: {
    "Log-linear": [3.87, 3.87, undefined, 26.66],
    "Log-linear mixture": [2.94, 3.92, undefined, 12.2],
    SNEPPP: [2.91, 2.87, undefined, 10.56],
    RFM: [undefined, 2.9, undefined, 11.36],
    Nyström: [undefined, 2.86, undefined, 10.78],
    Naive: [undefined, 2.88, undefined, 10.79],
  },
  copper: {
    "Log-linear": [0.21, 0.77, 0.26],
    "Log-linear mixture": [0.19, 0.71, 0.26],
    SNEPPP: [0.85, 0.81, 0.29],
    RFM: [undefined, 0.19, 0.19],
    Nyström: [undefined, 0.29, 0.3],
    Naive: [undefined, 0.31, 0.26],
  },
};

function claimsOf(data: string, scores: (model: string, score?: keyof Omit<Fit, "map">) => number[]): Claim[] {
  const behind = (model: string, score: "nll" | "exactNll"): Estimate =>
    estimate(differences(scores(model, score), scores("SNEPPP", score)));
  const near = (model: string, slack: number): Condition => {
    const [atLeast, atMost] = [-slack, slack].map((end) =>
      Number(((PUBLISHED[data][model][0] as number) + end).toFixed(2)),
    );
    return { label: model, measured: scores(model, "exactNll"), atLeast, atMost };
  };
  if (data === "copper")
    return [
      check("overfits", "On 67 points SNEPPP is worse than a constant.", [
        { label: "Constant − SNEPPP", measured: behind("Constant", "exactNll"), atMost: 0 },
      ]),
    ];
  if (data === "letter")
    return [
      check("near-the-truth", "SNEPPP's NLL is at most 3 and within 0.15 of the truth's, and its RMSE is at most 13.", [
        { label: "NLL", measured: scores("SNEPPP", "exactNll"), atMost: 3 },
        { label: "less the truth's", measured: differences(scores("SNEPPP", "exactNll"), scores(TRUTH)), atMost: 0.15 },
        { label: "RMSE", measured: scores("SNEPPP", "rmse"), atMost: 13 },
      ]),
    ];
  return [
    check(
      "beats-the-baselines",
      "SNEPPP and the log-linear model score about as published. SNEPPP beats both log-linear models by 0.3, and beats RFM.",
      [
        near("SNEPPP", data === "bei" ? 0.12 : 0.2),
        near("Log-linear", 0.04),
        ...["Log-linear", "Log-linear mixture"].map((model) => ({
          label: `${model} − SNEPPP`,
          measured: behind(model, "exactNll"),
          atLeast: 0.3,
        })),
        { label: "RFM − SNEPPP", measured: behind("RFM", "nll"), atLeast: 0 },
      ],
    ),
    check("counts", "SNEPPP's count is within 8% on average.", [
      { label: "count error", measured: scores("SNEPPP", "countError"), atMost: 0.08 },
    ]),
  ];
}

function departuresOf(records: readonly JobRecord[]): string[] {
  const chosen = fits.among(records, { model: "SNEPPP" }).flatMap(({ result }) => result.spread ?? []);
  if (chosen.length === 0) return ["SNEPPP starts its weights with an sd of 10, where the authors' code has 2."];
  const tally = SPREADS.map((spread) => `${spread} in ${chosen.filter((each) => each === spread).length}`);
  return [
    "We depart from the paper twice. The rate falls to 0 over the second half of training, because at a constant rate a run may end in a spike of the loss.",
    `And the authors' code starts its weights with an sd of 2, which underfits even the training points. We choose the sd on a fifth of the training points, and then fit all of them: ${tally.join(", ")} of the ${chosen.length} fits.`,
  ];
}

function mapsOf(records: readonly JobRecord[], data: string, title: string): Figure {
  const [letter, drawn] = [data === "letter", fits.among(records, { pictured: true })];
  const axes = ["x", "y"].map((name) => (letter ? name : `${name} (share of the window)`));
  const each = drawn.map(({ settings, result: { map = [] } }) =>
    valueMap(letter ? LETTER_SQUARE : UNIT_SQUARE, map.map(Math.sqrt), {
      title: settings.model,
      axes,
      colour: "√ points per unit of area",
    }),
  );
  return panels(each, { title: `${title}: the first fit`, width: 1100, height: 330 });
}

export function comparisonOn(data: string, id: string, title: string, core = true): Experiment<Settings> {
  return {
    id,
    title,
    core,
    data: () => ["spatstat-patterns"],
    jobs: (settings, seed) => planFits(settings, seed, data),
    report({ records }) {
      const scores: Parameters<typeof claimsOf>[1] = (model, score = "nll") =>
        fits.among(records, { model }).flatMap(({ result }) => result[score] ?? []);
      const columns = Object.keys(COLUMNS);
      const cells = cellsOf({
        rows: ROWS,
        columns,
        unit: (column) => COLUMNS[column][1],
        measured: (row, column) => scores(row, COLUMNS[column][0]),
        published: (row, column) => PUBLISHED[data][row]?.[columns.indexOf(column)],
      });
      const notes = [
        "SNEPPP's exact count covers the whole plane. The paper samples the count in the window, where we use quadrature. It does not define its NLL or its count error, so ours are inferred.",
        ...(data === "letter"
          ? [
              "We train on the unit square at the rate of the real data, because the paper's rate for this window barely moves the weights.",
            ]
          : []),
        ...departuresOf(records),
      ];
      const table: ResultTable = {
        id,
        title,
        rowName: "model",
        errorOver: data === "letter" ? "draws" : "random thinnings",
        notes,
        cells,
      };
      return {
        tables: [table],
        figures: { [`${id}-maps`]: mapsOf(records, data, title) },
        claims: claimsOf(data, scores),
      };
    },
  };
}

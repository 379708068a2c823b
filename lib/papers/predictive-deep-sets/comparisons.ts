import { type Contest, leads, trainedPremises } from "../../benchmarks/comparisons";
import { unequalTrainingNote } from "../../benchmarks/training";
import { mean } from "../../math/statistics";
import { chart, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { plotPairs } from "../../plot/posterior";
import { band, observed } from "../../plot/series";
import { beats, type Claim, type Condition, check, claim } from "../../runs/claims";
import { combinations } from "../../runs/grid";
import type { JobRecord } from "../../runs/job";
import { type Measurements, measurements, type Query } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import type { Measurement } from "../../runs/rows";
import type { ResultTable } from "../../runs/tables";
import { crossed, curves, type Entry, entries, pivot, swept } from "../../runs/views";
import { type Fit, type FitSettings, planPredictor, settingsOf, trainPosterior, trainPredictor } from "./fits";
import { EXACT, labelOf, PREDICTORS, SUMMARIES, TRIVIAL } from "./models";
import type { Settings } from "./settings";

export const NLL_UNIT = "negative log-likelihood of a standardised target, lower is better";
const STAND_INS =
  "Pointing stands in for the point-and-click model. The levels of noise, Turin's delays and the choices' mean are ours, because the paper does not give them.";

/** A score that is so far behind the trivial one would flatten the rest of its panel. */
const WILD = 10;

function poolsFor(settings: Settings, task: string, model: string): number[] {
  const { sweptTasks, pools, ablationPool } = settings;
  if (!sweptTasks.includes(task)) return [ablationPool];
  return pools.filter(
    (pool) => pool <= ablationPool || [TRIVIAL, EXACT].includes(model) || settings.largePoolModels.includes(model),
  );
}

const RIVALS = ["TNP-D", "PDS"];

function isJudged({ claimedTasks }: Settings, task: string, model: string): boolean {
  if ([...RIVALS, TRIVIAL].includes(model) && claimedTasks.includes(task)) return true;
  return task === "sinusoid" ? model === "CNP" : task === "gp" && ["PDS", EXACT].includes(model);
}

/** The pools of the paper's claims. */
const FEW = 1024;
const MANY = 10_240;

/** Models compared by their NLL. */
export const contestOn = (on: Query, own: Contest = {}): Contest => ({
  on: { metric: "nll", ...on },
  lowerIsBetter: true,
  labelOf,
  trivial: TRIVIAL,
  ...own,
});

/** Each task with each of its pools. */
const poolRows = (all: Measurements): Entry[] =>
  all.levels("task").flatMap((task) => crossed([[task, { task }]], swept(all.where({ task }), "pool")));

/** A table with a row for each task and pool, and a panel for each task. */
function againstPools(
  all: Measurements,
  models: string[],
  frame: Pick<ResultTable, "id" | "title"> & { unit: string },
): { table: ResultTable; figure: Figure } {
  const scores = all.where({ metric: "nll" });
  const isDrawn = ({ keys: { task, pool, model } }: Measurement): boolean => {
    const [trivial = Infinity] = scores.where({ task, pool, model: TRIVIAL }).bySeed();
    return mean(scores.where({ task, pool, model }).bySeed()) < trivial + WILD;
  };
  const drawn = measurements(scores.rows.filter(isDrawn));
  const each = scores.levels("task").map((task) => {
    const series = models.flatMap((model, look) =>
      curves(drawn, { x: "pool", lines: { [model]: { task, model } } }).map((line) => ({ ...line, look })),
    );
    const x = { title: "training sets", log: true, ticks: scores.where({ task }).levels<number>("pool") };
    return chart(series, { title: task, x, y: { title: "test NLL (nats)" } });
  });
  const rows = poolRows(scores);
  const trained = scores.where({ model: models.filter((model) => model !== TRIVIAL && model !== EXACT) });
  const notes = [
    STAND_INS,
    ...rows.flatMap(([row, query]) => unequalTrainingNote(trained.where(query)).map((note) => `"${row}". ${note}`)),
    ...(drawn.rows.length < scores.rows.length
      ? [`The figure leaves out any score that is ${WILD} nats behind the trivial one.`]
      : []),
  ];
  const columns = entries("model", String, models);
  return {
    table: pivot(scores, { ...frame, rowName: "task, training sets", rows, columns, notes }),
    figure: panels(each, { title: frame.title, columns: Math.min(4, each.length), width: 1100, height: 270 }),
  };
}

const PUBLISHED_LEAD = 0.79;

/** The paper's levels rest on a noise and a scaling that it does not state, but a difference cancels the scaling. */
const marginTable = (all: Measurements): ResultTable =>
  pivot(all.where({ metric: "nll" }), {
    id: "figure-6-margins",
    title: "Figure 6: the lead of PDS over TNP-D",
    rowName: "task, training sets",
    rows: poolRows(all),
    columns: { "TNP-D − PDS": {} },
    show: (found) => found.where({ model: "TNP-D" }).minus(found.where({ model: "PDS" })),
    unit: "nats per standardised target, above 0 where PDS is better",
    published: ({ task, pool }) => (task === "sinusoid" && pool === FEW ? PUBLISHED_LEAD : undefined),
    notes: ["The published lead is from Table 3: −2.51 against −3.30, each ± 0.04."],
  });

function trainingTable(all: Measurements): ResultTable {
  const units: Record<string, string> = {
    weights: "trained numbers",
    speed: "the whole job's milliseconds over its steps",
  };
  const speeds = (where: object): number[] =>
    trainPredictor
      .among(all.records, where)
      .map(({ seconds, settings }) => (1000 * seconds) / settings.steps / settings.learningRates.length);
  return pivot(all, {
    id: "training",
    title: "The sinusoid: fit to the training sets, size and speed",
    where: { task: "sinusoid" },
    rowName: "model, training sets",
    rows: crossed(entries("model", String, Object.keys(PREDICTORS)), swept(all, "pool")),
    columns: entries("metric", {
      nll: "test NLL",
      trainingNll: "training NLL",
      weights: "weights",
      speed: "ms a step",
    }),
    show(found, { metric, pool, ...where }) {
      if (metric !== "speed") return found;
      const own = speeds({ ...where, pool });
      // A step costs the same with any pool, so a single fit takes its error from the model's other fits.
      return own.length === 1 ? speeds(where) : own;
    },
    unit: ({ metric }) => units[String(metric)] ?? NLL_UNIT,
  });
}

function prediction({ settings, result }: JobRecord<FitSettings, Fit>): Figure {
  const { x = [], y = [], seenX = [], seenY = [], at = [], mean: centres = [], sd = [] } = result.picture ?? {};
  const series: Series[] = [
    { name: "mean ± 2 sd", ...band(at, centres, sd, 2) },
    { name: "targets", x, y, style: "points", look: 1 },
    observed("context", { x: seenX, y: seenY }),
  ];
  return chart(series, {
    title: `${settings.model}, ${settings.pool} sets`,
    x: { title: seenX.length > 0 ? "input (scaled)" : "row" },
    y: { title: "first output (standardised)" },
  });
}

const FIGURES: Record<string, string> = {
  sinusoid: "3",
  turin: "3",
  pointing: "4",
  gp: "7",
  square: "8",
  "lotka-volterra": "9",
};

const CLAIMED_TASKS = ["sinusoid", "gp", "square", "lotka-volterra", "turin", "pointing"];

function predictionClaims(all: Measurements): Claim[] {
  const contestOf = (task: string, pool = FEW): Contest => contestOn({ task, pool }, { name: `${task}, ${pool}` });
  const wins = CLAIMED_TASKS.flatMap((task) =>
    leads(all, contestOf(task), [["PDS", "TNP-D", { published: task === "sinusoid" ? PUBLISHED_LEAD : undefined }]]),
  );
  const deficit = (task: string, fewer: number, more: number, atMost: number): Condition => {
    const label = `${task}: PDS from ${fewer} sets − TNP-D from ${more}`;
    return beats(
      all,
      { model: "PDS", pool: fewer },
      { model: "TNP-D", pool: more },
      { label, on: { task, metric: "nll" }, atMost },
    );
  };
  const withLess = ["sinusoid", "lotka-volterra"].flatMap((task) => {
    const label = `${task}: TNP-D's test NLL less its training NLL, from ${FEW} sets`;
    const overfits = beats(
      all,
      { metric: "nll" },
      { metric: "trainingNll" },
      { label, on: { task, pool: FEW, model: "TNP-D" } },
    );
    const conditions: Condition[] = [
      deficit(task, FEW, MANY, 0.11),
      // Until TNP-D overfits the smaller pool, the steps limit it and not the data.
      { ...overfits, premise: true },
      ...trainedPremises(all, contestOf(task), ["PDS"]),
      ...trainedPremises(all, contestOf(task, MANY), ["TNP-D"]),
    ];
    return conditions.map((condition) => ({ ...condition, subjects: [task] }));
  });
  const pools = all
    .where({ task: "sinusoid" })
    .levels<number>("pool")
    .filter((pool) => pool <= MANY);
  const [fewer, more = MANY] = pools.sort((a, b) => a - b).slice(-2);
  const onGp = { label: "PDS − exact", on: contestOf("gp").on };
  return [
    claim(
      "beats-tnp",
      "From 1,024 data sets, PDS beats TNP-D on the sinusoid, GP, square and Lotka-Volterra, and on Turin and pointing (stand-in data).",
      wins,
    ),
    claim("less-data", "PDS keeps up with a TNP-D that has ten times as many data sets.", withLess),
    check(
      "a-tenth-of-the-data",
      "On the sinusoid, PDS is at most 0.1 behind a TNP-D with ten times the data sets, whether data or steps limit them.",
      [deficit("sinusoid", fewer, more, 0.1)],
    ),
    check("exact-is-best", "On the GP, PDS does not beat the exact answer.", [beats(all, "PDS", EXACT, onGp)]),
  ];
}

export const functions: Experiment<Settings> = {
  id: "figure-6-functions",
  title: "Figure 6 a to g, and Figures 3, 4 and 7 to 9: predicting functions",
  core: true,
  jobs: (settings, seed) =>
    combinations({ task: settings.tasks, model: [TRIVIAL, ...Object.keys(PREDICTORS), EXACT] })
      .filter(({ task, model }) => model !== EXACT || task === "gp")
      .flatMap(({ task, model }) => {
        const planned = { task, model, judged: isJudged(settings, task, model), claimed: RIVALS.includes(model) };
        return poolsFor(settings, task, model).flatMap((pool) => planPredictor(settings, seed, { ...planned, pool }));
      }),
  report(all) {
    const frame = { id: "figure-6-functions", title: "Figure 6: predicting functions", unit: NLL_UNIT };
    const { table, figure } = againstPools(all, [...Object.keys(PREDICTORS), TRIVIAL, EXACT], frame);
    const figures: Record<string, Figure> = { [frame.id]: figure };
    for (const [task, number] of Object.entries(FIGURES)) {
      const each = trainPredictor.among(all.records, { task, pictured: true }).map(prediction);
      if (each.length > 0)
        figures[`predictions-${task}`] = panels(each, { title: `Figure ${number}: ${task}`, columns: 2 });
    }
    return { tables: [table, marginTable(all), trainingTable(all)], figures, claims: predictionClaims(all) };
  },
};

const PAIR_FIGURES: Record<string, string> = {
  sinusoid: "5",
  turin: "5",
  "lotka-volterra": "10",
  choice: "11",
  pointing: "12",
};
/** The sinusoid's prior is uniform on a box of this volume. */
const PRIOR_NLL = Math.log(0.8);

export const parameters: Experiment<Settings> = {
  id: "figure-6-parameters",
  title: "Figure 6 h to n, and Figures 5 and 10 to 12: inferring parameters",
  core: true,
  jobs: (settings, seed) =>
    combinations({ task: settings.tasks, model: Object.keys(SUMMARIES) }).flatMap(({ task, model }) =>
      poolsFor(settings, task, model).flatMap((pool) => {
        const claimed = task === "sinusoid" && pool === settings.ablationPool && model !== "Deep Sets";
        const shown = task in PAIR_FIGURES && pool === settings.ablationPool;
        const { solverSteps } = settings;
        return settingsOf(settings, { task, model, pool, infers: true, judged: claimed, claimed }).map((each, i) =>
          trainPosterior.plan(
            { ...each, pictured: each.pictured && shown, solverSteps, ...(!claimed && { revision: 2 }) },
            seed + i,
          ),
        );
      }),
    ),
  report(all) {
    const unit = "negative log density of all the parameters, in their own units, lower is better";
    const frame = { id: "figure-6-parameters", title: "Figure 6: inferring parameters", unit };
    const { table, figure } = againstPools(all, Object.keys(SUMMARIES), frame);
    const figures: Record<string, Figure> = { [frame.id]: figure };
    for (const { settings, result } of trainPosterior.among(all.records, { pictured: true })) {
      const { task, model } = settings;
      const look = { title: `Figure ${PAIR_FIGURES[task]}: ${model} on ${task}`, truth: result.picture?.truth };
      figures[`pairs-${task}-${model.toLowerCase()}`] = plotPairs(result.picture?.samples ?? [], look);
    }
    const onSinusoid = all.where({ task: "sinusoid", pool: FEW });
    const ours = (metric: string): Measurements => onSinusoid.where({ model: "PDS", metric });
    const best = claim(
      "best-posterior",
      "In inferring the sinusoid's parameters from 1,024 data sets, PDS beats ACE and the Set Transformer.",
      leads(onSinusoid, contestOn({}, { trivial: PRIOR_NLL }), [
        ["PDS", "ACE"],
        ["PDS", "Set Transformer"],
      ]),
    );
    const weaker = check(
      "finds-the-slope",
      "On the sinusoid, PDS beats the prior by 1 nat, is at most 0.1 behind ACE, and finds the slope from 10 points.",
      [
        { label: "prior − PDS", measured: ours("nll").map((nll) => PRIOR_NLL - nll), atLeast: 1 },
        beats(onSinusoid, "PDS", "ACE", { label: "PDS − ACE", on: { metric: "nll" }, atMost: 0.1 }),
        { label: "the slope's correlation", measured: ours("correlation.slope"), atLeast: 0.95 },
      ],
    );
    return { tables: [table], figures, claims: [best, weaker] };
  },
};

import { distinct } from "../../math/arrays";
import { estimate, mean } from "../../math/statistics";
import { chart, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { plotPairs } from "../../plot/posterior";
import { check, differences } from "../../runs/claims";
import type { JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { withErrors } from "../common/errors";
import {
  EXACT,
  type Fit,
  type FitSettings,
  fits,
  inferences,
  MOMENTS,
  nllsOf,
  PREDICTORS,
  planFits,
  SUMMARIES,
  settingsOf,
} from "./fits";
import type { Settings } from "./settings";

export const PER_TARGET = "negative log-likelihood of a standardised target, lower is better";
const STAND_INS =
  "Pointing stands in for the point-and-click model. The levels of noise, Turin's delays and the choices' mean are ours, because the paper does not give them.";

/** A score that is so far behind the trivial one would flatten the rest of its panel. */
const WILD = 10;

function poolsFor(settings: Settings, task: string, model: string): number[] {
  const { sweptTasks, pools, ablationPool } = settings;
  if (!sweptTasks.includes(task)) return [ablationPool];
  return pools.filter(
    (pool) => pool <= ablationPool || [MOMENTS, EXACT].includes(model) || settings.largePoolModels.includes(model),
  );
}

const RIVALS = ["TNP-D", "PDS"];

function isJudged({ claimedTasks }: Settings, task: string, model: string): boolean {
  if ([...RIVALS, MOMENTS].includes(model) && claimedTasks.includes(task)) return true;
  return task === "sinusoid" ? model === "CNP" : task === "gp" && ["PDS", EXACT].includes(model);
}

/** The paper's levels rest on a noise and a scaling that it does not state, but a difference cancels the scaling. */
function margins(records: readonly JobRecord[]): ResultTable {
  const places = new Map(
    fits.among(records).map(({ settings: { task, pool } }) => [`${task}, ${pool}`, { task, pool }]),
  );
  const cells = cellsOf({
    rows: [...places.keys()],
    columns: ["TNP-D − PDS"],
    unit: "nats per standardised target, above 0 where PDS is better",
    measured(row) {
      const [theirs, ours] = RIVALS.map((model) => nllsOf(records, { ...places.get(row), model }));
      return differences(theirs, ours.slice(0, theirs.length));
    },
    published: (row) => (row === "sinusoid, 1024" ? 0.79 : undefined),
  });
  return {
    id: "figure-6-margins",
    title: "Figure 6: the lead of PDS over TNP-D",
    rowName: "task, training sets",
    errorOver: "seeds",
    notes: ["The published lead is from Table 3: −2.51 against −3.30, each ± 0.04."],
    cells,
  };
}

type Scored = JobRecord<FitSettings, { nll: number }>;

/** A note for each row in which some models trained for longer than the others. */
function unequalSteps(all: readonly Scored[], rowOf: (record: Scored) => string): string[] {
  return distinct(all.map(rowOf)).flatMap((row) => {
    const trained = all
      .filter((each) => rowOf(each) === row && ![MOMENTS, EXACT].includes(each.settings.model))
      .map(({ settings }) => settings);
    const counts = distinct(trained.map(({ steps }) => steps)).sort((a, b) => b - a);
    const longest = distinct(trained.filter(({ steps }) => steps === counts[0]).map(({ model }) => model));
    return counts.length > 1
      ? [`In "${row}", compare only ${longest.join(", ")}: they had ${counts[0]} steps, and the others ${counts[1]}.`]
      : [];
  });
}

/** A table with a row for each task and pool, and a panel for each task. */
function againstPools(
  all: readonly Scored[],
  id: string,
  title: string,
  models: string[],
  unit: string,
): { table: ResultTable; figure: Figure } {
  const [tasks, rowOf] = [
    distinct(all.map(({ settings }) => settings.task)),
    ({ settings }: Scored): string => `${settings.task}, ${settings.pool}`,
  ];
  const valuesOf = (row: string, model: string): number[] =>
    all.filter((each) => rowOf(each) === row && each.settings.model === model).map(({ result }) => result.nll);
  const isDrawn = (row: string, model: string): boolean =>
    mean(valuesOf(row, model)) < (valuesOf(row, MOMENTS)[0] ?? Infinity) + WILD;
  const each = tasks.map((task) => {
    const pools = distinct(
      all.filter(({ settings }) => settings.task === task).map(({ settings }) => settings.pool),
    ).sort((a, b) => a - b);
    const series = models.flatMap((name, look): Series[] => {
      const x = pools.filter((pool) => isDrawn(`${task}, ${pool}`, name));
      const found = x.map((pool) => estimate(valuesOf(`${task}, ${pool}`, name)));
      return x.length > 0
        ? [
            {
              name,
              look,
              x,
              ...withErrors(found),
              style: "both",
            },
          ]
        : [];
    });
    return chart(series, {
      title: task,
      x: { title: "training sets", log: true, ticks: pools },
      y: { title: "test NLL (nats)" },
    });
  });
  const wild = all.some((record) => !isDrawn(rowOf(record), record.settings.model));
  const notes = [
    STAND_INS,
    ...unequalSteps(all, rowOf),
    ...(wild ? [`The figure leaves out any score that is ${WILD} nats behind the trivial one.`] : []),
  ];
  const cells = cellsOf({ rows: distinct(all.map(rowOf)), columns: models, unit, measured: valuesOf });
  return {
    table: { id, title, rowName: "task, training sets", errorOver: "seeds", notes, cells },
    figure: panels(each, { title, columns: Math.min(4, each.length), width: 1100, height: 270 }),
  };
}

function prediction({ settings, result }: JobRecord<FitSettings, Fit>): Figure {
  const { x = [], y = [], seenX = [], seenY = [], at = [], mean: centres = [], sd = [] } = result.picture ?? {};
  const [lower, upper] = [-2, 2].map((z) => centres.map((value, i) => value + z * sd[i]));
  const series: Series[] = [
    { name: "mean ± 2 sd", x: at, y: centres, lower, upper },
    { name: "targets", x, y, style: "points", look: 1 },
    { name: "context", x: seenX, y: seenY, style: "points", look: "ink" },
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

export const functions: Experiment<Settings> = {
  id: "figure-6-functions",
  title: "Figure 6 a to g, and Figures 3, 4 and 7 to 9: predicting functions",
  core: true,
  jobs: (settings, seed) =>
    settings.tasks.flatMap((task) =>
      [MOMENTS, ...Object.keys(PREDICTORS), ...(task === "gp" ? [EXACT] : [])].flatMap((model) =>
        poolsFor(settings, task, model).flatMap((pool) =>
          planFits(settings, seed, {
            task,
            model,
            pool,
            judged: isJudged(settings, task, model),
            claimed: RIVALS.includes(model),
          }),
        ),
      ),
    ),
  report({ records }) {
    const models = [...Object.keys(PREDICTORS), MOMENTS, EXACT];
    const { table, figure } = againstPools(
      fits.among(records),
      "figure-6-functions",
      "Figure 6: predicting functions",
      models,
      PER_TARGET,
    );
    const trained = fits.among(records, { task: "sinusoid" }).filter(({ result }) => result.weights);
    const reads: Record<string, (record: (typeof trained)[number]) => number> = {
      "test NLL": ({ result }) => result.nll,
      "training NLL": ({ result }) => result.trainingNll ?? 0,
      weights: ({ result }) => result.weights ?? 0,
      "ms a step": ({ seconds, settings }) => (1000 * seconds) / settings.steps / settings.learningRates.length,
    };
    const nameOf = ({ settings }: (typeof trained)[number]): string => `${settings.model}, ${settings.pool}`;
    const cells = cellsOf({
      rows: distinct(trained.map(nameOf)),
      columns: Object.keys(reads),
      unit: (column) =>
        column.endsWith("NLL")
          ? PER_TARGET
          : column === "weights"
            ? "trained numbers"
            : "the whole job's milliseconds over its steps",
      measured: (row, column) => trained.filter((record) => nameOf(record) === row).map(reads[column]),
    });
    const pictures = Object.entries(FIGURES).flatMap(([task, number]) => {
      const each = fits.among(records, { task, pictured: true }).map(prediction);
      return each.length > 0
        ? [[`predictions-${task}`, panels(each, { title: `Figure ${number}: ${task}`, columns: 2 })]]
        : [];
    });
    const pools = fits.valuesOf(records, "pool", { task: "sinusoid" }).sort((a, b) => a - b);
    const on = (model: string, pool: number): number[] => nllsOf(records, { task: "sinusoid", model, pool });
    const [main] = fits.valuesOf(records, "pool", { task: "gp" });
    const fewer = Math.max(0, Math.min(pools.indexOf(main), pools.length - 2));
    return {
      tables: [
        table,
        margins(records),
        {
          id: "training",
          title: "The sinusoid: fit to the training sets, size and speed",
          rowName: "model, training sets",
          errorOver: "seeds",
          cells,
        },
      ],
      figures: { "figure-6-functions": figure, ...Object.fromEntries(pictures) },
      claims: [
        check("beats-tnp", "On the sinusoid, PDS beats TNP-D by 0.2, and both beat the CNP.", [
          { label: "TNP-D − PDS", measured: differences(on("TNP-D", main), on("PDS", main)), atLeast: 0.2 },
          { label: "CNP − TNP-D", measured: differences(on("CNP", main), on("TNP-D", main)), atLeast: 0 },
        ]),
        check(
          "a-tenth-of-the-data",
          "On the sinusoid, PDS is at most 0.1 behind a TNP-D with ten times the data sets.",
          [
            {
              label: "PDS − TNP-D",
              measured: differences(on("PDS", pools[fewer]), on("TNP-D", pools[fewer + 1] ?? 0)),
              atMost: 0.1,
            },
          ],
        ),
        check("exact-is-best", "On the GP, PDS does not beat the exact answer.", [
          {
            label: "PDS − exact",
            measured: differences(
              ...(["PDS", EXACT].map((model) => nllsOf(records, { task: "gp", model, pool: main })) as [
                number[],
                number[],
              ]),
            ),
            atLeast: 0,
          },
        ]),
      ],
    };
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
    settings.tasks.flatMap((task) =>
      Object.keys(SUMMARIES).flatMap((model) =>
        poolsFor(settings, task, model).flatMap((pool) => {
          const claimed = task === "sinusoid" && pool === settings.ablationPool && model !== "Deep Sets";
          return settingsOf(settings, { task, model, pool, infers: true, judged: claimed, claimed }).map((each, i) =>
            inferences.plan(
              {
                ...each,
                pictured: each.pictured && task in PAIR_FIGURES && pool === settings.ablationPool,
                solverSteps: settings.solverSteps,
              },
              seed + i,
            ),
          );
        }),
      ),
    ),
  report({ records }) {
    const unit = "negative log density of all the parameters, in their own units, lower is better";
    const { table, figure } = againstPools(
      inferences.among(records),
      "figure-6-parameters",
      "Figure 6: inferring parameters",
      Object.keys(SUMMARIES),
      unit,
    );
    const pictured = inferences.among(records, { pictured: true });
    const pairs = pictured.map(({ settings: { task, model }, result: { picture } }) => [
      `pairs-${task}-${model.toLowerCase()}`,
      plotPairs(picture?.samples ?? [], {
        title: `Figure ${PAIR_FIGURES[task]}: ${model} on ${task}`,
        truth: picture?.truth,
      }),
    ]);
    const [ours, theirs] = ["PDS", "ACE"].map((model) =>
      inferences
        .among(records, { task: "sinusoid", model, pool: pictured[0]?.settings.pool })
        .map(({ result }) => result),
    );
    return {
      tables: [table],
      figures: { "figure-6-parameters": figure, ...Object.fromEntries(pairs) },
      claims: [
        check(
          "finds-the-slope",
          "On the sinusoid, PDS beats the prior by 1 nat, is at most 0.1 behind ACE, and finds the slope from 10 points.",
          [
            { label: "prior − PDS", measured: ours.map(({ nll }) => PRIOR_NLL - nll), atLeast: 1 },
            {
              label: "PDS − ACE",
              measured: differences(
                ours.map(({ nll }) => nll),
                theirs.map(({ nll }) => nll),
              ),
              atMost: 0.1,
            },
            {
              label: "the slope's correlation",
              measured: ours.map(({ correlations }) => correlations.slope),
              atLeast: 0.95,
            },
          ],
        ),
      ],
    };
  },
};

import { TRIVIAL_LABEL, trivialModel } from "../../benchmarks/references";
import { range } from "../../math/arrays";
import { type Estimate, estimate, mean } from "../../math/statistics";
import { barChart } from "../../plot/charts";
import type { ScoreNp } from "../../regression/generative/score/score-np";
import { loadRegressor } from "../../regression/load";
import { type FunctionTask, posteriorOf } from "../../regression/simulators/random-functions";
import { type Condition, check, differences } from "../../runs/claims";
import { defineJobs, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, lookUpIn, type ResultTable } from "../../runs/tables";
import { overRuns, SEEDS_OR_TESTS } from "../common/errors";
import { BASELINES, baselines, fits, planBaseline, planFit, type Scores, type Stage, scoresOf, seedsOf } from "./fits";
import { LABELS, type ProblemSpec } from "./problems";
import type { Settings } from "./settings";

const [ORACLE, OURS, ODE_FREE] = ["Exact GP", "scoreNP", "scoreNP, with no ODE"];
const GAUSSIAN = ["rbf", "matern", "periodic"];
const PER_POINT = "nats per point, higher is better";

const TABLE_1 = lookUpIn(Object.values(LABELS), {
  [ORACLE]: [2.846, 2.709, 0.641],
  "Fitted GP": [2.844, 2.708, 0.419, 0.633, 2.976, 1.719],
  Copula: [2.628, 2.604, 0.169, 1.776, 4.268, 1.842],
  NP: [0.935, 1.115, 0.356, 1.823, 1.956, 1.621],
  "Markov NP": [2.491, 2.29, 0.594, 2.755, 5.582, 1.942],
  [OURS]: [2.532, 2.42, 0.0072, 3.801, 4.033, 3.91],
});

/** The ODE's bound for the model that it needs, or with none the trivial score or the exact GP's. */
export const scores: Jobs<ProblemSpec & { row: string; testFunctions: number }, Scores> = defineJobs({
  name: "score",
  miniature: (settings) => ({ settings: { ...settings, testFunctions: 16 }, times: settings.testFunctions / 16 }),
  run(settings, { rng, needs }) {
    if (settings.row === TRIVIAL_LABEL) return scoresOf(rng, settings, trivialModel(1, 1).logProbs);
    if (needs.length === 0)
      return scoresOf(rng, settings, (tasks) =>
        tasks.flatMap((task) => posteriorOf(task as FunctionTask).logProbs([task])),
      );
    const guided = loadRegressor(needs[0].modelPath) as ScoreNp;
    const free = guided.with({ guidance: 0 });
    return scoresOf(rng, settings, (tasks) => (tasks[0].context.x.length > 0 ? guided : free).logProbs(tasks));
  },
});

/** Each seed's score of each function. */
function runsOf(records: readonly JobRecord[], row: string, family: string, which: keyof Scores): number[][] {
  if (row === ODE_FREE)
    return which === "conditional"
      ? []
      : fits.among(records, { family }).map(({ result }) => result[result.length - 1].bounds);
  const fitted = baselines.among(records, { family }).filter(({ settings }) => BASELINES[settings.model] === row);
  return [...fitted, ...scores.among(records, { family, row })].map(({ result }) => result[which]);
}

function tableOf(
  records: readonly JobRecord[],
  which: keyof Scores,
): Pick<ResultTable, "rowName" | "errorOver" | "cells"> {
  const families = Object.fromEntries(Object.entries(LABELS).map(([family, label]) => [label, family]));
  const cells = cellsOf({
    rows: [ORACLE, TRIVIAL_LABEL, ...Object.values(BASELINES), OURS, ODE_FREE],
    columns: Object.keys(families),
    unit: PER_POINT,
    measured: (row, column) => overRuns(runsOf(records, row, families[column], which).map(estimate)),
    published:
      which === "conditional" ? TABLE_1 : (row, column) => (row === OURS && column === "Convex" ? 3.98 : undefined),
  });
  return { rowName: "model", errorOver: SEEDS_OR_TESTS, cells };
}

export const likelihoods: Experiment<Settings> = {
  id: "table-1",
  title: "Table 1: six families of functions",
  core: true,
  jobs: (settings, seed) =>
    settings.families.flatMap((family) => {
      const seeds = range(seedsOf(settings, family)).map((i) => seed + i);
      const spec = { family, points: settings.points, testFunctions: settings.testFunctions };
      return [
        ...seeds.flatMap((each) => [
          scores.plan({ ...spec, row: OURS }, each, [planFit(settings, family, each)]),
          scores.plan({ ...spec, row: TRIVIAL_LABEL }, each),
          ...(GAUSSIAN.includes(family) ? [scores.plan({ ...spec, row: ORACLE }, each)] : []),
        ]),
        ...settings.baselines.flatMap((model) =>
          seeds
            .slice(0, model === "np" ? settings.otherSeeds : undefined)
            .map((each) => planBaseline(settings, family, model, each)),
        ),
      ];
    }),
  report({ records }) {
    /** Paired by function, and then over the seeds if there are several. */
    const lead = (family: string, over?: string): Estimate | number[] => {
      const others = over ? runsOf(records, over, family, "unconditional") : [];
      return (
        overRuns(
          runsOf(records, OURS, family, "unconditional").map((own, i) =>
            estimate(over ? differences(own, others[i] ?? []) : own),
          ),
        ) ?? []
      );
    };
    const families = scores.valuesOf(records, "family");
    const bounds = families.flatMap((family): Condition[] => [
      ...(GAUSSIAN.includes(family)
        ? [{ label: `${LABELS[family]}, less the exact GP`, measured: lead(family, ORACLE), atMost: 0 }]
        : []),
      ...(["periodic", "sde"].includes(family)
        ? []
        : [{ label: LABELS[family], measured: lead(family), atMost: 3.19 }]),
    ]);
    const notes = [
      "As in the paper, the context is among the targets. All the scores are joint, and those of the NP, the Markov NP and scoreNP are lower bounds. A score per point rises with the number of points.",
      "The likelihood's guidance has no scale, as in Appendix D.1, so scoreNP gains nothing from the context. Yet its published 2.532 on RBF is above the 2.34 of the exact GP with no context, which no model that ignores the context can pass.",
      "With noise of sd 0.01 no model can pass 3.19 on fresh points, so the published Monotonic and Convex values above that cannot be matched. The paper's baselines are copied from Xu et al. (2023); we train ours.",
    ];
    return {
      tables: [
        { id: "table-1", title: "Table 1: log-likelihood given a context", notes, ...tableOf(records, "conditional") },
        { id: "table-1-unconditional", title: "The same with no context", ...tableOf(records, "unconditional") },
      ],
      claims: [
        check(
          "bound-is-a-bound",
          "With no context, scoreNP's bound passes neither the exact GP's score, nor 3.19 on data with noise of sd 0.01.",
          bounds,
        ),
        check("beats-the-gp-on-monotonic", "On Monotonic, that bound beats the fitted GP.", [
          { label: "scoreNP − fitted GP", measured: lead("monotonic", BASELINES.gp), atLeast: 0 },
        ]),
      ],
    };
  },
};

const MEASURES: Record<string, { unit: string; of(stage: Stage): number }> = {
  bound: { unit: PER_POINT, of: ({ bounds }) => mean(bounds) },
  "encoder's divergence": { unit: "nats per function", of: ({ divergence }) => divergence },
  "spread of the codes": { unit: "sd over the functions", of: ({ spread }) => spread },
};

export const stages: Experiment<Settings> = {
  id: "stages",
  title: "Section 3.2: the two stages of training",
  jobs: (settings, seed) => [
    ...range(settings.seeds).map((i) => planFit(settings, "monotonic", seed + i)),
    ...range(settings.seeds).map((i) => planFit(settings, "monotonic", seed + i, false)),
  ],
  report({ records }) {
    const [both, alone] = [2, 1].map((count) =>
      fits.among(records).flatMap(({ result }) => (result.length === count ? [result] : [])),
    );
    const rows: Record<string, Stage[]> = {
      "After the first stage": both.map(([first]) => first),
      "After both": both.map(([, second]) => second),
      "With no first stage": alone.flat(),
    };
    const measured = (row: string, column: string): number[] => rows[row].map(MEASURES[column].of);
    const [names, columns] = [Object.keys(rows), Object.keys(MEASURES)];
    const found = names.map((row) => estimate(measured(row, columns[0])));
    const notes = [
      "The paper prints no numbers, but says that without the first stage the encoder collapses. A collapsed one has no spread. Our pretraining counts as part of the first stage, and the last row has as many steps in all.",
    ];
    return {
      tables: [
        {
          id: "stages",
          title: "The stages, on Monotonic with no context",
          rowName: "training",
          errorOver: "seeds",
          notes,
          cells: cellsOf({ rows: names, columns, unit: (column) => MEASURES[column].unit, measured }),
        },
      ],
      figures: {
        stages: barChart(
          names,
          [{ values: found.map(({ value }) => value), error: found.map(({ standardError }) => standardError ?? 0) }],
          { title: "The bound that needs no ODE", x: { title: "training" }, y: { title: "nats per point, ± s.e." } },
        ),
      },
      claims: [
        check("second-stage-does-no-harm", "The second stage lowers the bound by no more than 0.05.", [
          {
            label: "second − first",
            measured: differences(measured(names[1], columns[0]), measured(names[0], columns[0])),
            atLeast: -0.05,
          },
        ]),
      ],
    };
  },
};

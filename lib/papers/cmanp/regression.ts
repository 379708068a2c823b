import { withCompileMode } from "../../engine";
import { linspace } from "../../math/arrays";
import { random } from "../../math/random";
import type { Estimate } from "../../math/statistics";
import { chart, panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { loadRegressor, pretrained } from "../../regression/load";
import { gaussianProcess } from "../../regression/models/gaussian-process";
import type { Regressor } from "../../regression/regressor";
import { type GaussianProcessTask, gpBenchmark } from "../../regression/simulators/gp-benchmark";
import { type Claim, type Condition, check, differences } from "../../runs/claims";
import { defineJobs, type Job, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { blockScores, blocksTable, planBlocks } from "./ablations";
import { KERNELS } from "./data";
import {
  chosenCell,
  chosenScores,
  fitOf,
  fits,
  modelsIn,
  PER_TARGET,
  planFits,
  seedsIn,
  stepsNote,
  testScores,
  withLatents,
} from "./fits";
import { planFrozen } from "./frozen";
import { GROUPS, JOINT_NOTE, labelOf, modelOf } from "./models";
import { TABLE_3 } from "./published";
import { CEILINGS, PRIOR, REFERENCES, references } from "./references";
import type { Settings } from "./settings";

const SHIPPED = "TNP-D, as shipped";
/** Blocks of 1 take a pass for each target. */
const BLOCK_BATCHES = 300;

const GRID = linspace(-2, 2, 100);
const shownTask = (): GaussianProcessTask =>
  gpBenchmark({ context: [10, 10], batchSize: 1 })(random(0).split("shown"))[0];

type Curve = Record<"mean" | "lower" | "upper", number[]>;

const curveOf = (model: Regressor): Curve =>
  withCompileMode("graph", () => {
    const { mean, quantile } = model.predict(shownTask().context, GRID);
    return { mean, lower: quantile(0.025), upper: quantile(0.975) };
  });

export const curves: Jobs<{ model: string }, Curve> = defineJobs({
  name: "curve",
  run: (_, { needs }) => curveOf(loadRegressor(needs[0].modelPath)),
});

/** The TNP-D that ships had the paper's sizes and steps, so it needs only the test. */
export const shippedScores: Jobs<{ batches: number }, { tests: Record<string, Estimate>; curve: Curve }> = defineJobs({
  name: "shipped",
  run({ batches }) {
    const model = pretrained("tnp-d-rbf");
    return { tests: testScores(model, KERNELS, batches), curve: curveOf(model) };
  },
});

function curvesFigure(records: readonly JobRecord[]): Figure {
  const { context, truth } = shownTask();
  const exact = gaussianProcess(truth).predict(context, GRID);
  const drawn = [
    ...curves.among(records).map(({ settings, result }) => ({ title: labelOf(settings.model), ...result })),
    ...shippedScores.among(records).map(({ result }) => ({ title: SHIPPED, ...result.curve })),
  ];
  const each = drawn.map(({ title, mean, lower, upper }) =>
    chart(
      [
        { name: "model, 95% band", x: GRID, y: mean, lower, upper },
        {
          name: "exact GP, 95% band",
          x: GRID,
          y: exact.mean,
          lower: exact.quantile(0.025),
          upper: exact.quantile(0.975),
        },
        { name: "context", ...context, style: "points", look: "ink" },
      ],
      { title, x: { title: "x" }, y: { title: "y" } },
    ),
  );
  return panels(each, { title: "Figure 8: predictions of one RBF function", columns: 3, width: 1100, height: 250 });
}

const reference = (records: readonly JobRecord[], row: string, kernel: string): Estimate | undefined =>
  references.among(records, { kernel, rows: Object.keys(REFERENCES) })[0]?.result[row];

function claimsOf(records: readonly JobRecord[]): Claim[] {
  const models = modelsIn(records);
  const gap = (a: string, b: string, bounds: Pick<Condition, "atLeast" | "atMost">): Condition => ({
    label: `${labelOf(a)} − ${labelOf(b)}`,
    measured: differences(chosenScores(records, a, "RBF"), chosenScores(records, b, "RBF")),
    ...bounds,
  });
  const exact = references.among(records, { rows: [CEILINGS.marginal] })[0]?.result[CEILINGS.marginal];
  const belowCeiling = models.flatMap((model) =>
    Object.keys(KERNELS).map((kernel) => {
      const ceiling = reference(records, CEILINGS[GROUPS[model]], kernel)?.value ?? Number.NaN;
      const measured = chosenScores(records, model, kernel).map((score) => score - ceiling);
      return { label: `${labelOf(model)} − its ceiling on ${kernel}`, measured, atMost: 0.04 };
    }),
  );
  const onMatern = models.map((model) => ({
    label: `${labelOf(model)}, RBF − Matérn`,
    measured: differences(chosenScores(records, model, "RBF"), chosenScores(records, model, "Matérn 5/2")),
    atLeast: 0,
  }));
  return [
    check("ceilings", "The exact GP scores 1.52 ± 0.04 on RBF, and no model beats its own ceiling by more than 0.04.", [
      { label: "exact GP", measured: exact ?? [], atLeast: 1.48, atMost: 1.56 },
      ...belowCeiling,
    ]),
    check(
      "attention-helps",
      "On RBF, TNP-D beats CANP and CANP beats CNP, each by 0.1, and every model scores lower on Matérn.",
      [gap("tnp-d", "canp", { atLeast: 0.1 }), gap("canp", "cnp", { atLeast: 0.1 }), ...onMatern],
    ),
    check(
      "constant-memory-costs-little",
      withLatents(records, "CMANP is within 0.15 of LBANP on RBF, and both beat CNP by 0.3."),
      [
        gap("cmanp", "lbanp", { atLeast: -0.15, atMost: 0.15 }),
        gap("cmanp", "cnp", { atLeast: 0.3 }),
        gap("lbanp", "cnp", { atLeast: 0.3 }),
      ],
    ),
  ];
}

const planReferences = ({ testBatches }: Settings): Job[] =>
  Object.keys(KERNELS).map((kernel) =>
    references.plan({ kernel, batches: testBatches, rows: Object.keys(REFERENCES) }, 0),
  );

function scoresTable(records: readonly JobRecord[]): Pick<ResultTable, "rowName" | "errorOver" | "cells"> {
  const [shipped] = shippedScores.among(records);
  const rows = Object.entries(CEILINGS).flatMap(([group, ceiling]) => [
    ...(shipped && group === GROUPS["tnp-d"] ? [SHIPPED] : []),
    ...modelsIn(records)
      .filter((model) => GROUPS[model] === group)
      .map(labelOf),
    ceiling,
  ]);
  const cells = cellsOf({
    rows: [PRIOR, ...rows],
    columns: Object.keys(KERNELS),
    unit: PER_TARGET,
    measured(row, kernel) {
      if (row === SHIPPED) return shipped.result.tests[kernel];
      return row in REFERENCES ? reference(records, row, kernel) : chosenCell(records, modelOf(row), kernel);
    },
    published: (row, kernel) => TABLE_3(row === SHIPPED ? "TNP-D" : row, kernel),
  });
  return { rowName: "model", errorOver: seedsIn(records), cells };
}

export const regression: Experiment<Settings> = {
  id: "table-3",
  title: "Table 3: regression on Gaussian processes",
  core: true,
  jobs: (settings, seed) => [
    ...planReferences(settings),
    references.plan({ kernel: "RBF", batches: settings.ceilingBatches, rows: [CEILINGS.marginal] }, 0),
    ...planFits(settings, "gp", settings.models, seed, settings.seeds),
    ...planFrozen(settings, seed),
  ],
  report({ records }) {
    const table = scoresTable(records);
    const notes = [
      "Each exact GP knows the task's length scale and sd, and is the ceiling of the rows just above it. The models from CNP to BANP cannot predict an sd below 0.1, which explains much of their distance from TNP-D.",
      JOINT_NOTE,
      "Length scales lie in [0.1, 0.6), as in the authors' code; the paper prints [0.6, 1). All models train on RBF alone. TNP-A is not in the paper.",
      ...stepsNote(records),
    ];
    const errorOver = `${table.errorOver}, or over test batches for the GP rows`;
    return {
      tables: [{ id: "table-3", title: "Table 3: log-likelihood on 1-D functions", ...table, errorOver, notes }],
      claims: claimsOf(records),
    };
  },
};

/** The first seed of Table 3, which one machine can train for the paper's steps. One seed judges no claim. */
export const regressionOnce: Experiment<Settings> = {
  id: "table-3-once",
  title: "Table 3 from one seed, and Figure 8",
  jobs: (settings, seed) => [
    ...planReferences(settings),
    shippedScores.plan({ batches: settings.testBatches }, 0),
    ...settings.models.flatMap((model) => {
      const fit = fits.plan(fitOf(settings, "gp", model), seed);
      if (model === "cmanp-and") return planBlocks(settings, fit, Math.min(settings.testBatches, BLOCK_BATCHES));
      return GROUPS[model] === "joint" ? fit : curves.plan({ model }, seed, [fit]);
    }),
  ],
  report({ records }) {
    const notes = [
      "Each model is trained once, and the CMANPs with the first of their weight decays. All are tested on the same batches, so they share most of the error.",
      "The shipped TNP-D is the library's tnp-d-rbf, which had the paper's sizes and 100,000 steps whatever the profile.",
    ];
    const blocks =
      blockScores.among(records).length > 0 &&
      blocksTable(records, "blocks-once", "That CMANP-AND with blocks of each size");
    return {
      tables: [
        { id: "table-3-once", title: "Table 3, from one seed", ...scoresTable(records), notes },
        ...(blocks ? [blocks] : []),
      ],
      figures: { "figure-8": curvesFigure(records) },
    };
  },
};

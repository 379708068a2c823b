import { type Contest, leads, type Match, modelsOf, trailsByAtMost } from "../../benchmarks/comparisons";
import { PER_TARGET, withoutXla } from "../../benchmarks/scoring";
import { unequalTrainingNote } from "../../benchmarks/training";
import { distinct, linspace } from "../../math/arrays";
import { random } from "../../math/random";
import { chart, panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { observed } from "../../plot/series";
import { loadRegressor, pretrained } from "../../regression/load";
import { gaussianProcess } from "../../regression/models/gaussian-process";
import type { Regressor } from "../../regression/regressor";
import { type GaussianProcessTask, gpBenchmark } from "../../regression/simulators/gp-benchmark";
import { beats, type Claim, type Condition, check, claim } from "../../runs/claims";
import { defineJobs, type JobRecord, type Jobs } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import type { ResultTable } from "../../runs/tables";
import { entries, pivot, present } from "../../runs/views";
import { blocksTable, planBlocks } from "./ablations";
import { KERNELS, type StoredScores, scoreEach, scoreRows, TESTS } from "./data";
import { chosenScores, fitOf, planCandidates, scoreOf, trainAndScore, withLatents } from "./fits";
import { GROUPS, JOINT_NOTE, labelOf, REFERENCE_LABELS } from "./models";
import { TABLE_3 } from "./published";
import { planFrozen, planReferences, scoreReferences } from "./references";
import type { Settings } from "./settings";

/** Blocks of 1 take a pass for each target. */
const BLOCK_BATCHES = 300;

const GRID = linspace(-2, 2, 100);
const shownTask = (): GaussianProcessTask =>
  gpBenchmark({ context: [10, 10], batchSize: 1 })(random(0).split("shown"))[0];

type Curve = Record<"mean" | "lower" | "upper", number[]>;

function bandOf(model: Regressor): Curve {
  const { mean, quantile } = model.predict(shownTask().context, GRID);
  return { mean, lower: quantile(0.025), upper: quantile(0.975) };
}

export const predictCurve: Jobs<{ model: string }, Curve> = defineJobs({
  name: "curve",
  run: (_, { needs }) => withoutXla(() => bandOf(loadRegressor(needs[0].modelPath))),
});

/** The TNP-D that ships had the paper's sizes and steps, so it needs only the test. */
export const scoreShipped: Jobs<{ batches: number }, { tests: StoredScores; curve: Curve }> = defineJobs({
  name: "shipped",
  run({ batches }) {
    const model = pretrained("tnp-d-rbf");
    return {
      tests: scoreEach(KERNELS, batches, (test) => scoreOf(model, test)),
      curve: withoutXla(() => bandOf(model)),
    };
  },
  rows: ({ tests }) => scoreRows(tests, { model: "shipped" }, { deterministic: true }),
});

function curvesFigure(records: readonly JobRecord[]): Figure {
  const { context, truth } = shownTask();
  const exact = bandOf(gaussianProcess(truth));
  const drawn = [
    ...predictCurve.among(records).map(({ settings, result }) => ({ title: labelOf(settings.model), ...result })),
    ...scoreShipped.among(records).map(({ result }) => ({ title: labelOf("shipped"), ...result.curve })),
  ];
  const each = drawn.map(({ title, mean, lower, upper }) =>
    chart(
      [
        { name: "model, 95% band", x: GRID, y: mean, lower, upper },
        { name: "exact GP, 95% band", x: GRID, y: exact.mean, lower: exact.lower, upper: exact.upper },
        observed("context", context),
      ],
      { title, x: { title: "x" }, y: { title: "y" } },
    ),
  );
  return panels(each, { title: "Figure 8: predictions of one RBF function", columns: 3, width: 1100, height: 250 });
}

const ON_RBF: Contest = { name: TESTS.rbf, on: { test: "rbf" }, labelOf, trivial: "prior", published: TABLE_3 };
const ON_MATERN: Contest = { ...ON_RBF, name: TESTS.matern, on: { test: "matern" } };

/** Each group of models stands above its ceiling. */
function functionsTable(scores: Measurements, names: Pick<ResultTable, "id" | "title" | "notes">): ResultTable {
  const groups = distinct(Object.values(GROUPS)).flatMap((group) => [
    ...(group === "marginal" ? ["shipped"] : []),
    ...Object.keys(GROUPS).filter((model) => GROUPS[model] === group),
    group,
  ]);
  const rows = present(scores, "model", labelOf, ["prior", ...groups]);
  const columns = entries("test", TESTS, Object.keys(KERNELS));
  return pivot(scores, { ...names, rows, columns, unit: PER_TARGET, published: TABLE_3 });
}

function checksOf(scores: Measurements, exact: Measurements): Claim[] {
  const models = modelsOf(scores, trainAndScore);
  const gap = (model: string, rival: string, bounds: Match[2], test = "rbf"): Condition =>
    beats(scores, model, rival, {
      label: `${labelOf(model)} − ${labelOf(rival)} on ${TESTS[test]}`,
      on: { test },
      ...bounds,
    });
  const belowCeiling = models.flatMap((model) =>
    Object.keys(KERNELS).map((test) => gap(model, GROUPS[model], { atMost: 0.04 }, test)),
  );
  const lowerOnMatern = models.map((model) =>
    beats(scores, { test: "rbf" }, { test: "matern" }, { label: `${labelOf(model)}, RBF − Matérn`, on: { model } }),
  );
  return [
    check(
      "ceilings",
      "On a large test set the exact GP scores 1.52 ± 0.04 on RBF, and no model beats its own ceiling by more than 0.04.",
      [
        { label: `exact GP, on ${exact.levels("batches")} batches`, measured: exact, atLeast: 1.48, atMost: 1.56 },
        ...belowCeiling,
      ],
    ),
    check(
      "attention-helps",
      "On RBF, TNP-D beats CANP and CANP beats CNP, each by 0.1, and every model scores lower on Matérn.",
      [gap("tnp-d", "canp", { atLeast: 0.1 }), gap("canp", "cnp", { atLeast: 0.1 }), ...lowerOnMatern],
    ),
    check(
      "constant-memory-costs-little",
      withLatents(scores, "CMANP is within 0.15 of LBANP on RBF, and both beat CNP by 0.3."),
      [
        gap("cmanp", "lbanp", { atLeast: -0.15, atMost: 0.15 }),
        gap("cmanp", "cnp", { atLeast: 0.3 }),
        gap("lbanp", "cnp", { atLeast: 0.3 }),
      ],
    ),
  ];
}

export const regression: Experiment<Settings> = {
  id: "table-3",
  title: "Table 3: regression on Gaussian processes",
  core: true,
  jobs: (settings, seed) => [
    ...planReferences(settings),
    scoreReferences.plan({ kernel: TESTS.rbf, batches: settings.ceilingBatches, rows: [REFERENCE_LABELS.marginal] }, 0),
    ...planCandidates(settings, "gp", settings.models, seed, settings.seeds),
    ...planFrozen(settings, seed),
  ],
  report(all) {
    const scores = chosenScores(all);
    const notes = [
      "Each exact GP knows the task's length scale and sd, and is the ceiling of the rows just above it. The models from CNP to BANP cannot predict an sd below 0.1, which explains much of their distance from TNP-D.",
      `Every row is scored on the same ${scores.levels("batches")} batches. On a test set of another size, as in the check below, the exact GP differs by the luck of the batches.`,
      JOINT_NOTE,
      "Length scales lie in [0.1, 0.6), as in the authors' code; the paper prints [0.6, 1). All models train on RBF alone. TNP-A is not in the paper.",
      ...unequalTrainingNote(scores, labelOf),
    ];
    const best = claim(
      "state-of-the-art",
      withLatents(scores, "On functions, CMANP-AND keeps up with TNP-ND and beats TNP-D."),
      [
        ...leads(scores, ON_RBF, [
          ["cmanp-and", "tnp-nd", trailsByAtMost(0.06)],
          ["cmanp-and", "tnp-d"],
        ]),
        ...leads(scores, ON_MATERN, [["cmanp-and", "tnp-nd", trailsByAtMost(0.08)]]),
      ],
    );
    return {
      tables: [functionsTable(scores, { id: "table-3", title: "Table 3: log-likelihood on 1-D functions", notes })],
      claims: [best, ...checksOf(scores, all.where({ metric: "largeTestScore" }))],
    };
  },
};

/** The first seed of Table 3, which one machine can train for the paper's steps. */
export const regressionOnce: Experiment<Settings> = {
  id: "table-3-once",
  title: "Table 3 from one seed, and Figure 8",
  jobs: (settings, seed) => [
    ...planReferences(settings),
    scoreShipped.plan({ batches: settings.testBatches }, 0),
    ...settings.models.flatMap((model) => {
      const fit = trainAndScore.plan(fitOf(settings, "gp", model), seed);
      if (model === "cmanp-and") return planBlocks(settings, fit, Math.min(settings.testBatches, BLOCK_BATCHES));
      return GROUPS[model] === "joint" ? fit : predictCurve.plan({ model }, seed, [fit]);
    }),
  ],
  report(all) {
    const scores = chosenScores(all);
    const notes = [
      "Each model is trained once, and the CMANPs with the first of their weight decays. All are tested on the same batches, so they share most of the error. Only their means were kept, so the error of a difference is taken as if they did not, which overstates it.",
      "The shipped TNP-D is the library's tnp-d-rbf, which had the paper's sizes and 100,000 steps whatever the profile.",
    ];
    const tables = [
      functionsTable(scores, { id: "table-3-once", title: "Table 3, from one seed", notes }),
      blocksTable(all, "blocks-once", "That CMANP-AND with blocks of each size"),
    ];
    const text = withLatents(scores, "On RBF functions, CMANP keeps up with LBANP (one seed).");
    return {
      tables: tables.filter(({ cells }) => cells.length > 0),
      figures: { "figure-8": curvesFigure(all.records) },
      claims: [claim("matches-lbanp", text, leads(scores, ON_RBF, [["cmanp", "lbanp", trailsByAtMost(0.075)]]))],
    };
  },
};

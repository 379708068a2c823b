import { withCompileMode } from "../../engine";
import { linspace, range } from "../../math/arrays";
import { correlation, estimate } from "../../math/statistics";
import { chart } from "../../plot/charts";
import { loadRegressor } from "../../regression/load";
import type { Nmdp } from "../../regression/models/mixture/nmdp";
import { marginalsOf } from "../../regression/regressor";
import { twoBranchTasks } from "../../regression/simulators/non-gaussian/shapes";
import { check, differences } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { withErrors } from "../common/errors";
import { panelGrid, rounded } from "../common/samples";
import { bySeed, EXACT, fitOf, fits, planFits, processFit, RIVALS, scoreTable } from "./fits";
import { ABLATIONS, LABELS } from "./models";
import { BRANCHES } from "./problems";
import { KERNELS, MAIN_GP, SECOND_HAND, TABLE_5 } from "./published";
import type { Settings } from "./settings";

const COLUMNS = Object.values(KERNELS);

export const processes: Experiment<Settings> = {
  id: "table-5",
  title: "Table 5, and the main paper's table: a mix of Gaussian processes",
  core: true,
  jobs: (settings, seed) =>
    planFits(
      settings,
      settings.models.map((model) => processFit(settings, model)),
      seed,
      (model) => (["cnp", ...RIVALS].includes(model) ? settings.seeds : settings.otherSeeds),
    ),
  report({ records }) {
    const lead = (over: string, column: string): number[] =>
      differences(bySeed(records, "NMDP", column, "logLikelihood"), bySeed(records, over, column, "logLikelihood"));
    const quoted = "DNP is quoted only: the supplement does not describe it. TNP is TNP-D.";
    return {
      tables: [
        scoreTable(records, {
          id: "table-5",
          title: "Table 5: the error of the mean",
          columns: COLUMNS,
          measure: "rmse",
          published: TABLE_5,
          notes: [
            quoted,
            "Every published Periodic value is worse than predicting zero, so that column cannot be from the stated data.",
          ],
        }),
        scoreTable(records, {
          id: "main-gp",
          title: "The main paper's table: log-likelihood",
          columns: COLUMNS,
          measure: "logLikelihood",
          published: MAIN_GP,
          notes: [
            SECOND_HAND,
            "There the third kernel is called weakly periodic. Ours is the supplement's periodic one.",
          ],
        }),
      ],
      claims: [
        check("between-cnp-and-gp", "The NMDP beats the CNP by at least 0.2 on RBF, and stays below the exact GP.", [
          { label: "NMDP − CNP", measured: lead("CNP", "RBF"), atLeast: 0.2 },
          ...COLUMNS.map((column) => ({
            label: `NMDP − exact GP, ${column}`,
            measured: lead(EXACT, column),
            atMost: 0,
          })),
        ]),
      ],
    };
  },
};

export const ablation: Experiment<Settings> = {
  id: "figure-6",
  title: "The main paper's Figure 6: from one expert to the whole model",
  core: true,
  jobs: (settings, seed) =>
    planFits(
      settings,
      Object.keys(ABLATIONS).map((model) => {
        const steps = ["a2", "a3"].includes(model) ? settings.ablationSteps : settings.claimedAblationSteps;
        return fitOf(settings, "gp", model, steps, true);
      }),
      seed,
      () => settings.seeds,
    ),
  report({ records }) {
    const series = Object.keys(ABLATIONS).map((model) => {
      const curves = fits.among(records, { model }).map(({ result }) => result.curve);
      return {
        name: LABELS[model],
        x: curves[0].map(({ step }) => step),
        ...withErrors(curves[0].map((_, i) => estimate(curves.map((curve) => curve[i].loss)))),
        style: "both" as const,
      };
    });
    const gains = COLUMNS.map((column) =>
      differences(
        bySeed(records, "NMDP", column, "logLikelihood"),
        bySeed(records, LABELS.a1, column, "logLikelihood"),
      ),
    );
    const overall = gains[0].map((_, seed) => estimate(gains.map((each) => each[seed])).value);
    return {
      figures: {
        "figure-6": chart(series, {
          title: "Figure 6: learning curves on the mix of kernels",
          x: { title: "training step" },
          y: { title: "nats per target, ± s.e. over seeds" },
          width: 860,
        }),
      },
      tables: [
        scoreTable(records, {
          id: "figure-6",
          title: "Figure 6: the ablations at the end",
          columns: COLUMNS,
          measure: "logLikelihood",
          notes: [
            "A summary of the main paper says that each ablation beats the one before. A4's estimator is our own choice.",
          ],
        }),
      ],
      claims: [
        check("no-worse-than-one-expert", "On the mix of kernels, the NMDP is no more than 0.05 below one expert.", [
          { label: "NMDP − A1", measured: overall, atLeast: -0.05 },
        ]),
      ],
    };
  },
};

interface Shares {
  truth: number[];
  /** The predicted chance of a value above 0. */
  predicted: number[];
  samples: { x: number[]; y: number[] };
  /** Only of the NMDP. */
  effectiveParticles?: number[];
}

export const shares: Jobs<{ model: string; tasks: number }, Shares> = defineJobs({
  name: "share",
  run: ({ model: name, tasks: count }, { rng, needs }) =>
    withCompileMode("graph", () => {
      const model = loadRegressor(needs[0].modelPath) as Nmdp;
      const tasks = range(count).flatMap((i) =>
        twoBranchTasks({ batchSize: 1, context: [30, 48] })(rng.split("shares").split(i)),
      );
      const x = linspace(-2, 2, 200);
      return {
        truth: rounded(tasks.map(({ share }) => share)),
        predicted: rounded(tasks.map(({ context }) => 1 - marginalsOf(model.predict(context, [0]))[0].cdf(0))),
        samples: { x: rounded(x), y: rounded(model.predict(tasks[0].context, x).sample(rng)[0]) },
        ...(name === "nmdp" && {
          effectiveParticles: rounded(model.jointLogProbs(tasks).map(({ effectiveParticles }) => effectiveParticles)),
        }),
      };
    }),
});

export const branches: Experiment<Settings> = {
  id: "two-branches",
  title: "Not in the paper: data with two modes",
  jobs(settings, seed) {
    const planned = ["a1", "nmdp"].map((model) => fitOf(settings, "branches", model, settings.ablationSteps));
    const probes = planned.flatMap((fit) =>
      range(settings.seeds).map((i) =>
        shares.plan({ model: fit.model, tasks: 5 * settings.testBatches }, seed + i, [fits.plan(fit, seed + i)]),
      ),
    );
    return [...planFits(settings, planned, seed, () => settings.seeds), ...probes];
  },
  report({ records }) {
    const of = (model: string): Shares[] => shares.among(records, { model }).map(({ result }) => result);
    const agreement = of("nmdp").map(({ truth, predicted }) => correlation(truth, predicted));
    const drawn = ["a1", "nmdp"].map((model) =>
      chart([{ ...of(model)[0].samples, style: "points" }], {
        title: `${LABELS[model]}: one sample`,
        x: { title: "x" },
        y: { title: "y", range: [-3, 3] },
      }),
    );
    const [first] = of("nmdp");
    const calibration = chart(
      [
        { x: first.truth, y: first.predicted, style: "points" },
        { x: [0, 1], y: [0, 1], look: "ink" },
      ],
      { title: "NMDP: the upper branch", x: { title: "true share" }, y: { title: "predicted chance" } },
    );
    const measures: Record<string, number[]> = {
      "correlation of the shares": agreement,
      "particles that count, of 20": of("nmdp").map(
        ({ effectiveParticles = [] }) => estimate(effectiveParticles).value,
      ),
    };
    return {
      figures: {
        "two-branches": panelGrid([...drawn, calibration], "Two branches, with a share that differs by task", 3),
      },
      tables: [
        scoreTable(records, {
          id: "two-branches",
          title: "Two branches: log-likelihood",
          columns: [BRANCHES],
          measure: "logLikelihood",
        }),
        {
          id: "two-branches-shares",
          title: "Two branches: given 30 points or more",
          rowName: "measure",
          errorOver: "seeds",
          cells: cellsOf({
            rows: Object.keys(measures),
            columns: ["NMDP"],
            unit: "as the row says",
            measured: (row) => measures[row],
          }),
        },
      ],
      claims: [
        check(
          "finds-two-modes",
          "With two branches, the NMDP beats one expert by at least 1, and its chance of the upper branch correlates with the true share at 0.8 or more.",
          [
            {
              label: "NMDP − A1",
              measured: differences(
                bySeed(records, "NMDP", BRANCHES, "logLikelihood"),
                bySeed(records, LABELS.a1, BRANCHES, "logLikelihood"),
              ),
              atLeast: 1,
            },
            { label: "correlation", measured: agreement, atLeast: 0.8 },
          ],
        ),
      ],
    };
  },
};

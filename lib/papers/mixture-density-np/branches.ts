import { panelGrid } from "../../benchmarks/regression/samples";
import { toDecimals, withoutXla } from "../../benchmarks/scoring";
import { linspace, range } from "../../math/arrays";
import { correlation } from "../../math/statistics";
import { chart } from "../../plot/charts";
import { loadRegressor } from "../../regression/load";
import type { Nmdp } from "../../regression/models/mixture/nmdp";
import { marginalsOf } from "../../regression/regressor";
import { twoBranchTasks } from "../../regression/simulators/non-gaussian/shapes";
import { beats, check } from "../../runs/claims";
import { grid } from "../../runs/grid";
import { defineJobs, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { entries, pivot } from "../../runs/views";
import { type FitSettings, fitOf, planComparison, trainAndScore } from "./fits";
import { LABELS } from "./models";
import { BRANCHES } from "./problems";
import { modelTable } from "./scores";
import type { Settings } from "./settings";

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
    withoutXla(() => {
      const model = loadRegressor(needs[0].modelPath) as Nmdp;
      const tasks = range(count).flatMap((i) =>
        twoBranchTasks({ batchSize: 1, context: [30, 48] })(rng.split("shares").split(i)),
      );
      const x = linspace(-2, 2, 200);
      return {
        truth: toDecimals(tasks.map(({ share }) => share)),
        predicted: toDecimals(tasks.map(({ context }) => 1 - marginalsOf(model.predict(context, [0]))[0].cdf(0))),
        samples: { x: toDecimals(x), y: toDecimals(model.predict(tasks[0].context, x).sample(rng)[0]) },
        ...(name === "nmdp" && {
          effectiveParticles: toDecimals(
            model.jointLogProbs(tasks).map(({ effectiveParticles }) => effectiveParticles),
          ),
        }),
      };
    }),
  rows: ({ truth, predicted, effectiveParticles }: Shares) =>
    rowsOf({ correlation: correlation(truth, predicted), effectiveParticles }),
});

const MODELS = ["a1", "nmdp"];

export const branches: Experiment<Settings> = {
  id: "two-branches",
  title: "Not in the paper: data with two modes",
  jobs(settings, seed) {
    const { seeds, ablationSteps, testBatches } = settings;
    const fit = (model: string): FitSettings => fitOf(settings, "branches", model, ablationSteps);
    return [
      ...planComparison(settings, MODELS.map(fit), seed, () => seeds),
      ...grid(
        shares,
        { model: MODELS, tasks: [5 * testBatches] },
        { seed, seeds, needs: ({ model }, each) => [trainAndScore.plan(fit(model), each)] },
      ),
    ];
  },
  report(all) {
    const first = (model: string): Shares => shares.among(all.records, { model })[0].result;
    const axes = { x: { title: "x" }, y: { title: "y", range: [-3, 3] as [number, number] } };
    const drawn = MODELS.map((model) =>
      chart([{ ...first(model).samples, style: "points" }], { title: `${LABELS[model]}: one sample`, ...axes }),
    );
    const calibration = chart(
      [
        { x: first("nmdp").truth, y: first("nmdp").predicted, style: "points" },
        { x: [0, 1], y: [0, 1], look: "ink" },
      ],
      { title: "NMDP: the upper branch", x: { title: "true share" }, y: { title: "predicted chance" } },
    );
    const title = "Two branches, with a share that differs by task";
    return {
      figures: { "two-branches": panelGrid([...drawn, calibration], title, 3) },
      tables: [
        modelTable(all, "logLikelihood", {
          id: "two-branches",
          title: "Two branches: log-likelihood",
          columns: { [BRANCHES]: {} },
        }),
        pivot(all, {
          id: "two-branches-shares",
          title: "Two branches: given 30 points or more",
          rowName: "measure",
          rows: entries("metric", {
            correlation: "correlation of the shares",
            effectiveParticles: "particles that count, of 20",
          }),
          columns: { NMDP: { model: "nmdp" } },
          unit: "as the row says",
        }),
      ],
      claims: [
        check(
          "finds-two-modes",
          "With two branches, the NMDP beats one expert by at least 1, and its chance of the upper branch correlates with the true share at 0.8 or more.",
          [
            beats(all, "nmdp", "a1", { label: "NMDP − A1", on: { metric: "logLikelihood" }, atLeast: 1 }),
            { label: "correlation", measured: all.where({ model: "nmdp", metric: "correlation" }), atLeast: 0.8 },
          ],
        ),
      ],
    };
  },
};

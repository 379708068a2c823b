import { TRIVIAL_LABEL, trivialModel } from "../../benchmarks/references";
import { hostKey, tf, toTensors, withCompileMode } from "../../engine";
import { linspace, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { type Estimate, estimate, mean } from "../../math/statistics";
import { denoiseGaussian, type GaussianLaws, gaussianLaws } from "../../nn/generative/gaussian-denoiser";
import { cosineDiffusion } from "../../nn/generative/schedules";
import { compileModel } from "../../nn/module";
import { type Ndp, ndpOn } from "../../regression/generative/diffusion/ndp";
import type { NoiseNetwork } from "../../regression/generative/diffusion/noise-network";
import { posteriorLaw } from "../../regression/generative/exact";
import { poolTasks } from "../../regression/generative/pooled";
import { fittedNormalLogDensity } from "../../regression/generative/sampled-prediction";
import { loadRegressor } from "../../regression/load";
import type { GaussianProcessSettings } from "../../regression/models/gaussian-process";
import { type FunctionTask, posteriorOf } from "../../regression/simulators/random-functions";
import { check, differences } from "../../runs/claims";
import { defineJobs, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, lookUpIn } from "../../runs/tables";
import { overRuns, SEEDS_OR_TESTS } from "../common/errors";
import { type Curves, curveChart, curvesOf, NO_CONTEXT, panelGrid } from "../common/samples";
import { LABELS, planFit, type Study, specOf } from "./fits";
import { type ProblemSpec, processTasks } from "./problems";
import type { Settings } from "./settings";

const columnOf = ({ data, xDim }: Pick<ProblemSpec, "data" | "xDim">): string =>
  `${data === "rbf" ? "SE" : "Matérn"}, D = ${xDim}`;
const COLUMNS = ["rbf", "matern52"].flatMap((data) => [1, 2, 3].map((xDim) => columnOf({ data, xDim })));
const [EXACT, FITTED, DIAGONAL] = ["Exact GP", "Exact GP, through the NDP's fit", "Exact GP, correlations dropped"];
const ABSENT = undefined as never;

const TABLE_1 = lookUpIn(COLUMNS, {
  [EXACT]: [0.67, -0.45, -0.94, 0.19, -0.85, -1.14],
  NDP: [0.48, -0.67, -1.16, 0, -1.05, -1.33],
  GNP: [0.51, -0.98, -1.36, 0.14, -1.12, -1.37],
  ConvNP: [-0.41, -1.16, ABSENT, -0.63, -1.22],
  ANP: [-0.55, -1.19, -1.36, -0.7, -1.23, -1.37],
  [DIAGONAL]: [-0.88, -1.04, -1.22, -0.98, -1.21, -1.31],
  ConvCNP: [-0.74, -1.2, -1.36, -0.87, -1.25, -1.37],
});

/** The models that the claims compare. They get the same steps and seeds. */
const RIVALS = ["ndp", "gnp"];

export function regressionStudy(settings: Settings, data: string, xDim: number, model = "ndp"): Study {
  const steps = RIVALS.includes(model) ? settings.regressionSteps[xDim === 1 ? 0 : 1] : settings.otherSteps;
  return {
    data,
    xDim,
    steps,
    reach: settings.reach,
    targets: settings.targets,
    context: settings.contextPerInput * xDim,
    paper: { depth: 4, levels: 500 },
    revision: 2,
  };
}

interface ScoreSettings extends ProblemSpec {
  /** A model, or `exact` for the GP's rows. */
  model: string;
  tasks: number;
  draws: number;
}

const testTasks = (rng: Rng, spec: ProblemSpec, count: number): FunctionTask[] =>
  range(count).flatMap((i) => processTasks({ ...spec, batchSize: 1 })(rng.split("test").split(i)));

/** Each test task's nats per target, by row. */
export const scores: Jobs<ScoreSettings, Record<string, number[]>> = defineJobs({
  name: "score",
  miniature: (settings) => ({ settings: { ...settings, tasks: 1 }, times: settings.tasks }),
  run(settings, { rng, needs }) {
    const tasks = testTasks(rng, settings, settings.tasks);
    const each = (score: (task: FunctionTask) => number): number[] =>
      tasks.map((task) => score(task) / settings.targets);
    if (settings.model === "exact")
      return {
        [EXACT]: each((task) => posteriorOf(task).logProbs([task])[0]),
        [FITTED]: each((task) =>
          fittedNormalLogDensity(
            posteriorOf(task).predict(task.context, task.target.x).sample(rng, settings.draws),
            task.target.y,
          ),
        ),
        [DIAGONAL]: each((task) => posteriorOf(task, "marginal").logProbs([task])[0]),
        [TRIVIAL_LABEL]: each((task) => trivialModel(1, 1).logProbs([task])[0]),
      };
    const loaded = loadRegressor(needs[0].modelPath);
    const model = settings.model === "ndp" ? (loaded as Ndp).with({ draws: settings.draws }) : loaded;
    const run = (): number[] => each((task) => model.logProbs([task])[0]);
    return { [LABELS[settings.model]]: model.approximation ? run() : withCompileMode("graph", run) };
  },
});

const LOSS_BATCHES = 24;

/** The NDP's loss and the exact denoiser's, on the same functions, levels and noise. */
export const losses: Jobs<ProblemSpec, { ours: number; exact: number }> = defineJobs({
  name: "loss",
  run(spec, { rng, needs }) {
    const model = loadRegressor(needs[0].modelPath) as Ndp;
    const { kept } = cosineDiffusion(model.settings.steps);
    const found = range(LOSS_BATCHES).map((i) => {
      const tasks = processTasks(spec, true)(rng.split("loss").split(i));
      const [batch, key] = [poolTasks(tasks, model.settings, (count) => count), hostKey(rng)];
      const priors = tasks.map(({ truth, context, target }) =>
        posteriorLaw(truth as GaussianProcessSettings, NO_CONTEXT, [...context.x, ...target.x]),
      );
      const apply: NoiseNetwork["apply"] = ({ y }, level) => {
        const left = tf.gather(tf.tensor1d(kept), level).expandDims(1);
        return denoiseGaussian(
          toTensors<GaussianLaws>(gaussianLaws(priors, y.shape[1] as number)),
          y.squeeze([2]),
          left.sqrt(),
          tf.sub(1, left).sqrt(),
        ).noise.expandDims(2);
      };
      return [model, ndpOn({ parts: {}, apply }, model.settings)].map(
        (each) => withCompileMode("eager", () => compileModel(each, each.loss)(batch, key)).values[0],
      );
    });
    return { ours: mean(found.map(([ours]) => ours)), exact: mean(found.map(([, exact]) => exact)) };
  },
});

/** Samples for one test task with one input. */
export const examples: Jobs<ProblemSpec & { model: string }, Curves> = defineJobs({
  name: "example",
  run(settings, { rng, needs }) {
    const [[task], x] = [testTasks(rng, settings, 1), linspace(-settings.reach, settings.reach, settings.targets + 8)];
    const model = needs.length > 0 ? loadRegressor(needs[0].modelPath) : posteriorOf(task);
    const samples = withCompileMode("graph", () => model.predict(task.context, x).sample(rng, 12));
    return curvesOf(`${LABELS[settings.model] ?? EXACT}, ${columnOf(settings)}`, x, samples, {
      x: task.context.x.flat(),
      y: task.context.y,
    });
  },
});

function runsOf(records: readonly JobRecord[], row: string, column: string): number[][] {
  return scores
    .among(records)
    .flatMap(({ settings, result }) => (columnOf(settings) === column && result[row] ? [result[row]] : []));
}

export const regression: Experiment<Settings> = {
  id: "table-1",
  title: "Table 1 and Figure 13: functions from Gaussian processes",
  core: true,
  jobs: (settings, seed) =>
    settings.kernels.flatMap((data) =>
      settings.inputs.flatMap((xDim) =>
        // A grid has at most two axes.
        ["exact", "ndp", ...settings.baselines.filter((model) => xDim < 3 || !model.startsWith("conv"))].flatMap(
          (model) => {
            const study = regressionStudy(settings, data, xDim, model);
            const spec = specOf(study);
            const claimed =
              data === "rbf" && settings.claimedInputs.includes(xDim) && ["exact", ...RIVALS].includes(model);
            return range(claimed ? settings.seeds : settings.otherSeeds).flatMap((i) => {
              const needs = model === "exact" ? undefined : [planFit(settings, study, model, seed + i)];
              const tasks = xDim === 1 ? settings.testTasks : settings.otherTestTasks;
              return [
                scores.plan({ ...spec, model, tasks, draws: settings.draws }, seed + i, needs),
                ...(claimed && model === "ndp" && xDim === 1 ? [losses.plan(spec, seed + i, needs)] : []),
                ...(xDim === 1 && i === 0 ? [examples.plan({ ...spec, model }, seed, needs)] : []),
              ];
            });
          },
        ),
      ),
    ),
  report({ records }) {
    const [{ settings }] = scores.among(records);
    /** Paired by task, and then over the seeds if there are several. */
    const lead = (over: string): Estimate | number[] => {
      const others = runsOf(records, over, COLUMNS[0]);
      return overRuns(runsOf(records, "NDP", COLUMNS[0]).map((own, i) => estimate(differences(own, others[i])))) ?? [];
    };
    const ratios = losses.among(records).map(({ result }) => result.ours / result.exact);
    const cells = cellsOf({
      rows: [EXACT, FITTED, "NDP", "GNP", "ConvNP", "ANP", DIAGONAL, "ConvCNP", TRIVIAL_LABEL],
      columns: COLUMNS,
      unit: "nats per target point, higher is better",
      measured: (row, column) => overRuns(runsOf(records, row, column).map(estimate)),
      published: TABLE_1,
    });
    const notes = [
      `The NDP's score is that of a normal fitted to ${settings.draws} of its samples. The second row puts exact samples through the same fit, so it is the most that the NDP can get.`,
      "The first four rows are joint. The others score each target alone here, and cannot be ranked against them; the paper's ConvNP and ANP are joint.",
      settings.revision
        ? "The paper states a length scale of √D / 4, but its GP row fits D / 4, which we use. That is our inference. The NDP and the GNP train for the same steps; the other baselines train for otherSteps."
        : "The length scale is √D / 4, as the paper says. Its GP row for D above 1 fits D / 4 better, so compare each model with the GP in its own column.",
    ];
    const shown = examples.among(records).map(({ result }) => curveChart(result, [-3.5, 3.5]));
    return {
      tables: [
        {
          id: "table-1",
          title: "Table 1: log-likelihood of the targets",
          rowName: "model",
          errorOver: SEEDS_OR_TESTS,
          notes,
          cells,
        },
      ],
      figures: { "figure-13": panelGrid(shown, "Figure 13: samples for one test task", 3) },
      claims: [
        check(
          "between-the-gps",
          "On SE with one input, the NDP beats the GP without correlations by at least 0.4, and stays below the exact GP.",
          [
            { label: "NDP − diagonal GP", measured: lead(DIAGONAL), atLeast: 0.4 },
            { label: "NDP − exact GP", measured: lead(EXACT), atMost: 0 },
          ],
        ),
        check("near-the-exact-denoiser", "Its loss comes within 15% of the exact denoiser's.", [
          { label: "ratio of the losses", measured: ratios, atMost: 1.15 },
        ]),
      ],
    };
  },
};

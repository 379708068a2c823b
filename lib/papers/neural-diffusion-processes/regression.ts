import { leads } from "../../benchmarks/comparisons";
import { exactGp, oracle, trivialModel } from "../../benchmarks/regression/references";
import { type Curves, curvePanels, curvesOf, NO_CONTEXT } from "../../benchmarks/regression/samples";
import { PER_TARGET, type Scorable, scoresByTask, withoutXla } from "../../benchmarks/scoring";
import { hostKey, tf, toTensors, withCompileMode } from "../../engine";
import { linspace, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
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
import { beats, check, claim } from "../../runs/claims";
import { combinations } from "../../runs/grid";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { crossed, entries, pivot } from "../../runs/views";
import { LABELS, planProbe, type Study, specOf } from "./fits";
import { type ProblemSpec, processTasks } from "./problems";
import { TABLE_1 } from "./published";
import { profiles, type Settings } from "./settings";

const KERNELS: Record<string, string> = { rbf: "SE", matern52: "Matérn" };

/** The models that the claims compare. They get the same steps and seeds. */
const RIVALS = ["ndp", "gnp"];

export function regressionStudy(settings: Settings, data: string, xDim: number, model: string = "ndp"): Study {
  const { reach, targets, contextPerInput } = settings;
  const steps = RIVALS.includes(model) ? settings.regressionSteps[xDim === 1 ? 0 : 1] : settings.otherSteps;
  const task = { data, xDim, reach, targets, context: contextPerInput * xDim };
  return { ...task, model: model !== "exact" && model, steps, depth: 4, levels: 500, revision: 2 };
}

interface ScoreSettings extends ProblemSpec {
  /** A model, or `exact` for the GP's rows. */
  model: string;
  tasks: number;
  draws: number;
}

const testTasks = (rng: Rng, spec: ProblemSpec, count: number): FunctionTask[] =>
  range(count).flatMap((i) => processTasks({ ...spec, batchSize: 1 })(rng.split("test").split(i)));

/** Each test task's nats per target, by model. */
export const scores: Jobs<ScoreSettings, Record<string, number[]>> = defineJobs({
  name: "score",
  miniature: (settings) => ({ settings: { ...settings, tasks: 1 }, times: settings.tasks }),
  run(settings, { rng, needs }) {
    const tasks = testTasks(rng, settings, settings.tasks);
    const { model: name, draws } = settings;
    const oneByOne = (model: Scorable): number[] =>
      scoresByTask(
        oracle(() => model),
        tasks,
      );
    if (name === "exact") {
      const fitted = (task: FunctionTask): number =>
        fittedNormalLogDensity(
          posteriorOf(task).predict(task.context, task.target.x).sample(rng, draws),
          task.target.y,
        );
      return {
        [LABELS.exact]: oneByOne(exactGp("joint")),
        [LABELS.fitted]: tasks.map((task) => fitted(task) / settings.targets),
        [LABELS.diagonal]: oneByOne(exactGp("marginal")),
        [LABELS.trivial]: oneByOne(trivialModel(1, 1)),
      };
    }
    const loaded = loadRegressor(needs[0].modelPath);
    const model = name === "ndp" ? (loaded as Ndp).with({ draws }) : loaded;
    return { [LABELS[name]]: model.approximation ? oneByOne(model) : withoutXla(() => oneByOne(model)) };
  },
  rows: (result: Record<string, number[]>) =>
    Object.entries(LABELS).map(([model, name]) => ({ keys: { model }, metric: "logLikelihood", values: result[name] })),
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
      const batch = poolTasks(tasks, model.settings, (count) => count);
      const key = hostKey(rng);
      const priors = tasks.map(({ truth, context, target }) =>
        posteriorLaw(truth as GaussianProcessSettings, NO_CONTEXT, [...context.x, ...target.x]),
      );
      const apply: NoiseNetwork["apply"] = ({ y }, level) => {
        const left = tf.gather(tf.tensor1d(kept), level).expandDims(1);
        const prior = toTensors<GaussianLaws>(gaussianLaws(priors, y.shape[1] as number));
        return denoiseGaussian(prior, y.squeeze([2]), left.sqrt(), tf.sub(1, left).sqrt()).noise.expandDims(2);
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
    const { model: name, data, reach, targets } = settings;
    const [task] = testTasks(rng, settings, 1);
    const x = linspace(-reach, reach, targets + 8);
    const model = needs.length > 0 ? loadRegressor(needs[0].modelPath) : posteriorOf(task);
    const samples = withoutXla(() => model.predict(task.context, x).sample(rng, 12));
    return curvesOf(`${LABELS[name]}, ${KERNELS[data]}, D = 1`, x, samples, {
      x: task.context.x.flat(),
      y: task.context.y,
    });
  },
  rows: () => [],
});

function planModel(settings: Settings, seed: number, data: string, xDim: number, model: string): Job[] {
  const study = regressionStudy(settings, data, xDim, model);
  const spec = specOf(study);
  const claimed = data === "rbf" && settings.claimedInputs.includes(xDim) && ["exact", ...RIVALS].includes(model);
  const seeds = claimed ? settings.seeds : settings.otherSeeds;
  const tasks = xDim === 1 ? settings.testTasks : settings.otherTestTasks;
  return [
    ...planProbe(settings, scores, { ...spec, model, tasks, draws: settings.draws }, study, { seed, seeds }),
    ...(claimed && model === "ndp" && xDim === 1 ? planProbe(settings, losses, spec, study, { seed, seeds }) : []),
    ...(xDim === 1 && seeds > 0 ? planProbe(settings, examples, { ...spec, model }, study, { seed }) : []),
  ];
}

export const regression: Experiment<Settings> = {
  id: "table-1",
  title: "Table 1 and Figure 13: functions from Gaussian processes",
  core: true,
  jobs: (settings, seed) =>
    combinations({ data: settings.kernels, xDim: settings.inputs, model: ["exact", "ndp", ...settings.baselines] })
      // A grid has at most two axes.
      .filter(({ xDim, model }) => xDim < 3 || !model.startsWith("conv"))
      .flatMap(({ data, xDim, model }) => planModel(settings, seed, data, xDim, model)),
  report(all) {
    const [{ settings }] = scores.among(all.records);
    const scored = all.where({ metric: "logLikelihood" });
    const table = pivot(scored, {
      id: "table-1",
      title: "Table 1: log-likelihood of the targets",
      rows: entries("model", { ...LABELS, "joint-convnp": "ConvNP, joint", "joint-anp": "ANP, joint" }),
      columns: crossed(
        entries("data", KERNELS),
        entries("xDim", (count) => `D = ${count}`, [1, 2, 3]),
      ),
      unit: PER_TARGET,
      published: (query) => TABLE_1[String(query.data)](query),
      // A joint score per target rises with the number of targets.
      comparable: () => settings.targets === profiles.paper.targets && settings.reach === profiles.paper.reach,
      notes: [
        `The NDP's score is that of a normal fitted to ${settings.draws} of its samples. The second row puts exact samples through the same fit, so it is the most that the NDP can get.`,
        "The first four rows are joint, and so are the paper's ConvNP and ANP in the last two. The others score each target alone, and cannot be ranked against them.",
        settings.revision
          ? "The paper states a length scale of √D / 4, but its GP row fits D / 4, which we use. That is our inference. The NDP and the GNP train for the same steps; the other baselines train for otherSteps."
          : "The length scale is √D / 4, as the paper says. Its GP row for D above 1 fits D / 4 better, so compare each model with the GP in its own column.",
      ],
    });
    const [one, two] = [1, 2].map((xDim) => scored.where({ data: "rbf", xDim }));
    const labelOf = (model: string): string => LABELS[model];
    const shown = examples.among(all.records).map(({ result }) => result);
    return {
      tables: [table],
      figures: { "figure-13": curvePanels(shown, "Figure 13: samples for one test task", 3) },
      claims: [
        // The tolerances are sums of the published errors.
        claim(
          "nearly-exact",
          "With one input, the NDP nearly reaches the true posterior, and matches the GNP.",
          leads(one, { labelOf }, [
            ["ndp", "fitted", { atLeast: -0.07 }],
            ["ndp", "gnp", { atLeast: -0.06 }],
          ]),
        ),
        claim(
          "best-with-two-inputs",
          "With two inputs, the NDP beats the GNP.",
          leads(two, { labelOf, on: { xDim: 2 }, published: TABLE_1.rbf }, [["ndp", "gnp"]]),
        ),
        check(
          "between-the-gps",
          "On SE with one input, the NDP beats the GP without correlations by at least 0.4, and stays below the exact GP.",
          [
            beats(one, "ndp", "diagonal", { label: "NDP − diagonal GP", atLeast: 0.4 }),
            beats(one, "ndp", "exact", { label: "NDP − exact GP", atMost: 0 }),
          ],
        ),
        check("near-the-exact-denoiser", "Its loss comes within 15% of the exact denoiser's.", [
          {
            label: "ratio",
            measured: all.where({ metric: "ours" }).over(all.where({ metric: "exact" })),
            atMost: 1.15,
          },
        ]),
      ],
    };
  },
};

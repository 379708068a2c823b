import { IMAGE_LABELS } from "../../benchmarks/regression/completion";
import { TRIVIAL_LABEL } from "../../benchmarks/regression/references";
import { cosineRecipe } from "../../benchmarks/training";
import { lookUp } from "../../errors";
import type { Rng } from "../../math/random";
import type { TrainOptions } from "../../nn/training/options";
import { cosineSchedule } from "../../nn/training/schedules";
import { type Ndp, type NdpOptions, ndp } from "../../regression/generative/diffusion/ndp";
import { convCnp } from "../../regression/models/convolutional/conv-cnp";
import { convNp } from "../../regression/models/convolutional/conv-np";
import { gnp } from "../../regression/models/pooled/gnp";
import { anp } from "../../regression/models/pooled/latent";
import type { NeuralProcess } from "../../regression/neural-process";
import { repeated } from "../../runs/grid";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { type ProblemSpec, trainingOf } from "./problems";
import type { Settings } from "./settings";

interface FitSettings extends ProblemSpec {
  model: string;
  width: number;
  steps: number;
  learningRate: number;
  /** Only the NDP has these. */
  diffusion?: NdpOptions;
}

/** A score's job stores each model's values under these names. */
export const LABELS: Record<string, string> = {
  exact: "Exact GP",
  fitted: "Exact GP, through the NDP's fit",
  ndp: "NDP",
  gnp: "GNP",
  convnp: "ConvNP",
  anp: "ANP",
  diagonal: "Exact GP, correlations dropped",
  convcnp: "ConvCNP",
  trivial: TRIVIAL_LABEL,
};

function baseline(rng: Rng, { model, xDim, width, reach, context }: FitSettings): NeuralProcess {
  const lattice = {
    xDim,
    width: xDim === 1 ? width : Math.ceil(width / 2),
    span: 2 * reach + 0.5,
    pointsPerUnit: xDim === 1 ? 16 : 6,
    centre: new Array(xDim).fill(0),
  };
  return lookUp("model", model, {
    gnp: () => gnp(rng, { xDim, width: 2 * width, decoderDepth: 3, rank: width, typicalContext: context }),
    anp: () => anp(rng, { xDim, width: 2 * width, heads: 4, sdFloor: 0.01, trainingDraws: 1 }),
    convcnp: () => convCnp(rng, { ...lattice, network: "cnn", depth: 4, kernel: xDim === 1 ? 9 : 5 }),
    convnp: () => convNp(rng, { ...lattice, depth: 2, kernel: xDim === 1 ? 9 : 3, latent: 4 }),
  })();
}

/** The paper's rate rises for 20 of its 250 epochs, falls until the 200th, and then stays. */
function recipe({ learningRate, steps }: FitSettings): Pick<TrainOptions, "learningRate" | "clip"> {
  if (learningRate > 0) return cosineRecipe(learningRate, true, steps);
  const falling = cosineSchedule(1e-3, { warmup: Math.floor(0.08 * steps), floor: 1e-5 });
  const end = Math.ceil(0.8 * steps);
  return { learningRate: (step) => falling(Math.min(step, end), end), clip: 1 };
}

/** Trains one model and keeps it. The result is its last training loss. */
export const trainings: Jobs<FitSettings, number> = defineJobs({
  name: "fit",
  group: ({ data, model, xDim, targets }) => `${data in IMAGE_LABELS && data} ${model} ${xDim} ${targets}`,
  async run(settings, job) {
    const { steps, width, diffusion } = settings;
    // The model that draws inputs meets sets of every size.
    const whole = diffusion !== undefined && !diffusion.diffuseInputs;
    const { tasks, xDim, yDim } = await trainingOf(settings, whole);
    const rng = job.rng.split("model");
    const model: Ndp | NeuralProcess = diffusion
      ? ndp(rng, { xDim, yDim, width, ...diffusion })
      : baseline(rng, settings);
    const own = diffusion && { average: 0.995, padTo: whole ? 1 : undefined };
    const { losses } = await model.train(tasks, { steps, ...recipe(settings), ...own, ...job.training() });
    job.keep(model);
    return losses[losses.length - 1].loss;
  },
  rows: () => [],
});

/** What a model is trained on. */
export interface Study extends Partial<ProblemSpec> {
  data: string;
  targets: number;
  steps: number;
  /** The paper's own levels of noise and depth for this experiment (its Table 3), unless the settings replace them. */
  levels: number;
  depth?: number;
  /** The default is the NDP. One that needs no training has `false`. */
  model?: string | false;
  diffuseInputs?: boolean;
}

export function specOf(study: Study): ProblemSpec {
  const { data, targets, xDim = 1, reach = 1, context = 0, batchSize = 32, revision } = study;
  return { data, xDim, reach, context, targets, batchSize, ...(revision && { revision }) };
}

function planTraining(settings: Settings, study: Study, model: string, seed: number): Job {
  const { width, learningRate } = settings;
  const diffusion: NdpOptions | false = model === "ndp" && {
    heads: settings.heads,
    depth: settings.depth || (study.depth ?? 5),
    steps: settings.levels || study.levels,
    resamplings: settings.resamplings,
    skipLast: true,
    tokens: study.data in IMAGE_LABELS ? "points" : "bi-dimensional",
    diffuseInputs: study.diffuseInputs ?? false,
  };
  return trainings.plan(
    { ...specOf(study), model, width, learningRate, steps: study.steps, ...(diffusion && { diffusion }) },
    seed,
  );
}

/** Jobs that read a study's trained model, one for each seed. */
export function planProbe<Own extends object>(
  settings: Settings,
  kind: Pick<Jobs<Own, unknown>, "plan">,
  own: Own,
  study: Study,
  seeds: { seed: number; seeds?: number },
): Job[] {
  const { model = "ndp" } = study;
  return repeated(kind, own, seeds, model ? (seed) => [planTraining(settings, study, model, seed)] : undefined);
}

import { memoised } from "../../benchmarks/loading";
import { cosineRecipe } from "../../benchmarks/training";
import { fitJumpProcess } from "../../jumps/fit";
import { spanOf } from "../../jumps/inference/contexts";
import { type FimMjp, type FimMjpOptions, fimMjp, pretrainedFimMjp } from "../../jumps/inference/fim";
import type { StatePath } from "../../jumps/path";
import { type JumpProcess, jumpProcess } from "../../jumps/process";
import { type JumpPriorOptions, jumpPrior, PRIOR_SPAN } from "../../jumps/simulators/prior";
import { range } from "../../math/arrays";
import { random } from "../../math/random";
import { mean } from "../../math/statistics";
import { shippedModel } from "../../nn/model-file";
import { countParameters } from "../../nn/module";
import { defineJobs, type Job, type JobContext, type Jobs } from "../../runs/job";
import { loadModel } from "../../runs/load-model";
import type { Settings } from "./settings";

export const MAIN = "FIM-MJP";
export const CLASSICAL = "Classical fit";
export const CONSTANT = "Constant";
export const TRUTH = "Truth";
export const CLEAN = "Variant, 1% noise";
export const NOISY = "Variant, 10% noise";
export const SIX = "Variant, six states";
export const VARIANTS_NOTE =
  "FIM-MJP is one frozen model throughout. At quick and long it is one that ships, and each variant is far smaller and briefly trained, so compare a variant only with other variants.";

interface Design extends Pick<Settings, "steps" | "batchSize" | "learningRate"> {
  network: FimMjpOptions;
  prior: JumpPriorOptions;
  /** 2 draws the numbers of paths evenly. */
  revision: 2;
}

export const pretrainings: Jobs<Design, { weights: number }> = defineJobs({
  name: "pretraining",
  // At the paper's size, one step of 128 processes takes minutes.
  miniature: (design) => ({ settings: { ...design, batchSize: 8 }, times: design.batchSize / 8 }),
  async run({ network, prior, steps, batchSize, learningRate }, job) {
    const model = fimMjp(job.rng.split("model"), network);
    const rate = cosineRecipe(learningRate, true, steps);
    await model.train(jumpPrior(prior), { steps, batchSize, ...rate, clip: 5, ...job.training() });
    job.keep(model);
    return { weights: countParameters(model) };
  },
});

/** A way to estimate rates. `trainedFor` tells the weights that ship from earlier ones. */
export interface Estimator {
  model: string;
  weights?: string;
  trainedFor?: number;
  /** Tells a job from one that an earlier method recorded under the same settings. */
  revision?: number;
}

export interface Planned extends Estimator {
  needs?: Job[];
}

const PRIORS: Record<string, JumpPriorOptions> = {
  [MAIN]: {},
  [CLEAN]: {},
  [NOISY]: { noise: 0.1 },
  [SIX]: { states: [6] },
};

/** The estimator with this name, and the pretraining that it needs. */
export function estimatorOf(settings: Settings, seed: number, model: string): Planned {
  if (!(model in PRIORS)) return { model };
  if (model === MAIN && settings.shipped) {
    const { weights } = settings;
    const trainedFor = shippedModel(weights).notes.steps as number;
    return { model, trainedFor, weights: weights === "fim-mjp" ? undefined : weights };
  }
  const { encoder, width, paths, steps, batchSize, learningRate } = settings;
  const network = { encoder: encoder as FimMjpOptions["encoder"], width, paths };
  return {
    model,
    needs: [pretrainings.plan({ network, prior: PRIORS[model], steps, batchSize, learningRate, revision: 2 }, seed)],
  };
}

/** A model of the ablations' size, with some of its design changed. */
export function smallEstimator(
  settings: Settings,
  seed: number,
  model: string,
  changes: FimMjpOptions,
  prior: JumpPriorOptions,
): Planned {
  const { ablationSteps: steps, ablationWidths: widths, ablationPaths, batchSize, learningRate } = settings;
  const width = widths[widths.length >> 1];
  const rest = width < 64 ? { queries: 2, keyWidth: width, headWidth: 2 * width } : {};
  const states = Math.max(...(prior.states ?? [6]));
  const network = { states, paths: ablationPaths[ablationPaths.length - 1], width, ...rest, ...changes };
  return { model, needs: [pretrainings.plan({ network, prior, steps, batchSize, learningRate, revision: 2 }, seed)] };
}

interface Estimated {
  process: JumpProcess;
  /** The mean of the variances that a network gives its rates. */
  variance?: number;
}

type Estimate = (paths: StatePath[], states: number, batchPaths?: number) => Estimated;

const meanRate = memoised((): number => {
  const prior = jumpPrior();
  const rng = random(0);
  const rates = range(2000).flatMap(() => prior.process(rng).rates.flat());
  return mean(rates.filter((rate) => rate >= 0));
});

function constant(): Estimate {
  const typical = meanRate();
  return (paths, states) => {
    const rate = (typical * PRIOR_SPAN) / spanOf(paths);
    return { process: jumpProcess({ rates: range(states).map(() => range(states).fill(rate)) }) };
  };
}

export function estimateWith({ model: name, weights }: Estimator, { needs }: JobContext): Estimate {
  if (name === CONSTANT) return constant();
  if (name === CLASSICAL)
    return (paths, states) => ({ process: fitJumpProcess(paths, { states, method: "logarithm" }) });
  const model = needs.length > 0 ? loadModel<FimMjp>(needs[0].modelPath) : pretrainedFimMjp(weights);
  return (paths, states, batchPaths) => {
    const { process, variances } = model.infer(paths, { states, batchPaths });
    return { process, variance: mean(variances.flatMap((row, i) => row.filter((_, j) => j !== i))) };
  };
}

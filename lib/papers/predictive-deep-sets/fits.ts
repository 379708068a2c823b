import { trivialModel } from "../../benchmarks/regression/references";
import { type Scorable, scoresByTask, toDecimals, toDigits, withoutXla } from "../../benchmarks/scoring";
import { leastBy, linspace, range, significant } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { correlation, type Estimate, estimate, mean } from "../../math/statistics";
import { countParameters } from "../../nn/module";
import type { TrainOptions } from "../../nn/training/options";
import { cosineSchedule } from "../../nn/training/schedules";
import { matern32 } from "../../regression/kernels";
import { classifier } from "../../regression/models/classifier";
import type { PdsOptions } from "../../regression/models/descent/pds";
import { gaussianProcess } from "../../regression/models/gaussian-process";
import type { NeuralProcess } from "../../regression/neural-process";
import type { Regressor } from "../../regression/regressor";
import { defineJobs, type Job, type JobContext, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import { inferenceBenchmark } from "../../simulation/inference/benchmarks";
import { posteriorNetwork } from "../../simulation/inference/posterior";
import { scaled, scalesOf } from "../../simulation/inference/scales";
import { type Simulation, simulatePool, splitPool, type Values } from "../../simulation/inference/simulations";
import { EXACT, PREDICTORS, type Size, SUMMARIES, TRIVIAL, variantOf } from "./models";
import type { Settings } from "./settings";

export interface FitSettings extends Pick<Settings, "learningRates" | "testSets"> {
  task: string;
  model: string;
  pool: number;
  steps: number;
  size: Size;
  pictured: boolean;
  /** 2 draws a size of context for each task, gives smoothing h₀, and keeps each test set's score. */
  revision?: 2;
}

const poolsOf = (rng: Rng, { task, pool, testSets, learningRates }: FitSettings): Promise<Simulation[][]> =>
  Promise.all(
    [pool, learningRates.length > 1 ? testSets : 1, testSets].map((count, part) =>
      simulatePool(rng.split("pool").split(part), inferenceBenchmark(task), count),
    ),
  );

/** Trains one model for each learning rate, and keeps that with the least loss on the validation pool. */
async function bestOf<M>(
  { learningRates, steps }: FitSettings,
  job: JobContext,
  trained: (plan: TrainOptions) => Promise<M>,
  loss: (model: M) => number,
): Promise<M> {
  const models: M[] = [];
  for (const [i, rate] of learningRates.entries())
    models.push(await trained({ ...job.training(`rate-${i}`), steps, learningRate: cosineSchedule(rate), clip: 1 }));
  return models.length === 1 ? models[0] : leastBy(models, loss);
}

/** The mean, and each test set's own. */
const scored = (nlls: number[]): { nll: number; nlls: number[] } => ({ nll: mean(nlls), nlls: toDecimals(nlls) });

const nllOf = ({ nll, nlls = [] }: Pick<Fit, "nll" | "nlls">): Estimate => ({ ...estimate(nlls), value: nll });

/** The first output along the first input. With several inputs, it runs along the rows. */
type Picture = Record<"x" | "y" | "seenX" | "seenY" | "at" | "mean" | "sd", number[]>;

export interface Fit {
  /** On the test sets, and on as many of the training sets. */
  nll: number;
  nlls?: number[];
  trainingNll?: Estimate;
  weights?: number;
  picture?: Picture;
}

function pictureOf(model: Regressor, { x, y }: Simulation["data"]): Picture {
  const along = x[0].length === 1;
  const seen = Math.ceil(y.length * (along ? 0.3 : 0.8));
  const asked = along ? linspace(-1, 1, 64).map((at) => [at]) : x.slice(seen);
  const found = withoutXla(() => model.predict({ x: x.slice(0, seen), y: y.slice(0, seen) }, asked));
  const places = toDigits(x.map((row, i) => (along ? row[0] : i)));
  const first = toDigits(y.map((row) => row[0]));
  const firstOf = (values: number[]): number[] => toDigits(values.filter((_, at) => at % y[0].length === 0));
  const [seenX, seenY] = [places, first].map((values) => (along ? values.slice(0, seen) : []));
  const at = along ? toDigits(asked.flat()) : places.slice(seen);
  return {
    x: places.slice(seen),
    y: first.slice(seen),
    seenX,
    seenY,
    at,
    mean: firstOf(found.mean),
    sd: firstOf(found.sd),
  };
}

export const trainPredictor: Jobs<FitSettings, Fit> = defineJobs({
  name: "fit",
  group: ({ task, model, steps, size }) => JSON.stringify([task, model, steps, size]),
  miniature: (settings) => ({ settings: { ...settings, pool: 32, testSets: 2 }, times: settings.learningRates.length }),
  async run(settings, job) {
    const { task, model: name } = settings;
    const { rng } = job;
    const raw = await poolsOf(rng, settings);
    const own = await simulatePool(rng.split("scales"), inferenceBenchmark(task), Math.min(256, settings.testSets));
    // One scale for every size of pool, so that their scores compare. Choices stay 0 or 1.
    const scales = { ...scalesOf(own), ...(task === "choice" && { y: range(3).map(() => [0, 1]) }) };
    const [pool, validation, test] = raw.map((sets) =>
      sets.map(({ parameters, data }) => ({
        parameters,
        data: { x: data.x.map((row) => scaled(scales.x, row)), y: data.y.map((row) => scaled(scales.y, row)) },
      })),
    );
    const nllOn = (model: Scorable, { data }: Pick<Simulation, "data">, i: number): number =>
      -scoresByTask(model, splitPool([{ data }], { batchSize: 1 })(rng.split("split").split(i)))[0];
    const nllsOn = (model: Scorable, sets: Simulation[]): number[] =>
      withoutXla(() => sets.slice(0, settings.testSets).map((set, i) => nllOn(model, set, i)));
    const size = { ...settings.size, xDim: scales.x.length, yDim: scales.y.length };
    if (name === EXACT) {
      const each = test.map(({ parameters: { logLength, scale, level }, data: { x, y } }, i) => {
        const unit = scales.y[0][1];
        const [centre] = scaled(scales.y, [level]);
        const kernel = matern32({ lengthscale: Math.exp(logLength) / scales.x[0][1], scale: scale / unit });
        const data = { x, y: y.map(([value]) => [value - centre]) };
        return nllOn(gaussianProcess({ kernel, noise: 0.01 / unit }), { data }, i);
      });
      return scored(each);
    }
    if (name === TRIVIAL) {
      // For choices, the trivial answer is a third each.
      if (task === "choice") return scored(test.map(() => Math.log(3)));
      return scored(nllsOn(trivialModel(size.yDim, 1), test));
    }
    const trained = async (plan: TrainOptions): Promise<NeuralProcess> => {
      const network = PREDICTORS[name](rng.split("model"), size);
      const model = task === "choice" ? classifier(network) : network;
      const tasks = splitPool(pool, { batchSize: task === "pointing" ? 8 : 16 });
      await model.train(tasks, { ...plan, padTo: pool[0].data.y.length - 1 });
      return model;
    };
    const model = await bestOf(settings, job, trained, (each) => mean(nllsOn(each, validation)));
    job.keep(model);
    return {
      ...scored(nllsOn(model, test)),
      trainingNll: estimate(nllsOn(model, pool)),
      weights: countParameters(model),
      ...(settings.pictured && { picture: pictureOf(model, test[0].data) }),
    };
  },
  rows(fit: Fit, { model, size }) {
    const keys = { model: variantOf(model, size), ...(model === "PDS" && { descentSteps: size.steps }) };
    const weights = { keys, metric: "weights", values: fit.weights, exact: true };
    return [...rowsOf({ nll: nllOf(fit), trainingNll: fit.trainingNll }, keys), weights];
  },
});

interface Inferred {
  nll: number;
  nlls?: number[];
  /** Of the posterior's mean with the truth, given 10 points. */
  correlations: Values;
  picture?: { samples: Values[]; truth: Values };
}

export const trainPosterior: Jobs<FitSettings & Pick<Settings, "solverSteps">, Inferred> = defineJobs({
  name: "inference",
  group: ({ task, model, steps }) => `${task} ${model} ${steps}`,
  miniature: (settings) => ({ settings: { ...settings, pool: 32, testSets: 2 }, times: settings.learningRates.length }),
  async run(settings, job) {
    const { model: name, size, solverSteps } = settings;
    const { rng } = job;
    const [pool, validation, test] = await poolsOf(rng, settings);
    const cut = ({ parameters, data: { x, y } }: Simulation, count: number): Simulation => ({
      parameters,
      data: { x: x.slice(0, count), y: y.slice(0, count) },
    });
    const splits = rng.split("split");
    const thinned = (sets: Simulation[]): Simulation[] =>
      sets.map((set, i) => cut(set, splits.split(i).integer(1, set.data.y.length - 1)));
    const options = { ...size, depth: size.depth + Number(name !== "PDS"), summary: SUMMARIES[name], solverSteps };
    const trained = async (plan: TrainOptions): Promise<ReturnType<typeof posteriorNetwork>> => {
      const model = posteriorNetwork(rng.split("model"), pool, options);
      await model.train(pool, plan);
      return model;
    };
    const model = await bestOf(settings, job, trained, (each) => -mean(each.logProbs(thinned(validation))));
    job.keep(model);
    const few = test.slice(0, 64);
    const drawn = few.map((set) => model.sample(rng.split("draws"), cut(set, 10).data, 32));
    const correlations = model.settings.names.map((key) => {
      const means = drawn.map((draws) => mean(draws.map((draw) => draw[key])));
      const truths = few.map(({ parameters }) => parameters[key]);
      return [key, correlation(means, truths)];
    });
    const picture = (): Inferred["picture"] => {
      const { data } = cut(test[0], Math.ceil(test[0].data.y.length / 3));
      const samples = model
        .sample(rng.split("picture"), data, 128)
        .map((sample) =>
          Object.fromEntries(Object.entries(sample).map(([key, value]) => [key, significant(value, 3)])),
        );
      return { samples, truth: test[0].parameters };
    };
    return {
      ...(settings.pictured && { picture: picture() }),
      ...scored(model.logProbs(thinned(test)).map((logProb) => -logProb)),
      correlations: Object.fromEntries(correlations),
    };
  },
  rows: (result) => rowsOf({ nll: nllOf(result), correlation: result.correlations }),
});

interface Planned extends Pick<FitSettings, "task" | "model"> {
  pool?: number;
  changes?: PdsOptions;
  judged?: boolean;
  /** Whether it trains for `claimedSteps`. */
  claimed?: boolean;
  infers?: boolean;
}

/** The settings of one fit for each seed. The first seed of the main models is pictured. */
export function settingsOf(settings: Settings, planned: Planned): FitSettings[] {
  const { task, model, pool = settings.ablationPool, changes, judged, claimed, infers = false } = planned;
  const { width, heads, support, depth, learningRates, testSets } = settings;
  const swept = settings.sweptTasks.includes(task);
  const isHeadline = claimed && !infers && task === "sinusoid" && model === "PDS" && pool === settings.ablationPool;
  const descentSteps = isHeadline ? settings.headlineDescentSteps : settings.descentSteps;
  const byPool = claimed && swept ? settings.claimedSteps : settings.steps;
  // The paper doubles the sinusoid's epochs.
  const usual = byPool[settings.pools.indexOf(pool)] * (task === "sinusoid" ? 2 : 1);
  const steps = swept ? Math.max(usual, settings.leastSteps[Number(infers)]) : usual;
  const size = { width, heads, steps: descentSteps, support, depth, ...changes };
  const shown =
    ["PDS", "TNP-D", "ACE"].includes(model) &&
    Object.entries(changes ?? {}).every(([name, value]) => name === "steps" && value === descentSteps);
  const shared = { task, model, pool, steps, size, learningRates, testSets };
  return range(judged ? settings.seeds : settings.otherSeeds).map((i) => ({ ...shared, pictured: shown && i === 0 }));
}

export const planPredictor = (settings: Settings, seed: number, planned: Planned): Job[] =>
  settingsOf(settings, planned).map((each, i) => trainPredictor.plan({ ...each, revision: 2 }, seed + i));

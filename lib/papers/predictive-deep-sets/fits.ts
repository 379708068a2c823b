import { withCompileMode } from "../../engine";
import { argMax, linspace, range, significant } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { correlation, mean } from "../../math/statistics";
import { countParameters } from "../../nn/module";
import type { TrainOptions } from "../../nn/training/options";
import { cosineSchedule } from "../../nn/training/schedules";
import { matern32 } from "../../regression/kernels";
import { logLikelihoodPerTarget } from "../../regression/metrics/log-likelihood";
import { withEmbeddingGain } from "../../regression/models/attention/embedding-gain";
import { classifier } from "../../regression/models/classifier";
import { cnp } from "../../regression/models/cnp";
import { metaFun } from "../../regression/models/descent/metafun";
import { type PdsOptions, pds } from "../../regression/models/descent/pds";
import { gaussianProcess } from "../../regression/models/gaussian-process";
import { canp } from "../../regression/models/pooled/canp";
import { contextMoments } from "../../regression/models/pooled/context-moments";
import { separateOutputs } from "../../regression/models/separate-outputs";
import { tnpD } from "../../regression/models/tnp";
import type { NeuralProcess } from "../../regression/neural-process";
import type { Regressor } from "../../regression/regressor";
import { defineJobs, type Job, type JobContext, type JobRecord, type Jobs } from "../../runs/job";
import { inferenceBenchmark } from "../../simulation/inference/benchmarks";
import { type PosteriorOptions, posteriorNetwork } from "../../simulation/inference/posterior";
import { scaled, scalesOf } from "../../simulation/inference/scales";
import { type Simulation, simulatePool, splitPool, type Values } from "../../simulation/inference/simulations";
import { rounded } from "../common/samples";
import type { Settings } from "./settings";

type Size = Required<Pick<PdsOptions, "width" | "heads" | "steps" | "support" | "depth">> & PdsOptions;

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

/** Every model has the same floor on its sd, because the square has no noise. */
const sdFloor = 1e-3;
export const PREDICTORS: Record<string, (rng: Rng, size: Size) => NeuralProcess> = {
  CNP: (rng, { xDim, yDim, width }) => cnp(rng, { xDim, yDim, width: 2 * width, sdFloor }),
  "Attentive CNP": (rng, size) => canp(rng, { ...size, sdFloor }),
  MetaFun: (rng, size) => metaFun(rng, { ...size, steps: 5, sdFloor }),
  // One more layer brings it near the weights of PDS.
  "TNP-D": (rng, size) =>
    withEmbeddingGain(tnpD(rng, { ...size, depth: size.depth + 1, feedForward: 2 * size.width, sdFloor })),
  PDS: (rng, size) => pds(rng, { ...size, sdFloor }),
};
export const SUMMARIES: Record<string, PosteriorOptions["summary"]> = {
  "Deep Sets": "deep-sets",
  "Set Transformer": "set-transformer",
  ACE: "ace",
  PDS: "pds",
};
export const MOMENTS = "Trivial";
export const EXACT = "Exact GP";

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
  for (const rate of learningRates)
    models.push(
      await trained({
        ...job.training(`rate-${learningRates.indexOf(rate)}`),
        steps,
        learningRate: cosineSchedule(rate),
        clip: 1,
      }),
    );
  return models.length === 1 ? models[0] : models[argMax(models.map((model) => -loss(model)))];
}

const brief = (values: readonly number[]): number[] => values.map((value) => significant(value, 3));

/** The mean, and each test set's own. */
const scored = (nlls: number[]): { nll: number; nlls: number[] } => ({ nll: mean(nlls), nlls: rounded(nlls) });

export interface Fit {
  /** On the test sets, and on as many of the training sets. */
  nll: number;
  nlls?: number[];
  trainingNll?: number;
  weights?: number;
  /** The first output along the first input. With several inputs, it runs along the rows. */
  picture?: Record<"x" | "y" | "seenX" | "seenY" | "at" | "mean" | "sd", number[]>;
}

export const fits: Jobs<FitSettings, Fit> = defineJobs({
  name: "fit",
  group: ({ task, model, steps, size }) => JSON.stringify([task, model, steps, size]),
  miniature: (settings) => ({ settings: { ...settings, pool: 32, testSets: 2 }, times: settings.learningRates.length }),
  async run(settings, job) {
    const [{ task, model: name }, { rng }] = [settings, job];
    const [raw, own] = [
      await poolsOf(rng, settings),
      await simulatePool(rng.split("scales"), inferenceBenchmark(task), Math.min(256, settings.testSets)),
    ];
    // One scale for every size of pool, so that their scores compare. Choices stay 0 or 1.
    const scales = { ...scalesOf(own), ...(task === "choice" && { y: range(3).map(() => [0, 1]) }) };
    const [pool, validation, test] = raw.map((sets) =>
      sets.map(({ parameters, data }) => ({
        parameters,
        data: { x: data.x.map((row) => scaled(scales.x, row)), y: data.y.map((row) => scaled(scales.y, row)) },
      })),
    );
    const batchesOf = (sets: Simulation[]): ReturnType<ReturnType<typeof splitPool>>[] =>
      sets.slice(0, settings.testSets).map((set, i) => splitPool([set], { batchSize: 1 })(rng.split("split").split(i)));
    const nllsOn = (model: Pick<Regressor, "logProbs">, sets: Simulation[]): number[] =>
      withCompileMode("graph", () =>
        batchesOf(sets).map(([each]) => -model.logProbs([each])[0] / each.target.x.length),
      );
    const nllOf = (model: NeuralProcess, sets: Simulation[]): number => mean(nllsOn(model, sets));
    const size = { ...settings.size, xDim: scales.x.length, yDim: scales.y.length };
    if (name === EXACT) {
      const each = test.map(({ parameters: { logLength, scale, level }, data: { x, y } }, i) => {
        const [unit, [centre]] = [scales.y[0][1], scaled(scales.y, [level])];
        const exact = gaussianProcess({
          kernel: matern32({ lengthscale: Math.exp(logLength) / scales.x[0][1], scale: scale / unit }),
          noise: 0.01 / unit,
        });
        return -logLikelihoodPerTarget(exact, [
          splitPool([{ data: { x, y: y.map(([value]) => [value - centre]) } }], { batchSize: 1 })(
            rng.split("split").split(i),
          ),
        ]).value;
      });
      return scored(each);
    }
    if (name === MOMENTS) {
      // For choices, the trivial answer is a third each.
      if (task === "choice") return scored(test.map(() => Math.log(3)));
      return scored(nllsOn(separateOutputs(scales.y.map(() => contextMoments())), test));
    }
    const trained = async (plan: TrainOptions): Promise<NeuralProcess> => {
      const network = PREDICTORS[name](rng.split("model"), size);
      const model = task === "choice" ? classifier(network) : network;
      await model.train(splitPool(pool, { batchSize: task === "pointing" ? 8 : 16 }), {
        ...plan,
        padTo: pool[0].data.y.length - 1,
      });
      return model;
    };
    const model = await bestOf(settings, job, trained, (each) => nllOf(each, validation));
    job.keep(model);
    const fit = { ...scored(nllsOn(model, test)), trainingNll: nllOf(model, pool), weights: countParameters(model) };
    if (!settings.pictured) return fit;
    const [{ x, y }, along] = [test[0].data, size.xDim === 1];
    const seen = Math.ceil(y.length * (along ? 0.3 : 0.8));
    const asked = along ? linspace(-1, 1, 64).map((at) => [at]) : x.slice(seen);
    const { mean: centres, sd } = withCompileMode("graph", () =>
      model.predict({ x: x.slice(0, seen), y: y.slice(0, seen) }, asked),
    );
    const [places, first] = [brief(x.map((row, i) => (along ? row[0] : i))), brief(y.map((row) => row[0]))];
    const firstOf = (values: number[]): number[] => brief(values.filter((_, at) => at % size.yDim === 0));
    const [seenX, seenY] = [places, first].map((values) => (along ? values.slice(0, seen) : []));
    return {
      ...fit,
      picture: {
        x: places.slice(seen),
        y: first.slice(seen),
        seenX,
        seenY,
        at: along ? brief(asked.flat()) : places.slice(seen),
        mean: firstOf(centres),
        sd: firstOf(sd),
      },
    };
  },
});

export interface Inferred {
  nll: number;
  nlls?: number[];
  /** Of the posterior's mean with the truth, given 10 points. */
  correlations: Values;
  picture?: { samples: Values[]; truth: Values };
}

export const inferences: Jobs<FitSettings & Pick<Settings, "solverSteps">, Inferred> = defineJobs({
  name: "inference",
  group: ({ task, model, steps }) => `${task} ${model} ${steps}`,
  miniature: (settings) => ({ settings: { ...settings, pool: 32, testSets: 2 }, times: settings.learningRates.length }),
  async run(settings, job) {
    const [{ model: name, size, solverSteps }, { rng }] = [settings, job];
    const [pool, validation, test] = await poolsOf(rng, settings);
    const cut = ({ parameters, data: { x, y } }: Simulation, count: number): Simulation => ({
      parameters,
      data: { x: x.slice(0, count), y: y.slice(0, count) },
    });
    const thinned = (sets: Simulation[]): Simulation[] =>
      sets.map((set, i) =>
        cut(
          set,
          rng
            .split("split")
            .split(i)
            .integer(1, set.data.y.length - 1),
        ),
      );
    const trained = async (plan: TrainOptions): Promise<ReturnType<typeof posteriorNetwork>> => {
      const model = posteriorNetwork(rng.split("model"), pool, {
        ...size,
        depth: size.depth + Number(name !== "PDS"),
        summary: SUMMARIES[name],
        solverSteps,
      });
      await model.train(pool, plan);
      return model;
    };
    const model = await bestOf(settings, job, trained, (each) => -mean(each.logProbs(thinned(validation))));
    job.keep(model);
    const few = test.slice(0, 64);
    const drawn = few.map((set) => model.sample(rng.split("draws"), cut(set, 10).data, 32));
    const correlations = model.settings.names.map((key) => [
      key,
      correlation(
        drawn.map((draws) => mean(draws.map((draw) => draw[key]))),
        few.map(({ parameters }) => parameters[key]),
      ),
    ]);
    const samples =
      settings.pictured &&
      model.sample(rng.split("picture"), cut(test[0], Math.ceil(test[0].data.y.length / 3)).data, 128);
    return {
      ...scored(model.logProbs(thinned(test)).map((logProb) => -logProb)),
      correlations: Object.fromEntries(correlations),
      ...(samples && {
        picture: {
          samples: samples.map((sample) =>
            Object.fromEntries(Object.entries(sample).map(([key, value]) => [key, brief([value])[0]])),
          ),
          truth: test[0].parameters,
        },
      }),
    };
  },
});

export interface Planned extends Pick<FitSettings, "task" | "model"> {
  pool?: number;
  changes?: PdsOptions;
  judged?: boolean;
  /** Whether it trains for `claimedSteps`. */
  claimed?: boolean;
  infers?: boolean;
}

/** The settings of one fit for each seed. The first seed of the main models is pictured. */
export function settingsOf(
  settings: Settings,
  { task, model, pool = settings.ablationPool, changes, judged, claimed, infers = false }: Planned,
): FitSettings[] {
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
  return range(judged ? settings.seeds : settings.otherSeeds).map((i) => ({
    task,
    model,
    pool,
    steps,
    size,
    learningRates,
    testSets,
    pictured: shown && i === 0,
  }));
}

export const planFits = (settings: Settings, seed: number, planned: Planned): Job[] =>
  settingsOf(settings, planned).map((each, i) => fits.plan({ ...each, revision: 2 }, seed + i));

export const nllsOf = (records: readonly JobRecord[], where: Partial<FitSettings>): number[] =>
  fits.among(records, where).map(({ result }) => result.nll);

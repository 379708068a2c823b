import { withSeconds } from "../../benchmarks/probes";
import { standardisedBy } from "../../benchmarks/regression/columns";
import { toDigits } from "../../benchmarks/scoring";
import { withCompileMode } from "../../engine";
import { distinct, leastBy, linspace, type Numbers, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean, quantiles, standardDeviation } from "../../math/statistics";
import { loadUci, UCI_SOURCES } from "../../regression/datasets/uci";
import { reluNetwork } from "../../regression/kernels";
import { gaussianProcess } from "../../regression/models/gaussian-process";
import { anp } from "../../regression/models/pooled/latent";
import { fitNetwork } from "../../regression/point-predictors/network";
import { fitForest } from "../../regression/point-predictors/random-forest";
import { fitRio, type RioOptions } from "../../regression/residuals/fit";
import { correctionScores } from "../../regression/residuals/scores";
import type { TaskSource } from "../../regression/task";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import type { Row } from "../../runs/rows";
import { type Settings, VARIANTS } from "./settings";

const LEVELS = [0.01, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.68, 0.8, 0.9, 0.95, 0.99];
export const TRIVIAL = "Mean and sd";

/** One method on one split. A point predictor has only an RMSE and a time. */
interface Outcome {
  rmse: number;
  seconds?: number;
  nlpd?: number;
  cappedNlpd?: number;
  noise?: number;
  improved?: number;
  /** At each of `LEVELS`. */
  coverage?: number[];
  /** The predictions for some test rows. */
  shown?: number[];
}

export interface Outcomes {
  methods: Record<string, Outcome>;
  /** The least, the quartiles and the greatest of the test outcomes, and of each method's predictions. */
  spreads?: Record<string, number[]>;
}

function scoreRows({ methods }: Outcomes): Row[] {
  return Object.entries(methods).flatMap(([model, { coverage = [], shown: _, ...scores }]) => [
    ...rowsOf(scores, { model }),
    ...coverage.map((values, i) => ({ keys: { model, level: LEVELS[i] }, metric: "coverage", values })),
  ]);
}

type Part = { x: number[][]; y: number[] };

export const setsOf = (tasks: readonly string[]): string[] => distinct(tasks.map((task) => UCI_SOURCES[task].set));

/** 80% and 20% at random, with the inputs standardised by the first part. */
async function splitOf(rng: Rng, task: string): Promise<{ training: Part; test: Part }> {
  const { x, y } = await loadUci(task);
  const order = rng.split("split").shuffled(range(x.length));
  const cut = Math.floor(0.8 * x.length);
  const scaled = standardisedBy(x, order.slice(0, cut));
  const [training, test] = [order.slice(0, cut), order.slice(cut)].map((rows) => ({
    x: rows.map((i) => scaled[i]),
    y: rows.map((i) => y[i]),
  }));
  return { training, test };
}

const head = ({ x, y }: Part, count: number, from = 0): Part => ({ x: x.slice(from, count), y: y.slice(from, count) });

function outcomeOf(
  predicted: { mean: Numbers; sd: Numbers },
  y: number[],
  original: Numbers = predicted.mean,
): Outcome {
  const { coverage, ...scores } = correctionScores(predicted, y, original);
  return { ...scores, coverage: LEVELS.map((level) => Number(coverage(level).toFixed(3))) };
}

export interface FitSettings extends Pick<RioOptions, "method" | "ard" | "standardise"> {
  task: string;
  predictor: "NN" | "Forest";
  epochs: number;
  variants: string[];
  iterations: number;
  /** Of the GP. 0 is all of them. */
  mostRows: number;
  /** Whether to keep some predictions for the figures. */
  pictured?: boolean;
}

/** Trains one predictor, and fits each variant to it. */
export const correctionFits: Jobs<FitSettings, Outcomes> = defineJobs({
  name: "fit",
  rows: scoreRows,
  miniature: (settings) => ({ settings: { ...settings, iterations: 10, epochs: 3 }, times: settings.iterations / 10 }),
  async run({ task, predictor, epochs, variants, mostRows, pictured, ...options }, { rng, seed, keep }) {
    const { training, test } = await splitOf(rng, task);
    const [predict, seconds] = await withSeconds(() =>
      predictor === "NN"
        ? fitNetwork(rng.split("network"), training, { epochs, seed, progress: false })
        : fitForest(rng.split("forest"), training),
    );
    const seen = head(training, mostRows || Infinity);
    const data = { ...seen, predictions: predict(seen.x) };
    const original = predict(test.x);
    const flat = (value: number): number[] => test.y.map(() => value);
    const methods: Outcomes["methods"] = {
      [TRIVIAL]: outcomeOf({ mean: flat(mean(training.y)), sd: flat(standardDeviation(training.y)) }, test.y, original),
      [predictor]: { rmse: outcomeOf({ mean: original, sd: flat(1) }, test.y).rmse, seconds },
    };
    const said: Record<string, number[]> = { [predictor]: original };
    for (const name of variants) {
      const [model, spent] = await withSeconds(() => fitRio(rng.split("gp"), data, { ...options, ...VARIANTS[name] }));
      if (name === "RIO") keep(model);
      const predicted = model.predict(test.x, original);
      methods[name] = {
        ...outcomeOf(predicted, test.y, original),
        noise: model.settings.noiseVariance,
        seconds: spent,
      };
      if (VARIANTS[name].target === "residual") said[name] = predicted.mean;
    }
    if (!pictured) return { methods };
    for (const [name, values] of Object.entries(said)) methods[name].shown = toDigits(values.slice(0, 60), 5);
    const spreads = Object.entries({ outcomes: test.y, ...said }).map(([name, values]) => [
      name,
      quantiles(values, linspace(0, 1, 5)),
    ]);
    return { methods, spreads: Object.fromEntries(spreads) };
  },
});

const ANP_CONTEXT = 50;

/** The two baselines that use no predictor. */
export const baselines: Jobs<{ task: string; nngpGrid: number; anpSteps: number }, Outcomes> = defineJobs({
  name: "baseline",
  rows: scoreRows,
  miniature: (settings) => ({
    settings: { ...settings, nngpGrid: 3, anpSteps: 20 },
    times: (settings.nngpGrid / 3) ** 2,
  }),
  async run({ task, nngpGrid, anpSteps }, job) {
    const { training, test } = await splitOf(job.rng, task);
    const cut = Math.round(0.8 * training.x.length);
    const kept = head(training, cut);
    const held = head(training, Infinity, cut);
    const [wide, searching] = await withSeconds(() => {
      const tried = linspace(0.1, 5, nngpGrid).flatMap((weightVariance) =>
        linspace(0, 2, nngpGrid).map((biasVariance) => {
          const model = gaussianProcess({ kernel: reluNetwork({ weightVariance, biasVariance }), noise: 0.1 });
          return { model, rmse: outcomeOf(model.predict(kept, held.x), held.y).rmse };
        }),
      );
      return leastBy(tried, ({ rmse }) => rmse).model;
    });

    const centre = mean(training.y);
    const spread = standardDeviation(training.y);
    const rows = (picks: number[]): Part => ({
      x: picks.map((i) => training.x[i]),
      y: picks.map((i) => (training.y[i] - centre) / spread),
    });
    const tasks: TaskSource = (rng) => {
      const some = (count: number): Part => rows(range(count).map(() => rng.integer(0, training.x.length - 1)));
      const count = rng.integer(3, ANP_CONTEXT);
      return range(4).map(() => ({ context: some(count), target: some(ANP_CONTEXT) }));
    };
    const attentive = anp(job.rng.split("anp"), { xDim: training.x[0].length, width: 64, trainingDraws: 1 });
    const [, learning] = await withSeconds(() =>
      attentive.train(tasks, { steps: anpSteps, learningRate: 1e-4, padTo: ANP_CONTEXT, ...job.training() }),
    );
    job.keep(attentive);
    const scaled = withCompileMode("graph", () => attentive.predict(rows(range(ANP_CONTEXT)), test.x));
    const predicted = {
      mean: scaled.mean.map((value) => centre + spread * value),
      sd: scaled.sd.map((sd) => spread * sd),
    };
    return {
      methods: {
        NNGP: { ...outcomeOf(wide.predict(training, test.x), test.y), seconds: searching },
        ANP: { ...outcomeOf(predicted, test.y), seconds: learning },
      },
    };
  },
});

/** As in the paper unless `changes` say otherwise: unscaled outputs, and the variational bound on all rows. */
export function planSplits(
  settings: Settings,
  seed: number,
  task: string,
  splits: number,
  changes: Partial<FitSettings>,
): Job[] {
  const { epochs } = settings;
  const iterations = changes.iterations ?? settings.iterations;
  const usual = { task, predictor: "NN", epochs, iterations, variants: Object.keys(VARIANTS) } as const;
  const own = { ...usual, mostRows: 0, standardise: false, method: "variational", ...changes } as const;
  return range(splits).map((i) =>
    correctionFits.plan({ ...own, pictured: i === 0 && Boolean(own.pictured) }, seed + i),
  );
}

/** The fits of Table 1, which its figures share. */
export const MAIN_FITS: Required<Pick<Experiment<Settings>, "data" | "jobs">> = {
  data: ({ tasks, largeTasks }) => setsOf([...tasks, ...largeTasks]),
  jobs: (settings, seed) => [
    ...settings.tasks.flatMap((task) =>
      planSplits(settings, seed, task, task === "yacht" ? settings.yachtSplits : settings.splits, { pictured: true }),
    ),
    ...settings.largeTasks.flatMap((task) => {
      const splits = task === "protein" ? settings.proteinSplits : settings.largeSplits;
      return planSplits(settings, seed, task, splits, { variants: ["RIO", "SVGP"], pictured: true });
    }),
  ],
};

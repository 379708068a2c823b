import { EVENT_REFERENCES } from "../../benchmarks/events/references";
import { nextEventEstimates, nllEstimate } from "../../benchmarks/events/scores";
import { type SequenceScores, sequenceScores } from "../../benchmarks/events/splits";
import { eventRecipe } from "../../benchmarks/events/training";
import { estimatesOf, inTenths, toDigits } from "../../benchmarks/scoring";
import { curveRows } from "../../benchmarks/training";
import { type FimPp, fimPp } from "../../events/in-context/fim";
import { type ContinuationScores, continuationsBySequence } from "../../events/metrics/continuations";
import { scoresPerEvent } from "../../events/metrics/likelihood";
import type { EventModel } from "../../events/model";
import { logNormMix } from "../../events/neural/model";
import { type EventSequence, gapsOf } from "../../events/sequence";
import { cpuMilliseconds } from "../../io/clock";
import { argMin, leastBy, range, significant, sum } from "../../math/arrays";
import { type Estimate, mean, quantiles } from "../../math/statistics";
import type { LossPoint } from "../../nn/training/checkpoint";
import { cosineSchedule } from "../../nn/training/schedules";
import { defineJobs, type Job, type JobContext, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import type { Row } from "../../runs/rows";
import { summarised } from "../../runs/summary";
import { splitsOf } from "./data";
import { networkOf, type Start, startOf } from "./networks";
import type { Settings } from "./settings";

export const FROZEN = "FIM-PP (zs)";
export const TUNED = "FIM-PP (f)";
export const SCRATCH = "From scratch";
export const MARKOV = "Markov marks";
const CLASSICAL: Record<string, typeof EVENT_REFERENCES.poisson> = {
  Poisson: EVENT_REFERENCES.poisson,
  [MARKOV]: EVENT_REFERENCES.markovMarks,
  Hawkes: EVENT_REFERENCES.hawkes,
};
export const ROWS: string[] = [
  ...Object.keys(CLASSICAL),
  "IFTPP",
  SCRATCH,
  FROZEN,
  "FIM-PP (zs, S-MAPE)",
  TUNED,
  "FIM-PP (f, S-MAPE)",
];

const TAXI_TESTS = 400;

interface ForecastSettings extends Start, Pick<Settings, "paths" | "testSequences" | "horizons"> {
  data: string;
  model: string;
  training?: { steps: number; paths: number; rate: number };
  /** Scores up to this many test sequences, and only by forecasts. `testSequences` then sets only the validation's size. */
  whole?: number;
  /** Candidates for `paths`. */
  contextSizes?: number[];
  /** Whether its test set is the frozen benchmark of its data's name. */
  benchmark?: true;
}

export interface Forecast {
  /** By the number of events that were hidden. */
  ahead: Record<number, Record<keyof ContinuationScores, Estimate>>;
  /** Of the first horizon: the mean OTD of each tenth of the test set, and the median and worst gap RMSE of a sequence. */
  spread?: { otd: number[]; medianGapRmse: number; worstGapRmse: number };
  next?: Record<"rmse" | "accuracy" | "smape" | "nll", Estimate>;
  /** The mean chance that it gave each mark, after each mark. */
  follows: number[][];
  validation?: LossPoint[];
  /** CPU seconds of all the training, and of that up to the best validation score. Both include compiling and validating. */
  seconds?: { all: number; best: number };
  /** The validation NLL with each of `contextSizes`. */
  contexts?: number[];
  benchmark?: { name: string; scores: SequenceScores };
}

type Fitted = { model: EventModel; test: EventSequence[] } & Pick<Forecast, "validation" | "seconds" | "contexts">;

/** Runs a training, and notes the processor's time at each step. */
async function timed(
  job: JobContext,
  train: (options: ReturnType<JobContext["training"]>) => Promise<{ validation: LossPoint[] }>,
): Promise<Pick<Forecast, "validation" | "seconds">> {
  const options = job.training();
  const began = cpuMilliseconds();
  const elapsed = (): number => significant((cpuMilliseconds() - began) / 1000, 3);
  const stamps: number[] = [];
  const { validation } = await train({
    ...options,
    onStep(done, all) {
      stamps[done] = elapsed();
      options.onStep?.(done, all);
    },
  });
  const { step } = leastBy(validation, ({ loss }) => loss);
  // A resumed training lacks the time of its first part, so it reports none.
  const unbroken = stamps[1] !== undefined;
  return {
    validation: validation.map((point) => ({ ...point, loss: significant(point.loss, 4) })),
    ...(unbroken && { seconds: { all: elapsed(), best: stamps[step] ?? 0 } }),
  };
}

function bestContext(
  network: FimPp,
  training: EventSequence[],
  held: EventSequence[],
  marks: number,
  sizes: number[],
): Pick<Fitted, "model" | "contexts"> {
  const models = sizes.map((paths) => network.given(training, { marks, paths }));
  const losses = models.map((model) => scoresPerEvent(model, held).fullNll);
  return { model: models[argMin(losses)], contexts: toDigits(losses, 4) };
}

async function fitted(
  { data, model: name, paths, testSequences, training: plan, whole, contextSizes }: ForecastSettings,
  job: JobContext,
): Promise<Fitted> {
  const { marks, ...splits } = await splitsOf(data);
  const training = job.rng.split("context").shuffled(splits.training);
  const test = splits.test.slice(0, whole ?? testSequences);
  if (name in CLASSICAL) return { model: CLASSICAL[name](training, marks), test };
  const held = splits.validation.slice(0, Math.ceil(testSequences / 2));
  const options = plan && { steps: plan.steps, validation: held, validateEvery: Math.min(50, plan.steps) };
  if (options && name === "IFTPP") {
    const model = logNormMix(job.rng.split("model"), { marks, width: 32, components: 8 });
    const recipe = { ...eventRecipe(options.steps, 0.01), ...options, batchSize: 32 };
    return { model, test, ...(await timed(job, (own) => model.train(training, { ...recipe, ...own }))) };
  }
  const network = name === SCRATCH ? fimPp(job.rng.split("model"), networkOf(job).settings) : networkOf(job);
  if (contextSizes) return { test, ...bestContext(network, training, held, marks, contextSizes) };
  const recipe = options && { ...options, marks, paths: plan.paths, learningRate: cosineSchedule(plan.rate) };
  const result = recipe && (await timed(job, (own) => network.fineTune(training, { ...recipe, ...own })));
  // The unit of time is the context's largest gap, so the context keeps the size that it had in training.
  return { model: network.given(training, { marks, paths: plan?.paths ?? paths }), test, ...result };
}

function followsOf(model: EventModel, test: EventSequence[]): number[][] {
  const totals = range(model.marks).map(() => range(model.marks).fill(0));
  for (const sequence of test) {
    const gaps = gapsOf({ ...sequence, given: 1 });
    for (const [i, outlook] of model.outlooks(sequence, range(sequence.times.length).slice(1)).entries())
      for (const [mark, share] of Array.from(outlook.marks(gaps[i])).entries())
        totals[sequence.marks?.[i] ?? 0][mark] += share;
  }
  return totals.map((row) => row.map((total) => Number((total / (sum(row) || 1)).toFixed(3))));
}

function forecastRows(
  { ahead, spread, next, seconds, validation = [] }: Forecast,
  { horizons }: ForecastSettings,
): Row[] {
  const scores = horizons.flatMap((events) => rowsOf(ahead[events], { events }));
  const withTestLuck = (row: Row): Row => {
    if (!spread || row.metric !== "otd" || row.keys?.events !== horizons[0]) return row;
    // The tenths are rounded, and may differ in size, so they are centred on the mean of the whole.
    const shift = Number(summarised(row.values ?? undefined)?.value) - mean(spread.otd);
    return { ...row, values: spread.otd.map((otd) => otd + shift), sharedTests: true };
  };
  return [...scores.map(withTestLuck), ...rowsOf({ next, seconds }), ...curveRows("validation", validation)];
}

export const forecasts: Jobs<ForecastSettings, Forecast> = defineJobs({
  name: "forecast",
  group: ({ model, data }) => `${model} ${data}`,
  rows: forecastRows,
  async run(settings, job) {
    const { model, test, ...training } = await fitted(settings, job);
    job.keep(model);
    const each = settings.horizons.map((events) =>
      continuationsBySequence(job.rng.split(events), model, test, { events }),
    );
    const gapErrors = each[0].map(({ gapRmse }) => gapRmse);
    const [medianGapRmse, worstGapRmse] = toDigits(quantiles(gapErrors, [0.5, 1]), 4);
    const otd = inTenths(each[0]).map((part) => significant(mean(part.map((scores) => scores.otd)), 4));
    const forecast = {
      ...training,
      ahead: Object.fromEntries(settings.horizons.map((events, i) => [events, estimatesOf(each[i])])),
      spread: { otd, medianGapRmse, worstGapRmse },
      ...(settings.benchmark && { benchmark: { name: settings.data, scores: sequenceScores(model, test) } }),
    };
    if (settings.whole) return { ...forecast, follows: [] };
    return {
      ...forecast,
      next: { ...nextEventEstimates(job.rng.split("next"), model, test), nll: nllEstimate(model, test) },
      follows: settings.data === "taxi" ? followsOf(model, test) : [],
    };
  },
});

export function planForecasts(
  settings: Settings,
  seed: number,
  data: string,
  models: string[] = ROWS,
  wholeSeeds = 0,
): Job[] {
  const { paths, testSequences, horizons } = settings;
  return models.flatMap((model) => {
    const networked = model.startsWith("FIM") || model === SCRATCH;
    const { needs, ...start } = networked
      ? startOf(settings, seed, model.includes("S-MAPE") ? "smape" : "likelihood")
      : { needs: undefined };
    // From scratch takes only the network's size, so new weights do not outdate it.
    if (model === SCRATCH) delete (start as Start).trainedFor;
    const trains = !(model in CLASSICAL) && !model.includes("(zs");
    const training = trains
      ? { steps: settings.fineTuneSteps, paths: settings.fineTunePaths, rate: settings.learningRate }
      : undefined;
    const repeated =
      model in CLASSICAL ||
      [FROZEN, TUNED].includes(model) ||
      (model === SCRATCH && data === "taxi") ||
      (model === "IFTPP" && data !== "taobao");
    const usual = { ...start, data, model, paths, testSequences, horizons, training };
    if (repeated && wholeSeeds > 0) {
      const whole = {
        ...usual,
        horizons: horizons.slice(0, 1),
        whole: settings.wholeSequences,
        ...(model === FROZEN && { contextSizes: settings.contextSizes }),
      };
      const frozen = data === "taxi" && whole.whole >= TAXI_TESTS && { benchmark: true as const };
      return range(wholeSeeds).map((i) => forecasts.plan({ ...whole, ...(i === 0 && frozen) }, seed + i, needs));
    }
    return range(repeated ? settings.seeds : settings.otherSeeds).map((i) => forecasts.plan(usual, seed + i, needs));
  });
}

/** How many seeds score all of a set's test sequences, if any do. */
export const wholeSeedsOf = ({ wholeData, wholeSeeds }: Settings, data: string): number =>
  wholeSeeds[wholeData.indexOf(data)] ?? 0;

import { fimPp } from "../../events/in-context/fim";
import { type ContinuationScores, continuationScores } from "../../events/metrics/continuations";
import { scoresPerEvent } from "../../events/metrics/likelihood";
import { nextEventScores } from "../../events/metrics/next-event-scores";
import type { EventModel } from "../../events/model";
import { fitHawkes } from "../../events/models/hawkes-fit";
import { fitMarkovMarks } from "../../events/models/markov-marks";
import { fitPoisson } from "../../events/models/poisson";
import { logNormMix } from "../../events/neural/model";
import { type EventSequence, gapsOf } from "../../events/sequence";
import { range, sum } from "../../math/arrays";
import type { LossPoint } from "../../nn/training/checkpoint";
import { cosineSchedule } from "../../nn/training/schedules";
import { defineJobs, type Job, type JobContext, type Jobs } from "../../runs/job";
import { splitsOf } from "./data";
import { networkOf, type Start, startOf } from "./networks";
import type { Settings } from "./settings";

export const FROZEN = "FIM-PP (zs)";
export const TUNED = "FIM-PP (f)";
export const SCRATCH = "From scratch";
export const MARKOV = "Markov marks";
const CLASSICAL: Record<string, (training: EventSequence[], options: { marks: number }) => EventModel> = {
  Poisson: fitPoisson,
  [MARKOV]: fitMarkovMarks,
  // More sequences would add only time.
  Hawkes: (training, options) => fitHawkes(training.slice(0, 500), options),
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

interface ForecastSettings extends Start, Pick<Settings, "paths" | "testSequences" | "horizons"> {
  data: string;
  model: string;
  training?: { steps: number; paths: number; rate: number };
}

export interface Forecast {
  /** By the number of events that were hidden. */
  ahead: Record<number, ContinuationScores>;
  next: Record<"rmse" | "accuracy" | "smape" | "nll", number>;
  /** The mean chance that it gave each mark, after each mark. */
  follows: number[][];
  validation?: LossPoint[];
}

async function fitted(
  { data, model: name, paths, testSequences, training: plan }: ForecastSettings,
  job: JobContext,
): Promise<{ model: EventModel; test: EventSequence[]; validation?: LossPoint[] }> {
  const { marks, ...splits } = await splitsOf(data);
  const [training, test] = [job.rng.split("context").shuffled(splits.training), splits.test.slice(0, testSequences)];
  if (name in CLASSICAL) return { model: CLASSICAL[name](training, { marks }), test };
  const held = splits.validation.slice(0, Math.ceil(testSequences / 2));
  const options = plan && {
    steps: plan.steps,
    validation: held,
    validateEvery: Math.min(50, plan.steps),
    ...job.training(),
  };
  if (options && name === "IFTPP") {
    const model = logNormMix(job.rng.split("model"), { marks, width: 32, components: 8 });
    await model.train(training, { ...options, learningRate: cosineSchedule(0.01), clip: 1, batchSize: 32 });
    return { model, test };
  }
  const network = name === SCRATCH ? fimPp(job.rng.split("model"), networkOf(job).settings) : networkOf(job);
  const result =
    options &&
    (await network.fineTune(training, {
      ...options,
      marks,
      paths: plan.paths,
      learningRate: cosineSchedule(plan.rate),
    }));
  // The unit of time is the context's largest gap, so the context keeps the size that it had in training.
  return {
    model: network.given(training, { marks, paths: plan?.paths ?? paths }),
    test,
    validation: result?.validation,
  };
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

export const forecasts: Jobs<ForecastSettings, Forecast> = defineJobs({
  name: "forecast",
  group: ({ model, data }) => `${model} ${data}`,
  async run(settings, job) {
    const { model, test, validation } = await fitted(settings, job);
    job.keep(model);
    const ahead = settings.horizons.map((events) => [
      events,
      continuationScores(job.rng.split(events), model, test, { events }),
    ]);
    const { rmse, accuracy, smape } = nextEventScores(job.rng.split("next"), model, test);
    return {
      ahead: Object.fromEntries(ahead),
      next: { rmse, accuracy, smape, nll: scoresPerEvent(model, test).fullNll },
      follows: settings.data === "taxi" ? followsOf(model, test) : [],
      validation,
    };
  },
});

export function planForecasts(settings: Settings, seed: number, data: string, models: string[] = ROWS): Job[] {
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
      model in CLASSICAL || model === FROZEN || model === TUNED || (model === SCRATCH && data === "taxi");
    return range(repeated ? settings.seeds : settings.otherSeeds).map((i) =>
      forecasts.plan({ ...start, data, model, paths, testSequences, horizons, training }, seed + i, needs),
    );
  });
}

import { EVENT_REFERENCES } from "../../benchmarks/events/references";
import { stepTimer, ticking } from "../../benchmarks/probes";
import { toDigits } from "../../benchmarks/scoring";
import { totalLogLikelihood } from "../../events/metrics/likelihood";
import { intensityAt } from "../../events/metrics/residuals";
import type { EventModel } from "../../events/model";
import { type EventSequence, gapsOf } from "../../events/sequence";
import { linspace, range, sum } from "../../math/arrays";
import { mean } from "../../math/statistics";
import { defineJobs, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import { type DataSpec, dataOf } from "./data";
import { buildModel, type Recipe, trainingOf } from "./models";

export const TRUTH = "True process";
export const CONSTANT = "Constant rate";

export interface SingleSettings extends DataSpec, Recipe {
  model: string;
  epochs: number;
  /** Trains on all the sequences, and not on three fifths. */
  whole: boolean;
  /** How often it validates. The default is twice on a cosine schedule, and otherwise 20 times. */
  validations?: number;
}

export interface SingleResult {
  /** Log-likelihoods per sequence. */
  training: number;
  test: number;
  /** Of the steps after the first, which compiles. */
  seconds: number;
  /** Beside the truth: the mean squared error of each mark's intensity, and how often one turns within a gap. */
  intensity?: { error: number; turns: number; times: number[]; total: number[] };
}

const PROBES = linspace(0.05, 0.95, 5);

/** [gap][mark][probe]. */
function probed(model: EventModel, sequence: EventSequence): number[][][] {
  const gaps = gapsOf(sequence);
  return model.outlooks(sequence, range(gaps.length)).map((outlook, i) => {
    const waits = PROBES.map((share) => share * gaps[i]);
    const { logIntensity } = outlook.at(waits);
    const shares = waits.map((wait) => Array.from(outlook.marks(wait)));
    return range(model.marks).map((mark) => waits.map((_, k) => Math.exp(logIntensity[k]) * shares[k][mark]));
  });
}

/** By more than float32's rounding could. */
function turns(curve: number[]): boolean {
  const ends = [curve[0], curve[curve.length - 1]];
  return Math.max(...curve) > 1.001 * Math.max(...ends) || Math.min(...curve) < 0.999 * Math.min(...ends);
}

function beside(truth: EventModel, model: EventModel, test: EventSequence[]): SingleResult["intensity"] {
  const [ours, exact] = [model, truth].map((each) =>
    test
      .slice(0, Math.ceil(test.length / 25))
      .slice(0, 8)
      .flatMap((sequence) => probed(each, sequence).flat()),
  );
  const times = linspace(0, test[0].times[24], 200).slice(1);
  return {
    error: mean(ours.flatMap((curve, i) => curve.map((rate, k) => (rate - exact[i][k]) ** 2))),
    turns: ours.filter(turns).length,
    times: toDigits(times, 4),
    total: toDigits(intensityAt(model, test[0], times)),
  };
}

export const singles: Jobs<SingleSettings, SingleResult> = defineJobs({
  name: "single",
  group: ({ model, width, samples, count }) => JSON.stringify([model, width, samples, count]),
  rows: ({ intensity, ...scores }, { sets: [data] }) =>
    rowsOf({ ...scores, nll: -scores.test, error: intensity?.error, turns: intensity?.turns }, { data }),
  async run(settings, job) {
    const { sequences, marks, processes } = await dataOf(job.rng, settings);
    // Recorded results round these cuts, where `splitInThree` floors them.
    const [first, second] = [0.6, 0.8].map((share) => Math.round(share * sequences.length));
    const training = settings.whole ? sequences : sequences.slice(0, first);
    const test = sequences.slice(second);
    const timer = stepTimer();
    let model: EventModel = processes[0];
    if (settings.model === CONSTANT) model = EVENT_REFERENCES.poisson(training, marks);
    else if (settings.model !== TRUTH) {
      const network = buildModel(job.rng.split("model"), settings.model, marks, settings);
      const steps = settings.epochs * Math.ceil(training.length / settings.batchSize);

      await network.train(training, {
        ...trainingOf(settings),
        ...ticking(job, timer),
        steps,
        validation: settings.whole ? undefined : sequences.slice(first, second),
        validateEvery: Math.ceil(steps / (settings.validations ?? (settings.cosine ? 2 : 20))),
      });
      job.keep(network);
      model = network;
    }
    const perSequence = (some: EventSequence[]): number => totalLogLikelihood(model, some) / some.length;
    return {
      training: perSequence(training),
      test: perSequence(test),
      seconds: sum(timer.milliseconds()) / 1000,
      intensity: processes[0] && beside(processes[0], model, test),
    };
  },
});

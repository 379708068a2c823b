import { toDigits } from "../../benchmarks/scoring";
import { fitMixture } from "../../events/clustering/fit-mixture";
import { type EventMixture, eventMixture, logLikelihoodsUnder } from "../../events/clustering/mixture";
import { trainMixture } from "../../events/clustering/train-mixture";
import { clusterInTwoSteps, type TwoStepMethod } from "../../events/clustering/two-step";
import { totalLogLikelihood } from "../../events/metrics/likelihood";
import { intensityAt } from "../../events/metrics/residuals";
import { fitHawkes } from "../../events/models/hawkes-fit";
import type { EventSequence } from "../../events/sequence";
import { argMax, distinct, linspace } from "../../math/arrays";
import { adjustedRandIndex, purity } from "../../math/clustering/agreement";
import { random } from "../../math/random";
import { mean } from "../../math/statistics";
import type { LossPoint } from "../../nn/training/checkpoint";
import { defineJobs, type JobContext, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import { type Data, type DataSpec, dataOf, isReal } from "./data";
import { buildModel, type Recipe, trainingOf } from "./models";

export const CEILING = "True likelihoods";

export interface ClusterSettings extends DataSpec, Recipe {
  method: string;
  clusters: number;
  leastShare: number;
  epochs: number;
  pretrainingEpochs: number;
  stepsPerBatch: number;
  restarts: number;
  /** The most rounds of DMHP. */
  rounds?: number;
  weightRate: number;
  /** Above 0, it is fitted to three fifths of the sequences, which this number chooses. */
  subset: number;
  /** Whether to follow the ARI during training. */
  watched: boolean;
}

export interface ClusterResult {
  found: number;
  /** For simulated data. `confusion` counts each class's sequences in each cluster. */
  agreement?: { purity: number; rand: number; confusion: number[][] };
  /** For real data: eq. 29, the mixture's score on the sequences that a subset left out, and Figure 5's curves. */
  real?: { labels: string; assigned: number; heldOut?: number; intensities: number[][] };
  curve?: LossPoint[];
}

const TWO_STEPS: Record<string, TwoStepMethod> = {
  "HKS+BGM": "hawkes",
  "ADM4+BGM": "adm4",
  "NPHC+BGM": "nphc",
  "DIS+SC": "distance",
};

/** A made-up fortnight, so that the figure holds no real rows. */
export const FORTNIGHT: EventSequence = {
  times: [1, 2, 3, 6, 7, 10, 13],
  marks: [2, 2, 2, 0, 1, 2, 2],
  start: 0,
  end: 16,
};
export const FORTNIGHT_TIMES: number[] = linspace(0.1, 16, 160);

const labelsBy = (model: EventMixture, sequences: EventSequence[]): number[] =>
  model.memberships(sequences).map(argMax);

async function cluster(
  settings: ClusterSettings,
  job: JobContext,
  data: Data,
  training: EventSequence[],
): Promise<{ labels: number[]; model?: EventMixture; curve?: LossPoint[] }> {
  const { method, clusters, leastShare, epochs, stepsPerBatch } = settings;
  const { sequences, marks, classes, processes } = data;
  const rng = job.rng.split("clustering").split(settings.subset);
  if (method === CEILING) {
    const equalWeights = processes.map(() => 1);
    return { labels: labelsBy(eventMixture(processes, equalWeights), sequences) };
  }
  if (method in TWO_STEPS) {
    const labels = clusterInTwoSteps(rng, sequences, { method: TWO_STEPS[method], clusters, support: 0.2 });
    if (processes.length > 0) return { labels };
    const used = distinct(labels);
    const groups = used.map((label) => sequences.filter((_, n) => labels[n] === label));
    const model = eventMixture(
      groups.map((group) => fitHawkes(group, { marks })),
      groups.map(({ length }) => length),
    );
    return { labels: labels.map((label) => used.indexOf(label)), model };
  }
  if (method === "DMHP") {
    const { model } = fitMixture(rng, training, (members) => fitHawkes(members, { marks }), {
      clusters,
      leastShare,
      restarts: settings.restarts,
      rounds: settings.rounds,
    });
    return { labels: labelsBy(model, sequences), model };
  }
  const some = Math.min(128, sequences.length);
  const found = await trainMixture(
    rng,
    training,
    (stream) => buildModel(stream, method.replace("-MIX", ""), marks, settings),
    {
      ...trainingOf(settings),
      ...job.training(),
      clusters,
      leastShare,
      epochs,
      stepsPerBatch,
      restarts: settings.restarts,
      weightRate: settings.weightRate || undefined,
      pretrainingSteps: settings.pretrainingEpochs * Math.ceil(training.length / settings.batchSize),
      validateEvery: stepsPerBatch * Math.ceil(training.length / settings.batchSize),
      watch: settings.watched
        ? (model) => adjustedRandIndex(labelsBy(model, sequences.slice(0, some)), classes.slice(0, some))
        : undefined,
    },
  );
  job.keep(found.model);
  return {
    labels: settings.subset > 0 ? labelsBy(found.model, sequences) : found.labels,
    model: found.model,
    curve: found.training.watched,
  };
}

export const clusterings: Jobs<ClusterSettings, ClusterResult> = defineJobs({
  name: "clustering",
  group: ({ method, clusters, width, count }) => JSON.stringify([method, clusters, width, count]),
  rows({ found, agreement, real }, { method: model, sets, subset }) {
    const { purity, rand } = agreement ?? {};
    const { assigned, heldOut } = real ?? {};
    const keys = { model, data: sets[0], classes: sets.length };
    if (subset > 0) return [{ keys, metric: "heldOut", values: heldOut, run: subset - 1 }];
    return rowsOf({ found, miscount: Math.abs(found - sets.length), purity, rand, assigned }, keys);
  },
  miniature(settings) {
    // Pretraining is a hundredth of a neural mixture's steps. The other methods take time in proportion to the data.
    if (settings.method.endsWith("-MIX"))
      return { settings: { ...settings, pretrainingEpochs: 0 }, times: settings.restarts };
    const count = Math.min(settings.count, 50);
    return { settings: { ...settings, count }, times: settings.count / count || 1 };
  },
  async run(settings, job) {
    const data = await dataOf(job.rng, settings);
    const { sequences, classes, processes } = data;
    const order =
      settings.subset > 0 ? random(job.seed).split("subset").split(settings.subset).shuffled(sequences) : sequences;
    const cut = Math.round((settings.subset > 0 ? 0.6 : 1) * order.length);
    const { labels, model, curve } = await cluster(settings, job, data, order.slice(0, cut));
    const used = distinct(labels);
    const found = model?.components.length ?? used.length;
    if (!isReal(settings.sets[0]) || !model) {
      const confusion = processes.map((_, kind) =>
        used.map((label) => labels.filter((each, n) => each === label && classes[n] === kind).length),
      );
      return {
        found,
        curve,
        agreement: { purity: purity(labels, classes), rand: adjustedRandIndex(labels, classes), confusion },
      };
    }
    const left = order.slice(cut);
    const real = {
      labels: labels.map((label) => label.toString(36)).join(""),
      assigned: mean(logLikelihoodsUnder(model.components, sequences).map((row, n) => row[labels[n]])),
      heldOut: left.length > 0 ? totalLogLikelihood(model, left) / left.length : undefined,
      intensities:
        settings.subset > 0
          ? []
          : model.components.map((each) => toDigits(intensityAt(each, FORTNIGHT, FORTNIGHT_TIMES))),
    };
    return { found, real };
  },
});

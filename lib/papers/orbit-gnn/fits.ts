import { memoised } from "../../benchmarks/loading";
import { toDecimals } from "../../benchmarks/scoring";
import type { Example } from "../../graphs/graph";
import { maxOrbitExamples } from "../../graphs/max-orbit";
import { type Accuracy, maxOrbit, orbitAccuracy } from "../../graphs/metrics";
import { ELEMENTS, loadBioisosteres, loadSmallMolecules, UNCHANGED } from "../../graphs/molecules";
import { type GraphNetworkOptions, graphNetwork } from "../../graphs/network";
import { exactOrbits, graphHash, refinedOrbits } from "../../graphs/orbits";
import { chunks, distinct, sum } from "../../math/arrays";
import { random } from "../../math/random";
import { mean } from "../../math/statistics";
import type { LossPoint } from "../../nn/training/checkpoint";
import { grid } from "../../runs/grid";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { countsOf } from "../../runs/measurements";
import type { Keys, Row } from "../../runs/rows";
import { HEADLINE_MODELS, type Settings } from "./settings";

export const BIOISOSTERE = "Bioisostere";
export const TWO = "Max-Orbit-2";
export const SIX = "Max-Orbit-6";
export const AS_IN_CODE = "Orbit-Transform, unsorted slots";
export const MODELS: Record<string, GraphNetworkOptions["symmetry"]> = {
  GCN: "none",
  "Unique-ID": "id",
  RNI: "noise",
  "Orbit-Indiv": "rank",
  "Orbit-Transform": "transform",
  [AS_IN_CODE]: "transform",
};

interface DataSpec {
  data: string;
  graphs: number;
  molecules: number;
}

/** Every split and model has the same graphs. */
const buildExamples = memoised(async (data: string, graphs: number, molecules: number): Promise<Example[]> => {
  if (data === BIOISOSTERE) return loadBioisosteres();
  const all = (await loadSmallMolecules()).slice(0, molecules || undefined);
  const pool = data === TWO && molecules === 0 ? all.filter(({ labels }) => labels.length === 9) : all;
  return maxOrbitExamples(random(0).split("labels"), random(0).shuffled(pool), {
    distinct: data === TWO ? 2 : 6,
    count: graphs,
  });
});

const examplesOf = ({ data, graphs, molecules }: DataSpec): Promise<Example[]> =>
  buildExamples(data, graphs, molecules);

function splitOf(examples: Example[], seed: number): { training: Example[]; test: Example[] } {
  const order = random(seed).split("split").shuffled(examples);
  const cut = Math.floor(0.9 * examples.length);
  return { training: order.slice(0, cut), test: order.slice(cut) };
}

interface FitSettings extends DataSpec {
  model: string;
  sorting: boolean;
  epochs: number;
  batchSize: number;
  learningRate: number;
}

interface Fit {
  test: Accuracy;
  training: Accuracy;
  /** How many of all the graphs that need symmetry broken it solves. */
  broken: number;
  /** After each tenth of the run: the training loss, and graph accuracy on the training and the test graphs. */
  curves: Record<"loss" | "training" | "test", number[]>;
}

const POINTS = 10;

/** The training and the test accuracy at each look. A checkpoint of format 1 has both in one number. */
function watchedPairs(watched: readonly LossPoint[]): number[][] {
  return distinct(watched.map(({ step }) => step))
    .map((look) => watched.filter(({ step }) => step === look).map(({ loss }) => loss))
    .map((both) => (both.length === 2 ? both : [Math.floor(both[0] / 2) / 10_000, both[0] % 2]));
}

function accuracyRows({ test, training }: Omit<Reference, "seenBefore">, keys: Keys = {}): Row[] {
  return Object.entries({ test, training }).flatMap(([part, accuracy]) =>
    Object.entries(accuracy ?? {}).map(([metric, share]) => ({ keys: { ...keys, part }, metric, values: 100 * share })),
  );
}

export const networkFits: Jobs<FitSettings, Fit> = defineJobs({
  name: "fit",
  group: ({ data, model }) => `${data} ${model}`,
  async run(settings, job) {
    const { data, model: name, sorting, epochs, batchSize, learningRate } = settings;
    const examples = await examplesOf(settings);
    const { training, test } = splitOf(examples, job.seed);
    const size =
      data === BIOISOSTERE
        ? { classes: ELEMENTS.length, outputs: UNCHANGED + 1 }
        : { classes: 6, outputs: data === SIX ? 7 : 6 };
    const model = graphNetwork(job.rng.split("model"), {
      ...size,
      symmetry: MODELS[name],
      slots: data === SIX ? 6 : 2,
    });
    const accuracy = (some: Example[]): Accuracy => orbitAccuracy(some, model.predict(some));
    const steps = Math.ceil((epochs * training.length) / Math.min(batchSize, training.length));
    const { losses, watched } = await model.train(training, {
      epochs,
      batchSize,
      learningRate,
      sorting,
      sortedSlots: name !== AS_IN_CODE,
      validateEvery: Math.ceil(steps / POINTS),
      watch: () => [accuracy(training.slice(0, 200)).graph, accuracy(test).graph],
      ...job.training(),
    });
    job.keep(model);
    const hard = examples.filter((example) => maxOrbit(example, example.targets) > 1);
    const curves = {
      loss: chunks(losses, Math.ceil(losses.length / POINTS)).map((some) => mean(some.map(({ loss }) => loss))),
      training: toDecimals(
        watchedPairs(watched).map(([first]) => first),
        4,
      ),
      test: watchedPairs(watched).map(([, second]) => second),
    };
    return {
      test: accuracy(test),
      training: accuracy(training),
      broken: Math.round(accuracy(hard).graph * hard.length),
      curves,
    };
  },
  rows: (fit, { epochs }) => [
    ...accuracyRows(fit),
    { metric: "broken", values: fit.broken },
    ...Object.entries(fit.curves).flatMap(([curve, all]) =>
      all.map((values, i) => ({ keys: { curve, epoch: (epochs * (i + 1)) / all.length }, metric: "curve", values })),
    ),
  ],
});

export function splitsOf(settings: Settings, data: string, model: string, otherLoss: boolean = false): number {
  if (data !== BIOISOSTERE) return model === "GCN" ? settings.splits : settings.orbitSplits;
  return !otherLoss && HEADLINE_MODELS.includes(model) ? settings.headlineSplits : settings.splits;
}

/** Table 1 has the sorting loss on the Max-Orbit tasks, for all but the transforms. `otherLoss` reverses that. */
export function planNetworks(
  settings: Settings,
  seed: number,
  data: string,
  models: string[],
  otherLoss: boolean = false,
): Job[] {
  const { graphs, molecules, batchSize, learningRate } = settings;
  const epochs = data === BIOISOSTERE ? settings.epochs : settings.orbitEpochs;
  const sorts = (model: string): boolean => (data !== BIOISOSTERE && MODELS[model] !== "transform") !== otherLoss;
  return grid(
    networkFits,
    { model: models },
    {
      seed,
      seeds: ({ model }) => splitsOf(settings, data, model, otherLoss),
      settings: ({ model }) => ({
        data,
        graphs,
        molecules,
        model,
        sorting: sorts(model),
        epochs,
        batchSize,
        learningRate,
      }),
    },
  );
}

interface Reference {
  test: Accuracy;
  /** From revision 2 on. */
  training?: Accuracy;
  seenBefore: number;
}

/** The trivial answer on a split, and the share of its test graphs that 1-WL cannot tell from a training graph. */
export const references: Jobs<DataSpec & { revision?: 2 }, Reference> = defineJobs({
  name: "reference",
  async run(settings, { seed }) {
    const { training, test } = splitOf(await examplesOf(settings), seed);
    const usual = settings.data === BIOISOSTERE ? UNCHANGED : 0;
    const seen = new Set(training.map(graphHash));
    const accuracy = (some: Example[]): Accuracy =>
      orbitAccuracy(
        some,
        some.map(({ labels }) => labels.map(() => usual)),
      );
    return {
      test: accuracy(test),
      training: accuracy(training),
      seenBefore: mean(test.map((graph) => Number(seen.has(graphHash(graph))))),
    };
  },
  rows: (result) => [
    ...accuracyRows(result, { model: "trivial" }),
    { metric: "seenBefore", values: result.seenBefore },
  ],
});

export const statistics: Jobs<DataSpec, Record<string, number>> = defineJobs({
  name: "statistics",
  async run(settings) {
    const examples = settings.data === "QM9" ? undefined : await examplesOf(settings);
    const graphs = examples ?? (await loadSmallMolecules()).slice(0, settings.molecules || undefined);
    return {
      graphs: graphs.length,
      "distinct by 1-WL": new Set(graphs.map(graphHash)).size,
      "mean nodes": mean(graphs.map(({ labels }) => labels.length)),
      "mean edges": mean(graphs.map(({ edges }) => edges.length)),
      "orbit-1-WL is wrong": sum(
        graphs.map((graph) => Number(refinedOrbits(graph).length !== exactOrbits(graph).length)),
      ),
      ...(examples && {
        "need symmetry broken": sum(examples.map((example) => Number(maxOrbit(example, example.targets) > 1))),
      }),
    };
  },
  rows: (counts) => countsOf(counts),
});

import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { stepTimer } from "../../benchmarks/probes";
import { toDecimals } from "../../benchmarks/scoring";
import { argMax, dot, logSum, range } from "../../math/arrays";
import { adjustedRandIndex, normalisedMutualInformation } from "../../math/clustering/agreement";
import { kMeans } from "../../math/clustering/k-means";
import { minimise, withNumericGradient } from "../../math/optimise";
import { mean, median } from "../../math/statistics";
import { chart } from "../../plot/charts";
import { loadRegressor } from "../../regression/load";
import type { Nmdp } from "../../regression/models/mixture/nmdp";
import { check, claim } from "../../runs/claims";
import { repeated } from "../../runs/grid";
import { defineJobs, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { entries, pivot } from "../../runs/views";
import { processFit, trainAndScore } from "./fits";
import { build, type ModelSpec } from "./models";
import { KERNELS, kernelTasks } from "./problems";
import { CLUSTERING, SECOND_HAND, TIME_RATIO } from "./published";
import type { Settings } from "./settings";

/** Multinomial logistic regression on the even rows, scored on the odd ones. */
function probeAccuracy(rows: number[][], labels: number[], classes: number): number {
  const size = rows[0].length + 1;
  const logits = (weights: Float64Array, i: number): number[] =>
    range(classes).map((k) => dot(weights.subarray(k * size, (k + 1) * size), [1, ...rows[i]]));
  const [fitted, held] = [0, 1].map((parity) => range(rows.length).filter((i) => i % 2 === parity));
  const loss = (weights: Float64Array): number =>
    mean(fitted.map((i) => logSum(logits(weights, i)) - logits(weights, i)[labels[i]])) + 1e-5 * dot(weights, weights);
  const { x } = minimise(withNumericGradient(loss), range(classes * size).fill(0), { iterations: 60 });
  return mean(held.map((i) => Number(argMax(logits(x, i)) === labels[i])));
}

/** The rows along their two principal axes. */
function principalPlane(rows: number[][]): number[][] {
  const centred = new Matrix(rows).center("column");
  const { eigenvectorMatrix } = new EigenvalueDecomposition(centred.transpose().mmul(centred), {
    assumeSymmetric: true,
  });
  return [1, 2].map((back) =>
    toDecimals(centred.mmul(eigenvectorMatrix.getColumnVector(rows[0].length - back)).to1DArray()),
  );
}

type Embedded = { measures: number[]; plane: number[][] };

export const embeddings: Jobs<{ tasks: number; points: number }, Embedded> = defineJobs({
  name: "embedding",
  run({ tasks, points }, { rng, needs }) {
    const model = loadRegressor(needs[0].modelPath) as Nmdp;
    const names = Object.keys(KERNELS);
    const labels = range(names.length * tasks).map((i) => Math.floor(i / tasks));
    const rows = labels.map(
      (label) => model.summarise(kernelTasks(names[label], 1, [3, points], [1, 1])(rng)[0].context).embedding,
    );
    const clusters = kMeans(rng, rows, names.length);
    const agreements = [normalisedMutualInformation(clusters, labels), adjustedRandIndex(clusters, labels)];
    return { measures: [...agreements, probeAccuracy(rows, labels, names.length)], plane: principalPlane(rows) };
  },
  rows: ({ measures: [nmi, ari, accuracy] }: Embedded) => rowsOf({ nmi, ari, accuracy }, { model: "nmdp" }),
});

export const clustering: Experiment<Settings> = {
  id: "clustering",
  title: "The main paper's clusters: whether the Dirichlet knows the kernel",
  jobs: (settings, seed) =>
    repeated(
      embeddings,
      { tasks: settings.clusterTasks, points: settings.points },
      { seed, seeds: settings.seeds },
      (each) => [trainAndScore.plan(processFit(settings, "nmdp"), each)],
    ),
  report(all) {
    const [{ settings, result }] = embeddings.among(all.records);
    const series = Object.values(KERNELS).map((name, k) => {
      const [x, y] = result.plane.map((axis) => axis.slice(k * settings.tasks, (k + 1) * settings.tasks).slice(0, 150));
      return { name, x, y, style: "points" as const };
    });
    const figure = chart(series, {
      title: "Tasks by the centred logs of their concentrations",
      x: { title: "first principal axis" },
      y: { title: "second principal axis" },
    });
    const table = pivot(all, {
      id: "clustering",
      title: "How well the embedding tells the kernels apart",
      rows: { NMDP: { model: "nmdp" } },
      columns: entries("metric", { nmi: "NMI", ari: "ARI", accuracy: "probe's accuracy" }),
      unit: "1 is perfect",
      published: CLUSTERING,
      notes: [SECOND_HAND, "The clusters are from k-means. By chance the probe would score 0.33."],
    });
    const text = "A linear probe on the embedding names the kernel of more than 45% of held-out tasks.";
    const accuracy = { label: "accuracy", measured: all.where({ metric: "accuracy" }), atLeast: 0.45 };
    return {
      tables: [table],
      figures: { clustering: figure },
      claims: [check("embedding-knows-the-kernel", text, [accuracy])],
    };
  },
};

/** 0 stands for the NP. */
const PARTICLES = [0, 20, 40];
const TURNS = 4;

/** Each model's median processor milliseconds for a step, in each of a few turns. */
export const timings: Jobs<Omit<ModelSpec, "model"> & { steps: number; batchSize: number }, number[][]> = defineJobs({
  name: "timing",
  async run(settings, { rng }) {
    const tasks = kernelTasks("rbf", settings.batchSize, [32, 32], [32, 32])(rng);
    const models = PARTICLES.map((particles) => {
      const spec = particles ? { model: "nmdp", mixture: { particles } } : { model: "np" };
      return build(rng, { ...settings, ...spec }, { xDim: 1, yDim: 1, sdFloor: 0.1, side: 0 });
    });
    const steps = Math.ceil(settings.steps / TURNS);
    const found: number[][] = models.map(() => []);
    for (const _ of range(TURNS)) {
      for (const [k, model] of models.entries()) {
        const timer = stepTimer();
        await model.train(() => tasks, { steps, learningRate: 1e-4, progress: false, onStep: timer.tick });
        found[k].push(median(timer.milliseconds()));
      }
    }
    return found;
  },
  rows: (times: number[][]) =>
    PARTICLES.flatMap((particles, k) =>
      times[k].flatMap((time, run) => [
        { keys: { particles }, metric: "time", values: time, run },
        { keys: { particles }, metric: "ratio", values: time / times[0][run], run, exact: k === 0 },
      ]),
    ),
});

export const cost: Experiment<Settings> = {
  id: "cost",
  title: "Appendix D.5: the cost of a training step",
  jobs: ({ width, heads, batchSize, timedSteps }, seed) => [
    timings.plan({ width, heads, guarded: false, batchSize, steps: timedSteps }, seed),
  ],
  report(all) {
    const table = pivot(all, {
      id: "cost",
      title: "Appendix D.5: a step on 32 context points and 32 targets",
      rows: entries("particles", (count) => (count ? `NMDP, ${count} particles` : "NP"), PARTICLES),
      columns: entries("metric", { time: "time", ratio: "over the NP's" }),
      unit: ({ metric }) => (metric === "time" ? "processor ms per step" : "ratio"),
      errorOver: `${TURNS} turns`,
      published: ({ particles, metric }) => (particles === 20 && metric === "ratio" ? TIME_RATIO : undefined),
      notes: ["The experts run once for all the particles."],
    });
    const [usual, doubled] = [20, 40].map((particles) => all.where({ particles, metric: "ratio" }));
    return {
      tables: [table],
      claims: [
        claim("costs-two-nps", "A training step of the NMDP costs no more than 2.1 times an NP's.", [
          { label: "ratio of the times", measured: usual, atMost: TIME_RATIO },
        ]),
        check("particles-are-cheap", "Twice the particles make a step less than 20% slower.", [
          { label: "ratio", measured: doubled.over(usual), atMost: 1.2 },
        ]),
      ],
    };
  },
};

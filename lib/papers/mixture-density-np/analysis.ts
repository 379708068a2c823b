import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { cpuMilliseconds } from "../../io/clock";
import { argMax, dot, logSum, range } from "../../math/arrays";
import { adjustedRandIndex, normalisedMutualInformation } from "../../math/clustering/agreement";
import { kMeans } from "../../math/clustering/k-means";
import { minimise, withNumericGradient } from "../../math/optimise";
import { mean, quantiles } from "../../math/statistics";
import { chart } from "../../plot/charts";
import { loadRegressor } from "../../regression/load";
import type { Nmdp } from "../../regression/models/mixture/nmdp";
import { check } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { rounded } from "../common/samples";
import { fits, processFit } from "./fits";
import { build, type ModelSpec } from "./models";
import { kernelTasks } from "./problems";
import { CLUSTERING, KERNELS, SECOND_HAND } from "./published";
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
    rounded(centred.mmul(eigenvectorMatrix.getColumnVector(rows[0].length - back)).to1DArray()),
  );
}

export const embeddings: Jobs<{ tasks: number; points: number }, { measures: number[]; plane: number[][] }> =
  defineJobs({
    name: "embedding",
    run({ tasks, points }, { rng, needs }) {
      const [model, names] = [loadRegressor(needs[0].modelPath) as Nmdp, Object.keys(KERNELS)];
      const labels = range(names.length * tasks).map((i) => Math.floor(i / tasks));
      const rows = labels.map(
        (label) => model.summarise(kernelTasks(names[label], 1, [3, points], [1, 1])(rng)[0].context).embedding,
      );
      const clusters = kMeans(rng, rows, names.length);
      return {
        measures: [
          normalisedMutualInformation(clusters, labels),
          adjustedRandIndex(clusters, labels),
          probeAccuracy(rows, labels, names.length),
        ],
        plane: principalPlane(rows),
      };
    },
  });

export const clustering: Experiment<Settings> = {
  id: "clustering",
  title: "The main paper's clusters: whether the Dirichlet knows the kernel",
  jobs: (settings, seed) =>
    range(settings.seeds).map((i) =>
      embeddings.plan({ tasks: settings.clusterTasks, points: settings.points }, seed + i, [
        fits.plan(processFit(settings, "nmdp"), seed + i),
      ]),
    ),
  report({ records }) {
    const [runs, columns] = [embeddings.among(records), Object.keys(CLUSTERING)];
    const measured = (column: string): number[] => runs.map(({ result }) => result.measures[columns.indexOf(column)]);
    const { settings, result } = runs[0];
    const series = Object.values(KERNELS).map((name, k) => {
      const [x, y] = result.plane.map((axis) => axis.slice(k * settings.tasks, (k + 1) * settings.tasks).slice(0, 150));
      return { name, x, y, style: "points" as const };
    });
    const cells = cellsOf({
      rows: ["NMDP"],
      columns,
      unit: "1 is perfect",
      measured: (_, column) => measured(column),
      published: (_, column) => CLUSTERING[column],
    });
    const notes = [SECOND_HAND, "The clusters are from k-means. By chance the probe would score 0.33."];
    return {
      figures: {
        clustering: chart(series, {
          title: "Tasks by the centred logs of their concentrations",
          x: { title: "first principal axis" },
          y: { title: "second principal axis" },
        }),
      },
      tables: [
        {
          id: "clustering",
          title: "How well the embedding tells the kernels apart",
          rowName: "model",
          errorOver: "seeds",
          notes,
          cells,
        },
      ],
      claims: [
        check(
          "embedding-knows-the-kernel",
          "A linear probe on the embedding names the kernel of more than 45% of held-out tasks.",
          [{ label: "accuracy", measured: measured(columns[2]), atLeast: 0.45 }],
        ),
      ],
    };
  },
};

const TIMED: Record<string, Pick<ModelSpec, "model" | "mixture">> = {
  NP: { model: "np" },
  "NMDP, 20 particles": { model: "nmdp", mixture: { particles: 20 } },
  "NMDP, 40 particles": { model: "nmdp", mixture: { particles: 40 } },
};
const TURNS = 4;

/** Each model's median processor milliseconds for a step, in each of a few turns. */
export const timings: Jobs<Omit<ModelSpec, "model"> & { steps: number; batchSize: number }, number[][]> = defineJobs({
  name: "timing",
  async run(settings, { rng }) {
    const tasks = kernelTasks("rbf", settings.batchSize, [32, 32], [32, 32])(rng);
    const models = Object.values(TIMED).map((spec) =>
      build(rng, { ...settings, ...spec }, { xDim: 1, yDim: 1, sdFloor: 0.1, side: 0 }),
    );
    const found: number[][] = models.map(() => []);
    for (const _ of range(TURNS)) {
      for (const [k, model] of models.entries()) {
        const marks: number[] = [];
        await model.train(() => tasks, {
          steps: Math.ceil(settings.steps / TURNS),
          learningRate: 1e-4,
          progress: false,
          onStep: () => marks.push(cpuMilliseconds()),
        });
        found[k].push(
          quantiles(
            marks.slice(1).map((mark, i) => mark - marks[i]),
            [0.5],
          )[0],
        );
      }
    }
    return found;
  },
});

export const cost: Experiment<Settings> = {
  id: "cost",
  title: "Appendix D.5: the cost of a training step",
  jobs: ({ width, heads, batchSize, timedSteps }, seed) => [
    timings.plan({ width, heads, guarded: false, batchSize, steps: timedSteps }, seed),
  ],
  report({ records }) {
    const [[{ result }], rows] = [timings.among(records), Object.keys(TIMED)];
    const ratios = (k: number, over: number): number[] => result[k].map((time, turn) => time / result[over][turn]);
    const columns = ["time", "over the NP's"];
    const cells = cellsOf({
      rows,
      columns,
      unit: (column) => (column === columns[0] ? "processor ms per step" : "ratio"),
      measured: (row, column) =>
        column === columns[0] ? result[rows.indexOf(row)] : row === "NP" ? 1 : ratios(rows.indexOf(row), 0),
      published: (row, column) => (row === rows[1] && column === columns[1] ? 2.1 : undefined),
    });
    return {
      tables: [
        {
          id: "cost",
          title: "Appendix D.5: a step on 32 context points and 32 targets",
          rowName: "model",
          errorOver: `${TURNS} turns`,
          notes: ["The experts run once for all the particles."],
          cells,
        },
      ],
      claims: [
        check("particles-are-cheap", "Twice the particles make a step less than 20% slower.", [
          { label: "ratio", measured: ratios(2, 1), atMost: 1.2 },
        ]),
      ],
    };
  },
};

import { dot, range } from "../../math/arrays";
import { choleskyFactor, solveLower, solveUpper } from "../../math/linear-algebra";
import { median } from "../../math/statistics";
import { claim } from "../../runs/claims";
import { grid } from "../../runs/grid";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { pivot } from "../../runs/views";
import type { Settings } from "./settings";

const NOISE = 0.1;
const RIDGE = 1e-3;
const RUNS_PER_DIMENSION = 50;
const DRAWS = 21;
const unitLength = (vector: number[]): number[] => vector.map((value) => value / Math.sqrt(dot(vector, vector)));

/** The median error of a Bayesian linear regression on random features, for greedy and for random scenarios. */
export const regressions: Jobs<{ size: number }, Record<string, number>> = defineJobs({
  name: "regression",
  run({ size }, { rng }) {
    const normals = (): number[] => range(size).map(() => rng.normal());
    const errorWith = (greedy: boolean): number => {
      const truth = unitLength(normals());
      const map = range(size).map(normals);
      const gram = Float64Array.from(range(size * size), (at) => RIDGE * Number(at % (size + 1) === 0));
      const moment = new Float64Array(size);
      for (let k = 0; k < RUNS_PER_DIMENSION * size; k++) {
        const scenario = normals();
        // From a multiple of the identity, always taking the least eigenvector runs through the axes in turn.
        const feature = greedy
          ? range(size).map((i) => Number(i === k % size))
          : unitLength(map.map((row) => dot(row, scenario)));
        const seen = rng.normal(dot(feature, truth), NOISE);
        for (let i = 0; i < size; i++) {
          moment[i] += seen * feature[i];
          for (let j = 0; j <= i; j++) gram[i * size + j] += feature[i] * feature[j];
        }
      }
      const factor = choleskyFactor(gram, size);
      return Math.hypot(...solveUpper(factor, solveLower(factor, moment)).map((value, i) => value - truth[i]));
    };
    const errors = (greedy: boolean): number[] => range(DRAWS).map(() => errorWith(greedy));
    const [greedy, random] = [true, false].map((way) => median(errors(way)));
    return { greedy, random, "σ d / √k": NOISE * Math.sqrt(size / RUNS_PER_DIMENSION) };
  },
  rows: (result) => [
    { metric: "greedy", values: result.greedy },
    { metric: "random", values: result.random },
    { metric: "rate", values: result["σ d / √k"], exact: true },
  ],
});

export const theorem: Experiment<Settings> = {
  id: "theorem-1",
  title: "Theorem 1: greedy against random choice, in a linear model",
  jobs: ({ dimensions, seeds }, seed) => grid(regressions, { size: dimensions }, { seed, seeds }),
  report(all) {
    const sizesFrom = (least: number): number[] => all.levels<number>("size").filter((size) => size >= least);
    const ratio = (size: number, above: string, below: string): Measurements =>
      all.where({ size, metric: above }).over(all.where({ size, metric: below }));
    const table = pivot(all, {
      id: "theorem-1",
      title: `Theorem 1: after k = ${RUNS_PER_DIMENSION} d runs`,
      rowName: "d",
      rows: "size",
      columns: { greedy: { metric: "greedy" }, random: { metric: "random" }, "σ d / √k": { metric: "rate" } },
      unit: `distance from the true weights, of length 1, as a median of ${DRAWS} draws`,
    });
    const conditions = [
      ...sizesFrom(8).map((size) => ({
        label: `d = ${size}, greedy over σ d / √k`,
        measured: ratio(size, "greedy", "rate"),
        atLeast: 0.75,
        atMost: 1.25,
      })),
      ...sizesFrom(16).map((size) => ({
        label: `d = ${size}, random over greedy`,
        measured: ratio(size, "random", "greedy"),
        atLeast: 2,
      })),
    ];
    const text = "In many dimensions, greedy choice has an error of order σ d / √k, well below that of random choice.";
    return { tables: [table], claims: [claim("greedy-rate", text, conditions)] };
  },
};

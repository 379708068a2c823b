import { dot, range } from "../../math/arrays";
import { choleskyFactor, solveLower, solveUpper } from "../../math/linear-algebra";
import { quantiles } from "../../math/statistics";
import { check } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import type { Settings } from "./settings";

const [NOISE, RIDGE, RUNS_PER_DIMENSION, DRAWS] = [0.1, 1e-3, 50, 21];
const unitLength = (vector: number[]): number[] => vector.map((value) => value / Math.sqrt(dot(vector, vector)));

/** The median error of a Bayesian linear regression on random features, for greedy and for random scenarios. */
export const regressions: Jobs<{ size: number }, Record<string, number>> = defineJobs({
  name: "regression",
  run({ size }, { rng }) {
    const normals = (): number[] => range(size).map(() => rng.normal());
    const errorWith = (greedy: boolean): number => {
      const [truth, map] = [unitLength(normals()), range(size).map(normals)];
      const [gram, moment] = [
        Float64Array.from(range(size * size), (at) => RIDGE * Number(at % (size + 1) === 0)),
        new Float64Array(size),
      ];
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
    const [greedy, random] = [true, false].map(
      (way) =>
        quantiles(
          range(DRAWS).map(() => errorWith(way)),
          [0.5],
        )[0],
    );
    return { greedy, random, "σ d / √k": NOISE * Math.sqrt(size / RUNS_PER_DIMENSION) };
  },
});

export const theorem: Experiment<Settings> = {
  id: "theorem-1",
  title: "Theorem 1: greedy against random choice, in a linear model",
  jobs: ({ dimensions, seeds }, seed) =>
    dimensions.flatMap((size) => range(seeds).map((i) => regressions.plan({ size }, seed + i))),
  report({ records }) {
    const sizes = regressions.valuesOf(records, "size");
    const over = (size: number, read: (result: Record<string, number>) => number): number[] =>
      regressions.among(records, { size }).map(({ result }) => read(result));
    const cells = cellsOf({
      rows: sizes.map(String),
      columns: ["greedy", "random", "σ d / √k"],
      unit: `distance from the true weights, of length 1, as a median of ${DRAWS} draws`,
      measured: (size, column) => over(Number(size), (result) => result[column]),
    });
    const conditions = sizes.flatMap((size) => [
      ...(size >= 8
        ? [
            {
              label: `d = ${size}, greedy over σ d / √k`,
              measured: over(size, (result) => result.greedy / result["σ d / √k"]),
              atLeast: 0.75,
              atMost: 1.25,
            },
          ]
        : []),
      ...(size >= 16
        ? [
            {
              label: `d = ${size}, random over greedy`,
              measured: over(size, ({ greedy, random }) => random / greedy),
              atLeast: 2,
            },
          ]
        : []),
    ]);
    return {
      tables: [
        {
          id: "theorem-1",
          title: `Theorem 1: after k = ${RUNS_PER_DIMENSION} d runs`,
          rowName: "d",
          errorOver: "seeds",
          cells,
        },
      ],
      claims: [
        check(
          "greedy-rate",
          "The greedy error is within 25% of σ d / √k, and from d = 16 on, random choice is twice as bad.",
          conditions,
        ),
      ],
    };
  },
};

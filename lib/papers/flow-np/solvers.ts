import { scoresByBatch } from "../../benchmarks/scoring";
import { type Tensor, tf } from "../../engine";
import { chunks, range } from "../../math/arrays";
import { type Estimate, estimate, mean } from "../../math/statistics";
import { denoiseGaussian, type GaussianLaws, gaussianLaws } from "../../nn/generative/gaussian-denoiser";
import { finalState } from "../../nn/generative/iterate";
import { flowLogDensity } from "../../nn/generative/likelihood";
import type { OdeMethod, VectorField } from "../../nn/generative/ode";
import { PATHS } from "../../nn/generative/schedules";
import { compileModel } from "../../nn/module";
import { chart, panels } from "../../plot/charts";
import { type Points, padPoints } from "../../regression/batch";
import { posteriorLaw } from "../../regression/generative/exact";
import { velocityOf } from "../../regression/generative/flow/dynamics";
import type { FlowNp } from "../../regression/generative/flow/flow-np";
import { loadRegressor } from "../../regression/load";
import { drawBatches } from "../../regression/metrics/log-likelihood";
import { gaussianProcess } from "../../regression/models/gaussian-process";
import type { Regressor } from "../../regression/regressor";
import { type GaussianProcessTask, gpBenchmark } from "../../regression/simulators/gp-benchmark";
import { check, differences } from "../../runs/claims";
import { defineJobs, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { overRuns, SEEDS_OR_TESTS, withErrors } from "../common/errors";
import { fitOf, fits, PER_TARGET } from "./fits";
import { TABLE_4 } from "./published";
import type { Settings } from "./settings";

interface SolveSettings {
  /** With the exact velocity, the result is the solver's bias. */
  exact: boolean;
  method: OdeMethod;
  steps: number;
  batches: number;
  batchSize: number;
}

/** The solver's answer with a perfect network, less the true log density. */
function solverBias({ method, steps }: SolveSettings): Pick<Regressor, "logProbs"> {
  const solve = compileModel({ parts: {} }, (laws: GaussianLaws, { y, mask }: Points) => {
    const velocity: VectorField = (at, time) => {
      const point = PATHS["cond-ot"](time);
      return velocityOf(denoiseGaussian(laws, at, point.signal, point.noise), point);
    };
    // In the eigenbasis the Jacobian is diagonal, so the sum of the eigenvectors is a probe that gives the exact trace.
    const probe: Tensor = tf.matMul(laws.basis, mask.expandDims(2)).squeeze([2]);
    return flowLogDensity(velocity, y.squeeze([2]), { mask, probe, method, steps, between: [1, 0] });
  });
  return {
    logProbs: (given) =>
      chunks(given as GaussianProcessTask[], 16).flatMap((tasks) => {
        const laws = gaussianLaws(
          tasks.map(({ truth, context, target }) => posteriorLaw(truth, context, target.x)),
          48,
        );
        const targets = padPoints(
          "target",
          tasks.map(({ target }) => target),
          { xDim: 1, yDim: 1 },
          () => 48,
        );
        const { values } = finalState(solve(laws, targets));
        return tasks.map(
          (task, i) => values[i] - gaussianProcess({ ...task.truth, density: "joint" }).logProbs([task])[0],
        );
      }),
  };
}

/** Each batch's score under one solver. The probes go with the tasks, so every solver has the same ones. */
export const solves: Jobs<SolveSettings, number[]> = defineJobs({
  name: "solve",
  miniature: (settings) => ({ settings: { ...settings, batches: 2 }, times: settings.batches / 2 }),
  run(settings, { rng, needs }) {
    const { exact, method, steps, batches, batchSize } = settings;
    const model = exact ? solverBias(settings) : (loadRegressor(needs[0].modelPath) as FlowNp).with({ method, steps });
    return scoresByBatch(model, drawBatches(rng.split("test"), gpBenchmark({ batchSize }), batches));
  },
});

/** Where the paper's Figure 8 levels off. */
const ENOUGH_STEPS = 60;

const COLUMNS: Record<string, boolean> = { FlowNP: false, "bias with the exact velocity": true };

const runsOf = (records: readonly JobRecord[], where: Partial<SolveSettings>): number[][] =>
  solves.among(records, where).map(({ result }) => result);

export const solvers: Experiment<Settings> = {
  id: "table-4",
  title: "Table 4 and Figure 8: the solver and its steps",
  core: true,
  jobs(settings, seed) {
    const most = Math.max(...settings.solverSteps);
    const trials = [
      ...settings.solverSteps.map((steps) => ({ method: "midpoint" as OdeMethod, steps })),
      ...(["euler", "rk4", "dopri5"] as const).map((method) => ({ method, steps: most })),
    ].map((trial) => ({ ...trial, batches: settings.solverBatches, batchSize: settings.testBatchSize }));
    return trials.flatMap((trial) => [
      solves.plan({ ...trial, exact: true }, seed),
      ...range(
        trial.steps >= Math.min(most, ENOUGH_STEPS) && trial.method !== "dopri5" ? settings.seeds : settings.otherSeeds,
      ).map((i) =>
        solves.plan({ ...trial, exact: false }, seed + i, [fits.plan(fitOf(settings, "rbf", "flow-np"), seed + i)]),
      ),
    ]);
  },
  report({ records }) {
    const counts = solves.valuesOf(records, "steps").sort((a, b) => a - b);
    const steps = counts[counts.length - 1];
    // Rows and points are compared with each other, so each has only the seeds that all of them have.
    const seeds = Math.min(
      ...solves.valuesOf(records, "method").map((method) => runsOf(records, { method, steps, exact: false }).length),
    );
    const scoreOf = (where: Partial<SolveSettings>): Estimate | undefined =>
      overRuns(runsOf(records, where).slice(0, seeds).map(estimate));
    const overRk4 = (method: OdeMethod): number[] =>
      differences(
        ...([method, "rk4"].map((name) =>
          runsOf(records, { method: name as OdeMethod, steps, exact: false }).map(mean),
        ) as [number[], number[]]),
      );
    const figures = Object.entries(COLUMNS).map(([title, exact]) =>
      chart(
        [
          {
            x: counts,
            ...withErrors(counts.map((count) => scoreOf({ method: "midpoint", steps: count, exact }))),
            style: "both",
          },
        ],
        {
          title,
          x: { title: "midpoint steps", ticks: counts },
          y: { title: "nats per target, ± s.e." },
        },
      ),
    );
    const cells = cellsOf({
      rows: Object.keys(TABLE_4),
      columns: Object.keys(COLUMNS),
      unit: PER_TARGET,
      measured: (method, column) => scoreOf({ method: method as OdeMethod, steps, exact: COLUMNS[column] }),
      published: (method, column) => (COLUMNS[column] ? undefined : TABLE_4[method]),
    });
    const notes = [
      "All rows score the same tasks with the same probes, so they differ far less by chance than their errors suggest.",
    ];
    return {
      tables: [
        {
          id: "table-4",
          title: `Table 4: log-likelihood on RBF with ${steps} steps`,
          rowName: "solver",
          errorOver: SEEDS_OR_TESTS,
          notes,
          cells,
        },
      ],
      figures: { "figure-8": panels(figures, { title: "Figure 8: the log-likelihood by the number of steps" }) },
      claims: [
        check(
          "euler-overstates",
          "At 100 steps, Euler's method overstates the likelihood by 0.05 to 0.2, and the midpoint rule is within 0.02 of RK4.",
          [
            { label: "Euler − RK4", measured: overRk4("euler"), atLeast: 0.05, atMost: 0.2 },
            { label: "midpoint − RK4", measured: overRk4("midpoint"), atLeast: -0.02, atMost: 0.02 },
          ],
        ),
      ],
    };
  },
};

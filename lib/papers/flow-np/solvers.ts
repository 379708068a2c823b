import { type Scorable, scoresByBatch } from "../../benchmarks/scoring";
import { type Tensor, tf } from "../../engine";
import { chunks } from "../../math/arrays";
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
import { type GaussianProcessTask, gpBenchmark } from "../../regression/simulators/gp-benchmark";
import { beats, type Condition, check, claim } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Query } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { curves, entries, pivot } from "../../runs/views";
import { planProbe } from "./plans";
import { TABLE_4 } from "./published";
import { UNIT } from "./scores";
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
function solverBias({ method, steps }: SolveSettings): Scorable {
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
        const posteriors = tasks.map(({ truth, context, target }) => posteriorLaw(truth, context, target.x));
        const targets = tasks.map(({ target }) => target);
        const padded = padPoints("target", targets, { xDim: 1, yDim: 1 }, () => 48);
        const { values } = finalState(solve(gaussianLaws(posteriors, 48), padded));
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

const COLUMNS = { FlowNP: { exact: false }, "bias with the exact velocity": { exact: true } };

export const solvers: Experiment<Settings> = {
  id: "table-4",
  title: "Table 4 and Figure 8: the solver and its steps",
  core: true,
  jobs(settings, seed) {
    const most = Math.max(...settings.solverSteps);
    return [
      ...settings.solverSteps.map((steps) => ({ method: "midpoint" as OdeMethod, steps })),
      ...(["euler", "rk4", "dopri5"] as const).map((method) => ({ method, steps: most })),
    ].flatMap(({ method, steps }) => {
      const own = { method, steps, batches: settings.solverBatches, batchSize: settings.testBatchSize };
      const seeds = steps >= Math.min(most, ENOUGH_STEPS) && method !== "dopri5" ? settings.seeds : settings.otherSeeds;
      return [
        solves.plan({ ...own, exact: true }, seed),
        ...planProbe(settings, solves, { ...own, exact: false }, { data: "rbf", model: "flow-np", seed, seeds }),
      ];
    });
  },
  report(all) {
    const solved = all.where({ job: solves.name });
    const counts = solved.levels<number>("steps");
    const steps = Math.max(...counts);
    // Rows and points are compared with each other, so they show only the seeds that the adaptive solver has.
    const shown = solved.where({ seed: solved.where({ method: "dopri5" }).levels<number>("seed") });
    const table = pivot(shown.where({ steps }), {
      id: "table-4",
      title: `Table 4: log-likelihood on RBF with ${steps} steps`,
      rowName: "solver",
      rows: entries("method", String, ["euler", "midpoint", "rk4", "dopri5"]),
      columns: COLUMNS,
      unit: UNIT,
      published: TABLE_4,
      notes: [
        "All rows score the same tasks with the same probes, so they differ far less by chance than their errors suggest.",
      ],
    });
    const figures = curves(shown.where({ method: "midpoint" }), { x: "steps", lines: COLUMNS }).map(
      ({ name, ...line }) =>
        chart([line], {
          title: name,
          x: { title: "midpoint steps", ticks: counts },
          y: { title: "nats per target, ± s.e." },
        }),
    );
    const gap = (label: string, one: Query, other: Query, atLeast: number, atMost: number): Condition =>
      beats(solved, one, other, { label, on: { exact: false, method: "midpoint", steps }, atLeast, atMost });
    return {
      tables: [table],
      figures: { "figure-8": panels(figures, { title: "Figure 8: the log-likelihood by the number of steps" }) },
      claims: [
        claim(
          "sixty-steps-suffice",
          "The likelihood with 60 solver steps is that with 100, to within the published sd.",
          [gap("60 steps − 100 steps", { steps: ENOUGH_STEPS }, { steps: 100 }, -0.014, 0.014)],
        ),
        check(
          "euler-overstates",
          "At 100 steps, Euler's method overstates the likelihood by 0.05 to 0.2, and the midpoint rule is within 0.02 of RK4.",
          [
            gap("Euler − RK4", { method: "euler" }, { method: "rk4" }, 0.05, 0.2),
            gap("midpoint − RK4", {}, { method: "rk4" }, -0.02, 0.02),
          ],
        ),
      ],
    };
  },
};

import { toDigits } from "../../benchmarks/scoring";
import { rateError } from "../../jumps/observables";
import { type JumpPriorOptions, jumpPrior } from "../../jumps/simulators/prior";
import { range } from "../../math/arrays";
import { type Estimate, median, ratioEstimate } from "../../math/statistics";
import { chart } from "../../plot/charts";
import { beats, check } from "../../runs/claims";
import { combinations } from "../../runs/grid";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { type Measurements, rowsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { bootstrap, type Measured, quantileOf } from "../../runs/summary";
import { curves, type Entry, entries, pivot } from "../../runs/views";
import {
  CLASSICAL,
  CLEAN,
  CONSTANT,
  type Estimator,
  estimateWith,
  estimatorOf,
  MAIN,
  NOISY,
  type Planned,
  SIX,
  VARIANTS_NOTE,
} from "./estimators";
import { TABLE_6, TABLE_7 } from "./published";
import type { Settings } from "./settings";

export const ERRORS = {
  metric: "error",
  unit: "root mean square error of the rates between different states",
  errorOver: "test processes",
} as const;
export const STATES: number[] = [2, 3, 4, 5, 6];

interface Trial extends Estimator {
  prior: JumpPriorOptions;
  paths: number;
  processes: number;
}

/** For each of some unseen processes, the error of the rates and the variance that was predicted for them. */
export const trials: Jobs<Trial, Record<"errors" | "variances", number[]>> = defineJobs({
  name: "trial",
  group: ({ model }) => model,
  miniature: (settings) => ({ settings: { ...settings, processes: 10 }, times: settings.processes / 10 }),
  run(settings, job) {
    const prior = jumpPrior(settings.prior);
    const read = estimateWith(settings, job);
    const each = range(settings.processes).map((i) => {
      const rng = job.rng.split("test").split(i);
      const truth = prior.process(rng);
      const { process, variance = 0 } = read(prior.paths(rng, truth, settings.paths), truth.states, settings.paths);
      return toDigits([rateError(process, truth), variance]);
    });
    return { errors: each.map(([error]) => error), variances: each.map(([, variance]) => variance) };
  },
  rows({ errors, variances }, { model, prior: { states = [], noise } }) {
    // The models of Figure 7 are stored under names such as "path encoder 8".
    const [, part, width] = model.match(/^(.+) (\d+)$/) ?? [];
    const keys = {
      ...(states.length === 1 && { states: states[0] }),
      ...(noise && { noise }),
      ...(part && { part, width: Number(width) }),
    };
    return rowsOf({ error: errors, variance: variances, expectedError: variances.map(Math.sqrt) }, keys);
  },
});

export function planTrial(
  settings: Settings,
  seed: number,
  { needs, ...estimator }: Planned,
  prior: JumpPriorOptions = {},
  paths: number = settings.paths,
): Job {
  // Revision 2 of the classical fit cannot diverge.
  const revised = estimator.model === CLASSICAL && { revision: 2 };
  return trials.plan({ ...estimator, ...revised, prior, paths, processes: settings.testProcesses }, seed, needs);
}

export const byPaths = (counts: number[]): Entry[] => entries("paths", (paths) => `K = ${paths}`, counts);

const FEW_PATHS = [1, 8, 64];
const COMPARED = [MAIN, CLASSICAL, CONSTANT];

/** The ratio of two medians over the same processes, with the bootstrap's error. */
function medianRatio(above: readonly number[], below: readonly number[]): Estimate {
  const among = (picks: readonly number[]): number =>
    median(picks.map((i) => above[i])) / median(picks.map((i) => below[i]));
  return bootstrap(range(above.length), among);
}

export const byStates: Experiment<Settings> = {
  id: "table-7",
  title: "Table 7: unseen processes, by their number of states and of paths",
  core: true,
  jobs: (settings, seed) => [
    ...[MAIN, CLEAN, SIX, CLASSICAL, CONSTANT].flatMap((model) =>
      STATES.map((count) => planTrial(settings, seed, estimatorOf(settings, seed, model), { states: [count] })),
    ),
    ...COMPARED.flatMap((model) =>
      FEW_PATHS.map((paths) => planTrial(settings, seed, estimatorOf(settings, seed, model), {}, paths)),
    ),
  ],
  report(all) {
    const withStates = { ...ERRORS, columns: entries("states", (count) => `${count} states`, STATES) };
    const withPaths = { ...ERRORS, rows: "model", columns: byPaths(FEW_PATHS) };
    const wholePrior = all.where({ states: undefined });
    const each = (model: string, paths: number, metric: string = "error"): readonly number[] =>
      wholePrior.where({ model, paths, metric }).rows[0].values;
    const show = ({ rows }: Measurements): Measured => quantileOf(rows[0].values);
    const figure = chart(curves(wholePrior, { metric: "error", x: "paths", lines: "model", show }), {
      title: "The error of the rates, on unseen processes",
      x: { title: "paths", log: true, ticks: FEW_PATHS },
      y: { title: "median error (per unit of time)" },
    });
    const falls = combinations({ metric: ["error", "variance"], i: [1, 2] }).map(({ metric, i }) => ({
      label: `${metric}, ${FEW_PATHS[i]} paths over ${FEW_PATHS[i - 1]}`,
      measured: ratioEstimate(each(MAIN, FEW_PATHS[i], metric), each(MAIN, FEW_PATHS[i - 1], metric)),
      atMost: 1,
    }));
    return {
      tables: [
        pivot(all, {
          ...withStates,
          id: "table-7",
          title: "Table 7: error, by the number of states",
          rows: entries("model", String, [...COMPARED, CLEAN, SIX]),
          published: TABLE_7.error,
          notes: [VARIANTS_NOTE],
        }),
        pivot(all, {
          ...withStates,
          id: "table-7-confidence",
          title: "Table 7: the error that the model expects",
          metric: "expectedError",
          rows: entries("model", String, [MAIN, CLEAN, SIX]),
          unit: "root of the mean predicted variance",
          published: TABLE_7.expectedError,
          notes: [
            "The paper calls its column a variance, but its values are of the size of the errors, so we show a root.",
          ],
        }),
        pivot(wholePrior, { ...withPaths, id: "few-paths", title: "Error from K paths, over the whole prior" }),
        pivot(wholePrior, {
          ...withPaths,
          id: "few-paths-median",
          title: "Median error from K paths, over the whole prior",
          show,
          unit: `median ${ERRORS.unit}`,
          notes: ["A few processes that the paths say little about can rule a mean, so the check compares medians."],
        }),
      ],
      figures: { "few-paths": figure },
      claims: [
        check(
          "reads-unseen-processes",
          "From 64 paths, its median error is under 0.6 of the constant's and 1.6 of the classical fit's. Error and variance fall with the paths.",
          [
            { label: "over the constant", measured: medianRatio(each(MAIN, 64), each(CONSTANT, 64)), atMost: 0.6 },
            {
              label: "over the classical fit",
              measured: medianRatio(each(MAIN, 64), each(CLASSICAL, 64)),
              atMost: 1.6,
            },
            ...falls,
          ],
        ),
      ],
    };
  },
};

const NOISES = [0.01, 0.1];

export const byNoise: Experiment<Settings> = {
  id: "table-6",
  title: "Table 6: wrong labels",
  core: true,
  jobs: (settings, seed) =>
    combinations({ i: range(settings.seeds), model: [MAIN, CLEAN, NOISY, CLASSICAL, CONSTANT], noise: NOISES }).map(
      ({ i, model, noise }) =>
        planTrial(settings, seed + i, estimatorOf(settings, model === MAIN ? seed : seed + i, model), { noise }),
    ),
  report(all) {
    const errors = all.where({ metric: "error" });
    const table = pivot(errors, {
      id: "table-6",
      title: "Table 6: wrong labels",
      rows: "model",
      columns: entries("noise", (noise: number) => `${100 * noise}% noise`, NOISES),
      unit: ERRORS.unit,
      published: TABLE_6,
      notes: [VARIANTS_NOTE],
    });
    const [low, high] = NOISES.map((noise) => errors.where({ noise }));
    const text = "Each noise model wins at its own level, and the 1% model is at least 1.5 times worse at 10%.";
    const conditions = [
      beats(low, CLEAN, NOISY, { label: "lead at 1%", lowerIsBetter: true }),
      beats(high, NOISY, CLEAN, { label: "lead at 10%", lowerIsBetter: true }),
      { label: "10% over 1%", measured: high.where({ model: CLEAN }).over(low.where({ model: CLEAN })), atLeast: 1.5 },
    ];
    return { tables: [table], claims: [check("noise-must-match", text, conditions)] };
  },
};

import { rateError } from "../../jumps/observables";
import { type JumpPriorOptions, jumpPrior } from "../../jumps/simulators/prior";
import { range, significant } from "../../math/arrays";
import { random } from "../../math/random";
import { type Estimate, mean, quantiles, ratioEstimate, standardDeviation } from "../../math/statistics";
import { chart } from "../../plot/charts";
import { type Condition, check, differences } from "../../runs/claims";
import { defineJobs, type Job, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, lookUpIn } from "../../runs/tables";
import {
  CLASSICAL,
  CLEAN,
  CONSTANT,
  type Estimator,
  estimateWith,
  MAIN,
  NOISY,
  type Row,
  rowOf,
  SIX,
  VARIANTS_NOTE,
} from "./estimators";
import type { Settings } from "./settings";

export const RATE_ERROR = "root mean square error of the rates between different states";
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
    const [prior, read] = [jumpPrior(settings.prior), estimateWith(settings, job)];
    const each = range(settings.processes).map((i) => {
      const rng = job.rng.split("test").split(i);
      const truth = prior.process(rng);
      const { process, variance = 0 } = read(prior.paths(rng, truth, settings.paths), truth.states, settings.paths);
      return [rateError(process, truth), variance].map((value) => significant(value, 3));
    });
    return { errors: each.map(([error]) => error), variances: each.map(([, variance]) => variance) };
  },
});

export function planTrial(
  settings: Settings,
  seed: number,
  row: Row,
  prior: JumpPriorOptions = {},
  paths: number = settings.paths,
): Job {
  const { needs, ...estimator } = row;
  // Revision 2 of the classical fit cannot diverge.
  const revised = row.model === CLASSICAL && { revision: 2 };
  return trials.plan({ ...estimator, ...revised, prior, paths, processes: settings.testProcesses }, seed, needs);
}

export const resultOf = (
  records: readonly JobRecord[],
  where: Partial<Trial>,
): Record<"errors" | "variances", number[]> => trials.among(records, where)[0]?.result ?? { errors: [], variances: [] };

const FEW_PATHS = [1, 8, 64];
const RESAMPLES = 400;

const median = (values: readonly number[]): number => quantiles(values, [0.5])[0];

/** The median of `errors`, over that of `others` on the same processes if given. Its standard error is a bootstrap's. */
function medianEstimate(errors: readonly number[], others?: readonly number[]): Estimate {
  const rng = random(0);
  const all = range(errors.length);
  const among = (picks: number[]): number =>
    median(picks.map((i) => errors[i])) / (others ? median(picks.map((i) => others[i])) : 1);
  const resampled = range(RESAMPLES).map(() => among(all.map(() => rng.choice(all))));
  return { value: among(all), standardError: standardDeviation(resampled) };
}

export const byStates: Experiment<Settings> = {
  id: "table-7",
  title: "Table 7: unseen processes, by their number of states and of paths",
  core: true,
  jobs: (settings, seed) => [
    ...[MAIN, CLEAN, SIX, CLASSICAL, CONSTANT].flatMap((model) =>
      STATES.map((count) => planTrial(settings, seed, rowOf(settings, seed, model), { states: [count] })),
    ),
    ...[MAIN, CLASSICAL, CONSTANT].flatMap((model) =>
      FEW_PATHS.map((paths) => planTrial(settings, seed, rowOf(settings, seed, model), {}, paths)),
    ),
  ],
  report({ records }) {
    const [models, counts] = [[MAIN, CLASSICAL, CONSTANT], STATES.map((count) => `${count} states`)];
    const withStates = (model: string, column: string): ReturnType<typeof resultOf> =>
      resultOf(records, { model, prior: { states: [Number.parseInt(column, 10)] } });
    const withPaths = (model: string, paths: number): ReturnType<typeof resultOf> =>
      resultOf(records, { model, prior: {}, paths });
    const frame = { rowName: "model", errorOver: "test processes" };
    const errors = cellsOf({
      rows: [...models, CLEAN, SIX],
      columns: counts,
      unit: RATE_ERROR,
      measured: (model, column) => withStates(model, column).errors,
      published: lookUpIn(counts, {
        [MAIN]: [0.026, 0.037, 0.046, 0.054, 0.059],
        [SIX]: [0.129, 0.113, 0.087, 0.066, 0.059],
      }),
    });
    const confidence = cellsOf({
      rows: [MAIN, CLEAN, SIX],
      columns: counts,
      unit: "root of the mean predicted variance",
      measured: (model, column) => withStates(model, column).variances.map(Math.sqrt),
      published: lookUpIn(counts, {
        [MAIN]: [0.028, 0.03, 0.037, 0.04, 0.044],
        [SIX]: [0.056, 0.049, 0.046, 0.041, 0.044],
      }),
    });
    const few = cellsOf({
      rows: models,
      columns: FEW_PATHS.map((paths) => `K = ${paths}`),
      unit: RATE_ERROR,
      measured: (model, column) => withPaths(model, Number(column.slice(4))).errors,
    });
    const medians = cellsOf({
      rows: models,
      columns: FEW_PATHS.map((paths) => `K = ${paths}`),
      unit: `median ${RATE_ERROR}`,
      measured: (model, column) => medianEstimate(withPaths(model, Number(column.slice(4))).errors),
    });
    const over = (model: string): Estimate => medianEstimate(withPaths(MAIN, 64).errors, withPaths(model, 64).errors);
    const falls = (["errors", "variances"] as const).flatMap((name) =>
      FEW_PATHS.slice(1).map(
        (paths, i): Condition => ({
          label: `${name}, ${paths} paths over ${FEW_PATHS[i]}`,
          measured: ratioEstimate(withPaths(MAIN, paths)[name], withPaths(MAIN, FEW_PATHS[i])[name]),
          atMost: 1,
        }),
      ),
    );
    const series = models.map((name) => ({
      name,
      x: FEW_PATHS,
      y: FEW_PATHS.map((paths) => median(withPaths(name, paths).errors)),
      style: "both" as const,
    }));
    const sizes = [
      "The paper calls its column a variance, but its values are of the size of the errors, so we show a root.",
    ];
    return {
      tables: [
        {
          ...frame,
          id: "table-7",
          title: "Table 7: error, by the number of states",
          notes: [VARIANTS_NOTE],
          cells: errors,
        },
        {
          ...frame,
          id: "table-7-confidence",
          title: "Table 7: the error that the model expects",
          notes: sizes,
          cells: confidence,
        },
        { ...frame, id: "few-paths", title: "Error from K paths, over the whole prior", cells: few },
        {
          ...frame,
          id: "few-paths-median",
          title: "Median error from K paths, over the whole prior",
          notes: ["A few processes that the paths say little about can rule a mean, so the claim compares medians."],
          cells: medians,
        },
      ],
      figures: {
        "few-paths": chart(series, {
          title: "The error of the rates, on unseen processes",
          x: { title: "paths", log: true, ticks: FEW_PATHS },
          y: { title: "median error (per unit of time)" },
        }),
      },
      claims: [
        check(
          "reads-unseen-processes",
          "From 64 paths, its median error is under 0.6 of the constant's and 1.6 of the classical fit's. Error and variance fall with the paths.",
          [
            { label: "over the constant", measured: over(CONSTANT), atMost: 0.6 },
            { label: "over the classical fit", measured: over(CLASSICAL), atMost: 1.6 },
            ...falls,
          ],
        ),
      ],
    };
  },
};

const NOISES: Record<string, number> = { "1% noise": 0.01, "10% noise": 0.1 };

export const byNoise: Experiment<Settings> = {
  id: "table-6",
  title: "Table 6: wrong labels",
  core: true,
  jobs: (settings, seed) =>
    range(settings.seeds).flatMap((i) =>
      [MAIN, CLEAN, NOISY, CLASSICAL, CONSTANT].flatMap((model) =>
        Object.values(NOISES).map((noise) =>
          planTrial(settings, seed + i, rowOf(settings, model === MAIN ? seed : seed + i, model), { noise }),
        ),
      ),
    ),
  report({ records }) {
    const errors = (model: string, noise: number): number[] =>
      trials.among(records, { model, prior: { noise } }).map(({ result }) => mean(result.errors));
    const cells = cellsOf({
      rows: [MAIN, CLEAN, NOISY, CLASSICAL, CONSTANT],
      columns: Object.keys(NOISES),
      unit: RATE_ERROR,
      measured: (model, column) => errors(model, NOISES[column]),
      published: lookUpIn(Object.keys(NOISES), { [MAIN]: [0.046, 0.199], [NOISY]: [0.096, 0.087] }),
    });
    const frame = { id: "table-6", title: "Table 6: wrong labels", rowName: "model", errorOver: "seeds" };
    return {
      tables: [{ ...frame, notes: [VARIANTS_NOTE], cells }],
      claims: [
        check(
          "noise-must-match",
          "Each noise model wins at its own level, and the 1% model is at least 1.5 times worse at 10%.",
          [
            { label: "lead at 1%", measured: differences(errors(NOISY, 0.01), errors(CLEAN, 0.01)), atLeast: 0 },
            { label: "lead at 10%", measured: differences(errors(CLEAN, 0.1), errors(NOISY, 0.1)), atLeast: 0 },
            { label: "10% over 1%", measured: ratioEstimate(errors(CLEAN, 0.1), errors(CLEAN, 0.01)), atLeast: 1.5 },
          ],
        ),
      ],
    };
  },
};

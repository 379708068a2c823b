import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import type { FimMjpOptions } from "../../jumps/inference/fim";
import { rateError, timeScales } from "../../jumps/observables";
import { type JumpPriorOptions, jumpPrior, PRIOR_SPAN } from "../../jumps/simulators/prior";
import { distinct, range } from "../../math/arrays";
import { type Estimate, estimate, mean, quantiles, ratioEstimate } from "../../math/statistics";
import { boxChart } from "../../plot/boxes";
import { chart, panels } from "../../plot/charts";
import { type Condition, differences, judge } from "../../runs/claims";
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
  pretrainings,
  type Row,
  rowOf,
  SIX,
  VARIANTS_NOTE,
} from "./estimators";
import type { Settings } from "./settings";

const RATE_ERROR = "root mean square error of the rates between different states";
const STATES = [2, 3, 4, 5, 6];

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
      return [rateError(process, truth), variance].map((value) => Number(value.toPrecision(3)));
    });
    return { errors: each.map(([error]) => error), variances: each.map(([, variance]) => variance) };
  },
});

function planTrial(
  settings: Settings,
  seed: number,
  row: Row,
  prior: JumpPriorOptions = {},
  paths = settings.paths,
): Job {
  const { needs, ...estimator } = row;
  return trials.plan({ ...estimator, prior, paths, processes: settings.testProcesses }, seed, needs);
}

const resultOf = (records: readonly JobRecord[], where: Partial<Trial>): Record<"errors" | "variances", number[]> =>
  trials.among(records, where)[0]?.result ?? { errors: [], variances: [] };

const FEW_PATHS = [1, 8, 64];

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
  report(records) {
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
    const over = (model: string): Estimate => ratioEstimate(withPaths(MAIN, 64).errors, withPaths(model, 64).errors);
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
      y: FEW_PATHS.map((paths) => quantiles(withPaths(name, paths).errors, [0.5])[0]),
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
      ],
      figures: {
        "few-paths": chart(series, {
          title: "The error of the rates, on unseen processes",
          x: { title: "paths", log: true, ticks: FEW_PATHS },
          y: { title: "median error (per unit of time)", log: true },
        }),
      },
      claims: [
        judge(
          "reads-unseen-processes",
          "From 64 paths, its error is under 0.6 of the constant's and 1.6 of the classical fit's. Error and variance fall with the paths.",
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
  report(records) {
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
        judge(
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

/** A model of the ablations' size, with some of its design changed. */
export function smallRow(
  settings: Settings,
  seed: number,
  model: string,
  changes: FimMjpOptions,
  prior: JumpPriorOptions,
): Row {
  const { ablationSteps: steps, ablationWidths: widths, ablationPaths, batchSize, learningRate } = settings;
  const width = widths[widths.length >> 1];
  const rest = width < 64 ? { queries: 2, keyWidth: width, headWidth: 2 * width } : {};
  const states = Math.max(...(prior.states ?? [6]));
  const network = { states, paths: ablationPaths[ablationPaths.length - 1], width, ...rest, ...changes };
  return { model, needs: [pretrainings.plan({ network, prior, steps, batchSize, learningRate }, seed)] };
}

const DESIGNS: Record<string, FimMjpOptions> = {
  "LSTM, learnt queries": {},
  "LSTM, self-attention": { pooling: "self-attention" },
  "Transformer, learnt queries": { encoder: "transformer" },
};
const WIDTHS = {
  "path encoder": "width",
  "head for rates": "headWidth",
  "head for variances": "varianceWidth",
  pooling: "keyWidth",
};

export const designs: Experiment<Settings> = {
  id: "table-5",
  title: "Table 5 and Figure 7: other designs",
  jobs(settings, seed) {
    const { ablationStates: most, ablationPoints: points, ablationPaths: counts, ablationWidths } = settings;
    const prior = most < 6 ? { states: range(most - 1).map((i) => i + 2), points } : { points };
    const tried = (model: string, changes: FimMjpOptions, paths: number): Job =>
      planTrial(settings, seed, smallRow(settings, seed, model, { ...changes, paths }, prior), prior, paths);
    return [
      ...counts.flatMap((paths) => [
        ...Object.entries(DESIGNS).map(([model, changes]) => tried(model, changes, paths)),
        ...[CLASSICAL, CONSTANT].map((model) => planTrial(settings, seed, { model }, prior, paths)),
      ]),
      ...Object.entries(WIDTHS).flatMap(([part, option]) =>
        distinct([ablationWidths[0], ablationWidths[ablationWidths.length - 1]]).map((width) =>
          tried(`${part} ${width}`, { [option]: width }, counts[counts.length - 1]),
        ),
      ),
    ];
  },
  report(records) {
    const counts = trials.valuesOf(records, "paths").sort((a, b) => a - b);
    const cells = cellsOf({
      rows: [...Object.keys(DESIGNS), CLASSICAL, CONSTANT],
      columns: distinct([...counts, 100, 300]).map((paths) => `K = ${paths}`),
      unit: RATE_ERROR,
      measured: (model, column) => resultOf(records, { model, paths: Number(column.slice(4)) }).errors,
      published: lookUpIn(["K = 1", "K = 100", "K = 300"], {
        "LSTM, learnt queries": [0.193, 0.048, 0.0457],
        "LSTM, self-attention": [0.196, 0.049, 0.0458],
        "Transformer, learnt queries": [0.197, 0.054, 0.0459],
      }),
    });
    const series = Object.keys(WIDTHS).map((name) => {
      const own = trials.among(records).filter(({ settings }) => settings.model.startsWith(`${name} `));
      const found = own.map(({ result }) => estimate(result.errors));
      const x = own.map(({ settings }) => Number(settings.model.slice(name.length)));
      return {
        name,
        x,
        y: found.map(({ value }) => value),
        error: found.map(({ standardError }) => standardError ?? 0),
        style: "both" as const,
      };
    });
    const notes = ["Each cell is one model, trained on up to K paths and tested on K."];
    return {
      tables: [
        {
          id: "table-5",
          title: "Table 5: encoders and poolings",
          rowName: "design",
          errorOver: "test processes",
          notes,
          cells,
        },
      ],
      figures: {
        "figure-7": chart(series, {
          title: "Figure 7: one part narrower or wider",
          x: { title: "width of that part", log: true, ticks: series[0].x },
          y: { title: "error of the rates (per unit of time)" },
        }),
      },
    };
  },
};

type Census = Record<"jumps" | "slowest" | "oscillates", number[]>;

/** For each process: the jumps of one path, the slowest time scale, and whether any eigenvalue is complex. */
export const censuses: Jobs<{ states: number; processes: number }, Census> = defineJobs({
  name: "census",
  run({ states, processes }, { rng }) {
    const prior = jumpPrior({ states: [states] });
    const all = range(processes).map(() => prior.process(rng));
    return {
      jumps: all.map((process) => process.simulate(rng, PRIOR_SPAN).times.length - 2),
      slowest: all.map((process) => Number(timeScales(process)[states - 2].toPrecision(3))),
      oscillates: all.map(({ rates }) =>
        Number(new EigenvalueDecomposition(new Matrix(rates)).imaginaryEigenvalues.some((part) => part !== 0)),
      ),
    };
  },
});

export const thePrior: Experiment<Settings> = {
  id: "figures-5-6",
  title: "Figures 5 and 6: the prior",
  jobs: ({ testProcesses: processes }, seed) => STATES.map((states) => censuses.plan({ states, processes }, seed)),
  report(records) {
    const all = STATES.map((states) => censuses.among(records, { states })[0].result);
    const reads: Record<string, (census: Census) => number[]> = {
      "jumps in a path": ({ jumps }) => jumps,
      oscillating: ({ oscillates }) => oscillates,
      "slower than the window": ({ slowest }) => slowest.map((time) => Number(time > PRIOR_SPAN)),
    };
    const cells = cellsOf({
      rows: STATES.map(String),
      columns: Object.keys(reads),
      unit: (column) => (column.startsWith("jumps") ? "jumps in 10 units of time" : "share of the processes"),
      measured: (row, column) => reads[column](all[Number(row) - 2]),
    });
    const boxes = (name: "jumps" | "slowest", title: string, log: boolean): ReturnType<typeof boxChart> =>
      boxChart(STATES.map(String), [{ boxes: all.map((census) => quantiles(census[name], [0, 0.25, 0.5, 0.75, 1])) }], {
        x: { title: "states" },
        y: { title, log },
      });
    const each = [boxes("jumps", "jumps in 10 units of time", false), boxes("slowest", "slowest time scale", true)];
    return {
      tables: [
        { id: "figures-5-6", title: "Figures 5 and 6: the prior", rowName: "states", errorOver: "processes", cells },
      ],
      figures: { "figures-5-6": panels(each, { title: "Figures 5 and 6: what the prior draws", height: 340 }) },
    };
  },
};

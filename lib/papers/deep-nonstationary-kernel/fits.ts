import { eventRecipe } from "../../benchmarks/events/training";
import { estimatesOf, rootOfMean, toDigits } from "../../benchmarks/scoring";
import { withCompileMode } from "../../engine";
import { neuralEvents } from "../../events/neural/model";
import type { NeuralEventsOptions } from "../../events/neural/network";
import { stepsPerEpoch } from "../../events/neural/objective";
import { argMax, linspace, range, sum } from "../../math/arrays";
import { correlation, type Estimate, estimate, mean, ratioEstimate } from "../../math/statistics";
import { cosineSchedule } from "../../nn/training/schedules";
import { mapPlaces } from "../../plot/patterns";
import { defineJobs, type Job, type JobContext, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import { type DeepKernelOptions, deepKernel } from "../../spatial/excitation/deep-kernel";
import { withPlaces } from "../../spatial/excitation/placed";
import type { SpaceTimeProcess, SpaceTimeSequence } from "../../spatial/excitation/process";
import { expectedNext, meanRelativeError, spaceTimeEstimates, spaceTimeScores } from "../../spatial/excitation/scores";
import { fitSpatialHawkes } from "../../spatial/excitation/spatial-hawkes";
import type { IntensityModel } from "../../spatial/intensity/model";
import { fitPermanental } from "../../spatial/intensity/permanental";
import { box, cellCentres, type Region } from "../../spatial/window";
import { KERNELS, type Problem, type ProblemSpec, problemOf } from "./problems";
import type { Settings } from "./settings";

export const TRUTH = "True model";
const MAPPED = "Poisson, with a map";
export const BARRIER = "DNSK+Barrier";
export const SOFTPLUS = "DNSK+Softplus";
export const UNBOUNDED = "DNSK+Barrier, the paper's loss";
export const DEEP: Record<string, Partial<DeepKernelOptions>> = {
  NSMPP: { kernel: "spectral", timeRank: 5 },
  [SOFTPLUS]: { positivity: "softplus" },
  [BARRIER]: {},
};
const TEMPORAL: Record<string, NeuralEventsOptions> = {
  RMTPP: { encoder: "rnn", decoder: "rmtpp" },
  NH: { encoder: "ctlstm", decoder: "nhp" },
  THP: { encoder: "transformer", decoder: "thp" },
};
export const ROWS: string[] = [
  "Poisson",
  MAPPED,
  ...Object.keys(TEMPORAL),
  "PHP+exp",
  ...Object.keys(DEEP),
  UNBOUNDED,
  TRUTH,
];

/** The trained rivals that the paper's claims name, on each set. */
const RIVALS: Record<string, string[]> = {
  exponential: [SOFTPLUS, "NH"],
  "non-stationary": [SOFTPLUS, "NH"],
  "infinite-rank": [SOFTPLUS, "THP"],
  line: [SOFTPLUS, "NSMPP"],
  inhibition: [SOFTPLUS, "THP"],
  mixture: [SOFTPLUS, "NSMPP"],
  earthquakes: [SOFTPLUS, "THP"],
  orders: ["NH"],
  badges: ["NH"],
};

export interface FitSettings extends ProblemSpec {
  model: string;
  testSide: number;
  pictured: boolean;
  deep?: Pick<Settings, "width" | "epochs" | "grid" | "offsetPoints" | "restarts"> & { batchSize: number };
  /** With `epochs`, it makes that many passes in place of `steps`. */
  temporal?: { width: number; steps: number; rate: number; epochs?: number };
  revision?: number;
}

/** The side of a picture, in pixels, and the lags at which a kernel over the plane is shown. */
const PIXELS = 24;
export const SHOWN_LAGS: number[] = [0.1, 2];

/** Each estimate is over the test sequences. */
export interface Fit extends ReturnType<typeof spaceTimeEstimates> {
  relativeError?: Estimate;
  /** Of the kernel with the true one, over past times and lags. */
  correlation?: number;
  /** Of the last event of each test sequence. The accuracy is of every event, given its time. */
  next?: Record<"timeMae" | "timeRmse" | "placeMae" | "accuracy", Estimate>;
  /** For an event in the middle of the plane: the mean kernel at distances 0.25 to 0.3, and its peak at each shown lag. */
  ring?: number;
  peaks?: number[][];
  /** Maps of the kernel, and λ on the first test sequence: through time, and over the plane at two moments. */
  pictures?: { kernels: number[][]; curve: number[]; maps: number[][] };
}

async function fitted(
  { model: name, deep, temporal, testSide }: FitSettings,
  problem: Problem,
  job: JobContext,
): Promise<SpaceTimeProcess> {
  const { design, training, truth } = problem;
  const { region } = design;
  const marks = typeof design.marks === "object" ? design.marks.length : (design.marks ?? 1);
  const map = (): IntensityModel =>
    fitPermanental(
      job.rng.split("map"),
      region,
      training.flatMap(({ places = [] }) => places),
      { grid: [1, 3], nodes: 512 },
    );
  if (name === TRUTH) return truth as SpaceTimeProcess;
  if (temporal) {
    const model = neuralEvents(job.rng.split("model"), { ...TEMPORAL[name], width: temporal.width, marks });
    const sequences = training.map((sequence) => ({ ...sequence, start: 0 }));
    const batches = { batchSize: 32, chunk: 64 };
    const steps = temporal.epochs ? temporal.epochs * stepsPerEpoch(model.network, sequences, batches) : temporal.steps;
    await model.train(sequences, { ...eventRecipe(steps, temporal.rate), ...batches, ...job.training() });
    return withPlaces(model, region, truth || region.sides.length === 0 ? undefined : map());
  }
  if (!deep)
    return fitSpatialHawkes(region, training, {
      marks,
      excitation: name === "PHP+exp",
      background: name === MAPPED ? map() : undefined,
    });
  const options = {
    ...design,
    ...DEEP[name],
    ...(name === UNBOUNDED && { bounded: false }),
    width: deep.width,
    offsetPoints: deep.offsetPoints,
  };
  const starts = (options.timeRank ?? 1) > 1 ? deep.restarts : 1;
  const held = training.slice(0, starts > 1 ? Math.ceil(training.length / 10) : 0);
  // A small record would otherwise get a step or two in each epoch.
  const batchSize = Math.min(deep.batchSize, Math.ceil(training.length / 12));
  let best: { model: SpaceTimeProcess; score: number } | undefined;
  for (const start of range(starts)) {
    const model = deepKernel(job.rng.split("model").split(start), options);
    await model.train(training.slice(held.length), {
      ...deep,
      batchSize,
      learningRate: cosineSchedule(0.01),
      ...job.training(`start-${start}`),
    });
    const score = starts > 1 ? spaceTimeScores(model, held, { side: testSide }).logLikelihood : 0;
    if (!best || score > best.score) best = { model, score };
  }
  return best?.model as SpaceTimeProcess;
}

export const offsetsOf = (radius = 1): Region =>
  box([-Math.min(1.2, radius), Math.min(1.2, radius)], [-Math.min(1.2, radius), Math.min(1.2, radius)]);
export const pastsAndLags = (horizon: number, reach: number): Region => box([0, horizon - reach], [0, reach]);

/** In the plane, a map for each shown lag. Otherwise one map, over the earlier time and the lag. */
function kernelMaps(
  { influence }: SpaceTimeProcess,
  { region, horizon, reach = horizon / 4, radius }: Problem["design"],
): number[][] {
  if (!influence) return [];
  const middle = region.sides.map(([low, high]) => (low + high) / 2);
  if (middle.length === 2)
    return SHOWN_LAGS.map((lag) =>
      Array.from(influence(horizon / 4, middle, [lag], mapPlaces(offsetsOf(radius), PIXELS))),
    );
  const places = mapPlaces(pastsAndLags(horizon, reach), PIXELS);
  const lags = range(PIXELS).map((row) => places[row * PIXELS][1]);
  const columns = places.slice(0, PIXELS).map(([time]) => influence(time, middle, lags, [middle.map(() => 0)]));
  return [places.map((_, at) => columns[at % PIXELS][Math.floor(at / PIXELS)])];
}

/** How often each event's mark has the highest λ at its place, just before its time. */
function markAccuracy(model: SpaceTimeProcess, test: SpaceTimeSequence[]): Estimate {
  if (model.marks === 1) return { value: 1, standardError: 0 };
  const hits = test.map((sequence) => {
    const { times, marks } = sequence;
    const before = times.map((time, i) => time - 1e-6 * (time - (times[i - 1] ?? 0)));
    const places = model.region.sides.length > 0 ? (sequence.places as number[][]) : [[]];
    const grid = model.onGrid(sequence, before, places);
    return times.map((_, i) => {
      const from = (i * places.length + Math.min(i, places.length - 1)) * model.marks;
      return Number(argMax(grid.subarray(from, from + model.marks)) === marks?.[i]);
    });
  });
  return ratioEstimate(
    hits.map(sum),
    hits.map(({ length }) => length),
  );
}

function nextErrors(model: SpaceTimeProcess, { test }: Problem, side: number): Fit["next"] {
  const errors = test.map((sequence) => {
    const last = sequence.times.length - 1;
    const { time, place } = expectedNext(model, sequence, last, { side });
    return {
      timeMae: Math.abs(time - sequence.times[last]),
      placeMae: Math.hypot(...place.map((value, k) => value - (sequence.places?.[last][k] ?? 0))),
    };
  });
  const timeRmse = rootOfMean(errors.map(({ timeMae }) => timeMae ** 2));
  return { ...estimatesOf(errors), timeRmse, accuracy: markAccuracy(model, test) };
}

export function relativeErrorOf(model: SpaceTimeProcess, { truth, test }: Problem, testSide: number): Estimate {
  return estimate(
    test.map((sequence) => meanRelativeError(model, truth ?? model, [sequence], { side: Math.ceil(testSide / 2) })),
  );
}

function picturesOf(model: SpaceTimeProcess, { design, test: [first] }: Problem, kernels: number[][]): Fit["pictures"] {
  const byPlace = (grid: Float64Array, count: number): number[] =>
    range(count).map(
      (i) => mean(grid.subarray((i * grid.length) / count, ((i + 1) * grid.length) / count)) * model.marks,
    );
  const { region } = design;
  const moments = region.sides.length === 2 ? [0.4, 0.8] : [];
  return {
    kernels: kernels.map((values) => toDigits(values)),
    curve: toDigits(byPlace(model.onGrid(first, linspace(0, first.end, 200), cellCentres(region, 12)), 200)),
    maps: moments.map((share) =>
      toDigits(byPlace(model.onGrid(first, [share * first.end], mapPlaces(region, PIXELS)), PIXELS ** 2)),
    ),
  };
}

export const modelFits: Jobs<FitSettings, Fit> = defineJobs({
  name: "fit",
  rows({ pictures: _, peaks, ...scores }) {
    // Kernel (vi) of the code peaks at no displacement after a short lag, and at (0.8, 0.8) after a long one.
    const [quick, delayed] = (peaks ?? []).map((peak, i) => Math.hypot(...peak.map((step) => step - 0.8 * i)));
    return rowsOf({ ...scores, missed: { quick, delayed } });
  },
  // A model that reports no steps is timed on a tenth of the data.
  miniature(settings) {
    const times = settings.deep || settings.temporal ? 1 : 10;
    const [sequences, testSequences] = [settings.sequences, settings.testSequences].map((count) =>
      Math.max(2, Math.ceil(count / times)),
    );
    return { settings: { ...settings, sequences, testSequences }, times };
  },
  async run(settings, job) {
    const problem = await problemOf(job.rng.split("data"), settings);
    const { design, test, truth } = problem;
    const side = settings.testSide;
    const model = await fitted(settings, problem, job);
    if (settings.deep) job.keep(model);
    return withCompileMode("graph", () => {
      const kernels = kernelMaps(model, design);
      const offsets = mapPlaces(offsetsOf(design.radius), PIXELS);
      const inPlane = truth &&
        kernels.length === 2 && {
          ring: mean(
            model.influence?.(
              design.horizon / 4,
              [0, 0],
              [0.1],
              range(24).map((i) => [Math.cos(i), Math.sin(i)].map((unit) => unit * (0.25 + i / 460))),
            ) ?? [],
          ),
          peaks: kernels.map((values) => offsets[values.indexOf(Math.max(...values))]),
        };
      return {
        ...spaceTimeEstimates(model, test, { side }),
        ...(truth
          ? { relativeError: relativeErrorOf(model, problem, side) }
          : { next: nextErrors(model, problem, side) }),
        ...(truth && kernels.length === 1 && { correlation: correlation(kernels[0], kernelMaps(truth, design)[0]) }),
        ...inPlane,
        ...(settings.pictured && { pictures: picturesOf(model, problem, kernels) }),
      };
    });
  },
});

export function specOf(settings: Settings, data: string): ProblemSpec {
  const { sequences, longSequences, spaceSequences, markedSequences, testSequences } = settings;
  const own: Record<string, number> = {
    exponential: longSequences,
    "non-stationary": sequences,
    "infinite-rank": sequences,
    inhibition: sequences,
    orders: markedSequences,
    badges: markedSequences,
  };
  return { data, sequences: own[data] ?? spaceSequences, testSequences };
}

const isAmong = (names: string[], data: string): boolean => names.includes("all") || names.includes(data);

function deepOf(settings: Settings, data: string): Required<FitSettings>["deep"] {
  const restarts = isAmong(settings.restartsOn, data) ? settings.restarts : 1;
  const shared = { grid: settings.grid, offsetPoints: settings.offsetPoints, restarts };
  if (data in KERNELS && !KERNELS[data][1].radius)
    return { width: settings.timeWidth, epochs: settings.timeEpochs, batchSize: 64, ...shared };
  // The noise of small batches takes a faint kernel to zero, where it stays.
  const batchSize = ["inhibition", "orders", "badges"].includes(data) ? 64 : settings.spaceBatchSize;
  return { width: settings.width, epochs: settings.epochs, batchSize, ...shared };
}

/** `judged` are the models with a fit that costs something and that a claim rests on. */
export function planFits(
  settings: Settings,
  seed: number,
  data: string,
  judged: string[],
  models: string[] = ROWS,
): Job[] {
  const simulated = data in KERNELS;
  const usable = (model: string): boolean =>
    (model !== TRUTH || simulated) &&
    (!(model in DEEP) || model === BARRIER || isAmong(settings.deepRivalsOn, data)) &&
    (model !== UNBOUNDED || data === "mixture") &&
    (model !== MAPPED || ["earthquakes", "shootings"].includes(data)) &&
    (!(model in TEMPORAL) || (isAmong(settings.temporalOn, data) && data !== "vectors"));
  const rivals = RIVALS[data] ?? [];
  const equalSeeds: number | undefined = settings.judgedSeeds[settings.judgedOn.indexOf(data)];
  return models.filter(usable).flatMap((model) => {
    const deep = deepOf(settings, data);
    const own = {
      ...((model in DEEP || model === UNBOUNDED) && { deep }),
      ...(model in TEMPORAL && {
        temporal: {
          width: settings.temporalWidth,
          steps: settings.temporalSteps,
          rate: settings.temporalRate,
          ...(simulated && rivals.includes(model) && { epochs: deep.epochs }),
        },
      }),
    };
    const revised =
      ["inhibition", "orders", "badges"].includes(data) ||
      (data === "earthquakes" && [BARRIER, SOFTPLUS].includes(model));
    const shown = model === BARRIER || model === TRUTH || (model === "NSMPP" && simulated && !KERNELS[data][1].radius);
    const cheap = Object.keys(own).length === 0;
    let count = judged.includes(model) || (judged.length > 0 && cheap) ? settings.seeds : settings.otherSeeds;
    if (equalSeeds && (cheap || model === BARRIER || rivals.includes(model))) count = equalSeeds;
    if (equalSeeds && model === UNBOUNDED) count = settings.seeds;
    const fit = {
      ...specOf(settings, data),
      model,
      testSide: settings.testSide,
      ...own,
      ...(revised && { revision: 2 }),
    };
    return range(count).map((i) => modelFits.plan({ ...fit, pictured: shown && i === 0 }, seed + i));
  });
}

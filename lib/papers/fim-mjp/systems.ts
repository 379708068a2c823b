import { inTenths } from "../../benchmarks/scoring";
import { lookUp } from "../../errors";
import { angleStates, levelStates } from "../../jumps/coarse-graining";
import { loadDipeptide, loadIonChannel } from "../../jumps/data";
import { hellingerDistance } from "../../jumps/observables";
import { cutPaths, type StatePath } from "../../jumps/path";
import { type JumpProcess, jumpProcess } from "../../jumps/process";
import { flashingRatchet, foldingRadii, switchingDiffusion } from "../../jumps/simulators/systems";
import { chunks, linspace, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import { defineJobs, type Job, type JobContext, type Jobs } from "../../runs/job";
import {
  CLASSICAL,
  CONSTANT,
  type Estimator,
  estimateWith,
  estimatorOf,
  MAIN,
  NOISY,
  type Planned,
  TRUTH,
} from "./estimators";
import { observableRows, RATCHET_SPAN, type Reading } from "./observables";
import type { Settings } from "./settings";

interface Observed {
  states: number;
  context: StatePath[];
  /** Paths on one grid, to set samples of the estimate beside. */
  held: StatePath[];
  truth?: JumpProcess;
}

interface SystemSpec {
  system: string;
  dataShare: number;
  /** Of the ratchet: V, and a number of paths that are read at once, on a regular grid. */
  potential?: number;
  atOnce?: number;
}

const PEPTIDE_RUNS = 4;

// NeuralMJP's estimates, from Tables 13 and 10 of Berghaus and others (2024): per second, and per nanosecond.
const CHANNEL = [
  [0, 55.81, 1.93],
  [102.13, 0, 204.81],
  [0.7, 26.05, 0],
];
const PEPTIDE = [
  [0, 53.15, 0.19, 7.89, 0.06, 0.02],
  [47.29, 0, 0.05, 11.97, 0.04, 0.01],
  [0.28, 0.13, 0, 16.81, 0.02, 0.04],
  [35.48, 26.94, 40.93, 0, 0.25, 0.01],
  [0.16, 0.22, 0.31, 0.2, 0, 2.96],
  [1.13, 1.73, 0.46, 0.66, 18.78, 0],
];

const scaled = (count: number, share: number): number => Math.max(2, Math.round(count * share));

function simulated(rng: Rng, truth: JumpProcess, grid: number[], counts: number[], share: number): Observed {
  const [context, held] = counts.map((count) => range(scaled(count, share)).map(() => truth.sample(rng, grid)));
  return { states: truth.states, context, held, truth };
}

const inWindows = (labels: number[], points: number): StatePath[] =>
  cutPaths([{ times: range(labels.length), states: labels }], { points }).filter(
    ({ times }) => times.length === points,
  );

/** Signals on one grid, labelled together. The first `held` are held out. */
function labelled(rng: Rng, signals: number[][], times: number[], held: number): Observed {
  const paths = chunks(levelStates(rng, signals.flat(), 2), times.length).map((states) => ({ times, states }));
  return { states: 2, context: paths.slice(held), held: paths.slice(0, held) };
}

const SYSTEMS: Record<string, (rng: Rng, spec: SystemSpec, seed: number) => Promise<Observed> | Observed> = {
  ratchet(rng, { potential, atOnce, dataShare }) {
    const truth = flashingRatchet({ potential });
    const grid = linspace(0, RATCHET_SPAN, 50);
    if (atOnce) return simulated(rng, truth, grid, [Math.min(5000, 50 * atOnce), 0], dataShare);
    const { context, ...rest } = simulated(rng, truth, grid, [4500, 1000], dataShare);
    const times = (): number[] => grid.map(() => rng.uniform(0, RATCHET_SPAN)).sort((a, b) => a - b);
    return { ...rest, context: context.map(() => truth.sample(rng, times())) };
  },
  async channel(rng) {
    const context = inWindows(levelStates(rng, await loadIonChannel(), 3), 100);
    return { states: 3, context, held: context };
  },
  "simulated-channel": (rng, { dataShare }) =>
    simulated(rng, jumpProcess({ rates: CHANNEL }), linspace(0, 99 / 5000, 100), [50, 1500], dataShare),
  // Its fastest rate is about 0.5 per picosecond, so longer windows would leave the prior.
  async peptide(rng, { dataShare }, seed) {
    const runs = await Promise.all([1, 2, 3, 4].map(loadDipeptide));
    const length = Math.max(200, scaled(runs[0].length, dataShare));
    const angles = runs.flatMap((run) => run.slice(0, length));
    const labels = angleStates(rng, angles, 4);
    const windows = chunks(labels, length).map((run) => inWindows(run, 20));
    const held = 3 - (seed % PEPTIDE_RUNS);
    return { states: 4, context: windows.toSpliced(held, 1).flat(), held: windows[held] };
  },
  "simulated-peptide": (rng, { dataShare }) =>
    simulated(rng, jumpProcess({ rates: PEPTIDE }), linspace(0, 0.099, 100), [9600, 200], dataShare),
  folding(rng, { dataShare }) {
    const held = scaled(2000, dataShare);
    const signals = range(scaled(900, dataShare) + held).map(() => foldingRadii(rng));
    return labelled(rng, signals, linspace(0, 9.9, 100), held);
  },
  switching(rng, { dataShare }) {
    const times = linspace(0, 20, 67);
    const signals = range(scaled(285, dataShare)).map(() => switchingDiffusion(rng, times).values);
    const held = Math.ceil(signals.length / 10);
    return { ...labelled(rng, signals, times, held), truth: jumpProcess({ rates: [0, 1].map(() => [0.2, 0.2]) }) };
  },
};

type ReadingSettings = SystemSpec & Estimator & { histograms: number };

function readingOf({ states, context, held, truth }: Observed, settings: ReadingSettings, job: JobContext): Reading {
  const { process, variance } =
    settings.model === TRUTH
      ? { process: truth as JumpProcess, variance: undefined }
      : estimateWith(settings, job)(context, states, settings.atOnce);
  const rng = job.rng.split("samples");
  const samples = range(settings.histograms).map(() => held.map(({ times }) => process.sample(rng, times)));
  const distance = (squared: boolean): number =>
    mean(samples.map((paths) => hellingerDistance(held, paths, { squared })));
  return {
    rates: process.rates,
    start: process.start,
    shares: range(states).map((state) =>
      mean(context.flatMap((path) => path.states.map((each) => Number(each === state)))),
    ),
    variance,
    ...(samples.length > 0 && { distances: [false, true].map(distance) }),
  };
}

export const readings: Jobs<ReadingSettings, Reading> = defineJobs({
  name: "reading",
  group: ({ system, model }) => `${system} ${model}`,
  async run(settings, job) {
    const observe = lookUp("system", settings.system, SYSTEMS);
    const observed = await observe(job.rng.split("data"), settings, job.seed);
    const whole = readingOf(observed, settings, job);
    if (settings.system !== "channel") return whole;
    const tenths = inTenths(observed.context);
    const without = tenths.map((_, left) => tenths.toSpliced(left, 1).flat());
    return {
      ...whole,
      leftOut: without.map((context) => readingOf({ ...observed, context, held: context }, settings, job)),
    };
  },
  rows: (reading: Reading, settings: ReadingSettings) => observableRows(reading, settings),
});

export const ESTIMATORS: string[] = [MAIN, NOISY, CLASSICAL, CONSTANT, TRUTH];
const UNKNOWN = ["channel", "peptide", "folding"];

const LABELLED_BY_LEVEL = ["channel", "folding", "switching"];

/** The real channel has nothing to change, and the real dipeptide only the run that is held out. */
function repeatsOf(settings: Settings, { system, atOnce }: Omit<SystemSpec, "dataShare">): number {
  if (system === "channel") return 1;
  if (system === "peptide") return Math.min(PEPTIDE_RUNS, settings.simulations);
  return atOnce ? settings.seeds : settings.simulations;
}

/** The seeds change the data, and never the model. */
export function planReadings(
  settings: Settings,
  seed: number,
  spec: Omit<SystemSpec, "dataShare"> & { histograms?: number },
  estimators: Planned[] = ESTIMATORS.map((model) => estimatorOf(settings, seed, model)),
): Job[] {
  const shared = { ...spec, dataShare: settings.dataShare, histograms: spec.histograms ?? settings.histograms };
  return estimators
    .filter(({ model }) => model !== TRUTH || !UNKNOWN.includes(spec.system))
    .flatMap(({ needs, ...estimator }) => {
      // Revision 2 labels levels from several starts, caps the classical fit, and deals paths in a fixed order.
      const revised = LABELLED_BY_LEVEL.includes(spec.system) || ![TRUTH, CONSTANT].includes(estimator.model);
      const own = { ...shared, ...estimator, ...(revised && { revision: 2 }) };
      return range(repeatsOf(settings, spec)).map((i) => readings.plan(own, seed + i, needs));
    });
}

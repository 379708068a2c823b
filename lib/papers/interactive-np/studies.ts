import { chunks, range, significant } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { estimate, mean, standardDeviation } from "../../math/statistics";
import type { OptimiserState, TrainResult } from "../../nn/training/options";
import { cosineSchedule } from "../../nn/training/schedules";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { type BasisOptions, flowSurrogate, gpSurrogate, lastLayerSurrogate } from "../../simulation/active/baselines";
import { latentSurrogate } from "../../simulation/active/latent";
import { type ActiveRound, activeLearning } from "../../simulation/active/loop";
import {
  errorsByRun,
  type SimulatorRun,
  type Surrogate,
  type SurrogateFitOptions,
  surrogateError,
} from "../../simulation/active/surrogate";
import { type Problem, STUDIES } from "./problems";
import type { Settings } from "./settings";

export const OFFLINE = "offline";
export const TRIVIAL = "Mean output";
/** The least error that a draw with the right distribution can have. */
export const EXACT = "The simulator itself";
const BASELINES: Record<string, (rng: Rng, options: BasisOptions) => Surrogate> = {
  GP: gpSurrogate,
  MAF: flowSurrogate,
  DMFAL: lastLayerSurrogate,
};

interface StudySettings extends Pick<Settings, "fullSize" | "runs"> {
  simulator: string;
  model: string;
  /** A score, or `offline` for the whole pool. */
  score: string;
  steps: number[];
  batch: number;
  budget: number;
  candidates: number;
  pictured: boolean;
  firstBatch?: number;
  /** Keeps records that were made in another way from being reused. */
  revision?: number;
}

export interface Outcome {
  /** Their `errors` are for each test scenario. */
  rounds: ActiveRound[];
  /** The training steps that each round took. */
  stepsTaken?: number[];
  /** For one test scenario: the simulator's mean and sd, and the surrogate's. */
  picture?: Record<"truth" | "truthSd" | "mean" | "sd", number[]>;
  /** For each round, the error at each candidate. */
  errorMaps?: number[][];
}

function meanOutput(): Surrogate {
  let centre: number[] = [];
  return {
    fit(runs) {
      centre = runs[0].output.map((_, k) => mean(runs.map(({ output }) => output[k])));
    },
    sample: (_, scenarios, count) => scenarios.map(() => range(count).map(() => centre)),
  };
}

function simulatorItself({ simulate }: Problem): Surrogate {
  return {
    fit: () => undefined,
    sample: (rng, scenarios, count) => scenarios.map((scenario) => range(count).map(() => simulate(scenario, rng))),
  };
}

const isNetwork = (model: string): boolean => !(model === TRIVIAL || model === EXACT || model in BASELINES);

const brief = (value: number): number => significant(value, 3);

function pictureOf(rng: Rng, surrogate: Surrogate, { test, simulate }: Problem): Outcome["picture"] {
  const scenario = test[Math.floor(test.length / 2)];
  const simulated = range(20).map(() => simulate(scenario, rng));
  const [sampled] = surrogate.sample(rng, [scenario], 20);
  // Of two fields on a grid, one is shown, with no spread.
  const large = simulated[0].length > 1000;
  const byOutput = (draws: number[][], moment: (values: number[]) => number): number[] =>
    draws[0].map((_, k) => brief(moment(draws.map((draw) => draw[k]))));
  const centre = (draws: number[][]): number[] =>
    byOutput(draws, mean).flatMap((value, k) => (!large ? value : k % 2 === 1 ? Math.round(value) : []));
  const spread = (draws: number[][]): number[] => (large ? [] : byOutput(draws, standardDeviation));
  return { truth: centre(simulated), mean: centre(sampled), truthSd: spread(simulated), sd: spread(sampled) };
}

export const studies: Jobs<StudySettings, Outcome> = defineJobs({
  name: "study",
  group: ({ simulator, model, score }) => `${simulator} ${model} ${score === OFFLINE}`,
  // An estimate times the first fit alone.
  miniature: (settings) => ({
    settings,
    times: settings.score === OFFLINE ? 1 : 1 + (settings.budget - STUDIES[settings.simulator].start) / settings.batch,
  }),
  async run(settings, job) {
    const { simulator, model, score, steps, batch, firstBatch, budget, fullSize, runs, pictured } = settings;
    const { rng, seed } = job;
    const most = settings.candidates;
    const study = STUDIES[simulator];
    const problem = await study.load(rng.split("problem"));
    const some = (scenarios: number[][]): number[][] =>
      scenarios.length > most ? rng.split("some").shuffled(scenarios).slice(0, most) : scenarios;
    const simulate = (parameters: number[], stream: Rng): number[][] =>
      range(problem.repeated ? runs : 1).map(() => problem.simulate(parameters, stream));
    const runsOf = (scenarios: number[][], stream: Rng): SimulatorRun[] =>
      scenarios.flatMap((parameters) => simulate(parameters, stream).map((output) => ({ parameters, output })));
    const [validation, test] = (["validation", "test"] as const).map((part) =>
      runsOf(some(problem[part]), rng.split(part)),
    );
    const design = { ...problem.design, ...(fullSize && problem.fullSize), network: model.toLowerCase() };
    const network = isNetwork(model) ? latentSurrogate(rng.split("model"), design) : undefined;
    const surrogate =
      network ??
      BASELINES[model]?.(rng.split("model"), design) ??
      (model === EXACT ? simulatorItself(problem) : meanOutput());
    // As in the authors' SEIR code. Going back to the best weights with a new Adam each round can freeze a search.
    const optimiserState: OptimiserState = {};
    const unbroken = simulator === "seir" && network ? { keep: "last" as const, optimiserState } : {};
    const stepsTaken: number[] = [];
    const fit: Surrogate["fit"] = async (seen, options) => {
      const result = (await surrogate.fit(seen, options)) as TrainResult | undefined;
      stepsTaken.push(result?.steps ?? 0);
    };
    const planAt = (round: number): SurrogateFitOptions => ({
      ...job.training(`round-${round}`),
      steps: steps[score === OFFLINE ? 2 : Math.min(round, 1)],
      learningRate: fullSize ? 1e-3 : cosineSchedule(simulator === "seir" ? 1e-2 : 5e-3),
      batchSize: simulator === "seir" ? 512 : fullSize ? 128 : simulator === "heat" ? 64 : 16,
      validation,
      validateEvery: 50,
      ...(fullSize && { patience: 30 }),
      ...unbroken,
    });
    const candidates = some(problem.pool);
    const errorMaps: number[][] = [];
    let rounds: ActiveRound[];
    if (score === OFFLINE) {
      if (model !== EXACT) await fit(runsOf(candidates, rng.split("pool")), planAt(0));
      const errors = errorsByRun(rng.split("error"), surrogate, test);
      rounds = [{ scenarios: candidates.length, error: mean(errors), errors, chosen: [] }];
    } else {
      const mapped =
        pictured && simulator === "seir" && network
          ? candidates.map((parameters) => ({ parameters, output: problem.simulate(parameters, rng.split("map")) }))
          : [];
      const watched: Surrogate = {
        ...surrogate,
        async fit(seen, options) {
          await fit(seen, options);
          if (mapped.length > 0)
            errorMaps.push(mapped.map((run) => brief(surrogateError(rng.split("map"), surrogate, [run]))));
        },
      };
      const start = Math.min(study.start, budget - 1);
      const plan = { score, start, batch, firstBatch, budget, seed, training: planAt };
      const search = await activeLearning({ ...plan, candidates, simulate, surrogate: watched, test });
      rounds = search.rounds.map(({ scores, ...round }) => ({
        ...round,
        ...(mapped.length > 0 && { scores: scores?.map((value) => value && brief(value)) }),
      }));
    }
    if (network) job.keep(network);
    for (const round of rounds)
      round.errors = chunks(round.errors ?? [], problem.repeated ? runs : 1).map((each) => significant(mean(each), 4));
    return {
      rounds,
      stepsTaken,
      ...(pictured && { picture: pictureOf(rng.split("picture"), surrogate, problem), errorMaps }),
    };
  },
  rows: ({ rounds }) =>
    rounds.map(({ scenarios, error = Number.NaN, errors = [] }, round) => ({
      keys: { scenarios, first: round === 0, last: round === rounds.length - 1 },
      metric: "error",
      values: { value: error, standardError: estimate(errors).standardError },
    })),
});

interface Planned extends Pick<StudySettings, "simulator" | "model" | "score"> {
  seeds: number;
  pictured?: boolean;
  batch?: number;
  budget?: number;
}

export function planStudy(settings: Settings, seed: number, { seeds, pictured = false, ...planned }: Planned): Job[] {
  const { simulator, model, score } = planned;
  const study = STUDIES[simulator];
  const small = simulator === "seir";
  // The two cheap pools are cut only for a smoke run.
  const candidates = (small || simulator === "heat") && settings.budgetShare === 1 ? 1000 : settings.candidates;
  const sizes = { batch: study.batch * (small ? 1 : settings.coarserRounds), budget: study.budget, ...planned };
  const budget = Math.min(candidates, Math.max(3, Math.round(settings.budgetShare * sizes.budget)));
  const shared = {
    ...sizes,
    budget,
    candidates,
    steps: settings[`${simulator}Steps` as "seirSteps"],
    fullSize: (small && settings.seirFullSize) || settings.fullSize,
    runs: settings.runs,
    ...(score !== OFFLINE && study.firstBatch && { firstBatch: study.firstBatch }),
    ...(small && isNetwork(model) && { revision: 2 }),
  };
  return range(seeds).map((i) => studies.plan({ ...shared, pictured: pictured && i === 0 }, seed + i));
}

export const comparedSeeds = (settings: Settings): number => settings.otherSeeds + settings.extraOtherSeeds;

function seedsOf(settings: Settings, simulator: string, score: string): number {
  const main = score === "lig" || score === "random";
  if (simulator === "heat") return settings.seeds + (main ? settings.extraHeatSeeds : 0);
  if (simulator !== "seir") return main || score === OFFLINE ? comparedSeeds(settings) : settings.otherSeeds;
  const [forMain, forSpread = 0] = settings.extraSeirSeeds;
  return settings.seeds + (main ? forMain : score === "mean-sd" || score === "max-entropy" ? forSpread : 0);
}

/** Every score, the same model on the whole pool, and the references for each of LIG's seeds. */
export function planActive(settings: Settings, seed: number, simulator: string, model: string): Job[] {
  const pictured = simulator === "seir" ? "lig" : simulator === "heat" ? undefined : OFFLINE;
  const references = STUDIES[simulator].stochastic ? [TRIVIAL, EXACT] : [TRIVIAL];
  const seeds = (score: string): number => seedsOf(settings, simulator, score);
  return [
    ...[...settings.scores, OFFLINE].map((score) => ({
      model,
      score,
      seeds: seeds(score),
      pictured: score === pictured,
    })),
    ...references.map((reference) => ({ model: reference, score: OFFLINE, seeds: seeds("lig") })),
  ].flatMap((planned) => planStudy(settings, seed, { simulator, ...planned }));
}

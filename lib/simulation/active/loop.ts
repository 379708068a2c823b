import { existsSync } from "node:fs";
import { z } from "zod";
import { InputError, lookUp, requireCount } from "../../errors";
import { readVersionedJson, writeAtomically } from "../../io/files";
import { argMax, range } from "../../math/arrays";
import { type Rng, random } from "../../math/random";
import { mean } from "../../math/statistics";
import type { TrainResult } from "../../nn/training/options";
import { type Rows, toRows } from "../../regression/task";
import { SimulatorError } from "../inference/simulations";
import { SCORES, type Score } from "./scores";
import { checkRuns, errorsByRun, type SimulatorRun, type Surrogate, type SurrogateFitOptions } from "./surrogate";

export interface ActiveOptions {
  /** The scenarios that may be simulated, each a row of parameters. */
  candidates: Rows;
  /** Gives one output, or a list of them if the simulator is random and runs several times. */
  simulate(parameters: number[], rng: Rng): Rows | Promise<Rows>;
  surrogate: Surrogate;
  /** How many scenarios to simulate in all. */
  budget: number;
  /** How many are first taken at random, or which. The default is 2. */
  start?: number | readonly number[];
  /** Scenarios in each later round. The default is 1. */
  batch?: number;
  /** Scenarios in the first of those rounds. The default is `batch`. */
  firstBatch?: number;
  /** `lig`, which is the default, `eig`, `mean-sd`, `max-entropy`, `random`, or your own. */
  score?: string | Score;
  /** With `lig` or your own score, a batch is the best of so many random groups. The default is one for each candidate. */
  groups?: number;
  /** For each fit of the surrogate, from round 0. */
  training?: SurrogateFitOptions | ((round: number) => SurrogateFitOptions);
  /** Each round's error is measured on these. They never steer it. */
  test?: readonly SimulatorRun[];
  /** Runs that are already paid for, such as those of a SimulatorError. */
  runs?: readonly SimulatorRun[];
  /** Each run is saved here at once, and a later call goes on from all that it holds. */
  file?: string;
  seed?: number;
}

export interface ActiveRound {
  /** How many the surrogate had seen. */
  scenarios: number;
  error?: number;
  /** Of each test run. `error` is their mean. */
  errors?: number[];
  /** The places among the candidates of those that were chosen next. */
  chosen: number[];
  /** Of each candidate, when they are scored one by one. Null for one that was used. */
  scores?: (number | null)[];
}

const FORMAT = 1;
const stored = z.object({ runs: z.array(z.object({ parameters: z.array(z.number()), output: z.array(z.number()) })) });

/** The runs in a file that `activeLearning` wrote. */
export function readSimulatorRuns(file: string): SimulatorRun[] {
  return readVersionedJson(file, FORMAT, stored, "name a new file, or one that activeLearning wrote").runs;
}

/** Fits a surrogate, simulates where it would learn most, and repeats (Wu and others, 2023, algorithm 1). */
export async function activeLearning(options: ActiveOptions): Promise<{ runs: SimulatorRun[]; rounds: ActiveRound[] }> {
  const { simulate, surrogate, start = 2, batch = 1, score = "lig", training = {}, test, file, seed = 0 } = options;
  const [rng, candidates] = [random(seed), toRows("candidates", options.candidates).map((row) => Array.from(row))];
  const scoreOf = typeof score === "string" ? lookUp("score", score, SCORES) : score;
  const [budget, first] = [
    requireCount("budget", options.budget),
    typeof start === "number" ? requireCount("start", start) : start.length,
  ];
  requireCount("batch", batch);
  const firstBatch = requireCount("firstBatch", options.firstBatch ?? batch);
  // What cannot work is refused before any run is paid for.
  if (score === "lig" && !surrogate.informationGain) scoreOf(rng, surrogate, [], []);
  const foreign = typeof start === "number" ? undefined : start.find((i) => !candidates[i]);
  if (foreign !== undefined)
    throw new InputError(`start names candidate ${foreign}, but they run from 0 to ${candidates.length - 1}.`);
  const saved = file !== undefined && existsSync(file) ? readSimulatorRuns(file) : [];
  const keyOf = ({ parameters }: Pick<SimulatorRun, "parameters">): string => String(parameters);
  const onFile = new Set(saved.map(keyOf));
  const runs = [...saved, ...(options.runs ?? []).filter((run) => !onFile.has(keyOf(run)))];
  if (runs.length > 0) checkRuns(runs, candidates[0]?.length);
  const save = (): void =>
    file === undefined ? undefined : writeAtomically(file, JSON.stringify({ format: FORMAT, runs }));
  save();
  const done = new Set(runs.map(keyOf));
  const isOpen = (i: number): boolean => !done.has(keyOf({ parameters: candidates[i] }));
  const add = async (chosen: readonly number[]): Promise<void> => {
    for (const i of chosen) {
      if (!isOpen(i)) continue;
      const parameters = candidates[i];
      try {
        const given = await simulate([...parameters], rng.split("simulator").split(i));
        const outputs = toRows(
          "The output",
          typeof given?.[0] === "number" ? [given as ArrayLike<number> & Iterable<number>] : given,
          runs[0]?.output.length,
        );
        if (outputs.length === 0) throw new InputError("It gave no output.");
        runs.push(...outputs.map((output) => ({ parameters, output: Array.from(output) })));
      } catch (error) {
        throw new SimulatorError(parameters, error, runs);
      }
      done.add(keyOf({ parameters }));
      save();
    }
  };
  const opening = typeof start === "number" ? rng.split("start").shuffled(range(candidates.length)) : start;
  await add(opening.filter(isOpen).slice(0, Math.max(0, Math.min(first, budget) - done.size)));

  const rounds: ActiveRound[] = [];
  for (;;) {
    const stream = rng.split("round").split(done.size);
    const plan = typeof training === "function" ? training(rounds.length) : training;
    let fitted: unknown;
    try {
      fitted = await surrogate.fit(runs, { seed: seed + done.size, ...plan });
    } catch (error) {
      // The runs are paid for, whoever is at fault.
      throw error instanceof Error ? Object.assign(error, { runs }) : error;
    }
    const interrupted = plan.signal?.aborted || (fitted as Partial<TrainResult> | undefined)?.stopped === "interrupted";
    const errors = test && errorsByRun(stream.split("test"), surrogate, test);
    const round: ActiveRound = {
      scenarios: done.size,
      ...(errors && { error: mean(errors), errors }),
      chosen: [],
    };
    rounds.push(round);
    const open = range(candidates.length).filter(isOpen);
    const size = Math.min(rounds.length === 1 ? firstBatch : batch, budget - done.size, open.length);
    const scenarios = open.map((i) => candidates[i]);
    if (size <= 0 || interrupted) return { runs, rounds };
    if (size > 1 && (score === "lig" || typeof score === "function")) {
      const groups = range(requireCount("groups", options.groups ?? open.length)).map(() =>
        stream.shuffled(range(open.length)).slice(0, size),
      );
      round.chosen = groups[argMax(scoreOf(stream, surrogate, scenarios, groups))].map((place) => open[place]);
    } else {
      const each = scoreOf(
        stream,
        surrogate,
        scenarios,
        open.map((_, place) => [place]),
      );
      const scores = candidates.map((): number | null => null);
      for (const [place, i] of open.entries()) scores[i] = each[place];
      Object.assign(round, {
        scores,
        chosen: open.toSorted((a, b) => (scores[b] as number) - (scores[a] as number)).slice(0, size),
      });
    }
    await add(round.chosen);
  }
}

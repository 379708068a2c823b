import { existsSync } from "node:fs";
import { basename, extname, join, resolve } from "node:path";
import { withCompileMode } from "../../engine";
import { InputError, InterruptedError, requireCount, requireKnown } from "../../errors";
import { readBytes, sha256 } from "../../io/files";
import { npzMembers } from "../../io/formats/numpy";
import { writeTogether } from "../../io/writing";
import { random } from "../../math/random";
import { describeModel } from "../../nn/model-file";
import { show } from "../../plot/show";
import type { Table } from "../../plot/table";
import { executeRun, planRun, type RunOptions } from "../../runs/execute";
import { jobId } from "../../runs/job";
import { bundleModule } from "../../runs/own-module";
import type { Paper } from "../../runs/paper";
import { openRun, type Run } from "../../runs/run";
import { workerScript } from "../../runs/schedule";
import { type SlurmOptions, type Submitted, submitPlans } from "../../runs/slurm/submit";
import { readable } from "../../runs/tables";
import { baselinesOf } from "./baselines";
import type { Benchmark, ModelBuilder, Scores } from "./benchmark";
import { BENCHMARKS, benchmarkNamed } from "./catalogue";
import { metricsOf, type Ranking, rank } from "./ranking";
import { benchmarkStudy, benchmarkStudyIn, type EntryResult, type EntrySettings } from "./study";

export interface BenchmarkOverview
  extends Pick<Benchmark, "family" | "version" | "about" | "data" | "units" | "steps"> {
  name: string;
  baselines: string[];
}

/** The benchmarks, with their recorded baselines. */
export function listBenchmarks(): BenchmarkOverview[] {
  return Object.entries(BENCHMARKS).map(([name, { family, version, about, data, units, steps }]) => {
    return { name, family, version, about, data, units, steps, baselines: baselinesOf(name).map((each) => each.name) };
  });
}

/** The log-likelihood, or with no density the CRPS. A model with both has its CRPS in `crps`. */
export interface BenchmarkScore extends Ranking {
  benchmark: string;
  version: number;
  crps?: Ranking;
  tables(): Table[];
  show(): void | Promise<void>;
}

function scoreOf(name: string, label: string, runs: readonly Scores[], steps?: number): BenchmarkScore {
  const benchmark = benchmarkNamed(name);
  const ranked = metricsOf(runs[0]).map((metric) => rank(benchmark, baselinesOf(name), runs, metric, steps));
  const [first, crps] = ranked.map(({ table: _, figure: _figure, ...ranking }) => ranking);
  const tables = (): Table[] =>
    ranked
      .map(({ table }) => readable(table(label)))
      .map(({ notes = [], details = [], ...rest }) => ({ ...rest, notes: [...notes, ...details] }));
  return {
    benchmark: name,
    version: benchmark.version,
    ...first,
    leak: ranked.some(({ leak }) => leak),
    ...(crps && { crps }),
    tables,
    show: () => show(...tables(), ranked[0].figure(label)),
  };
}

export interface BenchmarkOptions extends Omit<RunOptions, "experiments"> {
  /** The default is 3, or 1 at `smoke` and 5 at `paper`. */
  seeds?: number;
  /** Its row's name, and its folder's. The default is the name of the module or the function. */
  label?: string;
}

/** A function has no file to hash, so it is known by its text, and by the model that it builds and what that predicts. */
async function fingerprint(name: string, build: ModelBuilder): Promise<string> {
  const benchmark = benchmarkNamed(name);
  const model = await build(random(0), await benchmark.problem());
  const start = describeModel(model);
  await benchmark.train(model, { steps: 2, progress: false });
  const { crps } = await benchmark.scoreModel(model, 1);
  return sha256(String(build), JSON.stringify([start, crps[0].toPrecision(5)])).slice(0, 12);
}

async function prepare<Options extends BenchmarkOptions>(
  name: string,
  model: string | ModelBuilder,
  given: Options,
): Promise<{ study: Paper; options: Options }> {
  benchmarkNamed(name);
  const isFile = typeof model === "string";
  const { seeds, out = "runs", label = isFile ? basename(model, extname(model)) : model?.name || "model" } = given;
  const set = { ...given.set, ...(seeds !== undefined && { seeds: requireCount("seeds", seeds) }) };
  const options = { ...given, set, out: join(out, label.replace(/[^\p{L}\p{N}_-]+/gu, "-")) };
  if (isFile) {
    const bundle = await bundleModule(model);
    return { study: await benchmarkStudyIn(bundle, { benchmark: name, label, code: bundle.code }), options };
  }
  const code = typeof model === "function" ? await withCompileMode("graph", () => fingerprint(name, model)) : "";
  return { study: { ...benchmarkStudy({ benchmark: name, label, code }, model), inProcess: true }, options };
}

/**
 * Trains a model under a benchmark's protocol, and ranks it among the baselines. Called again, it resumes. `model` is a
 * module's path, whose seeds run in workers, or its function, whose seeds run here in turn.
 */
export async function runBenchmark(
  name: string,
  model: string | ModelBuilder,
  given: BenchmarkOptions = {},
): Promise<BenchmarkScore & { run: Run }> {
  requireKnown("runBenchmark", given, [
    "profile",
    "seed",
    "seeds",
    "label",
    "jobs",
    "out",
    "fresh",
    "reuse",
    "set",
    "signal",
  ]);
  const { study, options } = await prepare(name, model, given);
  const { folder, results, failures } = await executeRun(study, workerScript(), options);
  if (failures.length > 0) throw new (failures[0].badInput ? InputError : Error)(failures[0].message);
  const wanted = planRun(study, options).experiments[0].jobs.map(jobId);
  const records = results.jobs.filter(({ id }) => wanted.includes(id));
  if (records.length < wanted.length) throw new InterruptedError();
  const runs = records.map(({ result }) => result as EntryResult);
  const { label, steps } = records[0].settings as EntrySettings;
  const run = openRun(study, folder, results);
  return Object.defineProperty(scoreOf(name, label, runs, runs[0].trained ? steps : undefined), "run", {
    value: run,
  }) as BenchmarkScore & { run: Run };
}

/** Submits a module's seeds to Slurm, with a last job that writes the report. */
export async function submitBenchmark(
  name: string,
  module: string,
  given: BenchmarkOptions & SlurmOptions = {},
): Promise<Submitted[]> {
  const { study, options } = await prepare(name, module, given);
  return submitPlans([planRun(study, options)], workerScript(), options, () => () => undefined);
}

/** Writes a benchmark as NumPy's files, with a README, and gives their paths. */
export async function exportBenchmark(
  name: string,
  out: string,
  { overwrite = false }: { overwrite?: boolean } = {},
): Promise<string[]> {
  const files = Object.entries(await benchmarkNamed(name).files(name)).map(
    ([file, content]) => [resolve(out, file), content] as const,
  );
  const taken = files.find(([path, content]) => existsSync(path) && !readBytes(path).equals(Buffer.from(content)));
  if (taken && !overwrite)
    throw new InputError(`${taken[0]} exists; choose another --out, or replace it with --overwrite.`);
  writeTogether(Object.fromEntries(files));
  return files.map(([path]) => path);
}

/** Scores a .npz file of predictions for a benchmark's test set. The export's README says what it must hold. */
export async function scorePredictions(name: string, file: string): Promise<BenchmarkScore> {
  const scores = await benchmarkNamed(name).scoreArrays(file, npzMembers(file));
  return scoreOf(name, basename(file, ".npz"), [scores]);
}

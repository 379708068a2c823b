import { wrongKind } from "../../errors";
import type { LossPoint } from "../../nn/training/checkpoint";
import { learningCurves } from "../../runs/compare";
import { grid } from "../../runs/grid";
import { defineJobs, type JobContext } from "../../runs/job";
import { type Bundle, defaultExport } from "../../runs/own-module";
import type { Paper, Profile } from "../../runs/paper";
import { defineStudy } from "../../runs/study";
import { toDecimals } from "../scoring";
import { baselinesOf } from "./baselines";
import type { Benchmark, ModelBuilder, Scores } from "./benchmark";
import { benchmarkNamed } from "./catalogue";
import { metricsOf, rank } from "./ranking";

/** A user's model for one benchmark. `code` is a hash of its source. */
export interface Entry {
  benchmark: string;
  label: string;
  code: string;
}

export interface EntrySettings extends Entry {
  version: number;
  steps: number;
  /** How many test cases. 0 is all. */
  cases: number;
}

export type EntryResult = Scores & { losses: LossPoint[]; trained: boolean };

/** The protocol: build, train and score, under one seed. */
export async function enter(
  benchmark: Benchmark,
  build: ModelBuilder,
  { steps, cases }: Pick<EntrySettings, "steps" | "cases">,
  job: Pick<JobContext, "rng" | "training" | "keep">,
): Promise<EntryResult> {
  const model = await build(job.rng.split("model"), await benchmark.problem());
  if (typeof model?.kind !== "string") throw wrongKind("What the module's function gives", "a model", model);
  if ("predict" in model !== (benchmark.family === "regression"))
    throw wrongKind("The model", `one for ${benchmark.family}, as this benchmark is`, model);
  const training = await benchmark.train(model, { steps, ...job.training() });
  job.keep(model);
  const { logLikelihood, crps, ...rest } = await benchmark.scoreModel(model, cases || undefined);
  return {
    ...rest,
    logLikelihood: logLikelihood && toDecimals(logLikelihood, 4),
    crps: toDecimals(crps, 5),
    losses: training?.losses ?? [],
    trained: training !== undefined,
  };
}

export function benchmarkStudy(entry: Entry, build: ModelBuilder): Paper {
  if (typeof build !== "function")
    throw wrongKind("The model", "a function (rng, problem) => model, and a module's default export", build);
  const benchmark = benchmarkNamed(entry.benchmark);
  const { version, about, data } = benchmark;
  const entries = defineJobs<EntrySettings, EntryResult>({
    name: "entry",
    run: (settings, job) => enter(benchmark, build, settings, job),
  });
  const profileOf = (name: Profile, seeds: number, cases = 0) => ({ steps: benchmark.steps[name], seeds, cases });
  const study = defineStudy({
    slug: entry.benchmark,
    title: `${entry.label} on ${entry.benchmark}, version ${version}`,
    settings: profileOf("quick", 3),
    profiles: { smoke: profileOf("smoke", 1, 32), long: profileOf("long", 3), paper: profileOf("paper", 5) },
    jobKinds: [entries],
    experiments: [
      {
        id: "benchmark",
        title: about,
        data: () => data,
        jobs: ({ steps, seeds, cases }, seed) =>
          grid(entries, {}, { seed, seeds, settings: { ...entry, version, steps, cases } }),
        report({ records }) {
          const found = entries.among(records);
          const runs = found.map(({ result }) => result);
          const { steps, label } = found[0].settings;
          const baselines = baselinesOf(entry.benchmark);
          const ranked = metricsOf(runs[0]).map((metric) =>
            rank(benchmark, baselines, runs, metric, runs[0].trained ? steps : undefined),
          );
          return {
            tables: ranked.map(({ table }) => table(label)),
            figures: {
              differences: ranked[0].figure(label),
              ...(runs[0].trained && { "learning-curve": learningCurves({ [label]: records }) }),
            },
          };
        },
      },
    ],
  });
  return study as unknown as Paper;
}

export async function benchmarkStudyIn(bundle: Bundle, entry: Entry): Promise<Paper> {
  const study = benchmarkStudy(entry, (await defaultExport(bundle)) as ModelBuilder);
  return { ...study, source: JSON.stringify({ ...bundle, entry }) };
}

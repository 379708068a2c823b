// Records the benchmarks' baselines in data/benchmarks/: `npm run baselines -- [--only NAME] [BENCHMARK…]`.
// A baseline that is recorded already is kept.
import { existsSync } from "node:fs";
import { parseArgs } from "node:util";
import { exactGp, trivialModel } from "../lib/benchmarks/regression/references";
import { type RegressionBenchmarkName, testTasks } from "../lib/benchmarks/regression/test-sets";
import { scoresByTask, toDecimals } from "../lib/benchmarks/scoring";
import { BASELINES_FORMAT, type Baseline, baselinesOf, baselinesPath } from "../lib/benchmarks/suite/baselines";
import type { ModelBuilder, Scores } from "../lib/benchmarks/suite/benchmark";
import { BENCHMARKS, benchmarkNamed } from "../lib/benchmarks/suite/catalogue";
import { crpsOf } from "../lib/benchmarks/suite/regression";
import { enter } from "../lib/benchmarks/suite/study";
import { fitHawkes } from "../lib/events/models/hawkes-fit";
import { fitPoisson } from "../lib/events/models/poisson";
import { fitRenewal } from "../lib/events/models/renewal";
import { logNormMix } from "../lib/events/neural/model";
import { writeAtomically } from "../lib/io/files";
import { range } from "../lib/math/arrays";
import { random } from "../lib/math/random";
import { pretrained } from "../lib/regression/load";
import { withEmbeddingGain } from "../lib/regression/models/attention/embedding-gain";
import { fieldPosterior } from "../lib/regression/models/spatial/field-posterior";
import { tnpD } from "../lib/regression/models/tnp";
import { type FunctionTask, posteriorOf } from "../lib/regression/simulators/random-functions";
import type { FieldTask } from "../lib/regression/simulators/spatial-fields";

type Recipe = Omit<Baseline, "runs"> & { run(seed: number): Promise<Scores> };
const SEEDS = 3;

function recipesFor(name: string): Recipe[] {
  const benchmark = benchmarkNamed(name);
  const steps = benchmark.steps.quick;
  const entered =
    (build: ModelBuilder) =>
    async (seed: number): Promise<Scores> => {
      const job = { rng: random(seed), keep() {}, training: () => ({ seed, progress: false as const }) };
      const { density, logLikelihood, crps } = await enter(benchmark, build, { steps, cases: 0 }, job);
      return { density, logLikelihood, crps };
    };
  const trained = (label: string, size: string, build: ModelBuilder): Recipe => ({
    name: label,
    training: `${size}, ${steps} steps`,
    steps,
    run: entered(build),
  });
  if (benchmark.family === "events") {
    const classical = (label: string, build: ModelBuilder): Recipe => ({
      name: label,
      training: "maximum likelihood",
      run: entered(build),
    });
    return [
      classical("Poisson", (_, { training, marks }) => fitPoisson(training, { marks })),
      classical("Renewal", (_, { training, marks }) => fitRenewal(training, { marks })),
      classical("Hawkes", (_, { training, marks }) => fitHawkes(training, { marks })),
      trained("LogNormMix", "a GRU of width 32", (rng, { marks }) =>
        logNormMix(rng, { encoder: "gru", width: 32, components: 16, marks }),
      ),
    ];
  }
  const exact = (
    label: string,
    density: Scores["density"],
    score: (task: FunctionTask & FieldTask) => number[],
  ): Recipe => ({
    name: label,
    training: "told the process that drew each task",
    exact: true,
    async run() {
      const both = (await testTasks(name as RegressionBenchmarkName)).map((task) =>
        score(task as FunctionTask & FieldTask),
      );
      return {
        density,
        logLikelihood: toDecimals(
          both.map(([own]) => own),
          4,
        ),
        crps: toDecimals(
          both.map(([, own]) => own),
          5,
        ),
      };
    },
  });
  const ofCurves = (["marginal", "joint"] as const).map((density) =>
    exact(`Exact GP, ${density}`, density, (task) => [
      scoresByTask(exactGp(density), [task])[0],
      crpsOf(posteriorOf(task).predict(task.context, task.target.x), task),
    ]),
  );
  const ofFields = exact("Exact GP, marginal", "marginal", (task) => {
    const found = fieldPosterior(task.truth.covariance, task.truth.noise, task.context, task.target.x);
    return [found.logProb(task.target.y) / task.target.x.length, crpsOf(found, task)];
  });
  const shipped = Object.entries({ CNP: "cnp-rbf", "TNP-D": "tnp-d-rbf", CMANP: "cmanp-small-rbf" }).map(
    ([label, weights]): Recipe => ({
      name: `${label}, shipped`,
      training: `the weights ${weights}`,
      run: entered(() => ({ ...pretrained(weights), train: undefined })),
    }),
  );
  return [
    { name: "Context's mean and sd", training: "none", run: entered((_, { yDim }) => trivialModel(yDim, 0.5)) },
    ...({ "gp-rbf": [...ofCurves, ...shipped], "gp-matern": ofCurves, "gp-field": [ofFields] }[name] ?? []),
    trained("TNP-D, small", "width 32 and depth 2", (rng, { xDim, yDim }) =>
      withEmbeddingGain(tnpD(rng, { xDim, yDim, width: 32, depth: 2, heads: 2, feedForward: 64 })),
    ),
  ];
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({ options: { only: { type: "string" } }, allowPositionals: true });
  for (const name of positionals.length > 0 ? positionals : Object.keys(BENCHMARKS)) {
    const baselines = existsSync(baselinesPath(name)) ? baselinesOf(name) : [];
    for (const { run, ...about } of recipesFor(name)) {
      if (!new RegExp(values.only ?? "").test(about.name) || baselines.some((each) => each.name === about.name))
        continue;
      const runs: Scores[] = [];
      for (const seed of range(about.steps ? SEEDS : 1)) runs.push(await run(seed));
      baselines.push({ ...about, runs });
      const lines = baselines.map((each) => JSON.stringify(each)).join(",\n");
      writeAtomically(baselinesPath(name), `{"format": ${BASELINES_FORMAT}, "baselines": [\n${lines}\n]}\n`);
      console.log(`${name}: ${about.name} is recorded.`);
    }
  }
}

void main();

import { exactGp, trivialModel } from "../../benchmarks/regression/references";
import { taskScores, testTasks } from "../../benchmarks/regression/test-sets";
import { type Scorable, scoresByBatch, withoutXla } from "../../benchmarks/scoring";
import { cosineRecipe } from "../../benchmarks/training";
import type { Rng } from "../../math/random";
import { drawBatches } from "../../regression/metrics/log-likelihood";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Row } from "../../runs/rows";
import { build, type ModelSpec, REFERENCES } from "./models";
import { FROZEN, PROCESSES, type Problem, type ProblemSpec, problemOf, TESTS } from "./problems";

export interface FitSettings extends ProblemSpec, ModelSpec {
  steps: number;
  learningRate: number;
}

/** For each test, the score of each batch. A test with a frozen set has each task's in `benchmark` instead. */
type Scores = Record<string, unknown> & { benchmark?: { name: string; scores: number[] } };

async function scorerOf(rng: Rng, { tests }: Problem, spec: ProblemSpec): Promise<(model: Scorable) => Scores> {
  const { data, testBatches, frozenTasks } = spec;
  const frozen = frozenTasks && (await testTasks(FROZEN[data], frozenTasks));
  const drawn = Object.entries(tests)
    .filter(([test]) => !frozen || test !== data)
    .map(([test, tasks]) => ({ test, batches: drawBatches(rng.split("test"), tasks, testBatches) }));
  return (model) => ({
    ...Object.fromEntries(drawn.map(({ test, batches }) => [TESTS[test], scoresByBatch(model, batches)])),
    ...(frozen && { benchmark: { name: FROZEN[data], scores: taskScores(model, frozen) } }),
  });
}

function scoreRows(scores: Scores, model: string, data: string): Row[] {
  const metric = "logLikelihood";
  return [
    { keys: { model, test: data }, metric, values: scores.benchmark?.scores, sharedTests: true },
    ...Object.entries(TESTS).map(([test, name]) => ({
      keys: { model, test },
      metric,
      values: scores[name] as number[],
    })),
  ];
}

/** Each shape takes as long to compile as hundreds of steps, so there are few. A flow pads its context and targets as one. */
function paddingFor({ data, points }: ProblemSpec, pooled: boolean): number | undefined {
  if (data === "step") return pooled ? 32 : 4;
  if (data.startsWith("fixed")) return 10;
  if (data in PROCESSES) return pooled ? 25 : undefined;
  return points ? Math.floor(points / 2) : 32;
}

export const trainAndScore: Jobs<FitSettings, Scores> = defineJobs<FitSettings, Scores>({
  name: "fit",
  group: ({ data, model }) =>
    `${data in PROCESSES ? data.startsWith("fixed") : data} ${model.includes(":") ? "flow-np" : model}`,
  async run(settings, job) {
    const { steps, learningRate, guarded } = settings;
    const problem = await problemOf(settings);
    const model = build(job.rng.split("model"), settings, problem);
    const padTo = paddingFor(settings, model.approximation !== undefined);
    const recipe = cosineRecipe(learningRate, guarded, steps);
    await model.train(problem.training, { steps, ...recipe, padTo, ...job.training() });
    job.keep(model);
    const score = await scorerOf(job.rng, problem, settings);
    return model.approximation ? score(model) : withoutXla(() => score(model));
  },
  rows: (scores, { model, data }) => scoreRows(scores, model, data),
});

/** What needs no training, on the same test tasks. */
export const referenceScores: Jobs<ProblemSpec, Record<string, Scores>> = defineJobs<
  ProblemSpec,
  Record<string, Scores>
>({
  name: "reference",
  group: ({ data }) => data,
  async run(settings, { rng }) {
    const problem = await problemOf(settings);
    const exact = settings.data in PROCESSES && { diagonal: exactGp("marginal"), exact: exactGp("joint") };
    const models = Object.entries({ trivial: trivialModel(problem.yDim, 0.5), ...exact });
    const score = await scorerOf(rng, problem, settings);
    return Object.fromEntries(models.map(([key, model]) => [REFERENCES[key], score(model)]));
  },
  rows: (result, { data }) =>
    Object.entries(REFERENCES).flatMap(([model, name]) => scoreRows(result[name] ?? {}, model, data)),
});

import {
  type EventBenchmarkName,
  eventSplits,
  type SequenceScores,
  sequenceScores,
  splitInThree,
} from "../../benchmarks/events/splits";
import { eventRecipe } from "../../benchmarks/events/training";
import { type BenchmarkName, loadBenchmark, loadOrderBook, type Splits } from "../../events/data/benchmarks";
import { scoresPerEvent } from "../../events/metrics/likelihood";
import { nextEventScores } from "../../events/metrics/next-event-scores";
import { neuralEvents } from "../../events/neural/model";
import type { DecoderName, EncoderName } from "../../events/neural/network";
import { simulateRegimes } from "../../events/simulators/regimes";
import { range } from "../../math/arrays";
import { random } from "../../math/random";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { profiles, type Settings } from "./settings";

export const ORDER_BOOK = "Order book";
export const REGIMES = "Regimes";

export const catalogueSet = (name: string): string =>
  name === ORDER_BOOK ? "lobster-goog" : `tpp-${name.toLowerCase().replace(" ", "")}`;

/** The splits do not depend on a job's seed. `count` is for the simulated regimes. */
export async function splitsOf(name: string, count = 0): Promise<Splits> {
  if (name === ORDER_BOOK) return splitInThree(await loadOrderBook(), 4);
  if (name === REGIMES)
    return splitInThree(
      range(count).map((i) => simulateRegimes(random(i), { events: 500 })),
      1,
    );
  return name === "Stack Overflow" ? eventSplits("stackoverflow") : loadBenchmark(name.toLowerCase() as BenchmarkName);
}

export interface FitSettings extends Pick<Settings, "width" | "components" | "steps" | "learningRate"> {
  data: string;
  count: number;
  encoder: string;
  decoder: string;
  /** The frozen benchmark that its data are, if its scores there are kept. */
  benchmark?: EventBenchmarkName;
}

interface FitResult extends Record<"logLikelihood" | "accuracy" | "rmse", number> {
  benchmark?: { name: string; scores: SequenceScores };
}

export const modelFits: Jobs<FitSettings, FitResult> = defineJobs({
  name: "fit",
  group: ({ encoder, decoder, width }) => `${encoder} ${decoder} ${width}`,
  async run({ data, count, encoder, decoder, width, components, steps, learningRate, benchmark }, job) {
    const { training, validation, test, marks } = await splitsOf(data, count);
    const design = { encoder: encoder as EncoderName, decoder: decoder as DecoderName, width, marks };
    const model = neuralEvents(job.rng.split("model"), { ...design, ...(decoder === "lognormmix" && { components }) });
    const recipe = eventRecipe(steps, learningRate, { validations: 4 });
    await model.train(training, { ...recipe, chunk: 64, validation, ...job.training() });
    job.keep(model);
    const { timeNll, markNll, markAccuracy } = scoresPerEvent(model, test);
    const { rmse } = nextEventScores(job.rng, model, test.slice(0, Math.min(steps, data === REGIMES ? 1 : 40)));
    return {
      logLikelihood: -timeNll - markNll,
      accuracy: markAccuracy ?? 1,
      rmse,
      ...(benchmark && { benchmark: { name: benchmark, scores: sequenceScores(model, test) } }),
    };
  },
});

export function planFit(settings: Settings, seed: number, data: string, encoder = "gru", decoder = "lognormmix"): Job {
  const { width, components, steps, learningRate } = settings;
  const count = data === REGIMES ? settings.regimeSequences : 0;
  return modelFits.plan({ data, count, encoder, decoder, width, components, steps, learningRate }, seed);
}

/** The paper's model. Every set but Amazon is a frozen benchmark. */
export function planLargeFit(
  { largeSteps: steps, largeRate: learningRate }: Settings,
  seed: number,
  data: string,
): Job {
  const fit = planFit({ ...profiles.paper, steps, learningRate }, seed, data);
  const benchmark = data.toLowerCase().replace(" ", "") as EventBenchmarkName;
  return modelFits.plan({ ...(fit.settings as FitSettings), ...(data !== "Amazon" && { benchmark }) }, seed);
}

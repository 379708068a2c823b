import { lookUp } from "../../errors";
import { scoresPerEvent } from "../../events/metrics/likelihood";
import { nextEventScores } from "../../events/metrics/next-event-scores";
import type { EventModel } from "../../events/model";
import { NEURAL_DESIGNS, neuralEvents } from "../../events/neural/model";
import type { EventSequence } from "../../events/sequence";
import { EVENT_CANDIDATES, neuralRecipe } from "../../fit/events/candidates";
import { type EventFacts, factsAbout } from "../../fit/events/facts";
import { chunks } from "../../math/arrays";
import { type Estimate, estimate, ratioEstimate } from "../../math/statistics";
import { barChart, panels } from "../../plot/charts";
import { cpuMilliseconds } from "../../runs/clock";
import { defineJobs, type JobContext, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { catalogueSet, splitsOf } from "./fits";
import type { Settings } from "./settings";

/** These have no likelihood, so `fit` does not offer them. */
const GENERATORS = ["bmtpp", "tcddm", "tcvae", "tcgan"];

type Entry = { data: string; model: string } & Record<"training" | "test", number>;
type Standing = { refusal?: string; seconds?: number; scores?: Record<string, Estimate> };

async function fitted(
  model: string,
  data: EventSequence[],
  facts: EventFacts,
  job: JobContext,
): Promise<EventModel | string> {
  if (GENERATORS.includes(model)) {
    const network = neuralEvents(job.rng.split("model"), {
      ...lookUp("model", model, NEURAL_DESIGNS),
      width: 32,
      marks: facts.marks,
      generator: { steps: model === "tcddm" ? 100 : 50 },
    });
    await network.train(data, { ...neuralRecipe(facts), ...job.training() });
    return network;
  }
  const candidate = lookUp("model", model, Object.fromEntries(EVENT_CANDIDATES.map((each) => [each.name, each])));
  return (
    candidate.objection?.(facts) || (await candidate.fit(data, { rng: job.rng, facts, training: job.training() })).model
  );
}

export const standings: Jobs<Entry, Standing> = defineJobs({
  name: "standing",
  async run(settings, job) {
    const { training, test, marks } = await splitsOf(settings.data);
    const data = job.rng
      .split("training")
      .shuffled(training)
      .slice(0, settings.training || undefined);
    const began = cpuMilliseconds();
    const model = await fitted(settings.model, data, { ...factsAbout(data), marks, resolution: 0 }, job);
    if (typeof model === "string") return { refusal: model };
    const seconds = (cpuMilliseconds() - began) / 1000;
    const inTenths = (sequences: EventSequence[]): EventSequence[][] =>
      chunks(sequences, Math.ceil(sequences.length / 10));
    const next = inTenths(
      job.rng
        .split("test")
        .shuffled(test)
        .slice(0, settings.test || undefined),
    ).map((group) => nextEventScores(job.rng, model, group, { samples: 32 }));
    const scores: Standing["scores"] = {
      "next-time error": estimate(next.map(({ mae }) => mae)),
      "mark accuracy": estimate(next.map(({ accuracy }) => accuracy)),
    };
    if (!GENERATORS.includes(settings.model)) {
      const each = inTenths(test).map((group) => scoresPerEvent(model, group));
      const found = ratioEstimate(
        each.map(({ fullNll, events }) => -fullNll * events),
        each.map(({ events }) => events),
      );
      if (Number.isFinite(found.value)) scores["log-likelihood"] = found;
    }
    return { seconds, scores };
  },
});

const UNITS: Record<string, string> = {
  "log-likelihood": "nats per test event, higher is better",
  "next-time error": "mean absolute error of the median wait, in the data's unit",
  "mark accuracy": "share of marks, guessed without the time",
  "seconds to train": "CPU seconds, with compiling",
};

export const ranking: Experiment<Settings> = {
  id: "ranking",
  title: "Not in the paper: all our event models on three of its data sets",
  data: (settings) => settings.rankedData.map(catalogueSet),
  jobs: (settings, seed) =>
    settings.rankedData.flatMap((data) =>
      settings.rankedModels.map((model) =>
        standings.plan({ data, model, training: settings.rankedTraining, test: settings.rankedTest }, seed),
      ),
    ),
  report(records) {
    const sets = [...new Set(standings.among(records).map(({ settings }) => settings.data))];
    const ranked = (data: string): [string, Standing][] => {
      const all = standings
        .among(records, { data })
        .map(({ settings, result }): [string, Standing] => [settings.model, result]);
      const worth = ([, { scores }]: [string, Standing]): number => scores?.["log-likelihood"]?.value ?? -1e30;
      return all.sort((a, b) => worth(b) - worth(a));
    };
    const tables = sets.map((data): ResultTable => {
      const found = Object.fromEntries(ranked(data));
      return {
        id: `ranking-${data.toLowerCase()}`,
        title: `Event models on ${data}`,
        rowName: "model",
        errorOver: "tenths of the test sequences, for one fit. For the log-likelihood they follow the file's order",
        notes: ranked(data).flatMap(([model, { refusal }]) => (refusal ? `${model} ${refusal}.` : [])),
        cells: cellsOf({
          rows: Object.keys(found),
          columns: Object.keys(UNITS),
          unit: (column) => UNITS[column],
          measured: (model, column) =>
            column === "seconds to train" ? found[model].seconds : found[model].scores?.[column],
        }),
      };
    });
    const gains = sets.map((title) => {
      const scored = ranked(title).flatMap(([model, { scores }]) =>
        scores?.["log-likelihood"] ? { model, value: scores["log-likelihood"].value } : [],
      );
      const floor = scored.find(({ model }) => model === "poisson")?.value ?? 0;
      const above = scored.filter(({ value }) => value >= floor);
      return barChart(
        above.map(({ model }) => model),
        [{ values: above.map(({ value }) => value - floor) }],
        { title, x: { title: "" }, y: { title: "nats per event" } },
      );
    });
    return {
      tables,
      figures: {
        ranking: panels(gains, {
          title: "Test log-likelihood above a constant rate, for the models that reach it",
          columns: 1,
          width: 1000,
          height: 290,
        }),
      },
    };
  },
};

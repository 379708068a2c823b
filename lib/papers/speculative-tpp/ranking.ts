import { scoresPerEvent } from "../../events/metrics/likelihood";
import { nextEventScores } from "../../events/metrics/next-event-scores";
import type { EventSequence } from "../../events/sequence";
import { factsAbout } from "../../fit/events/facts";
import { cpuMilliseconds } from "../../io/clock";
import { chunks, sum } from "../../math/arrays";
import { type Estimate, estimate, ratioEstimate } from "../../math/statistics";
import { dotChart } from "../../plot/charts";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { fitEntrant, GENERATORS } from "./entrants";
import { catalogueSet, splitsOf } from "./fits";
import type { Settings } from "./settings";

type Entry = { data: string; model: string } & Record<"training" | "test", number>;
type Standing = { refusal?: string; timesAlone?: boolean; seconds?: number; scores?: Record<string, Estimate> };

/** In each set's unit of time, which is 1 hour, 3 hours and 10,000 seconds. */
const DAYS: Record<string, number> = { Taxi: 24, Taobao: 8, Earthquake: 8.64 };

export const standings: Jobs<Entry & { revision?: number }, Standing> = defineJobs({
  name: "standing",
  async run(settings, job) {
    const { training, test, marks } = await splitsOf(settings.data);
    const data = job.rng
      .split("training")
      .shuffled(training)
      .slice(0, settings.training || undefined);
    const began = cpuMilliseconds();
    const facts = { ...factsAbout(data), marks, day: DAYS[settings.data], resolution: 0 };
    const entrant = await fitEntrant(settings.model, data, facts, job);
    if (typeof entrant === "string") return { refusal: entrant };
    const { model, timesAlone } = entrant;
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
    return { timesAlone, seconds, scores };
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
        standings.plan(
          {
            data,
            model,
            training: settings.rankedTraining,
            test: settings.rankedTest,
            ...(["tritpp", "fullynn"].includes(model) && { revision: 2 }),
          },
          seed,
        ),
      ),
    ),
  report({ records }) {
    const sets = standings.valuesOf(records, "data");
    const ranked = (data: string): [string, Standing][] => {
      const all = standings
        .among(records, { data })
        .map(({ settings, result }): [string, Standing] => [
          `${settings.model}${result.timesAlone ? " †" : ""}`,
          result,
        ]);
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
        notes: [
          ...(ranked(data).some(([, { timesAlone }]) => timesAlone)
            ? [
                "† takes fewer marks than these data have. It is fitted to the times alone, and each mark has its share of the training events.",
              ]
            : []),
          ...ranked(data).flatMap(([model, { refusal }]) => (refusal ? `${model} ${refusal}.` : [])),
        ],
        cells: cellsOf({
          rows: Object.keys(found),
          columns: Object.keys(UNITS),
          unit: (column) => UNITS[column],
          measured: (model, column) =>
            column === "seconds to train" ? found[model].seconds : found[model].scores?.[column],
        }),
      };
    });
    const scoreOf = (data: string, model: string): number =>
      standings.among(records, { data, model })[0]?.result.scores?.["log-likelihood"]?.value ?? Number.NaN;
    const gains = (model: string): number[] => sets.map((data) => scoreOf(data, model) - scoreOf(data, "poisson"));
    const total = (model: string): number => sum(gains(model).filter(Number.isFinite));
    const models = standings
      .valuesOf(records, "model")
      .filter((model) => gains(model).some(Number.isFinite))
      .sort((a, b) => total(b) - total(a));
    const dots = sets.map((name, i) => ({
      name,
      values: models.map((model) => (Number.isFinite(gains(model)[i]) ? gains(model)[i] : null)),
    }));
    const figure = dotChart(models, dots, {
      title: "Test log-likelihood above a constant rate",
      x: { title: "nats per event" },
      y: { title: "model, by its sum over the data sets" },
      height: 160 + 19 * models.length,
    });
    return { tables, figures: { ranking: figure } };
  },
};

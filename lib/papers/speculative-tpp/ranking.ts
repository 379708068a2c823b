import { sampleOf } from "../../benchmarks/events/samples";
import { nllEstimate } from "../../benchmarks/events/scores";
import { PER_EVENT } from "../../benchmarks/events/units";
import { withSeconds } from "../../benchmarks/probes";
import { inTenths } from "../../benchmarks/scoring";
import { nextEventScores } from "../../events/metrics/next-event-scores";
import { factsAbout } from "../../fit/events/facts";
import { distinct, sum } from "../../math/arrays";
import { type Estimate, estimate } from "../../math/statistics";
import { dotChart } from "../../plot/charts";
import { grid } from "../../runs/grid";
import { defineJobs, type Jobs } from "../../runs/job";
import { type Measurements, rowsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import type { ResultTable } from "../../runs/tables";
import { type Entry, entries, pivot } from "../../runs/views";
import { fitEntrant, GENERATORS } from "./entrants";
import { catalogueSet, splitsOf } from "./fits";
import type { Settings } from "./settings";

type Entrant = { data: string; model: string } & Record<"training" | "test", number>;
type Standing = { refusal?: string; timesAlone?: boolean; seconds?: number; scores?: Record<string, Estimate> };

/** In each set's unit of time, which is 1 hour, 3 hours and 10,000 seconds. */
const DAYS: Record<string, number> = { Taxi: 24, Taobao: 8, Earthquake: 8.64 };

export const standings: Jobs<Entrant & { revision?: number }, Standing> = defineJobs({
  name: "standing",
  rows: ({ seconds, scores = {} }) =>
    rowsOf({
      logLikelihood: scores["log-likelihood"],
      error: scores["next-time error"],
      accuracy: scores["mark accuracy"],
      seconds,
    }),
  async run(settings, job) {
    const { training, test, marks } = await splitsOf(settings.data);
    const data = sampleOf(job.rng.split("training"), training, settings.training);
    const [entrant, seconds] = await withSeconds(() => {
      const facts = { ...factsAbout(data), marks, day: DAYS[settings.data], resolution: 0 };
      return fitEntrant(settings.model, data, facts, job);
    });
    if (typeof entrant === "string") return { refusal: entrant };
    const { model, timesAlone } = entrant;

    const tested = sampleOf(job.rng.split("test"), test, settings.test);
    const next = inTenths(tested).map((group) => nextEventScores(job.rng, model, group, { samples: 32 }));
    const scores: Standing["scores"] = {
      "next-time error": estimate(next.map(({ mae }) => mae)),
      "mark accuracy": estimate(next.map(({ accuracy }) => accuracy)),
    };
    if (!GENERATORS.includes(settings.model)) {
      const nll = nllEstimate(model, test);
      if (Number.isFinite(nll.value)) scores["log-likelihood"] = { ...nll, value: -nll.value };
    }
    return { timesAlone, seconds, scores };
  },
});

const SCORES: Record<string, [label: string, unit: string]> = {
  logLikelihood: ["log-likelihood", PER_EVENT],
  error: ["next-time error", "mean absolute error of the median wait, in the data's unit"],
  accuracy: ["mark accuracy", "share of marks, guessed without the time"],
};

const TIMES_ALONE =
  "† takes fewer marks than these data have. It is fitted to the times alone, and each mark has its share of the training events.";

const scoreOf = (all: Measurements, data: string, model: string): number | undefined =>
  all.where({ data, model, metric: "logLikelihood" }).summary()?.value;

function rankingOn(all: Measurements, data: string): ResultTable {
  const worth = ({ model }: Entrant): number => scoreOf(all, data, model) ?? -1e30;
  const ranked = standings.among(all.records, { data }).sort((a, b) => worth(b.settings) - worth(a.settings));
  return pivot(all, {
    id: `ranking-${data.toLowerCase()}`,
    title: `Event models on ${data}`,
    rows: ranked.map(({ settings: { model }, result }): Entry => [result.timesAlone ? `${model} †` : model, { model }]),
    columns: entries("metric", (metric) => SCORES[metric][0], Object.keys(SCORES)),
    where: { data },
    unit: ({ metric }) => SCORES[metric as string][1],
    errorOver: "tenths of the test sequences, for one fit. For the log-likelihood they follow the file's order",
    notes: [
      ...(ranked.some(({ result }) => result.timesAlone) ? [TIMES_ALONE] : []),
      ...ranked.flatMap(({ settings, result }) => (result.refusal ? `${settings.model} ${result.refusal}.` : [])),
    ],
  });
}

export const ranking: Experiment<Settings> = {
  id: "ranking",
  title: "Not in the paper: all our event models on three of its data sets",
  data: (settings) => settings.rankedData.map(catalogueSet),
  jobs: ({ rankedData: data, rankedModels: model, rankedTraining: training, rankedTest: test }, seed) =>
    grid(
      standings,
      { data, model },
      {
        seed,
        settings: (point) => ({
          ...point,
          training,
          test,
          ...(["tritpp", "fullynn"].includes(point.model) && { revision: 2 }),
        }),
      },
    ),
  report(all) {
    const sets = all.levels("data");
    const gain = (data: string, model: string): number | null => {
      const [own, trivial] = [model, "poisson"].map((each) => scoreOf(all, data, each));
      return own === undefined || trivial === undefined ? null : own - trivial;
    };
    const total = (model: string): number => sum(sets.map((data) => gain(data, model) ?? 0));
    const models = all
      .where({ metric: "logLikelihood" })
      .levels("model")
      .sort((a, b) => total(b) - total(a));
    const dots = sets.map((name) => ({ name, values: models.map((model) => gain(name, model)) }));
    const figure = dotChart(models, dots, {
      title: "Test log-likelihood above a constant rate",
      x: { title: "nats per event" },
      y: { title: "model, by its sum over the data sets" },
      height: 160 + 19 * models.length,
    });
    // One timing has no error, and can be trusted only as an order of magnitude. So it is drawn, and is in no table.
    const timed = distinct([...models, ...all.where({ metric: "seconds" }).levels("model")]);
    const seconds = sets.map((data) => ({
      name: data,
      values: timed.map((model) => all.where({ data, model, metric: "seconds" }).bySeed()[0] ?? null),
    }));
    const costs = dotChart(timed, seconds, {
      title: "The time of one fit, with compiling",
      x: { title: "CPU seconds", log: true, ticks: [0.001, 0.01, 0.1, 1, 10, 100, 1000] },
      y: { title: "model" },
      height: 160 + 19 * timed.length,
    });
    return { tables: sets.map((data) => rankingOn(all, data)), figures: { ranking: figure, "ranking-time": costs } };
  },
};

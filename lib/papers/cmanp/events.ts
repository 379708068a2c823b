import { splitInThree } from "../../benchmarks/events/splits";
import { keyOf } from "../../benchmarks/scoring";
import { loadEvents } from "../../events/data/datasets";
import { scoresPerEvent } from "../../events/metrics/likelihood";
import type { EventModel } from "../../events/model";
import { fitRenewal } from "../../events/models/renewal";
import { neuralEvents } from "../../events/neural/model";
import { waitDistribution } from "../../events/next-event";
import type { EventSequence } from "../../events/sequence";
import { distinct, range } from "../../math/arrays";
import { mean } from "../../math/statistics";
import { cosineSchedule } from "../../nn/training/schedules";
import { grid } from "../../runs/grid";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { entries, pivot } from "../../runs/views";
import { TABLE_4 } from "./published";
import type { Settings } from "./settings";

const MARKS = 97;

/** Jobs name their models, and store their scores, under these labels, so they cannot change. */
const MODELS = { renewal: "Log-normal, no history", thp: "THP", cmhp: "CMHP" };
const STORED = { hours: "RMSE, hours", seconds: "NLL, seconds", accuracy: "MOOC accuracy" };

const QUOTED = {
  rmse: "MOOC RMSE",
  nll: "MOOC NLL",
  redditRmse: "Reddit RMSE",
  redditNll: "Reddit NLL",
  redditAccuracy: "Reddit accuracy",
};
const UNITS: Record<string, string> = {
  hours: "hours, for the median as the forecast of an inter-event time",
  seconds: "nats per inter-event time in seconds, without its mark",
  accuracy: "share of test events",
};

/** A mixture's mean is ruled by its widest component, so the forecast is the median. */
function rootMeanSquareHours(model: EventModel, sequences: EventSequence[]): number {
  const squares = sequences.flatMap((sequence) => {
    const { times } = sequence;
    // Ten inter-event times of each sequence, evenly spread: a median costs a search.
    const after = distinct(range(10).map((i) => 1 + Math.floor((i * (times.length - 1)) / 10)));
    return model
      .outlooks(sequence, after)
      .map(
        (outlook, i) => (waitDistribution(outlook).quantiles([0.5])[0] - (times[after[i]] - times[after[i] - 1])) ** 2,
      );
  });
  return Math.sqrt(mean(squares)) / 3600;
}

type EventSettings = { row: string; sequences: number; width: number; steps: number };

export const trainOnEvents: Jobs<EventSettings, Record<string, number>> = defineJobs({
  name: "event-fit",
  async run({ row, sequences, width, steps }, job) {
    const kept = job.rng
      .split("split")
      .shuffled(await loadEvents("mooc"))
      .slice(0, sequences || undefined);
    const { training, validation, test } = splitInThree(kept, MARKS);
    const neural = async (): Promise<EventModel> => {
      const encoder = row === MODELS.cmhp ? "cmab" : "transformer";
      const model = neuralEvents(job.rng.split("model"), { encoder, width, components: 16, marks: MARKS });
      const learningRate = cosineSchedule(5e-3, { warmup: Math.floor(steps / 20) });
      const recipe = { steps, learningRate, clip: 1, chunk: 64, batchSize: 16, validateEvery: Math.ceil(steps / 4) };
      await model.train(training, { ...recipe, validation, ...job.training() });
      job.keep(model);
      return model;
    };
    const model =
      row === MODELS.renewal ? fitRenewal(training, { family: "log-normal", marks: MARKS }) : await neural();
    const { timeNll, markAccuracy } = scoresPerEvent(model, test);
    return {
      [STORED.hours]: rootMeanSquareHours(model, test),
      [STORED.seconds]: timeNll,
      [STORED.accuracy]: markAccuracy as number,
    };
  },
  rows(scores, { row }) {
    const keys = { model: keyOf(MODELS, row) };
    return Object.entries(STORED).map(([metric, stored]) => ({ keys, metric, values: scores[stored] }));
  },
});

export const events: Experiment<Settings> = {
  id: "table-4",
  title: "Table 4: constant memory in a point process",
  data: () => ["tpp-mooc"],
  jobs: ({ eventSplits, eventSequences: sequences, eventWidth: width, eventSteps: steps }, seed) =>
    grid(
      trainOnEvents,
      { row: Object.values(MODELS) },
      { seed, seeds: eventSplits, settings: { sequences, width, steps } },
    ),
  report(all) {
    const table = pivot(all, {
      id: "table-4",
      title: "Table 4: the next event on MOOC",
      rows: entries("model", MODELS),
      columns: entries("metric", { ...STORED, ...QUOTED }),
      unit: ({ metric }) => UNITS[String(metric)] ?? "as published",
      errorOver: `${all.levels("seed").length} splits`,
      published: TABLE_4,
      notes: [
        "The first three columns are ours, on MOOC, of whose 7,047 sequences we have 2,537. The paper states no unit of time, so only its accuracy can be compared. Reddit is only quoted.",
        "No code or sizes were released. Both our encoders learn order from a penalty on an event's age, not from sinusoids of time, and each layer of our THP sees the last 64 events.",
      ],
    });
    return { tables: [table] };
  },
};

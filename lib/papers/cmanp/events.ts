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
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { TABLE_4, TABLE_4_COLUMNS } from "./published";
import type { Settings } from "./settings";

const MARKS = 97;
const NO_HISTORY = "Log-normal, no history";
const UNITS: Record<string, string> = {
  "RMSE, hours": "hours, for the median as the forecast of a gap",
  "NLL, seconds": "nats per gap in seconds, without its mark",
  "MOOC accuracy": "share of test events",
};

/** A mixture's mean is ruled by its widest component, so the forecast is the median. */
function rootMeanSquareHours(model: EventModel, sequences: EventSequence[]): number {
  const squares = sequences.flatMap((sequence) => {
    const { times } = sequence;
    // Ten gaps of each sequence, evenly spread: a median costs a search.
    const after = distinct(range(10).map((i) => 1 + Math.floor((i * (times.length - 1)) / 10)));
    return model
      .outlooks(sequence, after)
      .map(
        (outlook, i) => (waitDistribution(outlook).quantiles([0.5])[0] - (times[after[i]] - times[after[i] - 1])) ** 2,
      );
  });
  return Math.sqrt(mean(squares)) / 3600;
}

export const eventFits: Jobs<
  { row: string; sequences: number; width: number; steps: number },
  Record<string, number>
> = defineJobs({
  name: "event-fit",
  async run({ row, sequences, width, steps }, job) {
    const kept = job.rng
      .split("split")
      .shuffled(await loadEvents("mooc"))
      .slice(0, sequences || undefined);
    const [first, second] = [0.6, 0.8].map((share) => Math.round(share * kept.length));
    const [training, validation, test] = [kept.slice(0, first), kept.slice(first, second), kept.slice(second)];
    const neural = async (): Promise<EventModel> => {
      const encoder = row === "CMHP" ? "cmab" : "transformer";
      const model = neuralEvents(job.rng.split("model"), { encoder, width, components: 16, marks: MARKS });
      const learningRate = cosineSchedule(5e-3, { warmup: Math.floor(steps / 20) });
      const recipe = { steps, learningRate, clip: 1, chunk: 64, batchSize: 16, validateEvery: Math.ceil(steps / 4) };
      await model.train(training, { ...recipe, validation, ...job.training() });
      job.keep(model);
      return model;
    };
    const model = row === NO_HISTORY ? fitRenewal(training, { family: "log-normal", marks: MARKS }) : await neural();
    const { timeNll, markAccuracy } = scoresPerEvent(model, test);
    return { "RMSE, hours": rootMeanSquareHours(model, test), "NLL, seconds": timeNll, "MOOC accuracy": markAccuracy };
  },
});

const ROWS = [NO_HISTORY, "THP", "CMHP"];

export const events: Experiment<Settings> = {
  id: "table-4",
  title: "Table 4: constant memory in a point process",
  data: () => ["tpp-mooc"],
  jobs: ({ eventSplits, eventSequences: sequences, eventWidth: width, eventSteps: steps }, seed) =>
    ROWS.flatMap((row) =>
      range(eventSplits).map((split) => eventFits.plan({ row, sequences, width, steps }, seed + split)),
    ),
  report({ records }) {
    const cells = cellsOf({
      rows: ROWS,
      columns: distinct([...Object.keys(UNITS), ...TABLE_4_COLUMNS]),
      unit: (column) => UNITS[column] ?? "as published",
      measured: (row, column) =>
        column in UNITS ? eventFits.among(records, { row }).map(({ result }) => result[column]) : undefined,
      published: TABLE_4,
    });
    const notes = [
      "The first three columns are ours, on MOOC, of whose 7,047 sequences we have 2,537. The paper states no unit of time, so only its accuracy can be compared. Reddit is only quoted.",
      "No code or sizes were released. Both our encoders learn order from a penalty on an event's age, not from sinusoids of time, and each layer of our THP sees the last 64 events.",
    ];
    const errorOver = `${new Set(records.map(({ seed }) => seed)).size} splits`;
    return {
      tables: [{ id: "table-4", title: "Table 4: the next event on MOOC", rowName: "model", errorOver, notes, cells }],
    };
  },
};

import { InputError } from "../../errors";
import type { EventModel } from "../../events/model";
import { countScored, type EventSequence } from "../../events/sequence";
import type { TableSource } from "../../io/tables/read";
import { counted, formatCount } from "../../io/text";
import { concatenate } from "../../math/arrays";
import { toText } from "../../plot/table";
import { namesIn } from "../compare";
import { CLUSTERS_FILE, type Fit, LABELS_FILE, openFit, type StoredFit } from "../folder";
import { type FitOptions, type Kind, runFit, type Study } from "../kind";
import { asFitted } from "../period";
import { runTrial } from "../trial";
import { EVENT_CANDIDATES, suitsNetwork } from "./candidates";
import { LABELLERS, type Labelling, unhap } from "./candidates/unmixing";
import { type EventComparison, missesGaps } from "./check/check";
import { assignClusters, checkClusters, type SequenceCluster } from "./clusters";
import { checkMagnitudes } from "./columns";
import { command } from "./command";
import { concludeEvents } from "./conclude";
import { type EventFacts, factsAbout } from "./facts";
import { eventFamily } from "./family";
import { foldsOf, type HeldOutEvents, holdOut } from "./holdout";
import { type EventLabel, packLabels, unpackLabels } from "./labels";
import { type EventForecast, forecastTable, type HorizonOptions } from "./predict";
import { type EventColumns, type EventSchema, type EventTable, readEventTable } from "./read";
import { forecastTables } from "./report/forecast-tables";
import { type DrawLayout, packDraws, unpackDraws } from "./uncertainty/stored";

export interface EventFitOptions extends EventColumns, FitOptions {
  /** Fits mixtures of this many processes, or with `auto` of as many as the data support, and gives each sequence its cluster. */
  clusters?: number | "auto";
}

export interface EventPredictOptions
  extends HorizonOptions,
    Omit<EventColumns, "time" | "mark" | "numericMarks" | "magnitude" | "sequence" | "confidence" | "timeUnit"> {
  /** Another history, with the columns of the fitted one. The default is the fitted one. */
  history?: TableSource;
}

export interface EventFit extends Fit<EventModel> {
  kind: "events";
  /** The data as the model sees them. */
  sequences: EventSequence[];
  /** The label of each mark, in the order that the parameters use. */
  marks: string[];
  /** Whether each row is real or noise, if a confidence was given or the best model tells them apart. */
  labels?: EventLabel[];
  /** The cluster of each sequence, if clusters were asked for. */
  clusters?: SequenceCluster[];
  predict(options: EventPredictOptions): EventForecast;
}

type StoredSchema = EventSchema & {
  names: string[];
  /** How `data.draws` holds settings from the posterior. */
  draws?: DrawLayout;
  /** The horizon at which forecasts were tested. */
  tested?: number;
};

/** The sequences end to end. `windows` has each one's start, end, length and number of given events. */
function pack(sequences: readonly EventSequence[]): Record<string, Float64Array> {
  return {
    ...(sequences[0].confidence && { confidence: concatenate(sequences.map(({ confidence = [] }) => confidence)) }),
    ...(sequences[0].magnitudes && { magnitudes: concatenate(sequences.map(({ magnitudes = [] }) => magnitudes)) }),
    times: concatenate(sequences.map(({ times }) => times)),
    marks: concatenate(sequences.map(({ marks = [] }) => marks)),
    windows: concatenate(sequences.map(({ start, end, times, given = 0 }) => [start, end, times.length, given])),
  };
}

function unpack({ times, marks, confidence, magnitudes, windows }: Record<string, Float64Array>): EventSequence[] {
  const sequences: EventSequence[] = [];
  for (let at = 0, from = 0; at < windows.length; from += windows[at + 2], at += 4) {
    const [start, end, count, given] = windows.subarray(at, at + 4);
    sequences.push({
      times: times.subarray(from, from + count),
      marks: marks.length > 0 ? marks.subarray(from, from + count) : undefined,
      ...(confidence && { confidence: confidence.subarray(from, from + count) }),
      ...(magnitudes && { magnitudes: magnitudes.subarray(from, from + count) }),
      start,
      end,
      given,
    });
  }
  return sequences;
}

function eventFit(stored: StoredFit<EventModel, StoredSchema>): EventFit {
  const { model, schema, data } = stored;
  const sequences = unpack(data);
  const predict: EventFit["predict"] = (options) => {
    const draws = schema.draws ? unpackDraws(schema.draws, data.draws) : [];
    const fitted = { model, draws, sequences, parameters: stored.summary.parameters, tested: schema.tested };
    if (options?.history === undefined) {
      if (options?.start !== undefined || options?.end !== undefined)
        throw new InputError("--start and --end describe the window of another history; give its file too.");
      return forecastTable(fitted, { schema, sequences, names: schema.names, dropped: [], notes: [] }, options);
    }
    const { time, mark, magnitude, sequence, resolution } = schema;
    const columns = { time, mark, magnitude, sequence, resolution, ...asFitted(schema, options) };
    return forecastTable(fitted, readEventTable(options.history, columns, schema), options);
  };
  const labels = data.real && unpackLabels(data, sequences, schema);
  const { clusters } = stored.summary as Pick<EventFit, "clusters">;
  const fit = openFit(stored, { [LABELS_FILE]: labels, [CLUSTERS_FILE]: clusters });
  const labelled = labels && { labels, toJSON: () => ({ ...fit.toJSON(), labels }) };
  return { ...fit, ...labelled, kind: "events", sequences, marks: schema.marks, predict };
}

function factsOf({ sequences, schema, calendar, datesOnly }: EventTable, { clusters }: EventFitOptions): EventFacts {
  const resolution = Math.max(schema.resolution ?? 0, datesOnly && calendar ? calendar.day : 0);
  return {
    ...factsAbout(sequences),
    marks: Math.max(1, schema.marks.length),
    // A rounded time stands for the step that it opens, and was spread to both sides.
    calendar: calendar && { ...calendar, monday: -Math.min(resolution, calendar.day) / 2 },
    resolution,
    clusters,
  };
}

/** The winner's labels. If it has none, but confidences were given, they are those of unhap. */
async function labelEvents(
  table: EventTable,
  facts: EventFacts,
  { best, leaves }: EventComparison,
): Promise<Record<string, Float64Array>> {
  if (LABELLERS.some(({ name }) => name === best)) return packLabels(table, best, leaves as Labelling);
  if (!facts.confident) return {};
  const objection = unhap.objection?.(facts);
  if (objection) {
    table.notes.push(`No event was labelled: unhap ${objection}.`);
    return {};
  }
  const trial = {
    kind: "events",
    name: unhap.name,
    seed: 0,
    facts: { ...facts, clusters: undefined },
    data: table.sequences,
    earlier: null,
    skipsLikelihood: true,
  };
  const fitted = await runTrial(eventFamily, trial, () => {});
  return packLabels(table, "Although it is not the best model, unhap", fitted.leaves as Labelling);
}

/** Below this, a held-out score would be noise. */
const FEWEST_TO_SPLIT = 10;

/** Fewer folds where the data are large or the models slow. With one, a fifth is held out. */
function foldCount(facts: EventFacts, named: string[]): number {
  const tried = EVENT_CANDIDATES.filter(({ name, byDefault }) =>
    named.length > 0 ? named.includes(name) || named.includes("all") : byDefault(facts),
  );
  if (facts.events < 30 || facts.events > 20_000 || facts.clusters) return 1;
  return tried.every(({ parametric }) => parametric) ? 3 : named.length > 0 ? 1 : 2;
}

function study(
  source: TableSource,
  options: EventFitOptions,
): Study<EventSequence[], HeldOutEvents, EventFacts, EventModel, StoredSchema> {
  const { clusters } = options;
  const table = readEventTable(source, options);
  if (clusters !== undefined) checkClusters(clusters, table);
  const { schema, sequences, rows, notes } = table;
  const facts = factsOf(table, options);
  if (facts.events === 0 || !(facts.span > 0)) {
    throw new InputError(
      `${table.source} has no gap between events to learn from; give more events in a sequence, or the window with --start and --end.`,
    );
  }
  const leastMagnitude = facts.sized ? checkMagnitudes(sequences, notes) : undefined;
  if (!schema.clock.unit && options.model === undefined)
    notes.push("The times have no unit, so no cycle was looked for; --time-unit gives them one.");
  if (schema.clock.unit)
    notes.push(
      `In the JSON, rates and decays are per ${schema.clock.unit.slice(0, -1)}. A horizon with no unit is in ${schema.clock.unit}.`,
    );
  return {
    table,
    rows,
    facts,
    all: sequences,
    unit: `nats per event, with time in ${schema.clock.unit ?? "the data's unit"}`,
    split(rng, share) {
      if (facts.events < FEWEST_TO_SPLIT) return undefined;
      const count = share === undefined ? foldCount(facts, namesIn(options.model)) : 1;
      const folds = count > 1 ? foldsOf(rng, sequences, count) : [holdOut(rng, sequences, share ?? 0.2) ?? []].flat();
      if (folds.length === 0) return undefined;
      const held = folds.flatMap(({ heldOut }) => heldOut.sequences);
      const where = folds[0].heldOut.whole
        ? `in ${formatCount(held.length)} whole sequences`
        : "at the end of each sequence";
      const turns = folds.length > 1 ? `, in ${folds.length} folds` : "";
      return { folds, note: `Held out: ${counted(countScored(held), "event")}, ${where}${turns}.` };
    },
    further(comparison) {
      const tried = comparison.models.some(({ name }) => name === "lognormmix");
      return !tried && !facts.sized && suitsNetwork(facts) && missesGaps(comparison, sequences) ? ["lognormmix"] : [];
    },
    async conclude(comparison) {
      const { best, models, model } = comparison;
      const { draws, tested, ...conclusion } = concludeEvents(table, comparison, options.seed ?? 0);
      const packed = draws.length > 0 ? packDraws(draws) : undefined;
      for (const { name, parameters: own } of models)
        if (Number(own.window) < facts.longest)
          notes.push(
            `${name} attends to the last ${own.window} events in each layer, and not to the whole of a sequence.`,
          );
      return {
        ...conclusion,
        data: {
          ...pack(sequences),
          ...(await labelEvents(table, facts, comparison)),
          ...(packed && { draws: packed.values }),
        },
        fields: {
          ...(schema.marks.length > 0 && { marks: schema.marks }),
          ...(clusters !== undefined && { clusters: assignClusters(model, table, clusters) }),
        },
        schema: {
          ...schema,
          // No other model needs the column in a later history.
          ...(best === "etas" ? { leastMagnitude } : { magnitude: undefined }),
          names: table.names,
          draws: packed?.layout,
          tested,
        },
      };
    },
  };
}

export const eventKind: Kind<
  EventFitOptions,
  EventSequence[],
  HeldOutEvents,
  EventFacts,
  EventModel,
  StoredSchema,
  EventFit
> = {
  family: eventFamily,
  command,
  sideFiles({ confidence, model, clusters }) {
    const labels = confidence !== undefined || LABELLERS.some(({ name }) => namesIn(model).includes(name));
    return [labels ? LABELS_FILE : [], clusters === undefined ? [] : CLUSTERS_FILE].flat();
  },
  study,
  open: eventFit,
  predictFlags: ["horizon", "start", "end", "only", "paths"],
  answer(fit, history, options) {
    const prediction = fit.predict({ ...(options as EventPredictOptions), history });
    const sized = prediction.futures.some(({ magnitude }) => magnitude !== undefined);
    const header = ["path", "sequence", "time", "mark", ...(sized ? (["magnitude"] as const) : [])] as const;
    return {
      prediction,
      table: () => ({
        header: [...header],
        rows: prediction.futures.map((future) => header.map((name) => future[name])),
      }),
      text: () => forecastTables(prediction).map(toText).join("\n\n"),
    };
  },
};

/** From a table of events to the best of several models, checked, and saved if `out` is given. */
export function fitEvents(source: TableSource, options: EventFitOptions = {}): Promise<EventFit> {
  return runFit(eventKind, source, options);
}

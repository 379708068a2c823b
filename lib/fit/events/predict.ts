import { InputError, lookUp, requireCount } from "../../errors";
import { type CountInterval, countInterval } from "../../events/forecast";
import { type EventModel, ExplosionError } from "../../events/model";
import { VARYING_HAWKES } from "../../events/models/varying/model";
import { nextEvent } from "../../events/next-event";
import { countScored, type EventSequence, exposure } from "../../events/sequence";
import type { Dropped } from "../../io/tables/raw-table";
import { formatCount } from "../../io/text";
import { linspace, range, significant, sum } from "../../math/arrays";
import { random } from "../../math/random";
import { chart } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { durationOf, inWords, toAxis, toUserTime } from "../clock";
import { explosionOf } from "./parameters";
import type { EventSchema, EventTable } from "./read";
import { costOf, eachFuture, ensembleOf, type Forecaster, following } from "./uncertainty/futures";

export interface HorizonOptions {
  /** How far to look past the end of each sequence: a number in the fit's unit, or text such as "7d". */
  horizon: number | string;
  /** How many futures to draw. The default is 4,000, or fewer if they are long. */
  paths?: number;
  /** Forecasts only the sequence with this label. */
  only?: string;
  seed?: number;
}

type UserTime = number | string | null;

interface SequenceForecast {
  sequence: string;
  /** Where its history ends. */
  from: UserTime;
  count: CountInterval;
  /** Quantiles of the next event, whether or not it comes within the horizon. */
  next?: { probability: number; wait: number | null; time: UserTime }[];
  /** The chance that the next event has each mark. */
  nextMark?: { mark: string; probability: number }[];
}

/** What `predict --json` prints for events. Intervals hold 95%. */
export interface EventForecast {
  /** The events within the horizon, of all the sequences together. */
  count: CountInterval;
  horizon: number;
  unit: string | null;
  paths: number;
  /** Whether each future has its own parameters, drawn from their posterior. */
  uncertainParameters: boolean;
  countByMark: (CountInterval & { mark: string })[];
  /** Only the first 20 have `next` and `nextMark`. */
  sequences: SequenceForecast[];
  /** The events of a few sampled futures. */
  futures: { path: number; sequence: string; time: UserTime; mark?: string; magnitude?: number }[];
  dropped: Dropped[];
  notes: string[];
  /** The count as it builds up. */
  figure(): Figure;
}

const [LEVEL, DETAILED, SHOWN_PATHS, SHOWN_EVENTS, STEPS] = [0.95, 20, 5, 20_000, 50];
const PROBABILITIES = [0.025, 0.25, 0.5, 0.75, 0.975];

/** As many paths as a few seconds allow, and never so few that the interval's ends are the extremes. */
function pathsFor(
  model: EventModel,
  sequences: readonly EventSequence[],
  expected: number,
  horizon: string,
  explosion?: string,
): number {
  const work = (expected + 5 * sequences.length) * costOf(model);
  if (work > 5e6) {
    throw new ExplosionError(
      `${explosion ? `${explosion} ` : ""}A horizon of ${horizon} would hold about ${formatCount(Math.round(expected))} events, too many to simulate; shorten it, or forecast one sequence with --only.`,
    );
  }
  return Math.max(100, Math.min(4000, 100 * Math.floor(2e5 / work)));
}

function describeNext(
  model: EventModel,
  history: EventSequence,
  { clock, marks }: EventSchema,
): Pick<SequenceForecast, "next" | "nextMark"> {
  const next = nextEvent(model, history);
  return {
    next: next.quantiles(PROBABILITIES).map((wait, i) => ({
      probability: PROBABILITIES[i],
      wait: wait < Infinity ? wait : null,
      time: toUserTime(clock, history.end + wait),
    })),
    ...(marks.length > 0 && {
      nextMark: next.markProbabilities().map((probability, m) => ({ mark: marks[m], probability })),
    }),
  };
}

/** A fit, as forecasts need it. */
export interface FittedEvents extends Forecaster {
  /** Those that it was fitted to, from which the work is foreseen. */
  sequences: readonly EventSequence[];
  parameters: object;
  /** The horizon at which its forecasts were tested. */
  tested?: number;
}

/** Runs `work`, and says plainly why it stopped if a future grows without bound. */
function unlessExploding<T>(explosion: string | undefined, horizon: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ExplosionError)) throw error;
    const cause = explosion ?? "The fitted rate grows very fast.";
    throw new ExplosionError(`${cause} Within ${horizon} there are too many events to simulate; shorten the horizon.`);
  }
}

/** With `brief`, for a report, it uses few draws and leaves out the next event. */
export function forecastTable(
  fitted: FittedEvents,
  table: Omit<EventTable, "source" | "rows" | "origins">,
  options: HorizonOptions,
  { brief = false }: { brief?: boolean } = {},
): EventForecast {
  const { model, draws, tested } = fitted;
  const { schema, dropped, notes } = table;
  const { clock } = schema;
  if (options?.horizon === undefined)
    throw new InputError("A forecast of events needs --horizon: how far to look ahead.");
  const horizon = durationOf("--horizon", options.horizon, clock);
  const all = table.sequences.map((history, i) => ({ history, name: table.names[i] }));
  // A sequence with neither events nor a window has no moment to go on from.
  const known = all.filter(({ history }) => history.times.length > 0 || history.end > history.start);
  const chosen =
    options.only === undefined
      ? known
      : [lookUp("sequence", options.only, Object.fromEntries(known.map((each) => [each.name, each])))];
  const histories = chosen.map(({ history }) => history);
  const ahead = inWords(horizon, clock);
  const explosion = explosionOf(fitted.parameters);
  const streams = random(options.seed ?? 0);
  const current = following(model, table.sequences);
  let each = meanRate(fitted.sequences) * horizon;
  // One large earthquake may set off as many events as the whole record holds.
  const room = 20_000 + (histories[0]?.magnitudes ? 10 * countScored(fitted.sequences) : 0);
  if (histories.length > 0 && (explosion || current.kind === VARYING_HAWKES)) {
    // The past rate says little about such a future, so a few paths look ahead, and a hopeless horizon fails at once.
    if (!explosion) pathsFor(model, histories, each * chosen.length, ahead);
    const plan = {
      until: histories[0].end + horizon,
      paths: 4,
      limit: Math.ceil(Math.min(brief ? 3e4 : 1e6, room + 100 * each)),
    };
    const pilots = unlessExploding(explosion, ahead, () =>
      explosion || each < 1e5 ? current.sample(streams.split("pilot"), histories[0], plan) : [],
    );
    each = Math.max(each, sum(pilots.map(({ times }) => times.length)) / plan.paths);
  }
  const expected = each * chosen.length;
  const suggested = pathsFor(model, histories, expected, ahead, explosion);
  const paths = requireCount("--paths", options.paths ?? suggested);
  const until = histories.reduce((last, { end }) => Math.max(last, end), -Infinity) + horizon;
  const models = ensembleOf(fitted, table.sequences, {
    most: brief ? 100 : paths,
    work: brief ? 1e6 : 3e7,
    ahead: { rng: streams.split("levels"), until },
  });
  const tally = (count: number): Float64Array[] => range(count).map(() => new Float64Array(paths));
  const [byMark, byStep] = [tally(schema.marks.length), tally(STEPS)];
  const futures: EventForecast["futures"] = [];
  const atOnce = Math.max(1, Math.floor(4e6 / (1 + each)));
  const shown = Math.min(SHOWN_PATHS, Math.floor(SHOWN_EVENTS / (1 + expected)));

  const sequences = chosen.map(({ history, name }, place): SequenceForecast => {
    const counts = new Float64Array(paths);
    const plan = { until: history.end + horizon, paths, atOnce, limit: Math.ceil(room + 100 * each) };
    const add = ({ times, marks, magnitudes }: EventSequence, path: number): void => {
      counts[path] = times.length;
      for (let i = 0; i < times.length; i++) {
        const mark = marks?.[i] ?? 0;
        if (byMark.length > 0) byMark[mark][path]++;
        byStep[Math.min(STEPS - 1, Math.floor((STEPS * (times[i] - history.end)) / horizon))][path]++;
        if (path < shown)
          futures.push({
            path: path + 1,
            sequence: name,
            time: toUserTime(clock, times[i]),
            mark: schema.marks[mark],
            ...(magnitudes && { magnitude: significant(magnitudes[i], 6) }),
          });
      }
    };
    unlessExploding(explosion, ahead, () =>
      eachFuture(streams.split("futures").split(name), models, history, plan, add),
    );
    return {
      sequence: name,
      from: toUserTime(clock, history.end),
      count: countInterval(counts, LEVEL),
      ...(!brief && place < DETAILED && describeNext(current, history, schema)),
    };
  });

  let running = new Float64Array(paths);
  const cumulative = [running, ...byStep].map((added) => {
    running = running.map((count, path) => count + added[path]);
    return countInterval(running, LEVEL);
  });
  const figure = (): Figure => {
    const dates = clock.origin !== undefined && chosen.every(({ history }) => history.end === chosen[0].history.end);
    const x = linspace(0, horizon, STEPS + 1).map((wait) =>
      dates ? toAxis(clock, chosen[0].history.end + wait) : wait,
    );
    const [y, lower, upper] = (["mean", "lower", "upper"] as const).map((key) => cumulative.map((point) => point[key]));
    return chart([{ name: "mean and 95%", x, y, lower, upper }], {
      x: { title: dates ? "date (UTC)" : `time ahead (${clock.unit ?? "the data's unit"})`, dates },
      y: { title: "events since the history ended" },
    });
  };
  const countByMark = byMark.map((counts, m) => ({ mark: schema.marks[m], ...countInterval(counts, LEVEL) }));
  return {
    count: cumulative[STEPS],
    horizon,
    unit: clock.unit ?? null,
    paths,
    uncertainParameters: draws.length > 0,
    countByMark,
    sequences,
    futures,
    dropped,
    notes: [
      ...(explosion ? [explosion] : []),
      `The horizon is ${ahead}.`,
      ...(tested && horizon > 1.5 * tested ? [`Forecasts were tested only ${inWords(tested, clock)} ahead.`] : []),
      ...notes,
    ],
    figure,
  };
}

export function meanRate(sequences: readonly EventSequence[]): number {
  return countScored(sequences) / exposure(sequences);
}

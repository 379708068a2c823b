import { argMax, argMin, significant } from "../../../math/arrays";
import { formatValue, type Table } from "../../../plot/table";
import { inWords } from "../../clock";
import { type FitSummary, parameterTable } from "../../summary";
import { type BackgroundParameters, offspringOf, type Parameters } from "../parameters";
import type { EventSchema } from "../read";
import { rateUnit } from "./axes";
import { CYCLES, type Cycle, slotName } from "./background";

type Row = [name: string, value: string, interval: string];
type Show = (value: number) => string;

/** Of a list of values for the marks or their pairs, only this many of the largest are listed. */
const MOST_ROWS = 12;

const plain: Show = (value) => formatValue(Math.abs(value) < 5e-5 ? 0 : significant(value, 3));

function rowOf(name: string, value: number, interval: unknown, show: Show, falling = false): Row {
  const ends = Array.isArray(interval) ? (falling ? interval.toReversed() : interval).map(show) : [];
  return [name, show(value), ends.join(" to ")];
}

/** A number, or one for each mark, or one for each [effect][cause]. */
function byMarks(name: string, value: unknown, interval: unknown, show: Show, marks: string[]): Row[] {
  if (typeof value === "number") return [rowOf(name, value, interval, show)];
  const ends = (interval ?? []) as unknown[][];
  const entries = (value as (number | number[])[]).flatMap((row, m) =>
    typeof row === "number"
      ? [{ label: marks[m], own: row, range: ends[m] as unknown }]
      : row.map((own, c) => ({ label: `${marks[c]} → ${marks[m]}`, own, range: ends[m]?.[c] })),
  );
  const shown = entries.length > MOST_ROWS ? entries.toSorted((a, b) => b.own - a.own).slice(0, MOST_ROWS) : entries;
  const rows = shown.map(({ label, own, range }) => rowOf(label ? `${name}: ${label}` : name, own, range, show));
  return entries.length > MOST_ROWS ? [...rows, [name, `${entries.length - MOST_ROWS} smaller values`, ""]] : rows;
}

function rowsOf(parameters: Parameters, intervals: Parameters, schema: EventSchema, rate: number): Row[] {
  const { clock, marks } = schema;
  const { title, factor } = rateUnit(clock, rate);
  const perTime: Show = (value) => formatValue(significant(value * factor, 3));
  const asTime: Show = (value) =>
    clock.unit
      ? inWords(value, clock).replace(/^[\d.]+/, (amount) => plain(Number(amount)))
      : formatValue(significant(value, 3));
  const nested = (list: unknown, bands: unknown, label: (i: number) => string): Row[] =>
    (list as Parameters[]).flatMap((own, i) =>
      rowsOf(own, (bands as Parameters[] | undefined)?.[i] ?? {}, schema, rate).map(
        ([name, ...rest]): Row => [`${label(i)}: ${name}`, ...rest],
      ),
    );

  return Object.entries(parameters).flatMap(([name, value]): Row[] => {
    if (value === undefined) return [];
    const interval = intervals[name];
    const listed = (label: string, show: Show, falling = false): Row[] =>
      typeof value === "number"
        ? [rowOf(label, value, interval, show, falling)]
        : (value as number[]).map((own, i) =>
            rowOf(`${label} ${i + 1}`, own, (interval as unknown[])?.[i], show, falling),
          );
    const field = (label: string, key: string, show = plain): Row =>
      rowOf(label, (value as Record<string, number>)[key], (interval as Parameters)?.[key], show);
    if (name in CYCLES) {
      const factors = value as number[];
      const slots = [argMax(factors), argMin(factors)];
      return (slots[0] === slots[1] ? [] : slots).map((slot, i) => {
        const label = `${i ? "quietest" : "busiest"} ${CYCLES[name as Cycle].title}: ${slotName(name as Cycle, slot, clock.origin !== undefined)}`;
        return rowOf(label, factors[slot], (interval as unknown[])?.[slot], (own) => `× ${plain(own)}`);
      });
    }
    switch (name) {
      case "rate":
      case "baseline":
      case "noise":
        return byMarks(`${name} (${title})`, value, interval, perTime, marks);
      case "branching":
        return byMarks("branching (events set off by one)", value, interval, plain, marks);
      case "markShares":
        return byMarks("share", value, interval, plain, marks);
      case "k":
        return byMarks(name, value, interval, (own) => formatValue(significant(own, 3)), marks);
      case "decay":
        return listed("mean delay (1 / decay)", (own) => asTime(1 / own), true);
      case "shares":
        return listed("share of delay", plain);
      case "c":
      case "scale":
        return listed(name, asTime);
      case "level":
        return [field("level at the start (factor)", "start"), field("level at the end (factor)", "end")];
      case "wander":
        return [field("sd of the log level", "sd")];
      case "byMark":
        return nested((value as Parameters[]).slice(0, MOST_ROWS), interval, (m) => marks[m]);
      case "clusters":
        return nested(value, interval, (k) => `cluster ${k + 1}`);
    }
    if (name === "weights" && "clusters" in parameters) return listed("share of cluster", plain);
    if (typeof value === "number" && interval) return listed(name, plain);
    const [[, brief]] = parameterTable({ parameters: { [name]: value } } as FitSummary).rows;
    return [[name, String(brief), ""]];
  });
}

/** The winner's parameters for people. `rate` is the data's, and settles the unit of time. */
export function estimatesOf(
  best: string,
  parameters: Parameters,
  intervals: Parameters,
  schema: EventSchema,
  rate: number,
): Table {
  return {
    title: `${best}, fitted to all the data`,
    header: ["parameter", "value", "95% interval"],
    rows: rowsOf(parameters, intervals, schema, rate),
  };
}

const ADVERBS = { daily: "a daily", weekly: "a weekly", yearly: "a yearly" };

function movement(backgrounds: BackgroundParameters[]): string {
  const has = (name: keyof BackgroundParameters): boolean =>
    backgrounds.some((own) => (Array.isArray(own[name]) ? (own[name] as number[]).some((f) => f !== 1) : own[name]));
  const [{ level }] = backgrounds;
  const trend =
    backgrounds.length > 1 || !level ? "a trend" : level.end > level.start ? "a rising trend" : "a falling trend";
  const parts = [
    ...(has("trend") ? [trend] : []),
    ...(has("wander") ? ["a wandering level"] : []),
    ...Object.entries(ADVERBS).flatMap(([name, words]) => (has(name as Cycle) ? [`${words} cycle`] : [])),
  ];
  if (parts.length === 0) return "a constant rate";
  return `a rate with ${new Intl.ListFormat("en-GB").format(parts)}${backgrounds.length > 1 ? ", which differs by mark" : ""}`;
}

/** What the winning model is, in a sentence. */
export function descriptionOf(best: string, parameters: Parameters): string {
  const { clusters, family, byMark = [parameters] } = parameters;
  if (Array.isArray(clusters))
    return `The sequences are of ${clusters.length === 1 ? "one kind" : `${clusters.length} kinds, each`} with the model ${best}.`;
  if (best === "renewal") return `The gaps between events are independent, with a ${family} distribution (renewal).`;
  const rate = movement(byMark as BackgroundParameters[]);
  if (best.startsWith("poisson")) return `Events come at ${rate}, with no sign that one sets off another (${best}).`;
  if (!("branching" in parameters)) return `The next event depends on the earlier ones, by the model ${best}.`;
  const sized = best === "etas" ? ", and a larger one more" : "";
  return `Some events come by themselves, at ${rate}, and each sets off ${offspringOf(parameters).toFixed(2)} others on average${sized} (${best}).`;
}

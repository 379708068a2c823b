import { checkFit, intensityAt } from "../../events/metrics/residuals";
import type { EventModel } from "../../events/model";
import { branchingRatio, type HawkesSettings } from "../../events/models/hawkes";
import { type EventSequence, lastEvents, waitBegan } from "../../events/sequence";
import { counted } from "../../io/text";
import { linspace, type Numbers, range } from "../../math/arrays";
import { correlation } from "../../math/statistics";
import { chart, heatmap } from "../../plot/charts";
import { plotRescaledGaps } from "../../plot/events";
import type { Axis } from "../../plot/figure";
import { type Clock, lengthOf, toAxis } from "../clock";
import type { Comparison } from "../compare";
import type { Exhibit } from "../report";
import type { FitVerdict } from "../verdict";
import type { EventTable } from "./read";

/** With many events, any model is measurably wrong. A departure must be this large as well as sure. */
const [LEAST_DISTANCE, LEAST_CORRELATION, FEWEST_GAPS] = [0.02, 0.05, 20];

/** The time-rescaling check of a model on sequences, which it has not seen if `heldOut`. */
export function checkEvents(
  name: string,
  model: EventModel,
  sequences: EventSequence[],
  heldOut: boolean,
): { check: FitVerdict; exhibit: Exhibit } {
  const found = checkFit(model, sequences);
  const { rescaledGaps, statistic, pValue } = found;
  const count = rescaledGaps.length;
  const uniform = rescaledGaps.map((gap) => -Math.expm1(-gap));
  const memory = count > 2 ? correlation(uniform.subarray(1), uniform.subarray(0, -1)) : 0;
  const ks = `KS distance ${statistic.toFixed(3)}, p ${pValue < 0.001 ? "< 0.001" : `= ${pValue.toFixed(3)}`}`;
  const where = heldOut
    ? `the ${counted(count, "held-out event")}`
    : `the ${counted(count, "event")} that it was fitted to`;
  const faults = [
    pValue < 0.01 && statistic > LEAST_DISTANCE && `the gaps do not have the lengths that it expects (${ks})`,
    Math.abs(memory) > Math.max(LEAST_CORRELATION, 3 / Math.sqrt(count)) &&
      `its errors in one gap foretell those in the next (correlation ${memory.toFixed(2)})`,
  ].filter(Boolean);
  const fits = count < FEWEST_GAPS ? null : faults.length === 0;
  const verdict =
    fits === null
      ? `There are too few events to tell whether ${name} fits: only ${where}.`
      : fits
        ? `The check finds no serious fault with ${name} on ${where} (${ks}).`
        : `Even the best model, ${name}, fits badly: on ${where}, ${faults.join(", and ")}. Treat its forecasts with care.`;
  return {
    check: {
      fits,
      verdict,
      measures: { events: count, ksDistance: statistic, ksPValue: pValue, gapCorrelation: memory },
    },
    exhibit: {
      figure: plotRescaledGaps({ [name]: found }, { title: "Does it fit? A QQ plot of the rescaled gaps" }),
      caption: `Each gap of ${where}, measured in expected events. If the model is right, the points follow the diagonal; the last few always wander.`,
    },
  };
}

const BINS = 80;

/** Events seen and expected in equal stretches of time. A gap's expectation is shared evenly over its length. */
function ratesInBins(
  model: EventModel,
  sequence: EventSequence,
): { edges: number[]; seen: number[]; expected: number[] } {
  const { times, end, given = 0 } = sequence;
  const from = waitBegan(sequence, given);
  const width = (end - from) / BINS;
  const [{ compensator, tail }] = model.score([sequence]);
  const [seen, expected] = [range(BINS).fill(0), range(BINS).fill(0)];
  for (let i = given; i <= times.length; i++) {
    const [a, b] = [(waitBegan(sequence, i) - from) / width, ((times[i] ?? end) - from) / width];
    const last = Math.min(BINS - 1, Math.floor(b));
    if (i < times.length) seen[last] += 1 / width;
    for (let bin = Math.floor(a); bin <= last && b > a; bin++) {
      expected[bin] += ((compensator[i - given] ?? tail) * (Math.min(b, bin + 1) - Math.max(a, bin))) / (b - a) / width;
    }
  }
  return { edges: linspace(from, end, BINS + 1), seen, expected };
}

/** Rates of dated events are drawn in whichever unit keeps them near 1. */
function rateAxis(clock: Clock, rate: number): { axis: Axis; factor: number } {
  const name =
    clock.origin === undefined
      ? clock.unit
      : (["seconds", "minutes", "hours"].find((unit) => rate * (lengthOf(unit, clock) as number) >= 0.5) ?? "days");
  return {
    axis: { title: `events per ${name?.slice(0, -1) ?? "unit of time"}` },
    factor: name ? (lengthOf(name, clock) as number) : 1,
  };
}

function intensityExhibits(
  { sequences, schema: { clock } }: EventTable,
  { best, model }: Comparison<EventModel>,
): Exhibit[] {
  const longest = sequences.reduce((a, b) => (b.times.length > a.times.length ? b : a));
  const of = sequences.length > 1 ? " This is the longest sequence." : "";
  const x: Axis =
    clock.origin === undefined
      ? { title: clock.unit ? `time (${clock.unit})` : "time" }
      : { title: "date (UTC)", dates: true };
  const placed = (times: Numbers): number[] => Array.from(times, (time) => toAxis(clock, time));
  const { edges, seen, expected } = ratesInBins(model, longest);
  const { axis: y, factor } = rateAxis(clock, longest.times.length / (longest.end - longest.start));
  const stepped = (rates: number[]): { x: number[]; y: number[]; style: "steps" } => ({
    x: placed(edges),
    y: [...rates, rates[BINS - 1]].map((rate) => rate * factor),
    style: "steps",
  });

  const recent = lastEvents(longest, 100);
  const events = Array.from(recent.times);
  const at = [
    ...linspace(recent.start, recent.end, 400),
    ...events.flatMap((time) => [time, time + (recent.end - recent.start) * 1e-4]),
  ];
  const inside = at.filter((time) => time > recent.start && time <= recent.end).sort((a, b) => a - b);
  const rates = intensityAt(model, longest, inside).map((rate) => rate * factor);
  return [
    {
      figure: chart(
        [
          { name: "observed", ...stepped(seen), look: "ink" },
          { name: `expected by ${best}`, ...stepped(expected), look: 1 },
        ],
        { title: "The rate over the whole window", x, y },
      ),
      caption: `The model's intensity, averaged over ${BINS} equal stretches. At each moment it knows the events before that moment.${of}`,
    },
    {
      figure: chart(
        [
          { name: `intensity of ${best}`, x: placed(inside), y: rates },
          { name: "events", x: placed(events), y: events.map(() => 0), style: "rug", look: "ink" },
        ],
        { title: `The intensity over the last ${events.length} events`, x, y },
      ),
      caption: `How the model reacts to each event.${of}`,
    },
  ];
}

/** The intensity over the data, and who excites whom if a Hawkes process was among the models. */
export function describeEvents(table: EventTable, comparison: Comparison<EventModel>): Exhibit[] {
  const { best, models, parameters } = comparison;
  const hawkes = (best === "hawkes" ? parameters : models.find(({ name }) => name === "hawkes")?.parameters) as
    | HawkesSettings
    | undefined;
  const exhibits = intensityExhibits(table, comparison);
  if (hawkes?.branching === undefined) return exhibits;
  const ratio = branchingRatio(hawkes);
  if (best === "hawkes" && ratio >= 1)
    table.notes.push(
      `Each event sets off ${ratio.toFixed(2)} others on average, so long forecasts explode; a trend in the data can cause this.`,
    );
  const { marks } = table.schema;
  if (marks.length < 2) return exhibits;
  const frame = {
    title: "Who excites whom",
    x: { title: "cause" },
    y: { title: "effect" },
    colour: "events set off by one event",
    rows: marks,
    columns: marks,
    height: Math.min(760, 300 + 20 * marks.length),
  };
  const caveat = best === "hawkes" ? "" : " It was not the best model, so read this with care.";
  return [
    ...exhibits,
    {
      figure: heatmap(hawkes.branching as number[][], frame),
      caption: `The branching of the Hawkes model. It shows what follows what, which need not be cause.${caveat}`,
    },
  ];
}

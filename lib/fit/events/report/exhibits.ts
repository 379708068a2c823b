import { intensityAt } from "../../../events/metrics/residuals";
import type { EventModel } from "../../../events/model";
import { type EventSequence, lastEvents, waitBegan } from "../../../events/sequence";
import { linspace, type Numbers, range } from "../../../math/arrays";
import { chart, heatmap } from "../../../plot/charts";
import { toAxis } from "../../clock";
import type { Exhibit } from "../../report";
import type { Parameters } from "../parameters";
import type { EventTable } from "../read";
import { rateUnit, timeAxis } from "./axes";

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

/** The model's intensity over the data. */
export function intensityExhibits(
  { sequences, schema: { clock } }: EventTable,
  { best, model }: { best: string; model: EventModel },
): Exhibit[] {
  const longest = sequences.reduce((a, b) => (b.times.length > a.times.length ? b : a));
  const of = sequences.length > 1 ? " This is the longest sequence." : "";
  const x = timeAxis(clock);
  const placed = (times: Numbers): number[] => Array.from(times, (time) => toAxis(clock, time));
  const { edges, seen, expected } = ratesInBins(model, longest);
  const { title, factor } = rateUnit(clock, longest.times.length / (longest.end - longest.start));
  const y = { title };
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
        { title: `The last ${events.length} events`, x, y },
      ),
      caption: `The model's conditional intensity, event by event.${of}`,
    },
  ];
}

/** Who excites whom, for a winner that says. */
export function branchingExhibits({ branching }: Parameters, marks: string[]): Exhibit[] {
  if (!Array.isArray(branching)) return [];
  const frame = {
    title: "Who excites whom",
    x: { title: "cause" },
    y: { title: "effect" },
    colour: "events set off by one event",
    rows: marks,
    columns: marks,
    height: Math.min(760, 300 + 20 * marks.length),
  };
  const caption = "The branching of each pair of marks. It shows what follows what, which need not be cause.";
  return [{ figure: heatmap(branching, frame), caption, answers: true }];
}

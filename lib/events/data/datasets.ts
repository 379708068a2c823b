import { lookUp } from "../../errors";
import { readDataFile } from "../../io/catalogue/catalogue";
import { vegaDataPath } from "../../io/catalogue/examples";
import { readBytes } from "../../io/files";
import { fromPickledArray, readNpz, readPickle } from "../../io/formats/numpy";
import { type Numbers, range } from "../../math/arrays";
import { type EventSequence, eventSequence } from "../sequence";

export type EventDataName = "wikipedia" | "yelp" | "mooc" | "stackoverflow";

async function fromNpz(set: string, file: string): Promise<EventSequence[]> {
  const lists = readNpz(await readDataFile(set, file), "arrival_times").values as number[][];
  return lists.map((times) => eventSequence(times));
}

/** Only the validation and test parts were published, so they are pooled. */
async function mooc(): Promise<EventSequence[]> {
  const sequences: EventSequence[] = [];
  for (const part of ["val", "test"]) {
    const fields = readPickle(await readDataFile("tpp-mooc", `${part}_manifold_format.pkl`)) as Record<string, unknown>;
    const [times, marks] = [fields.timestamps, fields.types].map((column) =>
      (fromPickledArray(column).values as unknown[]).map((row) => fromPickledArray(row).values as Numbers),
    );
    sequences.push(...times.map((row, i) => eventSequence(row, { marks: marks[i] })));
  }
  return sequences;
}

/** The five folds overlap. A user is kept once, or test sequences would leak into training. */
async function stackOverflow(): Promise<EventSequence[]> {
  const lines = async (file: string): Promise<string[]> =>
    (await readDataFile("tpp-stackoverflow", file)).toString().trim().split("\n");
  const numbers = (line: string): number[] => line.trim().split(" ").map(Number);
  const users = new Map<string, EventSequence>();
  for (const fold of range(5)) {
    const [times, badges] = [await lines(`time-${fold + 1}-test.txt`), await lines(`event-${fold + 1}-test.txt`)];
    for (const [i, line] of times.entries()) {
      users.set(line.trim(), eventSequence(numbers(line), { marks: numbers(badges[i]).map((badge) => badge - 1) }));
    }
  }
  return [...users.values()];
}

const LOADERS: Record<EventDataName, () => Promise<EventSequence[]>> = {
  wikipedia: () => fromNpz("tpp-wikipedia", "wikipedia.npz"),
  yelp: () => fromNpz("tpp-yelp", "yelp_toronto.npz"),
  mooc,
  stackoverflow: stackOverflow,
};

/** Real sequences from the catalogue, in seconds. Each window runs from its first event, which is given, to its last. */
export function loadEvents(name: EventDataName): Promise<EventSequence[]> {
  return lookUp("event data set", name, LOADERS)();
}

/**
 * One week of earthquakes from 31 January 2018 (USGS, by way of vega-datasets), in hours from the first. It needs no
 * download. `within` keeps those inside [west, south, east, north], in degrees.
 */
export function earthquakes({ within = [-180, -90, 180, 90] }: { within?: number[] } = {}): EventSequence {
  type Quake = { properties: { time: number }; geometry: { coordinates: number[] } };
  const all: Quake[] = JSON.parse(readBytes(vegaDataPath("earthquakes.json")).toString()).features;
  const hours = (quakes: Quake[]): number[] =>
    quakes.map(({ properties }) => properties.time / 3.6e6).sort((a, b) => a - b);
  const [west, south, east, north] = within;
  const kept = all.filter(
    ({
      geometry: {
        coordinates: [x, y],
      },
    }) => x >= west && x <= east && y >= south && y <= north,
  );
  const week = hours(all);
  const times = hours(kept).map((time) => time - week[0]);
  return eventSequence(times, { start: 0, end: week[week.length - 1] - week[0], given: Number(times[0] === 0) });
}

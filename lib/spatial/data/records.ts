import { lookUp } from "../../errors";
import { readDataFile } from "../../io/catalogue/catalogue";
import type { SpaceTimeSequence } from "../excitation/process";
import { box, type Region } from "../window";
import { csvColumns } from "./patterns";

export interface SpaceTimeRecord {
  region: Region;
  sequences: SpaceTimeSequence[];
}

/** Those of magnitude 1.5 and above, in days, as one sequence. */
async function earthquakes(): Promise<SpaceTimeRecord> {
  const column = await csvColumns("socal-earthquakes", "SanJac_catalog.csv");
  const [east, north, magnitude] = ["longitude", "latitude", "magnitude"].map((name) => column(name).map(Number));
  const day = (date: string): number => (Date.parse(`${date.replace(" ", "T")}Z`) - Date.UTC(2008, 0)) / 86_400_000;
  const strong = <T>(values: T[]): T[] => values.filter((_, i) => magnitude[i] >= 1.5);
  const places = strong(east.map((longitude, i) => [longitude, north[i]]));
  return {
    region: box([-117, -116], [33, 34]),
    sequences: [{ times: strong(column("time").map(day)), places, end: day("2018-01-01 00:00") }],
  };
}

/** In days, with a sequence for each year. */
async function shootings(): Promise<SpaceTimeRecord> {
  const sequences: SpaceTimeSequence[] = [];
  for (const year of [2022, 2023]) {
    const column = await csvColumns("chicago-shootings", `Chicago_${year}_xyt.csv`);
    const [east, north, days] = ["X", "Y", "T"].map((name) => column(name).map(Number));
    sequences.push({
      times: days.map((day) => day - 1),
      places: east.map((longitude, i) => [longitude, north[i]]),
      end: 365,
    });
  }
  return { region: box([-87.83, -87.52], [41.64, 42.03]), sequences };
}

/** Each sequence ends at its last order. The unit is not stated, and may be minutes. */
async function orders(): Promise<SpaceTimeRecord> {
  const lines = async (file: string): Promise<number[][]> =>
    String(await readDataFile("tpp-financial", file))
      .trim()
      .split("\n")
      .map((line) => line.trim().split(/\s+/).map(Number));
  const [all, kinds] = [await lines("time-1-test.txt"), await lines("event-1-test.txt")];
  return {
    region: { sides: [] },
    sequences: all.map((times, i) => ({
      times,
      marks: kinds[i].map((kind) => kind - 1),
      end: times[times.length - 1],
    })),
  };
}

/** `earthquakes` in Southern California and `shootings` in Chicago, at [longitude, latitude], or `orders` of two kinds in one stock. */
export function loadRecord(name: string): Promise<SpaceTimeRecord> {
  return lookUp("record", name, { earthquakes, shootings, orders })();
}

import { lookUp } from "../../errors";
import { readDataFile } from "../../io/catalogue/catalogue";
import { readRData } from "../../io/formats/r-data";
import { range } from "../../math/arrays";
import type { IntensityModel } from "../intensity/model";
import { box, contains, type Region, toPoints } from "../window";

export interface PointPattern {
  points: number[][];
  region: Region;
}

type Planar = { x: number[]; y: number[] };
type RPattern = Planar & { window: { xrange: number[]; yrange: number[] } };

async function rObject<T>(name: string, set = "spatstat-patterns"): Promise<T> {
  return (await readRData(await readDataFile(set, `${name}.rda`)))[name] as T;
}

const rowsOf = ({ x, y }: Planar): number[][] => x.map((east, i) => [east, y[i]]);

function patternOf(found: RPattern, region: Region = box(found.window.xrange, found.window.yrange)): PointPattern {
  return { points: rowsOf(found).filter((point) => contains(region, point)), region };
}

const PATTERNS: Record<string, () => Promise<PointPattern>> = {
  bei: async () => patternOf(await rObject("bei")),
  // The province is a polygon, of which the benchmark takes a rectangle.
  clmfires: async () => patternOf(await rObject("clmfires"), box([180, 330], [60, 360])),
  copper: async () => patternOf((await rObject<{ Points: RPattern }>("copper")).Points),
  redwoods: async () => patternOf(await rObject("redwoodfull")),
  coal: async () => ({
    points: (await rObject<{ date: number[] }>("coal", "coal-disasters")).date.map((year) => [year]),
    region: box([1851, 1963]),
  }),
};

/** Trees (`bei`, in metres, and `redwoods`), fires (`clmfires`) and ore (`copper`) in km, or explosions (`coal`) in years. */
export function loadPattern(name: string): Promise<PointPattern> {
  return lookUp("pattern", name, PATTERNS)();
}

/** A file of the catalogue with a header and no quotes, as a function from a column's name to its cells. */
export async function csvColumns(set: string, file: string): Promise<(name: string) => string[]> {
  const [header, ...rows] = String(await readDataFile(set, file))
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return (name) => rows.map((row) => row[header.indexOf(name)]);
}

/** Hot spots worldwide, as [longitude, latitude, days from the first midnight]: 52,377 in a `week`, or 27,381 in a `day`. */
export async function loadFires(span: "week" | "day" = "week"): Promise<number[][]> {
  const column = await csvColumns(
    "modis-fires",
    lookUp("span", span, { week: "MODIS_C6_1_Global_7d.csv", day: "world_fires_1_day.csv" }),
  );
  const [east, north, clock] = ["longitude", "latitude", "acq_time"].map((name) => column(name).map(Number));
  const days = column("acq_date").map((date) => Date.parse(date) / 86_400_000);
  const first = days.reduce((a, b) => Math.min(a, b));
  return east.map((longitude, i) => [
    longitude,
    north[i],
    days[i] - first + (Math.floor(clock[i] / 100) + (clock[i] % 100) / 60) / 24,
  ]);
}

function distanceToSegment([x, y]: number[], [ax, ay]: number[], [bx, by]: number[]): number {
  const [east, north] = [bx - ax, by - ay];
  const share = Math.max(0, Math.min(1, ((x - ax) * east + (y - ay) * north) / (east * east + north * north)));
  return Math.sqrt((x - ax - share * east) ** 2 + (y - ay - share * north) ** 2);
}

/** The synthetic intensity of Tsuchida et al. (2024): ½ exp(5 − 3d) on [0, 5]², at a distance d from the outline of an R. */
export async function letterIntensity(): Promise<Pick<IntensityModel, "window" | "intensity">> {
  const { bdry } = await rObject<{ bdry: Planar[] }>("letterR");
  const edges = bdry.flatMap((ring) => {
    const corners = rowsOf(ring).map(([x, y]) => [1.322 * x - 1.345, 1.088 * y + 0.362]);
    return range(corners.length).map((i) => [corners[i], corners[(i + 1) % corners.length]]);
  });
  const window = [box([0, 5], [0, 5])];
  const rate = (point: number[]): number =>
    0.5 * Math.exp(5 - 3 * Math.min(...edges.map(([a, b]) => distanceToSegment(point, a, b))));
  return { window, intensity: (points) => toPoints(window, points).map(rate) };
}

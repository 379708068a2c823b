import { chunks, linspace, range } from "../../math/arrays";
import { random } from "../../math/random";
import { normalLogDensity } from "../../math/special";
import { mean } from "../../math/statistics";
import { chart, heatmap, panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { arrowMap, type StationMapOptions, stationErrorMaps } from "../../plot/maps";
import { loadStations } from "../../regression/datasets/weather";
import type { JobRecord } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import { trainAndScore } from "./jobs";
import { fieldsOf, problemOf, type ScoredTask } from "./problems";
import { HISTOGRAM } from "./scores";

/** The pictured task, drawn again from its seed, and each model's errors at each of its targets. */
async function pictureOf(records: readonly JobRecord[]): Promise<{ task: ScoredTask; errors: [string, number[][]][] }> {
  const pictured = trainAndScore.among(records, { pictured: true });
  const [{ settings, seed }] = pictured;
  const { picture, layout } = await problemOf(settings.problem);
  return {
    task: picture(random(seed).split("picture")),
    errors: pictured.map((fit) => [fit.settings.model, chunks(fit.result.errors ?? [], layout.yDim)]),
  };
}

/** Of the first output. */
export async function errorsAtStations(
  records: readonly JobRecord[],
  options: Omit<StationMapOptions, "places" | "observed">,
): Promise<Figure> {
  const { task, errors } = await pictureOf(records);
  const maps = Object.fromEntries(errors.map(([model, rows]) => [model, rows.map(([first]) => first)]));
  const observed = task.context.x.filter((row) => row[2] === 0);
  return stationErrorMaps(maps, { ...options, places: task.target.x, observed });
}

export async function stationDensity(): Promise<Figure> {
  const counts = range(180).map(() => range(360).map(() => 0));
  for (const [east, north] of await loadStations()) counts[Math.floor(north + 90)][Math.floor(east + 180)]++;
  const clipped = counts.map((row) => row.map((count) => (count > 0 ? Math.min(count, 15) : Number.NaN)));
  return heatmap(clipped, {
    title: "Figure 17: weather stations in each cell of one degree",
    colour: "stations, up to 15",
    columns: linspace(-179.5, 179.5, 360),
    rows: linspace(-89.5, 89.5, 180),
    x: { title: "longitude (degrees)" },
    y: { title: "latitude (degrees)" },
    width: 980,
    height: 520,
  });
}

export function normalisedErrors(all: Measurements, models: readonly string[], title: string): Figure {
  const { bins, reach } = HISTOGRAM;
  const edges = linspace(-reach, reach, bins + 1);
  const z = linspace(-reach, reach, 81);
  const each = models.map((model) => {
    const runs = all.where({ model, metric: "histogram" }).rows;
    const heights = range(bins + 1).map((bin) => mean(runs.map(({ values }) => values[Math.min(bin, bins - 1)])));
    return chart(
      [
        { name: "test errors", x: edges, y: heights, style: "steps" },
        { name: "standard normal", x: z, y: z.map((at) => Math.exp(normalLogDensity(at, 0, 1))), look: 1 },
      ],
      { title: model, x: { title: "(truth − mean) / sd" }, y: { title: "density" } },
    );
  });
  return panels(each, { title, width: 1000 });
}

const LEVELS = ["surface", "500 hPa"];

export async function windMaps(): Promise<Figure> {
  const { longitudes, latitudes, frames } = await fieldsOf("winds");
  const frame = frames.at(-1) as Float64Array[];
  const places = latitudes.flatMap((north) => longitudes.map((east) => [east, north]));
  const maps = LEVELS.map((level, k) => {
    const arrows = places.map((_, i) => [frame[2 * k][i], frame[2 * k + 1][i]]);
    return arrowMap(places, arrows, 0.1, level);
  });
  const title = "Figure 20: the last frame of the winds (an arrow of one degree is 10 m/s)";
  return panels(maps, { title, width: 1000, height: 420 });
}

export async function windErrorMaps(records: readonly JobRecord[]): Promise<Figure> {
  const { task, errors } = await pictureOf(records);
  const first = range(task.target.x.length).filter((i) => task.target.x[i][2] === 0);
  const places = first.map((i) => task.target.x[i]);
  const maps = LEVELS.flatMap((level, k) =>
    errors.map(([model, rows]) => {
      const arrows = first.map((i) => rows[i].slice(2 * k));
      return arrowMap(places, arrows, 0.2, `${model}, ${level}`);
    }),
  );
  const title = "Figure 21: errors from 5% of the winds (an arrow of one degree is 5 m/s)";
  return panels(maps, { title, columns: errors.length, width: 1100, height: 340 });
}

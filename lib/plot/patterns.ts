import { InputError } from "../errors";
import { vegaDataPath } from "../io/catalogue/examples";
import { INK } from "../io/display/colours";
import { readBytes } from "../io/files";
import { chunks, dot, linspace, range, significant } from "../math/arrays";
import { DEGREE, unitVector } from "../math/sphere";
import type { IntensityModel } from "../spatial/intensity/model";
import { contains, crossed, type Region } from "../spatial/window";
import { chart, heatmap } from "./charts";
import { type Attributes, type Figure, plainText } from "./figure";

type Topology = {
  arcs: number[][][];
  transform: { scale: number[]; translate: number[] };
  objects: { land: { arcs: unknown[] } };
};

/** Natural Earth's coasts, by way of vega-datasets, as lines of [longitude, latitude]. Plotly's own maps need the network. */
function coasts(): number[][][] {
  const { arcs, transform, objects }: Topology = JSON.parse(String(readBytes(vegaDataPath("world-110m.json"))));
  return (objects.land.arcs.flat(2) as number[]).map((index) => {
    const at = [0, 0];
    return arcs[index < 0 ? ~index : index].map((step) =>
      step.map((move, k) => {
        at[k] += move;
        return at[k] * transform.scale[k] + transform.translate[k];
      }),
    );
  });
}

/** `project` gives nothing for a place that is out of sight. A line breaks where it would jump by more than `longest`. */
function coastTrace(projections: ((place: number[]) => number[] | undefined)[], longest: number): Attributes {
  const points = projections.flatMap((project) =>
    coasts().flatMap((line) =>
      line.map(project).flatMap((point, i, all) => {
        const next = all[i + 1];
        return point ? (next && Math.abs(next[0] - point[0]) < longest ? [point] : [point, []]) : [];
      }),
    ),
  );
  const [x, y] = [0, 1].map((k) => points.map((point) => (k in point ? Number(point[k].toFixed(3)) : null)));
  return {
    type: "scatter",
    mode: "lines",
    x,
    y,
    line: { color: "white", width: 0.7 },
    hoverinfo: "skip",
    showlegend: false,
  };
}

/** The middles of a map's pixels, row by row from the south. */
export function mapPlaces({ sides }: Region, side: number): number[][] {
  const [east, north] = sides.map(([low, high]) => range(side).map((i) => low + ((i + 0.5) * (high - low)) / side));
  return crossed([north, east]).map((place) => place.toReversed());
}

export interface PatternPlotOptions {
  title?: string;
  /** The names of the two coordinates, with their units. */
  axes?: readonly string[];
  /** What the colour measures. */
  colour?: string;
  /** At most 2,000 of them are drawn. */
  points?: readonly number[][];
}

/** Values at `mapPlaces` in colour. A polygon is outlined, and blank outside. On the sphere the coasts are drawn too. */
export function valueMap(region: Region, values: readonly number[], options: PatternPlotOptions = {}): Figure {
  const {
    title,
    points = [],
    colour = "points per unit of area",
    axes = region.sphere ? ["longitude (degrees)", "latitude (degrees)"] : ["x", "y"],
  } = options;
  const side = Math.sqrt(values.length);
  const places = mapPlaces(region, side);
  const [x, y] = region.sides.map(([low, high], k) => ({ title: axes[k], range: [low, high] as [number, number] }));
  const along = {
    columns: places.slice(0, side).map(([east]) => east),
    rows: range(side).map((i) => places[i * side][1]),
  };
  const figure = heatmap(
    chunks(
      values.map((value, i) => (region.rings && !contains(region, places[i]) ? Number.NaN : significant(value, 3))),
      side,
    ),
    { title, colour, x, y, ...along, height: 480 },
  );
  // Sides that differ more than this are seldom in one unit.
  if (Math.abs(Math.log((y.range[1] - y.range[0]) / (x.range[1] - x.range[0]))) < Math.log(4)) {
    Object.assign(figure.layout.xaxis as object, { constrain: "domain" });
    Object.assign(figure.layout.yaxis as object, { constrain: "domain", scaleanchor: "x" });
  }
  if (region.sphere)
    figure.data.push(
      coastTrace(
        [(place) => place, ...(x.range[1] > 180 ? [([east, north]: number[]) => [east + 360, north]] : [])],
        180,
      ),
    );
  if (region.rings) {
    const corners = region.rings.flatMap((ring) => [...ring, ring[0], []]);
    const [east, north] = [0, 1].map((k) => corners.map((corner) => corner[k] ?? null));
    const line = { color: INK, width: 1.2 };
    figure.data.push({ type: "scatter", mode: "lines", x: east, y: north, line, hoverinfo: "skip", showlegend: false });
  }
  const drawn = points.filter((_, i) => i % Math.ceil(points.length / 2000) === 0);
  const [dots] = chart([{ x: drawn.map(([east]) => east), y: drawn.map(([, north]) => north), style: "points" }], {
    x,
    y,
  }).data;
  if (drawn.length > 0)
    figure.data.push({ ...dots, marker: { size: 3, color: "white", line: { width: 0.4, color: INK } } });
  return figure;
}

/** A map of an intensity over a plane or the sphere. */
export function plotPattern(
  { window, intensity }: Pick<IntensityModel, "window" | "intensity">,
  options: PatternPlotOptions = {},
): Figure {
  if (window.length !== 1 || window[0].sides.length !== 2)
    throw new InputError("A map needs a model over one region with two coordinates.");
  return valueMap(window[0], intensity(mapPlaces(window[0], 80)), options);
}

/** The longitudes that the two hemispheres face, and how far each is drawn from the middle. */
const VIEWS = [
  [-100, -1.05],
  [80, 1.05],
];
const [GLOBE_ROWS, GLOBE_COLUMNS] = [linspace(-1, 1, 41), linspace(-2.05, 2.05, 83)];

function globePixels(): (number[] | undefined)[] {
  return crossed([GLOBE_ROWS, GLOBE_COLUMNS]).map(([up, across]) => {
    const [facing, shift] = VIEWS[Number(across > 0)];
    const depth = 1 - up ** 2 - (across - shift) ** 2;
    return depth > 1e-9
      ? [facing + Math.atan2(across - shift, Math.sqrt(depth)) / DEGREE, Math.asin(up) / DEGREE]
      : undefined;
  });
}

/** The [longitude, latitude] of each pixel that `plotGlobe` draws. */
export const globePlaces = (): number[][] => globePixels().filter((place) => place !== undefined);

/** Both hemispheres. Each frame has a value for each of `globePlaces`, and several frames get a slider. */
export function plotGlobe(
  frames: readonly { label: string; values: readonly number[] }[],
  { title, colour }: { title?: string; colour: string },
): Figure {
  const pixels = globePixels();
  const wrong = frames.find(({ values }) => values.length !== globePlaces().length);
  if (wrong)
    throw new InputError(`A frame has ${wrong.values.length} values, but globePlaces() has ${globePlaces().length}.`);
  const grids = frames.map(({ values }) => {
    let next = 0;
    return chunks(
      pixels.map((place) => (place ? significant(values[next++], 3) : null)),
      GLOBE_COLUMNS.length,
    );
  });
  const all = frames.flatMap(({ values }) => values);
  const [zmin, zmax] = [Math.min, Math.max].map((end) => all.reduce((a, b) => end(a, b)));
  const { data, layout } = heatmap([], {
    title,
    colour,
    columns: GLOBE_COLUMNS,
    rows: GLOBE_ROWS,
    x: { title: "" },
    y: { title: "" },
    width: 900,
    height: frames.length > 1 ? 520 : 460,
  });
  const projections = VIEWS.map(([facing, shift]) => (place: number[]) => {
    const [ahead, aside, up] = [
      [facing, 0],
      [facing + 90, 0],
      [0, 90],
    ].map((axis) => dot(unitVector(place), unitVector(axis)));
    return ahead > 0 ? [aside + shift, up] : undefined;
  });
  const steps = frames.map(({ label }, i) => ({
    label: plainText(label),
    method: "restyle",
    args: [{ z: [grids[i]] }, [0]],
  }));
  return {
    data: [{ ...data[0], z: grids[0], zmin, zmax }, coastTrace(projections, 1)],
    layout: {
      ...layout,
      xaxis: { visible: false },
      yaxis: { visible: false, scaleanchor: "x" },
      ...(frames.length > 1 && { sliders: [{ steps }] }),
    },
  };
}

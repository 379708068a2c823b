import { memoised } from "../../benchmarks/loading";
import { geomspace, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import type { InputFeatures } from "../../nn/layers/grid/input-features";
import type { GridAxis } from "../../nn/layers/grid/lattice";
import { loadEra5 } from "../../regression/datasets/era5";
import {
  hourlyTemperatures,
  loadGlobalWinds,
  loadStations,
  loadStormWinds,
  type WeatherFields,
} from "../../regression/datasets/weather";
import {
  type StationTaskOptions,
  scatteredWeatherTasks,
  stationTasks,
  type WeatherTaskOptions,
} from "../../regression/datasets/weather-tasks";
import { globalGrid } from "../../regression/models/gridded/grid-settings";
import { type LargeFieldOptions, largeFieldTasks } from "../../regression/simulators/large-fields";
import type { Rows, Task, TaskSource } from "../../regression/task";

export interface FieldSpec extends Required<Omit<LargeFieldOptions, "grid" | "noise" | "batchSize">> {
  name: "fields";
  nodes: number;
  /** How many, the shortest and the longest. */
  wavelengths: number[];
  pictureSide: number;
}

/** `nodes` runs along longitude and then latitude. */
export interface WeatherSpec {
  name: "stations" | "winds" | "globe";
  nodes: number[];
  share: number[];
  /** Keeps every so many stations, or latitudes of the winds. */
  every: number;
  sdFloor: number;
  /** Whether training has mirror images too. */
  mirror?: boolean;
}

export type ProblemSpec = FieldSpec | WeatherSpec;

/** What the models need to know of a problem. */
export interface Layout {
  xDim: number;
  yDim: number;
  sources: number[][];
  sphere: boolean;
  features: InputFeatures[];
  /** That of the usual Swin-TNP and ConvCNP. */
  grid: GridAxis[];
  /** What multiplies the nodes along each spatial axis for a large model and for a ViT; and the side of a patch. */
  factors: Record<"large" | "vit" | "patch", number>;
  lengthscale?: number;
  sdFloor: number;
}

export interface ScoredTask extends Task {
  context: { x: number[][]; y: Rows };
  target: { x: number[][]; y: Rows };
  spreads?: number[];
}

type Split = "training" | "validation" | "test";

export interface Problem {
  layout: Layout;
  tasks(split: Split, batchSize: number): TaskSource<ScoredTask>;
  /** A task with the largest context that there can be. */
  fullest(rng: Rng): ScoredTask;
  picture(rng: Rng): ScoredTask;
}

/** Their shortest wave is 40 degrees long, so a region has Fourier features instead. */
const HARMONICS: InputFeatures = { kind: "harmonics", columns: [0, 1], degrees: 10 };
const fourier = (columns: number[], [count, shortest, longest]: number[]): InputFeatures => ({
  kind: "fourier",
  columns,
  wavelengths: geomspace(shortest, longest, count),
});

export function fieldProblem(spec: FieldSpec): Problem {
  const { halfWidth, nodes, context, pictureSide } = spec;
  const one = (options: LargeFieldOptions) => (rng: Rng) =>
    largeFieldTasks({ ...spec, batchSize: 1, ...options })(rng)[0];
  return {
    layout: {
      xDim: 2,
      yDim: 1,
      sources: [[0]],
      sphere: false,
      features: [fourier([0, 1], spec.wavelengths)],
      grid: range(2).map(() => ({ from: -halfWidth, to: halfWidth, nodes })),
      factors: { large: 2, vit: 0.5, patch: 2 },
      lengthscale: 0.1,
      sdFloor: 0,
    },
    tasks: (_, batchSize) => largeFieldTasks({ ...spec, batchSize }),
    fullest: one({ context: [context[1], context[1]] }),
    picture: one({ grid: pictureSide }),
  };
}

/** The frames at which training, validation and testing begin, and the end. */
const PERIODS = { stations: [0, 21, 24, 31].map((day) => 24 * day), winds: [0, 44, 52, 64], globe: [0, 108, 120, 132] };
const LOADERS = {
  stations: async () => hourlyTemperatures(await loadEra5()),
  winds: loadStormWinds,
  globe: loadGlobalWinds,
};
export const fieldsOf: (name: WeatherSpec["name"]) => Promise<WeatherFields> = memoised(async (name) =>
  LOADERS[name](),
);

function weatherLayout({ name, nodes, sdFloor }: WeatherSpec, fields: WeatherFields): Layout {
  const outputs = range(fields.variables.length);
  const box = [fields.longitudes, fields.latitudes].map((places, d) => ({
    from: Math.min(...places),
    to: Math.max(...places),
    nodes: nodes[d],
  }));
  const shared = { yDim: outputs.length, sphere: true, sdFloor };
  if (name === "winds") {
    return {
      ...shared,
      xDim: 4,
      sources: outputs.map((k) => [k]),
      features: [fourier([0, 1], [6, 10, 100]), fourier([2], [5, 1, 8760])],
      grid: [...box, { from: 0, to: 3 * fields.hoursApart, nodes: 4, shared: true }],
      factors: { large: 2, vit: 0.5, patch: 2 },
    };
  }
  return {
    ...shared,
    xDim: 3,
    sources: [outputs, outputs],
    features: [name === "globe" ? HARMONICS : fourier([0, 1], [8, 1, 24])],
    grid: name === "globe" ? globalGrid(nodes[0], nodes[1]) : box,
    factors: { large: 3, vit: 0.75, patch: 3 },
  };
}

async function weatherProblem(spec: WeatherSpec, use: StationTaskOptions["use"]): Promise<Problem> {
  const { name, share, every } = spec;
  const fields = await fieldsOf(name);
  const stations = name === "winds" ? [] : (await loadStations()).filter((_, i) => i % every === 0);
  const source = (
    split: Split,
    rest: Partial<WeatherTaskOptions> & { targetShare?: number },
  ): TaskSource<ScoredTask> => {
    const at = ["training", "validation", "test"].indexOf(split);
    const options = {
      times: PERIODS[name].slice(at, at + 2),
      scaledBy: PERIODS[name].slice(0, 2),
      share,
      batchSize: 1,
      mirror: spec.mirror && split === "training",
      ...rest,
    };
    return name === "winds"
      ? scatteredWeatherTasks(fields, { ...options, every: [1, every] })
      : stationTasks(fields, stations, { ...options, use, lag: name === "globe" ? 1 : 3 });
  };
  const sparse = name === "winds" ? 0.05 : 0.03;
  return {
    layout: weatherLayout(spec, fields),
    tasks: (split, batchSize) => source(split, { batchSize }),
    fullest: (rng) => source("training", { share: [share[1], share[1]] })(rng)[0],
    picture: (rng) => source("test", { share: [sparse, sparse], targetShare: 1 })(rng)[0],
  };
}

export async function problemOf(spec: ProblemSpec, use?: StationTaskOptions["use"]): Promise<Problem> {
  return spec.name === "fields" ? fieldProblem(spec) : weatherProblem(spec, use);
}

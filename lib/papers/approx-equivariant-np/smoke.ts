import { leads } from "../../benchmarks/comparisons";
import { COLOURS } from "../../io/display/colours";
import { SMOKE_BOX, smokeSolver } from "../../math/incompressible-flow";
import type { Figure } from "../../plot/figure";
import { mapGroups } from "../../plot/map-groups";
import { SMOKE_PATCH_LENGTH, SMOKE_UNIT } from "../../regression/simulators/asymmetric/smoke-tasks";
import { claim } from "../../runs/claims";
import { combinations } from "../../runs/grid";
import type { JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { type SmokeSpec, smokePicture } from "./benchmarks";
import { patchRecipe, planStudy, trainAndScore } from "./fits";
import { LABELS, mapModels } from "./models";
import { TABLE_1_SMOKE } from "./published";
import { CONVOLUTIONAL, contestsOf, modelTable, OVER_BOTH, overTwins } from "./reports";
import type { Settings } from "./settings";

const AXES = ["across (box is 128)", "up (box is 128)"];
const DENSITY = "smoke density (scaled)";

/** Six plumes from each source, with the size of a task's patch on the first. */
function states({ cells, patch }: SmokeSpec): Figure {
  const simulate = smokeSolver({ cells });
  const size = SMOKE_BOX / cells;
  const sources = combinations({ radius: [10, 25], buoyancy: [0.1, 0.3, 0.5], x: [30, 64, 110] });
  const maps = sources.map(({ radius, buoyancy, x }) => {
    const { density } = simulate({ source: { x, y: 5, radius }, buoyancy });
    const scaled = density.map((value) => Number((value / SMOKE_UNIT).toFixed(2)));
    return [`x ${x}, radius ${radius}, buoyancy ${buoyancy}`, scaled];
  });
  const corners = [size / 2, SMOKE_BOX - size / 2].map((at) => [at, at]);
  const title = "Figure 5: plumes at their last step. The square is the size of a task";
  const frame = { title, axes: AXES, corners, columns: 3 };
  const { data, layout } = mapGroups([{ colour: DENSITY, maps: Object.fromEntries(maps) }], frame);
  const end = 8 + patch * size;
  const square = { type: "rect", x0: 8, y0: 8, x1: end, y1: end, line: { color: COLOURS[1] } };
  return { data, layout: { ...layout, shapes: [square] } };
}

function predictions(records: readonly JobRecord[], spec: SmokeSpec): Record<string, Figure> {
  const { x, y: truth } = smokePicture(spec).patch;
  const inBox = (place: number): number =>
    (((place * spec.patch) / SMOKE_PATCH_LENGTH + (spec.cells >> 1) + 0.5) * SMOKE_BOX) / spec.cells;
  const frame = { axes: AXES, corners: [x[0], x[x.length - 1]].map((corner) => corner.map(inBox)), columns: 3 };
  const each = (of: (mean: number, i: number) => number): Record<string, number[]> =>
    Object.fromEntries(
      trainAndScore
        .among(records, { pictured: true })
        .map(({ settings, result }) => [settings.model, result.pictures.patch.on.mean.map(of)]),
    );
  const means = { colour: DENSITY, maps: { Truth: truth, ...each((mean) => mean) }, byFirst: true };
  const errors = { colour: `absolute error in ${DENSITY}`, maps: each((mean, i) => Math.abs(mean - truth[i])) };
  return {
    "figure-6-means": mapGroups([means], { ...frame, title: "Figure 6: predicted means on one test patch" }),
    "figure-6-errors": mapGroups([errors], { ...frame, title: "Figure 6: the errors of those means" }),
  };
}

export const plumes: Experiment<Settings> = {
  id: "table-1-smoke",
  title: "Table 1, right, and Figures 5 and 6: smoke in a box with an obstacle",
  jobs(settings, seed) {
    const { smokePatch: patch, smokeCells: cells, smokeRuns: runs, smokeContext: context } = settings;
    const study = {
      benchmark: { name: "smoke" as const, patch, cells, runs, context },
      testTasks: settings.smokeTestTasks,
      recipe: patchRecipe(settings, settings.smokeSteps, patch * patch),
    };
    const designs = mapModels(settings, patch, SMOKE_PATCH_LENGTH / patch, settings.smokeSdFloor);
    return planStudy(settings, seed, study, designs, settings.otherSeeds);
  },
  report(all) {
    const { benchmark, design } = trainAndScore.among(all.records, { model: LABELS.pt })[0].settings;
    const table = modelTable(all, ["seen"], {
      id: "table-1-smoke",
      title: "Table 1, right: smoke",
      published: TABLE_1_SMOKE,
      notes: [
        "The published numbers are for another solver. The paper gives no obstacle, inflow or scaling, so ours are guesses, and only the order of the rows can be compared.",
        `Clear air is exactly 0, so the scores rest on the least sd that a model may predict, which is ${design.options.sdFloor} here.`,
      ],
    });
    const gain = claim(
      "smoke",
      "On smoke (stand-in data), PT-TNP (~T) beats its plain and strict forms, and each approximate convolutional model its strict twin.",
      leads(all, contestsOf(TABLE_1_SMOKE).seen, [...OVER_BOTH, ...overTwins(CONVOLUTIONAL)]),
    );
    const spec = benchmark as SmokeSpec;
    return {
      tables: [table],
      figures: { "figure-5": states(spec), ...predictions(all.records, spec) },
      claims: [gain],
    };
  },
};

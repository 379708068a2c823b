import { COLOURS } from "../../io/colours";
import type { Figure } from "../../plot/figure";
import { mapGroups } from "../../plot/map-groups";
import { SMOKE_BOX, smokeSolver } from "../../regression/simulators/asymmetric/smoke";
import { SMOKE_PATCH_LENGTH, SMOKE_UNIT } from "../../regression/simulators/asymmetric/smoke-tasks";
import type { JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { SEEN, type SmokeSpec, smokePicture } from "./benchmarks";
import { fits, patchRecipe, planStudy } from "./fits";
import { mapModels } from "./models";
import { TABLE_1_SMOKE } from "./published";
import { scoreTable, untrainedNote } from "./reports";
import type { Settings } from "./settings";

const AXES = ["across (box is 128)", "up (box is 128)"];
const DENSITY = "smoke density (scaled)";

/** Six plumes from each source, with the size of a task's patch on the first. */
function states({ cells, patch }: SmokeSpec): Figure {
  const [simulate, size] = [smokeSolver({ cells }), SMOKE_BOX / cells];
  const maps = [10, 25].flatMap((radius) =>
    [0.1, 0.3, 0.5].flatMap((buoyancy) =>
      [30, 64, 110].map((x) => [
        `x ${x}, radius ${radius}, buoyancy ${buoyancy}`,
        simulate({ source: { x, y: 5, radius }, buoyancy }).density.map((value) =>
          Number((value / SMOKE_UNIT).toFixed(2)),
        ),
      ]),
    ),
  );
  const corners = [size / 2, SMOKE_BOX - size / 2].map((at) => [at, at]);
  const title = "Figure 5: plumes at their last step. The square is the size of a task";
  const { data, layout } = mapGroups([{ colour: DENSITY, maps: Object.fromEntries(maps) }], {
    title,
    axes: AXES,
    corners,
    columns: 3,
  });
  const square = {
    type: "rect",
    x0: 8,
    y0: 8,
    x1: 8 + patch * size,
    y1: 8 + patch * size,
    line: { color: COLOURS[1] },
  };
  return { data, layout: { ...layout, shapes: [square] } };
}

function predictions(records: readonly JobRecord[], spec: SmokeSpec): Record<string, Figure> {
  const { x, y: truth } = smokePicture(spec).patch;
  const inBox = (place: number): number =>
    (((place * spec.patch) / SMOKE_PATCH_LENGTH + (spec.cells >> 1) + 0.5) * SMOKE_BOX) / spec.cells;
  const frame = { axes: AXES, corners: [x[0], x[x.length - 1]].map((corner) => corner.map(inBox)), columns: 3 };
  const each = (of: (mean: number, i: number) => number): Record<string, number[]> =>
    Object.fromEntries(
      fits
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
    return planStudy(
      settings,
      seed,
      study,
      mapModels(settings, patch, SMOKE_PATCH_LENGTH / patch, settings.smokeSdFloor),
      settings.otherSeeds,
    );
  },
  report({ records }) {
    const { benchmark, design } = fits.among(records, { model: "PT-TNP" })[0].settings;
    const notes = [
      "The published numbers are for another solver. The paper gives no obstacle, inflow or scaling, so ours are guesses, and only the order of the rows can be compared.",
      `Clear air is exactly 0, so the scores rest on the least sd that a model may predict, which is ${design.options.sdFloor} here.`,
      ...untrainedNote(records),
    ];
    return {
      tables: [
        scoreTable(records, [SEEN], {
          id: "table-1-smoke",
          title: "Table 1, right: smoke",
          notes,
          published: TABLE_1_SMOKE,
        }),
      ],
      figures: { "figure-5": states(benchmark as SmokeSpec), ...predictions(records, benchmark as SmokeSpec) },
    };
  },
};

import { chart, panels } from "../../plot/charts";
import { check } from "../../runs/claims";
import { combinations, grid } from "../../runs/grid";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { commonest, curves, swept } from "../../runs/views";
import { catalogueSets } from "./data";
import { fitSettings, modelFits, resamplings, testingOf } from "./fits";
import { TABLE_III } from "./published";
import { nextEventTable, SCORES } from "./scores";
import type { Settings } from "./settings";

export const samplingSteps: Experiment<Settings> = {
  id: "figure-4",
  title: "Figure 4: the steps of sampling",
  core: true,
  data: (settings) => catalogueSets(settings.sweepData),
  jobs: (settings, seed) =>
    grid(
      resamplings,
      { data: settings.sweepData, samplingSteps: settings.sweptSteps },
      {
        seed,
        seeds: settings.seeds,
        settings: (point) => ({ ...testingOf(settings, point.data), ...point, testEvents: settings.sweepEvents }),
        needs: ({ data }, run) => [modelFits.plan(fitSettings(settings, data, "BMTPP"), run)],
      },
    ),
  report(measured) {
    const all = measured.where({ job: resamplings.name });
    const sets = all.levels("data");
    const rows = swept(all, "samplingSteps", (steps) => `K = ${steps}`);
    const figures = combinations({ data: sets, metric: Object.keys(SCORES) }).map((where) => {
      const [{ name: _, ...line }] = curves(all, { x: "samplingSteps", lines: "data", where });
      const x = { title: "steps, K", log: true, ticks: Array.from(line.x) };
      return chart([line], { title: where.data, x, y: { title: SCORES[where.metric] } });
    });
    const conditions = sets.flatMap((data) => {
      const crps = (steps: number): Measurements => all.where({ data, samplingSteps: steps, metric: "crps" });
      return [
        { label: `over 5 steps on ${data}`, measured: crps(100).over(crps(5)), atMost: 1 },
        { label: "over 500", measured: crps(100).over(crps(500)), atLeast: 0.95, atMost: 1.05 },
      ];
    });
    return {
      tables: sets.map((data) => nextEventTable(all, "Figure 4", data, { rows })),
      figures: { "figure-4": panels(figures, { title: "Figure 4: the steps of sampling", columns: 2, height: 250 }) },
      claims: [
        check("steps", "The CRPS with 100 steps is no worse than with 5, and within 5% of that with 500.", conditions),
      ],
    };
  },
};

const SIZES = ["depth", "width"];

export const sensitivity: Experiment<Settings> = {
  id: "table-3",
  title: "Table III: the encoder's depth and width",
  data: (settings) => catalogueSets(settings.sweepData),
  jobs(settings, seed) {
    const changes = [...combinations({ depth: settings.depths }), ...combinations({ width: settings.widths })];
    return grid(
      modelFits,
      { data: settings.sweepData, change: changes },
      {
        seed,
        seeds: settings.otherSeeds,
        settings: ({ data, change }) => ({ ...fitSettings(settings, data, "BMTPP"), ...change }),
      },
    );
  },
  report(all) {
    const rows = SIZES.flatMap((size) => swept(all, size, (value) => `${size} ${value}`));
    const usual = { model: "BMTPP", ...commonest(all, SIZES) };
    const tables = all.levels("data").map((data) =>
      nextEventTable(all, "Table III", data, {
        rows,
        show: (_, query) => all.where(usual, query, { data }),
        published: (query) => TABLE_III[data]["depth" in query ? "depth" : "width"](query),
      }),
    );
    return { tables };
  },
};

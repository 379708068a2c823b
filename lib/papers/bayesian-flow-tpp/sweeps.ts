import { distinct } from "../../math/arrays";
import { estimate } from "../../math/statistics";
import { chart, panels } from "../../plot/charts";
import { check } from "../../runs/claims";
import type { Experiment } from "../../runs/paper";
import { withErrors } from "../common/errors";
import { catalogueSets } from "./data";
import { fits, planFit, resamplings, testingOf } from "./fits";
import { COLUMNS, repeats, runsOf, type Score, scoreTable, setsIn } from "./scores";
import type { Settings } from "./settings";

export const samplingSteps: Experiment<Settings> = {
  id: "figure-4",
  title: "Figure 4: the steps of sampling",
  core: true,
  data: (settings) => catalogueSets(settings.sweepData),
  jobs: (settings, seed) =>
    settings.sweepData.flatMap((data) =>
      repeats(settings.seeds, seed).flatMap((each) =>
        settings.sweptSteps.map((steps) =>
          resamplings.plan(
            { ...testingOf(settings, data), testEvents: settings.sweepEvents, samplingSteps: steps },
            each,
            [planFit(settings, each, data, "BMTPP")],
          ),
        ),
      ),
    ),
  report({ records }) {
    const all = resamplings.among(records).map(({ settings }) => settings);
    const [sets, counts] = [
      distinct(all.map(({ data }) => data)),
      distinct(all.map((each) => each.samplingSteps)).sort((a, b) => a - b),
    ];
    const of = (data: string, steps: number, score: Score): number[] =>
      resamplings.among(records, { data, samplingSteps: steps }).map(({ result }) => result[score]);
    const ratio = (data: string, steps: number): number[] =>
      counts.includes(steps) ? of(data, 100, "crps").map((value, i) => value / of(data, steps, "crps")[i]) : [];
    const figures = sets.flatMap((data) =>
      Object.entries(COLUMNS).map(([title, [score]]) => {
        const found = counts.map((steps) => estimate(of(data, steps, score)));
        const series = {
          x: counts,
          ...withErrors(found),
          style: "both" as const,
        };
        return chart([series], { title: data, x: { title: "steps, K", log: true, ticks: counts }, y: { title } });
      }),
    );
    return {
      tables: sets.map((data) =>
        scoreTable(
          "Figure 4",
          data,
          counts.map((steps) => `K = ${steps}`),
          (row, score) => of(data, Number(row.slice(4)), score),
        ),
      ),
      figures: { "figure-4": panels(figures, { title: "Figure 4: the steps of sampling", columns: 2, height: 250 }) },
      claims: [
        check(
          "steps",
          "The CRPS with 100 steps is no worse than with 5, and within 5% of that with 500.",
          sets.flatMap((data) => [
            { label: `over 5 steps on ${data}`, measured: ratio(data, 5), atMost: 1 },
            { label: "over 500", measured: ratio(data, 500), atLeast: 0.95, atMost: 1.05 },
          ]),
        ),
      ],
    };
  },
};

export const sensitivity: Experiment<Settings> = {
  id: "table-3",
  title: "Table III: the encoder's depth and width",
  data: (settings) => catalogueSets(settings.sweepData),
  jobs: (settings, seed) =>
    settings.sweepData.flatMap((data) =>
      [...settings.depths.map((depth) => ({ depth })), ...settings.widths.map((width) => ({ width }))].flatMap((size) =>
        repeats(settings.otherSeeds, seed).map((each) => planFit(settings, each, data, "BMTPP", size)),
      ),
    ),
  report({ records }) {
    const values = (field: "depth" | "width"): number[] => fits.valuesOf(records, field).sort((a, b) => a - b);
    // The usual size is the one that both sweeps share.
    const usual = {
      depth: values("depth").find(
        (depth) => fits.valuesOf(records, "width", { depth }).length === values("width").length,
      ),
      width: values("width").find(
        (width) => fits.valuesOf(records, "depth", { width }).length === values("depth").length,
      ),
    };
    const rows = (["depth", "width"] as const).flatMap((field) => values(field).map((value) => `${field} ${value}`));
    const measured = (data: string) => (row: string, score: Score) =>
      runsOf(records, { ...usual, data, [row.slice(0, 5)]: Number(row.slice(6)) }).map((result) => result[score]);
    return { tables: setsIn(records).map((data) => scoreTable("Table III", data, rows, measured(data))) };
  },
};

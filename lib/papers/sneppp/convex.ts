import { linspace, range } from "../../math/arrays";
import { chart, panels } from "../../plot/charts";
import { check } from "../../runs/claims";
import { grid } from "../../runs/grid";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { exactly } from "../../runs/summary";
import { entries, pivot } from "../../runs/views";
import { loadPattern } from "../../spatial/data/patterns";
import { fitReadout } from "../../spatial/intensity/convex";
import { sneppp } from "../../spatial/intensity/sneppp";
import type { Settings } from "./settings";

const YEARS = linspace(1851, 1963, 113);
const thinned = <T>(values: T[]): T[] => values.filter((_, i) => i < 10 || i % 10 === 0 || i === values.length - 1);

/** The units are the same for every start. */
export const descents: Jobs<
  { units: number; iterations: number; start: number },
  { steps: number[]; values: number[]; rates: number[] }
> = defineJobs({
  name: "descent",
  async run({ units, iterations, start }, { rng }) {
    const { points, region } = await loadPattern("coal");
    const model = sneppp(rng.split("model"), { window: region, units, spread: 6, floor: false });
    const stream = rng.split(start);
    model.parts.readout.values = model.parts.readout.values.map(() => stream.normal(0, 2 ** start / (4 * units)));
    const values = fitReadout(model, points, { ridge: 0.01, iterations });
    return { steps: thinned(values.map((_, i) => i + 1)), values: thinned(values), rates: model.intensity(YEARS) };
  },
  rows: ({ values }) => [{ metric: "objective", values: values.at(-1), exact: true }],
});

const labelOf = (start: number): string => `start ${start + 1}`;

export const convexity: Experiment<Settings> = {
  id: "section-4-1",
  title: "Section 4.1: the convex fit, from five starts",
  data: () => ["coal-disasters"],
  jobs: ({ convexUnits: units, convexIterations: iterations }, seed) =>
    grid(descents, { start: range(5) }, { seed, settings: { units, iterations } }),
  report(all) {
    const runs = descents
      .among(all.records)
      .map(({ settings, result }) => ({ name: labelOf(settings.start), ...result }));
    const ends = all.rows.flatMap(({ values }) => values);
    const each = [
      chart(
        runs.map(({ name, steps, values }) => ({ name, x: steps, y: values })),
        { x: { title: "step", log: true, ticks: [1, 10, 100, 1000] }, y: { title: "objective (nats per point)" } },
      ),
      chart(
        runs.map(({ name, rates }) => ({ name, x: YEARS, y: rates })),
        { x: { title: "year" }, y: { title: "explosions per year" } },
      ),
    ];
    const table = pivot(all, {
      id: "section-4-1",
      title: "Where each descent ends",
      rowName: "start",
      rows: entries("start", labelOf, all.levels<number>("start")),
      columns: "metric",
      unit: "nats per point, with the ridge",
      notes: ["The paper has no such experiment. The data are 191 explosions in coal mines."],
    });
    const title = "With the units frozen, every start finds the same intensity";
    return {
      tables: [table],
      figures: { "section-4-1": panels(each, { title, height: 340 }) },
      claims: [
        check("convex", "Five starts reach the same objective, to 0.0001.", [
          { label: "range", measured: exactly(Math.max(...ends) - Math.min(...ends)), atMost: 1e-4 },
        ]),
      ],
    };
  },
};

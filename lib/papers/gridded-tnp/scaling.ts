import { distinct, range } from "../../math/arrays";
import { logSlope, mean } from "../../math/statistics";
import { chart } from "../../plot/charts";
import { check } from "../../runs/claims";
import type { Job } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { timings } from "./jobs";
import { MAIN } from "./models";
import type { FieldSpec } from "./problems";
import { fieldSpec, type Settings, sizesOf } from "./settings";

const GRIDDED = [MAIN, "ViT PT-GE patches"];
const FULL = `${MAIN} full-decoder`;

export const scaling: Experiment<Settings> = {
  id: "scaling",
  title: "Forward time against the size of the context",
  core: true,
  jobs(settings, seed) {
    const { scalingContexts, scalingNodes: nodes, timedTargets: targets } = settings;
    // With more heads, the TNP's logits for 10,000 points would pass the limit on memory.
    const sizes = { ...sizesOf(settings, "fields"), heads: 1 };
    const plan = (model: string, context: number): Job[] => {
      const problem = { ...fieldSpec(settings, 0.5), nodes, context: [context, context], targets };
      return range(settings.seeds).map((i) => timings.plan({ problem, model, sizes }, seed + i));
    };
    return [
      ...[...GRIDDED, "TNP"].flatMap((model) => scalingContexts.flatMap((context) => plan(model, context))),
      ...plan(FULL, Math.min(...scalingContexts)),
    ];
  },
  report({ records }) {
    const all = timings.among(records);
    const contextOf = ({ settings }: (typeof all)[number]): number => (settings.problem as FieldSpec).context[1];
    const contexts = distinct(all.map(contextOf)).sort((a, b) => a - b);
    const times = (model: string, context: number): number[] =>
      timings
        .among(records, { model })
        .flatMap((record) => (contextOf(record) === context ? record.result.milliseconds : []));
    const slopes = (model: string): number[] =>
      times(model, contexts[0]).map((_, i) =>
        logSlope(
          contexts,
          contexts.map((context) => times(model, context)[i]),
        ),
      );
    const [models, { nodes, targets }] = [[...GRIDDED, "TNP"], all[0].settings.problem as FieldSpec];
    const columns = contexts.map((context) => `${context} points`);
    const cells = cellsOf({
      rows: [...models, FULL],
      columns: [...columns, "slope"],
      unit: (column) => (column === "slope" ? "log time per log context" : "CPU ms a task"),
      measured: (row, column) =>
        column !== "slope" ? times(row, contexts[columns.indexOf(column)]) : row === FULL ? undefined : slopes(row),
    });
    const notes = [
      `Each model has one head and untrained weights. There are ${targets} targets, and the grid has ${nodes} nodes a side.`,
    ];
    const title = "Forward time against the size of the context";
    const figure = chart(
      models.map((name) => ({
        name,
        x: contexts,
        y: contexts.map((context) => mean(times(name, context))),
        style: "both",
      })),
      {
        title,
        x: { title: "context points", log: true, ticks: contexts },
        y: { title: "forward pass (CPU ms)", log: true, ticks: [1, 3, 10, 30, 100, 300, 1000, 3000, 10_000] },
      },
    );
    const ratios = times(MAIN, contexts[0]).map((time, i) => time / times(FULL, contexts[0])[i]);
    return {
      tables: [{ id: "scaling", title, rowName: "model", errorOver: `${ratios.length} repeats`, notes, cells }],
      figures: { scaling: figure },
      claims: [
        check(
          "linear-time",
          "Forward time grows no faster than the context for gridded models, and nearly with its square for the TNP.",
          [
            ...GRIDDED.map((model) => ({ label: `slope of ${model}`, measured: slopes(model), atMost: 1.2 })),
            { label: "slope of the TNP", measured: slopes("TNP"), atLeast: 1.6 },
          ],
        ),
        check(
          "local-decoder-time",
          `On a grid of ${nodes} by ${nodes}, reading the nearest nodes is faster than reading them all.`,
          [{ label: "time over the full decoder's", measured: ratios, atMost: 1 }],
        ),
      ],
    };
  },
};

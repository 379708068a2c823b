import type { FimMjpOptions } from "../../jumps/inference/fim";
import { distinct, range } from "../../math/arrays";
import { chart } from "../../plot/charts";
import type { Job } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { curves, entries, pivot } from "../../runs/views";
import { CLASSICAL, CONSTANT, smallEstimator } from "./estimators";
import { byPaths, ERRORS, planTrial } from "./on-the-prior";
import { TABLE_5 } from "./published";
import type { Settings } from "./settings";

const DESIGNS: Record<string, FimMjpOptions> = {
  "LSTM, learnt queries": {},
  "LSTM, self-attention": { pooling: "self-attention" },
  "Transformer, learnt queries": { encoder: "transformer" },
};
const WIDTHS = {
  "path encoder": "width",
  "head for rates": "headWidth",
  "head for variances": "varianceWidth",
  pooling: "keyWidth",
};

export const designs: Experiment<Settings> = {
  id: "table-5",
  title: "Table 5 and Figure 7: other designs",
  jobs(settings, seed) {
    const { ablationStates: most, ablationPoints: points, ablationPaths: counts, ablationWidths } = settings;
    const prior = most < 6 ? { states: range(most - 1).map((i) => i + 2), points } : { points };
    const tried = (model: string, changes: FimMjpOptions, paths: number): Job =>
      planTrial(settings, seed, smallEstimator(settings, seed, model, { ...changes, paths }, prior), prior, paths);
    return [
      ...counts.flatMap((paths) => [
        ...Object.entries(DESIGNS).map(([model, changes]) => tried(model, changes, paths)),
        ...[CLASSICAL, CONSTANT].map((model) => planTrial(settings, seed, { model }, prior, paths)),
      ]),
      ...Object.entries(WIDTHS).flatMap(([part, option]) =>
        distinct([ablationWidths[0], ablationWidths[ablationWidths.length - 1]]).map((width) =>
          tried(`${part} ${width}`, { [option]: width }, counts[counts.length - 1]),
        ),
      ),
    ];
  },
  report(all) {
    const table = pivot(all, {
      ...ERRORS,
      id: "table-5",
      title: "Table 5: encoders and poolings",
      rowName: "design",
      rows: entries("model", String, [...Object.keys(DESIGNS), CLASSICAL, CONSTANT]),
      columns: byPaths(distinct([...all.levels<number>("paths"), 100, 300])),
      published: TABLE_5,
      notes: ["Each cell is one model, trained on up to K paths and tested on K."],
    });
    const figure = chart(curves(all, { metric: "error", x: "width", lines: "part" }), {
      title: "Figure 7: one part narrower or wider",
      x: { title: "width of that part", log: true, ticks: all.levels<number>("width") },
      y: { title: "error of the rates (per unit of time)" },
    });
    return { tables: [table], figures: { "figure-7": figure } };
  },
};

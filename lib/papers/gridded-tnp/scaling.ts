import { growthExponents } from "../../benchmarks/probes";
import { chart } from "../../plot/charts";
import { claim } from "../../runs/claims";
import { grid } from "../../runs/grid";
import type { Experiment } from "../../runs/paper";
import { curves, entries, pivot, swept } from "../../runs/views";
import { type Subject, timeForwardPass } from "./jobs";
import { FULL_DECODER, MAIN } from "./models";
import type { FieldSpec } from "./problems";
import { fieldSpec, type Settings, sizesOf } from "./settings";

const MODELS = [MAIN, "ViT PT-GE patches", "TNP"];

export const scaling: Experiment<Settings> = {
  id: "scaling",
  title: "Forward time against the size of the context",
  core: true,
  jobs(settings, seed) {
    const { scalingContexts, scalingNodes: nodes, timedTargets: targets } = settings;
    // With more heads, the TNP's logits for 10,000 points would pass the limit on memory.
    const sizes = { ...sizesOf(settings, "fields"), heads: 1 };
    const timed = ({ model, context }: { model: string; context: number }): Subject => {
      const problem = { ...fieldSpec(settings, 0.5), nodes, context: [context, context], targets };
      return { problem, model, sizes };
    };
    const options = { seed, seeds: settings.seeds, settings: timed };
    return [
      ...grid(timeForwardPass, { model: MODELS, context: scalingContexts }, options),
      ...grid(timeForwardPass, { model: [FULL_DECODER], context: [Math.min(...scalingContexts)] }, options),
    ];
  },
  report(all) {
    const times = all.where({ metric: "milliseconds" });
    const contexts = times.levels<number>("context");
    const { nodes, targets } = timeForwardPass.among(all.records)[0].settings.problem as FieldSpec;
    const title = "Forward time against the size of the context";
    const table = pivot(times, {
      id: "scaling",
      title,
      rows: "model",
      columns: [...swept(times, "context", (context) => `${context} points`), ["slope", {}]],
      show: (found, { context }) => (context ? found : growthExponents(found, "context")),
      unit: ({ context }) => (context ? "CPU ms a task" : "log time per log context"),
      errorOver: `${times.levels("seed").length} repeats`,
      notes: [
        `Each model has one head and untrained weights. There are ${targets} targets, and the grid has ${nodes} nodes a side.`,
      ],
    });
    const figure = chart(curves(times, { x: "context", lines: entries("model", String, MODELS) }), {
      title,
      x: { title: "context points", log: true, ticks: contexts },
      y: { title: "forward pass (CPU ms)", log: true, ticks: [1, 3, 10, 30, 100, 300, 1000, 3000, 10_000] },
    });
    const slope = growthExponents(times.where({ model: MAIN }), "context");
    const [local, full] = [MAIN, FULL_DECODER].map((model) => times.where({ model, context: Math.min(...contexts) }));
    const claims = [
      claim("linear-time", "The forward time of Swin PT-GE grows no faster than the context.", [
        { label: "slope of log time", measured: slope, atMost: 1.2 },
      ]),
      claim("local-decoder-time", `Reading the nearest nodes is faster than reading all ${nodes} by ${nodes}.`, [
        { label: "time over the full decoder's", measured: local.over(full), atMost: 1, published: 0.882 },
      ]),
    ];
    return { tables: [table], figures: { scaling: figure }, claims };
  },
};

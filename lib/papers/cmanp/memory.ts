import { millisecondsOf, peakMegabytes } from "../../benchmarks/probes";
import { linspace, range } from "../../math/arrays";
import { logSlope } from "../../math/statistics";
import { chart, panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import type { StreamingProcess } from "../../regression/models/attention/streaming";
import type { Observations } from "../../regression/task";
import { type Condition, claim } from "../../runs/claims";
import { combinations } from "../../runs/grid";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { curves, entries, pivot, present } from "../../runs/views";
import { build, GROUPS, labelOf, type ModelSpec, specOf } from "./models";
import type { Settings } from "./settings";

const wave = (count: number): Observations => ({ x: linspace(-2, 2, count), y: linspace(-2, 2, count).map(Math.sin) });

/** The size of whatever is not varied. */
const HELD = 64;
/** A series ends once it passes this, because its next point could need four times as much. */
const ENOUGH_MEGABYTES = 256;

/** Where the claim compares the models. */
const COMPARED_AT = 4096;

const VARIED = { context: "context points", targets: "targets", update: "points in an update" };
type Growth = Record<"sizes" | "megabytes", number[]>;

/** The slope of log memory against log size, over the last two steps. */
const exponentOf = ({ sizes, megabytes }: Growth): number =>
  Number(logSlope(sizes.slice(-3), megabytes.slice(-3)).toFixed(2));

export const measureMemory: Jobs<ModelSpec & { varied: string; sizes: number[] }, Growth> = defineJobs({
  name: "memory",
  run({ varied, sizes, ...spec }, { rng }) {
    const megabytes: number[] = [];
    for (const size of sizes) {
      const model = build(rng, spec);
      const [context, target] = (["context", "targets"] as const).map((side) => wave(side === varied ? size : HELD));
      const work = (): unknown => {
        if (varied !== "update") return model.predict(context, target.x).logProb(target.y);
        const { condition, update } = model as StreamingProcess;
        return update(condition(context), wave(size));
      };
      megabytes.push(peakMegabytes(work));
      if (megabytes[megabytes.length - 1] > ENOUGH_MEGABYTES) break;
    }
    return { sizes: sizes.slice(0, megabytes.length), megabytes };
  },
  rows: (growth) => [
    { metric: "exponent", values: exponentOf(growth), exact: true },
    ...growth.sizes.map((size, i) => ({
      keys: { size },
      metric: "megabytes",
      values: growth.megabytes[i],
      exact: true,
    })),
  ],
});

/** For each of several turns, the time of an update after many points over that after 100. */
export const timeUpdates: Jobs<ModelSpec & { after: number }, number[]> = defineJobs({
  name: "update-time",
  run({ after, ...spec }, { rng }) {
    const model = build(rng, spec) as StreamingProcess;
    const states = [100, after].map((count) => model.condition(wave(count)));
    const turns = range(16).map(() => {
      const [early, late] = states.map((state) =>
        millisecondsOf(() => range(5).map((x) => model.update(state, { x: [x], y: [0] }))),
      );
      return late / early;
    });
    // The first turn compiles.
    return turns.slice(1);
  },
});

const DRAWN = ["tnp-d", "lbanp", "cmanp", "tnp-nd", "lbanp-nd", "cmanp-and"];

export const memory: Experiment<Settings> = {
  id: "figure-3",
  title: "Figure 3 and Tables 1 and 6: how memory grows",
  core: true,
  jobs(settings, seed) {
    // Two draws show a mixture's growth as well as fifty.
    const spec = (model: string): ModelSpec =>
      settings.memoryAtFullSize ? { model, options: { draws: 2 } } : specOf(settings, model);
    const series = combinations({ model: settings.memoryModels, varied: Object.keys(VARIED) })
      .filter(({ model, varied }) => varied !== "update" || model.startsWith("cmanp"))
      .map(({ model, varied }) => {
        const sizes = varied === "context" ? settings.memoryContexts : settings.memoryTargets;
        return measureMemory.plan({ ...spec(model), varied, sizes }, seed);
      });
    return [...series, timeUpdates.plan({ ...spec("cmanp"), after: settings.updateAfter }, seed)];
  },
  report(all) {
    const peaks = all.where({ metric: "megabytes" });
    const table = pivot(all, {
      id: "table-6",
      title: "Tables 1 and 6: the growth of peak memory",
      rows: present(all, "model", labelOf, Object.keys(GROUPS)),
      columns: entries("varied", VARIED),
      metric: "exponent",
      unit: "slope of log peak memory against log size: 0 is constant, 1 linear and 2 quadratic",
      notes: [
        `Memory is the most tensor bytes alive at once, weights included, when each is freed after its last use. A series ends once it passes ${ENOUGH_MEGABYTES} MB.`,
        "Marginal models take 1,024 targets at a time, so their growth in targets ends there. Only the CMANPs keep a state that can be updated: the others read their whole context again, even those whose pooling would allow otherwise. The paper gives ticks and no numbers.",
      ],
    });
    const panel = (varied: string, title: string, from: number): Figure => {
      const lines = entries("model", labelOf, DRAWN.slice(from, from + 3));
      const series = curves(peaks, { x: "size", lines, where: { varied } });
      const frame = { x: { title, log: true }, y: { title: "peak tensor memory (MB)", log: true } };
      return chart(
        series.map(({ error: _, ...line }, i) => ({ ...line, look: from + i })),
        frame,
      );
    };
    const both = [
      panel("context", `context points (${HELD} targets)`, 0),
      panel("targets", `targets (${HELD} context points)`, 3),
    ];
    const needsLess = (model: string, rival: string, varied: "context" | "targets"): Condition => {
      // A rival whose series ended sooner would need more still.
      const size = Math.min(COMPARED_AT, Math.max(...peaks.where({ model: rival, varied }).levels<number>("size")));
      const measured = peaks
        .where({ model, varied, size: COMPARED_AT })
        .over(peaks.where({ model: rival, varied, size }));
      const label = `${labelOf(model)}'s memory at ${COMPARED_AT} ${VARIED[varied]}, over ${labelOf(rival)}'s at ${size}`;
      return { label, measured, atMost: 1 };
    };
    const slope = all.where({ model: "cmanp", varied: "context", metric: "exponent" });
    const constant = claim(
      "constant-memory",
      "CMANP's memory and the time of its updates do not grow with the context, and it needs less memory than its rivals.",
      [
        { label: "CMANP's slope", measured: slope, atMost: 0.1 },
        needsLess("cmanp", "lbanp", "context"),
        needsLess("cmanp", "tnp-d", "context"),
        needsLess("cmanp-and", "tnp-nd", "targets"),
        { label: "time of an update, late over early", measured: all.where({ job: timeUpdates.name }), atMost: 1.5 },
      ],
    );
    const figure = panels(both, {
      title: "Figure 3: memory for one prediction and its score",
      width: 1000,
      height: 360,
    });
    return { tables: [table], figures: { "figure-3": figure }, claims: [constant] };
  },
};

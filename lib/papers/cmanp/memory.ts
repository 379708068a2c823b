import { peakTensorBytes } from "../../engine/peak-memory";
import { cpuMilliseconds } from "../../io/clock";
import { linspace, range } from "../../math/arrays";
import { chart, panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import type { StreamingProcess } from "../../regression/models/attention/streaming";
import type { Observations } from "../../regression/task";
import { check } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { build, GROUPS, labelOf, type ModelSpec, modelOf, specOf } from "./models";
import type { Settings } from "./settings";

const wave = (count: number): Observations => ({ x: linspace(-2, 2, count), y: linspace(-2, 2, count).map(Math.sin) });

/** The size of whatever is not varied. */
const HELD = 64;
/** A series ends once it passes this, because its next point could need four times as much. */
const ENOUGH_MEGABYTES = 256;

type Varied = "context" | "targets" | "update";
const COLUMNS: Record<string, Varied> = {
  "context points": "context",
  targets: "targets",
  "points in an update": "update",
};

interface Growth {
  sizes: number[];
  megabytes: number[];
}

export const footprints: Jobs<ModelSpec & { varied: Varied; sizes: number[] }, Growth> = defineJobs({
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
      megabytes.push(peakTensorBytes(work) / 1e6);
      if (megabytes[megabytes.length - 1] > ENOUGH_MEGABYTES) break;
    }
    return { sizes: sizes.slice(0, megabytes.length), megabytes };
  },
});

/** For each of several turns, the time of an update after many points over that after 100. */
export const updateTimes: Jobs<ModelSpec & { after: number }, number[]> = defineJobs({
  name: "update-time",
  run({ after, ...spec }, { rng }) {
    const model = build(rng, spec) as StreamingProcess;
    const states = [100, after].map((count) => model.condition(wave(count)));
    const turns = range(16).map(() => {
      const [early, late] = states.map((state) => {
        const started = cpuMilliseconds();
        for (const x of range(5)) model.update(state, { x: [x], y: [0] });
        return cpuMilliseconds() - started;
      });
      return late / early;
    });
    // The first turn compiles.
    return turns.slice(1);
  },
});

/** The slope of log memory against log size, over the last two steps. */
function exponentOf({ sizes, megabytes }: Growth): number {
  const [from, to] = [Math.max(0, sizes.length - 3), sizes.length - 1];
  return Math.log(megabytes[to] / megabytes[from]) / Math.log(sizes[to] / sizes[from]);
}

const DRAWN = ["tnp-d", "lbanp", "cmanp", "tnp-nd", "lbanp-nd", "cmanp-and"];

export const memory: Experiment<Settings> = {
  id: "figure-3",
  title: "Figure 3 and Tables 1 and 6: how memory grows",
  core: true,
  jobs(settings, seed) {
    // Two draws show a mixture's growth as well as fifty.
    const spec = (model: string): ModelSpec =>
      settings.memoryAtFullSize ? { model, options: { draws: 2 } } : specOf(settings, model);
    const series = settings.memoryModels.flatMap((model) =>
      Object.values(COLUMNS)
        .filter((varied) => varied !== "update" || model.startsWith("cmanp"))
        .map((varied) =>
          footprints.plan(
            { ...spec(model), varied, sizes: varied === "context" ? settings.memoryContexts : settings.memoryTargets },
            seed,
          ),
        ),
    );
    return [...series, updateTimes.plan({ ...spec("cmanp"), after: settings.updateAfter }, seed)];
  },
  report({ records }) {
    const growth = (model: string, varied: Varied): Growth | undefined =>
      footprints.among(records, { model, varied })[0]?.result;
    const exponent = (model: string, varied: Varied): number | undefined => {
      const found = growth(model, varied);
      return found && Number(exponentOf(found).toFixed(2));
    };
    const cells = cellsOf({
      rows: Object.keys(GROUPS).map(labelOf),
      columns: Object.keys(COLUMNS),
      unit: "slope of log peak memory against log size: 0 is constant, 1 linear and 2 quadratic",
      measured: (row, column) => exponent(modelOf(row), COLUMNS[column]),
    });
    const panel = (varied: Varied, title: string, models: string[]): Figure =>
      chart(
        models.flatMap((model) => {
          const found = growth(model, varied);
          return found
            ? [
                {
                  name: labelOf(model),
                  x: found.sizes,
                  y: found.megabytes,
                  style: "both" as const,
                  look: DRAWN.indexOf(model),
                },
              ]
            : [];
        }),
        { x: { title, log: true }, y: { title: "peak tensor memory (MB)", log: true } },
      );
    const both = [
      panel("context", `context points (${HELD} targets)`, DRAWN.slice(0, 3)),
      panel("targets", `targets (${HELD} context points)`, DRAWN.slice(3)),
    ];
    const notes = [
      `Memory is the most tensor bytes alive at once, weights included, when each is freed after its last use. A series ends once it passes ${ENOUGH_MEGABYTES} MB.`,
      "Marginal models take 1,024 targets at a time, so their growth in targets ends there. Only the CMANPs keep a state that can be updated: the others read their whole context again, even those whose pooling would allow otherwise. The paper gives ticks and no numbers.",
    ];
    const slope = (model: string): number | number[] => exponent(model, "context") ?? [];
    return {
      tables: [{ id: "table-6", title: "Tables 1 and 6: the growth of peak memory", rowName: "model", notes, cells }],
      figures: {
        "figure-3": panels(both, {
          title: "Figure 3: memory for one prediction and its score",
          width: 1000,
          height: 360,
        }),
      },
      claims: [
        check(
          "constant-memory",
          "In the context's size, CMANP's memory is constant, LBANP's linear and TNP-D's quadratic, and CMANP's updates do not slow down.",
          [
            { label: "CMANP's slope", measured: slope("cmanp"), atMost: 0.1 },
            { label: "LBANP's slope", measured: slope("lbanp"), atLeast: 0.8, atMost: 1.2 },
            { label: "TNP-D's slope", measured: slope("tnp-d"), atLeast: 1.7, atMost: 2.3 },
            {
              label: "time of an update, late over early",
              measured: updateTimes.among(records)[0]?.result ?? [],
              atMost: 1.5,
            },
          ],
        ),
      ],
    };
  },
};

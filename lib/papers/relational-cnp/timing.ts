import { timeCalls } from "../../benchmarks/probes";
import { hostFloats, type OnHost } from "../../engine";
import { range } from "../../math/arrays";
import { compileModel } from "../../nn/module";
import type { Points } from "../../regression/batch";
import { relationalRows } from "../../regression/encoders/relational";
import { check } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { entries, pivot, swept } from "../../runs/views";
import { buildModel, entryOf, type Size, shortLabelOf } from "./models";
import { gridFor } from "./problems";
import { TIME_BY_CONTEXT, TIME_BY_INPUTS } from "./published";
import type { Settings } from "./settings";

const TARGETS = 20;

type TimingSettings = Size & { model: string; xDim: number; context: number; passes: number };

/** Milliseconds of processor time for each forward pass on one task, with no padding and after compiling. */
export const timeForwardPass: Jobs<TimingSettings, number[]> = defineJobs({
  name: "timing",
  run(settings, { rng }) {
    const { xDim, context, passes } = settings;
    const model = buildModel(rng.split("model"), settings.model, settings, { xDim, grid: gridFor(xDim) });
    const pass = compileModel(model, (seen: Points, asked: Points) => {
      const { mean, sd } = model.forward(seen, asked);
      return { mean, sd };
    });
    const points = (count: number): OnHost<Points> => {
      const x = hostFloats([1, count, xDim]);
      const y = hostFloats([1, count, 1]);
      const mask = hostFloats([1, count]);
      for (const { values } of [x, y]) values.set(range(values.length).map(() => rng.uniform(-2, 2)));
      mask.values.fill(1);
      return { x, y, mask };
    };
    const seen = points(context);
    const asked = points(TARGETS);
    return timeCalls(() => pass(seen, asked), passes, 2);
  },
});

export const timing: Experiment<Settings> = {
  id: "table-s1",
  title: "Tables S1 and S2: the time of a forward pass",
  jobs(settings, seed) {
    // Nothing is trained, so only a smoke run needs smaller models than the paper's.
    const small = settings.timedPasses < 5;
    const size = { width: small ? 8 : 256, decoderDepth: 6, rank: 64, gridHalvings: small ? 4 : 0 };
    const shapes = [
      ...settings.timedInputs.map((xDim) => ({ xDim, context: 20 })),
      ...settings.timedContexts.map((context) => ({ xDim: 1, context })),
    ];
    return settings.timedModels.flatMap((model) =>
      shapes
        .filter(({ xDim }) => xDim <= 2 || entryOf(model).family !== "convolutional")
        .map((shape) => timeForwardPass.plan({ ...size, ...shape, model, passes: settings.timedPasses }, seed)),
    );
  },
  report(all) {
    const shared = {
      rows: entries("model", shortLabelOf, all.levels("model")),
      unit: "ms per task",
      errorOver: `${all.levels("passes")} passes`,
      comparable: () => false,
      notes: [
        "Ours is processor time. The published times are wall time on another machine, so compare how they grow.",
      ],
    };
    const byInputs = pivot(all.where({ context: 20 }), {
      ...shared,
      id: "table-s1",
      title: "Table S1: time against the number of inputs, for 20 context points and 20 targets",
      columns: swept(all, "xDim", (xDim) => `d = ${xDim}`),
      published: TIME_BY_INPUTS,
    });
    const byContext = pivot(all.where({ xDim: 1 }), {
      ...shared,
      id: "table-s2",
      title: "Table S2: time against the context's size, for one input and 20 targets",
      columns: swept(all, "context", (context) => `N = ${context}`),
      published: TIME_BY_CONTEXT,
    });
    const growth = (full: boolean): number => relationalRows(full, 100, TARGETS) / relationalRows(full, 20, TARGETS);
    const [few, many] = [20, 100].map((context) => all.where({ model: "full-rcnp-iso", xDim: 1, context }));
    const text = `From 20 context points to 100, the full form's time grows at least 8-fold. (By construction its rows grow ${growth(true)}-fold, and the simple form's ${growth(false)}-fold.)`;
    const ratio = { label: "FullRCNP's time at 100 over that at 20", measured: many.over(few), atLeast: 8 };
    return { tables: [byInputs, byContext], claims: [check("cost", text, [ratio])] };
  },
};

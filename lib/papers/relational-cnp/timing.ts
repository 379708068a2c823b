import { hostFloats, type OnHost } from "../../engine";
import { cpuMilliseconds } from "../../io/clock";
import { distinct, range } from "../../math/arrays";
import { compileModel } from "../../nn/module";
import type { Points } from "../../regression/batch";
import { relationalRows } from "../../regression/encoders/relational";
import { check } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { buildModel, entryOf, type Size, shortLabelOf } from "./models";
import { gridFor } from "./problems";
import { publishedIn, TIME_BY_CONTEXT, TIME_BY_INPUTS } from "./published";
import type { Settings } from "./settings";

const TARGETS = 20;

type TimingSettings = Size & { model: string; xDim: number; context: number; passes: number };

/** Milliseconds of processor time for each forward pass on one task, with no padding and after compiling. */
export const timings: Jobs<TimingSettings, number[]> = defineJobs({
  name: "timing",
  run(settings, { rng }) {
    const { xDim, context, passes } = settings;
    const model = buildModel(rng.split("model"), settings.model, settings, { xDim, grid: gridFor(xDim) });
    const pass = compileModel(model, (seen: Points, asked: Points) => {
      const { mean, sd } = model.forward(seen, asked);
      return { mean, sd };
    });
    const points = (count: number): OnHost<Points> => {
      const [x, y, mask] = [
        [1, count, xDim],
        [1, count, 1],
        [1, count],
      ].map(hostFloats);
      for (const { values } of [x, y]) values.set(range(values.length).map(() => rng.uniform(-2, 2)));
      mask.values.fill(1);
      return { x, y, mask };
    };
    const times = range(passes + 2).map(() => {
      const [seen, asked, before] = [points(context), points(TARGETS), cpuMilliseconds()];
      pass(seen, asked);
      return cpuMilliseconds() - before;
    });
    return times.slice(2);
  },
});

export const timing: Experiment<Settings> = {
  id: "table-s1",
  title: "Tables S1 and S2: the time of a forward pass",
  jobs(settings, seed) {
    // Nothing is trained, so only a smoke run needs smaller models than the paper's.
    const small = settings.timedPasses < 5;
    const size = {
      width: small ? 8 : 256,
      decoderDepth: 6,
      rank: 64,
      gridHalvings: small ? 4 : 0,
      passes: settings.timedPasses,
    };
    const shapes = [
      ...settings.timedInputs.map((xDim) => ({ xDim, context: 20 })),
      ...settings.timedContexts.map((context) => ({ xDim: 1, context })),
    ];
    return settings.timedModels.flatMap((model) =>
      shapes
        .filter(({ xDim }) => xDim <= 2 || entryOf(model).family !== "convolutional")
        .map((shape) => timings.plan({ ...size, ...shape, model }, seed)),
    );
  },
  report({ records }) {
    const run = timings.among(records).map(({ settings }) => settings);
    const names = Object.fromEntries(run.map(({ model }) => [shortLabelOf(model), model]));
    const times = (model: string, xDim: number, context: number): number[] =>
      timings.among(records, { model, xDim, context })[0]?.result ?? [];
    const table = (
      id: string,
      title: string,
      symbol: string,
      measured: (model: string, size: number) => number[],
    ): ResultTable => {
      const [printed, rows] = symbol === "d" ? [[1, 2, 3, 5], TIME_BY_INPUTS] : [[10, 20, 50, 100], TIME_BY_CONTEXT];
      const sizes = distinct(run.map((each) => (symbol === "d" ? each.xDim : each.context))).sort((a, b) => a - b);
      const named = (size: number): string => `${symbol} = ${size}`;
      const cells = cellsOf({
        rows: Object.keys(names),
        columns: sizes.map(named),
        unit: "ms of processor time per task",
        measured: (row, column) => measured(names[row], Number(column.slice(4))),
        published: publishedIn(printed.map(named), rows),
      });
      const notes = ["The published times are wall time on another machine, so compare how they grow."];
      return { id, title, rowName: "model", errorOver: `${run[0].passes} passes`, notes, cells };
    };
    const growth = (full: boolean): number => relationalRows(full, 100, TARGETS) / relationalRows(full, 20, TARGETS);
    const [few, many] = [20, 100].map((context) => times("full-rcnp-iso", 1, context));
    const ratios = few.length === many.length ? many.map((time, i) => time / few[i]) : [];
    const text = `From 20 context points to 100, the full form's time grows at least 8-fold. (By construction its rows grow ${growth(true)}-fold, and the simple form's ${growth(false)}-fold.)`;
    return {
      tables: [
        table(
          "table-s1",
          "Table S1: time against the number of inputs, for 20 context points and 20 targets",
          "d",
          (model, xDim) => times(model, xDim, 20),
        ),
        table(
          "table-s2",
          "Table S2: time against the context's size, for one input and 20 targets",
          "N",
          (model, context) => times(model, 1, context),
        ),
      ],
      claims: [
        check("cost", text, [{ label: "FullRCNP's time at 100 over that at 20", measured: ratios, atLeast: 8 }]),
      ],
    };
  },
};

import { withCompileMode } from "../../engine";
import { cpuMilliseconds } from "../../io/clock";
import { linspace, range } from "../../math/arrays";
import { type Rng, random } from "../../math/random";
import { mean } from "../../math/statistics";
import type { Layer } from "../../nn/module";
import type { FlowNp } from "../../regression/generative/flow/flow-np";
import { loadRegressor } from "../../regression/load";
import type { Regressor } from "../../regression/regressor";
import type { FunctionTask } from "../../regression/simulators/random-functions";
import { type Condition, check } from "../../runs/claims";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { type Curves, curveChart, curvesOf, histogram, NO_CONTEXT, panelGrid, rounded } from "../common/samples";
import { fitOf, fits, modelsOn } from "./fits";
import { labelOf } from "./models";
import { processTasks, STEP_POINTS } from "./problems";
import { PROCESSES, SECONDS } from "./published";
import type { Settings } from "./settings";

const withFit = <S extends { model: string }>(
  kind: Jobs<S, unknown>,
  own: S,
  settings: Settings,
  data: string,
  seed: number,
): Job => kind.plan(own, seed, [fits.plan(fitOf(settings, data, own.model), seed)]);

const [ALONE, WITHIN] = ["x = 0 alone", "x = 0 in a whole function"];

/** Draws of the step function with no context. */
export const jumps: Jobs<{ model: string; samples: number }, { curves: Curves; atZero: Record<string, number[]> }> =
  defineJobs({
    name: "jump",
    run({ model: name, samples }, { rng, needs }) {
      const model = loadRegressor(needs[0].modelPath);
      const x = linspace(-2, 2, STEP_POINTS + 1);
      const [alone, whole] = [[0], x].map((at) => model.predict(NO_CONTEXT, at).sample(rng, samples));
      return {
        curves: curvesOf(labelOf(name), x, whole.slice(0, 12)),
        atZero: { [ALONE]: rounded(alone.flat()), [WITHIN]: rounded(whole.map((draw) => draw[STEP_POINTS / 2])) },
      };
    },
  });

const SHARES: Record<string, (y: number) => boolean> = {
  "between 0.25 and 0.75": (y) => y > 0.25 && y < 0.75,
  "above 0.5": (y) => y > 0.5,
};

export const stepFunctions: Experiment<Settings> = {
  id: "figure-5",
  title: "Figure 5: a step at a random place",
  core: true,
  jobs: (settings, seed) =>
    ["tnp", "flow-np"].flatMap((model) =>
      range(settings.seeds).map((i) =>
        withFit(jumps, { model, samples: settings.stepSamples }, settings, "step", seed + i),
      ),
    ),
  report({ records }) {
    const [between, above] = Object.keys(SHARES);
    const shares = (model: string, how: string, which: string): number[] =>
      jumps
        .among(records, { model })
        .map(({ result }) => mean(result.atZero[how].map((y) => Number(SHARES[which](y)))));
    const models = jumps.valuesOf(records, "model");
    const figures = models.flatMap((model) => {
      const { curves, atZero } = jumps.among(records, { model })[0].result;
      return [
        curveChart(curves, [-0.8, 1.8]),
        histogram(atZero, [-1.05, 2.05], 31, { title: `${labelOf(model)} at x = 0`, x: { title: "y" } }),
      ];
    });
    const rows = Object.fromEntries(
      models.flatMap((model) => [ALONE, WITHIN].map((how) => [`${labelOf(model)}, ${how}`, [model, how]])),
    );
    const cells = cellsOf({
      rows: Object.keys(rows),
      columns: [between, above],
      unit: "share of the samples",
      measured: (row, which) => shares(rows[row][0], rows[row][1], which),
    });
    return {
      figures: { "figure-5": panelGrid(figures, "Figure 5: samples of a step function, with no context", 2) },
      tables: [
        {
          id: "figure-5",
          title: "Figure 5: where the samples at x = 0 fall",
          rowName: "draw",
          errorOver: "seeds",
          notes: ["The true shares are 0 and 0.5. The paper prints no numbers for this."],
          cells,
        },
      ],
      claims: [
        check(
          "two-modes",
          "At x = 0, at most 10% of FlowNP's samples fall between the steps, against at least 25% of the TNP's, and half are ones, alone or within a function.",
          [
            { label: "FlowNP between", measured: shares("flow-np", ALONE, between), atMost: 0.1 },
            { label: "TNP between", measured: shares("tnp", ALONE, between), atLeast: 0.25 },
            ...[ALONE, WITHIN].map(
              (how): Condition => ({
                label: `ones, ${how}`,
                measured: shares("flow-np", how, above),
                atLeast: 0.4,
                atMost: 0.6,
              }),
            ),
          ],
        ),
      ],
    };
  },
};

function shownContext(data: string, seed: number): Curves["context"] {
  const [{ target }] = processTasks(data, 1)(random(seed).split("shown")) as FunctionTask[];
  return { x: target.x.slice(0, 5).flat(), y: target.y.slice(0, 5) };
}

const TIMES = [0, 0.5, 0.8, 1];

/** Samples from five points, and for FlowNP their way from noise. */
export const draws: Jobs<{ model: string; data: string }, { samples: Curves; path: Curves[] }> = defineJobs({
  name: "draw",
  run({ model: name, data }, { rng, seed, needs }) {
    const [model, context, x] = [loadRegressor(needs[0].modelPath), shownContext(data, seed), linspace(-2, 2, 50)];
    const path = name === "flow-np" ? (model as FlowNp).samplePath(rng, context, x, TIMES, 4) : [];
    return {
      samples: curvesOf(
        `${labelOf(name)}, ${PROCESSES[data]}`,
        x,
        withCompileMode("graph", () => model.predict(context, x).sample(rng, 6)),
        context,
      ),
      path: path.map((samples, i) => curvesOf(`${PROCESSES[data]}, t = ${TIMES[i]}`, x, samples, context)),
    };
  },
});

/** Runs one draw op by op, and counts the calls of the network's last layers. */
function callsFor(rng: Rng, model: Regressor, targets: number): number {
  const head = model.parts?.head as Layer;
  const { apply } = head;
  const prediction = model.predict({ x: [0], y: [0] }, linspace(-2, 2, targets));
  let calls = 0;
  head.apply = (x) => {
    calls++;
    return apply(x);
  };
  withCompileMode("eager", () => prediction.sample(rng));
  head.apply = apply;
  return calls;
}

const COUNTED = [16, 48];

export const costs: Jobs<{ model: string; targets: number }, { seconds: number[]; calls: number[] }> = defineJobs({
  name: "cost",
  run({ targets }, { rng, needs }) {
    const model = loadRegressor(needs[0].modelPath);
    const prediction = model.predict({ x: [0], y: [0] }, linspace(-2, 2, targets));
    const seconds = range(4).map(() => {
      const started = cpuMilliseconds();
      prediction.sample(rng);
      return (cpuMilliseconds() - started) / 1000;
    });
    // The first draw compiles.
    return { seconds: seconds.slice(1), calls: COUNTED.map((count) => callsFor(rng, model, count)) };
  },
});

export const sampling: Experiment<Settings> = {
  id: "figure-2",
  title: "Figures 2 and 6, and Appendix D: samples, their path and their cost",
  jobs(settings, seed) {
    const among = (names: string[], data = "fixed-rbf"): string[] =>
      names.filter((name) => modelsOn(settings, data).includes(name));
    return [
      ...settings.processes
        .filter((data) => data.startsWith("fixed"))
        .flatMap((data) =>
          among(["anp", "tnp", "ndp", "flow-np"], data).map((model) =>
            withFit(draws, { model, data }, settings, data, seed),
          ),
        ),
      ...among(["tnp", "ndp", "flow-np"]).map((model) =>
        withFit(costs, { model, targets: settings.timedTargets }, settings, "fixed-rbf", seed),
      ),
    ];
  },
  report({ records }) {
    const drawn = draws.among(records).map(({ result }) => result);
    const found = Object.fromEntries(
      costs.among(records).map(({ settings, result }) => [labelOf(settings.model), result]),
    );
    const columns = [
      `seconds for ${costs.valuesOf(records, "targets")} targets`,
      ...COUNTED.map((count) => `calls for ${count}`),
    ];
    const cells = cellsOf({
      rows: Object.keys(found),
      columns,
      unit: (column) => (column === columns[0] ? "processor seconds per sample" : "network calls per sample"),
      measured: (row, column) =>
        column === columns[0] ? found[row].seconds : found[row].calls[columns.indexOf(column) - 1],
      published: (row, column) => (column === columns[0] ? SECONDS[row] : undefined),
    });
    const growth = (label: string): number | number[] =>
      found[label] ? found[label].calls[1] - found[label].calls[0] : [];
    const extra = COUNTED[1] - COUNTED[0];
    return {
      figures: {
        "figure-2": panelGrid(
          drawn.map(({ samples }) => curveChart(samples, [-3.5, 3.5])),
          "Figure 2: samples given five points",
          Math.min(3, draws.valuesOf(records, "model").length),
        ),
        "figure-6": panelGrid(
          drawn.flatMap(({ path }) => path.map((curves) => curveChart(curves, [-3.5, 3.5]))),
          "Figure 6: four samples of FlowNP on their way from noise",
          TIMES.length,
        ),
      },
      tables: [
        {
          id: "sampling-cost",
          title: "Appendix D: the cost of one sample",
          rowName: "model",
          errorOver: "3 draws",
          notes: ["The published times are from a graphics card. The TNP makes one call more, for its means."],
          cells,
        },
      ],
      claims: [
        check(
          "calls-do-not-grow",
          "A sample of FlowNP takes 100 network calls for any number of targets, and one of the TNP takes a call for each.",
          [
            ...COUNTED.map(
              (count, i): Condition => ({
                label: `FlowNP, ${count} targets`,
                measured: found.FlowNP?.calls[i] ?? [],
                atLeast: 100,
                atMost: 100,
              }),
            ),
            {
              label: `TNP, further calls for ${extra} more targets`,
              measured: growth("TNP"),
              atLeast: extra,
              atMost: extra,
            },
          ],
        ),
      ],
    };
  },
};

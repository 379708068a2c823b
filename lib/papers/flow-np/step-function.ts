import {
  type Curves,
  curveChart,
  curvesOf,
  histogram,
  NO_CONTEXT,
  panelGrid,
} from "../../benchmarks/regression/samples";
import { toDecimals } from "../../benchmarks/scoring";
import { linspace } from "../../math/arrays";
import { loadRegressor } from "../../regression/load";
import { beats, check, claim } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { crossed, entries, pivot } from "../../runs/views";
import { labelOf } from "./models";
import { planProbe } from "./plans";
import { STEP_POINTS } from "./problems";
import type { Settings } from "./settings";

const MODELS = ["tnp", "flow-np"];

/** The two ways to ask for x = 0. A job stores its draws under these names. */
const ASKED = { alone: "x = 0 alone", within: "x = 0 in a whole function" };

type Drawn = { curves: Curves; atZero: Record<string, number[]> };

/** Draws of the step function with no context. */
export const stepDraws: Jobs<{ model: string; samples: number }, Drawn> = defineJobs({
  name: "jump",
  run({ model: name, samples }, { rng, needs }) {
    const model = loadRegressor(needs[0].modelPath);
    const x = linspace(-2, 2, STEP_POINTS + 1);
    const [alone, whole] = [[0], x].map((at) => model.predict(NO_CONTEXT, at).sample(rng, samples));
    const within = whole.map((draw) => draw[STEP_POINTS / 2]);
    return {
      curves: curvesOf(labelOf(name), x, whole.slice(0, 12)),
      atZero: { [ASKED.alone]: toDecimals(alone.flat()), [ASKED.within]: toDecimals(within) },
    };
  },
  rows: ({ atZero }: Drawn) =>
    Object.entries(ASKED).flatMap(([asked, name]) => {
      const between = atZero[name].map((y) => Number(y > 0.25 && y < 0.75));
      return rowsOf({ between, above: atZero[name].map((y) => Number(y > 0.5)) }, { asked });
    }),
});

export const stepFunction: Experiment<Settings> = {
  id: "figure-5",
  title: "Figure 5: a step at a random place",
  core: true,
  jobs(settings, seed) {
    const { seeds, stepSamples: samples } = settings;
    return MODELS.flatMap((model) =>
      planProbe(settings, stepDraws, { model, samples }, { data: "step", model, seed, seeds }),
    );
  },
  report(all) {
    const table = pivot(all, {
      id: "figure-5",
      title: "Figure 5: where the samples at x = 0 fall",
      rowName: "draw",
      rows: crossed(entries("model", labelOf, MODELS), entries("asked", ASKED)),
      columns: entries("metric", { between: "between 0.25 and 0.75", above: "above 0.5" }),
      unit: "share of the samples",
      notes: ["The true shares are 0 and 0.5. The paper prints no numbers for this."],
    });
    const figures = MODELS.flatMap((model) => {
      const { curves, atZero } = stepDraws.among(all.records, { model })[0].result;
      const frame = { title: `${labelOf(model)} at x = 0`, x: { title: "y" } };
      return [curveChart(curves, [-0.8, 1.8]), histogram(atZero, [-1.05, 2.05], 31, frame)];
    });
    const between = all.where({ metric: "between", asked: "alone" });
    const ones = all.where({ metric: "above", model: "flow-np" });
    return {
      tables: [table],
      figures: { "figure-5": panelGrid(figures, "Figure 5: samples of a step function, with no context", 2) },
      claims: [
        claim("two-modes", "FlowNP captures the two modes of a step, where the TNP cannot.", [
          beats(between, "tnp", "flow-np", { label: "share between the modes, TNP − FlowNP" }),
        ]),
        check(
          "two-sharp-modes",
          "At x = 0, at most 10% of FlowNP's samples fall between the steps, against at least 25% of the TNP's, and half are ones, alone or within a function.",
          [
            { label: "FlowNP between", measured: between.where({ model: "flow-np" }), atMost: 0.1 },
            { label: "TNP between", measured: between.where({ model: "tnp" }), atLeast: 0.25 },
            ...entries("asked", ASKED).map(([name, query]) => ({
              label: `ones, ${name}`,
              measured: ones.where(query),
              atLeast: 0.4,
              atMost: 0.6,
            })),
          ],
        ),
      ],
    };
  },
};

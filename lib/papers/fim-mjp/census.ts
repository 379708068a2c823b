import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { timeScales } from "../../jumps/observables";
import { jumpPrior, PRIOR_SPAN } from "../../jumps/simulators/prior";
import { range, significant } from "../../math/arrays";
import { quantiles } from "../../math/statistics";
import { boxChart } from "../../plot/boxes";
import { panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { grid } from "../../runs/grid";
import { defineJobs, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { entries, pivot } from "../../runs/views";
import { STATES } from "./on-the-prior";
import type { Settings } from "./settings";

type Census = Record<"jumps" | "slowest" | "oscillates", number[]>;

/** For each process: the jumps of one path, the slowest time scale, and whether any eigenvalue is complex. */
export const censuses: Jobs<{ states: number; processes: number }, Census> = defineJobs({
  name: "census",
  run({ states, processes }, { rng }) {
    const prior = jumpPrior({ states: [states] });
    const all = range(processes).map(() => prior.process(rng));
    return {
      jumps: all.map((process) => process.simulate(rng, PRIOR_SPAN).times.length - 2),
      slowest: all.map((process) => significant(timeScales(process)[states - 2], 3)),
      oscillates: all.map(({ rates }) =>
        Number(new EigenvalueDecomposition(new Matrix(rates)).imaginaryEigenvalues.some((part) => part !== 0)),
      ),
    };
  },
  rows: (census) => rowsOf({ ...census, slow: census.slowest.map((time) => Number(time > PRIOR_SPAN)) }),
});

const JUMPS = "jumps in 10 units of time";

export const thePrior: Experiment<Settings> = {
  id: "figures-5-6",
  title: "Figures 5 and 6: the prior",
  jobs: ({ testProcesses: processes }, seed) => grid(censuses, { states: STATES }, { seed, settings: { processes } }),
  report(all) {
    const table = pivot(all, {
      id: "figures-5-6",
      title: "Figures 5 and 6: the prior",
      rows: "states",
      columns: entries("metric", {
        jumps: "jumps in a path",
        oscillates: "oscillating",
        slow: "slower than the window",
      }),
      unit: ({ metric }) => (metric === "jumps" ? JUMPS : "share of the processes"),
      errorOver: "processes",
    });
    const spread = (metric: string, title: string, log: boolean): Figure => {
      const boxes = all.where({ metric }).rows.map(({ values }) => quantiles(values, [0, 0.25, 0.5, 0.75, 1]));
      return boxChart(STATES.map(String), [{ boxes }], { x: { title: "states" }, y: { title, log } });
    };
    const each = [spread("jumps", JUMPS, false), spread("slowest", "slowest time scale", true)];
    const figure = panels(each, { title: "Figures 5 and 6: what the prior draws", height: 340 });
    return { tables: [table], figures: { "figures-5-6": figure } };
  },
};

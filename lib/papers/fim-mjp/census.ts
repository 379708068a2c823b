import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { timeScales } from "../../jumps/observables";
import { jumpPrior, PRIOR_SPAN } from "../../jumps/simulators/prior";
import { range, significant } from "../../math/arrays";
import { quantiles } from "../../math/statistics";
import { boxChart } from "../../plot/boxes";
import { panels } from "../../plot/charts";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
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
});

export const thePrior: Experiment<Settings> = {
  id: "figures-5-6",
  title: "Figures 5 and 6: the prior",
  jobs: ({ testProcesses: processes }, seed) => STATES.map((states) => censuses.plan({ states, processes }, seed)),
  report({ records }) {
    const all = STATES.map((states) => censuses.among(records, { states })[0].result);
    const reads: Record<string, (census: Census) => number[]> = {
      "jumps in a path": ({ jumps }) => jumps,
      oscillating: ({ oscillates }) => oscillates,
      "slower than the window": ({ slowest }) => slowest.map((time) => Number(time > PRIOR_SPAN)),
    };
    const cells = cellsOf({
      rows: STATES.map(String),
      columns: Object.keys(reads),
      unit: (column) => (column.startsWith("jumps") ? "jumps in 10 units of time" : "share of the processes"),
      measured: (row, column) => reads[column](all[Number(row) - 2]),
    });
    const boxes = (name: "jumps" | "slowest", title: string, log: boolean): ReturnType<typeof boxChart> =>
      boxChart(STATES.map(String), [{ boxes: all.map((census) => quantiles(census[name], [0, 0.25, 0.5, 0.75, 1])) }], {
        x: { title: "states" },
        y: { title, log },
      });
    const each = [boxes("jumps", "jumps in 10 units of time", false), boxes("slowest", "slowest time scale", true)];
    return {
      tables: [
        { id: "figures-5-6", title: "Figures 5 and 6: the prior", rowName: "states", errorOver: "processes", cells },
      ],
      figures: { "figures-5-6": panels(each, { title: "Figures 5 and 6: what the prior draws", height: 340 }) },
    };
  },
};

import { testTasks } from "../../benchmarks/regression";
import { withCompileMode } from "../../engine";
import { normalLogDensity } from "../../math/special";
import { mean } from "../../math/statistics";
import { loadRegressor } from "../../regression/load";
import type { BlockwiseProcess } from "../../regression/models/attention/cmanp-and";
import type { GaussianProcessTask } from "../../regression/simulators/gp-benchmark";
import { defineJobs, type JobRecord, type Jobs } from "../../runs/job";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { PER_TARGET, seedsIn } from "./fits";

const COMPANY: Record<string, number | undefined> = { alone: 1, "first of all the targets": undefined };
const SCORE = "log-likelihood";
const SQUARED_ERROR = "squared standardised error";

/** A first target is conditioned on no other, so a consistent model gives it one distribution, alone or in company. */
export const firstTargets: Jobs<{ tasks: number }, Record<string, Record<string, number>>> = defineJobs({
  name: "first-target",
  async run({ tasks }, { needs }) {
    const test = (await testTasks("gp-rbf", tasks)) as GaussianProcessTask[];
    const most = Math.max(...test.map(({ target }) => target.x.length));
    const model = (loadRegressor(needs[0].modelPath) as BlockwiseProcess).inBlocksOf(2 * most);
    const measure = (count?: number): Record<string, number> => {
      const each = test.map(({ context, target }) => {
        const found = model.predict(context, target.x.slice(0, count));
        return { y: target.y[0], centre: found.mean[0], sd: found.sd[0] };
      });
      return {
        [SCORE]: mean(each.map(({ y, centre, sd }) => normalLogDensity(y, centre, sd))),
        [SQUARED_ERROR]: mean(each.map(({ y, centre, sd }) => ((y - centre) / sd) ** 2)),
      };
    };
    return withCompileMode("graph", () =>
      Object.fromEntries(Object.entries(COMPANY).map(([name, count]) => [name, measure(count)])),
    );
  },
});

export function firstTargetTables(records: readonly JobRecord[]): ResultTable[] {
  const runs = firstTargets.among(records);
  if (runs.length === 0) return [];
  const cells = cellsOf({
    rows: Object.keys(COMPANY),
    columns: [SCORE, SQUARED_ERROR],
    unit: (column) => (column === SCORE ? PER_TARGET : "mean per target, 1 if calibrated"),
    measured: (row, column) => runs.map(({ result }) => result[row][column]),
  });
  const notes = [
    "The mean is the same in both rows, so any gap is in the sd. Training never shows the joint head fewer than 3 targets, and a block of 1 shows it one.",
  ];
  const title = "CMANP-AND's prediction of each task's first target";
  return [{ id: "first-target", title, rowName: "asked for", errorOver: seedsIn(records), notes, cells }];
}

import { chunks, range } from "../../math/arrays";
import { random } from "../../math/random";
import { combinations } from "../../runs/grid";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import { type FitSettings, runRows, type Scene, simulatedFits } from "./fits";
import type { Settings } from "./settings";

/** A column for each number of a result, named by its path, as in "errors.all". */
type Columns = Record<string, number[]>;

/** What the tables and claims read of a tested run, and of another. */
const TESTED =
  /^(seconds|nll|markedNll|realShare|errors\.(baseline|excitation|location|scale|kernel)|labels\.(accuracy|recall))$/;
const UNTESTED = /^errors\.all$/;

/** The runs of one setting on consecutive seeds. Thousands of runs as jobs of their own would swell the results. */
export const batches: Jobs<FitSettings & { runs: number }, Columns> = defineJobs({
  name: "runs",
  group: (settings) => `${simulatedFits.group?.(settings)} ${settings.runs}`,
  rows: (columns, settings) =>
    range(settings.runs).flatMap((run) => {
      const numbers = Object.fromEntries(Object.entries(columns).map(([path, values]) => [path, values[run]]));
      return runRows(numbers, settings).map((row) => ({ ...row, run }));
    }),
  miniature: (settings) => ({ settings: { ...settings, runs: 1 }, times: settings.runs }),
  async run(settings, job) {
    const columns: Columns = {};
    for (const seed of range(settings.runs).map((run) => job.seed + run)) {
      const training: typeof job.training = () => ({ ...job.training(`run-${seed}`), seed });
      const result = await simulatedFits.run(settings, { ...job, seed, rng: random(seed), training });
      for (const { metric: path, values } of rowsOf(result)) {
        if (!(settings.tested ? TESTED : UNTESTED).test(path)) continue;
        columns[path] ??= [];
        columns[path].push(Number(Number(values).toFixed(path.endsWith("ll") ? 4 : 3)));
      }
    }
    return columns;
  },
});

const RUNS_IN_A_JOB = 50;

export function planBatches({ steps, labelGradient }: Settings, seed: number, runs: number, scenes: Scene[]): Job[] {
  return combinations({ scene: scenes, part: chunks(range(runs), RUNS_IN_A_JOB) }).map(({ scene, part }) =>
    batches.plan({ steps, labelGradient, ...scene, runs: part.length }, seed + part[0]),
  );
}

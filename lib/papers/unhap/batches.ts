import { chunks, distinct, range } from "../../math/arrays";
import { random } from "../../math/random";
import { defineJobs, type Job, type JobRecord, type Jobs } from "../../runs/job";
import { type FitResult, type FitSettings, fits, type planFits } from "./fits";
import type { Settings } from "./settings";

/** A column for each number of a result, named by its path, as in "errors.all". */
type Columns = Record<string, number[]>;

function entriesOf(result: object, prefix = ""): [string, number][] {
  return Object.entries(result).flatMap(([name, value]): [string, number][] =>
    typeof value === "object" ? entriesOf(value, `${name}.`) : [[prefix + name, value]],
  );
}

function rowOf(columns: Columns, run: number): FitResult {
  const result: Record<string, number | object> = {};
  for (const [path, values] of Object.entries(columns)) {
    const [name, inner] = path.split(".");
    result[name] = inner ? { ...(result[name] as object), [inner]: values[run] } : values[run];
  }
  return result as unknown as FitResult;
}

/** What the tables and claims read of a tested run, and of another. */
const TESTED =
  /^(seconds|nll|markedNll|realShare|errors\.(baseline|excitation|location|scale|kernel)|labels\.(accuracy|recall))$/;
const UNTESTED = /^errors\.all$/;

/** The runs of one setting on consecutive seeds. Thousands of runs as jobs of their own would swell the results. */
export const batches: Jobs<FitSettings & { runs: number }, Columns> = defineJobs({
  name: "runs",
  group: (settings) => `${fits.group?.(settings)} ${settings.runs}`,
  miniature: (settings) => ({ settings: { ...settings, runs: 1 }, times: settings.runs }),
  async run(settings, job) {
    const columns: Columns = {};
    for (const seed of range(settings.runs).map((run) => job.seed + run)) {
      const training: typeof job.training = () => ({ ...job.training(`run-${seed}`), seed });
      const result = await fits.run(settings, { ...job, seed, rng: random(seed), training });
      for (const [path, value] of entriesOf(result)) {
        if (!(settings.tested ? TESTED : UNTESTED).test(path)) continue;
        columns[path] ??= [];
        columns[path].push(Number(value.toFixed(path.endsWith("ll") ? 4 : 3)));
      }
    }
    return columns;
  },
});

const RUNS_IN_A_JOB = 50;

export const planBatches: typeof planFits = ({ steps, labelGradient }: Settings, seed, runs, choice): Job[] =>
  chunks(range(runs), RUNS_IN_A_JOB).map((part) =>
    batches.plan({ steps, labelGradient, ...choice, runs: part.length }, seed + part[0]),
  );

/** The runs of a setting in the order of their seeds, whether each was a job or part of a batch. */
function runsAmong(records: readonly JobRecord[], where?: Partial<FitSettings>): { seed: number; result: FitResult }[] {
  return [
    ...fits.among(records, where),
    ...batches
      .among(records, where)
      .flatMap(({ seed, settings, result }) =>
        range(settings.runs).map((run) => ({ seed: seed + run, result: rowOf(result, run) })),
      ),
  ];
}

/** One number from each run of a setting. */
export function valuesOf(
  records: readonly JobRecord[],
  where: Partial<FitSettings>,
  pick: (result: FitResult) => number | undefined,
): number[] {
  return runsAmong(records, where).flatMap(({ result }) => pick(result) ?? []);
}

/** The values that a setting takes, in rising order. */
export function levelsOf(
  records: readonly JobRecord[],
  name: "until" | "noise" | "excitation" | "labelEvery",
  where?: Partial<FitSettings>,
): number[] {
  const levels = [...fits.valuesOf(records, name, where), ...batches.valuesOf(records, name, where)];
  return distinct(levels as number[]).sort((a, b) => a - b);
}

export const runsOf = (records: readonly JobRecord[], where?: Partial<FitSettings>): number =>
  new Set(runsAmong(records, where).map(({ seed }) => seed)).size;

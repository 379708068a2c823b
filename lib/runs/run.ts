import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type * as Arquero from "arquero";
import { InputError, lookUp } from "../errors";
import { packagePath } from "../io/folders";
import type { Model } from "../nn/model-file";
import { type Figure, showingRawData } from "../plot/figure";
import { show, showPicture } from "../plot/show";
import { claimTable } from "./claims";
import { type JobRecord, matches } from "./job";
import { modelPath } from "./job-folder";
import { loadModel } from "./load-model";
import { type Measurements, measurementsOf } from "./measurements";
import type { Paper } from "./paper";
import { figuresOf, readableTables, reportOf } from "./report";
import { type ExperimentResult, type Results, recordsOf } from "./results";
import type { JobFailure } from "./schedule";
import { verdictTables } from "./standing";

/** A paper's results, from a run of yours or as recorded. */
export interface Run {
  folder: string;
  results: Results;
  /** The jobs that failed in the call that made this. Their experiments are not reported. */
  failures: JobFailure[];
  /** Every cell of every table, or of one experiment's, as an arquero table. */
  cells(experiment?: string): Arquero.ColumnTable;
  /** What the jobs measured, for `pivot`, `curves` and `beats`. */
  measurements(experiment?: string): Measurements;
  /** Every claim with its verdict, as an arquero table. */
  claims(): Arquero.ColumnTable;
  figures(experiment: string): Promise<Record<string, Figure>>;
  /** Shows the headline beside the published number, and the verdict on each of the paper's own claims. */
  showVerdicts(): void;
  /** Shows the tables, figures and claims of some experiments, or of all. */
  show(...experiments: string[]): Promise<void>;
  /** The jobs whose settings, kind and seed include `where`. */
  jobs(where?: object): JobRecord[];
  /** The trained model of the first such job. */
  model<M extends Model = ReturnType<typeof loadModel>>(where: object): M;
}

const arquero = (): typeof Arquero => createRequire(packagePath("package.json"))("arquero");

export function openRun(paper: Paper, folder: string, results: Results, failures: JobFailure[] = []): Run {
  const byId = Object.fromEntries(results.experiments.map((result) => [result.id, result]));
  const choose = (ids: string[]): ExperimentResult[] =>
    ids.length > 0 ? ids.map((id) => lookUp("finished experiment", id, byId)) : results.experiments;
  const jobs: Run["jobs"] = (where = {}) =>
    results.jobs.filter(({ settings, kind, seed }) => matches({ kind, seed, ...settings }, where));
  return {
    folder,
    results,
    failures,
    jobs,
    cells: (id) =>
      arquero().from(
        choose(id ? [id] : []).flatMap((result) => result.cells.map((cell) => ({ experiment: result.id, ...cell }))),
      ),
    measurements: (id) => measurementsOf(paper.jobKinds, id ? recordsOf(results, choose([id])[0]) : results.jobs),
    claims: () =>
      arquero().from(
        results.experiments.flatMap((result) => result.claims.map((claim) => ({ experiment: result.id, ...claim }))),
      ),
    figures: async (id) => figuresOf(await reportOf(paper, results, choose([id])[0])),
    showVerdicts: () => show(...verdictTables(paper.headline, results)),
    async show(...ids) {
      for (const result of choose(ids)) {
        const { figures = {}, rawFigures = {} } = await reportOf(paper, results, result);
        show(...readableTables(result), ...Object.values(figures));
        for (const [name, draw] of Object.entries(rawFigures)) {
          // The recorded picture spares the reader a download.
          if (folder === packagePath("figures", paper.slug)) showPicture(join(folder, `${name}.png`));
          else show(showingRawData(await draw()));
        }
        show(...result.claims.map(claimTable));
      }
    },
    model<M extends Model>(where: object): M {
      const found = jobs(where);
      const path = found.map(({ id }) => modelPath(folder, id)).find(existsSync);
      if (path) return loadModel<M>(path);
      const cure =
        found.length > 0
          ? "recorded results hold no models, so run the experiment with reproduce"
          : "see jobs() for those that ran";
      throw new InputError(`No job with ${JSON.stringify(where)} left a model in ${folder}; ${cure}.`);
    },
  };
}

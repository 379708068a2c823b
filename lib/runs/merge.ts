import { existsSync } from "node:fs";
import { join } from "node:path";
import { DamagedFileError } from "../io/files";
import { warn } from "../io/progress";
import type { Paper } from "./paper";
import { type ExperimentResult, RESULTS_FORMAT, type Results, readResults } from "./results";

function earlierResults(path: string): Results | undefined {
  try {
    return existsSync(path) ? readResults(path) : undefined;
  } catch (error) {
    if (!(error instanceof DamagedFileError)) throw error;
    warn(`${path} is damaged and was not used; it is written again from the finished jobs.`);
    return undefined;
  }
}

/** The given experiments, and the others that a folder's results already have, in the paper's order. */
export function withEarlier(paper: Paper, folder: string, fresh: Pick<Results, "experiments" | "jobs">): Results {
  const both = [earlierResults(join(folder, "results.json")) ?? [], fresh].flat();
  const byId = <T extends { id: string }>(items: T[]): Map<string, T> => new Map(items.map((item) => [item.id, item]));
  const place = ({ id }: ExperimentResult): number => paper.experiments.findIndex((experiment) => experiment.id === id);
  const experiments = [...byId(both.flatMap((results) => results.experiments)).values()].sort(
    (a, b) => place(a) - place(b),
  );
  const records = byId(both.flatMap((results) => results.jobs));
  const jobs = [...new Set(experiments.flatMap((result) => result.jobs))].flatMap((id) => records.get(id) ?? []);
  return { format: RESULTS_FORMAT, paper: paper.slug, experiments, jobs };
}

import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError, lookUp } from "../errors";
import { DamagedFileError } from "../io/files";
import { packagePath } from "../io/folders";
import { type Content, writeTogether } from "../io/writing";
import { type ImageFormat, RENDERERS } from "../plot/files";
import { withEarlier } from "../runs/merge";
import { differencesOf } from "../runs/paper";
import { reportFiles, summarise } from "../runs/report";
import { type Results, readResults, recordsOf } from "../runs/results";
import { foreignFile, hasOurReadme, withList } from "../runs/written";
import { PAPERS, paperNamed } from "./registry";
import { runFolders } from "./reproduce";
import { REACH_PICTURE, reachFigure, scoreboard } from "./scoreboard";

export interface RedrawOptions {
  /** The default is every paper that has results. */
  slug?: string;
  /** A folder that `reproduce` wrote. The default is the recorded results. */
  from?: string;
  /** Each paper gets a folder inside this one. The default is `figures`. */
  out?: string;
  /** The default is `svg`. */
  format?: ImageFormat;
  /** Without this, only files that were written for the same run, and not changed since, are replaced. */
  overwrite?: boolean;
}

/** The results in a folder, if it has ours. */
function resultsIn(folder: string): Results | undefined {
  const path = join(folder, "results.json");
  try {
    return existsSync(path) ? readResults(path) : undefined;
  } catch (error) {
    if (error instanceof DamagedFileError) return undefined;
    throw error;
  }
}

/** An experiment that both have, from other jobs or with other outcomes. */
function rivalIn(present: Results, given: Results): string | undefined {
  const outcomes = (results: Results, id: string): string | undefined => {
    const result = results.experiments.find((each) => each.id === id);
    return result && JSON.stringify(recordsOf(results, result).map((job) => [job.id, job.commit, job.result]));
  };
  return given.experiments.find(({ id }) => ![undefined, outcomes(given, id)].includes(outcomes(present, id)))?.id;
}

const inTheWay = (what: string): InputError =>
  new InputError(`${what}, and nothing was written; choose another --out, or replace it with --overwrite.`);

/**
 * Makes every table and figure again from the jobs' results, with no training. Experiments that only `out` has are kept.
 * Returns the folders that it wrote.
 */
export async function redraw({
  slug,
  from = packagePath("figures"),
  out = "figures",
  format = "svg",
  overwrite = false,
}: RedrawOptions = {}): Promise<string[]> {
  lookUp("image format", format, RENDERERS);
  if (slug) paperNamed(slug);
  const chosen = runFolders(from)
    .map((run) => readResults(join(run, "results.json")))
    .filter(({ paper }) => !slug || paper === slug);
  if (chosen.length === 0)
    throw new InputError(`${from} holds no results of ${slug}; run "stochlab reproduce ${slug}" first.`);
  const all: Record<string, Content> = {};
  const drawn = new Map<string, Results>();
  for (const given of chosen) {
    const paper = paperNamed(given.paper);
    const folder = join(out, paper.slug);
    const found = resultsIn(folder);
    const present = found?.paper === paper.slug ? found : undefined;
    const rival = present && rivalIn(present, given);
    if (rival && !overwrite) throw inTheWay(`${folder} holds another run of ${rival}`);
    const results = present ? withEarlier(paper, folder, given) : given;
    for (const result of results.experiments) {
      const experiment = paper.experiments.find(({ id }) => id === result.id);
      if (!experiment) continue;
      result.differences = differencesOf(paper, result.settings);
      Object.assign(result, await summarise(paper, experiment, recordsOf(results, result), result.profile));
    }
    const files = await reportFiles(paper, results, format);
    const seemsOurs = (name: string): boolean =>
      present !== undefined && (name !== "README.md" || hasOurReadme(folder));
    const foreign = foreignFile(folder, files, seemsOurs);
    if (foreign && !overwrite) throw inTheWay(`${join(folder, foreign)} is yours, or was changed since it was written`);
    Object.assign(all, withList(folder, files));
    drawn.set(paper.slug, results);
  }
  const listed = PAPERS.map(({ slug }) => slug)
    .sort()
    .flatMap((name) => drawn.get(name) ?? resultsIn(join(out, name)) ?? []);
  // A README of the user's own stays, since no paper's folder needs the scoreboard.
  const has = (path: string): boolean =>
    path === REACH_PICTURE || join(out, path) in all || existsSync(join(out, path));
  const page = { "README.md": scoreboard(listed, has), [REACH_PICTURE]: await RENDERERS.svg(reachFigure(listed)) };
  const isOurs = hasOurReadme(out);
  if ((overwrite && isOurs) || !foreignFile(out, page, () => isOurs)) Object.assign(all, withList(out, page));
  writeTogether(all);
  return chosen.map(({ paper }) => resolve(out, paper));
}

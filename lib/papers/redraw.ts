import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError, lookUp } from "../errors";
import { writeAtomically } from "../io/files";
import { packagePath } from "../io/folders";
import { type ImageFormat, RENDERERS } from "../plot/files";
import { withEarlier } from "../runs/merge";
import { differencesOf } from "../runs/paper";
import { summarise, writeReport } from "../runs/report";
import { type Results, readResults, recordsOf } from "../runs/results";
import { paperNamed } from "./registry";
import { runFolders } from "./reproduce";
import { scoreboard } from "./scoreboard";

export interface RedrawOptions {
  /** The default is every paper that has results. */
  slug?: string;
  /** A folder that `reproduce` wrote. The default is the recorded results. */
  from?: string;
  /** Each paper gets a folder inside this one. The default is `figures`. */
  out?: string;
  /** The default is `svg`. */
  format?: ImageFormat;
}

/**
 * Makes every table and figure again from the jobs' results, with no training. Experiments that only `out` has are kept.
 * Returns the folders that it wrote.
 */
export async function redraw({
  slug,
  from = packagePath("figures"),
  out = "figures",
  format = "svg",
}: RedrawOptions = {}): Promise<string[]> {
  lookUp("image format", format, RENDERERS);
  if (slug) paperNamed(slug);
  const read = (folder: string): Results[] => runFolders(folder).map((run) => readResults(join(run, "results.json")));
  const chosen = read(from).filter(({ paper }) => !slug || paper === slug);
  if (chosen.length === 0)
    throw new InputError(`${from} holds no results of ${slug}; run "stochlab reproduce ${slug}" first.`);
  for (const given of chosen) {
    const paper = paperNamed(given.paper);
    const results = withEarlier(paper, join(out, paper.slug), given);
    for (const result of results.experiments) {
      const experiment = paper.experiments.find(({ id }) => id === result.id);
      if (!experiment) continue;
      result.differences = differencesOf(paper, result.settings);
      Object.assign(result, await summarise(experiment, recordsOf(results, result), result.profile));
    }
    await writeReport(paper, results, join(out, paper.slug), format);
  }
  const page = join(out, "README.md");
  // A README of the user's own is not ours to replace.
  if (!existsSync(page) || readFileSync(page, "utf8").startsWith("# Scoreboard\n"))
    writeAtomically(page, scoreboard(read(out), out));
  return chosen.map(({ paper }) => resolve(out, paper));
}

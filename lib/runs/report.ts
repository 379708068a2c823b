import { escapeMarkdown, formatDuration } from "../io/text";
import { type Content, writeTogether } from "../io/writing";
import { type Figure, showingRawData, showsRawData } from "../plot/figure";
import { type ImageFormat, RENDERERS } from "../plot/files";
import { toLatex } from "../plot/latex";
import { type Table, tableOf, toCsv, toMarkdown } from "../plot/table";
import { claimTable } from "./claims";
import type { JobRecord } from "./job";
import { measurementsOf } from "./measurements";
import { type Experiment, type Paper, PROFILES, type Report } from "./paper";
import { type ExperimentResult, type Results, recordsOf, resultsText, tablesOf } from "./results";
import { requireFileName } from "./study";
import { readable } from "./tables";
import { withList } from "./written";

/** What a report adds to an experiment's result. A smoke run judges no claim. */
export async function summarise(
  { jobKinds }: Paper,
  experiment: Experiment,
  records: readonly JobRecord[],
  profile: string,
): Promise<Pick<ExperimentResult, "tables" | "cells" | "claims">> {
  const { tables = [], claims = [], figures = {} } = await experiment.report(measurementsOf(jobKinds, records));
  for (const name of [...tables.map(({ id }) => id), ...Object.keys(figures)]) requireFileName(name);
  return {
    tables: tables.map(({ cells: _, ...table }) => table),
    cells: tables.flatMap(({ id, cells }) => cells.map((cell) => ({ table: id, ...cell }))),
    claims: profile === "smoke" ? [] : claims,
  };
}

/** An experiment that the paper no longer has reports nothing. */
export async function reportOf(paper: Paper, results: Results, result: ExperimentResult): Promise<Report> {
  const experiment = paper.experiments.find(({ id }) => id === result.id);
  return experiment?.report(measurementsOf(paper.jobKinds, recordsOf(results, result))) ?? {};
}

export async function figuresOf({ figures, rawFigures = {} }: Report): Promise<Record<string, Figure>> {
  const all = { ...figures };
  for (const [name, draw] of Object.entries(rawFigures)) all[name] = showingRawData(await draw());
  return all;
}

export function readableTables(result: ExperimentResult): Table[] {
  const { profile, differences, overrides } = result;
  const set = Object.entries(overrides).map(([name, value]) => `${name} = ${value}`);
  const setting = [
    `Profile: ${profile} (${PROFILES[profile]}).`,
    differences,
    set.length > 0 ? `Set by hand: ${set.join("; ")}.` : "",
  ];
  return tablesOf(result).map((table) => readable(table, [setting.filter(Boolean).join(" ")]));
}

/** By name: results.json, each table as CSV, Markdown and LaTeX, each figure, and a README that shows them all. */
export async function reportFiles(
  paper: Paper,
  results: Results,
  format: ImageFormat = "svg",
): Promise<Record<string, Content>> {
  const files: Record<string, Content> = { "results.json": resultsText(results) };
  const page = [
    `# ${escapeMarkdown(paper.title)}\n`,
    `${paper.citation && `${escapeMarkdown(paper.citation)}. `}Written by \`stochlab\` from [results.json](results.json).\n`,
  ];
  for (const result of results.experiments) {
    page.push(`## ${escapeMarkdown(result.title)}\n`);
    const shown = readableTables(result);
    for (const [i, { id, errorOver, cells }] of tablesOf(result).entries()) {
      const rows = cells.map(({ row, column, value, standardError, published, unit, exact }) => ({
        row,
        column,
        value,
        standardError,
        errorOver: exact ? "nothing: it is exact" : errorOver,
        published,
        unit,
      }));
      files[`${id}.csv`] = toCsv(tableOf(rows));
      files[`${id}.md`] = toMarkdown(shown[i]);
      files[`${id}.tex`] = toLatex(shown[i]);
      page.push(toMarkdown(shown[i]));
    }
    for (const [name, figure] of Object.entries(await figuresOf(await reportOf(paper, results, result)))) {
      const ending = showsRawData(figure) ? "png" : format;
      const file = `${name}.${ending}`;
      files[file] = await RENDERERS[ending](figure);
      page.push(`${format === "pdf" ? "" : "!"}[${name}](${file})\n`);
    }
    page.push(...result.claims.map(claimTable).map(toMarkdown));
    const { id, profile, seed, seconds, machine, device = "CPU", commit } = result;
    page.push(
      `${escapeMarkdown(`Experiment ${id}, profile ${profile}, seed ${seed}: ${formatDuration(seconds)} of one ${device === "CPU" ? "core" : device} (${machine}), at commit ${commit}.`)}\n`,
    );
  }
  if (paper.omitted)
    page.push("## Left out\n", paper.omitted.map((reason) => `- ${escapeMarkdown(reason)}\n`).join(""));
  return { ...files, "README.md": page.join("\n") };
}

export async function writeReport(paper: Paper, results: Results, folder: string): Promise<void> {
  writeTogether(withList(folder, await reportFiles(paper, results)));
}

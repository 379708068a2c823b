import { join } from "node:path";
import { writeAtomically } from "../io/files";
import { escapeMarkdown, formatDuration } from "../io/text";
import { type Figure, showingRawData, showsRawData } from "../plot/figure";
import { type ImageFormat, saveFigure } from "../plot/files";
import { type Table, tableOf, toCsv, toLatex, toMarkdown } from "../plot/table";
import { claimTable } from "./claims";
import type { JobRecord } from "./job";
import { type Experiment, type Paper, PROFILES, type Report } from "./paper";
import { type ExperimentResult, type Results, recordsOf, tablesOf, writeResults } from "./results";
import { readable } from "./tables";

/** What a report adds to an experiment's result. A smoke run judges no claim. */
export async function summarise(
  experiment: Experiment,
  records: readonly JobRecord[],
  profile: string,
): Promise<Pick<ExperimentResult, "tables" | "cells" | "claims">> {
  const { tables = [], claims = [] } = await experiment.report(records);
  return {
    tables: tables.map(({ cells: _, ...table }) => table),
    cells: tables.flatMap(({ id, cells }) => cells.map((cell) => ({ table: id, ...cell }))),
    claims: profile === "smoke" ? [] : claims,
  };
}

/** An experiment that the paper no longer has reports nothing. */
export async function reportOf(paper: Paper, results: Results, result: ExperimentResult): Promise<Report> {
  return paper.experiments.find(({ id }) => id === result.id)?.report(recordsOf(results, result)) ?? {};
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

/** Writes results.json, each table as CSV, Markdown and LaTeX, each figure, and a README that shows them all. */
export async function writeReport(
  paper: Paper,
  results: Results,
  folder: string,
  format: ImageFormat = "svg",
): Promise<void> {
  writeResults(join(folder, "results.json"), results);
  const page = [
    `# ${escapeMarkdown(paper.title)}\n`,
    `${escapeMarkdown(paper.citation)}. Written by \`stochlab\` from [results.json](results.json).\n`,
  ];
  for (const result of results.experiments) {
    page.push(`## ${escapeMarkdown(result.title)}\n`);
    const shown = readableTables(result);
    for (const [i, { id, errorOver, cells }] of tablesOf(result).entries()) {
      const rows = cells.map(({ row, column, value, standardError, published, unit }) => ({
        row,
        column,
        value,
        standardError,
        errorOver,
        published,
        unit,
      }));
      const files = { csv: toCsv(tableOf(rows)), md: toMarkdown(shown[i]), tex: toLatex(shown[i]) };
      for (const [ending, content] of Object.entries(files)) writeAtomically(join(folder, `${id}.${ending}`), content);
      page.push(files.md);
    }
    for (const [name, figure] of Object.entries(await figuresOf(await reportOf(paper, results, result)))) {
      const file = `${name}.${showsRawData(figure) ? "png" : format}`;
      await saveFigure(figure, join(folder, file));
      page.push(`${format === "pdf" ? "" : "!"}[${name}](${file})\n`);
    }
    page.push(...result.claims.map(claimTable).map(toMarkdown));
    const { id, profile, seed, seconds, machine, commit } = result;
    page.push(
      `${escapeMarkdown(`Experiment ${id}, profile ${profile}, seed ${seed}: ${formatDuration(seconds)} of one core (${machine}), at commit ${commit}.`)}\n`,
    );
  }
  if (paper.omitted)
    page.push("## Left out\n", paper.omitted.map((reason) => `- ${escapeMarkdown(reason)}\n`).join(""));
  writeAtomically(join(folder, "README.md"), page.join("\n"));
}

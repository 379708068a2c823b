import { escapeMarkdown } from "../io/text";
import { distinct } from "../math/arrays";
import type { Verdict } from "../runs/claims";
import type { Results } from "../runs/results";
import { formatEstimate } from "../runs/tables";
import { paperNamed } from "./registry";

const VERDICTS: Verdict[] = ["holds", "fails", "open"];

/** Our number, the published one, the profile, and what they are. A run of only some experiments may lack it. */
function headlineOf({ paper, experiments }: Results): string[] {
  const { headline } = paperNamed(paper);
  for (const { cells, profile } of experiments) {
    const cell = cells.find(
      ({ table, row, column }) => table === headline?.table && row === headline.row && column === headline.column,
    );
    if (headline && cell && cell.value !== null) {
      const what = [`${headline.about}: ${cell.unit}`, headline.caveat].filter(Boolean).join(". ");
      const ours = formatEstimate({ ...cell, value: cell.value });
      return [ours, String(cell.published ?? ""), profile, what].map(escapeMarkdown);
    }
  }
  return ["", "", "", ""];
}

function sectionOf({ paper: slug, experiments }: Results, has: (path: string) => boolean): string[] {
  const { title, citation, headline, omitted = [] } = paperNamed(slug);
  const picture = ["svg", "png"].map((format) => `${slug}/${headline?.figure}.${format}`).find(has);
  const claims = experiments.flatMap(({ id, claims }) => claims.map((claim) => ({ ...claim, experiment: id })));
  const profiles = distinct(experiments.map(({ profile }) => profile)).map(
    (name) => `${experiments.filter(({ profile }) => profile === name).length} at ${name}`,
  );
  return [
    `## ${slug}`,
    `[${escapeMarkdown(title)}](${slug}/README.md). ${escapeMarkdown(citation)}. Experiments: ${profiles.join(", ")}.`,
    ...(picture ? [`<img src="${picture}" alt="A figure of ${slug}" width="400">`] : []),
    [
      ...VERDICTS.flatMap((verdict) =>
        claims
          .filter((claim) => claim.verdict === verdict)
          .map(({ text, experiment }) => `- **${verdict}** in \`${experiment}\`: ${escapeMarkdown(text)}`),
      ),
      ...omitted.map((text) => `- *Left out or replaced:* ${escapeMarkdown(text)}`),
    ].join("\n"),
  ].filter(Boolean);
}

/** One page for the papers whose reports are beside it. `has` says whether a file is, by its path from there. */
export function scoreboard(all: readonly Results[], has: (path: string) => boolean): string {
  const rows = all.map((results) => {
    const claims = results.experiments.flatMap((experiment) => experiment.claims);
    const counts = VERDICTS.map((verdict) => claims.filter((claim) => claim.verdict === verdict).length);
    return `| ${[`[${results.paper}](#${results.paper})`, ...counts, ...headlineOf(results)].join(" | ")} |`;
  });
  const key = [
    "Written by `stochlab figures`.",
    "A claim holds or fails when its measurements are inside or outside its bounds by two standard errors. Otherwise it is open.",
    "At `quick`, the models are smaller than the papers', and some data are stand-ins, so a headline may differ for those reasons alone.",
    "Each table on a paper's page says how its setting differs.",
  ];
  const table = [
    "| paper | hold | fail | open | ours | published | profile | headline |",
    "|---|---|---|---|---|---|---|---|",
    ...rows,
  ];
  return `${["# Scoreboard", key.join(" "), table.join("\n"), ...all.flatMap((results) => sectionOf(results, has))].join("\n\n")}\n`;
}

import { counted, escapeMarkdown } from "../io/text";
import { distinct, significant, sum } from "../math/arrays";
import { labelled } from "../plot/charts";
import { colourOf, type Figure, framed } from "../plot/figure";
import { outcomeOf } from "../runs/claims";
import type { Results } from "../runs/results";
import { countOf, isMet, isMissed, OUTCOMES, type Standing, standingOf } from "../runs/standing";
import { type Cell, formatCell } from "../runs/tables";
import { paperNamed } from "./registry";

const standing = (results: Results): Standing => standingOf(paperNamed(results.paper).headline, results);

const percent = (share: number | undefined): string =>
  share === undefined || !Number.isFinite(share) ? "" : `${significant(100 * share, share < 1 ? 2 : 3)}%`;

const beside = (cell: Cell | undefined): string => (cell ? formatCell(cell) : "");

const line = (cells: readonly (string | number)[]): string => `| ${cells.join(" | ")} |`;

const markdownTable = (header: string[], rows: (string | number)[][]): string =>
  [line(header), `|${"---|".repeat(header.length)}`, ...rows.map(line)].join("\n");

/** How much of each published headline we reach. A bar is cut off at 0 and at 150%, and its label is not. */
export function reachFigure(all: readonly Results[]): Figure {
  const papers = all
    .map((results) => ({ slug: results.paper, missed: isMissed(standing(results)), ...standing(results).reach }))
    .sort((a, b) => (a.value ?? -1e9) - (b.value ?? -1e9));
  const ends = papers.map(({ value = 0 }) => 100 * Math.max(0, Math.min(1.5, value)));
  const errors = papers.map(({ standardError = 0 }) => 100 * Math.min(0.2, standardError));
  const y = papers.map((_, i) => i);
  const bars = {
    type: "bar",
    orientation: "h",
    x: ends,
    y,
    marker: { color: colourOf(0) },
    error_x: { type: "data", array: errors, thickness: 1, width: 0 },
  };
  const text = papers.map(({ value, missed }) =>
    value !== undefined ? percent(value) : missed ? "missed, by a share that is not known" : "cannot be compared",
  );
  const labels = {
    type: "scatter",
    mode: "text",
    x: papers.map(({ value }) => (value === undefined ? 2 : 172)),
    y,
    text,
  };
  const { layout } = framed([], {
    title: "How much of each paper's headline we reach",
    x: { title: "share of the published gain over the trivial answer (%)", range: [0, 190], ticks: [0, 50, 100, 150] },
    y: { title: "paper", range: [-0.7, papers.length - 0.3] },
    height: 140 + 22 * papers.length,
  });
  const published = { type: "line", x0: 100, x1: 100, yref: "paper", y0: 0, y1: 1, line: { dash: "dot", width: 1 } };
  const slugs = papers.map(({ slug }) => slug);
  return {
    data: [bars, { ...labels, textposition: "middle right" }],
    layout: {
      ...layout,
      showlegend: false,
      shapes: [published],
      margin: { ...(layout.margin as object), l: 210 },
      yaxis: { ...labelled(layout.yaxis, slugs), title: undefined, showgrid: false },
    },
  };
}

function sectionOf(results: Results, has: (path: string) => boolean): string[] {
  const { paper: slug, experiments } = results;
  const { title, citation, headline, omitted = [] } = paperNamed(slug);
  const found = standing(results);
  const picture = ["svg", "png"].map((format) => `${slug}/${headline?.figure}.${format}`).find(has);
  const profiles = distinct(experiments.map(({ profile }) => profile)).map(
    (name) => `${experiments.filter(({ profile }) => profile === name).length} at ${name}`,
  );
  const about =
    headline && found.ours
      ? [`${headline.about} (${found.ours.unit}): ${beside(found.ours)}`, headline.caveat].filter(Boolean).join(". ")
      : undefined;
  const claims = OUTCOMES.flatMap((outcome) => found.claims.filter((claim) => outcomeOf(claim) === outcome)).map(
    (claim) => {
      const share = claim.share === undefined || claim.undertrained ? "" : ` (${percent(claim.share)} of the margin)`;
      return `- **${outcomeOf(claim)}**${share} in \`${claim.experiment}\`: ${escapeMarkdown(claim.text)}`;
    },
  );
  return [
    `## ${slug}`,
    `[${escapeMarkdown(title)}](${slug}/README.md). ${escapeMarkdown(citation)}. Experiments: ${profiles.join(", ")}.`,
    about ? `${escapeMarkdown(about)}.` : "",
    about && headline?.cause && !isMet(found) ? `*Likeliest cause of the gap:* ${escapeMarkdown(headline.cause)}` : "",
    picture ? `<img src="${picture}" alt="A figure of ${slug}" width="400">` : "",
    [...claims, ...omitted.map((text) => `- *Left out or replaced:* ${escapeMarkdown(text)}`)].join("\n"),
  ].filter(Boolean);
}

/** The scoreboard in a few sentences, with the misses as well as the hits. */
function summaryOf(all: readonly Results[]): string {
  const found = all.map((results) => ({ slug: results.paper, ...standing(results) }));
  const claims = found.flatMap((each) => each.claims);
  const named = (label: string, some: typeof found): string[] =>
    some.length > 0 ? [`- ${label}: ${some.map(({ slug }) => slug).join(", ")}.`] : [];
  const comparable = sum(found.map((each) => each.comparable));
  return [
    [
      `Of the papers' own ${counted(claims.length, "claim")}, ${countOf(claims, "holds")} hold,`,
      `${countOf(claims, "holds, smaller")} hold with under half of the published margin, ${countOf(claims, "fails")} fail,`,
      `and ${countOf(claims, "open", "open, undertrained")} are open, ${countOf(claims, "open, undertrained")} of them for an undertrained model.`,
      `Of the ${counted(comparable, "cell")} that can be compared with a published value, ${sum(found.map((each) => each.agreeing))} agree.\n`,
    ].join(" "),
    ...named("The headline is met", found.filter(isMet)),
    ...named("The headline is missed", found.filter(isMissed)),
    ...named(
      "The headline cannot be compared",
      found.filter((each) => !isMet(each) && !isMissed(each)),
    ),
    ...named(
      "A claim fails",
      found.filter((each) => countOf(each.claims, "fails") > 0),
    ),
  ].join("\n");
}

export const REACH_PICTURE = "scoreboard.svg";

const KEY = [
  "A claim holds or fails when its paired 95% intervals are inside or outside its bounds, and is otherwise open. Checks of our own code are on each paper's page, and are not counted.",
  "[Brackets] hold the published value. *Reached* is our share of the published gain over the trivial answer, and a headline is met at 95%. *Training* is our share of the paper's.",
  "A cell agrees if it is within 5% of the published value, or within two standard errors and 25%.",
  "Written by `stochlab figures`.",
];

/** One page for the papers whose reports are beside it. `has` says whether a file is, by its path from there. */
export function scoreboard(all: readonly Results[], has: (path: string) => boolean): string {
  const rows = all.map((results) => {
    const { ours, rival, reach, training, profile = "", claims, comparable, agreeing } = standing(results);
    const rivalName = rival && (rival.row === ours?.row ? rival.column : rival.row);
    return [
      `[${results.paper}](#${results.paper})`,
      ...[beside(ours), rival ? `${rivalName}: ${beside(rival)}` : ""].map(escapeMarkdown),
      percent(reach?.value),
      [percent(training), profile].filter(Boolean).join(", "),
      countOf(claims, "holds"),
      countOf(claims, "holds, smaller"),
      countOf(claims, "fails"),
      countOf(claims, "open", "open, undertrained"),
      comparable > 0 ? `${agreeing} of ${comparable}` : "",
    ];
  });
  const header = [
    "paper",
    "headline",
    "rival",
    "reached",
    "training",
    "hold",
    "smaller",
    "fail",
    "open",
    "cells agree",
  ];
  return `${[
    "# Scoreboard",
    ...(has(REACH_PICTURE) ? [`![How much of each paper's headline we reach](${REACH_PICTURE})`] : []),
    summaryOf(all),
    markdownTable(header, rows),
    KEY.join(" "),
    ...all.flatMap((results) => sectionOf(results, has)),
  ].join("\n\n")}\n`;
}

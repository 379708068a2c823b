import { withOptions } from "../io/option-names";
import { escapeHtml } from "../io/text";
import { type Figure, toPlain } from "../plot/figure";
import { plotlySource } from "../plot/headless";
import { figureScript } from "../plot/page";
import { CELL_WIDTH, reflow } from "../plot/reflow";
import { PLOTLY_CONFIG } from "../plot/show";
import { type Table, toHtml } from "../plot/table";
import { describeRows, type FitSummary, parameterTable, rankingTable } from "./summary";

/** A figure, and how to read it. */
export interface Exhibit {
  caption: string;
  figure: Figure;
  /** Whether it shows what to expect, and so opens the report. The others show whether to trust that. */
  answers?: boolean;
}

/** What a report is made of. */
export interface Reported {
  source: string;
  summary: FitSummary;
  exhibits: Exhibit[];
  /** The winner's parameters for people: with names, units that suit the data, and intervals. */
  estimates?: Table;
  /** What follows the folder in a `predict` command that suits this fit, such as "--horizon 7d". */
  predictWith?: string;
}

export type Block =
  { heading: string } | { text: string; level?: string } | { command: string } | { table: Table } | Exhibit;

const forShell = (word: string): string =>
  /^[\w./][\w./-]*$/.test(word) ? word : `'${word.replace(/^-/, "./-").replaceAll("'", "'\\''")}'`;

/** The report in order: what to expect, whether to trust it, and then the comparison. */
export function blocksOf({ summary, exhibits, estimates, predictWith }: Reported, folder?: string): Block[] {
  const { check, best, description = `The best model is ${best}.` } = summary;
  const ranking = rankingTable(summary);
  const [unit, ...notes] = ranking.notes ?? [];
  const predict = `stochlab predict ${forShell(folder ?? "DIR")} ${predictWith}`.trim();
  const command = folder ? predict : `${predict}  # after fit.save("DIR"); or call fit.predict`;
  const level = check.level ?? (check.fits === false ? "fits badly" : "fits");
  return [
    { heading: "What to expect" },
    { text: level === "fits" ? description : `${description} Its check says: ${level}.` },
    ...exhibits.filter(({ answers }) => answers),
    { table: estimates ?? parameterTable(summary) },
    ...(predictWith === undefined ? [] : [{ command }]),
    { heading: "Whether to trust it" },
    { text: check.verdict, level },
    ...(summary.dropped.length > 0 ? [{ text: describeRows(summary) }] : []),
    ...exhibits.filter(({ answers }) => !answers),
    { heading: "How the models compare" },
    { text: summary.reason },
    {
      table: {
        ...ranking,
        notes: [unit],
        details: notes.filter((note) => ![check.verdict, summary.reason].includes(note)),
      },
    },
  ];
}

/** A block that names options where the page names flags. */
export function forCode(block: Block): Block {
  if ("text" in block) return { ...block, text: withOptions(block.text) };
  return "table" in block ? { table: { ...block.table, details: block.table.details?.map(withOptions) } } : block;
}

export function textOf(block: Exclude<Block, { table: Table }>): string {
  return "text" in block
    ? block.text
    : "heading" in block
      ? block.heading
      : "command" in block
        ? block.command
        : block.caption;
}

/** A block's HTML, without any figure. */
export function htmlOf(block: Block): string {
  if ("table" in block) return `<div class="wide">${toHtml(block.table)}</div>`;
  if ("heading" in block) return `<h2>${escapeHtml(block.heading)}</h2>`;
  if ("command" in block) return `<pre><code>${escapeHtml(block.command)}</code></pre>`;
  const kind = "text" in block ? block.level && `verdict ${block.level.replace("fits badly", "bad")}` : "caption";
  // Jupyter would read the text between two dollar signs as mathematics.
  return `<p class="${kind ?? ""} tex2jax_ignore mathjax_ignore">${escapeHtml(textOf(block))}</p>`;
}

const STYLE = `
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; max-width: 56rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.6rem } h2 { margin-top: 2.5rem } .wide { overflow-x: auto } pre { padding: .7rem 1rem; background: #f4f4f4; white-space: pre-wrap }
table { border-collapse: collapse } td, th { padding: .3rem 1rem .3rem 0; border-bottom: 1px solid #ddd }
p:has(small) { margin: .3rem 0 } small { font-size: .9rem } figure { margin: 2rem 0 } .caption { color: #444; margin: 0 }
.verdict { padding: .7rem 1rem; border-left: 5px solid #0072B2; background: #f4f7fa }
.verdict.doubtful { border-color: #E69F00; background: #fdf8ec } .verdict.bad { border-color: #D55E00; background: #fdf3ec }
@media (max-width: 30rem) { table { font-size: .85rem } td, th { padding-right: .5rem } }`;

/** The page may load nothing, so it is the same offline and tells nobody that it was opened. */
const POLICY =
  "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:";

/** One page that holds everything it needs. `folder` is only the folder's own name, as the page may be passed around. */
export function reportPage(reported: Reported, folder: string): string {
  const { source, summary } = reported;
  const title = escapeHtml(`${source}: fit of ${summary.kind === "curve" ? "a curve" : summary.kind}`);
  const blocks = blocksOf(reported, folder);
  const figures = blocks.flatMap((block) => ("figure" in block ? [reflow(toPlain(block.figure), CELL_WIDTH)] : []));
  const body = blocks.map((block) =>
    "figure" in block
      ? `<figure><div class="plot"></div><figcaption>${htmlOf(block)}</figcaption></figure>`
      : htmlOf(block),
  );
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="${POLICY}"><title>${title}</title><style>${STYLE}</style></head>
<body><h1>${title}</h1>
${body.join("\n")}
<script>${plotlySource().replace(/<(\/script|!--)/gi, "\\x3c$1")}</script>
<script>
const figures = ${JSON.stringify(figures).replaceAll("<", "\\u003c")};
const config = ${JSON.stringify(PLOTLY_CONFIG)};
document.querySelectorAll(".plot").forEach((place, i) => Plotly.newPlot(place, { ...figures[i], config }));
${figureScript()}
</script></body></html>
`;
}

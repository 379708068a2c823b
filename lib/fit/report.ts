import { escapeHtml } from "../io/text";
import { type Figure, toPlain } from "../plot/figure";
import { plotlySource } from "../plot/headless";
import { PLOTLY_CONFIG } from "../plot/show";
import { toHtml } from "../plot/table";
import { type FitSummary, parameterTable, rankingTable } from "./summary";

/** A figure, and how to read it. */
export interface Exhibit {
  caption: string;
  figure: Figure;
}

const STYLE = `
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; max-width: 56rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse } td, th { padding: .3rem 1.5rem .3rem 0; border-bottom: 1px solid #ddd }
p:has(small) { margin: .3rem 0 } small { font-size: .9rem } figure { margin: 2.5rem 0 } figcaption { color: #444 }
.verdict { padding: .7rem 1rem; border-left: 5px solid #0072B2; background: #f4f7fa }
.verdict.bad { border-color: #D55E00; background: #fdf3ec }`;

/** The page may load nothing, so it is the same offline and tells nobody that it was opened. */
const POLICY =
  "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:";

/** One page that holds everything it needs. */
export function reportPage(source: string, summary: FitSummary, exhibits: Exhibit[]): string {
  const title = escapeHtml(`${source}: fit of ${summary.kind === "curve" ? "a curve" : summary.kind}`);
  const figures = exhibits.map(({ figure }) => toPlain({ ...figure, layout: { ...figure.layout, width: undefined } }));
  const ranking = rankingTable(summary);
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="${POLICY}"><title>${title}</title><style>${STYLE}</style></head>
<body><h1>${title}</h1>
<p class="verdict${summary.check.fits === false ? " bad" : ""}">${escapeHtml(summary.check.verdict)}</p>
${toHtml({ ...ranking, notes: ranking.notes?.filter((note) => note !== summary.check.verdict) })}
${toHtml(parameterTable(summary))}
${exhibits.map(({ caption }) => `<figure><div class="plot"></div><figcaption>${escapeHtml(caption)}</figcaption></figure>`).join("\n")}
<script>${plotlySource().replace(/<(\/script|!--)/gi, "\\x3c$1")}</script>
<script>
const figures = ${JSON.stringify(figures).replaceAll("<", "\\u003c")};
const config = ${JSON.stringify({ ...PLOTLY_CONFIG, responsive: true })};
document.querySelectorAll(".plot").forEach((place, i) => Plotly.newPlot(place, { ...figures[i], config }));
</script></body></html>
`;
}

import { InputError } from "../errors";
import type { Estimate } from "../math/statistics";
import { formatEstimate, formatValue, type Table, type TableValue } from "./table";

const GREEK =
  "αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu µmu νnu ξxi πpi ρrho σsigma τtau υupsilon φvarphi ϕphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega";
const SYMBOLS =
  "±pm ×times ·cdot ≤leq ≥geq ≈approx ≠neq ∼sim →rightarrow ←leftarrow ↑uparrow ↓downarrow ∞infty √surd ‖Vert ℓell ∫int ∑sum ∂partial ∇nabla ∈in †dagger ‡ddagger ∝propto";
const SPELT: Record<string, string> = {
  ...Object.fromEntries(`${GREEK} ${SYMBOLS}`.split(" ").map((pair) => [pair[0], `$\\${pair.slice(1)}$`])),
  ...Object.fromEntries([..."&%$#_{}"].map((character) => [character, `\\${character}`])),
  "\\": "\\textbackslash{}",
  "~": "\\textasciitilde{}",
  "^": "\\textasciicircum{}",
  "<": "\\textless{}",
  ">": "\\textgreater{}",
  "|": "\\textbar{}",
  "[": "{[}",
  "*": "{*}",
  "−": "$-$",
  "′": "$'$",
  "°": "$^\\circ$",
};
const ACCENTS: Record<string, string> = { "\u0302": "hat", "\u0303": "tilde", "\u0304": "bar" };
/** What pdflatex sets with no package. */
const KNOWN = /[ -~–—‘’“”…€£§©À-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿĀ-ăĆ-ďĒ-ėĚ-ģİıŁ-ňŌ-ťŨ-űŹ-ž]/;

/** Text that stays text. A letter that pdflatex has no font for is written as its code point. */
function escapeLatex(text: string): string {
  const scripts = /[⁰¹²³⁴-⁹⁺⁻ⁿ]+|[₀-₉₊₋ᵢⱼₖₙₜ]+|.[\u0302-\u0304]|./gsu;
  const math = (part: string): string => (SPELT[part] ?? part).replaceAll("$", "");
  return text.normalize("NFC").replace(scripts, (part) => {
    const plain = part.normalize("NFKC").replace("−", "-");
    if (/^[⁰¹²³⁴-⁹⁺⁻ⁿ]/.test(part)) return `$^{${plain}}$`;
    if (/^[₀-₉₊₋ᵢⱼₖₙₜ]/.test(part)) return `$_{${plain}}$`;
    if (ACCENTS[part[1]] && /^[a-zA-Zα-ω]/.test(part)) return `$\\${ACCENTS[part[1]]}{${math(part[0])}}$`;
    const letter = (each: string): string =>
      SPELT[each] ??
      (/\s/.test(each) ? " " : KNOWN.test(each) ? each : `{[}U+${each.codePointAt(0)?.toString(16).toUpperCase()}]`);
    return Array.from(part, letter).join("");
  });
}

/** An estimate is set as its value ± its error, and `{ tex }` goes in as it is. */
type LatexValue = TableValue | Estimate | { tex: string };

export interface LatexTable extends Omit<Table, "header" | "rows"> {
  header: (string | { tex: string })[];
  rows: LatexValue[][];
}

export interface LatexOptions {
  /** Which number of each column is set in bold: one rule for all, or one for each column. */
  best?: "highest" | "lowest" | ("highest" | "lowest" | undefined)[];
}

function written(value: LatexValue): string {
  if (typeof value !== "object" || value === null) return escapeLatex(formatValue(value));
  return "tex" in value ? value.tex : escapeLatex(formatEstimate(value));
}

/** Needs the package booktabs, and compiles with pdflatex. */
export function toLatex(
  { title, header, rows, notes = [], details = [] }: LatexTable,
  { best }: LatexOptions = {},
): string {
  const numberOf = (cell: LatexValue): number =>
    typeof cell === "number" ? cell : ((cell as Partial<Estimate> | null)?.value ?? Number.NaN);
  const winners = header.map((_, k) => {
    const rule = Array.isArray(best) ? best[k] : best;
    if (rule !== undefined && rule !== "highest" && rule !== "lowest")
      throw new InputError(`best is "highest" or "lowest", not ${JSON.stringify(rule)}.`);
    // The first column names the rows.
    if (!rule || (k === 0 && !Array.isArray(best))) return Number.NaN;
    return (rule === "highest" ? Math.max : Math.min)(...rows.map((row) => numberOf(row[k])).filter(Number.isFinite));
  });
  const line = (row: LatexValue[]): string =>
    `${row.map((cell, k) => (numberOf(cell) === winners[k] ? `\\textbf{${written(cell)}}` : written(cell))).join(" & ")} \\\\`;
  const below = escapeLatex([...notes, ...details].join(" "));
  return `${[
    "\\begin{table}",
    "\\centering",
    `\\caption{${escapeLatex(title ?? "")}}`,
    `\\begin{tabular}{${"l".repeat(header.length)}}`,
    "\\toprule",
    line(header),
    "\\midrule",
    ...rows.map(line),
    "\\bottomrule",
    "\\end{tabular}",
    ...(below ? [`\\par\\smallskip\\parbox{\\linewidth}{\\footnotesize ${below}}`] : []),
    "\\end{table}",
  ].join("\n")}\n`;
}

import { execFileSync } from "node:child_process";
import { readdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { chart, saveFigure, toLatex } from "../lib/plot";
import { start } from "./support/command";
import { scratch } from "./support/folders";

const AWKWARD = "σ² ≥ 10⁻³, λ̂₁ & 5% of $x_{i} in Łódź";

test("every recorded table compiles with pdflatex, as does any text", async () => {
  const cwd = scratch();
  const rows = [
    [AWKWARD, { value: 1.5, standardError: 0.25 }],
    ["[a] \\input{b} ~ Москва 東京", { value: 2, standardError: 0.5 }],
    ["* c", { tex: "$\\sqrt{2}$" }],
  ];
  const own = toLatex({ title: AWKWARD, header: ["name", { tex: "$x^2$" }], rows }, { best: "highest" });
  expect(own.match(/\\textbf\{.*\}/g)).toEqual(["\\textbf{2.00 $\\pm$ 0.50}"]);
  const recorded = readdirSync("figures", { recursive: true }).filter((name) => name.endsWith(".tex"));
  const tables = [own, ...recorded.map((name) => `\\input{"${resolve("figures", name)}"}`)];
  const body = `\\documentclass{article}\\usepackage{booktabs}\\begin{document}\n${tables.join("\\clearpage\n")}\n\\end{document}`;
  writeFileSync(join(cwd, "all.tex"), body);
  const { code, stdout } = await start("pdflatex", ["-draftmode", "-halt-on-error", "all.tex"], { cwd }).done;
  expect(code, stdout.slice(-1500)).toBe(0);
});

test("a PDF keeps every character, or refuses the one that its font lacks", async () => {
  const path = join(scratch(), "figure.pdf");
  const titled = (title) => chart([{ x: [0, 1], y: [0, 1] }], { title, x: { title: "x" }, y: { title: "y" } });
  await saveFigure(titled("σ² ≥ 10⁻³ in Łódź"), path);
  expect(String(execFileSync("pdftotext", [path, "-"]))).toContain("σ² ≥ 10⁻³ in Łódź");
  await expect(saveFigure(titled("東京"), path)).rejects.toThrow(/has no "東"/);
});

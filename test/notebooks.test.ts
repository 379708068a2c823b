import { readdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { node } from "./support/command";
import { dataTest } from "./support/data";
import { scratch } from "./support/folders";
import { expectToRun, NOTEBOOKS, OFFLINE, outputsOf } from "./support/notebooks";

function notebookOf(sources) {
  const path = join(scratch(), "cells.ipynb");
  const cells = sources.map((code, i) => ({
    cell_type: "code",
    id: `cell-${i}`,
    metadata: {},
    execution_count: null,
    outputs: [],
    source: [code],
  }));
  writeFileSync(path, JSON.stringify({ cells, metadata: {}, nbformat: 4, nbformat_minor: 5 }));
  return path;
}

test.each(NOTEBOOKS)("%s is saved with pictures, and no errors", (path) => {
  const outputs = outputsOf(path);
  expect(outputs.some(({ data }) => data?.["image/png"])).toBe(true);
  expect(outputs.filter(({ output_type }) => output_type === "error")).toEqual([]);
});

// Start-here runs in the browser, and the papers have a file of their own.
test.each(NOTEBOOKS.filter((path) => path.includes("/guides/")))(
  "%s runs through the kernel with no download",
  (path) => expectToRun(path, [], OFFLINE),
);

dataTest("the ranking of event models runs at smoke", () =>
  expectToRun("notebooks/guides/ranking-event-models.ipynb", ["--source", "smoke"]),
);

test("every paper's recorded results show in a notebook with no download", async () => {
  const slugs = NOTEBOOKS.filter((path) => path.includes("/papers/")).map((path) => basename(path, ".ipynb"));
  const path = notebookOf([
    'import { resultsOf } from "stochlab/papers";',
    `for (const slug of ${JSON.stringify(slugs)}) { const run = await resultsOf(slug); await run.show(); }`,
  ]);
  const { code, stdout, stderr } = await node([".build/notebooks.js", "--check", path], { env: OFFLINE }).done;
  expect(code, stderr).toBe(0);
  const pictures = slugs.flatMap((slug) => readdirSync(`figures/${slug}`).filter((name) => /\.(svg|png)$/.test(name)));
  expect(stdout).toContain(`, ${pictures.length} figures`);
});

test("a cell can print thousands of lines at once, and none is lost", async () => {
  const path = notebookOf(["for (let i = 0; i < 3000; i++) console.log(String(i));"]);
  const { code, stderr } = await node([".build/notebooks.js", path]).done;
  expect(code, stderr).toBe(0);
  const lines = outputsOf(path).flatMap(({ text }) => text);
  expect(lines).toEqual(Array.from({ length: 3000 }, (_, i) => `${i}\n`));
});

test("a shorthand property finds a variable of an earlier cell", async () => {
  const path = notebookOf([
    "const grid = 7;",
    "console.log(JSON.stringify([{ grid }, [1].map((grid) => ({ grid }))]));",
  ]);
  const { code, stderr } = await node([".build/notebooks.js", path]).done;
  expect(code, stderr).toBe(0);
  expect(outputsOf(path)[0].text.join("")).toContain('[{"grid":7},[{"grid":1}]]');
});

test("a cell waits for `await (…)` and for `for await`", async () => {
  const path = notebookOf([
    "const later = async () => ({ half: async () => 21 });\nasync function* both() { yield 1; yield 2; }",
    "const half = await (await later()).half();",
    "let total = 0;\nfor await (const each of both()) total += each;",
    "console.log(2 * half, String(total));",
  ]);
  const { code, stderr } = await node([".build/notebooks.js", path]).done;
  expect(code, stderr).toBe(0);
  expect(outputsOf(path)[0].text.join("")).toMatch(/42\S* 3\n/);
});

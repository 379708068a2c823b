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

const STATIONS = "notebooks/guides/maps-from-stations.ipynb";
dataTest("the guide to maps runs on the catalogue's stations", () => expectToRun(STATIONS, []));

// Start-here runs in the browser, and the papers have a file of their own.
test.each(NOTEBOOKS.filter((path) => path.includes("/guides/") && path !== STATIONS))(
  "%s runs through the kernel with no download",
  (path) => expectToRun(path, [], OFFLINE),
);

dataTest("the ranking of event models runs at smoke", () =>
  expectToRun("notebooks/guides/ranking-event-models.ipynb", ["--source", "smoke"]),
);

test("a notebook that leaves a file beside it fails", async () => {
  const path = notebookOf(['import { writeFileSync } from "fs";\nwriteFileSync("litter.csv", "");']);
  const { code, stderr } = await node([".build/notebooks.js", "--check", path]).done;
  expect([code, stderr]).toEqual([1, expect.stringContaining("leaves litter.csv")]);
});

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

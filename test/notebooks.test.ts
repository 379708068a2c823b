import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { node } from "./support/command";
import { scratch } from "./support/folders";
import { expectToRun, NOTEBOOKS, outputsOf } from "./support/notebooks";

test.each(NOTEBOOKS)("%s is saved with pictures, and no errors", (path) => {
  const outputs = outputsOf(path);
  expect(outputs.some(({ data }) => data?.["image/png"])).toBe(true);
  expect(outputs.filter(({ output_type }) => output_type === "error")).toEqual([]);
});

// With no data folder, and a mirror that leads nowhere, any download would fail.
test.each(NOTEBOOKS)("%s runs through the kernel with no download", (path) =>
  expectToRun(path, [], { STOCHLAB_DATA: "", STOCHLAB_MIRROR: "none:" }),
);

test("a shorthand property finds a variable of an earlier cell", async () => {
  const path = join(scratch(), "shorthand.ipynb");
  const cells = ["const grid = 7;", "console.log(JSON.stringify([{ grid }, [1].map((grid) => ({ grid }))]));"].map(
    (code, i) => ({
      cell_type: "code",
      id: `cell-${i}`,
      metadata: {},
      execution_count: null,
      outputs: [],
      source: [code],
    }),
  );
  writeFileSync(path, JSON.stringify({ cells, metadata: {}, nbformat: 4, nbformat_minor: 5 }));
  const { code, stderr } = await node([".build/notebooks.js", path]).done;
  expect(code, stderr).toBe(0);
  expect(outputsOf(path)[0].text.join("")).toContain('[{"grid":7},[{"grid":1}]]');
});

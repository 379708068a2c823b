import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PAPERS } from "../lib/papers/registry";
import { node, stochlab } from "./support/command";
import { dataTest } from "./support/data";
import { scratch } from "./support/folders";

const all = readdirSync("notebooks", { recursive: true })
  .filter((name) => /^[^.]+\.ipynb$/.test(name))
  .map((name) => `notebooks/${name}`);
const outputsOf = (path) => JSON.parse(readFileSync(path, "utf8")).cells.flatMap(({ outputs = [] }) => outputs);

/** The notebook must run to its end, and draw as many figures as it was saved with. */
async function expectToRun(path, flags, env) {
  const { code, stdout, stderr } = await node([".build/notebooks.js", "--check", ...flags, path], { env }).done;
  expect(code, stderr).toBe(0);
  expect(stdout).toContain(`, ${outputsOf(path).filter(({ data }) => data?.["image/png"]).length} figures`);
}

test.each(all)("%s is saved with pictures, and no errors", (path) => {
  const outputs = outputsOf(path);
  expect(outputs.some(({ data }) => data?.["image/png"])).toBe(true);
  expect(outputs.filter(({ output_type }) => output_type === "error")).toEqual([]);
});

// With no data folder, and a mirror that leads nowhere, any download would fail.
test.each(all)("%s runs through the kernel with no download", (path) =>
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

dataTest("the ranking of event models runs at smoke", () =>
  expectToRun("notebooks/guides/ranking-event-models.ipynb", ["--source", "smoke"]),
);

for (const { slug, experiments } of PAPERS) {
  const path = `notebooks/papers/${slug}.ipynb`;
  if (all.includes(path))
    dataTest(`the notebook of ${slug} runs its experiments at smoke`, () => expectToRun(path, ["--source", "smoke"]));
  else {
    dataTest(`${slug}, which has no notebook, runs its experiments at smoke`, async () => {
      const out = scratch();
      const { code, stderr } = await stochlab(["reproduce", slug, "--profile", "smoke", "--out", out]);
      expect(code, stderr).toBe(0);
      const results = JSON.parse(readFileSync(join(out, slug, "results.json"), "utf8"));
      expect(results.experiments.filter(({ cells }) => cells.length > 0).map(({ id }) => id)).toEqual(
        experiments.map(({ id }) => id),
      );
    });
  }
}

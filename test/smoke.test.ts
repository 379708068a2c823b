import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { PAPERS } from "../lib/papers/registry";
import { stochlab } from "./support/command";
import { dataTest } from "./support/data";
import { scratch } from "./support/folders";
import { expectToRun, NOTEBOOKS } from "./support/notebooks";

dataTest("the ranking of event models runs at smoke", () =>
  expectToRun("notebooks/guides/ranking-event-models.ipynb", ["--source", "smoke"]),
);

// This paper has figures for each of its seven tasks, and smoke runs two.
const UNDRAWN = { "predictive-deep-sets": 12 };

for (const { slug, experiments } of PAPERS) {
  const path = `notebooks/papers/${slug}.ipynb`;
  if (NOTEBOOKS.includes(path))
    dataTest(`the notebook of ${slug} runs its experiments at smoke`, () =>
      expectToRun(path, ["--source", "smoke"], undefined, UNDRAWN[slug]),
    );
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

import { PAPERS } from "../lib/papers/registry";
import { dataTest } from "./support/data";
import { expectToRun } from "./support/notebooks";

dataTest("the ranking of event models runs at smoke", () =>
  expectToRun("notebooks/guides/ranking-event-models.ipynb", ["--source", "smoke"]),
);

// This paper has figures for each of its seven tasks, and smoke runs two.
const UNDRAWN = { "predictive-deep-sets": 12 };

for (const { slug } of PAPERS)
  dataTest(`the notebook of ${slug} runs its experiments at smoke`, () =>
    expectToRun(`notebooks/papers/${slug}.ipynb`, ["--source", "smoke"], undefined, UNDRAWN[slug]),
  );

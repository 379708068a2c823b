import { test } from "vitest";
import { PAPERS } from "../lib/papers/registry";
import { dataTest } from "./support/data";
import { expectToRun, OFFLINE } from "./support/notebooks";

test.each(PAPERS.map(({ slug }) => slug))("the notebook of %s runs as recorded, with no catalogue data", (slug) =>
  expectToRun(`notebooks/papers/${slug}.ipynb`, [], OFFLINE),
);

dataTest("a notebook runs its paper's experiments itself, at smoke", () =>
  expectToRun("notebooks/papers/gp-regressive-pp.ipynb", ["--source", "smoke"]),
);

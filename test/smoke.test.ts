import { readdirSync } from "node:fs";
import { afterAll, expect } from "vitest";
import { reproduce } from "../lib/papers";
import { PAPERS } from "../lib/papers/registry";
import { keepWorkersWarm } from "../lib/runs/workers";
import { dataTest } from "./support/data";
import { scratch } from "./support/folders";

afterAll(keepWorkersWarm());

for (const { slug, experiments, headline } of PAPERS)
  dataTest(`every experiment of ${slug} runs at smoke, and is reported`, async () => {
    const { failures, folder, results } = await reproduce(slug, { profile: "smoke", out: scratch(), jobs: 1 });
    expect(failures).toEqual([]);
    expect(results.experiments.map(({ id }) => id)).toEqual(experiments.map(({ id }) => id));
    expect(results.experiments.flatMap(({ claims }) => claims)).toEqual([]);
    expect(results.experiments.flatMap(({ cells }) => cells).some(({ value }) => Number.isFinite(value))).toBe(true);
    // The columns follow the profile's sizes, so only the floor's row is looked for.
    const cells = results.experiments.flatMap(({ cells }) => cells).filter(({ table }) => table === headline.table);
    if (typeof headline.floor === "string" && cells.length > 0)
      expect(cells.map(({ row }) => row)).toContain(headline.floor);
    expect(readdirSync(folder).filter((name) => name.endsWith(".svg"))).not.toEqual([]);
  });

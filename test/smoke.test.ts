import { readdirSync } from "node:fs";
import { afterAll, expect } from "vitest";
import { reproduce } from "../lib/papers";
import { PAPERS } from "../lib/papers/registry";
import { keepWorkersWarm } from "../lib/runs/workers";
import { dataTest } from "./support/data";
import { scratch } from "./support/folders";
import { headlinePlaces, placeOf } from "./support/headlines";

/** Their smoke runs leave out the size of the headline's column, so only the floor's row can be looked for. */
const OTHER_SIZES = ["relational-cnp", "unhap"];

afterAll(keepWorkersWarm());

for (const { slug, experiments, headline } of PAPERS)
  dataTest(`every experiment of ${slug} runs at smoke, and is reported`, async () => {
    const { failures, folder, results } = await reproduce(slug, { profile: "smoke", out: scratch(), jobs: 1 });
    expect(failures).toEqual([]);
    expect(results.experiments.map(({ id }) => id)).toEqual(experiments.map(({ id }) => id));
    expect(results.experiments.flatMap(({ claims }) => claims)).toEqual([]);
    expect(results.experiments.flatMap(({ cells }) => cells).some(({ value }) => Number.isFinite(value))).toBe(true);
    const cells = results.experiments.flatMap(({ cells }) => cells);
    const [floor] = headlinePlaces({ ...headline, rival: headline.floor }).slice(1);
    if (floor && !OTHER_SIZES.includes(slug)) expect(cells.map(placeOf)).toContain(floor);
    else if (floor) {
      const own = cells.filter(({ table }) => table === headline.table);
      expect((own.length > 0 ? own : cells).map(({ row }) => row)).toContain(headline.floor);
    }
    expect(readdirSync(folder).filter((name) => name.endsWith(".svg"))).not.toEqual([]);
  });

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { expectClose } from "../../test/support/close";
import { dataTest } from "../../test/support/data";
import { dot } from "../math/arrays";
import { letterIntensity, loadFires, loadPattern } from ".";
import { nodesOf } from "./window";

dataTest("the R files give the patterns that their conversions hold", async () => {
  for (const [name, count] of Object.entries({ bei: 3604, clmfires: 4241, copper: 67, redwoods: 195, coal: 191 }))
    expect((await loadPattern(name)).points.length).toBe(count);
  const { points, region } = await loadPattern("bei");
  expect(region.sides).toEqual([
    [0, 1000],
    [0, 500],
  ]);
  const converted = String(readFileSync(join(process.env.STOCHLAB_DATA, "spatstat-patterns", "bei.csv")))
    .trim()
    .split("\n")
    .slice(1);
  expectClose(
    points,
    converted.map((line) => line.split(",").map(Number)),
    { rtol: 1e-12 },
  );
  const letter = await letterIntensity();
  const nodes = nodesOf(letter.window[0], 10);
  expectClose(dot(nodes.weights, letter.intensity(nodes.points)), 583, { atol: 1.5 });
  const days = (await loadFires()).map((fire) => fire[2]);
  expect([days.length, days.filter((day) => day >= 7).length]).toEqual([52_377, 772]);
});

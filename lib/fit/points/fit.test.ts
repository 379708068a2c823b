import { join } from "node:path";
import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { scratch } from "../../../test/support/folders";
import { random, range } from "../../math";
import { box, samplePattern, simulateHawkes } from "../../spatial";
import { fitPoints, loadFit } from "..";

const fit = (rows, options) => fitPoints(rows, { x: "x", y: "y", jobs: 1, progress: false, ...options });
const FIELD = box([0, 10], [0, 5]);
const table = (intensity, seed = 0) =>
  samplePattern(random(seed), { window: [FIELD], intensity: (points) => points.map(intensity) }).map(([x, y]) => ({
    x,
    y,
  }));
const FLAT = table(() => 6);

test("even points choose the constant, whose count in a box is its share of the area", async () => {
  const found = await fit(FLAT, { window: "0,10,0,5", model: "constant,permanental" });
  expect([found.best, found.check.fits, found.window]).toEqual(["constant", true, [0, 10, 0, 5]]);
  expectClose(found.models.find(({ name }) => name === "constant").heldOut, -Math.log(50), { rtol: 1e-12 });
  const { count, notes } = found.predict({ box: [8, 12, 0, 5 * (50 / FLAT.length)] });
  // The 2.5% and 97.5% points of a Poisson count of mean 10.
  expectClose(Object.values(count), [10, 4, 17], { rtol: 1e-12 });
  expect(notes.join()).toMatch(/beyond the window/);
});

test("a hill is found, counted and saved, and a constant is said to fit it badly", async () => {
  const rows = table(([x, y]) => 2 + 100 * Math.exp(-((x - 3) ** 2 + (y - 2.5) ** 2) / 2));
  const out = join(scratch(), "hill");
  const found = await fit(rows, { model: "constant,sneppp", out });
  expect([found.best, found.check.fits]).toEqual(["sneppp", true]);
  expect(found.notes.join()).toMatch(/assumed to be the smallest box/);
  const options = {
    box: "2,4,1.5,3.5",
    places: [
      { x: 3, y: 2.5 },
      { x: 30, y: 2 },
      { x: 9, y: "" },
    ],
  };
  const prediction = loadFit(out, "points").predict(options);
  // 8 + 200π erf(1/√2)², give or take the count's own noise.
  expectClose(prediction.count.mean, 300.8, { atol: 45 });
  expectClose(prediction.rows[0].intensity, 102, { rtol: 0.25 });
  expect(prediction.rows.slice(1)).toEqual([{ intensity: null }, { intensity: null }]);
  expect(JSON.stringify(prediction)).toBe(JSON.stringify(found.predict(options)));
  expect((await fit(rows, { model: "constant" })).check.fits).toBe(false);
});

test("with times it finds self-excitation only where there is some, and forecasts the stationary rate", async () => {
  const bell = (a, b) => Math.exp(-((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2) / 0.08) / (0.08 * Math.PI);
  const products = [{ inTime: (lag) => Math.exp(-2 * lag), inSpace: bell }];
  const { times, places } = simulateHawkes(
    random(0),
    { region: FIELD, baseline: 0.04, reach: 5, products, bound: (lag) => 4 * Math.exp(-2 * lag) },
    200,
  );
  const options = { time: "t", window: "0,10,0,5", model: "constant,hawkes" };
  const found = await fit(
    places.map(([x, y], i) => ({ x, y, t: times[i] })),
    options,
  );
  expect([found.best, found.check.fits]).toEqual(["hawkes", true]);
  expectClose(Object.values(found.parameters), [2, 0.5, 2, 0.2], { rtol: 0.2 });
  const { count } = found.predict({ horizon: 200, box: "0,5,0,5", paths: 100 });
  expectClose(count.mean, times.length / 2, { rtol: 0.06 });
  // Clusters make the count more variable than a Poisson one.
  expect(count.upper - count.lower).toBeGreaterThan(5 * Math.sqrt(count.mean));
  const rng = random(1);
  const dated = await fit(
    FLAT.map((row) => ({ ...row, t: `2024-03-${rng.integer(10, 29)}` })),
    { ...options, timeUnit: "days" },
  );
  expect([dated.best, dated.notes.some((note) => /tied/.test(note))]).toEqual(["constant", true]);
  expectClose(dated.predict({ horizon: "1w" }).count.mean, (7 * FLAT.length) / 20, { rtol: 1e-9 });
});

test("on the sphere areas shrink towards the poles, and a box may cross the date line", async () => {
  const rng = random(0);
  const rows = range(400).map(() => ({ x: rng.uniform(0, 360), y: (Math.asin(rng.uniform(-1, 1)) * 180) / Math.PI }));
  const found = await fit(rows, { sphere: true, model: "constant" });
  expect(found.check.fits).toBe(true);
  expectClose(found.predict({ box: "135,-135,30,90" }).count.mean, 400 / 16, { rtol: 1e-9 });
  await expect(fit(rows, { sphere: true, x: "y", y: "x" })).rejects.toThrow(/not a latitude/);
});

test("bad input is named", async () => {
  await expect(fit(FLAT, { window: "0,10,5" })).rejects.toThrow(/four numbers/);
  await expect(fit(FLAT, { window: "20,30,0,5" })).rejects.toThrow(/outside the window/);
  await expect(fit(FLAT.map(({ x }) => ({ x, y: 1 })))).rejects.toThrow(/cover no area/);
  await expect(fit(FLAT, { model: "hawkes" })).rejects.toThrow(/--time/);
});

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { aftershocks, ETAS } from "../../../test/support/aftershocks";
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
  const found = await fit(FLAT, { window: "0,10,0,5", model: "constant,log-linear,kernel" });
  expect([found.best, found.check.fits, found.window]).toEqual(["constant", true, [0, 10, 0, 5]]);
  expectClose(found.models.find(({ name }) => name === "constant").heldOut, -Math.log(50), { rtol: 1e-12 });
  const { count, notes } = found.predict({ box: [8, 12, 0, 5 * (50 / FLAT.length)] });
  // The 2.5% and 97.5% points of a Poisson count of mean 10, which 300 points leave in little doubt.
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
  const options = { time: "t", window: "0,10,0,5", model: "constant,hawkes", holdout: 0.2 };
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

const corners = (text) => text.split(" ").map((corner) => corner.split(",").map(Number));
const WEDGE = table(([x, y]) => (y < x / 2 && !(x > 6 && x < 8 && y > 1 && y < 2) ? 12 : 0));
const RINGS = [corners("0,0 10,0 10,5 0,0"), corners("6,1 8,1 8,2 6,2 6,1")];
function file(name, text) {
  const path = join(scratch(), name);
  writeFileSync(path, text);
  return path;
}

test("a polygon with a hole is read from GeoJSON or from corners, and a saved fit keeps it", async () => {
  const feature = { type: "Feature", properties: {}, geometry: { type: "MultiPolygon", coordinates: [RINGS] } };
  const numbered = RINGS.flatMap((ring, k) => ring.slice(1).map((corner) => `${k};${corner.join(";")}`));
  const windows = [
    file("wedge.geojson", `\ufeff${JSON.stringify({ type: "FeatureCollection", features: [feature] })}`),
    file("closed.csv", `lon,lat\r\n${RINGS.flat().join("\r\n")}`),
    file("bare.csv", RINGS.flat().join("\n")),
    file("numbered.csv", `Ring;X;Y\n${numbered.join("\n")}`),
    RINGS,
  ];
  const out = join(scratch(), "wedge");
  for (const window of windows) {
    const found = await fit([...WEDGE, { x: 7, y: 1.5 }], {
      window,
      model: "constant",
      ...(window === RINGS && { out }),
    });
    expectClose([found.area, found.parameters.intensity, found.dropped[0].count], [23, WEDGE.length / 23, 1], {
      rtol: 1e-9,
    });
  }
  const { count, rows } = loadFit(out, "points").predict({ box: "6,10,0,2", places: [{ x: 7, y: 1.5 }] });
  expectClose(count.mean, (6 * WEDGE.length) / 23, { rtol: 1e-9 });
  expect(rows).toEqual([{ intensity: null }]);
});

test("even points in a thin polygon stay constant, as no map gains from its edges", async () => {
  const window = corners("0,0 10,4 10,5 9,5 0,1");
  expect(
    (
      await fit(
        table(() => 150),
        { window, model: "constant,kernel", holdout: 0 },
      )
    ).best,
  ).toBe("constant");
});

test("with no window, a triangle is estimated, and its intensity is right inside and unknown outside", async () => {
  const found = await fit(table(([x, y]) => (y < x / 2 ? 12 : 0)));
  expect([found.best, /estimated from them/.test(found.notes.join())]).toEqual(["constant", true]);
  expectClose(found.area, 25, { rtol: 0.05 });
  expect(found.predict({ places: [{ x: 2, y: 4 }] }).rows).toEqual([{ intensity: null }]);
});

test.each(["log-linear", "kernel", "permanental", "sneppp"])(
  "%s expects as many points as there are, in a polygon too",
  async (model) => {
    const rng = random(2);
    const rows = corners("3,0.6 9,3 9,0.8").flatMap(([x, y]) =>
      range(15).map(() => ({ x: rng.normal(x, 0.1), y: rng.normal(y, 0.1) })),
    );
    const found = await fit(rows, { window: RINGS, model, holdout: 0 });
    const halves = ["0,5,0,5", "5,10,0,5"].map((box) => found.predict({ box }).count.mean);
    expectClose([found.predict().count.mean, halves[0] + halves[1]], [45, 45], { rtol: 0.01 });
  },
);

const NO_CONTAGION = {
  "shared addresses": (rng) => {
    const sites = range(25).map(() => ({ x: rng.uniform(0, 10), y: rng.uniform(0, 5) }));
    return range(250).map(() => ({ ...rng.choice(sites), t: rng.uniform(0, 100) }));
  },
  "rounded places": (rng) => FLAT.map(({ x, y }) => ({ x: Math.round(x), y: Math.round(y), t: rng.uniform(0, 100) })),
  "rows that repeat": (rng) =>
    FLAT.slice(0, 200).flatMap((row, i) => range(i % 3 ? 1 : 2).fill({ ...row, t: rng.integer(0, 9999) / 100 })),
  "a rising rate": (rng) => FLAT.map((row) => ({ ...row, t: 100 * Math.sqrt(rng.uniform()) })),
  "a cycle": (rng) => FLAT.map((row) => ({ ...row, t: 10 * rng.integer(0, 9) + rng.uniform(0, 4) })),
};
test.each(Object.keys(NO_CONTAGION))("%s: no contagion, even for hawkes alone", async (name) => {
  const rows = NO_CONTAGION[name](random(3));
  const found = await fit(rows, { time: "t", model: "hawkes", holdout: 0 });
  expect(found.parameters.branching).toBeLessThan(0.15);
});

test("rows that repeat are merged, and counted again in a forecast", async () => {
  const rows = NO_CONTAGION["rows that repeat"](random(3));
  const found = await fit(rows, { time: "t", model: "constant", holdout: 0 });
  expectClose([found.rows, found.predict().count.mean], [267, 267], { rtol: 0.01 });
});

test("an explosive fit is called so, and a long horizon is refused", async () => {
  const rng = random(4);
  const rows = FLAT.slice(0, 100).map((row) => ({ ...row, t: Math.log(rng.uniform(1, 200)) }));
  const found = await fit(rows, { time: "t" });
  expect([found.check.fits, /explosive/.test(found.check.verdict)]).toEqual([false, true]);
  expect(() => found.predict({ horizon: 1000 })).toThrow(/explosive.*shorter horizon/);
});

test("with magnitudes, etas wins and finds its parameters, and its saved fit forecasts the same", async () => {
  const out = join(scratch(), "quakes");
  const options = { time: "t", magnitude: "m", window: "0,100,0,100", model: "hawkes,etas", holdout: 0, out };
  const found = await fit(aftershocks(random(0), 500), options);
  expect([found.best, found.check.level]).toEqual(["etas", "fits"]);
  for (const [name, value] of Object.entries(ETAS)) {
    const [lower, upper] = found.intervals[name];
    // About three standard errors.
    expectClose(found.parameters[name], value, { atol: 0.8 * (upper - lower) });
  }
  expectClose(found.parameters.branching, 0.58, { atol: 0.12 });
  const asked = { horizon: 20, paths: 50 };
  expect(loadFit(out, "points").predict(asked).count).toEqual(found.predict(asked).count);
});

test("bad input is named", async () => {
  await expect(fit(FLAT, { window: "0,10,5" })).rejects.toThrow(/four numbers/);
  await expect(fit(FLAT, { window: "20,30,0,5" })).rejects.toThrow(/outside the window/);
  await expect(fit(FLAT.map(({ x }) => ({ x, y: 1 })))).rejects.toThrow(/cover no area/);
  await expect(fit(FLAT, { model: "hawkes" })).rejects.toThrow(/--time/);
  await expect(fit(FLAT, { window: "county.geojson" })).rejects.toThrow(/neither a file/);
  await expect(fit(FLAT, { window: corners("0,0 10,5 10,0 0,5") })).rejects.toThrow(/crosses itself/);
  await expect(fit(FLAT, { window: corners("0,0 1,1 2,2") })).rejects.toThrow(/covers no area/);
  await expect(fit(FLAT, { window: { type: "Point", coordinates: [1, 2] } })).rejects.toThrow(/no Polygon/);
  await expect(fit(FLAT, { window: file("cut.json", '{"type": "Poly') })).rejects.toThrow(/not valid JSON/);
  await expect(fit(FLAT, { magnitude: "m" })).rejects.toThrow(/--magnitude needs/);
});

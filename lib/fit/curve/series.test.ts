import { join } from "node:path";
import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { scratch } from "../../../test/support/folders";
import { random, range } from "../../math";
import { fitCurve, loadFit } from "..";
import { curveKind } from "./fit";

const fit = (rows, options) => fitCurve(rows, { x: "x", y: "y", jobs: 1, progress: false, ...options });
const month = (i) => new Date(Date.UTC(2000, i, 1)).toJSON();
const day = (i) => new Date(Date.UTC(2022, 0, 3 + i)).toJSON();

test("a trend with a season is forecast from a saved fit, and rows past the tested horizon are marked", async () => {
  const [rng, out] = [random(0), join(scratch(), "fit")];
  const truth = (i) => 315 + 0.12 * i + 3 * Math.sin((Math.PI * i) / 6);
  const rows = range(120).map((i) => ({ x: month(i), y: rng.normal(truth(i), 0.3) }));
  const { forecast, check } = await fit(rows.toSpliced(40, 3), { out });
  expect([forecast.best, forecast.parameters.seasons[0].period]).toEqual(["trend", 365.25]);
  expect(check).toMatchObject({
    level: "fits",
    verdict: expect.stringMatching(/Forecasts: .*Filling gaps: .*not tested/),
  });
  const ahead = loadFit(out, "curve").predict({ horizon: "24mo" });
  expect(ahead.rows.map(({ x }) => x)).toEqual(range(24).map((i) => month(120 + i)));
  expectClose(
    ahead.rows.map(({ mean }) => mean),
    range(24).map((i) => truth(120 + i)),
    { atol: 0.4 },
  );
  expect([ahead.rows[5].beyond, ahead.rows[23].beyond, ahead.table().header.at(-1)]).toEqual([
    undefined,
    true,
    "beyond",
  ]);
  expect(() => loadFit(out, "curve").predict({ horizon: "2d" })).toThrow(/holds 0 of the data's steps of 1 month/);
});

test("a price is a random walk on a log scale, whose forecast skips weekends and widens as the root of time", async () => {
  const rng = random(1);
  let log = 0;
  const rows = range(280).map((i) => {
    log += rng.normal(0, 0.06);
    return { x: day(i), y: 5 * Math.exp(log) };
  });
  const found = await fit(
    rows.filter((_, i) => i % 7 < 5),
    { model: "gp,random-walk,linear" },
  );
  expect(found.forecast).toMatchObject({ best: "random-walk", parameters: { link: "log" } });
  const ahead = found.predict({ horizon: "28d" }).rows;
  const { lower, upper } = ahead.at(-1);
  expect(ahead.length).toBe(20);
  expectClose(Math.sqrt(lower * upper), rows[277].y, { rtol: 1e-3 });
  expectClose(Math.log(upper / lower), 2 * 1.96 * 0.06 * Math.sqrt(28), { rtol: 0.25 });
});

test("a period that no calendar suggests is found, with an interval", async () => {
  const rng = random(2);
  const rows = range(150).map((x) => ({ x, y: rng.normal(Math.sin((2 * Math.PI * x) / 11.3), 0.3) }));
  const { forecast } = await fit(rows, { model: "level" });
  const [lower, upper] = forecast.intervals.seasons[0].period;
  expect([lower < 11.3, 11.3 < upper, upper - lower < 0.2]).toEqual([true, true, true]);
});

test("a shop that is closed at weekends is forecast in whole numbers, with none on those days", async () => {
  const rng = random(3);
  const rows = range(84).map((i) => ({ x: day(i), y: i % 7 < 5 ? rng.binomial(1400, 0.01) : 0 }));
  const ahead = (await fit(rows, { model: "linear,level" })).predict({ horizon: "1w" }).rows;
  expectClose(
    ahead.map(({ mean }) => mean),
    [14, 14, 14, 14, 14, 0, 0],
    { rtol: 0.25, atol: 0.2 },
  );
  expect([ahead[6].lower, ahead[6].upper <= 1, ahead[0].lower % 1]).toEqual([0, true, 0]);
});

test("a model for gaps and another for forecasts are both kept, and each task goes on from its own end", async () => {
  const [rng, out] = [random(4), join(scratch(), "fit")];
  const rows = ["a", "b", "c"].flatMap((task, k) =>
    range(30 + k).map((i) => ({ task, x: 1990 + i, y: rng.normal(10 * k + Math.sin(i / 3), 0.01) })),
  );
  const found = await fit(rows, { task: "task", model: "gp,random-walk", holdout: 0, out });
  expect([found.best, found.forecast.best, found.check.verdict]).toEqual([
    "gp",
    "random-walk",
    expect.stringMatching(/no prediction was tested/),
  ]);
  const saved = loadFit(out, "curve");
  expect(saved.predict({ horizon: "1y" }).rows).toMatchObject(
    ["a", "b", "c"].map((task, k) => ({
      task,
      x: 2020 + k,
      mean: expect.closeTo(rows.findLast((row) => row.task === task).y, 3),
      beyond: true,
    })),
  );
  expectClose(saved.predict([{ task: "b", x: 1994.5 }]).rows[0].mean, 10 + Math.sin(1.5), { atol: 0.012 });
});

test("folds hide each row once, forecasts see only the past, and no value reaches the models through the facts", () => {
  const study = (y) =>
    curveKind.study(
      range(60).map((x) => ({ x, y: y(x) })),
      { x: "x", y: "y" },
    );
  const { split, forecasts, facts } = study(Math.sin);
  const times = (sets) => sets.flatMap(({ x }) => x.flat()).sort((a, b) => a - b);
  const { folds } = split(random(0));
  expect(times(folds.map(({ heldOut }) => heldOut.tasks[0].target))).toEqual(range(60));
  for (const { training, heldOut } of folds) expect(times([...training, heldOut.tasks[0].target])).toEqual(range(60));
  const origins = forecasts().folds.flatMap(({ training, heldOut }) =>
    heldOut.tasks.map(({ context, target }) => times([...training, context]).at(-1) < times([target])[0]),
  );
  expect(origins).toEqual(range(9).fill(true));
  expect(study((x) => 1e6 * Math.cos(x)).facts).toEqual(facts);
});

test("forecasts that a change of course defeats are not said to fit, and their intervals are widened", async () => {
  const rng = random(5);
  const rows = range(200).map((x) => ({ x, y: rng.normal(x < 110 ? 0 : (x - 110) ** 2 / 100, 0.5) }));
  const { check } = await fit(rows, { model: "level" });
  expect(check).toMatchObject({ fits: false, verdict: expect.stringMatching(/^Forecasts: .*widened/) });
});

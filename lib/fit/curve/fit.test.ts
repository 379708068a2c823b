import { join } from "node:path";
import { from } from "arquero";
import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { scratch } from "../../../test/support/folders";
import { toDataFrame } from "../../danfo";
import { mean, random, range } from "../../math";
import { fitCurve, loadFit } from "..";

const fit = (rows, options) => fitCurve(rows, { x: "x", y: "y", jobs: 1, progress: false, ...options });
const column = ({ rows }, field) => rows.map((row) => row[field]);

function draw(count, curve, noise = () => 0.1, seed = 0) {
  const rng = random(seed);
  return range(count)
    .map(() => rng.uniform(0, 6))
    .map((x) => ({ x, y: rng.normal(curve(x), noise(x)) }));
}

const WAVE = draw(150, Math.sin);

test("a line chooses linear, whose parameters and likelihood are those of least squares", async () => {
  expect((await fit(draw(200, (x) => 2 * x + 1))).best).toBe("linear");
  const rows = [
    [-1, 0],
    [0, 2],
    [1, 1],
    [2, 4],
  ].map(([x, y]) => ({ x, y }));
  const { parameters, models } = await fit(rows, { model: "linear", holdout: 0 });
  expectClose(
    [parameters.intercept, parameters.slopes, models[0].logLikelihood],
    [1.2, 1.1, -2 * (Math.log((2 * Math.PI * 2.7) / 4) + 1)],
    { rtol: 1e-6 },
  );
});

test("a line's intervals are those of Student's t", async () => {
  const rows = [0, 2, 1, 4].map((y, i) => ({ x: i - 1, y }));
  const found = await fit(rows, { model: "linear", holdout: 0 });
  const [t, variance] = [4.3027, 2.7 / 2];
  const [slope, half] = [t * Math.sqrt(variance / 5), t * Math.sqrt(variance * 1.25)];
  const [{ lower, upper }] = found.predict([{ x: 0.5 }]).rows;
  expectClose(
    [found.intervals.slopes[0], [lower, upper]],
    [
      [1.1 - slope, 1.1 + slope],
      [1.75 - half, 1.75 + half],
    ],
    { atol: 3e-3 },
  );
});

test("a wave chooses the GP, whose intervals cover new points", async () => {
  const found = await fit(WAVE);
  expect([found.best, found.check.fits]).toEqual(["gp", true]);
  const fresh = draw(2000, Math.sin, () => 0.1, 1);
  const { rows } = found.predict(fresh);
  // The noise is itself estimated from 150 points.
  expectClose(mean(fresh.map(({ y }, i) => Number(y > rows[i].lower && y < rows[i].upper))), 0.95, { atol: 0.03 });
});

test.each([
  [1000, 5],
  [1, 1e9],
])("with y times %d plus %d, the answers convert", async (factor, shift) => {
  const [plain, moved] = [await fit(WAVE), await fit(WAVE.map(({ x, y }) => ({ x: 60 * x, y: factor * y + shift })))];
  expectClose(
    moved.models.map(({ heldOut }) => heldOut + Math.log(factor)),
    plain.models.map(({ heldOut }) => heldOut),
    { atol: 1e-4 },
  );
  const [before, after] = [plain.predict([{ x: 2 }]).rows[0], moved.predict([{ x: 120 }]).rows[0]];
  expectClose([(after.mean - shift) / factor, after.sd / factor], [before.mean, before.sd], { atol: 1e-5 });
});

test("objects in any order, arquero and danfo give one result", async () => {
  const { models } = await fit(WAVE.slice(0, 40));
  for (const source of [WAVE.slice(0, 40).toReversed(), from(WAVE.slice(0, 40)), toDataFrame(WAVE.slice(0, 40))])
    expect((await fit(source)).models).toEqual(models);
});

test("a constant column, repeated x, an exact line and a constant y all give finite answers", async () => {
  const repeated = await fit(
    range(60).map((i) => ({ x: i % 6, c: 7, y: Math.sin(i % 6) })),
    { x: "x,c" },
  );
  expect(repeated.notes.join()).toMatch(/"c" is constant/);
  expectClose(column(repeated.predict([{ x: 2, c: 99 }]), "mean"), Math.sin(2), { atol: 1e-3 });
  for (const curve of [(x) => 3 * x, () => 5]) {
    const [row] = (await fit(range(30).map((x) => ({ x, y: curve(x) })))).predict([{ x: 10.5 }]).rows;
    expectClose([row.lower, row.upper], [curve(10.5), curve(10.5)], { atol: 1e-2 });
  }
});

test("dates as x, two outputs and a row with no input, through a saved fit", async () => {
  const day = (x) => new Date(Date.UTC(2020, 0, 1) + x * 86_400_000).toISOString();
  const out = scratch();
  await fit(
    WAVE.map(({ x, y }) => ({ x: day(x), y, z: 100 * x + y })),
    { y: ["y", "z"], out },
  );
  const prediction = loadFit(out, "curve").predict([{ x: "2020-01-03" }, { x: "NA" }]);
  expectClose(prediction.rows[0].mean, [Math.sin(2), 200 + Math.sin(2)], { atol: 0.1 });
  expect([prediction.rows[1].mean, prediction.dropped[0].count, prediction.objects()[0].x]).toEqual([null, 1, day(2)]);
  expect(() => loadFit(out, "curve").predict([{ x: 3 }])).toThrow(/is not a date/);
  expect(() => loadFit(out, "events")).toThrow(/kind curve/);
  expect(() => loadFit(join(out, "none"))).toThrow(/holds no fit/);
});

test("across tasks that share a step, a neural process wins, and a new task is predicted from its own rows", async () => {
  const rng = random(5);
  const curve = (x, level) => level + (x > 3 ? 2 : 0);
  const rows = range(80)
    .map(() => rng.normal())
    .flatMap((level, task) =>
      draw(
        12,
        (x) => curve(x, level),
        () => 0.05,
        task,
      ).map((row) => ({ ...row, task })),
    );
  const found = await fit(rows, { task: "task", model: "linear,gp,cnp", holdout: 0.2 });
  expect([found.best, found.notes[0]]).toEqual(["cnp", expect.stringMatching(/16 whole tasks/)]);
  const asked = [{ x: 1, y: 0.5 }, { x: 2, y: 0.5 }, { x: 0.5, y: 0.5 }, { x: 5 }].map((row) => ({
    ...row,
    task: "new",
  }));
  expectClose(found.predict(asked).rows[3].mean, 2.5, { atol: 0.25 });
});

test("repeated x with honest noise passes the check", async () => {
  const rng = random(6);
  const { check } = await fit(
    range(600).map((i) => ({ x: i % 5, y: rng.normal(i % 5) })),
    { model: "linear" },
  );
  expect(check.fits).toBe(true);
});

test("noise that grows with x is a bad fit, in plain words", async () => {
  const { check } = await fit(
    draw(
      2000,
      (x) => x,
      (x) => 0.02 + x,
    ),
    { model: "linear" },
  );
  expect(check).toMatchObject({ fits: false, verdict: expect.stringMatching(/fits badly.*change in size with x/) });
});

test.each([
  [WAVE.slice(0, 2), {}, /at least 3 rows/],
  [WAVE, { model: "tnp-d" }, /--task/],
  [WAVE, { y: "x" }, /named twice/],
  [[...WAVE, { x: "red", y: 1 }], {}, /row 151, column "x": "red"/],
])("bad input is refused (%#)", async (rows, options, message) => {
  await expect(fit(rows, options)).rejects.toThrow(message);
});

test("the pretrained model follows two outputs with no training, reloads, and refuses two inputs", async () => {
  const out = join(scratch(), "fit");
  const rows = WAVE.map(({ x, y }) => ({ x, y, z: 1e6 - 100 * y }));
  await fit(rows, { y: ["y", "z"], model: "pretrained", out });
  const [{ mean: means, sd }] = loadFit(out, "curve").predict([{ x: 2 }]).rows;
  // The noise is 0.1, and about ten neighbours tell the mean.
  expectClose([means[0], (1e6 - means[1]) / 100], [Math.sin(2), Math.sin(2)], { atol: 0.08 });
  expectClose([sd[0], sd[1] / 100], [0.1, 0.1], { atol: 0.04 });
  await expect(fit(rows, { x: ["x", "z"], model: "pretrained" })).rejects.toThrow(/takes one input, and there are 2/);
});

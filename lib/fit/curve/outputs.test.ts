import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { mean, random, range } from "../../math";
import { fitCurve } from "..";

const fit = (rows, options) => fitCurve(rows, { x: "x", y: "y", jobs: 1, progress: false, ...options });
const holds = ([lower, upper], value) => lower <= value && value <= upper;

function draw(count, rowAt, seed = 0) {
  const rng = random(seed);
  return range(count)
    .map(() => rng.uniform(0, 10))
    .map((x) => ({ x, ...rowAt(x, rng) }));
}

function coverage(found, fresh) {
  const { rows } = found.predict(fresh);
  return mean(fresh.map(({ y }, i) => Number(holds([rows[i].lower, rows[i].upper], y))));
}

test("yes and no give a logistic curve, whose slope's interval holds the truth", async () => {
  const found = await fit(
    draw(300, (x, rng) => ({ y: rng.uniform() < 1 / (1 + Math.exp(7.5 - 1.5 * x)) ? "Yes" : "no" })),
  );
  expect([found.best, found.outputKinds, holds(found.intervals.slopes[0], 1.5)]).toEqual(["glm", ["binary"], true]);
  expectClose(
    found.predict([{ x: 0 }, { x: 5 }, { x: 30 }]).rows.map((row) => row.mean),
    [0, 0.5, 1],
    { atol: 0.12 },
  );
});

test.each([
  ["count", (x, rng) => rng.binomial(1000, Math.exp(0.4 * x - 8))],
  ["positive", (x, rng) => Math.exp(rng.normal(x / 3, 0.8))],
  ["zeros", (x, rng) => (rng.uniform(0, 12) < x ? rng.gamma(1, 4) : 0)],
])("an output of the kind %s is recognised, covered, and never below 0 even for a line", async (kind, value) => {
  const rowAt = (x, rng) => ({ y: value(x, rng) });
  const [found, line] = [
    await fit(draw(200, rowAt), { model: "linear,glm" }),
    await fit(draw(200, rowAt), { model: "linear" }),
  ];
  expect([found.outputKinds, found.best]).toEqual([[kind], "glm"]);
  expect(coverage(found, draw(500, rowAt, 1))).toBeGreaterThan(0.92);
  for (const each of [found, line])
    expect(each.predict([{ x: 0 }, { x: -50 }]).rows.every(({ lower }) => lower >= 0)).toBe(true);
  const free = await fit(draw(200, rowAt), { model: "linear", output: "real" });
  expect(free.predict([{ x: 0 }]).rows[0].lower).toBeLessThan(0);
});

test("noise that grows is followed at both ends, and outliers get heavy tails", async () => {
  const rowAt = (x, rng) => ({ y: rng.normal(x - 5, 0.1 + 0.3 * x) });
  const found = await fit(draw(500, rowAt), { model: "linear,glm" });
  expect([found.parameters.noiseVariesWith, found.check.level]).toEqual([["x"], "fits"]);
  expectClose(
    found.predict([{ x: 1 }, { x: 9 }]).rows.map(({ sd }) => sd),
    [0.4, 2.8],
    { rtol: 0.25 },
  );
  const { parameters } = await fit(
    draw(300, (x, rng) => ({ y: x + rng.studentT(2) })),
    { model: "linear,glm" },
  );
  expect(parameters.likelihood).toBe("student");
  expectClose([parameters.noise, parameters.degrees], [1, 2], { rtol: 0.5 });
});

test.each([4, 60])(
  "a text input of %d levels shifts the curve, and a new level gets a wide interval",
  async (count) => {
    const effect = (level) => 3 * Math.sin(level * level);
    const rows = draw(240, (x, rng) => {
      const level = rng.integer(0, count - 1);
      return { shop: `shop ${level}`, y: rng.normal(Math.sin(x) + effect(level), 0.1) };
    });
    const found = await fit(rows, { x: "x,shop", model: "gp", holdout: 0 });
    const prediction = found.predict([
      { x: 2, shop: "shop 1" },
      { x: 2, shop: "new" },
    ]);
    const [known, fresh] = prediction.rows;
    expectClose(known.mean, Math.sin(2) + effect(1), { atol: 0.2 });
    expect([known.sd < 0.2, fresh.sd > 1.5, fresh.beyond, prediction.objects()[1].shop]).toEqual([
      true,
      true,
      true,
      "new",
    ]);
  },
);

test.each([
  [{ output: "count" }, /row 1, column "y": .* is not a count/],
  [{ output: "counts" }, /kind of output/],
  [{ x: "x,id" }, /"id" is text that hardly repeats/],
  [{ x: "x,z", model: "trend" }, /trend takes one input/],
])("bad input is refused (%#)", async (options, message) => {
  const rows = draw(20, (x) => ({ y: x / 7, z: -x * x, id: `row ${x}` }));
  await expect(fit(rows, options)).rejects.toThrow(message);
});

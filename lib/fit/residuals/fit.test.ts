import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { scratch } from "../../../test/support/folders";
import { mean, random, range } from "../../math";
import { fitResiduals, loadFit } from "..";

const fit = (rows, options) =>
  fitResiduals(rows, { x: "x", y: "y", prediction: "said", jobs: 1, progress: false, ...options });

function draw(count, fault, seed = 0) {
  const rng = random(seed);
  return range(count).map(() => {
    const [x, hidden] = [rng.uniform(0, 6), rng.normal()];
    const truth = 1000 + 30 * x + 20 * hidden;
    return { x, y: rng.normal(truth, 2), said: truth + fault(x) };
  });
}

test("a fault along an input is corrected, with intervals that cover new rows, and the report warns of training rows", async () => {
  const [fault, out] = [(x) => 10 * Math.sin(x), join(scratch(), "fit")];
  const found = await fit(draw(150, fault), { out });
  expect([found.best, found.check.fits]).toEqual(["rio", true]);
  expectClose(found.parameters.noise, 2, { rtol: 0.2 });
  expect(found.check.measures.rmseAfter).toBeLessThan(found.check.measures.rmseBefore / 2);
  expect(String(readFileSync(join(out, "report.html")))).toMatch(
    /own training rows give intervals that are too narrow/,
  );
  const fresh = draw(400, fault, 1);
  const { rows } = loadFit(out, "residuals").predict(fresh.map(({ x, said }) => ({ x, said })));
  expect(rows).toEqual(found.predict(fresh).rows);
  expectClose(mean(rows.map(({ lower, upper }, i) => Number(lower < fresh[i].y && fresh[i].y < upper))), 0.95, {
    atol: 0.04,
  });
});

test("a sound predictor is left as it is, and a biased one is shifted by its mean error", async () => {
  const rows = draw(120, () => 0);
  const sound = await fit(rows);
  expect(sound.best).toBe("uncorrected");
  expectClose(
    sound.predict(rows).rows.map((row) => row.mean),
    rows.map(({ said }) => said),
    { rtol: 1e-12 },
  );
  const biased = draw(120, () => 5);
  const { best, parameters } = await fit(biased, { holdout: 0 });
  expect(best).toBe("shifted");
  expectClose(parameters.shift, mean(biased.map(({ y, said }) => y - said)), { rtol: 1e-9 });
});

test("repeated rows and exact predictions give finite answers", async () => {
  const exact = range(6).flatMap(() => draw(10, () => 0).map((row) => ({ ...row, said: row.y })));
  const found = await fit(exact, { model: "all" });
  expect(found.models.length).toBe(7);
  expectClose(
    found.predict(exact).rows.map(({ upper }) => upper),
    exact.map(({ y }) => y),
    { atol: 0.01 },
  );
});

test("an outcome that is 0 where the prediction is, and skewed elsewhere, gets intervals of each kind", async () => {
  const rng = random(1);
  const rows = range(200).map((i) => {
    const said = i % 2 ? rng.uniform(5, 50) : 0;
    return { x: rng.uniform(), said, y: said * Math.exp(rng.normal(0, 0.5)) };
  });
  const [none, some] = (await fit(rows, { model: "uncorrected,glm" })).predict(
    [0, 20].map((said) => ({ x: 0.5, said })),
  ).rows;
  expect([none.lower, none.upper]).toEqual([0, 0]);
  expectClose([some.lower, some.upper], [20 * Math.exp(-0.98), 20 * Math.exp(0.98)], { rtol: 0.25 });
});

test("the prediction must be one column of numbers", async () => {
  const rows = draw(20, () => 0);
  await expect(fit(rows, { prediction: "y" })).rejects.toThrow(/named twice/);
  await expect(fit(rows.map((row) => ({ ...row, said: "2020-01-01" })))).rejects.toThrow(/said/);
});

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../../../test/support/folders";
import { labelScores, simulateDetections } from "../../events";
import { random } from "../../math";
import { fitEvents, loadFit, readEvents } from "..";

const { times, confidence, real } = simulateDetections(random(0), {
  until: 500,
  baseline: 0.3,
  excitation: 1,
  noise: 1,
  noiseConfidence: "low",
});
// Shuffled, in per cent, and rounded so that some times tie.
const ROWS = random(1).shuffled(
  times.map((t, i) => ({ t: Math.round(50 * t) / 50, sure: 100 * confidence[i], real: real[i] })),
);
const fit = (rows, options) =>
  fitEvents(rows, { time: "t", confidence: "sure", model: "unhap", jobs: 1, progress: false, ...options });
const accuracy = (labels) =>
  labelScores(
    labels.map(({ label }) => label === "real"),
    ROWS.map((row) => row.real),
  ).accuracy;

test("each row gets its own label, which is saved, and leaves with its fit", async () => {
  const out = scratch();
  const { labels, best, notes } = await fit(ROWS, { out, model: "poisson,hawkes,unhap" });
  expect(best).toBe("unhap");
  expect(labels.map(({ row, time }) => [row, time])).toEqual(ROWS.map(({ t }, i) => [i + 1, t]));
  expect(accuracy(labels)).toBeGreaterThan(0.93);
  expect(notes.join(" ")).toMatch(/divided by the largest/);
  const loaded = loadFit(out, "events");
  expect(JSON.parse(JSON.stringify(loaded)).labels).toEqual(labels);
  expect(loaded.predict({ horizon: 20, paths: 50 }).count.mean).toBeGreaterThan(20);
  const lines = readFileSync(join(out, "labels.csv"), "utf8").trim().split("\n");
  expect([lines[0], lines.length]).toEqual(["row,label,probability,time,confidence", ROWS.length + 1]);
  await fit(ROWS, { out, overwrite: true, model: "poisson", confidence: undefined });
  expect(existsSync(join(out, "labels.csv"))).toBe(false);
});

test("confidences give labels even when another model is the best", async () => {
  const { best, labels } = await fit(ROWS, { model: "poisson" });
  expect(best).toBe("poisson");
  expect(accuracy(labels)).toBeGreaterThan(0.93);
});

test("every finite-kernel model is scored in the unit of the others", async () => {
  const model = "poisson,fadin,marked-fadin,tpp-select,unhap-plain,stoc-unhap,variational-hawkes,tritpp";
  const { models } = await fit(
    ROWS.filter(({ t }) => t < 150),
    { model },
  );
  const poisson = models.find(({ name }) => name === "poisson").heldOut;
  expect(models.map(({ name }) => name).sort()).toEqual(model.split(",").sort());
  for (const { heldOut } of models) expect(Math.abs(heldOut - poisson)).toBeLessThan(0.6);
});

test("a user's own labels.csv is never lost unasked", async () => {
  const out = scratch();
  writeFileSync(join(out, "labels.csv"), "mine");
  await expect(fit(ROWS, { out })).rejects.toThrow(/labels.csv already exists/);
  await fit(ROWS, { out, overwrite: true, model: "poisson", confidence: undefined });
  expect(readFileSync(join(out, "labels.csv"), "utf8")).toBe("mine");
});

test("rows keep their numbers past empty and dropped ones, and bad confidences are named", () => {
  const file = join(scratch(), "events.csv");
  const read = (text, confidence = "sure") => {
    writeFileSync(file, text);
    return readEvents(file, { time: "t", confidence });
  };
  const { origins, sequences, dropped } = read("t,sure\n5,0.9\n\n2,\n1.3,0.2\n");
  expect([[...origins[0].rows], [...sequences[0].confidence]]).toEqual([
    [4, 1],
    [0.2, 0.9],
  ]);
  expect(dropped).toContainEqual({ reason: 'no value in "sure"', count: 1 });
  expect(() => read("t,sure\n1,0.5\n2,-3\n")).toThrow(/row 2.*"-3" is below 0/);
  expect(() => read("t,sure\n1,0.5\n2,high\n")).toThrow(/"high" is not a finite number/);
  expect(() => read("t,sure\n1,0\n2,0\n")).toThrow(/no confidence above 0/);
  expect(() => read("t,sure\n1,1\n", "t")).toThrow(/column of its own/);
});

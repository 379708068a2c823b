import { expect, test } from "vitest";
import { random, range } from "../math";
import { beats, beatsTrivial, check, claim, claimTable, outcomeOf } from "./claims";
import { grid } from "./grid";
import { defineJobs } from "./job";
import { measurements, measurementsOf } from "./measurements";
import { agrees, standingOf } from "./standing";
import { exactly, quantileOf } from "./summary";
import { bars, curves, entries, pivot, quoted } from "./views";

const near = (value) => expect.closeTo(value, 3);
const rows = (keys, bySeed, more = {}) =>
  bySeed.map((values, seed) => ({ keys, seed, metric: "score", values: [values].flat(), ...more }));

const all = measurements([
  ...rows({ model: "a", size: 1 }, [11, 22, 33]),
  ...rows({ model: "b", size: 1 }, [10, 20, 30]),
  ...rows({ model: "a", size: 2 }, [[1, 2, 6]]),
]);
const published = quoted(["model", "size"], [1, 2], { a: [30, Number.NaN], b: [25, 7] });

test("a grid has each combination once for each of its seeds", () => {
  const kind = defineJobs({ name: "fit", run: () => 0 });
  const jobs = grid(kind, { a: [1, 2], b: ["x", "y"] }, { seed: 5, seeds: ({ a }) => a, settings: { c: true } });
  expect(jobs.map(({ settings: { a, b, c }, seed }) => `${a}${b}${c}${seed}`).join(" ")).toBe(
    "1xtrue5 1ytrue5 2xtrue5 2xtrue6 2ytrue5 2ytrue6",
  );
});

test("a job yields every number of its result, under its plain settings", () => {
  const result = { test: { loss: [1, 2], gain: { value: 3, standardError: 0.5 } }, name: "x", map: [[1]] };
  const found = measurementsOf([], [{ kind: "fit", settings: { width: 8, sizes: [1] }, seed: 4, result }]).rows;
  expect(found).toEqual([
    { keys: { job: "fit", width: 8 }, seed: 4, metric: "test.loss", values: [1, 2] },
    { keys: { job: "fit", width: 8 }, seed: 4, metric: "test.gain", values: [3], standardError: 0.5 },
  ]);
});

test("a pivot's errors are over seeds, or for one seed over its test data", () => {
  const labels = entries("model", { a: "Ours", b: "Rival", c: "Absent" });
  const table = pivot(all, {
    id: "t",
    title: "",
    rows: labels,
    columns: "size",
    metric: "score",
    unit: "m",
    published,
  });
  expect(table.cells.map(({ unit: _, ...cell }) => Object.values(cell))).toEqual([
    ["Ours", "1", 22, near(11 / Math.sqrt(3)), 30],
    ["Ours", "2", 3, near(Math.sqrt(7 / 3)), null],
    ["Rival", "1", 20, near(10 / Math.sqrt(3)), 25],
    ["Rival", "2", null, null, 7],
  ]);
  expect(table.errorOver).toBe("3 seeds, or the test data of one seed");
});

test("curves and bars have the same numbers", () => {
  expect(curves(all, { x: "size", lines: "model" }).map(({ name, x, y }) => [name, x, y])).toEqual([
    ["a", [1, 2], [22, 3]],
    ["b", [1], [20]],
  ]);
  const [categories, groups] = bars(all, { categories: "model", groups: "size" });
  expect([categories, groups[0].values, groups[1].values]).toEqual([
    ["a", "b"],
    [22, 20],
    [3, Number.NaN],
  ]);
});

test("a query that leaves a key out is refused, unless its rows are pooled", () => {
  expect(() => all.where({ model: "a" }).summary()).toThrow(/differ in size/);
  expect(all.where({ size: 1 }).pooled().bySeed()).toEqual([10.5, 21, 31.5]);
});

test("seeds that share a test set add its luck to theirs", () => {
  const values = [
    [0, 6],
    [8, 14],
  ];
  // The seeds' means are 3 and 11, and the cases' are 4 and 10.
  expect(measurements(rows({}, values)).summary().standardError).toBe(4);
  const shared = measurements(rows({}, values, { sharedTests: true }));
  expect(shared.summary()).toMatchObject({ value: 7, standardError: near(5), degrees: near(625 / 337) });
  const exact = measurements(rows({}, [[1, 7]], { sharedTests: true, deterministic: true }));
  expect(shared.minus(exact).summary()).toMatchObject({ value: 3, standardError: near(4) });
});

test("weights make a mean over events, and a count has no error", () => {
  expect(measurements(rows({}, [[1, 4]], { weights: [3, 1] })).summary().value).toBe(1.75);
  expect(measurements(rows({}, [5, 5], { exact: true })).summary()).toEqual(exactly(5));
  expect(quantileOf([1, 100, 3]).value).toBe(3);
});

test("validation chooses a candidate for all seeds, or for each, and never looks at the test", () => {
  const candidates = measurements([
    ...rows({ rate: 1 }, [1, 5], { metric: "validation" }),
    ...rows({ rate: 2 }, [2, 3], { metric: "validation" }),
    ...rows({ rate: 1 }, [10, 11]),
    ...rows({ rate: 2 }, [20, 21]),
  ]);
  const chosen = (within) =>
    candidates
      .chosen({ among: ["rate"], by: "validation", lowerIsBetter: true, within })
      .where({ metric: "score" })
      .bySeed();
  expect([chosen([]), chosen(["seed"])]).toEqual([
    [20, 21],
    [10, 21],
  ]);
});

test("a lead is paired, and three seeds get Student's 4.303", () => {
  const lead = (more) => beats(all, { model: "a" }, { model: "b" }, { label: "", on: { size: 1 }, published, ...more });
  // The leads are 1, 2 and 3, so two standard errors would have let this hold.
  const { conditions, verdict } = claim("id", "", [lead()]);
  expect([verdict, conditions[0].interval, conditions[0].published]).toEqual(["open", [near(-0.484), near(4.484)], 5]);
  expect(claim("id", "", [lead({ lowerIsBetter: true })]).conditions[0]).toMatchObject({ value: -2, published: -5 });
  expect(
    all
      .where({ model: "a", size: 1 })
      .over(all.where({ model: "b" }))
      .bySeed(),
  ).toEqual([1.1, 1.1, 1.1]);
});

test("a claim says that its errors are over seeds, unless its condition names other repeats", () => {
  const measured = all.where({ model: "b" });
  const notesOf = (more) => claimTable(claim("id", "", [{ label: "", measured, atLeast: 0, ...more }])).notes;
  expect(notesOf({})).toEqual(["Errors are over 3 seeds."]);
  expect(notesOf({ errorOver: "3 draws" })).toEqual(["Errors are over 3 draws."]);
});

test("with no effect, one claim in twenty is decided", () => {
  const rng = random(0);
  const verdicts = range(4000).map(
    () => claim("id", "", [{ label: "", measured: range(3).map(() => rng.normal(0, 1)), atLeast: 0 }]).verdict,
  );
  // Three binomial standard errors.
  expect(Math.abs(verdicts.filter((verdict) => verdict !== "open").length / 4000 - 0.05)).toBeLessThan(0.011);
});

test.each([
  [[3, 3.1, 2.9], 4, "holds"],
  [[3, 3.1, 2.9], 7, "holds, smaller"],
  [[-3, -3.1, -2.9], 4, "fails"],
  [[3], 4, "open"],
  [[], 4, "open"],
  [3, 4, "open"],
  [exactly(3), 4, "holds"],
])("a claim that %j is at least 0, published as %d: %s", (measured, published, outcome) => {
  expect(outcomeOf(claim("id", "", [{ label: "", measured, atLeast: 0, published }]))).toBe(outcome);
});

test.each([
  [[0.5, 0.6, 0.7], 1, "holds"],
  [[0.5, 0.6, 0.7], -1, "fails"],
  [[-0.1, 0, 0.2], 1, "open, undertrained"],
  [[-0.5, -0.6, -0.7], -1, "open, undertrained"],
  [[], 1, "open"],
])("with a rival that leads the trivial baseline by %j, a gain of %d gives: %s", (lead, gain, outcome) => {
  const conditions = [{ label: "gain", measured: exactly(gain), atLeast: 0 }, beatsTrivial("Rival", lead)];
  expect(outcomeOf(claim("id", "", conditions))).toBe(outcome);
});

test("a claim's table has a row for each condition, whatever its label holds", () => {
  const judged = check("id", "It works.", [
    { label: "noise (high): a − b; paired", measured: { value: -0.5, standardError: 0.1 }, atLeast: 0 },
    { label: "slope", measured: exactly(1), atLeast: 0.8, atMost: 1.2 },
    { label: "late", measured: [], atMost: 2 },
  ]);
  expect(claimTable(judged)).toMatchObject({
    title: "This check fails: It works.",
    rows: [
      ["noise (high): a − b; paired", "-0.50 ± 0.10", "-0.696 to -0.304", "at least 0", "fails"],
      ["slope", "1", "", "0.8 to 1.2", "holds"],
      ["late", "not run", "", "at most 2", "open"],
    ],
  });
});

test("the scoreboard counts only a paper's own claims, and measures a headline from the trivial answer", () => {
  const cell = (row, value, published) => ({ table: "t", row, column: "c", value, standardError: 0.2, published });
  const cells = [cell("ours", 7, 6), cell("trivial", 10, null), cell("rival", 8.1, 8)];
  const claims = [claim("own", "", []), check("code", "", [])];
  const found = standingOf(
    { table: "t", row: "ours", column: "c", floor: "trivial" },
    { experiments: [{ tables: [{ id: "t" }], cells, claims }] },
  );
  expect(found).toMatchObject({ reach: { value: 0.75, standardError: 0.05 }, comparable: 2, agreeing: 1 });
  expect(found.claims.map(({ id }) => id)).toEqual(["own"]);
  expect(agrees({ value: 2, standardError: 5, published: 1 })).toBe(false);
});

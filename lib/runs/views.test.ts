import { expect, test } from "vitest";
import { defineJobs } from "./job";
import { countsOf, measurementsOf } from "./measurements";
import { cellsOf, readable } from "./tables";
import { commonest, crossed, entries, pivot, present, swept } from "./views";

const batch = defineJobs({
  name: "batch",
  run: () => [],
  rows: (result) => result.map((values, run) => ({ metric: "score", values, run })),
});
const all = measurementsOf(
  [batch],
  [
    { kind: "batch", settings: { size: 10 }, seed: 0, result: [1, 2] },
    { kind: "batch", settings: { size: 10 }, seed: 2, result: [6] },
    { kind: "batch", settings: { size: 9 }, seed: 0, result: [4] },
  ],
);

test("the runs of a job count as the seeds that follow its own", () => {
  expect(all.where({ size: 10 }).rows.map(({ seed }) => seed)).toEqual([0, 1, 2]);
});

test("a sweep rises, and crossed entries join their labels and queries", () => {
  expect(crossed(entries("model", { a: "A" }), swept(all, "size"))).toEqual([
    ["A, 9", { model: "a", size: 9 }],
    ["A, 10", { model: "a", size: 10 }],
  ]);
});

test("a published number that cannot be compared has its own column", () => {
  const { cells } = pivot(all, {
    id: "t",
    title: "",
    rows: "metric",
    columns: swept(all, "size"),
    unit: "m",
    published: ({ size }) => 100 * size,
    comparable: ({ size }) => size === 9,
  });
  expect(cells.map(({ column, value, published }) => [column, value, published])).toEqual([
    ["9", 4, 900],
    ["10", 3, null],
    ["10, published", null, 1000],
  ]);
});

test("only measured values are present, and the commonest has the most rows", () => {
  expect(present(all, "job", { other: "Other", batch: "Batch" })).toEqual([["Batch", { job: "batch" }]]);
  expect(commonest(all, ["size"])).toEqual({ size: 10 });
});

test("counts are exact", () => {
  expect(countsOf({ events: 3 }, { data: "a" })).toEqual([
    { keys: { data: "a" }, metric: "events", values: 3, exact: true },
  ]);
});

test("a table's quoted columns follow its measured ones, though its first row is only quoted", () => {
  const cells = cellsOf({
    rows: ["theirs", "ours"],
    columns: ["a", "b", "c"],
    unit: "",
    measured: (row, column) => (row === "ours" && column !== "b" ? 1 : undefined),
    published: (_, column) => (column === "b" ? 2 : undefined),
  });
  expect(readable({ id: "t", title: "", rowName: "model", cells }).header).toEqual(["model", "a", "c", "b"]);
});

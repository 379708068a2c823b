import { expect, test } from "vitest";
import { measurementsOf } from "../../runs/measurements";
import { images } from "./images";
import { flowNpPaper } from "./paper";

const record = (kind, settings, result) => ({ kind, settings, seed: 0, result });
const onDigits = (digits, letters) => ({ benchmark: { name: "emnist", scores: digits }, "EMNIST 10-46": letters });
const data = "emnist-balanced";

test("each stored score reaches its own cell, and a lead is paired by task", () => {
  const { tables, claims } = images.report(
    measurementsOf(flowNpPaper.jobKinds, [
      record("fit", { data, model: "flow-np" }, onDigits([2, 4], [5, 7])),
      record("fit", { data, model: "tnp" }, onDigits([1.79, 3.79], [1, 1])),
      record("reference", { data }, { "Context's mean and sd": onDigits([0, 2], [-1, -1]) }),
    ]),
  );
  const ours = tables[0].cells.filter(({ row }) => row === "FlowNP");
  expect(ours.map(({ column, value, published }) => [column, value, published])).toEqual([
    ["EMNIST 0-9", 3, 2.5],
    ["EMNIST 10-46", 6, 2.42],
    ["CelebA", null, 6.37],
  ]);
  // The published lead is 2.5 − 2.08.
  expect(claims[0].conditions[0]).toMatchObject({ value: 0.21, published: 0.42, share: 0.5, verdict: "holds" });
  expect(tables[0].notes[1]).toMatch(/alone.*: Context's mean and sd\.$/);
});

import { expect, test } from "vitest";
import { observableRows } from "./observables";

test("a single recording's rates get the jackknife's error", () => {
  const reading = (rate) => ({
    rates: [
      [0, rate],
      [1, 0],
    ],
    start: [0.5, 0.5],
    shares: [0.5, 0.5],
  });
  // Three parts with rates of 1, 2 and 6 have a mean of 3, and an sd of √7.
  const rows = observableRows(
    { ...reading(3), leftOut: [4, 3.5, 1.5].map(reading) },
    { system: "channel", model: "toy" },
  );
  const { values } = rows.find(({ metric, keys }) => metric === "rate" && keys.entry === 0);
  expect(values.value).toBe(3);
  expect(values.standardError).toBeCloseTo(Math.sqrt(7 / 3), 12);
});

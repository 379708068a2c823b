import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { mean, random, range } from "../../math";
import { contactWeight, epidemicTasks, simulateEpidemic } from "./epidemic";

const SETTINGS = { side: 11, frames: 8, infection: 0.4, recovery: 0.2, seeds: [60] };

test("every cell keeps one of three states, and moves only from S to I to R", () => {
  const frames = simulateEpidemic(random(0), SETTINGS);
  expect(new Set(frames.flatMap((cells) => [...cells]))).toEqual(new Set([0, 1, 2]));
  expect(new Set(frames.slice(1).flatMap((cells, t) => [...cells].map((state, at) => state - frames[t][at])))).toEqual(
    new Set([0, 1]),
  );
});

test("with no infection nobody else falls ill, and a cell does not press on itself", () => {
  expect(simulateEpidemic(random(0), { ...SETTINGS, infection: 0 })[7].filter(Boolean)).toHaveLength(1);
  expect(contactWeight(0, 0)).toBe(0);
});

test("one step infects with chance β/d² inside the window, and recovers with chance γ", () => {
  const after = range(2000).map((i) => simulateEpidemic(random(i), { ...SETTINGS, frames: 2 })[1]);
  const found = [60, 61, 72, 62, 65].map((at) => mean(after.map((cells) => cells[at])));
  expectClose(found, [1.2, 0.4, 0.2, 0.1, 0], { atol: 0.04 }); // about 4 standard errors
});

test("a task's targets begin with its context", () => {
  const [{ context, target }] = epidemicTasks({ side: 8, context: [5, 5], targets: 9 })(random(0));
  expect({ x: target.x.slice(0, 5), y: target.y.slice(0, 5) }).toEqual(context);
});

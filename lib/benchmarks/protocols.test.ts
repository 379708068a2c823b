import { expect, test, vi } from "vitest";
import { rbf } from "../regression/kernels";
import { claim } from "../runs/claims";
import { measurements } from "../runs/measurements";
import { leadCell, leads, trailsByAtMost, untrainedNote } from "./comparisons";
import { growthExponents, stepTimer, timeCalls } from "./probes";
import { tileOf, viewOf } from "./regression/completion";
import { exactGp, trivialModel } from "./regression/references";
import { rootOfMean, scoresByBatch } from "./scoring";
import { cosineRecipe, padSides, seedsAndSteps, unequalTrainingNote } from "./training";

const table = (rows) =>
  measurements(
    rows.flatMap(([keys, values]) => values.map((value, seed) => ({ keys, seed, metric: "score", values: [value] }))),
  );
const logNormal = (y, mean, variance) => -((y - mean) ** 2 / variance + Math.log(2 * Math.PI * variance)) / 2;

test("the warm-up takes 50 steps and brings clipping with it", () => {
  const warm = cosineRecipe(1, true, 150);
  expect([warm.learningRate(24, 150), warm.clip]).toEqual([0.5, 1]);
  expect(warm.learningRate(100, 150)).toBeCloseTo(0.5);
  const plain = cosineRecipe(1, false, 150);
  expect([plain.learningRate(0, 150), plain.clip]).toEqual([1, undefined]);
});

test("a note names the models that trained for longer", () => {
  const all = table([
    [{ model: "a", steps: 10 }, [0]],
    [{ model: "b", steps: 50 }, [0]],
    [{ model: "trivial" }, [0]],
  ]);
  expect(seedsAndSteps(all)).toBe("a 1 × 10; b 1 × 50");
  expect(unequalTrainingNote(all)[0]).toContain("b had 50; a had 10.");
  expect(unequalTrainingNote(all.where({ model: ["a", "trivial"] }))).toEqual([]);
});

test("a batch's score is the mean of its own tasks' scores per target", () => {
  const task = (total, targets) => ({ total, target: { x: new Array(targets) } });
  const model = { logProbs: (tasks) => tasks.map(({ total }) => total) };
  const batches = [
    [task(2, 2), task(6, 2)],
    [task(40, 4), task(80, 4)],
  ];
  expect(scoresByBatch(model, batches)).toEqual([2, 15]);
  expect(rootOfMean([2, 6])).toEqual({ value: 2, standardError: expect.closeTo(0.5) });
});

test("the references have their closed forms", () => {
  const task = { context: { x: [0, 1], y: [1, 3] }, target: { x: [9], y: [4] } };
  expect(trivialModel(1, 2).logProbs([task])[0]).toBeCloseTo(logNormal(4, 2, (4 + 2) / 2));
  // Two targets at one place have covariance [[2, 1], [1, 2]].
  const truth = { kernel: rbf({ lengthscale: 1 }), noise: 1 };
  const twins = { context: { x: [], y: [] }, target: { x: [0, 0], y: [1, 1] }, truth };
  expect(exactGp("marginal").logProbs([twins])[0]).toBeCloseTo(2 * logNormal(1, 0, 2));
  expect(exactGp("joint").logProbs([twins])[0]).toBeCloseTo(logNormal(1, 0, 2) + logNormal(1, 0.5, 1.5));
});

test("an untrained model voids its own matches, and hides no loss between trained ones", () => {
  const all = table([
    [{ model: "trivial" }, [9, 9, 9]],
    [{ model: "ours" }, [3, 3.1, 3.2]],
    [{ model: "strong" }, [1, 1.2, 1.1]],
    [{ model: "untrained" }, [8, 9, 10]],
  ]);
  const judged = (...matches) => claim("id", "text", leads(all, { lowerIsBetter: true }, matches));
  expect(judged(["strong", "ours", { published: 4 }])).toMatchObject({ verdict: "holds", share: 0.5 });
  expect(judged(["ours", "untrained"])).toMatchObject({ verdict: "open", undertrained: true });
  expect(judged(["untrained", "ours"])).toMatchObject({ verdict: "open", undertrained: true });
  expect(judged(["ours", "untrained"], ["ours", "strong"]).verdict).toBe("fails");
  expect(judged(["strong", "ours"], ["ours", "absent"]).verdict).toBe("open");
  expect(judged(["ours", "strong", trailsByAtMost(3)]).verdict).toBe("holds");

  const contest = { lowerIsBetter: true, trivial: 2, published: ({ model }) => (model === "ours" ? 5 : 1) };
  expect(untrainedNote(all, [contest], ["ours", "strong", "absent"])[0]).toMatch(/: ours\.$/);
  expect(untrainedNote(all, [{ ...contest, leastLead: 1 }], ["strong"])[0]).toMatch(/: strong\.$/);
  const [cell] = leadCell(all, contest, ["strong", "ours"], { row: "r", column: "c", unit: "u" });
  expect(cell).toMatchObject({ value: expect.closeTo(2), published: 4 });
});

test("timers leave out the calls that compile", () => {
  let microseconds = 0;
  const clock = vi.spyOn(process, "cpuUsage").mockImplementation(() => ({ user: microseconds, system: 0 }));
  const costs = [900, 2, 3, 900, 5];
  const work = () => {
    microseconds += 1000 * costs.shift();
  };
  const calls = timeCalls(work, 2);
  const timer = stepTimer();
  while (costs.length > 0) timer.tick(work());
  clock.mockRestore();
  expect([calls, timer.milliseconds()]).toEqual([[2, 3], [5]]);
});

test("each seed has its own exponent of growth", () => {
  const costs = table([
    [{ size: 100 }, [100, 10]],
    [{ size: 10 }, [1, 1]],
  ]);
  expect(growthExponents(costs, "size")).toEqual([expect.closeTo(2), expect.closeTo(1)]);
});

test("a view hides the rest of an image, and a tile puts it back in place", () => {
  const images = { height: 2, width: 2, channels: 1, pixels: [Uint8Array.of(10, 20, 30, 40)] };
  const hidden = (view) => {
    const { target } = viewOf(images, 0, view);
    return tileOf(2, target.x, target.y.flat());
  };
  expect(hidden("top half")).toEqual([-1, -1, 30, 40]);
  expect(hidden("left half")).toEqual([-1, 20, -1, 40]);
});

test("a shared test set adds its luck, even where only each seed's error was kept", () => {
  const rows = [1, 7].map((value, seed) => ({ seed, values: [value], standardError: 4, sharedTests: true }));
  expect(measurements(rows).summary()).toMatchObject({ value: 4, standardError: expect.closeTo(5) });
});

test("contexts and targets are each padded by their own rule", () => {
  const task = { context: { x: [1], y: [2] }, target: { x: [3, 4], y: [5, 6] } };
  const { context, target } = padSides(
    [task],
    { xDim: 1, yDim: 1 },
    { context: () => 2, target: (count) => count + 1 },
  );
  expect([...context.mask.values, ...target.mask.values]).toEqual([1, 0, 1, 1, 0]);
});

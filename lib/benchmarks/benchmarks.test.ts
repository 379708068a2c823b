import { expect, test } from "vitest";
import { dataTest } from "../../test/support/data";
import { eventSequence, poisson } from "../events";
import { sha256 } from "../io/files";
import { eventSplits, sequenceScores } from "./events/splits";
import { taskScores, testTasks } from "./regression/test-sets";

// Four decimals, so that a machine that rounds differently has the same digest.
const digestOf = (value) =>
  sha256(
    JSON.stringify(value, (_, each) =>
      ArrayBuffer.isView(each) ? Array.from(each) : typeof each === "number" ? Math.round(1e4 * each) : each,
    ),
  ).slice(0, 12);

const tasksOf = async (name) => (await testTasks(name)).map(({ context, target }) => [context, target]);

test.each([
  ["gp-rbf", "99d1a0e5668b"],
  ["gp-matern", "39d73d60f83b"],
  ["gp-field", "b39409e23dbf"],
])("the test set of %s is the one that its baselines were scored on", async (name, digest) => {
  expect(digestOf(await tasksOf(name))).toBe(digest);
});

dataTest("the test sets of real data are those that their baselines were scored on", async () => {
  const found = { emnist: digestOf(await tasksOf("emnist")) };
  for (const name of ["taxi", "taobao", "earthquake", "stackoverflow", "wikipedia", "yelp"]) {
    const { training, test: held } = await eventSplits(name);
    found[name] = `${training.length} ${held.length} ${digestOf(held)}`;
  }
  expect(found).toEqual({
    emnist: "3128869818d2",
    taxi: "1400 400 bd17475304d2",
    taobao: "1300 500 dfd9a9130de3",
    earthquake: "3000 896 35dfdf4fc590",
    stackoverflow: "1321 441 6c12b2d03479",
    wikipedia: "600 200 ee8cd68233ff",
    yelp: "180 60 903de806f663",
  });
});

test("a shorter test set begins the whole one, and a task's score is per target", async () => {
  const tasks = await testTasks("gp-rbf", 3);
  expect(JSON.stringify(tasks)).toBe(JSON.stringify((await testTasks("gp-rbf", 5)).slice(0, 3)));
  const model = { logProbs: (some) => some.map(({ target }, i) => i * target.x.length) };
  expect(taskScores(model, tasks)).toEqual([0, 1, 2]);
});

test("a sequence's scores are its totals, without the given event", () => {
  const { events, logTime } = sequenceScores(poisson({ rate: 2 }), [eventSequence([1, 2, 4])]);
  expect(events).toEqual([2]);
  expect(logTime[0]).toBeCloseTo(2 * Math.log(2) - 2 * 3, 3);
});

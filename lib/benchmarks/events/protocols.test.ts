import { expect, test } from "vitest";
import { eventSequence, scoresPerEvent } from "../../events";
import { random } from "../../math";
import { measurements } from "../../runs/measurements";
import { leadsOverAll } from "../comparisons";
import { EVENT_REFERENCES, nextEventReferences } from "./references";
import { allGaps, firstHolding, sampleOf } from "./samples";
import { eventRecipe } from "./training";

const alternating = eventSequence([0, 2, 4, 6], { marks: [0, 1, 0, 1] });

test("a sample keeps so many sequences, or enough to hold so many events", () => {
  const three = [alternating, alternating, alternating];
  expect([0, 2].map((count) => sampleOf(random(0), three, count).length)).toEqual([3, 2]);
  expect([0, 3, 4].map((events) => firstHolding(three, events).length)).toEqual([3, 1, 2]);
  expect(allGaps(three.slice(1))).toEqual([2, 2, 2, 2, 2, 2]);
});

test("the recipe warms up for a twentieth, and validates by the stricter rule", () => {
  const { learningRate, validateEvery } = eventRecipe(1000, 0.1, { warmUp: true, validations: 4, within: 200 });
  expect([24, 50, 525].map((step) => learningRate(step, 1000))).toEqual(
    [0.05, 0.1, 0.05].map((x) => expect.closeTo(x)),
  );
  expect([validateEvery, eventRecipe(10, 0.1, { validations: 4, within: 200 }).validateEvery]).toEqual([200, 3]);
});

test("a constant rate of a half costs 1 + log 2 nats a gap", () => {
  const times = eventSequence(alternating.times);
  expect(scoresPerEvent(EVENT_REFERENCES.poisson([times], 1), [times]).timeNll).toBeCloseTo(1 + Math.LN2, 6);
});

test("only the previous mark foretells marks that alternate", () => {
  const test = [eventSequence([0, 3, 6, 9], { marks: [1, 0, 1, 0] })];
  const { marginal, previousMark } = nextEventReferences({ training: [alternating], test, marks: 2 }, 4);
  expect([marginal.accuracy, previousMark.accuracy, marginal.crps]).toEqual([1 / 3, 1, 1]);
});

test("our narrowest lead meets the paper's narrowest, and an excused rival has no premise", () => {
  const ours = { a: 10, b: 9, c: 5, trivial: 6 };
  const theirs = { a: 10, b: 2, c: 7 };
  const all = measurements(Object.entries(ours).map(([model, x]) => ({ keys: { model }, seed: 0, values: [x] })));
  const found = leadsOverAll(all, { published: ({ model }) => theirs[model], excused: ["c"] }, ["a"], ["b", "c"]);
  expect(found.map(({ measured, published, premise }) => [measured.summary().value, published, premise])).toEqual([
    [1, 3, undefined],
    [5, undefined, undefined],
    [4, undefined, true],
    [3, undefined, true],
  ]);
});

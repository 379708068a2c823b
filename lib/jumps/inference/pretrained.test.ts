import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { estimate, linspace, mean, random, range, sum } from "../../math";
import { shippedModel } from "../../nn/model-file";
import { pretrained } from "../../regression";
import { fitJumpProcess, jumpPrior, jumpProcess, pretrainedFimMjp, priorWindows, rateError } from "..";
import { countSteps } from "../fit";

const RING = jumpProcess({
  rates: [
    [0, 30, 5],
    [10, 0, 20],
    [40, 10, 0],
  ],
});
const rng = random(0);
const RECORDS = {
  "one dense path": [RING.sample(rng, linspace(0, 60, 120_000))],
  "five visits each": range(1500).map(() =>
    RING.sample(
      rng,
      range(5).map((i) => (i + rng.uniform()) / 200),
    ),
  ),
  "every jump": [RING.simulate(rng, 60)],
};

test("the weights that ship score what their file says, on processes that they never saw", () => {
  const [model, prior, { scores }] = [pretrainedFimMjp(), jumpPrior(), shippedModel("fim-mjp").notes];
  const errors = range(60).map((i) => {
    const stream = random(9).split(i);
    const truth = prior.process(stream);
    return rateError(model.infer(prior.paths(stream, truth, 64), { states: truth.states }).process, truth);
  });
  const { value, standardError } = estimate(errors);
  expectClose(value, scores.pretrained.value, { atol: 3 * Math.hypot(standardError, scores.pretrained.standardError) });
  expect(value).toBeLessThan(0.6 * scores.constant.value);
});

test.each(Object.entries(RECORDS))("%s becomes windows like the prior's, with the same rates", (_, paths) => {
  const windows = priorWindows(paths);
  const points = windows.map(({ times }) => times.length);
  expect(Math.max(...points)).toBeLessThanOrEqual(100);
  expect(mean(points)).toBeGreaterThan(20);
  const span = Math.max(...windows.map(({ times }) => times.at(-1)));
  expect(40 * span).toBeLessThan(10);
  // About 400 jumps along the fastest link give it an sd of 2.
  expectClose(fitJumpProcess(windows).rates, RING.rates, { atol: 8 });
  expect(rateError(pretrainedFimMjp().infer(windows).process, RING)).toBeLessThan(5);
});

test("joining short paths makes no step that was not there", () => {
  const paths = range(200).map(() => RING.sample(rng, [0, 0.005, 0.01]));
  const [before, after] = [paths, priorWindows(paths)].map((all) => countSteps(all, 3).counts.flat());
  expect(after.every((count, i) => count <= before[i])).toBe(true);
  expect(sum(after)).toBeGreaterThan(0.9 * sum(before));
});

test("it is not offered as a regressor", () => {
  expect(() => pretrained("fim-mjp")).toThrow(/pretrained model/);
});

import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { expectModelGradient } from "../../../test/support/model-gradient";
import { withCompileMode } from "../../engine";
import { mean, random, range } from "../../math";
import { cosineSchedule, countParameters } from "../../nn";
import { fimMjp, jumpPrior, rateError } from "..";

const TINY = { states: 3, paths: 4, width: 4, queries: 2, keyWidth: 4, headWidth: 8 };
const prior = jumpPrior({ states: [2, 3], points: 20 });
const paths = prior.paths(random(1), jumpPrior({ states: [3] }).process(random(0)), 4, { stride: 1, share: 0.5 });

test("the paper's size has about 1.2 million weights", () => {
  expectClose(countParameters(fimMjp(random(0))), 1.2e6, { rtol: 0.3 });
});

test.each([{}, { encoder: "transformer" }, { encoder: "steps" }, { pooling: "self-attention" }])(
  "the gradient of %o matches finite differences",
  (variant) => {
    const model = fimMjp(random(0), { ...TINY, ...variant });
    expectModelGradient(model, model.loss, model.batch(random(0), prior, { batchSize: 3 }));
  },
);

test.each([1, 5, 8])(
  "batches of %i have the same rows, and numbers of paths that are even up to the limit",
  (batchSize) => {
    const model = fimMjp(random(0), { ...TINY, paths: 10 });
    const drawn = range(Math.ceil(800 / batchSize)).map((i) => model.batch(random(i), prior, { batchSize }).contexts);
    expect(new Set(drawn.map(({ members }) => String(members.shape))).size).toBe(1);
    const counts = drawn.flatMap(({ counts }) => [...counts.values]);
    // A share of 800 has an sd of 0.011 at most.
    expectClose(
      range(10).map((i) => mean(counts.map((count) => Number(count === i + 1)))),
      range(10).fill(0.1),
      { atol: 0.035 },
    );
  },
);

test("after short training, the rates come from the paths", async () => {
  const [model, two] = [
    fimMjp(random(0), { states: 2, paths: 30, encoder: "steps", width: 8, headWidth: 32 }),
    jumpPrior({ states: [2], points: 40 }),
  ];
  await withCompileMode("graph", () =>
    model.train(two, { steps: 300, learningRate: cosineSchedule(1e-2), progress: false }),
  );
  const rng = random(9);
  const truths = range(40).map(() => two.process(rng));
  const middle = mean(truths.flatMap(({ rates }) => [rates[0][1], rates[1][0]]));
  const [ours, constant] = [
    (truth) => model.infer(two.paths(rng, truth, 30)).process,
    () => ({
      rates: [
        [0, middle],
        [middle, 0],
      ],
    }),
  ].map((estimate) => mean(truths.map((truth) => rateError(estimate(truth), truth))));
  expect(ours).toBeLessThan(0.6 * constant);
});

test("too many states, and complete paths, are refused with the cure", () => {
  const model = fimMjp(random(0), TINY);
  expect(() => model.infer([{ times: [0, 1], states: [0, 3] }])).toThrow(/4 states.*at most 3.*fitJumpProcess/);
  expect(() => model.infer([{ ...paths[0], complete: true }])).toThrow(/snapshots/);
});

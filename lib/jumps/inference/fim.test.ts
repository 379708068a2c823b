import { describe, expect, test } from "vitest";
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

describe.each([{}, { encoder: "transformer" }, { encoder: "steps" }, { pooling: "self-attention" }])(
  "%o",
  (variant) => {
    const model = fimMjp(random(0), { ...TINY, ...variant });
    const { process, variances } = model.infer(paths, { states: 3 });

    test("a change of unit scales the rates and their spread", () => {
      const slower = model.infer(
        paths.map(({ times, states }) => ({ times: times.map((time) => 5 + 60 * time), states })),
        { states: 3 },
      );
      expectClose(
        slower.process.rates.flat().map((rate) => 60 * rate),
        process.rates,
        { rtol: 1e-5 },
      );
      expectClose(
        slower.variances.flat().map((variance) => 3600 * variance),
        variances,
        { rtol: 1e-5 },
      );
    });

    test("the order of paths, their padding and other batches change nothing", () => {
      // Self-attention keeps the last token, so that path must stay last.
      const order = variant.pooling ? [2, 1, 0, 3] : [3, 1, 0, 2];
      expectClose(
        model.infer(
          order.map((i) => paths[i]),
          { states: 3 },
        ).process.rates,
        process.rates,
        { rtol: 1e-5 },
      );
      const long = { times: range(60), states: range(60).map((i) => i % 3) };
      const { batches } = model.infer(
        paths.flatMap((path) => [path, long]),
        { states: 3 },
      );
      expectClose(batches[0].rates, process.rates, { rtol: 1e-5 });
    });

    test("the gradient matches finite differences", () => {
      expectModelGradient(model, model.loss, model.batch(random(0), prior, { batchSize: 3 }));
    });
  },
);

test("every step has the same rows, whatever its numbers of paths", () => {
  const model = fimMjp(random(0), { ...TINY, paths: 50 });
  const drawn = range(30).map((i) => model.batch(random(i), prior).contexts);
  expect(new Set(drawn.map(({ members }) => String(members.shape))).size).toBe(1);
  const counts = drawn.flatMap(({ counts }) => [...counts.values]);
  expect([Math.min(...counts), Math.max(...counts)]).toEqual([1, 50]);
});

test("after short training, the rates come from the paths", async () => {
  const [model, two] = [
    fimMjp(random(0), { states: 2, paths: 30, encoder: "steps", width: 8, headWidth: 32 }),
    jumpPrior({ states: [2], points: 40 }),
  ];
  await withCompileMode("graph", () =>
    model.train(two, { steps: 600, learningRate: cosineSchedule(1e-2), progress: false }),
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

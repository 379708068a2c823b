import { expect, test } from "vitest";
import { stopGradient, tf } from "../../engine";
import { fitHawkes, neuralEvents, poisson } from "../../events";
import { logNormalMixture } from "../../events/neural/decoders/log-normal-mixture";
import { maskedMean, mlp } from "../../nn";
import { diagonalNormal, neuralProcess } from "../../regression";
import { audit } from "./audit";

const broken = async (build) =>
  (await audit(build)).findings.filter(({ passed }) => passed === false).map(({ rule }) => rule);

const pool = (codes, { mask }) => maskedMean(codes, mask.expandDims(2), 1);

/** A small CNP, with any of its steps replaced. */
const regressor =
  ({ summarise = pool, hint = (outputs) => outputs, head = (outputs) => diagonalNormal(outputs, 0.1) } = {}) =>
  (rng) => {
    const encoder = mlp(rng.split(0), [2, 8, 8]);
    const decoder = mlp(rng.split(1), [9, 8, 2]);
    const forward = (context, target) => {
      const summary = summarise(encoder.apply(tf.concat([context.x, context.y], 2)), context);
      const repeated = summary.expandDims(1).tile([1, target.x.shape[1], 1]);
      return head(hint(decoder.apply(tf.concat([repeated, target.x], 2)), target));
    };
    return neuralProcess({ kind: "mine", settings: { xDim: 1, yDim: 1 }, parts: { encoder, decoder }, forward });
  };

const changed = (change) => (outputs) => {
  const own = diagonalNormal(outputs, 0.1);
  return { ...own, ...change(own) };
};
const byPlace = (codes, context) => pool(codes.mul(tf.range(0, codes.shape[1]).reshape([1, -1, 1])), context);

test.each([
  ["nothing", {}, []],
  [
    "its mass",
    { head: changed((own) => ({ logProb: (y, mask) => own.logProb(y, mask).add(mask.sum(1)) })) },
    [/integrates/],
  ],
  ["its sampler", { head: changed((own) => ({ sample: (key) => own.sample(key).add(own.sd) })) }, [/Samples/]],
  ["a peek", { hint: (outputs, { y }) => outputs.add(y.mul(0.003)) }, [/leak/]],
  ["a mean over the padding", { summarise: (codes) => codes.mean(1).mul(20) }, [/Padding/]],
  ["a code of position", { summarise: byPlace }, [/order/]],
  ["a cut gradient", { summarise: (codes, context) => stopGradient(pool(codes, context)) }, [/Gradients/]],
])("a regressor that is wrong in %s breaks that rule alone", async (_, steps, rules) => {
  expect(await broken(regressor(steps))).toEqual(rules.map((rule) => expect.stringMatching(rule)));
});

const withLaw =
  (change) =>
  (rng, { marks }) => {
    const decoder = (stream, size) => {
      const own = logNormalMixture(stream, size);
      return { parts: own.parts, apply: (context, scale) => change(own.apply, context, scale) };
    };
    return neuralEvents(rng, { decoder, width: 4, components: 2, marks });
  };
const adding = (part, amount) =>
  withLaw((apply, context, scale) => {
    const law = apply(context, scale);
    return { ...law, draw: undefined, [part]: (given) => law[part](given).add(amount) };
  });
const peeking = (_, { training }) => {
  const own = fitHawkes(training, { marks: 3 });
  const bonus = ({ marks }) => (marks.length > 7 ? 0.1 * marks[7] : 0);
  const score = (sequences) =>
    own.score(sequences).map((each, s) => ({ ...each, logTime: each.logTime.map((log) => log + bonus(sequences[s])) }));
  return { ...own, score };
};

test.each([
  ["nothing", withLaw((apply, context, scale) => apply(context, scale)), []],
  ["nothing, with no network", (_, { training }) => fitHawkes(training, { marks: 3 }), []],
  ["its mass", adding("logDensity", 1), [/integrates/]],
  ["its sampler", adding("sample", 1), [/Samples/]],
  ["a peek at a later mark", peeking, [/future/]],
  ["its unit", () => poisson({ rate: 1 }), [/Units/]],
  ["a cut gradient", withLaw((apply, context, scale) => apply(stopGradient(context), scale)), [/Gradients/]],
])("a model of events that is wrong in %s breaks that rule alone", async (_, build, rules) => {
  expect(await broken(build)).toEqual(rules.map((rule) => expect.stringMatching(rule)));
});

test("what is no model is named", async () => {
  await expect(audit(() => [])).rejects.toThrow(/must be a model of regression or of events.*not an array/);
});

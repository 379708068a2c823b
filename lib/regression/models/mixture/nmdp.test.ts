import { expect, test, vi } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { shaken } from "../../../../test/support/weights";
import { hostKey, tf, valueAndGradient, withCompileMode } from "../../../engine";
import { digamma, random, range, sum } from "../../../math";
import { compileModel, cosineSchedule, dirichlet, namedParameters, normal } from "../../../nn";
import { nmdp, twoBranchTasks } from "../..";
import { padTasks } from "../../batch";
import { expertsLogProb } from "./experts";

const graph = (title, body) => test(title, () => withCompileMode("graph", body));
const SMALL = { width: 4, heads: 2, experts: 3, particles: 6 };
const CONTEXT = { x: [-1, 0.5], y: [0.8, -0.6] };
const TASK = { context: CONTEXT, target: { x: [0, 1], y: [0.3, -0.4] } };
const run = (body) => compileModel({ parts: {} }, body)(hostKey(random(0))).map(({ values }) => Array.from(values));

graph("the joint estimate of two targets converges to its closed form", () => {
  const model = shaken(nmdp(random(0), SMALL));
  // Experts that disagree, so that the shares tie the two targets together.
  for (const [k, expert] of model.parts.experts.entries()) expert.parts.layers[3].parts.bias.values.set([k - 1, -1]);
  const { concentration: alpha } = model.summarise(CONTEXT);
  const [each] = compileModel(model, ({ context, target }) => {
    const { mean, sd } = model.forward(context, target).components;
    return [normal(mean, sd.log()).logProb(target.y).exp()];
  })(padTasks([TASK], model.settings));
  const density = (expert, point) => each.values[16 * expert + point];
  const total = sum(alpha);
  const exact =
    sum(alpha.flatMap((a, l) => alpha.map((b, k) => a * (b + Number(l === k)) * density(l, 0) * density(k, 1)))) /
    (total * (total + 1));
  expect(Math.abs(Math.log(exact) - model.logProbs([TASK])[0])).toBeGreaterThan(0.03);
  expectClose(model.jointLogProbs([TASK], 40_000)[0].logProb, Math.log(exact), { atol: 0.015 });
});

graph("identical experts give every particle the same weight, and the score of one expert", () => {
  const [model, single] = [3, 1].map((experts) => nmdp(random(0), { ...SMALL, experts }));
  const first = namedParameters(single);
  for (const [name, weights] of namedParameters(model))
    weights.values = (first.get(name.replace(/^experts\.\d/, "experts.0")) ?? weights).values;
  const [{ logProb, effectiveParticles }] = model.jointLogProbs([TASK]);
  expectClose([logProb, effectiveParticles], [single.logProbs([TASK])[0], 6], { atol: 1e-4 });
});

const ALPHA = [0.7, 2];

graph(
  "with experts that do not overlap, the weighted particles have the posterior's mean, and the prior's gradient is G",
  () => {
    const [shares, logs, gradient, unweighted] = run((key) => {
      const drawn = dirichlet(tf.tensor([ALPHA])).sample(key, 40_000);
      const experts = normal(tf.tensor([-5, 5]).reshape([2, 1, 1, 1]), tf.scalar(0));
      const fits = expertsLogProb(experts, drawn, tf.tensor([[[-5], [-5], [5], [-5]]]), tf.ones([1, 4]));
      const weights = tf.softmax(fits.flatten()).expandDims(1);
      const slope = (by) =>
        valueAndGradient((alpha) => dirichlet(alpha).logProb(drawn).mul(by).sum())(tf.tensor([ALPHA])).gradient;
      return [
        ...[drawn.exp(), drawn].map((each) => each.mul(weights.expandDims(2)).sum(0)),
        slope(weights),
        slope(1 / 40_000),
      ];
    });
    expectClose(shares, [3.7 / 6.7, 3 / 6.7], { atol: 0.01 });
    expectClose(
      gradient,
      ALPHA.map((alpha, l) => digamma(2.7) - digamma(alpha) + logs[l]),
      { atol: 1e-3 },
    );
    // So a single particle, whose weight is always 1, teaches the prior nothing.
    expectClose(unweighted, [0, 0], { atol: 0.03 });
  },
);

test.each([{}, { training: "elbo", head: "total" }, { shares: "computed" }])(
  "with %j it learns two branches and their shares",
  async (options) => {
    vi.stubEnv("STOCHLAB_COMPILE", "graph");
    const model = nmdp(random(0), { width: 16, heads: 2, experts: 2, particles: 8, sdFloor: 0.05, ...options });
    await model.train(twoBranchTasks({ context: [16, 16], targets: 16, batchSize: 8 }), {
      steps: 1500,
      learningRate: cosineSchedule(5e-3),
      clip: 1,
      progress: false,
    });
    const above = (count) => {
      const context = { x: range(16).map((i) => i / 4 - 2), y: range(16).map((i) => ((i * 5) % 16 < count ? 1 : -1)) };
      const [law] = withCompileMode("graph", () => model.predict(context, [0]).marginals());
      expect(law.cdf(0.4) - law.cdf(-0.4)).toBeLessThan(0.05);
      return 1 - law.cdf(0);
    };
    // Laplace's rule: (count + 1) / 18.
    expectClose([above(3), above(13)], [4 / 18, 14 / 18], { atol: 0.15 });
  },
);

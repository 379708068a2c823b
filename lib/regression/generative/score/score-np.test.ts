import { describe, expect, test, vi } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { compiled, graph, lawOf, NONE, TASK } from "../../../../test/support/normal-task";
import { shaken } from "../../../../test/support/weights";
import { hostKey, randomNormal, splitKey, tf } from "../../../engine";
import { linspace, random, range } from "../../../math";
import { finalState, variancePreserving } from "../../../nn";
import { scoreNp } from "../..";
import { padPoints } from "../../batch";
import { poolTasks, repeated } from "../pooled";
import { denoisingBound, flowDensityOfBoth, perTask, sampleJointly } from "./dynamics";
import { scoreNetworks } from "./networks";

describe("the score-based process", () => {
  const byNoise = variancePreserving("geometric", "noise");
  const standard = (u, { variance }) => u.mul(perTask(variance.sqrt(), u));
  const STANDARD = { data: (_, y, __, level) => standard(y, level), latent: standard };
  // y = z₁ cos x + z₂ sin x, with noise of variance 0.0002.
  const LINEAR = {
    latent: standard,
    data(x, y, z, { variance }) {
      const [kept, centre] = [tf.sub(1, variance), tf.concat([x.cos(), x.sin()], 2).mul(z.expandDims(1)).sum(2, true)];
      return y
        .sub(centre.mul(kept))
        .mul(variance.sqrt())
        .div(kept.mul(variance.add(2e-4)).add(variance));
    },
  };
  const drawn = (context, x, plan, clock) => {
    const sampler = compiled((one, key) =>
      sampleJointly(key, LINEAR, variancePreserving("geometric", clock), repeated(one, 600), 16, {
        latent: 2,
        ...plan,
      }),
    );
    const { values } = finalState(
      sampler(poolTasks([{ context, target: { x, y: x } }], { xDim: 1, yDim: 1 }), hostKey(random(0))),
    );
    return range(600).map((b) => Array.from(values.slice(16 * b + context.x.length).slice(0, x.length)));
  };

  graph("with the score −u, the ODE gives the standard normal, and the bound its entropy", () => {
    const [density, bound] = compiled((key) => {
      const points = { x: tf.zeros([1, 2, 1]), y: tf.tensor([[[1], [9]]]), mask: tf.tensor([[1, 0]]) };
      const [forData, forLatent, forBound] = splitKey(key, 3);
      const many = { x: tf.zeros([4000, 60, 1]), y: randomNormal(forData, [4000, 60, 1]), mask: tf.ones([4000, 60]) };
      return [
        flowDensityOfBoth(STANDARD, byNoise, points, tf.tensor([[2]]), { steps: 5, signs: tf.ones([1, 1]) }).state,
        denoisingBound(forBound, STANDARD, byNoise, many, randomNormal(forLatent, [4000, 40]))
          .mean()
          .div(100),
      ];
    })(hostKey(random(0)));
    expectClose(density.values, -2.5 - Math.log(2 * Math.PI), { atol: 1e-4 });
    expectClose(bound.values, 1.419, { atol: 0.04 });
  });

  graph("a linear model's samples have its covariance, though not after 100 even steps in time", () => {
    const [x, plan] = [[0, 0.5, 2], { steps: 100, guidance: 0 }];
    expectClose(
      lawOf(drawn(NONE, x, plan, "noise")).covariance,
      x.map((a) => x.map((b) => Math.cos(a - b))),
      { atol: 0.17 },
    );
    expect(lawOf(drawn(NONE, x, plan, "time")).covariance[0][0]).toBeGreaterThan(3);
  });

  graph("strong guidance by a clean context finds its posterior, and a noisy context spreads the samples", () => {
    const [clean, noisy] = [false, true].map((noisyContext) =>
      lawOf(drawn({ x: [0], y: [1] }, [0, 1], { steps: 1000, guidance: 1000, noisyContext }, "time")),
    );
    expectClose(
      [clean.mean, clean.covariance.map((row, i) => Math.sqrt(row[i]))],
      [
        [1, Math.cos(1)],
        [0.02, Math.sin(1)],
      ],
      { atol: 0.15 },
    );
    expect(noisy.covariance[0][0]).toBeGreaterThan(10 * clean.covariance[0][0]);
  });

  const SMALL = {
    latent: 4,
    width: 8,
    depth: 1,
    frequencies: 2,
    samplingSteps: 6,
    samplingClock: "noise",
    guidance: 1,
  };

  graph("a guided sample at some inputs is part of the sample at more, and no context means no guidance", () => {
    const model = shaken(scoreNp(random(0), SMALL));
    const [few, many] = [3, 40].map((count) =>
      model.predict(TASK.context, linspace(-2, 2, 40).slice(0, count)).sample(random(0), 4),
    );
    expectClose(
      many.map((draw) => draw.slice(0, 3)),
      few,
      { atol: 1e-4 },
    );
    expectClose(...[model, model.with({ guidance: 0 })].map((each) => each.predict(NONE, [0, 1]).sample(random(0))), {
      atol: 1e-5,
    });
  });

  graph("each point's score reads no other point, and no encoder minds their order", () => {
    const networks = shaken(scoreNetworks(random(0), scoreNp(random(0), SMALL).settings));
    const run = compiled(({ x, y }) => networks.at(1).data(x, y, tf.ones([1, 4]), byNoise(tf.scalar(0.5))), networks);
    const [before, after] = [
      [1, 2],
      [1, -5],
    ].map((y) => run(padPoints("points", [{ x: [0, 1], y }], { xDim: 1, yDim: 1 })).values);
    expect([after[0] === before[0], after[1] === before[1]]).toEqual([true, false]);
    for (const encoder of ["set-transformer", "deep-set", "convolutional"]) {
      const [given, turned] = scoreNp(random(0), { ...SMALL, encoder }).encode([
        TASK.target,
        { x: TASK.target.x.toReversed(), y: TASK.target.y.toReversed() },
      ]);
      expectClose([turned.mean, turned.sd], [given.mean, given.sd], { atol: 1e-5 });
    }
  });

  test("pretraining fills the latent, so that it decodes a function's level", async () => {
    const model = scoreNp(random(0), { ...SMALL, width: 16, reader: "mlp", encoder: "deep-set" });
    const flat = (level) => ({ x: linspace(-2, 2, 16), y: range(16).fill(level) });
    const tasks = (rng) => range(16).map(() => ({ context: NONE, target: flat(rng.normal()) }));
    await model.pretrain(tasks, {
      steps: 400,
      learningRate: (step) => 0.01 * (1 - step / 400),
      clip: 1,
      progress: false,
    });
    const codes = model.encode([flat(-1), flat(1)]).map(({ mean }) => mean);
    const decode = compiled(
      () => model.parts.networks.decode(tf.zeros([2, 1, 1]), tf.tensor(codes), byNoise(tf.scalar(0))).mean,
      model,
    );
    expectClose(decode().values, [-1, 1], { atol: 0.25 });
    expect(() => scoreNp(random(0), { ...SMALL, output: "noise" }).pretrain(tasks, { steps: 1 })).toThrow(/"noise"/);
  });

  test("the first stage leaves the latent's prior alone, and the second may leave the encoder", async () => {
    vi.stubEnv("STOCHLAB_COMPILE", "graph");
    const model = scoreNp(random(0), { ...SMALL, reader: "mlp", encoder: "deep-set", freezeEncoder: true });
    const moved = async (firstStage) => {
      const of = () =>
        [
          model.parts.networks.parts.correction.parts.weight,
          model.parts.encoder.parts.forMean.parts.after.parts.layers[0].parts.weight,
        ].map(({ values }) => String(values));
      const before = of();
      await model.train(() => [TASK], { steps: 2, firstStage, progress: false });
      return of().map((values, i) => values !== before[i]);
    };
    expect([await moved(1), await moved(0)]).toEqual([
      [false, true],
      [true, false],
    ]);
  });
});

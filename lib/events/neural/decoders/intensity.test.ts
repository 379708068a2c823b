import { expect, test, vi } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { eventLaws } from "../../../../test/support/event-laws";
import { tf } from "../../../engine";
import { integrate, random, range, sum } from "../../../math";
import { parameter } from "../../../nn";
import { namedParameters } from "../../../nn/module";
import { hawkes, lawFromIntensities, NEURAL_DESIGNS, neuralEvents, simulate } from "../..";
import { timeCode } from "../encoders/time-code";
import { attentiveIntensity } from "./attentive";

const PAIRS = {
  "thp with a clock": { ...NEURAL_DESIGNS.thp, depth: 1, window: 5, clock: true },
  "gru with sahp": { encoder: "gru", decoder: "sahp" },
  nhp: NEURAL_DESIGNS.nhp,
  "dec-ode": { ...NEURAL_DESIGNS["dec-ode"], window: 3, depth: 1 },
  "revised attention with thp": { encoder: "revised", decoder: "thp", window: 5, depth: 1 },
  fatpp: { ...NEURAL_DESIGNS.fatpp, window: 5 },
};
for (const [name, design] of Object.entries(PAIRS)) {
  eventLaws(
    name,
    async (data) => {
      vi.stubEnv("STOCHLAB_COMPILE", "graph");
      const model = neuralEvents(random(0), { ...design, width: 4, marks: 2 });
      await model.train(data, { steps: 3, batchSize: 4, learningRate: 0.03, progress: false });
      return model;
    },
    { network: true },
  );
}

const softplus = (x) => Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));
const scale = () => ({ spread: tf.scalar(1), offset: tf.scalar(0) });
const spike = (waits) => waits.mul(-300).exp().mul(40).sub(1).expandDims(2);

test("the quadrature finds a narrow spike in a long gap, and the sampled integral has no bias", () => {
  const waits = [1e-4, 0.5, 200];
  const exact = waits.map((wait) => integrate((t) => softplus(40 * Math.exp(-300 * t) - 1), [0, wait / 1e4, wait]));
  const z = () => tf.tensor(waits).log();
  tf.tidy(() => {
    expectClose(lawFromIntensities({ at: spike }, scale()).logSurvival(z()).neg().dataSync(), exact, { rtol: 1e-3 });
    // Even draws in place of random ones: their mean is the expectation.
    const sampled = range(200).map((i) =>
      lawFromIntensities({ at: spike }, { ...scale(), draws: tf.fill([3], (i + 0.5) / 200) })
        .logSurvival(z())
        .dataSync(),
    );
    expectClose(-sum(sampled.map((each) => each[1])) / 200, exact[1], { rtol: 2e-3 });
    const flat = lawFromIntensities(
      { at: (t) => tf.zerosLike(t).expandDims(2) },
      { ...scale(), draws: tf.tensor([0.9, 0.2]) },
    );
    expectClose(
      flat.logSurvival(z()).neg().dataSync(),
      waits.map((wait) => Math.LN2 * wait),
      { rtol: 1e-5 },
    );
  });
});

test("FATPP's factored attention equals a softmax for each time and mark", () => {
  const [rng, width, marks, places] = [random(1), 4, 3, 5];
  const code = timeCode(width);
  const decoder = attentiveIntensity(rng, { inputs: 2, summaryWidth: 2, width, marks, code });
  const weights = Object.fromEntries([...namedParameters(decoder)].map(([name, { values }]) => [name, values]));
  const entries = range(places).map(() => range(width + 2).map(() => rng.normal(0, 2)));
  const [time, count, wait, seen] = [3.3, 4, 0.7, 4];
  tf.tidy(() => {
    const when = code.apply(tf.tensor([count + 1]), tf.tensor([time + wait])).dataSync();
    const rates = range(marks).map((mark) => {
      const h = range(width).map((k) => weights["types.table"][mark * width + k] + when[k]);
      const query = range(width).map((j) => sum(h.map((value, k) => value * weights["query.weight"][k * width + j])));
      const effects = [0, 1].map((head) => {
        const pulls = entries
          .slice(0, seen)
          .map((key) => Math.exp(sum([0, 1].map((k) => key[2 * head + k] * query[2 * head + k])) / Math.SQRT2));
        return sum(pulls.map((pull, i) => pull * entries[i][width + head])) / sum(pulls);
      });
      return softplus(sum(h.map((value, k) => value * weights.base[k])) + sum(effects));
    });
    const memory = {
      entries: tf.tensor([entries]),
      visible: tf.tensor([[range(places).map((i) => Number(i < seen))]]),
    };
    const law = decoder.apply(tf.zeros([1, 2]), { ...scale(), clock: tf.tensor([[time, count]]), memory });
    const total = law.thinning(tf.tensor([wait]), tf.tensor([wait])).logIntensity;
    expectClose(
      law
        .marks(tf.tensor([Math.log(wait)]))
        .logProbs.add(total)
        .exp()
        .dataSync(),
      rates,
      { rtol: 1e-4 },
    );
  });
});

const data = simulate(random(2), hawkes({ baseline: 1, branching: 0.5, decay: 2 }), { events: 40, paths: 2 });

test("a ceiling that is too low is an error", async () => {
  vi.stubEnv("STOCHLAB_COMPILE", "graph");
  const bump = () => {
    const height = parameter([1], 5);
    // It turns between the ends of a stretch, but claims not to.
    const at = (waits) => waits.mul(Math.PI).sin().square().mul(height.tensor).expandDims(2);
    return { parts: { height }, marked: true, apply: (_, given) => lawFromIntensities({ at }, given) };
  };
  const model = neuralEvents(random(0), { encoder: "none", decoder: bump });
  await model.train(data, { steps: 1, progress: false });
  expect(() => simulate(random(0), model, { events: 5, paths: 8 })).toThrow(/above its ceiling/);
});

test("a clock refuses to train on pieces of a sequence, and FATPP refuses to do without one", async () => {
  const model = neuralEvents(random(0), { ...NEURAL_DESIGNS.fatpp, width: 4 });
  await expect(model.train(data, { steps: 1, chunk: 16 })).rejects.toThrow(/40 waits and chunk is 16; raise chunk/);
  expect(() => neuralEvents(random(0), { decoder: "fatpp", clock: false })).toThrow(/set clock: true/);
});

import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { scratch } from "../../../../test/support/folders";
import { expectModelGradient } from "../../../../test/support/model-gradient";
import { hostKey, randomKey, randomNormal, tf, withFloat64 } from "../../../engine";
import { integrate, mean, random, range, standardDeviation, sum } from "../../../math";
import { correlation } from "../../../math/statistics";
import { rungeKutta, saveModel } from "../../../nn";
import {
  crps,
  gapsOf,
  loadEventModel,
  neuralEvents,
  nextEventScores,
  poisson,
  scoresPerEvent,
  simulate,
  upTo,
} from "../..";
import { firstGuessAccuracy } from "../first-guess";
import { eventObjective } from "../objective";
import { correlationsOf, sampleFlow } from "./bayesian-flow";
import { continuousLoss, flowSchedule, jointNoise, markMessage, stepLoss } from "./flow-formulas";
import { denoising } from "./gap-generators";

const read = (body) => tf.tidy(() => Array.from(body().dataSync()));
const [C, SHARES, MARK] = [
  [0.6, -0.4, 0.2],
  [0.5, 0.3, 0.2],
  [0, 1, 0],
];
const rho = () => tf.tensor(C).div(Math.sqrt(3));

test("the continuous loss has its worked value, and Graves's form without joint noise", () => {
  const loss = (error, shares, rates, correlations) =>
    read(() => continuousLoss(tf.tensor([error]), tf.tensor([MARK]).sub(tf.tensor([shares])), rates(), correlations()));
  const fixed = () => ({ gap: tf.tensor([3]), mark: tf.tensor([2]) });
  expectClose([loss(0.7, SHARES, fixed, rho), loss(0, MARK, fixed, rho)], [5.023375, 0], { rtol: 1e-5 });
  const separate = -Math.log(0.02) * 0.02 ** -0.6 * 0.49 + 3 * 4 * 0.3 * (0.25 + 0.49 + 0.04);
  expectClose(
    loss(
      0.7,
      SHARES,
      () => flowSchedule(0.02, 4).rates(tf.tensor([0.3])),
      () => tf.zeros([3]),
    ),
    separate,
    { rtol: 1e-5 },
  );
});

test("a short step's sampled divergence, over its length, nears the continuous loss", () => {
  const [rows, length] = [100_000, 0.01];
  const found = read(() => {
    const noise = jointNoise(randomKey(random(0)), rho(), rows);
    const step = { gap: tf.fill([rows], 3 * length), mark: tf.fill([rows], 2 * length) };
    // Each noise is paired with its negative, which cancels the term of first order.
    const at = (sign) =>
      stepLoss(tf.fill([rows], 0.7), tf.tile(tf.tensor([MARK]), [rows, 1]), tf.tensor([SHARES]).log(), step, rho(), {
        gap: noise.gap.mul(sign),
        mark: noise.mark.mul(sign),
      });
    return at(1)
      .add(at(-1))
      .mean()
      .div(2 * length);
  });
  // By quadrature of the divergence.
  expectClose(found, 4.9388, { atol: 0.04 });
});

test("the schedule ends at its accuracies, and κ is its integral", () => {
  const [growth, schedule] = [-2 * Math.log(0.02), flowSchedule(0.02, 4)];
  expectClose(
    read(() => tf.concat(Object.values(schedule.gathered(tf.tensor([1]))))),
    [0.02 ** -2 - 1, 4],
    { rtol: 1e-5 },
  );
  for (const time of [0.01, 0.4, 1]) {
    const shared = integrate((s) => Math.sqrt(growth * Math.exp(growth * s) * 8 * s), [0, time]);
    expectClose(
      read(() => schedule.coherence(tf.tensor([time]))),
      shared / Math.sqrt(Math.expm1(growth * time) * 4 * time * time),
      { rtol: 1e-4 },
    );
  }
});

test("joint noise has the correlations ρ, which are always valid, and two messages add up to one", () => {
  const moments = read(() => {
    const { gap, mark } = jointNoise(randomKey(random(1)), rho(), 50_000);
    return tf.concat([mark.mul(gap.expandDims(1)).mean(0), gap.square().mean(0, true)]);
  });
  expectClose(moments, [...C.map((c) => c / Math.sqrt(3)), 1], { atol: 0.02 });
  expect(
    read(() =>
      correlationsOf(tf.tensor([30, -40]))
        .square()
        .sum(),
    )[0],
  ).toBeLessThan(1);
  const message = (accuracy, noise) => markMessage(tf.tensor([MARK]), tf.tensor([accuracy]), tf.tensor([noise]));
  // Noises of variance 9 and 16 add up to one of 25.
  expectClose(
    read(() => message(9, [1, 0, 2]).add(message(16, [0, 1, 1]))),
    read(() => message(25, [0.6, 0.8, 2])),
    { rtol: 1e-6 },
  );
});

test.each([1, 7])("with the ideal network, %s steps of the flow draw marks by their prior", (steps) => {
  const ideal = (evidence) => ({
    z: evidence.gap.mul(0),
    logShares: tf.logSoftmax(evidence.mark.add(tf.tensor(SHARES).log())),
  });
  const shares = read(() =>
    sampleFlow(ideal, flowSchedule(0.02, 20 / 3), tf.zeros([3]), randomKey(random(2)), 20_000, steps)
      .logShares.exp()
      .mean(0),
  );
  expectClose(shares, SHARES, { atol: 0.012 });
});

test("with the exact denoiser, the diffusion draws its normal, and its bound is just above that normal's NLL", () => {
  vi.stubEnv("STOCHLAB_COMPILE", "graph");
  const [centre, sd, rows] = [0.5, 0.6, 20_000];
  const exact = (noisy, _, kept) =>
    noisy
      .sub(kept.sqrt().mul(centre))
      .mul(tf.sub(1, kept).sqrt())
      .div(kept.mul(sd * sd - 1).add(1));
  const drawn = read(() => denoising(exact, rows, 200).draw(randomKey(random(3))).z);
  expectClose([mean(drawn), standardDeviation(drawn)], [centre, sd], { atol: 0.03 });
  const [bound] = read(() =>
    denoising(exact, 400_000, 200)
      .bound(
        randomNormal(randomKey(random(4)), [400_000])
          .mul(sd)
          .add(centre),
        undefined,
        randomKey(random(5)),
      )
      .mean(),
  );
  const entropy = Math.log(sd * Math.sqrt(2 * Math.PI * Math.E));
  expect([bound > entropy - 0.03, bound < entropy + 0.3]).toEqual([true, true]);
});

test("Runge-Kutta's error falls with the fourth power of its step", () => {
  const error = (steps) =>
    withFloat64(() =>
      Math.abs(read(() => rungeKutta((y, t) => y.mul(t).mul(2), tf.tensor([1]), steps)).at(-1) - Math.E),
    );
  expectClose(Math.log2(error(8) / error(16)), 4, { atol: 0.2 });
});

test("CRPS by sorting is the double sum, and the next-event scores have their closed forms", () => {
  const samples = [3, 0.5, 1.2, 7, 1.2];
  const byPairs =
    mean(samples.map((x) => Math.abs(x - 2))) - mean(samples.flatMap((a) => samples.map((b) => Math.abs(a - b)))) / 2;
  expectClose([crps(samples, 2), crps([5], 2)], [byPairs, 3], { rtol: 1e-12 });
  const sequence = { times: [0.001, 0.701, 2.701], start: 0, end: 2.701, given: 0 };
  const scores = nextEventScores(random(0), poisson({ rate: 1 }), sequence, { samples: 2000 });
  const over = (f) => mean([0.001, 0.7, 2].map(f));
  expectClose(
    [scores.crps, scores.mae, scores.rmse],
    [
      over((y) => y + 2 * Math.exp(-y) - 1.5),
      over((y) => Math.abs(y - Math.LN2)),
      Math.sqrt(over((y) => (y - 1) ** 2)),
    ],
    { atol: 2e-3 },
  );
});

const stream = random(6);
const PAIRED = range(64).map(() => {
  const marks = range(16).map(() => stream.integer(0, 1));
  const gaps = marks.map((mark) => Math.exp(stream.normal(2 * mark - 1, 0.3)));
  const times = gaps.map((_, i) => sum(gaps.slice(0, i + 1)));
  return { times, marks, start: 0, end: times[15] };
});

test.each([
  ["bayesian-flow", { steps: 20 }, [0.85, 1]],
  ["bayesian-flow", { steps: 20, discrete: true, jointNoise: false }, [0.8, 1]],
  ["diffusion", { steps: 100 }, [-0.1, 0.1]],
  ["vae", {}, [-0.1, 0.1]],
  ["gan", {}, [-0.1, 0.1]],
])(
  "%s %j learns the gaps, and their tie to the marks only if it draws both",
  async (decoder, generator, [least, most]) => {
    vi.stubEnv("STOCHLAB_COMPILE", "graph");
    const model = neuralEvents(random(0), { encoder: "none", decoder, generator, width: 6, marks: 2 });
    await model.train(PAIRED, {
      steps: decoder === "gan" ? 1000 : 250,
      learningRate: (step, steps) => 0.01 * (1 - step / steps),
      batchSize: 16,
      clip: 1,
      progress: false,
    });
    const drawn = simulate(random(1), model, { events: 32, paths: 40 });
    const logs = drawn.flatMap((sequence) => Array.from(gapsOf(sequence), Math.log));
    const tie = correlation(
      logs,
      drawn.flatMap(({ marks }) => marks),
    );
    expect([tie > least, tie < most], `correlation ${tie}`).toEqual([true, true]);
    // A VAE leaves out its decoder's noise, so its draws are too narrow by design.
    expectClose([mean(logs), standardDeviation(logs)], [0, decoder === "vae" ? 0.75 : 1.04], { atol: 0.25 });
    // The true NLL is log 2 for the mark, and the entropy of a log-normal whose median is 1 on average.
    if (decoder !== "gan")
      expect(model.negativeBound(PAIRED)).toBeGreaterThan(
        Math.LN2 + Math.log(0.3 * Math.sqrt(2 * Math.PI * Math.E)) - 0.2,
      );
    expect(() => scoresPerEvent(model, PAIRED)).toThrow(/has no density/);

    const quiet = { times: [], start: 0, end: 1 };
    expect(model.sample(random(2), quiet, { events: 1, paths: 16 }).every(({ times }) => times[0] > 1.0000001)).toBe(
      true,
    );
    const path = join(scratch(), "model");
    saveModel(model, path);
    expect(simulate(random(1), loadEventModel(path), { events: 32, paths: 40 })).toEqual(drawn);
  },
);

test("the flow's prediction sees neither its event nor a later one, and its loss has the right gradient", async () => {
  vi.stubEnv("STOCHLAB_COMPILE", "graph");
  const model = neuralEvents(random(0), {
    encoder: "revised",
    decoder: "bayesian-flow",
    generator: { steps: 3 },
    width: 4,
    depth: 1,
    window: 4,
    marks: 2,
  });
  await model.train(PAIRED, { steps: 3, learningRate: 0.05, batchSize: 4, progress: false });
  const [whole] = PAIRED;
  const changed = { ...whole, marks: whole.marks.map((mark, i) => (i >= 6 ? 1 - mark : mark)) };
  const drawn = [whole, changed, upTo(whole, whole.times[5])].map((sequence) =>
    Object.values(model.outlooks(sequence, [6])[0].draw(random(1), 8)),
  );
  expectClose(drawn.slice(1), [drawn[0], drawn[0]], { rtol: 1e-5 });
  const { batch, loss } = eventObjective(model.network, PAIRED, { steps: 1, batchSize: 2 });
  expectModelGradient(model, ({ rows, key }) => loss(rows, key), {
    rows: batch(random(0), 0),
    key: hostKey(random(1)),
  });
  expect(() => model.sample(random(0), { times: [], start: 0, end: 1e6 }, { events: 1 })).toThrow(
    /no wait as long as the 1000000/,
  );
});

test("the flow's first guess learns marks that alternate, and cannot see marks that are coin flips", async () => {
  vi.stubEnv("STOCHLAB_COMPILE", "graph");
  const rng = random(0);
  const made = (markAt) =>
    range(32).map(() => ({
      times: range(16).map((i) => i + rng.uniform()),
      marks: range(16).map(markAt),
      start: 0,
      end: 16,
    }));
  const model = neuralEvents(random(1), { encoder: "markov", decoder: "bayesian-flow", width: 4, marks: 2 });
  await model.train(
    made((i) => i % 2),
    { steps: 80, learningRate: 0.03, progress: false },
  );
  expect(
    firstGuessAccuracy(
      model.network,
      made((i) => i % 2),
    ),
  ).toBeGreaterThan(0.9);
  // The sd of a share of 512 flips is 0.022.
  expectClose(
    firstGuessAccuracy(
      model.network,
      made(() => rng.integer(0, 1)),
    ),
    0.5,
    { atol: 0.07 },
  );
});

import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { expectClose as expectWithin } from "../../../test/support/close";
import { dataTest } from "../../../test/support/data";
import { eventLaws } from "../../../test/support/event-laws";
import { scratch } from "../../../test/support/folders";
import { tf } from "../../engine";
import { adjustedRandIndex, digamma, integrate, purity, random, range, sum } from "../../math";
import { gaussianMixtureLabels } from "../../math/clustering/gaussian-mixture";
import { spectralLabels } from "../../math/clustering/spectral";
import { saveModel } from "../../nn";
import {
  checkFit,
  clusterInTwoSteps,
  countScored,
  eventMixture,
  fitHawkes,
  fitMixture,
  fitPoisson,
  fitRenewal,
  fiveMarkProcess,
  hawkes,
  loadBenchmark,
  loadEventModel,
  loadOrderBook,
  loadStockMoves,
  neuralEvents,
  poisson,
  rectifiedHawkes,
  simulate,
  totalLogLikelihood,
  trainMixture,
} from "..";
import { fitSmallHawkes } from "./adm4";
import { branchingByCumulants } from "./cumulants";
import { logLikelihoodsUnder } from "./mixture";
import { updateBelief } from "./train-mixture";
import { concentrations, lowerBound, responsibilities } from "./variational";

eventLaws("mixture", (data) => eventMixture([fitHawkes(data), fitRenewal(data), fitPoisson(data)], [1, 2, 1]));

// Unless a test says otherwise, both sides are float64.
const expectClose = (actual, expected, tolerance = { rtol: 1e-10 }) => expectWithin(actual, expected, tolerance);

const rng = random(0);
const KINDS = [poisson({ rate: 1 }), poisson({ rate: 4 }), hawkes({ baseline: 0.3, branching: 0.8, decay: 20 })];
const DATA = KINDS.flatMap((kind) => simulate(rng, kind, { events: 40, paths: 16 }));
const TRUTH = DATA.map((_, n) => Math.floor(n / 16));

test("a mixture's likelihood is the weighted sum of its components', and its memberships are Bayes' rule", () => {
  const [weights, sequence] = [[0.2, 0.3, 0.5], { times: [0.4, 0.5, 1.1], start: 0, end: 1.5 }];
  const joint = KINDS.map((kind, k) => weights[k] * Math.exp(totalLogLikelihood(kind, sequence)));
  const mixture = eventMixture(KINDS, weights);
  expectClose(totalLogLikelihood(mixture, sequence), Math.log(sum(joint)));
  expectClose(
    mixture.memberships([{ ...sequence, given: 2 }])[0],
    joint.map((each) => each / sum(joint)),
  );
  expect(() => eventMixture(KINDS, [1])).toThrow(/weight for each of its 3/);
});

test("ψ has its known value and its recurrence", () => {
  expectClose([digamma(1), digamma(3.7) - digamma(2.7)], [-0.5772156649015329, 1 / 2.7]);
});

test("the steps of EM follow their formulas, and never lower the bound", () => {
  const logs = logLikelihoodsUnder(KINDS, DATA).map((row) => row.map((log) => log / 40));
  expectClose(responsibilities([[-3]], [5]), [[1]]);
  expectClose(responsibilities([[-3, -3]], [5, 5]), [[0.5, 0.5]]);
  // ψ(2) − ψ(1) = 1.
  expectClose(responsibilities([[0, Math.log(2)]], [2, 1])[0][0], Math.E / (Math.E + 2));
  expectClose(
    responsibilities([logs[0].toReversed()], [3, 2, 1])[0],
    responsibilities([logs[0]], [1, 2, 3])[0].toReversed(),
  );
  let alpha = [40, 1, 8];
  const bounds = range(8).flatMap(() => {
    const memberships = responsibilities(logs, alpha);
    const before = lowerBound(logs, memberships, alpha, 1 / 3);
    alpha = concentrations(memberships, 1 / 3);
    return [before, lowerBound(logs, memberships, alpha, 1 / 3)];
  });
  expect(bounds).toEqual(bounds.toSorted((a, b) => a - b));
  expectClose(sum(alpha), 1 + DATA.length);
  // With one component the bound is tight.
  expectClose(lowerBound([[-3], [-4]], [[1], [1]], [3], 1), -7);
});

test("the compiled update equals the float64 one, and pruning keeps the total", () => {
  const [logs, alpha] = [
    [
      [-1, -2, -9],
      [-3, -1, -9],
      [-2, -2, -9],
    ],
    [2, 1, 0.5],
  ];
  const expected = concentrations(responsibilities(logs, alpha), 1 / 3);
  tf.tidy(() => {
    const step = (from, least) => updateBelief(tf.tensor(from), tf.tensor(logs), { total: 3, rate: 1, least });
    expectClose(step(alpha, 0).alpha.dataSync(), expected, { rtol: 1e-5 });
    expectClose(step(alpha, 0.5).alpha.dataSync(), [expected[0] + expected[2] / 2, expected[1] + expected[2] / 2, 0], {
      rtol: 1e-5,
    });
    const later = step([0, 1, 1], 0);
    expect([later.alpha.dataSync()[0], later.memberships.dataSync()[0]]).toEqual([0, 0]);
  });
});

test("a mixture of Hawkes processes finds three kinds of sequence", () => {
  const { labels, model } = fitMixture(random(1), DATA, (members) => fitHawkes(members), { clusters: 3, restarts: 2 });
  expect(adjustedRandIndex(labels, TRUTH)).toBeGreaterThan(0.9);
  expectClose(model.settings.weights, [1 / 3, 1 / 3, 1 / 3], { atol: 0.05 });
});

test("a neural mixture finds two kinds, drops a third cluster, resumes exactly, and reloads", async () => {
  vi.stubEnv("STOCHLAB_COMPILE", "graph");
  const [data, folder] = [DATA.slice(0, 32), scratch()];
  const make = (stream) => neuralEvents(stream, { encoder: "none", decoder: "exponential" });
  const plan = {
    clusters: 3,
    leastShare: 0.27,
    weightRate: 0.1,
    epochs: 20,
    pretrainingSteps: 2,
    batchSize: 16,
    learningRate: 0.1,
    progress: false,
  };
  const found = await trainMixture(random(2), data, make, plan);
  expect([found.model.components.length, adjustedRandIndex(found.labels, TRUTH.slice(0, 32))]).toEqual([2, 1]);

  const [stop, checkpoint] = [new AbortController(), join(folder, "checkpoint")];
  const onStep = (done) => done === 31 && stop.abort();
  await trainMixture(random(2), data, make, { ...plan, checkpoint, signal: stop.signal, onStep });
  expect((await trainMixture(random(2), data, make, { ...plan, checkpoint })).bound).toBe(found.bound);
  saveModel(found.model, join(folder, "model"));
  expect(loadEventModel(join(folder, "model")).score(data)).toEqual(found.model.score(data));
});

test("with one cluster, the mixture's training is plain maximum likelihood", async () => {
  vi.stubEnv("STOCHLAB_COMPILE", "graph");
  const make = (stream) => neuralEvents(stream, { width: 2, components: 2 });
  const plan = { batchSize: 24, learningRate: 0.05, progress: false };
  const { model } = await trainMixture(random(3), DATA, make, {
    ...plan,
    clusters: 1,
    epochs: 3,
    stepsPerBatch: 1,
    pretrainingSteps: 0,
  });
  const alone = make(random(3).split(0));
  await alone.train(DATA, { ...plan, steps: 6 });
  expectClose(totalLogLikelihood(model, DATA), totalLogLikelihood(alone, DATA), { rtol: 1e-5 });
});

test("purity and the adjusted Rand index ignore names, and match a count of pairs", () => {
  const [a, b] = [
    [0, 0, 0, 1, 1, 1],
    [5, 5, 7, 7, 9, 9],
  ];
  // Of 15 pairs, 6 are together in a, 3 in b, and 2 in both.
  expectClose([adjustedRandIndex(a, b), purity(a, b), purity(b, a)], [(2 - 18 / 15) / (4.5 - 18 / 15), 4 / 6, 5 / 6]);
  expect(
    adjustedRandIndex(
      b,
      b.map((label) => -label),
    ),
  ).toBe(1);
});

test("a Gaussian mixture separates two long clouds, and spectral clustering two rings", () => {
  const sides = range(300).map((i) => i % 2);
  const clouds = sides.map((side) => [rng.normal(8 * side, 1), rng.normal(0, side ? 0.1 : 3)]);
  expect(adjustedRandIndex(gaussianMixtureLabels(rng, clouds, 2), sides)).toBeGreaterThan(0.95);
  const rings = sides.map((side, i) =>
    [Math.cos(i), Math.sin(i)].map((value) => value * (1 + 4 * side) + rng.normal(0, 0.05)),
  );
  expect(adjustedRandIndex(spectralLabels(rng, rings, 2), sides)).toBe(1);
});

const PAIR = {
  baseline: [0.5, 0.3],
  branching: [
    [0.4, 0],
    [0.3, 0.2],
  ],
  decay: 5,
};

test("EM, ADM4 and cumulants each recover a branching matrix", () => {
  const [long] = simulate(random(4), hawkes(PAIR), { events: 40_000 });
  expectClose(branchingByCumulants(long, 2, 2), PAIR.branching, { atol: 0.1 });
  const [short] = simulate(random(5), hawkes(PAIR), { events: 1500 });
  const plain = fitSmallHawkes(short, 2, 5, 0, 200);
  expectClose(plain.branching, PAIR.branching, { atol: 0.08 });
  expectClose(plain.logLikelihood, totalLogLikelihood(hawkes({ ...plain, decay: 5 }), short), { rtol: 1e-9 });

  // The sum of a 2 by 2 matrix's singular values has a closed form.
  const nuclear = ([[a, b], [c, d]]) => Math.sqrt(a * a + b * b + c * c + d * d + 2 * Math.abs(a * d - b * c));
  const [tiny] = simulate(random(6), hawkes(PAIR), { events: 60 });
  const worth = ({ baseline, branching }) =>
    totalLogLikelihood(hawkes({ baseline, branching, decay: 5 }), tiny) -
    2 * (sum(branching.flat()) + nuclear(branching));
  const best = fitSmallHawkes(tiny, 2, 5, 2, 1500);
  for (const _ of range(50)) {
    const branching = best.branching.map((row) => row.map((value) => Math.abs(value + rng.normal(0, 0.02))));
    expect(worth({ ...best, branching })).toBeLessThan(worth(best) + 1e-4);
  }
});

test.each(["hawkes", "adm4", "nphc", "distance"])(
  "clustering by %s tells calm sequences from bursty ones",
  (method) => {
    const data = [KINDS[1], KINDS[2]].flatMap((kind) => simulate(random(7), kind, { events: 1500, paths: 10 }));
    expect(
      purity(
        clusterInTwoSteps(random(8), data, { method, clusters: 2 }),
        data.map((_, n) => Number(n < 10)),
      ),
    ).toBeGreaterThan(0.9);
  },
);

test("the simulators have their stated likelihoods, and pass their own check", () => {
  const [even] = simulate(rng, fiveMarkProcess(rng, "homogeneous"), { events: 50 });
  expectClose(
    totalLogLikelihood(fiveMarkProcess(rng, "homogeneous"), even),
    sum(even.marks.map((mark) => Math.log((mark + 1) / 2))) - 7.5 * even.end,
  );
  const strong = rectifiedHawkes({
    baseline: [1, 2],
    jumps: [
      [-3, 1],
      [0.5, -4],
    ],
    decay: 1.5,
  });
  for (const process of [
    strong,
    ...["inhomogeneous", "inhibiting", "exciting", "mixed"].map((name) => fiveMarkProcess(rng, name)),
  ]) {
    const sequences = simulate(rng, process, { events: 50, paths: 30 });
    expect(checkFit(process, sequences).pValue).toBeGreaterThan(1e-3);
    const [outlook] = process.outlooks(sequences[0], [20]);
    expectClose(
      outlook.at([2]).compensator[0],
      integrate((t) => Math.exp(outlook.at([t]).logIntensity[0]), [0, 2]),
      { rtol: 1e-7 },
    );
  }
});

dataTest("the real sets have their published sizes", async () => {
  const [stocks, taxi, quakes, book] = [
    await loadStockMoves(),
    await loadBenchmark("taxi"),
    await loadBenchmark("earthquake"),
    await loadOrderBook(),
  ];
  expect([stocks.length, countScored(stocks)]).toEqual([1488, 5193 + 5079 + 62_217]);
  expect([taxi.training.length, countScored(taxi.test), quakes.test.length, book.length]).toEqual([
    1400,
    14_820 - 400,
    896,
    188,
  ]);
});

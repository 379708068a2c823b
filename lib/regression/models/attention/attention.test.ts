import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { randomKey, tf, toHost, toTensors } from "../../../engine";
import { peakTensorBytes } from "../../../engine/peak-memory";
import { linspace, random, range, sum } from "../../../math";
import { chunks, dot } from "../../../math/arrays";
import { correlation } from "../../../math/statistics";
import { countParameters } from "../../../nn";
import { averageOf, mergeAverages, mergeOnHost } from "../../../nn/layers/constant-memory";
import { crossAttention } from "../../../nn/layers/latent-attention";
import { padPoints } from "../../batch";
import { triangularNormal } from "../../heads";
import { jointLogDensity } from "../gaussian-process";
import { canp } from "../pooled/canp";
import { tnpD, tnpSettings, tnpTrunk } from "../tnp";
import { cmanp } from "./cmanp";
import { cmanpAnd } from "./cmanp-and";
import { lbanp, lbanpNd } from "./lbanp";
import { tnpA } from "./tnp-a";
import { tnpNd } from "./tnp-nd";

vi.stubEnv("STOCHLAB_COMPILE", "graph");
const SMALL = { width: 8, depth: 2, heads: 2, feedForward: 8, latents: 3, blockLatents: 4, jointDepth: 1 };
const FLOAT32 = { rtol: 1e-4, atol: 1e-4 };
const normals = (seed, count) => ((rng) => range(count).map(() => rng.normal()))(random(seed));
const points = (seed, count) => ({ x: normals(seed, count), y: normals(seed + 100, count) });
const pick = ({ x, y }, at) => ({ x: at.map((i) => x[i]), y: at.map((i) => y[i]) });
const both = (a, b) => ({ x: [...a.x, ...b.x], y: [...a.y, ...b.y] });
const [CONTEXT, TARGET] = [points(1, 30), points(2, 7)];
const streaming = cmanp(random(0), SMALL);
const moments = ({ mean, sd }) => [mean, sd];

test("the default sizes have the parameter counts of the authors' code", () => {
  expect([tnpD, tnpNd, tnpA, lbanp, cmanp].map((make) => countParameters(make(random(0))))).toEqual([
    222_082, 332_821, 222_082, 792_514, 1_341_634,
  ]);
});

test.each([0, 100, -100])("merged averages equal one softmax over all the points, with scores near %d", (offset) => {
  const [scores, values] = [normals(1, 6).map((score) => 3 * score + offset), normals(2, 6)];
  const weights = scores.map((score) => Math.exp(score - offset));
  const expected = [Math.log(sum(weights)) + offset, dot(weights, values) / sum(weights)];
  const part = (mask) => averageOf(tf.tensor(scores, [1, 1, 1, 6]), tf.tensor(values, [1, 1, 6, 1]), tf.tensor([mask]));
  const parts = ["000000", "000000", "110010", "000000", "001101"].map((mask) => part([...mask].map(Number)));
  for (const { logTotal, average } of [toHost(parts.reduce(mergeAverages)), toHost(parts).reduce(mergeOnHost)])
    expectClose([logTotal.values, average.values], expected, FLOAT32);
});

test("cross-attention in steps equals the layer in one piece", () => {
  const layer = crossAttention(random(0), { width: 4, heads: 1, feedForward: 4 });
  const [queries, data] = [tf.tensor(normals(1, 8), [1, 2, 4]), tf.tensor(normals(2, 12), [1, 3, 4])];
  const [key, value] = layer.keyAndValue(data);
  const scores = tf.matMul(layer.query(queries), key, false, true).div(2);
  const { average } = averageOf(scores.expandDims(1), value.expandDims(1), tf.ones([1, 3]));
  expectClose(layer.finish(queries, average.squeeze([1])), layer.apply(queries, data), FLOAT32);
});

test("chunks of any size and order, and updates at any cut, equal the whole context at once", () => {
  const [whole] = streaming.logProbs([{ context: CONTEXT, target: TARGET }]);
  const law = (chunk, cut, seed) => {
    const order = random(seed).shuffled(range(30));
    const first = streaming.condition(pick(CONTEXT, order.slice(0, cut)), { chunk });
    const before = structuredClone(first);
    const state = streaming.update(
      first,
      chunks(order.slice(cut), 4).map((at) => pick(CONTEXT, at)),
      { chunk },
    );
    expect([first, state.points, state.summary.average.values.length]).toEqual([before, 30, 2 * 4 * 8]);
    expectClose(streaming.query(state, TARGET.x).logProb(TARGET.y), whole, FLOAT32);
  };
  fc.assert(fc.property(fc.integer({ min: 1, max: 32 }), fc.nat(30), fc.nat(), law), { seed: 1, numRuns: 15 });
});

test("a point still counts after a hundred million others", () => {
  const summary = (logTotal, average) => ({
    logTotal: { shape: [1], values: [logTotal] },
    average: { shape: [1], values: [average] },
  });
  const { logTotal, average } = mergeOnHost(summary(Math.log(1e8), 1), summary(0, 2));
  expectClose([Math.exp(logTotal.values[0]) - 1e8, (average.values[0] - 1) * 1e8], [1, 1], { rtol: 1e-4 });
});

test("CMANP's peak memory is the same for a longer context, and LBANP's is not", () => {
  const growth = (make) => {
    const [short, long] = [1024, 4096].map((count) =>
      peakTensorBytes(() => make(random(0), SMALL).predict(points(1, count), [0])),
    );
    return long / short;
  };
  expect(growth(cmanp)).toBe(1);
  expectClose(growth(lbanp), 4, { atol: 0.3 }); // The weights do not grow.
});

test("CMANP-AND through updates equals reconditioning from scratch, and one block is the plain joint score", () => {
  const model = cmanpAnd(random(0), { ...SMALL, blockSize: 3 });
  const [plain, task] = [model.inBlocksOf(100), { context: CONTEXT, target: TARGET }];
  const fromScratch = chunks(range(7), 3).map((at) => ({
    context: both(CONTEXT, pick(TARGET, range(at[0]))),
    target: pick(TARGET, at),
  }));
  expectClose(model.logProbs([task]), sum(plain.logProbs(fromScratch)), FLOAT32);
  expectClose(model.inBlocksOf(7).logProbs([task]), plain.logProbs([task]), FLOAT32);
  expect(Math.abs(model.logProbs([task])[0] / plain.logProbs([task])[0] - 1)).toBeGreaterThan(0.01);
});

test.each([0, 0.05])("the joint density is a float64 Gaussian with covariance L Lᵀ, at a floor of %d", (floor) => {
  // Three targets with two outputs each, of which the last target is padding.
  const [features, mean, y] = [chunks(normals(1, 18), 3), normals(2, 6), normals(3, 6)];
  const factor = new Float64Array(16).map((_, at) => {
    const [i, j] = [Math.floor(at / 4), at % 4];
    const product = dot(features[i], features[j]);
    return j > i ? 0 : i === j && floor ? floor + (1 - floor) * Math.tanh(product) : product;
  });
  const mask = tf.tensor([[1, 1, 0]]);
  const found = triangularNormal(tf.tensor(mean, [1, 3, 2]), tf.tensor([features]), mask, floor);
  expectClose(
    found.logProb(tf.tensor(y, [1, 3, 2]), mask),
    jointLogDensity(
      factor,
      range(4).map((i) => y[i] - mean[i]),
    ),
    FLOAT32,
  );
  const rows = chunks([...factor], 4);
  expectClose(
    found.sd.dataSync().slice(0, 4),
    rows.map((row) => Math.hypot(...row)),
    FLOAT32,
  );
  const many = triangularNormal(
    tf.zeros([4000, 3, 2]),
    tf.tensor([features]).tile([4000, 1, 1]),
    mask.tile([4000, 1]),
    floor,
  );
  const draws = many
    .sample(randomKey(random(0)))
    .reshape([4000, 6])
    .transpose()
    .arraySync();
  const expected = dot(rows[0], rows[2]) / Math.hypot(...rows[0]) / Math.hypot(...rows[2]);
  expectClose(correlation(draws[0], draws[2]), expected, { atol: 0.05 }); // Three standard errors.
});

test("TNP-D's trunk equals one masked self-attention over all the tokens", () => {
  const settings = tnpSettings(SMALL);
  const { parts, apply } = tnpTrunk(random(0), settings);
  const [context, target] = [pick(CONTEXT, range(5)), TARGET].map((set) =>
    toTensors(padPoints("set", [set], settings)),
  );
  const all = tf.concat([tf.concat([context.x, context.y], 2), tf.concat([target.x, tf.zerosLike(target.y)], 2)], 1);
  const mask = tf.concat([context.mask, tf.zerosLike(target.mask)], 1);
  const masked = parts.layers.reduce((tokens, layer) => layer.apply(tokens, tokens, mask), parts.embed.apply(all));
  expectClose(apply(context, target), masked.slice([0, 16]), FLOAT32);
});

test("TNP-A's one pass equals the step-by-step score, in which no query sees its own or a later output", () => {
  const model = tnpA(random(0), SMALL);
  const [context, target] = [CONTEXT, TARGET].map((set) => toTensors(padPoints("set", [set], model.settings)));
  const predictive = model.forward(context, target);
  const prefixes = [
    0,
    ...model.logProbs(range(7).map((i) => ({ context: CONTEXT, target: pick(TARGET, range(i + 1)) }))),
  ];
  const term = (i, y = target.y) => predictive.logProb(y, tf.oneHot([i], 16).toFloat()).dataSync()[0];
  for (const i of [0, 3, 6]) expectClose(term(i), prefixes[i + 1] - prefixes[i], FLOAT32);
  // If the query saw its own output, the log density would not be the same parabola in it: a normalised one.
  const moved = (i, by) => target.y.add(tf.oneHot([i], 16).toFloat().expandDims(2).mul(by));
  const [low, middle, high] = [-2, 0, 2].map((by) => term(3, moved(3, by)));
  const [precision, slope] = [(2 * middle - low - high) / 4, (high - low) / 4];
  expectClose(middle + slope ** 2 / (2 * precision), 0.5 * Math.log(precision / (2 * Math.PI)), FLOAT32);
  expect(term(3, moved(2, 5))).not.toBe(middle);
});

test.each([
  ["tnp-a", tnpA],
  ["cmanp-and", cmanpAnd],
])("the draws of %s follow its joint density", (_, make) => {
  // Stein's identity: under p, y · ∂ log p / ∂y has mean −1 in each output.
  const model = make(random(0), { ...SMALL, depth: 1, blockSize: 1, sdFloor: 0.3 });
  const [context, target] = [pick(CONTEXT, [0]), pick(TARGET, [0, 1])].map((set) =>
    toTensors(padPoints("set", Array(500).fill(set), model.settings)),
  );
  const two = { x: target.x.slice([0, 0], [-1, 2]), mask: target.mask.slice([0, 0], [-1, 2]) };
  const predictive = model.forward(context, two);
  const y = predictive.sample(randomKey(random(0)));
  const score = tf.grad((at) => predictive.logProb(at, two.mask).sum())(y);
  expectClose(score.mul(y).mean(0), [-1, -1], { atol: 0.25 }); // About three standard errors.
});

test("a task too large is refused at once, naming a model that takes it", () => {
  const large = { x: new Float64Array(40_000), y: new Float64Array(40_000) };
  for (const make of [tnpD, canp])
    expect(() => make(random(0), SMALL).predict(large, [0])).toThrow(/40000 context points.*use cmanp,/);
  for (const make of [tnpNd, tnpA, lbanpNd])
    expect(() => make(random(0), SMALL).logProbs([{ context: CONTEXT, target: large }])).toThrow(
      /40000 targets.*use cmanp-and,/,
    );
  // Equal points average to the same as one of them.
  expectClose(moments(streaming.predict(large, [1])), moments(streaming.predict({ x: [0], y: [0] }, [1])), FLOAT32);
});

test("streams explain bad input", () => {
  const x = linspace(0, 1, 600);
  expect(() => streaming.condition({ x, y: x.with(300, Number.NaN) })).toThrow(
    "After 256 points, context.y[44] is NaN",
  );
  expect(() => streaming.condition({ x, y: [1] })).toThrow("600 inputs but 1 outputs");
  expect(() => streaming.condition(CONTEXT, { chunk: 0 })).toThrow("chunk must be");
  expect(() => streaming.query(CONTEXT, [0])).toThrow("no state; make one with its condition()");
});

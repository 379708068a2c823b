import { expect, test, vi } from "vitest";
import { expectClose } from "../../../test/support/close";
import { expectModelGradient } from "../../../test/support/model-gradient";
import { hostKey, tf, toTensors } from "../../engine";
import { ksTestUniform, mean, random, range } from "../../math";
import { namedParameters } from "../../nn";
import {
  benchmarkProcess,
  countScored,
  eventSequence,
  gapsOf,
  logNormMix,
  neuralEvents,
  nextEvent,
  renewal,
  scoresPerEvent,
  simulate,
  trainWithImputation,
} from "..";
import { imputationBatch, imputationLoss } from "./imputation";
import { eventObjective } from "./objective";
import { fitScaling } from "./rows";
import { samplingAll } from "./sampling";
import { scoring } from "./scoring";

vi.stubEnv("STOCHLAB_COMPILE", "graph");
const quiet = { progress: false, learningRate: 0.03, chunk: 16, batchSize: 32 };
const clustered = simulate(random(0), benchmarkProcess("hawkes2"), { until: 12, paths: 4 });

function untrained(options, data = clustered) {
  const model = neuralEvents(random(1), { width: 5, components: 3, ...options });
  fitScaling(model.network, gapsOf(data[0]));
  return model;
}

/** The loss in units of z differs from the NLL by the mean of log(spread · τ). */
const jacobian = (model, gaps) => mean(gaps.map((gap) => Math.log(model.network.scaling.values[1] * gap)));

test("the training loss is the full likelihood, quiet stretches included", () => {
  const model = untrained({});
  const { batch, loss } = eventObjective(model.network, clustered, { steps: 1 });
  const value = tf.tidy(() => loss(toTensors(batch(random(0), 0)), toTensors(hostKey(random(0)))).dataSync()[0]);
  expectClose(
    value +
      jacobian(
        model,
        clustered.flatMap((s) => [...gapsOf(s)]),
      ),
    scoresPerEvent(model, clustered).fullNll,
    { atol: 1e-5 },
  );
});

test("Gompertz's law tends to the exponential as its growth tends to 0", () => {
  const model = untrained({ decoder: "rmtpp" });
  namedParameters(model).get("decoder.growth").values[0] = -20;
  const { logIntensity, compensator } = model.outlooks(clustered[0], [2])[0].at([0.1, 1, 5]);
  expectClose(logIntensity, range(3).fill(logIntensity[0]), { atol: 1e-5 });
  expectClose(
    compensator,
    [0.1, 1, 5].map((wait) => wait * Math.exp(logIntensity[0])),
    { rtol: 1e-5 },
  );
});

test("FullyNN's weights on the gap's path stay at 0 or above", async () => {
  const model = untrained({ decoder: "fullynn" });
  await model.train(clustered, { ...quiet, steps: 40, learningRate: 0.3 });
  const lowest = ["fromGap", "hidden.0", "output"].map((name) =>
    Math.min(...namedParameters(model).get(`decoder.${name}.weight`).values),
  );
  expect(Math.min(...lowest)).toBe(0);
});

test("LogNormMix learns a Hawkes process nearly as well as the truth knows it", async () => {
  const truth = benchmarkProcess("hawkes2");
  const [training, held] = [1, 2].map((seed) => simulate(random(seed), truth, { events: 500, paths: 16 }));
  const model = logNormMix(random(0), { width: 12, components: 4 });
  await model.train(training, { ...quiet, chunk: 32, steps: 250, learningRate: 0.01 });
  const excess = scoresPerEvent(model, held).timeNll - scoresPerEvent(truth, held).timeNll;
  // Without history the excess is about 0.15.
  expect(excess).toBeLessThan(0.06);
  expect(excess).toBeGreaterThan(-0.01);
});

test("side information and embeddings each choose the law of the gap, in scores and in samples", async () => {
  const rng = random(3);
  const data = range(2).map((id) => {
    const side = range(300).map(() => rng.integer(0, 1));
    const times = [0];
    for (const category of side.slice(0, -1))
      times.push(times.at(-1) + Math.exp(rng.normal(2 * category + 4 * id, 0.3)));
    return eventSequence(times, { side, id });
  });
  const model = neuralEvents(random(0), { decoder: "lognormal", width: 4, sides: 2, sequences: 3 });
  await model.train(data, { ...quiet, steps: 300, history: false });
  model.setEmbedding(
    2,
    model.embeddingOf(0).map((value, i) => (value + model.embeddingOf(1)[i]) / 2),
  );
  for (const [id, side, expected] of [
    [0, 0, 0],
    [0, 1, 2],
    [1, 0, 4],
    [2, 1, 4],
  ]) {
    const [future] = model.sample(rng, eventSequence([0], { id, side: [side] }), { events: 60, side: () => side });
    expectClose(mean(gapsOf(future).map(Math.log)), expected, { atol: 0.3 });
  }
  expect(() => model.sample(rng, data[0], { events: 1 })).toThrow(/needs side/);
  expect(() => model.score([{ ...data[0], id: 7 }])).toThrow(/id is 7/);
});

const partial = { ...eventSequence([0, 1, 1.5, 3, 7.2, 8]), holes: [4] };

test("a mean fill feeds its events to the encoder, and scores only the recorded gaps", () => {
  const model = untrained({});
  const { slots, meanZ } = imputationBatch(model.network, [partial], { fill: "mean" });
  const value = tf.tidy(
    () =>
      imputationLoss(model.network, toTensors(slots), toTensors(hostKey(random(0))), tf.tensor([meanZ])).dataSync()[0],
  );
  // The recorded gaps average 0.95, so four events fit in the hole.
  const { logTime } = model.score([eventSequence([0, 1, 1.5, 3, 3.95, 4.9, 5.85, 6.8, 7.2, 8])])[0];
  expectClose(value + jacobian(model, [1, 0.5, 1.5, 0.8]), -mean([0, 1, 2, 8].map((i) => logTime[i])), { atol: 1e-5 });
});

test("gradients pass through sampled fills", async () => {
  // With one component there is no straight-through choice, so the gradient is exact.
  const model = untrained({ decoder: "lognormal" });
  const { slots } = imputationBatch(model.network, [partial], { fill: "sampled", fills: 3 });
  expectModelGradient(model, ({ slots, key }) => imputationLoss(model.network, slots, key), {
    slots,
    key: hostKey(random(0)),
  });
  const { losses } = await trainWithImputation(untrained({}), [partial], { fill: "sampled", steps: 30, ...quiet });
  expect(losses.at(-1).loss).toBeLessThan(losses[0].loss - 0.5);
});

test("times near 1.7e9 keep gaps of a millisecond", async () => {
  const [near] = simulate(random(4), renewal({ family: "gamma", shape: 50, scale: 2e-5 }), { events: 100 });
  const far = { times: near.times.map((time) => time + 1.7e9), start: 1.7e9, end: near.end + 1.7e9 };
  const model = untrained({}, [near]);
  expect(countScored([far])).toBe(100);
  // float64 resolves 2e-7 s there.
  expectClose(scoresPerEvent(model, far).timeNll, scoresPerEvent(model, near).timeNll, { atol: 1e-3 });
});

test("misuse is named", async () => {
  expect(() => neuralEvents(random(0), { decoder: "lognormix" })).toThrow(/did you mean lognormmix/);
  expect(() => logNormMix(random(0)).score(clustered)).toThrow(/train it first/);
  await expect(logNormMix(random(0)).train({ times: [0, 1], start: 0, end: 2 }, { steps: 1 })).rejects.toThrow(
    /given: 1/,
  );
});

test("FullyNN learns gaps that span many orders of magnitude nearly as well as their true distribution", async () => {
  const truth = renewal({ family: "log-normal", shape: 2.5, scale: 1 });
  const [training, held] = [0, 1].map((seed) => simulate(random(seed), truth, { events: 1000 }));
  const model = neuralEvents(random(0), { encoder: "none", decoder: "fullynn", width: 16 });
  await model.train(training, { steps: 200, learningRate: 0.02, chunk: 64, batchSize: 4, progress: false });
  expect(scoresPerEvent(model, held).timeNll - scoresPerEvent(truth, held).timeNll).toBeLessThan(0.1);
});

test("histories that are sampled together each follow their own next-event distribution", async () => {
  vi.stubEnv("STOCHLAB_COMPILE", "graph");
  const model = logNormMix(random(0), { width: 4, components: 1 });
  const histories = [eventSequence([0, 1, 1.001]), eventSequence([0, 2, 90]), eventSequence([0, 1, 3], { end: 9 })];
  await model.train(histories, { steps: 1, progress: false });
  const futures = samplingAll(model.network, scoring(model.network).stateAfter)(random(1), histories, {
    events: 1,
    paths: 500,
  });
  for (const [i, history] of histories.entries()) {
    const shares = nextEvent(model, history).cdf(futures[i].map(({ times }) => times[0] - history.end));
    expect(ksTestUniform(shares).pValue).toBeGreaterThan(1e-3);
  }
});

test("with validation and no steps, training comes near the true process and stops early", async () => {
  const truth = renewal({ family: "log-normal", shape: 0.5, scale: 2 });
  const [training, validation] = [1, 2].map((seed) => simulate(random(seed), truth, { events: 16, paths: 32 }));
  const model = logNormMix(random(0), { width: 8, components: 2 });
  await expect(model.train(training, {})).rejects.toThrow("give steps, or held-out sequences");
  expect((await model.train(training, { validation, progress: false })).stopped).toBe("early");
  expectClose(...[model, truth].map((each) => scoresPerEvent(each, validation).fullNll), { atol: 0.05 });
});

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test, vi } from "vitest";
import { expectClose } from "../../../test/support/close";
import { scratch } from "../../../test/support/folders";
import { loadModel, registerModel, saveModel } from "../..";
import { dropout, randomUniform, tf, withCompileMode } from "../../engine";
import { neuralEvents, poisson, scoresPerEvent } from "../../events";
import { random } from "../../math";
import { convCnp, diagonalNormal, gpBenchmark, marginalsOf, neuralProcess, tnpA, tnpD, tnpNd } from "../../regression";
import { gradientsOf, linear, loadWeights, namedParameters, parameter, train } from "..";

beforeEach(() => void vi.stubEnv("STOCHLAB_COMPILE", "graph"));

/** The loss a² + 3 b, whose gradient is known. */
function bowl() {
  const parts = { a: parameter([1], 2), b: parameter([1], 0) };
  const loss = () => parts.a.tensor.square().add(parts.b.tensor.mul(3)).sum();
  return { parts, objective: { batch: () => ({}), loss } };
}
const plain = (arrays) => Object.fromEntries(Object.entries(arrays).map(([name, { values }]) => [name, values[0]]));
const ONE_STEP = { steps: 1, learningRate: 0.5, progress: false };

test("a step reports its loss, its gradient's norm, and weights and gradients by name", async () => {
  const model = bowl();
  expect(plain(gradientsOf(model, model.objective.loss))).toEqual({ a: 4, b: 3 });
  const seen = [];
  const onStep = (_, __, step) =>
    seen.push(step.loss, step.gradientNorm, plain(step.weights()).a, plain(step.gradients()).a);
  await train(model, model.objective, { ...ONE_STEP, onStep });
  // Adam's first step is its rate.
  expectClose(seen, [4, 5, 1.5, 3], { rtol: 1e-5 });
});

test("a frozen parameter stays, even under weight decay, and a group has its own rate", async () => {
  const model = bowl();
  await train(model, model.objective, {
    ...ONE_STEP,
    weightDecay: 0.1,
    freeze: "a",
    groups: [{ names: /b/, rateFactor: 0.1 }],
  });
  expectClose([model.parts.a.values[0], model.parts.b.values[0]], [2, -0.05], { rtol: 1e-5 });
  await expect(train(model, model.objective, { ...ONE_STEP, freeze: "c" })).rejects.toThrow(
    /No parameter's name matches c/,
  );
});

test("a gradient that is not finite names its parameter", async () => {
  const model = bowl();
  const loss = () => model.parts.a.tensor.add(model.parts.b.tensor.sqrt()).sum();
  await expect(train(model, { batch: () => ({}), loss }, ONE_STEP)).rejects.toThrow(/gradient of b is not finite/);
});

test("eager mode lasts through a training", async () => {
  const model = bowl();
  const read = [];
  const loss = () => {
    read.push(model.parts.a.tensor.dataSync()[0]);
    return model.objective.loss();
  };
  const onStep = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60);
  await withCompileMode("eager", () => train(model, { batch: () => ({}), loss }, { ...ONE_STEP, steps: 3, onStep }));
  expect(new Set(read).size).toBe(3);
});

const tasks = gpBenchmark({ context: [4, 4], targets: [4, 4], batchSize: 2 });
const CONTEXT = { x: [0], y: [0] };
const own = (forward, parts = {}) => neuralProcess({ kind: "own", settings: { xDim: 1, yDim: 1 }, parts, forward });

/** Laplace's distribution with scale 1. */
function laplace(mean) {
  const logProb = (y, mask) => y.sub(mean).abs().add(Math.LN2).neg().sum(2).mul(mask).sum(1);
  const sample = (key) => {
    const u = randomUniform(key, mean.shape).sub(0.5);
    return mean.sub(u.sign().mul(u.abs().mul(-2).log1p()));
  };
  return { mean, sd: tf.fill(mean.shape, Math.SQRT2), logProb, sample };
}

test("a head of one's own gets its own quantiles, and a normal one the exact ones", () => {
  const prediction = own((_, { x }) => laplace(x)).predict(CONTEXT, [0, 5]);
  // A normal would give 3.29. The draws' standard error is 0.05.
  expectClose(prediction.quantile(0.99), [Math.log(50), 5 + Math.log(50)], { atol: 0.15 });
  expectClose(marginalsOf(prediction)[1].logDensity(13), -8 - Math.LN2, { rtol: 1e-5 });
  const unmarked = own((_, { x }) => ({ ...diagonalNormal(tf.concat([x, tf.zerosLike(x)], 2), 0), normal: undefined }));
  expectClose(unmarked.predict(CONTEXT, [0]).quantile(0.99), [2.32635], { rtol: 1e-5 });
});

test("a logProb of the wrong shape, an unknown option and an argument of the wrong kind are named", async () => {
  const unsummed = own((_, { x }) => ({ ...laplace(x), logProb: (y) => y }));
  expect(() => unsummed.logProbs(tasks(random(0)))).toThrow(/logProb of own has the shape \[2,\d+,1\].*\[2\]/);
  const model = tnpD(random(0), { width: 4, depth: 1 });
  await expect(model.train(tasks, { steps: 1, optimizer: "sgd" })).rejects.toThrow(
    /"optimizer"; did you mean optimiser/,
  );
  await expect(model.train(tasks(random(0)), { steps: 1 })).rejects.toThrow(/must be a function.*not an array/);
  expect(() => model.logProbs(tasks)).toThrow(/must be an array of { context, target }, not a function/);
  expect(() => tnpD(random(0), { depth: 1, layers: 2 })).toThrow(/no option of tnpD called "layers"/);
  expect(() => neuralEvents(random(0), { widht: 3 })).toThrow(/did you mean width/);
  expect(scoresPerEvent(poisson({ rate: 1 }), { times: [1], marks: [2], start: 0, end: 2 }).markAccuracy).toBe(null);
});

test("dropout is on in training alone", async () => {
  const shift = parameter([1], 1);
  const model = own((_, { x }, key) => laplace(x.add(key ? dropout(key, shift.tensor, 0.999999) : shift.tensor)), {
    shift,
  });
  await model.train(tasks, { steps: 2, progress: false });
  expect([model.predict(CONTEXT, [0]).mean, plain(model.gradients(tasks(random(0))))]).toEqual([[1], { shift: 0 }]);
});

const PARTS = {
  embed: (rng, { inputs, width }) => linear(rng, inputs, width),
  head(rng, { width }) {
    const { parts, apply } = linear(rng, width, 1);
    return { parts, apply: (features) => laplace(apply(features)) };
  },
};
function bias() {
  const slope = parameter([1], 1);
  return {
    parts: { slope },
    apply: (a, b) =>
      a
        .sub(b.transpose([0, 2, 1]))
        .abs()
        .mul(slope.tensor)
        .neg()
        .expandDims(1),
  };
}

test.each([tnpD, tnpA, tnpNd, convCnp])("%o uses parts of one's own, and loads once it is registered", (make) => {
  const size = make === convCnp ? { width: 4, depth: 1, pointsPerUnit: 4 } : { width: 4, depth: 1, bias };
  const build = (rng) => make(rng, { ...size, ...PARTS });
  const model = build(random(1));
  const batch = tasks(random(0));
  const gradients = Object.entries(model.gradients(batch)).filter(([name]) => /embed\.weight|slope/.test(name));
  expect(gradients.map(([, { values }]) => values.some((value) => value !== 0))).toEqual(
    make === convCnp ? [true] : [true, true],
  );
  expectClose(model.predict(CONTEXT, [0]).sd, [Math.SQRT2], { rtol: 1e-6 });
  const path = join(scratch(), "own.safetensors");
  saveModel(model, path);
  expect(() => loadModel(path)).toThrow(/registerModel/);
  registerModel(model.kind, build);
  expect(loadModel(path).logProbs(batch)).toEqual(model.logProbs(batch));
});

test("a plain safetensors file loads, in half precision and with PyTorch's names and axes", () => {
  const header = JSON.stringify({
    "net.weight": { dtype: "F32", shape: [3, 2], data_offsets: [0, 24] },
    "net.bias": { dtype: "F16", shape: [3], data_offsets: [24, 30] },
  });
  const numbers = [
    BigUint64Array.of(BigInt(header.length)),
    Float32Array.of(1, 2, 3, 4, 5, 6),
    Uint16Array.of(0x3c00, 0xc100, 0),
  ];
  const [length, ...data] = numbers.map(({ buffer }) => Buffer.from(buffer));
  const path = join(scratch(), "torch.safetensors");
  writeFileSync(path, Buffer.concat([length, Buffer.from(header), ...data]));
  const model = { kind: "own", settings: {}, parts: linear(random(0), 2, 3).parts };
  const rename = (name) => name.slice(4);
  expect(() => loadWeights(model, path, { rename })).toThrow(/\[3,2\] for weight.*transpose/);
  expect(() => loadModel(path)).toThrow(/weights alone/);
  loadWeights(model, path, { rename, transpose: /weight/ });
  expect(Array.from(namedParameters(model).values(), ({ values }) => [...values])).toEqual([
    [1, 3, 5, 2, 4, 6],
    [1, -2.5, 0],
  ]);
});

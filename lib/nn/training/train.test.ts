import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import { expect, test, vi } from "vitest";
import { expectClose } from "../../../test/support/close";
import { scratch } from "../../../test/support/folders";
import { randomNormal, tf } from "../../engine";
import { random } from "../../math";
import { dot, sum } from "../../math/arrays";
import { cosineSchedule, loadWeights, mlp, parameter, saveModel, train } from "..";
import { packWeights, parametersOf } from "../module";

const progress = false;
const weightsOf = (model) => packWeights(parametersOf(model)).values;

function bowl(start, loss = (w) => w.square().sum()) {
  const w = parameter([1], start);
  return { w, model: { parts: { w } }, objective: { batch: () => ({}), loss: () => loss(w.tensor) } };
}

/** A regression with random batches and random draws inside its loss. */
function noisy(options) {
  const model = { kind: "toy", settings: { width: 4 }, ...mlp(random(0), [1, 4, 1]) };
  const objective = {
    batch: (rng) => ({ shape: [3, 1], values: Float64Array.of(rng.normal(), rng.normal(), rng.normal()) }),
    loss: (x, key) =>
      model
        .apply(x)
        .sub(x.sin())
        .add(randomNormal(key, [3, 1]).mul(0.1))
        .square()
        .mean(),
    validate: () =>
      tf.tidy(
        () =>
          model
            .apply(tf.ones([1, 1]))
            .sub(Math.sin(1))
            .abs()
            .dataSync()[0],
      ),
  };
  return {
    model,
    done: train(model, objective, {
      steps: 60,
      learningRate: cosineSchedule(0.05),
      validateEvery: 7,
      progress,
      ...options,
    }),
  };
}

function stoppedAt(step, checkpoint) {
  const controller = new AbortController();
  return noisy({ checkpoint, signal: controller.signal, onStep: (done) => done === step && controller.abort() });
}

test("the step is Adam's, with clipping and an L2 penalty", async () => {
  const { w, model, objective } = bowl(3);
  await train(model, objective, { steps: 25, learningRate: 0.2, clip: 4, weightDecay: 0.1, progress });
  let [x, m, v] = [3, 0, 0];
  for (let t = 1; t <= 25; t++) {
    const g = Math.max(-4, Math.min(4, 2 * x)) + 0.1 * x;
    [m, v] = [0.9 * m + 0.1 * g, 0.999 * v + 0.001 * g * g];
    x -= (0.2 * m) / (1 - 0.9 ** t) / (Math.sqrt(v / (1 - 0.999 ** t)) + 1e-8);
  }
  expectClose(w.values, x, { atol: 1e-4 }); // float32 over 25 steps
});

test("runs that share an optimiser's state equal one run, even if the first is read from its checkpoint", async () => {
  const plan = { learningRate: 0.2, progress };
  const whole = bowl(3);
  await train(whole.model, whole.objective, { ...plan, steps: 25 });
  const checkpoint = join(scratch(), "first.checkpoint");
  for (const _ of ["trained", "read"]) {
    const { w, model, objective } = bowl(3);
    const optimiserState = {};
    await train(model, objective, { ...plan, steps: 10, optimiserState, checkpoint });
    await train(model, objective, { ...plan, steps: 15, optimiserState });
    expect(w.values).toEqual(whole.w.values);
    await expect(noisy({ optimiserState }).done).rejects.toThrow(/is for 1 weights, but this model has 13/);
  }
});

test("early stopping keeps the best weights, and watching changes nothing", async () => {
  const { w, model, objective } = bowl(3);
  const validate = () => Math.abs(w.values[0] - 2);
  const result = await train(
    model,
    { ...objective, validate },
    { steps: 500, learningRate: 0.1, validateEvery: 1, patience: 5, progress, watch: () => w.values[0] },
  );
  expect(result).toMatchObject({ stopped: "early", steps: result.best.step + 5 });
  expectClose(w.values, 2, { atol: 0.05 });
  expect(result.watched.at(-1).loss).toBeLessThan(1.7);
});

test("several watched numbers are kept in their order", async () => {
  const { model, objective } = bowl(3);
  const { watched } = await train(model, objective, { steps: 2, validateEvery: 1, progress, watch: () => [5, 7] });
  expect(watched.map(({ step, loss }) => `${step}: ${loss}`)).toEqual(["1: 5", "1: 7", "2: 5", "2: 7"]);
});

test("a resumed run equals an unbroken one, bit for bit, and frees its tensors", async () => {
  const checkpoint = join(scratch(), "run.checkpoint");
  const unbroken = noisy({});
  const expected = await unbroken.done;
  const before = tf.memory().numTensors;
  expect(await stoppedAt(23, checkpoint).done).toMatchObject({ stopped: "interrupted", steps: 23 });
  const onStep = vi.fn();
  const resumed = noisy({ checkpoint, onStep });
  expect(await resumed.done).toEqual(expected);
  expect(onStep).toHaveBeenCalledTimes(37);
  expect(weightsOf(resumed.model)).toEqual(weightsOf(unbroken.model));
  expect(tf.memory().numTensors).toBe(before);
});

test("with an average, the model gets the weighted mean of its weights after each step, and resumes with it", async () => {
  const [plain, averaged, stopped, resumed, path] = [bowl(3), bowl(3), bowl(3), bowl(3), []];
  const plan = { steps: 12, learningRate: 0.2, progress };
  await train(plain.model, plain.objective, { ...plan, validateEvery: 1, watch: () => path.push(plain.w.values[0]) });
  await train(averaged.model, averaged.objective, { ...plan, average: 0.8 });
  const shares = path.map((_, i) => 0.8 ** (11 - i));
  expectClose(averaged.w.values, dot(shares, path) / sum(shares), { atol: 1e-5 });
  const [stop, kept] = [
    new AbortController(),
    { ...plan, average: 0.8, checkpoint: join(scratch(), "run.checkpoint") },
  ];
  await train(stopped.model, stopped.objective, {
    ...kept,
    signal: stop.signal,
    onStep: (done) => done === 5 && stop.abort(),
  });
  await train(resumed.model, resumed.objective, kept);
  expect(resumed.w.values).toEqual(averaged.w.values);
});

test("batches made while a step runs change nothing, and one that fails does so in its own turn", async () => {
  const alone = noisy();
  await alone.done;
  vi.stubEnv("STOCHLAB_THREADS", "2");
  try {
    const overlapped = noisy();
    await overlapped.done;
    expect(weightsOf(overlapped.model)).toEqual(weightsOf(alone.model));

    const [{ model, objective }, log] = [bowl(1), []];
    const batch = (_, step) => {
      if (step === 2) throw new Error("No more data.");
      // A source may use the engine itself.
      log.push(`batch ${tf.tidy(() => tf.scalar(step).add(1).dataSync()[0])}`);
      return {};
    };
    const onStep = (done) => log.push(`step ${done}`);
    await expect(train(model, { ...objective, batch }, { steps: 5, progress, onStep })).rejects.toThrow(
      "No more data.",
    );
    expect(log).toEqual(["batch 1", "batch 2", "step 1", "step 2"]);

    const at = (index) => ({
      batch: () => ({ shape: [1], values: Int32Array.of(index) }),
      loss: (i) => model.parts.w.tensor.gather(i).sum(),
      xla: false,
    });
    await expect(train(model, at(7), { steps: 2, progress })).rejects.toThrow(/7/);
    expect((await train(model, at(0), { steps: 2, progress })).stopped).toBe("finished");
  } finally {
    vi.unstubAllEnvs();
  }
});

test("a batch taken in pieces gives the steps of the whole", async () => {
  const [whole, cut] = await Promise.all(
    [1, 3].map(async (count) => {
      const model = mlp(random(0), [1, 4, 1]);
      const objective = {
        batch: (rng) => ({ shape: [6, 1], values: new Float64Array(6).map(() => rng.normal()) }),
        loss: (x) => model.apply(x).sub(x.sin()).square().mean(),
        pieces: () => count,
      };
      // The penalty makes Adam's step depend on the gradient's size.
      const { losses } = await train(model, objective, { steps: 10, learningRate: 0.05, weightDecay: 1, progress });
      return [...weightsOf(model), ...losses.map(({ loss }) => loss)];
    }),
  );
  expectClose(cut, whole, { atol: 1e-5 });
});

test("two cores take half of a large batch each, to the steps of the whole", async () => {
  const results = [];
  for (const [threads, count] of [
    ["1", 1],
    ["2", 1],
    ["2", 4],
  ]) {
    vi.stubEnv("STOCHLAB_THREADS", threads);
    const [model, rows] = [mlp(random(0), [1, 128, 128, 1]), []];
    const objective = {
      batch: (rng) => ({ shape: [512, 1], values: new Float64Array(512).map(() => rng.normal()) }),
      loss(x) {
        rows.push(x.shape[0]);
        return model.apply(x).sub(x.sin()).square().mean();
      },
      pieces: () => count,
    };
    const plan = { steps: 5, learningRate: 0.01, weightDecay: 1, progress };
    const { losses } = await train(model, objective, plan).finally(vi.unstubAllEnvs);
    results.push({ rows: rows[0], numbers: [...weightsOf(model), ...losses.map(({ loss }) => loss)] });
  }
  expect(results.map(({ rows }) => rows)).toEqual([512, 256, 128]);
  for (const { numbers } of results.slice(1)) expectClose(numbers, results[0].numbers, { atol: 1e-4 });
});

test("a cut checkpoint is named and set aside, and another run's is refused", async () => {
  const checkpoint = join(scratch(), "run.checkpoint");
  await stoppedAt(23, checkpoint).done;
  await expect(noisy({ checkpoint, seed: 1 }).done).rejects.toThrow(/another run: seed was 0, and is now 1/);
  writeFileSync(checkpoint, readFileSync(checkpoint).subarray(0, -4));
  const warnings = vi.spyOn(process.stderr, "write").mockImplementation(() => true);
  expect(await noisy({ checkpoint }).done).toEqual(await noisy({}).done);
  expect(String(warnings.mock.calls)).toContain(`${checkpoint} is damaged`);
  warnings.mockRestore();
  expect(existsSync(`${checkpoint}.damaged`)).toBe(true);
});

test("a checkpoint refuses another start, loss or option by name, and takes the model that it left", async () => {
  const plan = { steps: 10, learningRate: 0.1, progress, checkpoint: join(scratch(), "run.checkpoint") };
  const run = ({ model, objective }, options) => train(model, objective, { ...plan, ...options });
  const own = bowl(1);
  await run(own);
  const trained = own.w.values[0];
  await expect(run(bowl(2))).rejects.toThrow(/starting weights differ/);
  await expect(run(bowl(1, (w) => w.abs().sum()))).rejects.toThrow(/its loss differs/);
  await expect(run(bowl(1), { steps: 5 })).rejects.toThrow(/steps was 10, and is now 5/);
  await expect(run(bowl(1), { steps: 20, clip: 3 })).rejects.toThrow(/clip was Infinity, and is now 3/);
  for (const same of [own, bowl(1), bowl(trained)]) {
    await run(same);
    expect(same.w.values[0]).toBe(trained);
  }
});

test("a finished run goes on to more steps, as an unbroken one would", async () => {
  const checkpoint = join(scratch(), "run.checkpoint");
  const [twice, once] = [bowl(1), bowl(1)];
  const onStep = vi.fn();
  for (const steps of [10, 25]) await train(twice.model, twice.objective, { steps, checkpoint, progress, onStep });
  await train(once.model, once.objective, { steps: 25, progress });
  expect([twice.w.values, onStep.mock.calls.length]).toEqual([once.w.values, 25]);
});

test("a checkpoint of format 1 resumes", async () => {
  const checkpoint = join(scratch(), "run.checkpoint");
  copyFileSync("test/fixtures/format-1/step-23.checkpoint", checkpoint);
  const onStep = vi.fn();
  const [resumed, unbroken] = [await noisy({ checkpoint, onStep }).done, await noisy({}).done];
  expect(onStep).toHaveBeenCalledTimes(37);
  // Another processor may round differently.
  expectClose(resumed.best.loss, unbroken.best.loss, { atol: 1e-4 });
});

test("a loss that is not finite stops with its step and keeps sound weights", async () => {
  const { w, model, objective } = bowl(1, (x) => x.log().sum());
  await expect(train(model, objective, { steps: 50, learningRate: 0.3, progress })).rejects.toThrow(
    /NaN at step 5.*learning rate/,
  );
  expect(Number.isFinite(w.values[0])).toBe(true);
});

test("weights are never overwritten unasked, nor loaded into another design", () => {
  const path = join(scratch(), "toy.safetensors");
  const toy = (seed, width) => ({ kind: "toy", settings: {}, ...mlp(random(seed), [1, width, 1]) });
  saveModel(toy(0, 4), path);
  expect(() => saveModel(toy(1, 4), path)).toThrow(/already exists/);
  expect(weightsOf(loadWeights(toy(1, 4), path))).toEqual(weightsOf(toy(0, 4)));
  expect(() => loadWeights(toy(1, 5), path)).toThrow(/\[1,4\].*\[1,5\]/);
});

test("a result prints in one line, and keeps its curves", async () => {
  const { model, objective } = bowl(1);
  const result = await train(model, objective, { steps: 5, progress });
  expect([inspect(result), result.losses.length]).toEqual(["{ steps: 5, stopped: 'finished' }", 5]);
});

test("a first step of RMSprop and of AdamW is what its rule says", async () => {
  const after = async (options) => {
    const { w, model, objective } = bowl(2);
    await train(model, objective, { steps: 1, learningRate: 0.1, progress, ...options });
    return w.values[0];
  };
  expectClose(await after({ optimiser: "rmsprop" }), 2 - 0.1 * Math.sqrt(10), { rtol: 1e-6 });
  expectClose(await after({ optimiser: "adamw", weightDecay: 0.5 }), 2 - 0.1 - 0.1 * 0.5 * 2, { rtol: 1e-6 });
});

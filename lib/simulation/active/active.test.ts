import { join } from "node:path";
import { determinant, Matrix } from "ml-matrix";
import { describe, expect, test, vi } from "vitest";
import { expectClose } from "../../../test/support/close";
import { dataTest } from "../../../test/support/data";
import { scratch } from "../../../test/support/folders";
import { expectModelGradient } from "../../../test/support/model-gradient";
import { hostKey, randomKey, randomNormal, tf } from "../../engine";
import { linspace, mean, random, range, standardDeviation, sum } from "../../math";
import { compileModel } from "../../nn";
import {
  activeLearning,
  commutingEpidemic,
  flowSurrogate,
  gpSurrogate,
  grayScott,
  heat,
  lastLayerSurrogate,
  latentSurrogate,
  loadCommuting,
  loadHeatRuns,
  readSimulatorRuns,
  SimulatorError,
  surrogateError,
} from "..";
import { autoregressiveFlow } from "./baselines";
import { diffusionGru } from "./codes";
import { NETWORKS } from "./networks";
import { jointEntropy } from "./scores";
import { seirDay } from "./simulators";

const rng = random(0);
const hosted = (shape) => ({
  shape,
  values: Float64Array.from({ length: shape.reduce((a, b) => a * b) }, () => rng.normal()),
});

describe("simulators", () => {
  test.each([
    [5, 0.3],
    [100_000, 0.013],
    [300, 0.9],
  ])("a binomial of %d at %d has its mean and sd", (count, chance) => {
    const draws = range(20_000).map(() => rng.binomial(count, chance));
    const sd = Math.sqrt(count * chance * (1 - chance));
    expectClose([mean(draws), standardDeviation(draws)], [count * chance, sd], { atol: 0.03 * sd });
  });

  test("an epidemic keeps its people, and the susceptible never rise", () => {
    const days = [[96_000, 2000, 2000, 0]];
    for (const day of range(50)) days.push(seirDay(rng, days[day], (3 * days[day][2]) / 1e5, 0.4));
    expect(days.every((state, day) => sum(state) === 1e5 && !(state[0] > days[day - 1]?.[0]))).toBe(true);
    expect(days[50][3]).toBeGreaterThan(90_000);
  });

  test("the rod's heat changes by what flows through its ends", () => {
    const frames = heat([0.3, -0.8, 0.05]);
    const total = (k) => (sum(frames.slice(32 * k, 32 * k + 32)) - (frames[32 * k] + frames[32 * k + 31]) / 2) / 31;
    expectClose(total(3) - total(0), (24 * 0.05 * (-0.8 - 0.3)) / 31, { atol: 1e-12 });
  });

  dataTest("the solver gives the authors' 384 runs", async () => {
    const runs = await loadHeatRuns();
    expect(runs).toHaveLength(384);
    expectClose(
      runs.map(({ parameters }) => heat(parameters)),
      runs.map(({ output }) => output),
      { atol: 1e-12 },
    );
  });

  test("Gray-Scott leaves (1, 0) alone, and commutes with a shift of the torus", () => {
    const still = range(2048).map((at) => 1 - (at % 2));
    expect(grayScott([0.04, 0.06], { start: still }).slice(-2048)).toEqual(still.map((share) => 100 * share));
    const start = still.map((share) => Math.abs(share - rng.uniform(0, 0.4)));
    const shifted = (cells) => cells.map((_, at) => cells[((Math.floor(at / 64) + 5) % 32) * 64 + ((at + 14) % 64)]);
    expectClose(
      grayScott([0.04, 0.06], { start: shifted(start) }).slice(-2048),
      shifted(grayScott([0.04, 0.06], { start }).slice(-2048)),
      { atol: 1e-9 },
    );
  });

  dataTest("commuters carry an epidemic into counties that could not keep one", async () => {
    const flows = await loadCommuting();
    expectClose([flows.length, 1 - Math.min(...flows.map((row, i) => row[i]))], [58, 0.22], { atol: 1e-3 });
    const apart = flows.map((row, i) => row.map((_, j) => Number(i === j)));
    const betas = range(58).map((i) => (i === 18 ? 4 : 0));
    const [linked, alone] = [flows, apart].map((each) => commutingEpidemic(each)(betas, rng).at(-1));
    expect(alone).toBeLessThan(100_000 + 57 * 200);
    expect(linked).toBeGreaterThan(alone);
  });
});

describe.each([
  { frame: [5] },
  { frame: [16, 1], frames: 2 },
  { frame: [16, 16, 2], frames: 2, network: "np" },
  { frame: [3], frames: 3, network: "snp", reversed: true },
  {
    frame: [3],
    frames: 3,
    graph: [
      [0.8, 0.2],
      [0, 1],
    ],
    cell: "gru",
    depth: 2,
    logarithmic: true,
  },
])("the latent surrogate %j", (shape) => {
  const model = latentSurrogate(random(0), {
    bounds: [
      [0, 1],
      [0, 1],
    ],
    width: 4,
    latents: 2,
    errorWeight: 1,
    ...shape,
  });
  const size = shape.frame.reduce((a, b) => a * b, shape.frames ?? 1);
  const runs = range(6).map(() => ({
    parameters: [rng.uniform(), rng.uniform()],
    output: range(size).map(() => rng.uniform(0, 9)),
  }));
  const beliefFrom = (context) => {
    model.condition(context);
    return model.sample(random(1), [[0.3, 0.4]], 2);
  };

  test("the context's order, and doubling it, change nothing", () => {
    expectClose(beliefFrom([...runs, ...runs].toReversed()), beliefFrom(runs), { atol: 1e-4 });
  });

  test("a copy of the context gains nothing, and new runs move it as encoding them all would", () => {
    model.condition(runs.slice(0, 3));
    expect(model.gainFrom(runs.slice(0, 3))).toBeLessThan(1e-12);
    const gain = model.gainFrom(runs.slice(3));
    expect(gain).toBeGreaterThan(1e-10);
    // With no weight on its error, the loss is the divergence of all the runs from the first three.
    const twin = latentSurrogate(random(0), { ...model.settings, errorWeight: 0, unit: model.parts.unit.values[0] });
    const batch = twin.batch(rng, runs);
    batch.context.values.fill(0).fill(1, 0, 3);
    batch.targets.values.fill(0).fill(1, 3, 6);
    expectClose(compileModel(twin, twin.loss, { xla: false })(batch, hostKey(rng)).values, gain, {
      rtol: 1e-2,
      atol: 5e-7,
    });
  });

  test("the gradient matches finite differences", () => {
    expectModelGradient(model, ({ key, ...batch }) => model.loss(batch, key), {
      ...model.batch(rng, runs),
      key: hostKey(rng),
    });
  });
});

test.each([true, false])("copies of a run have one loss only if a step's draw is shared: %s", (sharedDraw) => {
  const model = latentSurrogate(random(0), { bounds: [[0, 1]], frame: [2], width: 4, latents: 2, sharedDraw });
  const copies = range(3).map(() => ({ parameters: [0.5], output: [1, 2] }));
  const batch = model.batch(rng, copies);
  const loss = compileModel(model, model.loss, { xla: false });
  const [one, other] = [1, 2].map((target) => {
    batch.context.values.fill(0).fill(1, 0, 1);
    batch.targets.values.fill(0).fill(1, target, target + 1);
    return loss(batch, hostKey(random(1))).values[0];
  });
  expect(Math.abs(one - other) < 1e-3).toBe(sharedDraw); // float32, on a loss near 1,000
});

test("a frame's latent does not depend on later frames", () => {
  for (const kind of ["stnp", "snp"]) {
    const network = NETWORKS[kind](rng, {
      parameters: 1,
      frames: 3,
      frame: [2],
      width: 8,
      latents: 2,
      cell: "lstm",
      depth: 1,
    });
    const believe = compileModel(network, (x, y) => network.believe(network.encode(x, y)), { xla: false });
    const [x, y] = [hosted([1, 1]), hosted([1, 3, 2])];
    const [before, after] = [y, { ...y, values: y.values.with(5, 9) }].map((outputs) => [
      ...believe(x, outputs).values,
    ]);
    expect(after.slice(0, 8)).toEqual(before.slice(0, 8));
    expect(after.slice(8)).not.toEqual(before.slice(8));
  }
});

test("relabelling the nodes permutes the graph's states", () => {
  const [graph, order, inputs] = [
    [
      [0.5, 0.5, 0],
      [0, 0.9, 0.1],
      [0.3, 0, 0.7],
    ],
    [2, 0, 1],
    [0.3, -1, 2],
  ];
  const statesOf = (places) => {
    const gru = diffusionGru(
      random(0),
      places.map((i) => places.map((j) => graph[i][j])),
      1,
      2,
    );
    return gru
      .apply(
        tf.tensor(
          places.map((i) => inputs[i]),
          [1, 3, 1],
        ),
        3,
      )
      .arraySync()[2][0];
  };
  expectClose(
    statesOf(order),
    order.map((i) => statesOf([0, 1, 2])[i]),
    { atol: 1e-6 },
  );
});

test("the entropy from few draws is that of their full covariance", () => {
  const draws = range(3).map(() => range(5).map(() => rng.normal()));
  const centred = new Matrix(draws).center("column");
  const covariance = centred.transpose().mmul(centred).div(2).add(Matrix.eye(5).mul(0.1));
  expectClose(jointEntropy(draws, 0.1), Math.log(determinant(covariance.mul(2 * Math.PI * Math.E))) / 2, {
    rtol: 1e-9,
  });
});

test("the flow's sampler undoes its whitening", () => {
  const [flow, x, key] = [autoregressiveFlow(rng, 2, 3), tf.tensor([[0.3, -0.5]]), randomKey(rng)];
  for (const { parts } of flow.parts.layers) parts.out.values = parts.out.values.map((weight) => 20 * weight);
  expectClose(flow.whiten(x, flow.draw(x, key))[0], randomNormal(key, [1, 3]), { atol: 1e-4 });
});

describe("the loop", () => {
  const bounds = [[0, 3]];
  const [candidates, wave] = [linspace(0, 3, 30), ([speed]) => range(8).map((i) => 5 + Math.sin((speed * i) / 5))];
  const held = linspace(0.1, 2.9, 9).map((speed) => ({ parameters: [speed], output: wave([speed]) }));
  const middle = held[0].output.map((_, k) => mean(held.map(({ output }) => output[k])));
  const trivial = surrogateError(rng, { sample: (_, scenarios) => scenarios.map(() => [middle]) }, held);

  test.each([
    ["a neural process", latentSurrogate(random(0), { bounds, frame: [8], width: 8, latents: 4 }), "lig"],
    ["a Gaussian process", gpSurrogate(random(0), { bounds }), "max-entropy"],
    ["a flow", flowSurrogate(random(0), { bounds, components: 3 }), "eig"],
    ["a Bayesian last layer", lastLayerSurrogate(random(0), { bounds, components: 3 }), "mean-sd"],
  ])("%s soon halves the mean curve's error", async (_, surrogate, score) => {
    vi.stubEnv("STOCHLAB_COMPILE", "graph");
    const training = { steps: 500, learningRate: 1e-2, progress: false };
    const { runs, rounds } = await activeLearning({
      candidates,
      simulate: wave,
      surrogate,
      score,
      start: [0, 10, 20, 29],
      budget: 8,
      batch: 4,
      test: held,
      training,
    });
    expect(new Set(runs.map(({ parameters }) => parameters[0])).size).toBe(8);
    expect(rounds.at(-1).error).toBeLessThan(trivial / 2);
  });

  test("when the simulator throws, the runs are kept, and a second call pays only for the rest", async () => {
    const [file, asked] = [join(scratch(), "runs.json"), []];
    const simulate = async (parameters) => {
      if (asked.push(parameters) === 4) throw new Error("The licence server is down.");
      return [wave(parameters), wave(parameters)];
    };
    const options = {
      candidates,
      simulate,
      surrogate: gpSurrogate(rng, { bounds }),
      score: "mean-sd",
      budget: 5,
      file,
    };
    const error = await activeLearning(options).catch((caught) => caught);
    expect(error).toBeInstanceOf(SimulatorError);
    expect(error.message).toMatch(/licence server.*6 runs/);
    expect(readSimulatorRuns(file)).toEqual(error.runs);
    expect((await activeLearning(options)).runs).toHaveLength(10);
    expect(asked).toHaveLength(6);
    await expect(activeLearning({ ...options, score: "lig", budget: 9 })).rejects.toThrow(
      /needs a surrogate with latents/,
    );
    expect(asked).toHaveLength(6);
  });

  test("an interrupted fit pays for no more runs, and a failed one leaves those made", async () => {
    const options = { candidates, simulate: wave, score: "random", budget: 5 };
    const { runs } = await activeLearning({ ...options, surrogate: { fit: () => ({ stopped: "interrupted" }) } });
    expect(runs).toHaveLength(2);
    const surrogate = latentSurrogate(rng, { bounds, frame: [3] });
    await expect(activeLearning({ ...options, surrogate })).rejects.toMatchObject({
      message: expect.stringMatching(/must be 3 numbers, but it has 8/),
      runs,
    });
  });

  test("the first batch may be smaller, and each test run has its own error", async () => {
    const surrogate = { fit() {}, sample: (_, scenarios) => scenarios.map(() => [range(8).map(() => 0)]) };
    const sizes = { start: 2, firstBatch: 1, batch: 3, budget: 9 };
    const { rounds } = await activeLearning({
      candidates,
      simulate: wave,
      surrogate,
      score: "random",
      test: held,
      ...sizes,
    });
    expect(rounds.map(({ scenarios }) => scenarios)).toEqual([2, 3, 6, 9]);
    expect(rounds[0].errors).toEqual(held.map(({ output }) => mean(output)));
  });

  test("runs of format 1 open", () => {
    expect(readSimulatorRuns("test/fixtures/format-1/simulator-runs.json")).toEqual([
      { parameters: [1], output: [2, 3] },
    ]);
  });
});

import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { expectClose } from "../../../test/support/close";
import { tf } from "../../engine";
import { geomspace, integrate, linspace, mean, random, range, sum } from "../../math";
import {
  categoricalConstant,
  continued,
  distancesBetween,
  gammaGap,
  hawkes,
  linearBounds,
  linearConstant,
  logNormalGap,
  neuralEvents,
  renewal,
  sampleSpeculatively,
  simulate,
  weibullGap,
} from "..";
import { sameTransitions, transitionCounts, underModel } from "./comparison";
import { denseConstant, exponentialConstant, hawkesConstant } from "./constants";
import { mixtureDensity } from "./families";
import { speculate } from "./sampler";

const FAMILIES = {
  gamma: gammaGap,
  weibull: weibullGap,
  "log-normal": (shape, scale) => logNormalGap(Math.log(scale), 1 / shape),
};
const EMPTY = { times: [], start: 0, end: 0 };

describe.each(Object.entries(FAMILIES))("%s", (_, make) => {
  test.each([0.7, 1, 1.6, 3.5])("with shape %s, has its slope, inflections and quantiles", (shape) => {
    const { density: f, logSlope, inflections, survival, exceeded } = make(shape, 1.3);
    const curvature = (x) => f(x * 1.001) - 2 * f(x) + f(x * 0.999);
    expectClose(f(0.9) * logSlope(0.9), (f(0.9 + 1e-6) - f(0.9 - 1e-6)) / 2e-6, { atol: 1e-7 });
    expectClose([integrate(f, [0.4, 2]), survival(exceeded(0.3))], [survival(0.4) - survival(2), 0.3], { rtol: 1e-8 });
    // The curvature changes sign at each inflection, and nowhere else.
    for (const x of inflections) expect(curvature(x * 0.99) * curvature(x * 1.01)).toBeLessThan(0);
    const signs = geomspace(Math.min(0.01, ...inflections) / 2, exceeded(1e-6), 400).map((x) =>
      Math.sign(curvature(x)),
    );
    expect(signs.filter((sign, i) => i > 0 && sign !== signs[i - 1]).length).toBe(inflections.length);
  });

  test("lines bound any mixture, and their constant falls to the tight one", () => {
    const mixtureOf = (rng) => ({
      weights: [0.2, 0.5, 0.3],
      components: range(3).map(() => make(rng.uniform(0.6, 4), rng.uniform(0.3, 3))),
    });
    const law = fc.property(fc.nat(), (seed) => {
      const rng = random(seed);
      const [p, q] = [mixtureOf(rng), mixtureOf(rng)];
      // Coarse, so that a segment may hold both inflections of a component.
      const grid = geomspace(0.01, 30, rng.integer(3, 30));
      const { upper, lower } = linearBounds(q, grid);
      for (const i of range(grid.length - 1)) {
        const share = rng.uniform();
        const [above, below] = [upper, lower].map((ends) => (1 - share) * ends[2 * i] + share * ends[2 * i + 1]);
        const density = mixtureDensity(q, (1 - share) * grid[i] + share * grid[i + 1]);
        expect(below >= 0 && below <= density * (1 + 1e-9) && density <= above * (1 + 1e-9)).toBe(true);
      }
      const tight = denseConstant(p, q, { coverage: 0.9, points: 2000 });
      expect(linearConstant(p, q, { coverage: 0.9 })).toBeGreaterThanOrEqual(tight * (1 - 1e-9));
      if (tight < 1e4) expectClose(linearConstant(p, q, { coverage: 0.9, points: 2000 }), tight, { rtol: 2e-3 });
    });
    fc.assert(law, { seed: 1, numRuns: 20 });
  });
});

test("the linear constant stays near the truth for narrow components far apart", () => {
  const bands = (share) => ({
    weights: [share, 0.99 - share, 0.01],
    components: [logNormalGap(-4, 0.02), logNormalGap(0, 0.02), logNormalGap(-2, 1)],
  });
  // The components are the same, so the largest ratio is nearly that of the first weights.
  const [p, q, truth] = [bands(0.45), bands(0.3), 1.5];
  expect(linearConstant(p, q, { coverage: 0.99, refinements: 0 })).toBeGreaterThan(10 * truth);
  expect(linearConstant(p, q, { coverage: 0.99 })).toBeGreaterThan(0.999 * truth);
  expect(linearConstant(p, q, { coverage: 0.99 })).toBeLessThan(1.06 * truth);
});

test("a categorical constant never rises with δ, and its kept draws are within δ of the target", () => {
  expectClose(
    [0, 0.05, 0.95].map((delta) => categoricalConstant([0.9, 0.1], [0.1, 0.9], delta)),
    [9, 9, 1],
    { rtol: 1e-12 },
  );
  const law = fc.property(fc.nat(), (seed) => {
    const rng = random(seed);
    const [p, q] = range(2).map(() =>
      range(6)
        .map(() => rng.gamma(0.4) + 1e-9)
        .map((value, _, all) => value / sum(all)),
    );
    const constants = [0, 0.02, 0.1, 0.3].map((delta) => {
      const constant = categoricalConstant(p, q, delta);
      const kept = p.map((share, k) => Math.min(share, constant * q[k]));
      expect(sum(kept.map((share, k) => Math.abs(share / sum(kept) - p[k]))) / 2).toBeLessThanOrEqual(delta + 1e-12);
      return constant;
    });
    expect(constants).toEqual(constants.toSorted((a, b) => b - a));
  });
  fc.assert(law, { seed: 2 });
});

test("the exponential and Hawkes constants are the largest ratios", () => {
  const end = -Math.log(0.01) / 2;
  expectClose([exponentialConstant(3, 2, 0.99), exponentialConstant(2, 3, 0.99)], [1.5, (2 / 3) * Math.exp(end)], {
    rtol: 1e-12,
  });
  const rng = random(3);
  for (const _ of range(60)) {
    const [mu, p, q] = [0.3, 3, 3].map((most) => range(3).map(() => rng.uniform(0, most)));
    const ratios = linspace(0, 1, 2001).flatMap((w) =>
      mu.map((rate, k) => ((rate + p[k] * w) / (rate + q[k] * w)) * Math.exp((-(sum(p) - sum(q)) * (1 - w)) / 1.5)),
    );
    expectClose(hawkesConstant(mu, 1.5, p, q), Math.max(1, ...ratios), { rtol: 1e-3 });
  }
});

/** A chain of two marks with gaps of 1, whose constant is given. */
function chain(rows, constant) {
  const stop = (last) => ({
    row: rows[last],
    draw: (rng) => ({ wait: 1, mark: rng.categorical(rows[last]) }),
    density: ({ mark }) => rows[last][mark],
  });
  return {
    marked: true,
    width: 1000,
    begin: () => stop(0),
    read: (_, blocks) => blocks.map((block) => block.map(({ mark }) => stop(mark))),
    constants: (p, q) => [1, constant(p.row, q.row)],
  };
}

test("a chain's sequences have their exact probabilities, with true constants or with repair, and not otherwise", () => {
  const rows = [
    [0.3, 0.7],
    [0.8, 0.2],
  ];
  const worstDeviation = (constant, options) => {
    const { futures } = speculate(random(4), chain(rows, constant), [EMPTY], {
      events: 4,
      paths: 20_000,
      block: 3,
      ...options,
    });
    const codes = futures.map(({ marks }) => marks.join(""));
    return Math.max(
      ...range(16).map((n) => {
        const code = n.toString(2).padStart(4, "0");
        const exact = [...code].reduce((chance, mark, i) => chance * rows[i > 0 ? code[i - 1] : 0][mark], 1);
        return Math.abs(mean(codes.map((each) => Number(each === code))) - exact) / Math.sqrt(exact / codes.length);
      }),
    );
  };
  // In standard errors.
  expect(worstDeviation(categoricalConstant, { repair: false })).toBeLessThan(4);
  expect(worstDeviation(() => 1.4, {})).toBeLessThan(4);
  expect(worstDeviation(categoricalConstant, { constant: "none" })).toBeLessThan(4);
  expect(worstDeviation(() => 1.4, { repair: false })).toBeGreaterThan(8);
  expect(worstDeviation(categoricalConstant, { topK: 2 })).toBeGreaterThan(8);
});

test("with a fixed constant the mean step is a geometric sum", () => {
  const even = [
    [0.5, 0.5],
    [0.5, 0.5],
  ];
  const { rounds } = speculate(
    random(5),
    chain(even, () => 2),
    [EMPTY],
    { events: 30_000, block: 4 },
  );
  expectClose(mean(rounds[0]), 1 + 1 / 2 + 1 / 4 + 1 / 8, { atol: 0.03 });
});

const source = hawkes({
  baseline: [0.3, 0.3],
  branching: [
    [0.1, 0.7],
    [0.7, 0.1],
  ],
  decay: 30,
});
// Three marks in four differ from the one before, which a short training finds.
const DATA = simulate(random(6), source, { events: 64, paths: 24 }).map((sequence, n) => {
  const [rng, marks] = [random(n), [0]];
  while (marks.length < 64) marks.push(marks.at(-1) ^ Number(rng.uniform() < 0.75));
  return { ...sequence, marks };
});

/** The p of the gaps' KS test, and that of the marks' transitions against ordinary sampling. */
function exactness(model, options) {
  const plan = { events: 40, paths: 100 };
  const { futures, ...rest } = sampleSpeculatively(random(7), model, DATA[0], { ...plan, ...options });
  const [ours, usual] = [futures, model.sample(random(8), DATA[0], plan)].map((set) =>
    transitionCounts(
      set.map(({ marks }) => marks),
      2,
      3,
    ),
  );
  return {
    ...rest,
    least: Math.min(
      underModel(
        model,
        futures.map((future) => continued(DATA[0], future)),
      ).pValue,
      sameTransitions(ours, usual),
    ),
  };
}

test("a Hawkes process is sampled exactly, never capped, and wrongly if every proposal is kept", () => {
  expect(exactness(source, { repair: false })).toMatchObject({ least: expect.toSatisfy((p) => p > 1e-3), capped: 0 });
  expect(exactness(source, { topK: Infinity }).least).toBeLessThan(1e-6);
  const calm = hawkes({
    baseline: [0.3, 0.3],
    branching: [
      [0, 0],
      [0, 0],
    ],
    decay: 4,
  });
  expect(new Set(exactness(calm, {}).rounds.flat())).toEqual(new Set([5]));
  const other = renewal({ family: "gamma", shape: 2, scale: 1 });
  expect(() => sampleSpeculatively(random(0), other, EMPTY, { events: 5 })).toThrow(/set constant: "none"/);
});

test.each([
  ["gru", "lognormmix", { repair: false }],
  ["transformer", "weibull", { constant: "none" }],
  ["cnn", "exponential", { delta: 0.05 }],
  ["markov", "bins", {}],
])("%s with %s is sampled exactly, and wrongly if every proposal is kept", async (encoder, decoder, options) => {
  vi.stubEnv("STOCHLAB_COMPILE", "graph");
  const model = neuralEvents(random(0), { encoder, decoder, width: 8, components: 3, marks: 2, depth: 1, window: 4 });
  await model.train(DATA, { steps: 60, learningRate: 0.03, chunk: 16, batchSize: 16, progress: false });
  const found = exactness(model, options);
  expect([found.least > 1e-3, mean(found.rounds.flat()) > 1.1]).toEqual([true, true]);
  expect(exactness(model, { topK: Infinity, constant: "none", block: 10 }).least).toBeLessThan(1e-4);

  // A block, rewound to its third event, leaves the state that three single steps do.
  const { history, features } = model.network;
  tf.tidy(() => {
    const events = features(tf.tensor([[0.3, -1, 0.5, 2, 0]]), tf.tensor([[0, 1, 1, 0, 1]], undefined, "int32"));
    const start = tf.zeros([1, history.stateWidth]);
    const stepped = tf
      .unstack(events, 1)
      .slice(0, 3)
      .reduce((state, event) => history.step(state, event), start);
    expectClose(
      history
        .read(start, events)
        .stateAt(tf.tensor([2], undefined, "int32"))
        .dataSync(),
      stepped.dataSync(),
      { atol: 1e-5 },
    );
  });
});

test("a model with no history keeps every proposal, and its first wait respects a quiet stretch", async () => {
  vi.stubEnv("STOCHLAB_COMPILE", "graph");
  const model = neuralEvents(random(0), { encoder: "none", components: 2 });
  await model.train(DATA, { steps: 1, progress: false });
  const quiet = { times: [1], start: 0, end: 3 };
  const { rounds, futures } = sampleSpeculatively(random(1), model, quiet, { events: 5, paths: 600 });
  expect(new Set(rounds.flat())).toEqual(new Set([5]));
  const [at3, at4] = model.outlooks(quiet, [1])[0].at([2, 3]).compensator;
  expectClose(mean(futures.map(({ times }) => Number(times[0] > 4))), Math.exp(at3 - at4), { atol: 0.06 });
});

test("distances are 0 between a set and itself, and match a case worked by hand", () => {
  const future = (gap, mark) => ({ times: [gap], marks: [mark], start: 0, end: gap });
  const set = [future(1, 0), future(2, 1)];
  expectClose(Object.values(distancesBetween(set, set, 2)), [0, 0], { atol: 1e-12 });
  expectClose(distancesBetween([future(1, 0)], [future(3, 0)], 2).mmd, 2 - 2 * Math.exp(-0.5), { rtol: 1e-12 });
  expectClose(distancesBetween([future(1, 0)], set, 2).kl, Math.LN2, { rtol: 1e-6 });
  // χ² = 80 · (30 · 20 − 10 · 20)² / (40 · 40 · 50 · 30) with one degree of freedom.
  expectClose(sameTransitions([[30, 10]], [[20, 20]]), 0.020921, { atol: 1e-5 });
});

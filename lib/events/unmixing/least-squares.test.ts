import { describe, expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { integrate, linspace, random, range, sum } from "../../math";
import { withNumericGradient } from "../../math/optimise";
import { beliefSweeps } from "./beliefs";
import { toGrid } from "./grid";
import { labelGradient } from "./label-gradient";
import { GridKernel, lagLaw } from "./lag-kernels";
import { laggedSums, leastSquares, thetaOf } from "./least-squares";

const [CELLS, STEP] = [20, 0.05];
// The third and fourth events share a cell, and the last is less than a width from the end.
const EVENTS = {
  times: [0.1, 0.52, 0.89, 0.91, 1.4, 2.75, 3.1, 3.6],
  confidence: [0.9, 0.3, 0.6, 0.75, 0.5, 0.1, 0.8, 0.4],
  marks: [0, 1, 1, 0, 0, 1, 0, 1],
  start: 0,
  end: 4,
};
const RHO = Float64Array.of(0.2, 0.9, 0.5, 0.35, 0.7, 0.1, 0.6, 0.85);
const ONES = RHO.map(() => 1);
const labellings = (count) => range(2 ** count).map((bits) => range(count).map((n) => (bits >> n) & 1));
const BUMPS = {
  gaussian: (lag, m, s) => Math.exp(-0.5 * ((lag - m) / s) ** 2),
  cosine: (lag, u, s) => (lag > u && lag < u + 2 * s ? 1 + Math.cos((Math.PI * (lag - u)) / s - Math.PI) : 0),
  exponential: (lag, _, s) => Math.exp(-lag / s),
};

function someTheta(marks) {
  const [rng, theta] = [random(marks), thetaOf(marks)];
  theta.all.set(theta.all.map(() => rng.uniform(0.2, 0.6)));
  return theta;
}

/** λ of one mark in a cell, by its definition. */
function rateOf({ times, marks, confidence }, theta, shape, labels) {
  const count = theta.baseline.length;
  return (effect, cell) =>
    theta.baseline[effect] +
    sum(
      times.map((time, n) => {
        const [lag, pair] = [cell - Math.round(time / STEP), effect * count + (count > 1 ? marks[n] : 0)];
        if (lag < 1 || lag > CELLS || !labels[n]) return 0;
        const bump = (at) => BUMPS[shape](at * STEP, theta.location[pair], theta.scale[pair]);
        const area = STEP * sum(range(CELLS).map((at) => bump(at + 1)));
        return ((confidence?.[n] ?? 1) * theta.excitation[pair] * bump(lag)) / area;
      }),
    );
}

/** Equation 2 on the dense grid, with falling confidences of the noise. */
function denseLoss(events, theta, shape, labels) {
  const { times, marks, confidence, end } = events;
  const [rate, square] = [rateOf(events, theta, shape, labels), confidence ? 4 / 3 : 1];
  const areas = Array.from(
    theta.noise,
    (noise, mark) => end * noise ** 2 + STEP * sum(range(end / STEP).map((s) => rate(mark, s + 1) ** 2)),
  );
  const hits = times.map((time, n) => {
    const [mark, sure] = [theta.noise.length > 1 ? marks[n] : 0, confidence?.[n] ?? 0.5];
    return labels[n] ? 2 * sure * rate(mark, Math.round(time / STEP)) : 2 * (1 - sure) * theta.noise[mark];
  });
  return square * sum(areas) - 2 * sum(hits);
}

const gridOf = (events, options) =>
  toGrid([events].flat(), { width: 1, cells: CELLS, noiseConfidence: "falling", ...options });
const lossOf = (grid, shape, theta, rho, gradient = thetaOf(grid.marks)) =>
  leastSquares(grid, shape)(laggedSums(grid, rho), theta, gradient);
// Float64, less the tails below 1e-10 that the grid leaves out.
const EXACT = { rtol: 1e-9 };
// Central differences.
const NUMERIC = { rtol: 1e-5, atol: 1e-6 };

function slopesOf(f, at) {
  const slopes = new Float64Array(at.length);
  withNumericGradient(f)(at.slice(), slopes);
  return slopes;
}

describe.each([
  ["gaussian", 1],
  ["gaussian", 2],
  ["cosine", 2],
  ["exponential", 1],
])("a %s kernel with %d marks", (shape, marks) => {
  const [grid, theta] = [gridOf(EVENTS, { marks }), someTheta(marks)];

  test("the precomputed loss is the dense one", () => {
    const labels = Float64Array.of(1, 0, 1, 1, 1, 0, 1, 1);
    expectClose(lossOf(grid, shape, theta, labels), denseLoss(EVENTS, theta, shape, labels), EXACT);
  });

  test("the relaxed loss is the mean of the hard one over all labellings", () => {
    const terms = labellings(8).map(
      (labels) =>
        labels.reduce((p, label, n) => p * (label ? RHO[n] : 1 - RHO[n]), 1) *
        lossOf(grid, shape, theta, Float64Array.from(labels)),
    );
    expectClose(lossOf(grid, shape, theta, RHO), sum(terms), EXACT);
  });

  test("the gradients in θ and ρ are the finite differences", () => {
    const gradient = thetaOf(marks);
    lossOf(grid, shape, theta, RHO, gradient);
    expectClose(
      gradient.all,
      slopesOf((all) => lossOf(grid, shape, thetaOf(marks, all), RHO), theta.all),
      NUMERIC,
    );
    expectClose(
      labelGradient(grid, shape, theta, RHO, "exact"),
      slopesOf((rho) => lossOf(grid, shape, theta, rho), RHO),
      NUMERIC,
    );
  });

  test("the kernel has a mass of 1, on the grid and off it", () => {
    expectClose(STEP * sum(new GridKernel(shape, CELLS, STEP).place(0.7, 0.3).values), 1, EXACT);
    const { density, cdf } = lagLaw({ shape, location: 0.7, scale: 0.3 }, 1);
    expectClose(
      [integrate(density, linspace(0, 1, 11)), integrate(density, linspace(0, 0.8, 9))],
      [1, cdf(0.8)],
      EXACT,
    );
  });
});

const [GRID, THETA] = [gridOf(EVENTS, { marks: 1 }), someTheta(1)];

test("the Toeplitz form is exact only when no event is near the end", () => {
  const gap = (end) =>
    lossOf(gridOf({ ...EVENTS, end }, { marks: 1, toeplitz: true }), "gaussian", THETA, ONES) -
    denseLoss({ ...EVENTS, end }, THETA, "gaussian", ONES);
  expectClose(gap(5), 0, { atol: 1e-9 });
  expect(gap(4)).toBeGreaterThan(0.01);
});

test("with every event real and no noise it is MarkedFaDIn, and without confidences FaDIn", () => {
  const theta = someTheta(1);
  theta.noise.fill(0);
  const plain = gridOf(EVENTS, { marks: 1, useConfidence: false });
  expectClose(
    [lossOf(GRID, "gaussian", theta, ONES), lossOf(plain, "gaussian", theta, ONES)],
    [
      denseLoss(EVENTS, theta, "gaussian", ONES),
      denseLoss({ ...EVENTS, confidence: undefined }, theta, "gaussian", ONES),
    ],
    EXACT,
  );
});

test("two marks that ignore each other, or two sequences, add up", () => {
  const both = thetaOf(2);
  for (const name of ["baseline", "noise", "location", "scale"]) both[name].fill(THETA[name][0]);
  both.excitation.set([THETA.excitation[0], 0, 0, THETA.excitation[0]]);
  const apart = [0, 1].map((mark) => {
    const own = (values) => values.filter((_, n) => EVENTS.marks[n] === mark);
    return { times: own(EVENTS.times), confidence: own(EVENTS.confidence), start: 0, end: 4 };
  });
  const total = sum(apart.map((events) => denseLoss(events, THETA, "gaussian", ONES)));
  expectClose(
    [lossOf(gridOf(EVENTS), "gaussian", both, ONES), lossOf(gridOf(apart), "gaussian", THETA, ONES)],
    [total, total],
    EXACT,
  );
});

test("given the labels, the best noise is Σ (1 − Y) f⁰ / (T H⁰)", () => {
  const [theta, gradient, labels] = [someTheta(1), thetaOf(1), RHO.map(Math.round)];
  theta.noise[0] = sum(EVENTS.confidence.map((sure, n) => (1 - labels[n]) * 2 * (1 - sure))) / ((4 * 4) / 3);
  lossOf(GRID, "gaussian", theta, labels, gradient);
  expectClose(gradient.noise, [0], { atol: 1e-12 });
});

test("the authors' gradient lacks C(ρ), and moves a pair's reward from the earlier event to the later", () => {
  const pair = { times: [0.5, 1], confidence: [0.9, 0.4], start: 0, end: 4 };
  const rho = Float64Array.of(0.3, 0.8);
  const g = new GridKernel("gaussian", CELLS, STEP)
    .place(THETA.location[0], THETA.scale[0])
    .values.map((value) => value * THETA.excitation[0]);
  const correction = (n) =>
    (4 / 3) * STEP * sum(g.map((value) => value ** 2)) * (1 - 2 * rho[n]) * pair.confidence[n] ** 2;
  const reward = 2 * 0.9 * 0.8 * g[10];
  const [exact, authors] = ["exact", "authors"].map((rule) =>
    labelGradient(gridOf(pair), "gaussian", THETA, rho, rule),
  );
  expectClose(authors, [exact[0] - correction(0) + rho[1] * reward, exact[1] - correction(1) - rho[0] * reward], EXACT);
});

test("on a chain, belief propagation gives the posterior that enumeration does", () => {
  const chain = { times: [0.2, 0.8, 1.35, 2, 2.55], confidence: [0.9, 0.3, 0.6, 0.75, 0.5], start: 0, end: 4 };
  const ratio = Float64Array.from(chain.confidence, (sure) => 2 * sure);
  const weights = labellings(5).map((labels) => {
    const rate = rateOf(chain, THETA, "gaussian", labels);
    const real = (n) =>
      ratio[n] * rate(0, Math.round(chain.times[n] / STEP)) * Math.exp(-THETA.excitation[0] * chain.confidence[n]);
    return labels.reduce((product, label, n) => product * (label ? real(n) : THETA.noise[0]), 1);
  });
  const sweep = beliefSweeps(gridOf(chain), "gaussian");
  expectClose(
    range(3).map(() => sweep(THETA, ratio))[2].real,
    range(5).map((n) => sum(labellings(5).map((labels, k) => labels[n] * weights[k])) / sum(weights)),
    EXACT,
  );
});

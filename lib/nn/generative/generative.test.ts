import { describe, expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { jit, tf, toHost, toTensor, toTensors, withFloat64 } from "../../engine";
import { ksTestUniform, linspace, mean, normalLogDensity, random, range, sum } from "../../math";
import { choleskyFactor, logDeterminantLower, solveLower } from "../../math/linear-algebra";
import { UnitSpline } from "../../math/spline";
import { logSlope } from "../../math/statistics";
import {
  cosineDiffusion,
  DivergedError,
  denoiseGaussian,
  dirichlet,
  finalState,
  flowLogDensity,
  gaussianLaws,
  solveOde,
  solveSde,
  variancePreserving,
} from "..";
import { withTrace } from "./likelihood";
import { PATHS } from "./schedules";
import { REACH, splineFlow } from "./spline-flow";

/** Runs as a plain graph in float64, and gives host arrays. */
function run(body) {
  let result;
  withFloat64(() =>
    tf.tidy(() => {
      result = toHost(jit(body, { xla: false })());
    }),
  );
  return result;
}
const solved = (body) => Array.from(finalState(run(body)).values);

describe("solvers", () => {
  // y' = −2 t y² has the solution 1 / (1 + t²).
  const field = (y, t) => y.square().mul(t).mul(-2);

  test.each([
    ["euler", 1],
    ["midpoint", 2],
    ["rk4", 4],
  ])("the error of %s falls as the power %d of its step", (method, order) => {
    const counts = [20, 40, 80];
    const errors = counts.map((steps) =>
      Math.abs(solved(() => solveOde(field, tf.tensor([1]), { method, steps, between: [0, 2] }))[0] - 0.2),
    );
    expectClose(logSlope(counts, errors), -order, { atol: 0.15 });
  });

  test("dopri5 meets its tolerance, with an error that falls as about the fifth power of its step", () => {
    const found = [1e-6, 1e-8, 1e-10].map((tolerance) => {
      const { state, steps } = run(() =>
        solveOde((y) => y.reverse().mul([1, -1]).reshape([1, 2]), tf.tensor([[0, 1]]), {
          method: "dopri5",
          tolerance,
          between: [0, 10],
        }),
      );
      const error = Math.hypot(state.values[0] - Math.sin(10), state.values[1] - Math.cos(10));
      expect(error).toBeLessThan(30 * tolerance);
      return [steps.values[0], error];
    });
    expectClose(logSlope(...[0, 1].map((k) => found.map((each) => each[k]))), -5, { atol: 0.5 });
  });

  test.each(["rk4", "dopri5"])("%s runs backwards, and stops after a share of the way", (method) => {
    expectClose(
      solved(() => solveOde(field, tf.tensor([0.2]), { method, between: [2, 0], share: tf.scalar(0.5) })),
      0.5,
      { atol: 1e-4 },
    );
  });

  test("Euler-Maruyama has strong order ½ on geometric Brownian motion", () => {
    const [counts, paths] = [[16, 64, 256], 2000];
    const errors = counts.map((steps) => {
      const rng = random(0);
      const noise = Float64Array.from(range(steps * paths), () => rng.normal());
      const ends = solved(() => {
        const all = toTensor({ shape: [steps, paths], values: noise });
        return solveSde(
          (y) => ({ drift: y.mul(0.1), diffusion: y.mul(0.8) }),
          tf.ones([paths]),
          (i) => tf.gather(all, i),
          { steps },
        );
      });
      const exact = (p) =>
        Math.exp(0.1 - 0.32 + (0.8 * sum(range(steps).map((i) => noise[i * paths + p]))) / Math.sqrt(steps));
      return mean(ends.map((end, p) => Math.abs(end - exact(p))));
    });
    expectClose(logSlope(counts, errors), -0.5, { atol: 0.08 });
  });

  test("a solve that diverges stops, and names the step", () => {
    // Euler's steps multiply y by 10⁵ each, so the fourth passes 10¹⁸.
    const blowUp = () => solved(() => solveOde((y) => y.mul(1e7), tf.tensor([1]), { method: "euler" }));
    expect(blowUp).toThrow(DivergedError);
    expect(blowUp).toThrow(/at step 4;/);
    expect(() => solved(() => solveOde((y) => y.square(), tf.tensor([2]), { method: "dopri5" }))).toThrow(
      /diverged at step \d+/,
    );
  });
});

describe("likelihood by the trace", () => {
  const LAW = {
    mean: [0.5, -1, 0],
    covariance: [
      [1, 0.8, 0.1],
      [0.8, 0.9, 0],
      [0.1, 0, 0.2],
    ],
  };
  const Y = [0.9, -0.5, 0.3];

  test.each(Object.keys(PATHS))(
    "the exact velocity on the %s path gives the normal's density, whatever the padding",
    (name) => {
      const found = solved(() => {
        const laws = toTensors(gaussianLaws([LAW], 4));
        const velocity = (y, t) => {
          const at = PATHS[name](t.minimum(1 - 1e-12));
          const { clean, noise } = denoiseGaussian(laws, y, at.signal, at.noise);
          return clean.mul(at.signalRate).add(noise.mul(at.noiseRate));
        };
        return flowLogDensity(velocity, tf.tensor([[...Y, 7]]), {
          mask: tf.tensor([[1, 1, 1, 0]]),
          method: "rk4",
          steps: 40,
          between: [1, 0],
        });
      });
      const factor = choleskyFactor(Float64Array.from(LAW.covariance.flat()), 3);
      const whitened = solveLower(
        factor,
        Y.map((y, i) => y - LAW.mean[i]),
      );
      expectClose(found, sum(whitened.map((z) => normalLogDensity(z))) - logDeterminantLower(factor, 3), {
        atol: 2e-3,
      });
    },
  );

  test("the probe's mean over all signs is the exact trace", () => {
    const f = (y) => tf.matMul(y, LAW.covariance).sin();
    const signs = range(8).map((bits) => range(3).map((k) => ((bits >> k) & 1 ? 1 : -1)));
    const [probed, exact] = run(() => [
      withTrace(f, tf.tensor(signs.map(() => Y)), tf.tensor(signs)).trace,
      withTrace(f, tf.tensor([Y])).trace,
    ]);
    const byHand = sum(LAW.covariance.map((row, i) => row[i] * Math.cos(sum(row.map((a, j) => a * Y[j])))));
    expectClose([mean(probed.values), exact.values[0]], [byHand, byHand], { atol: 1e-9 });
  });

  test("a field that is zero gives the standard normal", () => {
    const found = solved(() =>
      flowLogDensity((y) => y.mul(0), tf.tensor([[1, 2]]), { mask: tf.ones([1, 2]), steps: 2 }),
    );
    expectClose(found, -2.5 - Math.log(2 * Math.PI), { atol: 1e-9 });
  });
});

describe("schedules", () => {
  test("the cosine diffusion keeps what it should at its last level", () => {
    expectClose(
      [500, 100].map((steps) => cosineDiffusion(steps).kept.at(-1)),
      [2.194e-3, 1.231e-2],
      { rtol: 1e-3 },
    );
  });

  test("the geometric SDE has its known rates and signal", () => {
    const { rate, signal } = run(() => variancePreserving("geometric", "time")(tf.tensor([0, 0.5, 1])));
    expectClose([...rate.values, signal.values[2]], [3.123e-4, 0.05718, 2071.45, 0.07071], { rtol: 3e-4 });
  });

  test.each(["geometric", "ordinary"].flatMap((name) => ["time", "noise"].map((clock) => [name, clock])))(
    "the %s SDE by the %s clock: the rate is how fast the variance grows and the signal decays, and the time agrees",
    (name, clock) => {
      const [before, at, after, byTime] = run(() => {
        const levels = [-1e-6, 0, 1e-6].map((shift) =>
          variancePreserving(name, clock)(tf.tensor([0.1, 0.5, 0.9]).add(shift)),
        );
        return [...levels, variancePreserving(name, "time")(levels[1].time)];
      });
      const slope = (of) => range(3).map((i) => (of(after, i) - of(before, i)) / 2e-6);
      expectClose(
        slope(({ variance }, i) => -Math.log1p(-variance.values[i])),
        at.rate.values,
        { rtol: 1e-5 },
      );
      expectClose(
        slope(({ signal }, i) => -2 * Math.log(signal.values[i])),
        at.rate.values,
        { rtol: 1e-5 },
      );
      expectClose(byTime.variance.values, at.variance.values, { rtol: 1e-8 });
    },
  );
});

test("a spline flow matches the float64 spline, is straight outside it, and inverts", () => {
  const [rng, bins] = [random(0), 5];
  const inner = range(3 * bins - 1).map(() => rng.normal());
  const y = linspace(-7, 7, 29);
  const {
    value,
    logSlope: slopes,
    back,
  } = run(() => {
    const flow = splineFlow(tf.tensor(y.map(() => [0.3, 0, ...inner])));
    const moved = flow.toNoise(tf.tensor(y));
    return { ...moved, back: flow.fromNoise(moved.value) };
  });
  const bounded = inner.map((raw) => 4 * Math.tanh(raw / 4));
  const spline = new UnitSpline(Float64Array.from([...bounded.slice(0, 2 * bins), 0, ...bounded.slice(2 * bins), 0]));
  const wanted = y.map((at) => {
    if (Math.abs(at - 0.3) >= REACH) return [at - 0.3, 0];
    const found = spline.at((at - 0.3 + REACH) / (2 * REACH));
    return [2 * REACH * found.value - REACH, found.logSlope];
  });
  expectClose(
    y.map((_, i) => [value.values[i], slopes.values[i]]),
    wanted,
    { atol: 1e-8 },
  );
  expectClose(back.values, y, { atol: 1e-8 });
});

describe("the Dirichlet law", () => {
  test("its draws follow the beta law, even where the shares underflow", () => {
    // With concentrations (a, 1) the first share is a uniform draw to the power 1 / a.
    const { values } = run(() =>
      dirichlet(tf.tensor([0.001, 0.5, 6].map((a) => [a, 1]))).sample(tf.tensor([1, 2], [2], "int32"), 2000),
    );
    for (const [k, a] of [0.001, 0.5, 6].entries())
      expect(ksTestUniform(range(2000).map((i) => Math.exp(a * values[6 * i + 2 * k]))).pValue).toBeGreaterThan(1e-3);
  });

  test("its density, entropy and divergence match the closed forms of Beta(3, 1)", () => {
    const found = run(() => {
      const law = dirichlet(tf.tensor([3, 1]));
      return [law.logProb(tf.tensor([0.4, 0.6]).log()), law.entropy(), law.divergence(dirichlet(tf.ones([2])))];
    });
    expectClose(
      found.map(({ values }) => values[0]),
      [Math.log(3 * 0.16), 2 / 3 - Math.log(3), Math.log(3) - 2 / 3],
      { atol: 1e-9 },
    );
  });
});

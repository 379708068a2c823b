import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../test/support/close";
import { dataTest } from "../../test/support/data";
import { linspace, mean, random, range, sum } from "../math";
import {
  angleStates,
  cutPaths,
  dwellTimes,
  entropyProduction,
  fitJumpProcess,
  flashingRatchet,
  foldingRadii,
  hellingerDistance,
  histograms,
  jumpPrior,
  jumpProcess,
  levelStates,
  loadDipeptide,
  loadIonChannel,
  passageTimes,
  ratchetOf,
  rateError,
  stationaryLaw,
  switchingDiffusion,
  timeScales,
} from ".";
import { countSteps } from "./fit";
import { stepsOf } from "./transitions";

const [A, B] = [0.7, 0.2];
const TWO = jumpProcess({
  rates: [
    [0, A],
    [B, 0],
  ],
  start: [1, 0],
});
const ILLNESS = jumpProcess({
  rates: [
    [0, 0.3, 0.1],
    [0.5, 0, 0.4],
    [0, 0, 0],
  ],
  start: [1, 0, 0],
});
const times = (a, b) => a.map((row) => b[0].map((_, j) => sum(row.map((value, k) => value * b[k][j]))));
const irregular = (rng, count, gap) => {
  let time = 0;
  return range(count).map(() => (time += gap * Math.exp(rng.normal())));
};

describe("the algebra", () => {
  test("two states have their closed forms", () => {
    expectClose(TWO.distribution(1.3)[1], (A / (A + B)) * -Math.expm1(-1.3 * (A + B)), { rtol: 1e-13 });
    expectClose(stationaryLaw(TWO), [B / (A + B), A / (A + B)], { rtol: 1e-12 });
    expectClose(timeScales(TWO), [1 / (A + B)], { rtol: 1e-12 });
    expectClose(passageTimes(TWO), [0, 1 / A, 1 / B, 0], { rtol: 1e-12 });
    expectClose(dwellTimes(TWO), [1 / A, 1 / B], { rtol: 1e-12 });
  });

  test("exp(F (s + t)) = exp(F s) exp(F t), and the stationary law stays", () => {
    const span = fc.double({ min: 0, max: 50, noNaN: true });
    fc.assert(
      fc.property(fc.nat(), span, span, (seed, s, t) => {
        const process = jumpPrior().process(random(seed));
        expectClose(process.rates.map(sum), range(process.states).fill(0), { atol: 1e-14 });
        expectClose(process.transitions(s + t), times(process.transitions(s), process.transitions(t)), { atol: 1e-12 });
        expectClose(times([stationaryLaw(process)], process.rates), range(process.states).fill(0), { atol: 1e-12 });
      }),
      { seed: 0, numRuns: 40 },
    );
  });

  test("the ratchet has its known populations, time scales and entropy production", () => {
    const ratchet = flashingRatchet();
    expectClose(stationaryLaw(ratchet), [0.30119, 0.13654, 0.06227, 0.2003, 0.15914, 0.14057], { atol: 1e-5 });
    expectClose(timeScales(ratchet), [0.15885, 0.20503, 0.28056, 0.34964, 0.5], { atol: 1e-5 });
    const produced = range(4).map((potential) => entropyProduction(flashingRatchet({ potential })));
    expectClose(produced, [0, 0.179194, 0.565647, 0.992735], { atol: 1e-6 });
    expectClose(entropyProduction(ratchet, { until: 2.5 }), 2.5 * 0.179194, { atol: 1e-5 });
    expectClose(Object.values(ratchetOf(flashingRatchet({ potential: 1.5, switching: 2, free: 3 }))), [1.5, 2, 3], {
      rtol: 1e-12,
    });
  });

  test("relaxing to equilibrium produces the divergence from it", () => {
    expectClose(entropyProduction(TWO, { until: 40 }), Math.log((A + B) / B), { rtol: 1e-6 });
  });

  test("the ion channel's published rates give its published populations and passage times", () => {
    const channel = jumpProcess({
      rates: [
        [0, 62.25, 2.4],
        [110.55, 0, 223.5],
        [0.78, 31.53, 0],
      ],
    });
    expectClose(stationaryLaw(channel), [0.1823, 0.1016, 0.7161], { atol: 1e-4 });
    expectClose(passageTimes(channel), [0, 0.017, 0.027, 0.068, 0, 0.012, 0.098, 0.031, 0], { atol: 1e-3 });
  });

  test("a state that is never left ends every path, and makes other passages unsure", () => {
    expectClose(stationaryLaw(ILLNESS), [0, 0, 1], { atol: 1e-12 });
    // Solves 0.4 a − 0.3 b = 1 and 0.9 b − 0.5 a = 1.
    expectClose(passageTimes(ILLNESS), [0, Infinity, 1.2 / 0.21, Infinity, 0, 0.9 / 0.21, Infinity, Infinity, 0], {
      rtol: 1e-12,
    });
    expect(ILLNESS.simulate(random(0), 1e6).states.at(-1)).toBe(2);
  });

  test("samples follow the master equation", () => {
    const [rng, grid] = [random(0), [0, 0.5, 2]];
    const paths = range(20_000).map(() => ILLNESS.sample(rng, grid));
    expectClose(
      histograms(paths),
      grid.map((time) => ILLNESS.distribution(time)),
      { atol: 0.012 },
    );
  });

  test("the Hellinger distance of two known histograms", () => {
    const [a, b] = [
      [0, 0],
      [0, 1],
    ].map((states) => states.map((state) => ({ times: [0], states: [state] })));
    expectClose(hellingerDistance(a, b, { squared: true }), 1 - Math.SQRT1_2, { rtol: 1e-12 });
    expectClose(hellingerDistance(a, b), Math.sqrt(1 - Math.SQRT1_2), { rtol: 1e-12 });
  });
});

describe("the classical fit", () => {
  test("interpolated steps equal one exponential for each gap, and so does their gradient", () => {
    const [rng, process] = [random(1), flashingRatchet({ potential: 3 })];
    const path = process.sample(rng, irregular(rng, 300, 0.3));
    const direct = (model) =>
      range(299).map((i) =>
        Math.log(model.transitions(path.times[i + 1] - path.times[i])[path.states[i]][path.states[i + 1]]),
      );
    expectClose(process.logProbs([path])[0], direct(process), { atol: 1e-8 });
    const slopes = new Float64Array(36);
    stepsOf([path], 6).chances(Float64Array.from(process.rates.flat()), slopes);
    const moved = (by) =>
      sum(direct(jumpProcess({ rates: process.rates.with(1, process.rates[1].with(2, process.rates[1][2] + by)) })));
    expectClose(slopes[8] - slopes[7], (moved(1e-6) - moved(-1e-6)) / 2e-6, { rtol: 1e-5 });
  });

  test("on a regular grid, two states have a closed form, which both methods find", () => {
    const paths = [TWO.sample(random(2), linspace(0, 1000, 1001))];
    const [[stay, up], [down, remain]] = countSteps(paths, 2).counts;
    const [p, q] = [up / (stay + up), down / (down + remain)];
    const expected = [p, q].map((share) => (-share * Math.log(1 - p - q)) / (p + q));
    for (const method of ["likelihood", "logarithm"]) {
      const { rates } = fitJumpProcess(paths, { method });
      expectClose([rates[0][1], rates[1][0]], expected, { rtol: 1e-6 });
    }
  });

  test("irregular snapshots give the ratchet back, with its absent links", () => {
    const [rng, truth] = [random(3), flashingRatchet()];
    const paths = [truth.sample(rng, irregular(rng, 30_000, 0.15))];
    const fitted = fitJumpProcess(paths);
    // Twice the gain is at most χ² on 30 degrees of freedom, whose 99.9% point is 59.7.
    const gain = sum(fitted.logProbs(paths)[0]) - sum(truth.logProbs(paths)[0]);
    expectClose(gain, 15, { atol: 15 });
    expect(rateError(fitted, truth)).toBeLessThan(0.1);
    expect(fitted.rates[0][4]).toBeLessThan(0.05);
  });

  test("complete paths give jumps over time spent, and a change of unit scales the rates", () => {
    const path = { times: [0, 1, 4, 6, 8], states: [0, 1, 0, 1, 1], complete: true };
    expectClose(fitJumpProcess([path]).rates, [-2 / 3, 2 / 3, 1 / 5, -1 / 5], { rtol: 1e-12 });
    expectClose(TWO.logProbs([path]), [Math.log(A) - A, Math.log(B) - 3 * B, Math.log(A) - 2 * A, -2 * B], {
      rtol: 1e-12,
    });
    const rng = random(4);
    const paths = range(200).map(() => ILLNESS.sample(rng, irregular(rng, 5, 0.5)));
    const slower = paths.map((each) => ({ ...each, times: each.times.map((time) => 3600 * time) }));
    expectClose(
      fitJumpProcess(slower)
        .rates.flat()
        .map((rate) => 3600 * rate),
      fitJumpProcess(paths).rates,
      { atol: 1e-5 },
    );
  });

  test.each([
    ["that alternate", (i) => i % 2],
    ["with a state that is left at once", (i) => Number(i % 10 === 0)],
  ])("labels %s, whose likelihood has no maximum, give a few jumps per gap", (_, label) => {
    for (const method of ["likelihood", "logarithm"]) {
      const { rates } = fitJumpProcess([{ times: range(200).map((i) => i / 10), states: range(200).map(label) }], {
        method,
      });
      expectClose(rates[1][0] / 10, 4.5, { atol: 1.5 });
    }
  });

  test("a few close snapshots still give a rate that is far too fast for the median gap", () => {
    const truth = jumpProcess({ rates: [0, 1].map(() => [20, 20]) });
    const grid = range(6000).flatMap((i) => (i % 3 ? [i] : [i, i + 0.01]));
    // The 2,000 close pairs have 330 jumps, so the error is about 7%.
    expectClose(fitJumpProcess([truth.sample(random(0), grid)]).rates, truth.rates, { rtol: 0.25 });
  });

  test.each([
    [() => fitJumpProcess({ times: [0], states: [0] }), /list of at least one path/],
    [() => fitJumpProcess([{ times: [0, 0], states: [0, 1] }]), /times\[1\] is 0/],
    [() => fitJumpProcess([{ times: [0], states: [0] }]), /two observations/],
    [() => TWO.logProbs([{ times: [0, 1], states: [0, 2] }]), /states\[1\] is 2.*from 0 to 1/],
    [
      () =>
        jumpProcess({
          rates: [
            [0, -1],
            [1, 0],
          ],
        }),
      /rates\[0\]\[1\]/,
    ],
  ])("bad input is named: %#", (call, message) => expect(call).toThrow(message));
});

describe("simulators and states from signals", () => {
  test("the prior's numbers of states, rates and wrong labels", () => {
    const [rng, prior] = [random(0), jumpPrior({ noise: 0.1 })];
    const processes = range(3000).map(() => prior.process(rng));
    expectClose(mean(processes.map(({ states }) => Number(states === 6))), 5 / 9, { atol: 0.03 });
    const betaMean = mean([1, 2].flatMap((a) => [1, 3, 5, 10].map((b) => a / (a + b))));
    expectClose(mean(processes.map(({ rates }) => mean(rates.flat().filter((rate) => rate > 0)))), betaMean, {
      atol: 0.015,
    });
    expect(processes.slice(0, 100).every((process) => passageTimes(process).flat().every(Number.isFinite))).toBe(true);
    const still = jumpProcess({
      rates: [
        [0, 0],
        [0, 0],
      ],
      start: [1, 0],
    });
    expectClose(mean(prior.paths(rng, still, 500, { stride: 2, share: 1 }).flatMap(({ states }) => states)), 0.05, {
      atol: 0.005,
    });
  });

  test("the coarse step leaves about 0.72 folded", () => {
    const radii = foldingRadii(random(0), { points: 150_000 });
    expectClose(mean(radii.map((radius) => Number(radius < 3))), 0.72, { atol: 0.05 });
  });

  test("the switching diffusion has its stationary variance, and its levels are found", () => {
    const { values, modes } = switchingDiffusion(random(0), linspace(0, 20_000, 8000));
    expectClose(mean(values.map((value) => value ** 2)), 1.5 / 1.9 + 0.25 / 3, { rtol: 0.03 });
    expect(mean(levelStates(random(0), values, 2).map((state, i) => Number(state === modes[i])))).toBeGreaterThan(0.88);
  });

  test("angles that wrap around are one state", () => {
    expect(angleStates(random(0), [[3.1], [-3.1], [3], [0.1], [0]], 2)).toEqual([0, 0, 0, 1, 1]);
  });

  test("paths are cut by points and by span", () => {
    const path = { times: [1, 2, 3, 9, 10, 20], states: [0, 1, 0, 1, 1, 0] };
    expect(cutPaths([path], { span: 2 })).toEqual([
      { times: [0, 1, 2], states: [0, 1, 0] },
      { times: [0, 1], states: [1, 1] },
    ]);
    expect(cutPaths([path], { points: 4 }).map(({ states }) => states.length)).toEqual([4, 2]);
  });

  test("a rare level is found from any stream, where splitting a common one is a local optimum", () => {
    const rng = random(0);
    const truth = range(3000).map((i) => (i % 100 ? i % 2 : 2));
    const values = truth.map((level) => rng.normal(level, 0.08));
    for (const seed of range(3)) expect(levelStates(random(seed), values, 3)).toEqual(truth);
  });

  dataTest("from any stream, the ion channel's levels are those between the troughs of its histogram", async () => {
    const current = await loadIonChannel();
    const cut = current.map((value) => Number(value > 0.15) + Number(value > 2.1));
    for (const seed of range(4)) {
      const states = levelStates(random(seed), current, 3);
      expect(mean(states.map((state, i) => Number(state === cut[i])))).toBeGreaterThan(0.995);
    }
  });

  dataTest("the dipeptide's first frame has its known angles", async () => {
    const angles = await loadDipeptide(1);
    expect(angles).toHaveLength(10_000);
    expectClose(
      angles[0].map((angle) => (angle * 180) / Math.PI),
      [-165.585, 157.264],
      { atol: 1e-3 },
    );
  });
});

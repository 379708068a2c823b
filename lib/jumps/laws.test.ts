import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../test/support/close";
import { scratch } from "../../test/support/folders";
import { atVisits } from "../../test/support/visits";
import { linspace, random, range, sum } from "../math";
import { compositeRule } from "../math/quadrature";
import { rebuildModel, saveModel } from "../nn/model-file";
import { fimMjp, fitJumpProcess, histograms, jumpPrior, jumpProcess, pretrainedFimMjp, priorWindows } from ".";
import { jumpLikelihood } from "./fit";

const prior = jumpPrior({ states: [2, 3, 4] });
const forSeeds = (numRuns, check) =>
  fc.assert(
    fc.property(fc.nat(), (seed) => check(random(seed))),
    { seed: 0, numRuns, endOnFailure: true },
  );

/** Gaps that differ by orders of magnitude. */
function irregular(rng, count, gap) {
  let time = 0;
  return range(count).map(() => (time += gap * Math.exp(rng.normal())));
}

const inUnit = (paths, unit, origin = 0) =>
  paths.map((path) => ({ ...path, times: path.times.map((time) => origin + unit * time) }));
const scaled = (rates, factor) => rates.map((row) => row.map((rate) => rate * factor));
const anyUnit = (rng) => 10 ** rng.uniform(-6, 6);

function reloaded(model, builders) {
  const path = join(scratch(), "model.safetensors");
  saveModel(model, path);
  return rebuildModel("model", builders, path);
}

/** Visits to a process whose last state is made final, and entered at known times. */
function withDeaths(rng, { rates, states }, count = 40) {
  const last = states - 1;
  const mortal = jumpProcess({ rates: rates.map((row, i) => row.map((rate) => (i === last ? 0 : rate + 0.1))) });
  const paths = range(count).map(() => {
    const visits = [0, ...irregular(rng, 6, 0.3)];
    return atVisits(mortal.simulate(rng, visits[6], rng.integer(0, last - 1)), visits, last);
  });
  return { mortal, paths, last };
}

describe("a jump process", () => {
  const mixed = (rng, process) => [
    ...range(3).map(() => process.sample(rng, irregular(rng, 40, 1))),
    process.simulate(rng, 10),
  ];

  test("its probabilities sum to 1", () =>
    forSeeds(20, (rng) => {
      const process = prior.process(rng);
      const gap = 10 ** rng.uniform(-4, 4);
      const all = range(process.states ** 2).map((i) => ({
        times: [0, gap, 3 * gap],
        states: [0, i % process.states, Math.floor(i / process.states)],
      }));
      expectClose(sum(process.logProbs(all).map((logs) => Math.exp(sum(logs)))), 1, { atol: 1e-12 });
      expectClose(sum(process.distribution(gap)), 1, { atol: 1e-12 });
    }));

  test("the density of a complete path's first jump integrates to 1, with the chance of none", () =>
    forSeeds(10, (rng) => {
      const process = prior.process(rng);
      const density = (time, to) =>
        Math.exp(process.logProbs([{ times: [0, time], states: [0, to], complete: true }])[0][0]);
      const { nodes, weights } = compositeRule([0, 1, 2]);
      const jumps = range(process.states - 1).flatMap((k) => [...nodes].map((t, i) => weights[i] * density(t, k + 1)));
      expectClose(sum(jumps) + density(2, 0), 1, { atol: 1e-9 });
    }));

  test("the density of an exact entry integrates to the chance of being there", () =>
    forSeeds(10, (rng) => {
      const { mortal, last } = withDeaths(rng, prior.process(rng), 0);
      const { nodes, weights } = compositeRule([0, 0.5, 1, 2]);
      const logs = mortal.logProbs([...nodes].map((time) => ({ times: [0, time], states: [0, last], exact: [last] })));
      expectClose(sum(logs.map(([log], i) => weights[i] * Math.exp(log))), mortal.transitions(2)[0][last], {
        atol: 1e-8,
      });
    }));

  test("the gradient of the likelihood matches finite differences, with exact entries and complete paths", () =>
    forSeeds(4, (rng) => {
      const { mortal, paths, last } = withDeaths(rng, prior.process(rng));
      const all = [...paths, mortal.simulate(rng, 3, 0)];
      const { value, slopes } = jumpLikelihood(all, mortal.states)(mortal.rates);
      const total = (from, to, step) =>
        sum(
          jumpProcess({ rates: mortal.rates.with(from, mortal.rates[from].with(to, mortal.rates[from][to] + step)) })
            .logProbs(all)
            .flat(),
        );
      expectClose(value, total(0, 1, 0), { rtol: 1e-8 });
      for (const to of [1, last])
        expectClose(slopes[to], (total(0, to, 1e-5) - total(0, to, -1e-5)) / 2e-5, { rtol: 1e-4, atol: 1e-4 });
    }));

  test("its samples follow its probabilities", () =>
    forSeeds(4, (rng) => {
      const process = prior.process(rng);
      const grid = [0, 0.7, 3];
      const paths = range(4000).map(() => process.sample(rng, grid, 0));
      const exact = grid.map((time) => process.transitions(time)[0]);
      // A share of 4,000 has an sd of at most 0.008.
      expectClose(histograms(paths, process.states), exact, { atol: 0.032 });
    }));

  test("other paths, their order and later snapshots change no step's probability, however small it is", () =>
    forSeeds(20, (rng) => {
      const truth = prior.process(rng);
      const paths = mixed(rng, truth);
      // It finds these paths very unlikely: it leaves state 0 fast, and never comes back.
      const hasty = jumpProcess({ rates: truth.rates.map((row) => row.map((_, j) => (j ? 8 : 0))) });
      for (const process of [truth, hasty]) {
        const chances = (some) => process.logProbs(some).map((logs) => logs.map((log) => Math.max(-700, log)));
        const alone = paths.map(({ times, states, complete }) =>
          range(times.length - 1).map(
            (i) => chances([{ times: times.slice(i, i + 2), states: states.slice(i, i + 2), complete }])[0][0],
          ),
        );
        // Steps with many different gaps are interpolated, to about 1e-10 in a probability of 1e-4 or more.
        expectClose(chances(paths).flat(), alone.flat(), { atol: 1e-5 });
        expectClose(chances(paths.toReversed()).toReversed().flat(), alone.flat(), { atol: 1e-5 });
      }
    }));

  test("a change of unit moves the likelihood by the Jacobian, which only exact times of jumps have", () =>
    forSeeds(20, (rng) => {
      const process = prior.process(rng);
      const paths = mixed(rng, process);
      const unit = anyUnit(rng);
      const expected = process.logProbs(paths).flatMap((logs, p) => {
        const { complete, states } = paths[p];
        return logs.map((log, i) => log - (complete && states[i] !== states[i + 1] ? Math.log(unit) : 0));
      });
      const other = jumpProcess({ rates: scaled(process.rates, 1 / unit) });
      expectClose(other.logProbs(inUnit(paths, unit, 7 * unit)).flat(), expected, { atol: 1e-6 });
    }));

  test("saved and reloaded, it predicts the same", () => {
    const process = prior.process(random(0));
    const again = reloaded(process, { "jump-process": (_, settings) => jumpProcess(settings) });
    expect(again.distribution(1.3)).toEqual(process.distribution(1.3));
    expect(again.simulate(random(1), 20)).toEqual(process.simulate(random(1), 20));
  });
});

const TINY = { states: 4, paths: 12, width: 4, queries: 2, keyWidth: 4, headWidth: 8 };
const NETWORKS = {
  lstm: fimMjp(random(0), TINY),
  transformer: fimMjp(random(0), { ...TINY, encoder: "transformer" }),
  steps: fimMjp(random(0), { ...TINY, encoder: "steps" }),
  "self-attention": fimMjp(random(0), { ...TINY, pooling: "self-attention" }),
  pretrained: pretrainedFimMjp(),
};

const snapshotsOf = (rng, truth) =>
  prior.paths(
    rng,
    truth,
    12,
    rng.choice([
      { stride: 3, share: 1 },
      { stride: 2, share: 0.4 },
    ]),
  );
const completeOf = (rng, truth) => range(6).map(() => truth.simulate(rng, 30));
const classical = (method) => (paths, states) => fitJumpProcess(paths, { states, method });
const network = (name, batchPaths) => (paths, states) => NETWORKS[name].infer(paths, { states, batchPaths }).process;

// Each goes from paths to a process. An optimiser's stopping rule and float32 both leave about four digits.
const ESTIMATORS = [
  { name: "the likelihood", read: classical("likelihood"), symmetric: true },
  { name: "the logarithm", read: classical("logarithm"), symmetric: true },
  { name: "the likelihood of complete paths", read: classical("likelihood"), draw: completeOf, symmetric: true },
  {
    name: "the likelihood with exact entries",
    read: classical("likelihood"),
    draw: (rng, truth) => withDeaths(rng, truth).paths,
  },
  ...["lstm", "transformer", "steps", "pretrained"].map((name) => ({ name, read: network(name) })),
  { name: "lstm, in several batches", read: network("lstm", 5) },
  // By design it keeps the last path's token, so that path must stay last.
  { name: "self-attention", read: network("self-attention"), fixedLast: true },
];

describe.each(ESTIMATORS)("$name", ({ read, draw = snapshotsOf, symmetric, fixedLast }) => {
  const forData = (check) =>
    forSeeds(3, (rng) => {
      const truth = prior.process(rng);
      const paths = draw(rng, truth);
      check(rng, paths, truth.states, read(paths, truth.states));
    });
  const expectSame = (a, b) => expectClose([...a.rates, a.start], [...b.rates, b.start], { rtol: 1e-4, atol: 1e-4 });

  test("its probabilities sum to 1, and what it read is possible", () =>
    forData((_, paths, states, found) => {
      expectClose([found.start, ...found.transitions(0.5)].map(sum), range(states + 1).fill(1), { atol: 1e-9 });
      expect(found.logProbs(paths).flat().every(Number.isFinite)).toBe(true);
    }));

  test("the order of the paths changes nothing", () =>
    forData((rng, paths, states, found) => {
      const order = fixedLast ? [...rng.shuffled(paths.slice(0, -1)), paths.at(-1)] : rng.shuffled(paths);
      expectSame(read(order, states), found);
    }));

  test("a change of the unit and the origin of time scales the rates", () =>
    forData((rng, paths, states, found) => {
      const unit = anyUnit(rng);
      const { rates, start } = read(inUnit(paths, unit, 1000 * unit), states);
      expectSame({ rates: scaled(rates, unit), start }, found);
    }));

  // A network knows each state by its number, and its prior by how many there are.
  if (symmetric)
    test("other numbers for the states, and a state that is never seen, change nothing", () =>
      forData((rng, paths, states, found) => {
        const places = rng.shuffled(range(states + 1));
        const renamed = paths.map((path) => ({ ...path, states: path.states.map((state) => places[state]) }));
        const { rates, start } = read(renamed, states + 1);
        const seen = places.slice(0, states);
        expectSame({ rates: seen.map((i) => seen.map((j) => rates[i][j])), start: seen.map((i) => start[i]) }, found);
      }));
});

describe.each(Object.entries(NETWORKS))("the network %s", (_, model) => {
  const paths = snapshotsOf(random(1), prior.process(random(0)));

  test("saved and reloaded, it predicts the same", () => {
    const [before, after] = [model, reloaded(model, { "fim-mjp": fimMjp })].map((each) => each.infer(paths));
    expect([after.process.settings, after.variances]).toEqual([before.process.settings, before.variances]);
  });

  test("a change of unit scales the variances by its square", () => {
    const [before, after] = [paths, inUnit(paths, 60, 5)].map((some) => model.infer(some).variances);
    expectClose(scaled(after, 3600), before, { rtol: 1e-5 });
  });

  test("padding and the other batches change nothing", () => {
    const long = { times: range(60), states: range(60).map((i) => i % 2) };
    const { process } = model.infer([paths[0]], { states: 4 });
    const { batches } = model.infer([long, paths[0]], { states: 4, batchPaths: 1 });
    const misses = batches.map(({ rates }) => Math.abs(rates[0][1] / process.rates[0][1] - 1));
    expect(Math.min(...misses)).toBeLessThan(1e-5);
  });
});

test("the windows that the network reads of a record depend on neither its order nor its unit", () =>
  forSeeds(20, (rng) => {
    const truth = prior.process(rng);
    const records = [
      range(30).map(() => truth.sample(rng, irregular(rng, 5, 0.3))),
      [truth.sample(rng, linspace(0, 20, 1981))],
      [truth.sample(rng, linspace(0, 400, 401))],
      range(3).map(() => truth.simulate(rng, 3)),
    ];
    for (const paths of records) {
      const unit = anyUnit(rng);
      const [before, after] = [paths, inUnit(rng.shuffled(paths), unit)].map((record) => priorWindows(record));
      expect(after.map(({ states }) => states)).toEqual(before.map(({ states }) => states));
      const [seen, expected] = [inUnit(after, 1 / unit), before].map((all) => all.flatMap(({ times }) => times));
      expectClose(seen, expected, { atol: 1e-9 });
    }
  }));

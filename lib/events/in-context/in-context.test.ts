import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { dataTest } from "../../../test/support/data";
import { eventLaws } from "../../../test/support/event-laws";
import { expectModelGradient } from "../../../test/support/model-gradient";
import { integrate, mean, random, range, sum } from "../../math";
import { compileModel, countParameters } from "../../nn";
import {
  checkFit,
  continuationScores,
  eventSequence,
  fimPp,
  fitMarkovMarks,
  fitPoisson,
  intensityAt,
  loadBenchmark,
  priorProcess,
  simulate,
  totalLogLikelihood,
  transportDistance,
} from "..";
import { outlookOf } from "./conditioned";
import { packEpisodes } from "./objective";
import { PRETRAINING_FAMILIES } from "./prior";
import { largestGap, runsOf } from "./runs";

const TINY = { slots: 4, width: 8, heads: 2, feedForward: 8, headWidth: 8, depths: [1, 1, 1], paths: 16, events: 16 };
const model = fimPp(random(0), TINY);

eventLaws("markov marks", fitMarkovMarks);
eventLaws("fim-pp", (data) => model.given(data), { float32: true });

describe("the prior", () => {
  test.each([...PRETRAINING_FAMILIES, "power-law"])(
    "%s: the compensator turns its gaps into Exponential(1)",
    (family) => {
      const rng = random(1);
      const truth = priorProcess(rng, { marks: 3, family });
      const { pValue, rescaledGaps } = checkFit(truth, simulate(rng, truth, { events: 40, paths: 25 }));
      expect(pValue).toBeGreaterThan(1e-3);
      expectClose(mean(rescaledGaps), 1, { atol: 0.1 });
    },
  );

  test("the recursion equals the sum of each event's own effect", () => {
    const truth = priorProcess(random(2), { marks: 2, family: "exponential" });
    const [times, marks] = [
      [0.1, 0.25, 0.3, 0.45],
      [0, 1, 1, 0],
    ];
    const rateAfter = (members) =>
      intensityAt(
        truth,
        { times: members.map((i) => times[i]), marks: members.map((i) => marks[i]), start: 0, end: 1 },
        [0.5],
      )[0];
    const effects = range(4).map((i) => rateAfter([i]) - rateAfter([]));
    expect(Math.max(...effects)).toBeGreaterThan(0.01);
    expectClose(rateAfter(range(4)), rateAfter([]) + sum(effects), { rtol: 1e-12 });
  });
});

describe("the network", () => {
  const truth = priorProcess(random(3), { marks: 3, family: "exponential" });
  const [target, ...context] = simulate(random(4), truth, { events: 12, paths: 6 }).map(({ times, marks }) =>
    eventSequence(times, { marks }),
  );
  const scoreUnder = (sequences) => totalLogLikelihood(model.given(sequences, { marks: 3 }), target);

  test("the context's order changes nothing, and its marks reach the memory", () => {
    expectClose(scoreUnder(context.toReversed()), scoreUnder(context), { rtol: 1e-5 });
    const relabelled = context.map((sequence) => ({ ...sequence, marks: sequence.marks.map(() => 0) }));
    const [before, after] = [context, relabelled].map(
      (sequences) => model.given(sequences, { marks: 3 }).settings.memory[0],
    );
    expect(Math.hypot(...before.map((value, i) => value - after[i]))).toBeGreaterThan(0.01);
  });

  test("the padded training loss is the likelihood under a cached context", () => {
    const [runs, targets] = [context, [target]].map((sequences) => runsOf(sequences, true, 16));
    const batch = packEpisodes(random(0), [{ context: runs, targets, slots: [0, 1, 2] }], {
      paths: 9,
      targets: 2,
      events: 14,
      marks: 4,
    });
    const [loss] = compileModel(model, model.loss, { xla: false })(batch).values;
    expectClose(loss + Math.log(largestGap(runs)), -scoreUnder(context) / 11, { rtol: 1e-4 });
  });

  test.each(["likelihood", "sampled", "smape"])("the gradient of the loss %s matches finite differences", (kind) => {
    expectModelGradient(
      model,
      (batch) => model.loss(batch, kind),
      model.batch(random(0), { paths: [3], events: [5], marks: [2], targets: 2 }),
    );
  });

  test.each([3, 1e-12])("λ runs from α to μ, and its integral is the closed form, at β = %d", (decay) => {
    const outlook = outlookOf({ settled: [0.5, 2], first: [4, 0.1], decay: [decay, decay] });
    const rate = (wait) => Math.exp(outlook.at([wait]).logIntensity[0]);
    expectClose([rate(0), rate(1e20)], [4.1, 2.5], { rtol: 1e-12 });
    expectClose(outlook.at([1.7]).compensator, integrate(rate, [0, 1.7]), { rtol: 1e-9 });
  });

  test("the paper's size has about 16 million weights", () => {
    expectClose(countParameters(fimPp(random(0))), 16.1e6, { rtol: 0.1 });
  });

  test("too many marks are refused with the cure", () => {
    expect(() => model.given(context, { marks: 5 })).toThrow(/5 marks.*at most 4; group/);
  });
});

describe("the transport distance", () => {
  const continuation = fc
    .array(fc.tuple(fc.double({ min: 0, max: 3, noNaN: true }), fc.nat(2)), { maxLength: 8 })
    .map((events) => ({ gaps: events.map(([gap]) => gap), marks: events.map(([, mark]) => mark) }));

  test("is a distance", () => {
    fc.assert(
      fc.property(continuation, continuation, continuation, (a, b, c) => {
        expect(transportDistance(a, a)).toBe(0);
        expectClose(transportDistance(a, b), transportDistance(b, a), { atol: 1e-12 });
        expect(transportDistance(a, c)).toBeLessThanOrEqual(transportDistance(a, b) + transportDistance(b, c) + 1e-12);
      }),
      { seed: 0 },
    );
  });

  test("drops and adds every event when no mark is shared, and moves one that is near", () => {
    const all = (mark) => ({ gaps: range(20).fill(1), marks: range(20).fill(mark) });
    expectClose(transportDistance(all(0), all(1)), 68.857, { atol: 1e-3 });
    expectClose(transportDistance({ gaps: [1, 5], marks: [0, 0] }, { gaps: [1.25], marks: [0] }, [1]), 1.25, {
      rtol: 1e-12,
    });
  });

  dataTest("the two plain baselines score on Taxi as an independent computation did", async () => {
    const { training, test: held, marks } = await loadBenchmark("taxi");
    const scores = [fitPoisson, fitMarkovMarks].map((fit) =>
      Object.values(continuationScores(random(0), fit(training, { marks }), held)),
    );
    expectClose(scores, [21.7, 1.4, 0.282, 78, 18.1, 0.82, 0.282, 78.1], { rtol: 0.04 });
  });
});

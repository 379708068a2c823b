import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { hostKey, withCompileMode } from "../../lib/engine";
import {
  checkFit,
  hawkes,
  loadEventModel,
  nextEvent,
  simulate,
  splitInTime,
  totalLogLikelihood,
  upTo,
} from "../../lib/events";
import { eventObjective } from "../../lib/events/neural/objective";
import { ksTestUniform, linspace, random, range, sum } from "../../lib/math";
import { compositeRule } from "../../lib/math/quadrature";
import { saveModel } from "../../lib/nn";
import { expectClose } from "./close";
import { scratch } from "./folders";
import { expectModelGradient } from "./model-gradient";

const source = hawkes({
  baseline: [0.4, 0.2],
  branching: [
    [0.3, 0.1],
    [0.2, 0.3],
  ],
  decay: 2,
});
// Of uneven lengths, with one that is longer than a network's window.
const SEQUENCES = [20, 45, 3, 260, 12].map((until, i) => simulate(random(i), source, { until })[0]);
const FRESH = [60, 25].map((until, i) => simulate(random(10 + i), source, { until })[0]);
const terms = ({ logTime, logMark, compensator, tail }) => [logTime, logMark, compensator, tail];
const inUnit = (factor) => (s) => ({
  ...s,
  times: s.times.map((t) => t * factor),
  start: s.start * factor,
  end: s.end * factor,
});

/**
 * The laws of the events family. `make(sequences)` gives a model fitted to two-marked sequences, however roughly,
 * but a classical fit should run as long as it does by default, since rounding grows with its iterations.
 * An `improper` model must declare itself so. They run as plain graphs, which start sooner, and one law holds XLA to the same numbers.
 */
export function eventLaws(name, make, { network = false, float32 = network, improper = false } = {}) {
  describe(name, () => {
    let model;
    const law = (title, body) => test(title, () => withCompileMode("graph", body));
    // A network is float32; a classical model is float64.
    const close = () => (float32 ? { rtol: 2e-4, atol: 2e-4 } : { rtol: 1e-9, atol: 1e-9 });
    beforeAll(async () => {
      model = await make(SEQUENCES);
    });

    law("padding and batch neighbours change nothing", () => {
      const together = model.score(SEQUENCES.toReversed()).toReversed();
      expectClose(
        together.map(terms),
        SEQUENCES.map((s) => terms(model.score([s])[0])),
        close(),
      );
    });

    law("the future never changes the past", () => {
      const [whole, early] = model.score([SEQUENCES[1], upTo(SEQUENCES[1], 20)]);
      const count = early.logTime.length;
      expectClose(
        [early.logTime, early.logMark],
        [whole.logTime.slice(0, count), whole.logMark.slice(0, count)],
        close(),
      );
    });

    law("the earlier and the later part add up to the whole", () => {
      const { earlier, later } = splitInTime(SEQUENCES[3], 0.7);
      expectClose(totalLogLikelihood(model, [earlier, later]), totalLogLikelihood(model, SEQUENCES[3]), close());
    });

    law("an empty sequence scores its chance of staying empty", () => {
      const [outlook] = model.outlooks({ times: [], start: 0, end: 0 }, [0]);
      expectClose(totalLogLikelihood(model, { times: [], start: 0, end: 2 }), -outlook.at([2]).compensator[0], close());
    });

    law("outlooks agree with scores", () => {
      const { times, marks } = SEQUENCES[3];
      const [score] = model.score([SEQUENCES[3]]);
      const after = [1, 7, times.length - 1];
      model.outlooks(SEQUENCES[3], after).forEach((outlook, k) => {
        const [i, wait] = [after[k], times[after[k]] - times[after[k] - 1]];
        const { logIntensity, compensator } = outlook.at([wait]);
        expectClose(
          [logIntensity[0] - compensator[0], compensator[0]],
          [score.logTime[i], score.compensator[i]],
          close(),
        );
        expectClose(Math.log(outlook.marks(wait)[model.marks > 1 ? marks[i] : 0]), score.logMark[i], close());
        expectClose(sum(outlook.marks(wait)), 1, close());
      });
    });

    law("the density integrates to 1, to its cdf, and to its mean", () => {
      const next = nextEvent(model, splitInTime(SEQUENCES[0], 0.5).earlier);
      const integral = (to, f = () => 1) => {
        const { nodes, weights } = compositeRule(linspace(-40, Math.log(to), 400));
        return sum(
          next
            .logDensity(nodes.map(Math.exp))
            .map((log, i) => weights[i] * Math.exp(log + nodes[i]) * f(Math.exp(nodes[i]))),
        );
      };
      // Quadrature over 4,000 nodes, of a density that may have kinks or jumps.
      const tolerance = { atol: 2e-3 };
      const [atZero, atOne] = next.cdf([0, 0.8]);
      expectClose(integral(0.8), atOne - atZero, tolerance);
      expect(model.improper !== undefined).toBe(improper);
      if (improper) {
        expectClose(integral(1e6), next.cdf([1e6])[0] - atZero, { atol: 2e-2 });
        expect(integral(1e6)).toBeLessThan(0.99);
        return;
      }
      expectClose(integral(1e20), 1, tolerance);
      expectClose(next.cdf(next.quantiles([0.01, 0.5, 0.99])), [0.01, 0.5, 0.99], { atol: 1e-4 });
      if (next.mean !== undefined)
        expectClose(
          integral(1e20, (wait) => wait),
          next.mean,
          { rtol: 5e-3 },
        );
    });

    law("samples follow the density, after a quiet stretch too", () => {
      const history = upTo(SEQUENCES[0], 11);
      const next = nextEvent(model, history);
      const futures = model
        .sample(random(5), history, { events: 1, paths: 1000 })
        .filter(({ times }) => times.length > 0);
      const [mass] = next.cdf([1e30]);
      // Seeded, and a wrong sampler gives p far below this.
      expect(
        ksTestUniform(next.cdf(futures.map(({ times }) => times[0] - 11)).map((u) => u / mass)).pValue,
      ).toBeGreaterThan(1e-3);
      const share = futures.filter(({ marks }) => (marks?.[0] ?? 0) === 0).length / futures.length;
      expectClose(share, next.markProbabilities()[0], { atol: 0.06 });
    });

    if (!improper)
      law("its own simulations pass its check of fit", () => {
        expect(checkFit(model, simulate(random(6), model, { events: 70, paths: 12 })).pValue).toBeGreaterThan(1e-3);
      });

    // Neither factor is a power of 2, so the times round differently, and a fit that amplifies rounding fails.
    for (const factor of float32 ? [86_400] : [86_400, 1e-6])
      test(`times × ${factor} move the likelihood by the Jacobian, on fitted and on fresh data`, async () => {
        const scaled = await make(SEQUENCES.map(inUnit(factor)));
        for (const sequences of [SEQUENCES, FRESH]) {
          const events = sum(sequences.map(({ times }) => times.length));
          const [before, after] = withCompileMode("graph", () => [
            totalLogLikelihood(model, sequences),
            totalLogLikelihood(scaled, sequences.map(inUnit(factor))),
          ]);
          // Both are fitted afresh, and Adam makes whole steps of float32's rounding where a gradient is 0.
          expectClose(after / events, before / events - Math.log(factor), { atol: float32 ? 2e-3 : 1e-6 });
        }
      });

    law("saved and reloaded, it scores the same", () => {
      const path = join(scratch(), "model.safetensors");
      saveModel(model, path);
      expect(loadEventModel(path).score(SEQUENCES)).toEqual(model.score(SEQUENCES));
    });

    if (network)
      test("compiled equals eager, and gradients match finite differences", () => {
        const short = range(4).map((i) => upTo(SEQUENCES[i], 3));
        const [compiled, eager] = ["xla", "eager"].map((mode) => withCompileMode(mode, () => model.score(short)));
        expectClose(compiled.map(terms), eager.map(terms), close());
        const { batch, loss } = eventObjective(
          model.network,
          model.settings.clock ? short : SEQUENCES,
          model.settings.clock ? { steps: 1, batchSize: 2 } : { steps: 1, chunk: 8, batchSize: 40 },
        );
        const data = { rows: batch(random(0), 0), key: hostKey(random(1)) };
        expectModelGradient(model, ({ rows, key }) => loss(rows, key), data);
      });
  });
}

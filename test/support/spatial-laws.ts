import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { withCompileMode } from "../../lib/engine";
import { ksTestUniform, random, range, sum } from "../../lib/math";
import { dot } from "../../lib/math/arrays";
import { saveModel } from "../../lib/nn";
import { compileModel } from "../../lib/nn/module";
import { loadModel } from "../../lib/runs/load-model";
import { box, patternScores, samplePattern, spaceTimeScores } from "../../lib/spatial";
import { historyOf } from "../../lib/spatial/excitation/process";
import { embed, nodesOf, uniformPoint } from "../../lib/spatial/window";
import { expectClose } from "./close";
import { scratch } from "./folders";
import { expectModelGradient } from "./model-gradient";

const PLANE = box([0, 4], [1, 3]);
const POINTS = samplePattern(random(0), {
  window: [PLANE],
  intensity: (points) => points.map(([x, y]) => 4 + 30 * Math.exp(-((x - 1) ** 2) - (y - 2) ** 2)),
});
const PROBES = range(12).map((i) => uniformPoint(random(1).split(i), [PLANE]));

/** Other units on each axis, and another origin, as between a survey's grid and a map's. */
const moved = (factors) => (place) => place.map((value, k) => 5e4 * (k + 1) + factors[k] * value);
function movedBox(factors) {
  const [low, high] = [0, 1].map((end) => moved(factors)(PLANE.sides.map((side) => side[end])));
  return box([low[0], high[0]], [low[1], high[1]]);
}

function reloaded(model) {
  const path = join(scratch(), "model.safetensors");
  saveModel(model, path);
  return loadModel(path);
}

/**
 * The property tests of a Poisson process's intensity. `make(region, points)` fits one, however roughly. One whose
 * fit depends on the order of the points gives the reason as `ordered`. An `isotropic` one takes distances, so
 * its axes change units together.
 */
export function intensityLaws(name, make, { network = false, ordered = "", isotropic = false } = {}) {
  describe(name, () => {
    let model;
    beforeAll(async () => {
      model = await make(PLANE, POINTS);
    });
    // Two fits in float32 part by rounding, which Adam enlarges.
    const refitted = { rtol: 2e-3 };

    test("the intensity is positive, and a point's does not depend on the others asked for", () => {
      const together = model.intensity(PROBES);
      expect(Math.min(...together)).toBeGreaterThan(0);
      expectClose(
        PROBES.map((point) => model.intensity([point])),
        together,
        { rtol: 1e-9 },
      );
      expect(model.intensity([])).toEqual([]);
    });

    test("the expected count is the intensity's integral, in the window and in a part of it", () => {
      const part = box([0.5, 9], [0, 1.7]).sides;
      for (const within of [undefined, part]) {
        const { points, weights } = nodesOf(PLANE, 5, within);
        expectClose(model.expectedCount(within), dot(weights, model.intensity(points)), { rtol: 1e-4 });
      }
      expect(model.expectedCount(box([7, 9], [1, 3]).sides)).toBe(0);
    });

    test("samples have the expected count, and fall where the intensity says", () => {
      const rng = random(2);
      const drawn = range(3).flatMap(() => samplePattern(rng, model));
      const total = model.expectedCount();
      expectClose(drawn.length, 3 * total, { atol: 3.5 * Math.sqrt(3 * total) });
      const shares = drawn.slice(0, 60).map(([x]) => model.expectedCount(box([0, x], [1, 3]).sides) / total);
      expect(ksTestUniform(shares).pValue).toBeGreaterThan(1e-3);
    });

    test("a change of units and origin moves the likelihood by the Jacobian", async () => {
      const factors = isotropic ? [3000 ** 0.5, 3000 ** 0.5] : [1000, 3];
      const [points, probes] = [POINTS, PROBES].map((some) => some.map(moved(factors)));
      const other = await make(movedBox(factors), points);
      expectClose(
        other.intensity(probes).map((rate) => 3000 * rate),
        model.intensity(PROBES),
        refitted,
      );
      expectClose(patternScores(other, points).nll - patternScores(model, POINTS).nll, Math.log(3000), { atol: 1e-3 });
    });

    if (!ordered)
      test("the order of the points changes nothing", async () => {
        expectClose((await make(PLANE, POINTS.toReversed())).intensity(PROBES), model.intensity(PROBES), refitted);
      });

    test("saved and reloaded, it is the same", () => {
      expect(reloaded(model).intensity(PROBES)).toEqual(model.intensity(PROBES));
    });

    if (!network) return;

    test("its loss is its likelihood, compiled or not, with the right gradient", () => {
      const values = Float64Array.from(PROBES.flatMap((point) => embed(PLANE, point)));
      const batch = { x: [{ shape: [12, 2], values }], count: { shape: [1], values: Float64Array.of(12) } };
      const logs = model.intensity(PROBES).map((rate) => Math.log((8 * rate) / model.parts.scale.values[0]));
      const loss = compileModel(model, model.loss);
      for (const mode of ["graph", "eager"])
        expectClose(withCompileMode(mode, () => loss(batch)).values, (model.total() - sum(logs)) / 12, { rtol: 1e-4 });
      expectModelGradient(model, model.loss, batch);
    });
  });
}

/** Pairs of events that are near in time and in space, so that there is excitation to find. */
const SEQUENCES = [9, 2, 14].map((pairs, s) => {
  const rng = random(3).split(s);
  const events = range(pairs)
    .flatMap(() => {
      const [time, x, y] = [rng.uniform(0, 5.5), rng.uniform(0.3, 3.7), rng.uniform(1.3, 2.7)];
      const near = (value) => value + rng.uniform(-0.3, 0.3);
      return [
        { time, place: [x, y] },
        { time: time + rng.uniform(0, 0.4), place: [near(x), near(y)] },
      ];
    })
    .sort((a, b) => a.time - b.time);
  return {
    times: events.map(({ time }) => time),
    places: events.map(({ place }) => place),
    magnitudes: events.map(() => rng.exponential(2)),
    end: 6,
  };
});

/** The property tests of a process in space and time. `make(region, sequences)` fits one, however roughly. */
export function spaceTimeLaws(name, make, { saves = true } = {}) {
  describe(name, () => {
    let model;
    beforeAll(async () => {
      model = await make(PLANE, SEQUENCES);
    });
    const close = { rtol: 1e-4, atol: 1e-6 }; // float32

    test("padding and batch neighbours change nothing", () => {
      expectClose(
        model.rates(SEQUENCES),
        SEQUENCES.map((sequence) => model.rates([sequence])),
        close,
      );
    });

    test("the future never changes the past, at events or between them", () => {
      const [whole, early] = [SEQUENCES[2], historyOf(SEQUENCES[2], 9)];
      expectClose(model.rates([early]), model.rates([whole])[0].slice(0, 9), close);
      const times = [0.3, 0.6, 0.99].map((share) => share * whole.times[9]);
      expectClose(model.onGrid(early, times, PROBES), model.onGrid(whole, times, PROBES), close);
    });

    test("the intensity at an event is the limit of that just before it", () => {
      const { times, places } = SEQUENCES[0];
      expectClose(
        times.map((time, i) => model.onGrid(SEQUENCES[0], [time - 1e-6], [places[i]])),
        model.rates([SEQUENCES[0]]),
        { rtol: 1e-3 },
      );
    });

    test("an empty sequence has an intensity, and no events to score", () => {
      const empty = { times: [], places: [], end: 6 };
      expect(Math.min(...model.onGrid(empty, [1, 5], PROBES))).toBeGreaterThan(0);
      expect(model.rates([empty, SEQUENCES[1]])[0]).toEqual([]);
    });

    test("a change of units and origin moves the likelihood by the Jacobian", async () => {
      const factors = [1000, 1000];
      const sequences = SEQUENCES.map(({ times, places, magnitudes, end }) => ({
        magnitudes,
        times: times.map((time) => 3600 * time),
        places: places.map(moved(factors)),
        end: 3600 * end,
      }));
      const other = await make(movedBox(factors), sequences);
      const [before, after] = [
        spaceTimeScores(model, SEQUENCES, { side: 6 }),
        spaceTimeScores(other, sequences, { side: 6 }),
      ];
      // Both are fitted afresh.
      expectClose(after.logLikelihood, before.logLikelihood - Math.log(3.6e9), { atol: 2e-3 });
    });

    if (saves)
      test("saved and reloaded, it is the same", () => {
        expect(reloaded(model).rates(SEQUENCES)).toEqual(model.rates(SEQUENCES));
      });
  });
}

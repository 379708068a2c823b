import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { tf, toHost, toTensors, withCompileMode } from "../../lib/engine";
import { ksTestUniform, linspace, random, sum } from "../../lib/math";
import { countUpTo } from "../../lib/math/arrays";
import { compositeRule } from "../../lib/math/quadrature";
import { saveModel } from "../../lib/nn";
import { gpBenchmark, loadRegressor, marginalsOf } from "../../lib/regression";
import { padTasks } from "../../lib/regression/batch";
import { poolTasks } from "../../lib/regression/generative/pooled";
import { expectClose } from "./close";
import { scratch } from "./folders";
import { expectModelGradient } from "./model-gradient";

const cut = ({ x, y }, count) => ({ x: x.slice(0, count), y: y.slice(0, count) });
const [drawn] = gpBenchmark()(random(3));
const all = { x: [...drawn.context.x, ...drawn.target.x], y: [...drawn.context.y, ...drawn.target.y] };
const TASK = { context: cut(all, 4), target: { x: [0.1, -1, 1.5], y: [0.3, -0.2, 0] } };
const LARGER = {
  context: { x: linspace(-2, 2, 20), y: linspace(-2, 2, 20).map(Math.sin) },
  target: { x: linspace(-1, 1, 18), y: linspace(0, 1, 18) },
};

const KEY = { shape: [2], values: Int32Array.of(1, 2) };

/** Padded sets of one column, with padding moved before and between the real points, and `junk()` under the mask. */
function withHoles(points, junk) {
  const [, size] = points.mask.shape;
  const order = [size - 1, 0, size - 2, ...Array.from({ length: size - 3 }, (_, i) => i + 1)];
  const from = (at) => at - (at % size) + order[at % size];
  const moved = (name, { shape, values }) => ({
    shape,
    values: values.map((_, at) =>
      points.mask.values[from(at)] || !["x", "y"].includes(name) ? values[from(at)] : junk(),
    ),
  });
  return Object.fromEntries(Object.entries(points).map(([name, array]) => [name, moved(name, array)]));
}

/**
 * The laws of the regression family, for a model with one input and one output. They run as plain graphs. A model
 * whose sd at a target depends on the others by design gives the reason as `entangled`. One that stops
 * some gradients names the weights whose gradients are whole as `differentiable`. One whose
 * moments come from draws says as `sampled` why they depend on the other targets, and as `estimated` why its score is
 * not the density of its samples, if it is not.
 */
export function regressionLaws(
  name,
  model,
  { entangled = "", differentiable = /./, sampled = "", estimated = "" } = {},
) {
  describe(name, () => {
    const law = (title, body) => test(title, () => withCompileMode("graph", body));
    // A network is float32; the exact GP is float64.
    const close = model.parts ? { rtol: 1e-4, atol: 1e-4 } : { rtol: 1e-8, atol: 1e-8 };
    const moments = (context, x) => {
      const { mean, sd } = model.predict(context, x);
      return [mean, sd];
    };

    law("padding and batch neighbours change nothing", () => {
      expectClose(
        model.logProbs([LARGER, TASK])[1],
        model.predict(TASK.context, TASK.target.x).logProb(TASK.target.y),
        close,
      );
    });

    law("the order of the context changes nothing", () => {
      const { x, y } = TASK.context;
      expectClose(
        moments({ x: x.toReversed(), y: y.toReversed() }, TASK.target.x),
        moments(TASK.context, TASK.target.x),
        close,
      );
    });

    law("the context matters, and an empty one works", () => {
      const [empty, seen] = [moments({ x: [], y: [] }, [0.1]), moments(TASK.context, [0.1])];
      expect(empty.flat().every(Number.isFinite)).toBe(true);
      expect(empty).not.toEqual(seen);
    });

    if (sampled)
      law(`it takes any number of targets (their moments depend on each other: ${sampled})`, () => {
        const many = moments(TASK.context, linspace(-2, 2, 100));
        expect(many.map((values) => values.filter(Number.isFinite).length)).toEqual([100, 100]);
      });
    else
      law(
        `a target's ${entangled ? `mean does not depend on the others (its sd does: ${entangled})` : "marginal does not depend on the other targets"}`,
        () => {
          const many = moments(TASK.context, [...linspace(-2, 2, model.density === "marginal" ? 1100 : 20), 0.1]);
          const kept = entangled ? 1 : 2;
          expectClose(
            many.map((values) => values.at(-1)).slice(0, kept),
            moments(TASK.context, [0.1]).slice(0, kept),
            close,
          );
        },
      );

    if (sampled)
      law(
        `samples follow its intervals${estimated ? `, but not its score: ${estimated}` : ", and its density, which integrates to 1"}`,
        () => {
          const prediction = model.predict(TASK.context, [0.1]);
          const draws = prediction.sample(random(1), 160).flat();
          const [low, high] = [0.25, 0.75].map((level) => prediction.quantile(level)[0]);
          // The intervals come from few draws.
          expectClose(draws.filter((y) => y > low && y < high).length / 160, 0.5, { atol: 0.25 });
          if (estimated) return;
          const grid = linspace(
            Math.min(...draws) - 3 * prediction.sd[0],
            Math.max(...draws) + 3 * prediction.sd[0],
            160,
          );
          const masses = model
            .logProbs(grid.map((y) => ({ context: TASK.context, target: { x: [0.1], y: [y] } })))
            .map((log) => Math.exp(log) * (grid[1] - grid[0]));
          expectClose(sum(masses), 1, { atol: 0.02 });
          expect(ksTestUniform(draws.map((y) => sum(masses.slice(0, countUpTo(grid, y))))).pValue).toBeGreaterThan(
            1e-3,
          );
        },
      );
    else
      law("the density integrates to 1, has the stated moments and quantiles, and samples follow it", () => {
        const prediction = model.predict(TASK.context, [0.1]);
        const [[mean], [sd]] = [prediction.mean, prediction.sd];
        const integral = (to, f) => {
          const { nodes, weights } = compositeRule(linspace(mean - 8 * sd, to, 5));
          return sum(nodes.map((y, i) => weights[i] * f(y) * Math.exp(prediction.logProb([y]))));
        };
        const powers = [0, 1, 2].map((power) => integral(mean + 8 * sd, (y) => ((y - mean) / sd) ** power));
        expectClose([...powers, integral(prediction.quantile(0.9)[0], () => 1)], [1, 0, 1, 0.9], { atol: 1e-3 });
        const [own, upper] = [marginalsOf(prediction)[0], prediction.quantile(0.9)[0]];
        expectClose([own.cdf(upper), own.logDensity(upper)], [0.9, prediction.logProb([upper])], { atol: 1e-3 });
        // The quantiles were just held to the density, so a draw's place among them is uniform, Gaussian or not.
        const levels = linspace(0.01, 0.99, 50).map((level) => prediction.quantile(level)[0]);
        const places = prediction.sample(random(0), 300).map(([y]) => countUpTo(levels, y) / 50);
        expect(ksTestUniform(places).pValue).toBeGreaterThan(1e-3);
      });

    law("saved and reloaded, it predicts the same", () => {
      const path = join(scratch(), "model.safetensors");
      saveModel(model, path);
      expect(loadRegressor(path).logProbs([TASK])).toEqual(model.logProbs([TASK]));
    });

    if (!model.parts) return;

    test("what lies under the mask changes nothing, wherever the padding is", () => {
      const rng = random(2);
      const junk = () => rng.normal(0, 30);
      const holed = (fill) => {
        if (sampled) return withHoles(poolTasks([TASK], model.settings), fill);
        const { context, target } = padTasks([TASK], model.settings);
        return { context: withHoles(context, fill), target: withHoles(target, fill) };
      };
      const run = (batch, body) => tf.tidy(() => toHost(body(toTensors(batch))).values[0]);
      const loss = (batch) => run(batch, (data) => model.loss(data, toTensors(KEY)));
      expectClose(loss(holed(junk)), loss(holed(() => 0)), close);
      if (sampled) return;
      const score = (batch) =>
        run(batch, ({ context, target }) => model.forward(context, target).logProb(target.y, target.mask));
      expectClose(score(holed(junk)), score(padTasks([TASK], model.settings)), close);
    });

    test("compiled equals eager", () => {
      expectClose(...["xla", "eager"].map((mode) => withCompileMode(mode, () => model.logProbs([TASK]))), close);
    });

    test("gradients match finite differences", () => {
      expectModelGradient(
        model,
        (data) => model.loss(data.batch, data.key),
        {
          batch: (sampled ? poolTasks : padTasks)([TASK, LARGER], model.settings),
          key: KEY,
        },
        differentiable,
      );
    });
  });
}

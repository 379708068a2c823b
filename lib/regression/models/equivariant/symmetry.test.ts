import { describe, expect, test } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { expectModelGradient } from "../../../../test/support/model-gradient";
import { hostKey, withCompileMode } from "../../../engine";
import { linspace, mean, random, range, sum } from "../../../math";
import { compileModel, namedParameters } from "../../../nn";
import {
  approximatelyEquivariant,
  boxAround,
  cnp,
  convCnp,
  equivarianceDeviation,
  equivCnp,
  ptTeTnp,
  teTnp,
} from "../..";
import { padTasks } from "../../batch";

const check = (title, body) => test(title, () => withCompileMode("graph", body));
const FLOAT32 = { atol: 2e-5 };

const rng = random(5);
const points = (count, axes) => range(count).map(() => range(axes).map(() => rng.integer(-6, 6) / 4));
const taskOn = (axes) => ({
  context: { x: points(9, axes), y: range(9).map(() => rng.normal(0, 2)) },
  target: { x: points(5, axes), y: range(5).map(() => rng.normal()) },
});
const TASKS = { 1: taskOn(1), 2: taskOn(2) };

/** The means and sds after `move` has taken every input somewhere else. */
function predicted(model, move = (x) => x, { context, target } = TASKS[model.settings.xDim]) {
  const { mean, sd } = model.predict({ ...context, x: context.x.map(move) }, target.x.map(move));
  return [...mean, ...sd];
}
const by = (shift) => (x) => x.map((value) => value + shift);
const apart = (a, b) => Math.max(...a.map((value, i) => Math.abs(value - b[i])));

const grid = { width: 6, depth: 2, kernel: 3, span: 5, pointsPerUnit: 4 };
const pixels = { ...grid, xDim: 2, onGrid: true };
const tokens = { width: 8, depth: 2, heads: 2, kernelWidth: 4 };

describe.each([
  ["ConvCNP", () => convCnp(random(0), { ...grid, network: "cnn" }), {}],
  ["RelaxedConvCNP", () => convCnp(random(0), grid), { relaxed: true }],
  ["RelaxedConvCNP on pixels", () => convCnp(random(0), { ...pixels, network: "pooling-u-net" }), { relaxed: true }],
  ["EquivCNP on pixels", () => equivCnp(random(0), { ...pixels, fields: 2 }), { fixedInputs: 2 }],
  ["TNP", () => teTnp(random(0), { ...tokens, depth: 1 }), { fourier: 4 }],
  ["PT-TNP", () => ptTeTnp(random(0), { ...tokens, depth: 1, xDim: 2, pseudoTokens: 3 }), {}],
])("the approximate %s", (_, build, options) => {
  const strict = build();
  const wrapped = (shift) =>
    approximatelyEquivariant(random(1), build(), {
      box: range(strict.settings.xDim).map(() => [shift - 4, shift + 4]),
      ...options,
    });
  const model = wrapped(0);

  check("is the strict model outside its box, which follows any shift", () => {
    expectClose(predicted(model, by(12.25)), predicted(strict), FLOAT32);
  });

  check("knows where it is inside the box, and follows a shift of the data and the box together", () => {
    expect(apart(predicted(model, by(1.5)), predicted(model))).toBeGreaterThan(5 * FLOAT32.atol);
    expectClose(predicted(wrapped(1.5), by(1.5)), predicted(model), FLOAT32);
  });
});

describe("the wrapper", () => {
  const task = TASKS[1];
  const wrap = (options) =>
    approximatelyEquivariant(random(1), convCnp(random(0), { ...grid, network: "cnn", depth: 1 }), {
      box: [[-4, 4]],
      ...options,
    });
  const lossOf = (model) => {
    const loss = compileModel(model, model.loss);
    return (seed) => -5 * loss(padTasks([task, task], model.settings), hostKey(random(seed))).values[0];
  };

  check("drops all of a task's fixed inputs or none, for each task alone and at the stated rate", () => {
    const model = wrap({ dropout: 0.25 });
    const [[on], [off]] = [model.logProbs([task]), model.strict.logProbs([task])];
    const dropped = range(200)
      .map(lossOf(model))
      .map((score) => (2 * (score - on)) / (off - on));
    expectClose(dropped, dropped.map(Math.round), { atol: 0.01 });
    expect(new Set(dropped.map((count) => Math.abs(Math.round(count))))).toEqual(new Set([0, 1, 2]));
    expectClose(mean(dropped) / 2, 0.25, { atol: 0.065 }); // three standard errors
  });

  check("can divide what it keeps by 1 − dropout", () => {
    const [model, doubled] = [wrap({ rescale: true }), wrap()];
    for (const [name, weights] of namedParameters(doubled))
      if (name.startsWith("networks.0.layers.2")) weights.values = weights.values.map((value) => 2 * value);
    const [scores, ends] = [
      range(30).map(lossOf(model)),
      [doubled, doubled.strict].flatMap((each) => each.logProbs([task])),
    ];
    expectClose([Math.min(...scores), Math.max(...scores)], [Math.min(...ends), Math.max(...ends)], { rtol: 1e-5 });
  });

  check("has a deviation that is a ratio of norms, and zero outside the box", () => {
    const model = wrap();
    const [on, off] = [model, model.strict].map((each) => predicted(each).slice(0, 5));
    const change = off.map((value, i) => value - on[i]);
    expectClose(
      [1, 2].map((p) => equivarianceDeviation(model, [task], { p }).value),
      [sum(change.map(Math.abs)) / sum(off.map(Math.abs)), Math.hypot(...change) / Math.hypot(...off)],
      { rtol: 1e-9 },
    );
    expectClose(equivarianceDeviation(wrap({ box: [[20, 30]] }), [task]).value, 0, { atol: 1e-6 });
  });

  check("ignores an input that its box leaves out", () => {
    const box = boxAround([{ x: [[-3, 7]] }, { x: [[2, 7]] }]);
    expect(box).toEqual([[-3, 2], null]);
    const model = approximatelyEquivariant(random(1), teTnp(random(0), { ...tokens, depth: 1, xDim: 2 }), { box });
    expectClose(
      predicted(model, ([a, b]) => [a, b + 9]),
      predicted(model),
      FLOAT32,
    );
    expect(
      apart(
        predicted(model, ([a, b]) => [a + 9, b]),
        predicted(model),
      ),
    ).toBeGreaterThan(1e-3);
  });

  test("refuses what cannot work, and keeps the wrapped model's limits", () => {
    const around = (model, options) => approximatelyEquivariant(random(0), model, { box: [[0, 1]], ...options });
    expect(() => around(cnp(random(0)))).toThrow(/cnp has no symmetry/);
    expect(() => around(teTnp(random(0), { ...tokens, places: [], embedded: [0] }))).toThrow(/no symmetry/);
    expect(() => around(teTnp(random(0), tokens), { relaxed: true })).toThrow(/no convolutions/);
    for (const box of [undefined, [0, 1], [[1, 0]], [null]]) expect(() => wrap({ box })).toThrow(/boxAround/);
    expect(() => wrap({ fixedInputs: 7 })).toThrow(/at most 6/);
    expect(() => wrap({ dropout: 1 })).toThrow(/below 1/);
    expect(() => wrap().predict(task.context, [40])).toThrow(/off the grid/);
    expect(() => wrap().logProbs([{ ...task, target: { x: [40], y: [0] } }])).toThrow(/off the grid/);
    const huge = { x: linspace(0, 1, 20_000), y: linspace(0, 1, 20_000) };
    for (const model of [teTnp(random(0), tokens), around(teTnp(random(0), tokens))])
      expect(() => model.predict(huge, [0])).toThrow(/cannot take 20000 context points.*pt-te-tnp/);
  });
});

describe("the strict models", () => {
  check("the TNPs follow a shift of any size, and the plain ones do not", () => {
    for (const build of [teTnp, ptTeTnp]) {
      const [equivariant, plain] = [{}, { places: [], embedded: [0] }].map((columns) =>
        build(random(0), { ...tokens, ...columns }),
      );
      expectClose(predicted(equivariant, by(3.137)), predicted(equivariant), FLOAT32);
      expect(apart(predicted(plain, by(3.137)), predicted(plain))).toBeGreaterThan(1e-3);
    }
  });

  check("with a reach, a TNP starts out deaf to a far point", () => {
    const heard = (reach) => {
      const model = teTnp(random(0), { ...tokens, reach });
      const [up, down] = [3, -3].map((far) => model.predict({ x: [0, 20], y: [1, far] }, [0.1]).mean[0]);
      return Math.abs(up - down);
    };
    expect([heard([1]) < 1e-6, heard(undefined) > 1e-4]).toEqual([true, true]);
  });

  check("on a fixed grid, a pooling U-Net follows only shifts by its stride", () => {
    const model = convCnp(random(0), { ...grid, network: "pooling-u-net", span: 24, centre: [0] });
    expectClose(predicted(model, by(1)), predicted(model), FLOAT32);
    expect(apart(predicted(model, by(0.25)), predicted(model))).toBeGreaterThan(1e-3);
  });

  check("with one input, the EquivCNP follows a reflection, and the ConvCNP does not", () => {
    const reflect = ([x]) => [0.7 - x];
    const [equivariant, plain] = [equivCnp, convCnp].map((build) => build(random(0), { ...grid, network: "cnn" }));
    expectClose(predicted(equivariant, reflect), predicted(equivariant), FLOAT32);
    expect(apart(predicted(plain, reflect), predicted(plain))).toBeGreaterThan(1e-3);
  });

  check("with two, it follows quarter turns and flips, and with eight rotations nearly an eighth of a turn", () => {
    const [turn, flip, eighth] = [
      ([a, b]) => [-b, a],
      ([a, b]) => [a, -b],
      ([a, b]) => [(a - b) * Math.SQRT1_2, (a + b) * Math.SQRT1_2],
    ];
    const [coarse, fine] = [4, 8].map((rotations) => {
      const model = equivCnp(random(0), { ...grid, xDim: 2, span: 7, kernel: 5, fields: 2, rotations });
      for (const move of [turn, flip]) expectClose(predicted(model, move), predicted(model), FLOAT32);
      return apart(predicted(model, eighth), predicted(model));
    });
    expect(fine).toBeGreaterThan(5 * FLOAT32.atol);
    expect(fine).toBeLessThan(coarse);
  });

  test("the group convolutions' gradients match finite differences", () => {
    const model = equivCnp(random(0), { ...pixels, width: 2, fields: 1, span: 3.25, centre: "task" });
    expectModelGradient(model, (batch) => model.loss(batch), padTasks([TASKS[2]], model.settings));
  });

  check("on pixels, a patch that fills the grid is taken, and a larger one refused", () => {
    const model = convCnp(random(0), { ...grid, network: "cnn", kernel: 1, span: 0.75, centre: "task", onGrid: true });
    // With a kernel of 1, a pixel's prediction follows from its own value alone.
    const { mean } = model.predict({ x: [2.25, 3], y: [1, 1] }, [2.25, 2.5, 2.75, 3]);
    expectClose([mean[3], mean[2]], [mean[0], mean[1]], FLOAT32);
    expect(Math.abs(mean[0] - mean[1])).toBeGreaterThan(1e-3);
    expect(() => model.predict({ x: [2.25], y: [1] }, [3.25])).toThrow(/from 2.25 to 3.25.*off the grid/);
  });
});

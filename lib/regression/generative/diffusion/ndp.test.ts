import { describe, expect, test } from "vitest";
import { expectClose } from "../../../../test/support/close";
import {
  compiled,
  flatLaw,
  graph,
  lawOf,
  NONE,
  POSTERIOR,
  PRIOR,
  TASK,
  TRUTH,
} from "../../../../test/support/normal-task";
import { shaken } from "../../../../test/support/weights";
import { hostKey, tf, toTensors } from "../../../engine";
import { linspace, mean, random, range, sum } from "../../../math";
import { cosineDiffusion, denoiseGaussian, gaussianLaws } from "../../../nn";
import { fittedNormalLogDensity, ndp } from "../..";
import { padPoints } from "../../batch";
import { normalDivergence, repaintLaw } from "../exact";
import { poolTasks } from "../pooled";
import { ndpOn, ndpSettings } from "./ndp";
import { noiseNetwork } from "./noise-network";

describe("NDP", () => {
  const exact = (options) => {
    const settings = ndpSettings({ steps: 30, ...options });
    const { kept } = cosineDiffusion(settings.steps);
    const apply = ({ y }, level) => {
      const left = tf.gather(tf.tensor(kept), level.reshape([-1, 1]));
      return denoiseGaussian(
        toTensors(gaussianLaws([PRIOR], 16)),
        y.squeeze([2]),
        left.sqrt(),
        tf.sub(1, left).sqrt(),
      ).noise.expandDims(2);
    };
    return ndpOn({ parts: {}, apply }, settings);
  };

  for (const options of [
    { resamplings: 0, variance: "posterior", skipLast: false },
    { resamplings: 2, variance: "forward", skipLast: true },
  ])
    graph(`with the exact denoiser and ${JSON.stringify(options)}, samples have the moments that algebra gives`, () => {
      const wanted = repaintLaw(TRUTH, TASK.context, TASK.target.x, { ...options, schedule: cosineDiffusion(30) });
      expectClose(
        flatLaw(lawOf(exact(options).predict(TASK.context, TASK.target.x).sample(random(0), 960))),
        flatLaw(wanted),
        { atol: 0.08 },
      );
    });

  graph("by default, the sampler never asks the network about the last level", () => {
    const brokenAtZero = { parts: {}, apply: ({ y }, level) => y.mul(0).div(level.toFloat()) };
    const draw = (skipLast) => () =>
      ndpOn(brokenAtZero, ndpSettings({ steps: 5, resamplings: 1, skipLast }))
        .predict(TASK.context, [0])
        .sample(random(0));
    expect(draw(false)).toThrow(/step 9/);
    expect(Number.isFinite(draw(undefined)()[0][0])).toBe(true);
  });

  test("resampling brings those moments to the posterior's", () => {
    const [none, some] = [0, 5].map((resamplings) =>
      normalDivergence(
        POSTERIOR,
        repaintLaw(TRUTH, TASK.context, TASK.target.x, {
          resamplings,
          variance: "forward",
          schedule: cosineDiffusion(200),
        }),
      ),
    );
    expect(some).toBeLessThan(Math.min(0.05, none / 3));
  });

  graph("with no context it is the prior's sampler, however many resamplings are asked for", () => {
    const x = [...TASK.context.x, ...TASK.target.x];
    const [plain, resampled] = [0, 5].map((resamplings) =>
      exact({ resamplings, steps: 100 }).predict(NONE, x).sample(random(0), 320),
    );
    expect(resampled).toEqual(plain);
    expectClose(flatLaw(lawOf(plain)), flatLaw(PRIOR), { atol: 0.25 });
  });

  graph("its network follows the order of points and of inputs, and ignores padding", () => {
    const size = { xDim: 2, yDim: 1, width: 4, depth: 2, heads: 2, tokens: "bi-dimensional", diffuseInputs: true };
    const network = shaken(noiseNetwork(random(0), size), 0.5);
    const run = compiled((points) => network.apply(points, tf.scalar(7, "int32")), network);
    const rows = (x, y, padded = 3) => {
      const { values } = run(padPoints("points", [{ x, y }], size, () => padded));
      return range(3).map((i) => Array.from(values.slice(3 * i, 3 * i + 3)));
    };
    const [x, y] = [
      [
        [0, 1],
        [-1, 0.5],
        [2, -2],
      ],
      [1, 0, -1],
    ];
    const base = rows(x, y);
    expect(Math.abs(base[0][0] - base[0][1])).toBeGreaterThan(0.01);
    expectClose(rows(x.toReversed(), y.toReversed(), 8).toReversed(), base, { atol: 1e-4 });
    expectClose(
      rows(
        x.map((row) => row.toReversed()),
        y,
      ).map(([a, b, c]) => [b, a, c]),
      base,
      { atol: 1e-4 },
    );
  });

  graph("untrained, its loss is √(2/π), and the same weights take three inputs or find one", () => {
    const model = ndp(random(0), { width: 4, depth: 1, heads: 1, steps: 4, diffuseInputs: true });
    const tasks = range(64).map(() => ({ context: NONE, target: { x: linspace(0, 1, 32), y: linspace(0, 1, 32) } }));
    expectClose(
      compiled(model.loss, model)(poolTasks(tasks, model.settings), hostKey(random(0))).values,
      Math.sqrt(2 / Math.PI),
      { atol: 0.03 },
    );
    const wider = model.with({ xDim: 3 });
    expect(
      wider
        .predict({ x: [[0, 0, 0]], y: [1] }, [
          [1, 2, 3],
          [0, 1, 0],
        ])
        .sample(random(0))[0],
    ).toHaveLength(2);
    expect(wider.locate(random(0), { x: [[0, 0, 0]], y: [1] }, 0.5, 5).map((row) => row.length)).toEqual([
      3, 3, 3, 3, 3,
    ]);
  });

  test("a normal fitted to 128 draws of 50 values loses about 0.22 nats a value, and too few draws are refused", () => {
    const rng = random(0);
    const draw = () => range(50).map(() => rng.normal());
    const losses = range(60)
      .map(draw)
      .map(
        (y) =>
          (-sum(y.map((z) => z * z)) / 2 -
            25 * Math.log(2 * Math.PI) -
            fittedNormalLogDensity(range(128).map(draw), y)) /
          50,
      );
    expectClose(mean(losses), 0.225, { atol: 0.06 });
    expect(() => fittedNormalLogDensity(range(40).map(draw), draw())).toThrow(/set draws to 150/);
  });
});

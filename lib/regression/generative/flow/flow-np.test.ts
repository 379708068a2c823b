import { describe, expect } from "vitest";
import { expectClose } from "../../../../test/support/close";
import {
  compiled,
  EXACT,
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
import { tf, toTensors } from "../../../engine";
import { mean, random, range, standardDeviation } from "../../../math";
import { denoiseGaussian, gaussianLaws, solveOde } from "../../../nn";
import { PATHS } from "../../../nn/generative/schedules";
import { flowNp } from "../..";
import { padPoints } from "../../batch";
import { posteriorLaw } from "../exact";
import { velocityOf } from "./dynamics";
import { flowOn, flowSettings } from "./flow-np";
import { flowNetwork } from "./network";

describe("FlowNP with the exact network", () => {
  const embedded = (law, before) => ({
    mean: [...range(before).fill(0), ...law.mean],
    covariance: [
      ...range(before).map((i) => range(5).map((j) => Number(i === j))),
      ...law.covariance.map((row) => [...range(before).fill(0), ...row]),
    ],
  });
  /** The perfect network for TASK. A joint model's second half of the batch holds the context alone. */
  const exact = (options) => {
    const settings = flowSettings(options);
    const apply = ({ y, mask }, time) => {
      const at = PATHS[settings.path](time.min().clipByValue(0.005, 0.995));
      const under = (law) => denoiseGaussian(toTensors(gaussianLaws([law], 16)), y.squeeze([2]), at.signal, at.noise);
      const output = (both) =>
        (settings.output === "velocity" ? velocityOf(both, at) : both[settings.output]).expandDims(2);
      if (settings.conditioning === "amortised") return output(under(embedded(POSTERIOR, 2)));
      return tf.where(
        mask.sum(1).greater(2).reshape([-1, 1, 1]),
        output(under(PRIOR)),
        output(under(posteriorLaw(TRUTH, NONE, TASK.context.x))),
      );
    };
    return flowOn({ parts: {}, apply }, settings);
  };

  for (const options of [{}, { output: "clean" }, { output: "noise" }, { path: "cosine" }, { conditioning: "joint" }])
    graph(`its likelihood is the GP's with ${JSON.stringify(options)}`, () => {
      expectClose(exact({ ...options, trace: "exact", steps: 25 }).logProbs([TASK]), EXACT.logProbs([TASK]), {
        atol: 0.03,
      });
    });

  graph("its samples follow the posterior, and the stochastic sampler's are narrower", () => {
    const [plain, pushed] = ["plain", "stochastic"].map((sampler) =>
      lawOf(exact({ sampler, samplingSteps: 50 }).predict(TASK.context, TASK.target.x).sample(random(0), 640)),
    );
    expectClose(flatLaw(plain), flatLaw(POSTERIOR), { atol: 0.09 });
    expect(pushed.covariance[0][0]).toBeLessThan(0.9 * plain.covariance[0][0]);
  });

  graph("a joint model draws the prior with no guidance, and near the posterior's mean with it", () => {
    const [free, guided] = [0, 0.5].map((guidance) =>
      lawOf(
        exact({ conditioning: "joint", path: "linear-vp", output: "clean", guidance, samplingSteps: 60 })
          .predict(TASK.context, TASK.target.x)
          .sample(random(0), 480),
      ),
    );
    expectClose(flatLaw(free), flatLaw(posteriorLaw(TRUTH, NONE, TASK.target.x)), { atol: 0.2 });
    // Guidance is no exact conditioning. With none, the worst miss would be 0.6.
    expectClose(guided.mean, POSTERIOR.mean, { atol: 0.2 });
  });
});

describe("FlowNP's network", () => {
  const SMALL = { width: 8, depth: 1, heads: 2, feedForward: 8, frequencies: 2 };
  const reversed = ({ x, y }) => ({ x: x.toReversed(), y: y.toReversed() });

  graph("it follows the order of the points, and solving there and back returns to the start", () => {
    const network = shaken(flowNetwork(random(0), flowSettings(SMALL)));
    const run = compiled((points) => {
      const field = (y, t) => network.apply({ ...points, y }, tf.onesLike(y).mul(t));
      const there = solveOde(field, points.y, { method: "rk4", steps: 10 }).state;
      return [there, solveOde(field, there, { method: "rk4", steps: 10, between: [1, 0] }).state];
    }, network);
    const [[there, back], [turned]] = [TASK.target, reversed(TASK.target)].map((set) =>
      run(padPoints("points", [set], { xDim: 1, yDim: 1 })).map(({ values }) => Array.from(values.slice(0, 3))),
    );
    expectClose(turned.toReversed(), there, { atol: 1e-5 });
    expect(Math.abs(there[0] - TASK.target.y[0])).toBeGreaterThan(0.05);
    expectClose(back, TASK.target.y, { atol: 2e-3 });
  });

  graph("the exact trace's likelihood ignores the order of the targets, and a path ends at its sample", () => {
    const model = shaken(flowNp(random(0), { ...SMALL, trace: "exact", steps: 3, samplingSteps: 4 }));
    expectClose(...model.logProbs([TASK, { ...TASK, target: reversed(TASK.target) }]), { atol: 1e-4 });
    const [start, half, end] = model
      .samplePath(
        random(0),
        TASK.context,
        range(200).map((i) => i / 100),
        [0, 0.5, 1],
      )
      .map(([draw]) => draw);
    expectClose([mean(start), standardDeviation(start)], [0, 1], { atol: 0.2 });
    const apart = (a, b) => Math.hypot(...a.map((value, i) => value - b[i]));
    expect(apart(half, end)).toBeLessThan(apart(start, end));
    expect(apart(start, end)).toBeLessThan(0.7 * Math.hypot(...start) * Math.SQRT2);
  });
});

import { hostKey, type Key, type OnHost } from "../../engine";
import { linspace, range, sum } from "../../math/arrays";
import { type Rng, random } from "../../math/random";
import { compileModel } from "../../nn/module";
import { type Dimensions, padTasks, type TaskBatch } from "../../regression/batch";
import type { NeuralProcess } from "../../regression/neural-process";
import type { Regressor } from "../../regression/regressor";
import type { Task } from "../../regression/task";
import {
  type AuditFinding,
  agreeing,
  allOf,
  cumulative,
  following,
  type Outcome,
  skipped,
  tryRules,
  unitMass,
} from "./findings";
import { rightGradients } from "./gradients";

type Points = { x: number[][]; y: number[][] };

/** Noisy waves, with any numbers of inputs and outputs. */
export function waveTask(
  rng: Rng,
  { xDim, yDim }: Dimensions,
  seen: number,
  asked: number,
): Record<keyof Task, Points> {
  const phase = rng.uniform(0, 6);
  const points = (count: number): Points => {
    const x = range(count).map(() => range(xDim).map(() => rng.uniform(-1, 1)));
    return { x, y: x.map((row) => range(yDim).map((k) => rng.normal(0.5 * Math.sin(3 * sum(row) + phase + k), 0.1))) };
  };
  return { context: points(seen), target: points(asked) };
}

export function auditRegressor(model: Regressor, dimensions: Dimensions): Promise<AuditFinding[]> {
  const task = waveTask(random(0), dimensions, 5, 3);
  const larger = waveTask(random(1), dimensions, 20, 18);
  const { context, target } = task;
  const network = "forward" in model ? (model as NeuralProcess) : undefined;
  const moments = (given: Points): number[] => {
    const { mean, sd } = model.predict(given, target.x);
    return [...mean, ...sd];
  };
  let tabulated: { grid: number[]; integral: number[] } | undefined;
  const withDensity = (test: (found: NonNullable<typeof tabulated>) => Outcome) => (): Outcome => {
    if (dimensions.yDim > 1) return skipped("It is integrated only for one output.");
    if (!tabulated) {
      const { mean, sd } = model.predict(context, [target.x[0]]);
      // Fine near the mean, and out to 200 sds for heavy tails.
      const grid = linspace(-9, 9, 500).map((u) => mean[0] + 0.05 * sd[0] * Math.sinh(u));
      const logs = model.logProbs(grid.map((y) => ({ context, target: { x: [target.x[0]], y: [y] } })));
      tabulated = { grid, integral: cumulative(grid, logs.map(Math.exp)) };
    }
    return test(tabulated);
  };
  /** The padded task, with noise in place of some of its values. */
  const spoilt = (isSpoilt: (side: keyof Task, part: "x" | "y", isReal: boolean) => boolean): OnHost<TaskBatch> => {
    const batch = padTasks([task], dimensions);
    const rng = random(2);
    for (const side of ["context", "target"] as const)
      for (const part of ["x", "y"] as const) {
        const { values, shape } = batch[side][part];
        for (const i of values.keys())
          if (isSpoilt(side, part, batch[side].mask.values[Math.floor(i / shape[2])] > 0)) values[i] = rng.normal(0, 3);
      }
    return batch;
  };
  const forwardIgnores = (isSpoilt: Parameters<typeof spoilt>[0], fault: string): Outcome => {
    if (!network) return { passed: true, detail: "" };
    const clean = spoilt(() => false);
    const score = compileModel(network, (given: TaskBatch, { target: truth }: TaskBatch) => {
      const scored = { ...given.target, y: given.target.y.where(truth.mask.expandDims(2).equal(0), truth.y) };
      return network.forward(given.context, given.target).logProb(scored.y, scored.mask);
    });
    return agreeing(score(clean, clean).values, score(spoilt(isSpoilt), clean).values, fault);
  };
  const alone = (): number[] =>
    target.x.map((x, i) => model.logProbs([{ context, target: { x: [x], y: [target.y[i]] } }])[0]);
  return tryRules({
    "The density integrates to 1": withDensity(({ integral }) => unitMass(integral[integral.length - 1])),
    "Samples follow the density": withDensity(({ grid, integral }) =>
      following(model.predict(context, [target.x[0]]).sample(random(3), 600).flat(), grid, integral),
    ),
    "The targets do not leak": () =>
      allOf(
        forwardIgnores(
          (side, part, isReal) => side === "target" && part === "y" && isReal,
          "Its forward pass reads the targets' outputs.",
        ),
        ...(model.density === "marginal" && !model.approximation
          ? [
              agreeing(
                model.logProbs([task]),
                [sum(alone())],
                'A target\'s score depends on the other targets; if that is meant, say density: "joint".',
              ),
            ]
          : []),
      ),
    "Padding changes nothing": () =>
      allOf(
        agreeing(
          model.logProbs([task]),
          model.logProbs([larger, task]).slice(1),
          "A task's score depends on its batch; use the mask in every sum and mean.",
        ),
        forwardIgnores((_, _part, isReal) => !isReal, "It reads values under the mask."),
      ),
    "The order of the context changes nothing": () =>
      agreeing(
        moments(context),
        moments({ x: context.x.toReversed(), y: context.y.toReversed() }),
        "It treats the context as a list, and not as a set.",
      ),
    "Units convert": () => skipped("A regressor is trained in its data's units."),
    "Gradients are right": () =>
      network
        ? rightGradients<{ batch: TaskBatch; key: Key }>(network, ({ batch, key }) => network.loss(batch, key), {
            batch: padTasks([task, larger], dimensions),
            key: hostKey(random(0)),
          })
        : skipped("It is not a neuralProcess."),
  });
}

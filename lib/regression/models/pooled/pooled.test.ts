import { expect, test, vi } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { regressionLaws } from "../../../../test/support/regression-laws";
import { tf, toHost, toTensors } from "../../../engine";
import { linspace, random, range } from "../../../math";
import { countParameters, namedParameters } from "../../../nn";
import { padTasks } from "../../batch";
import { equalMixture } from "../../heads";
import { cnp } from "../cnp";
import { banp, bnp } from "./bootstrap";
import { canp } from "./canp";
import { anp, np } from "./latent";

vi.stubEnv("STOCHLAB_COMPILE", "graph");
const SMALL = { width: 4, heads: 2, draws: 5, trainingDraws: 2 };
const curve = (count) => ({ x: linspace(-2, 2, count), y: linspace(-2, 2, count).map(Math.sin) });

for (const [name, make] of Object.entries({ canp, np, anp })) regressionLaws(name, make(random(0), SMALL));
for (const [name, make] of Object.entries({ bnp, banp })) {
  // No gradient passes through a bootstrap context, so only the weights that play no part in making it are checked.
  regressionLaws(name, make(random(0), SMALL), { differentiable: /^fromCopy/ });
}

test("the default sizes have the parameter counts of the authors' code", () => {
  expect([cnp, canp, np, anp, bnp, banp].map((make) => countParameters(make(random(0))))).toEqual([
    215_682, 331_906, 232_194, 348_418, 248_450, 364_674,
  ]);
});

test("a mixture mixes at each target alone, with a target's outputs together", () => {
  const rng = random(1);
  const [raw, y] = [range(24).map(() => rng.normal()), range(4).map(() => rng.normal())];
  const density = (k, t, d) => {
    const [mean, sd] = [raw[8 * k + 4 * t + d], Math.exp(raw[8 * k + 4 * t + 2 + d])];
    return Math.exp(-0.5 * ((y[2 * t + d] - mean) / sd) ** 2) / (sd * Math.sqrt(2 * Math.PI));
  };
  const at = (t) => Math.log(range(3).reduce((total, k) => total + density(k, t, 0) * density(k, t, 1), 0) / 3);
  const found = equalMixture(tf.tensor(raw, [3, 1, 2, 4]), 0).logProb(tf.tensor(y, [1, 2, 2]), tf.ones([1, 2]));
  expectClose(found, at(0) + at(1), { rtol: 1e-5 });
});

test.each([
  ["np", np, /^fromLatent/, 1],
  ["bnp", bnp, /^fromCopy/, 2],
])("with its draws cut off, the loss of %s is a multiple of the plain NLL", (_, make, cut, multiple) => {
  const model = make(random(0), SMALL);
  for (const [name, { values }] of namedParameters(model)) if (cut.test(name) || /^latent/.test(name)) values.fill(0);
  const task = { context: curve(4), target: curve(3) };
  const all = { x: [...task.context.x, ...task.target.x], y: [...task.context.y, ...task.target.y] };
  const loss = toHost(model.loss(toTensors(padTasks([task], model.settings)), tf.tensor1d([3, 4], "int32")));
  expectClose(loss.values, (-multiple * model.logProbs([{ ...task, target: all }])[0]) / 7, { rtol: 1e-5 });
});

test("scores over several chunks of targets add up, whatever tasks share the call", () => {
  const model = canp(random(0), SMALL);
  const tasks = [2500, 3].map((count) => ({ context: curve(5), target: curve(count) }));
  const byDefinition = tasks.map(({ context, target }) => {
    const { mean, sd } = model.predict(context, target.x);
    return target.y.reduce(
      (total, y, i) => total - 0.5 * ((y - mean[i]) / sd[i]) ** 2 - Math.log(sd[i] * Math.sqrt(2 * Math.PI)),
      0,
    );
  });
  expectClose(model.logProbs(tasks), byDefinition, { rtol: 1e-4 });
});

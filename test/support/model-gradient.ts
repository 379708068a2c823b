import { jit, tf, toTensor, toTensors, valueAndGradient, withFloat64 } from "../../lib/engine";
import { random } from "../../lib/math";
import { namedParameters, packWeights, parametersOf } from "../../lib/nn/module";
import { withWeights } from "../../lib/nn/parameter";
import { expectClose } from "./close";

/** Checks a loss's gradient in the trainable weights with these `names` against central differences along random directions. */
export function expectModelGradient(model, loss, batch, names = /./) {
  const all = parametersOf(model);
  const trainable = [...namedParameters(model)]
    .filter(([name, p]) => p.trainable && names.test(name))
    .map(([, p]) => p);
  const fixed = all.filter((p) => !trainable.includes(p));
  withFloat64(() =>
    tf.tidy(() => {
      const at = (flat, rest, data) => withWeights(fixed, rest, () => withWeights(trainable, flat, () => loss(data)));
      const both = jit((flat, rest, data) => valueAndGradient((w) => at(w, rest, data))(flat), { xla: false });
      const weights = Float64Array.from(packWeights(trainable).values);
      const run = (values) =>
        both(toTensor({ shape: [values.length], values }), toTensor(packWeights(fixed)), toTensors(batch));
      const gradient = run(weights).gradient.dataSync();
      const rng = random(1);
      for (let round = 0; round < 3; round++) {
        const direction = weights.map(() => rng.normal());
        const moved = (step) => run(weights.map((w, i) => w + step * direction[i])).value.dataSync()[0];
        const slope = direction.reduce((total, d, i) => total + d * gradient[i], 0);
        // The step is small enough that few ReLUs change side, and leaves about 1e-8 of rounding.
        expectClose(slope, (moved(1e-7) - moved(-1e-7)) / 2e-7, { rtol: 1e-5, atol: 1e-6 });
      }
    }),
  );
}

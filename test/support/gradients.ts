import { jit, tf, toTensor, valueAndGradient, withFloat64 } from "../../lib/engine";
import { random } from "../../lib/math";
import { expectClose } from "./close";

/** Seeded uniform values as a host array. */
export function draw(seed, shape, low = -1, high = 1) {
  const rng = random(seed);
  return {
    shape,
    values: Float64Array.from({ length: shape.reduce((a, b) => a * b, 1) }, () => rng.uniform(low, high)),
  };
}

/** Checks the gradient of `f` in every entry of every input against central differences, in float64. */
export function expectGradient(f, inputs, { modes = ["eager", "graph", "xla"] } = {}) {
  withFloat64(() =>
    tf.tidy(() => {
      // Uneven weights, so that a gradient in the wrong place cannot cancel.
      const total = (tensors) => {
        const y = f(...tensors);
        return y
          .mul(
            tf
              .range(1, y.size + 1)
              .sin()
              .reshape(y.shape),
          )
          .sum();
      };
      const step = 1e-6;
      const at = (k, i, shift) => {
        const moved = inputs.with(k, { ...inputs[k], values: inputs[k].values.with(i, inputs[k].values[i] + shift) });
        return tf.tidy(() => total(moved.map(toTensor)).dataSync()[0]);
      };
      const numeric = inputs.map(({ values }, k) =>
        values.map((_, i) => (at(k, i, step) - at(k, i, -step)) / (2 * step)),
      );
      for (const mode of modes) {
        const gradient =
          mode === "eager" ? valueAndGradient(total) : jit(valueAndGradient(total), { xla: mode === "xla" });
        // Differences at this step carry about 1e-9 of rounding; float32 anywhere would show as 1e-1.
        expectClose(gradient(inputs.map(toTensor)).gradient, numeric, { rtol: 1e-6, atol: 1e-7 });
      }
    }),
  );
}

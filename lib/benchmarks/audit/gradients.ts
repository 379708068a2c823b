import { jit, type OnHost, type Tensor, tf, toTensor, toTensors, valueAndGradient, withFloat64 } from "../../engine";
import { dot, range, significant } from "../../math/arrays";
import { random } from "../../math/random";
import { trainableOf } from "../../nn/gradients";
import { type Module, packWeights, parametersOf } from "../../nn/module";
import { withWeights } from "../../nn/parameter";
import type { Outcome } from "./findings";

/** Small enough that few ReLUs change side. It leaves about 1e-8 of rounding. */
const STEP = 1e-7;

/** A loss's derivative along some random directions, in float64: from its gradient, and by central differences. */
export function directionalDerivatives<Batch>(
  model: Module,
  loss: (batch: Batch) => Tensor,
  batch: OnHost<Batch>,
  names: RegExp = /./,
): Record<"automatic" | "numeric", number>[] {
  const moved = trainableOf(model).flatMap(([name, parameter]) => (names.test(name) ? [parameter] : []));
  const fixed = parametersOf(model).filter((parameter) => !moved.includes(parameter));
  const both = jit(
    (flat: Tensor, rest: Tensor, data: Batch) =>
      valueAndGradient((at: Tensor) => withWeights(fixed, rest, () => withWeights(moved, at, () => loss(data))))(flat),
    { xla: false },
  );
  const weights = Float64Array.from(packWeights(moved).values);
  const at = (values: Float64Array, part: "value" | "gradient"): number[] =>
    withFloat64(() =>
      tf.tidy(() => {
        const flat = toTensor({ shape: [values.length], values });
        return Array.from(both(flat, toTensor(packWeights(fixed)), toTensors<Batch>(batch))[part].dataSync());
      }),
    );
  const gradient = at(weights, "gradient");
  const rng = random(1);
  return range(3).map(() => {
    const direction = weights.map(() => rng.normal());
    const after = (step: number): number =>
      at(
        weights.map((w, i) => w + step * direction[i]),
        "value",
      )[0];
    return { automatic: dot(direction, gradient), numeric: (after(STEP) - after(-STEP)) / (2 * STEP) };
  });
}

export function rightGradients<Batch>(model: Module, loss: (batch: Batch) => Tensor, batch: OnHost<Batch>): Outcome {
  // One direction in three may cross a kink.
  const [wrong, again] = directionalDerivatives(model, loss, batch).filter(
    ({ automatic, numeric }) => !(Math.abs(automatic - numeric) <= 1e-5 + 1e-3 * Math.abs(numeric)),
  );
  if (!again) return { passed: true, detail: "" };
  return {
    passed: false,
    detail: `The gradient gives a slope of ${significant(wrong.automatic, 4)} where finite differences give ${significant(wrong.numeric, 4)}. Look for a stopGradient or a custom gradient that was not meant.`,
  };
}

import { type HostArray, type OnHost, type Tensor, valueAndGradient } from "../engine";
import { compileModel, type Module, namedParameters, packWeights } from "./module";
import { type Parameter, withWeights } from "./parameter";

/** A flat vector of the trainable weights, cut into arrays by their parameters' names. */
export function byName(model: Module, flat: ArrayLike<number>): Record<string, HostArray> {
  const values = new Float32Array(flat);
  let end = 0;
  return Object.fromEntries(
    trainableOf(model).map(([name, { shape, values: own }]) => {
      end += own.length;
      return [name, { shape, values: values.slice(end - own.length, end) }];
    }),
  );
}

export const trainableOf = (model: Module): [string, Parameter][] =>
  [...namedParameters(model)].filter(([, { trainable }]) => trainable);

/** The gradient of a loss for each trainable parameter, by name. `args` are host arrays, and reach `loss` as tensors. */
export function gradientsOf<Args extends unknown[]>(
  model: Module,
  loss: (...args: Args) => Tensor,
  ...args: OnHost<Args> & unknown[]
): Record<string, HostArray> {
  const trainable = trainableOf(model).map(([, parameter]) => parameter);
  const gradient = compileModel(
    model,
    (flat: Tensor, given: Args) =>
      valueAndGradient((at: Tensor) => withWeights(trainable, at, () => loss(...given)))(flat).gradient,
    { xla: false },
  );
  return byName(model, gradient(packWeights(trainable), args).values);
}

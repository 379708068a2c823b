import { type Tensor, tf, toTensor } from "../engine";
import { isTracing } from "../engine/trace";
import { InputError, requireCount } from "../errors";
import { restoring } from "../io/notebook";
import { product } from "../math/arrays";

export interface ParameterOptions {
  /** False for values that no gradient moves, such as a scaling or a running mean. They are saved all the same. */
  trainable?: boolean;
  /** The trainer clips the values at zero after each step. */
  nonNegative?: boolean;
}

/** The tensors that stand for parameters in the function that is running. */
let bound = new Map<Parameter, Tensor>();
let updates: Map<Parameter, Tensor> | undefined;

/** An array of weights. Its values live in JavaScript, so a model is freed like any other object. */
export class Parameter {
  readonly shape: number[];
  readonly trainable: boolean;
  readonly nonNegative: boolean;
  values: Float32Array;

  constructor(shape: number[], initial: number | (() => number), options: ParameterOptions = {}) {
    this.shape = shape.map((size) => requireCount("The size of a layer", size));
    this.trainable = options.trainable ?? true;
    this.nonNegative = options.nonNegative ?? false;
    const zeros = new Float32Array(product(shape));
    this.values = typeof initial === "number" ? zeros.fill(initial) : zeros.map(initial);
  }

  /** The parameter as a tensor. Read it where it is used, never ahead of time. */
  get tensor(): Tensor {
    const tensor = bound.get(this);
    if (tensor) return tensor;
    if (isTracing()) {
      throw new InputError(
        `A compiled function closed over a weight of shape [${this.shape}], whose value would be frozen; list it in its model's parts, and compile with compileModel(model, f).`,
      );
    }
    return toTensor({ shape: this.shape, values: this.values.slice() });
  }

  /** From within a loss, asks the trainer to store `next` after this step. For running statistics. */
  update(next: Tensor): void {
    if (this.trainable)
      throw new InputError("Only a parameter made with trainable: false can be updated by its layer.");
    updates?.set(this, tf.keep(next.clone()));
  }
}

/** Weights of this shape. A function is called for each one's first value. */
export function parameter(shape: number[], initial: number | (() => number), options?: ParameterOptions): Parameter {
  return new Parameter(shape, initial, options);
}

/** Runs `body` with the parameters standing for consecutive pieces of `flat`, so that gradients reach `flat`. */
export function withWeights<T>(parameters: readonly Parameter[], flat: Tensor, body: () => T): T {
  if (parameters.length === 0) return body();
  const before = bound;
  const sizes = parameters.map(({ values }) => values.length);
  const pieces = sizes.length > 1 ? tf.split(flat, sizes) : [flat];
  bound = new Map([...before, ...parameters.map((p, i): [Parameter, Tensor] => [p, pieces[i].reshape(p.shape)])]);
  return restoring(body, () => {
    bound = before;
  });
}

/** Runs `body`, then gives `parameters` as one vector, with the updates that it asked for. */
export function collectUpdates<T>(parameters: readonly Parameter[], body: () => T): { result: T; updated: Tensor } {
  const asked = new Map<Parameter, Tensor>();
  updates = asked;
  return restoring(
    () => {
      const result = body();
      const pieces = parameters.map((p) => (asked.get(p) ?? p.tensor).flatten());
      return { result, updated: pieces.length > 0 ? tf.concat(pieces) : tf.zeros([0]) };
    },
    () => {
      updates = undefined;
      tf.dispose([...asked.values()]);
    },
  );
}

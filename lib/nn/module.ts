import {
  type HostArray,
  type JitOptions,
  jit,
  type OnHost,
  type Tensor,
  tf,
  toHost,
  toTensor,
  toTensors,
} from "../engine";
import { sum } from "../math/arrays";
import { Parameter, withWeights } from "./parameter";

export type Part = Parameter | Module | undefined | readonly Part[];

/** Anything with weights. `parts` names them all, and those names are what a weights file stores. */
export interface Module {
  parts: Record<string, Part>;
}

/** A module that maps the last axis of a tensor. */
export interface Layer extends Module {
  apply(x: Tensor): Tensor;
}

/** Every parameter by its dotted path. One that is shared appears once. */
export function namedParameters(module: Module): Map<string, Parameter> {
  const names = new Map<Parameter, string>();
  const visit = (part: Part, path: string[]): void => {
    if (part instanceof Parameter) names.set(part, names.get(part) ?? path.join("."));
    else if (part) {
      for (const [key, child] of Object.entries("parts" in part ? part.parts : part)) visit(child, [...path, key]);
    }
  };
  visit(module, []);
  return new Map([...names].map(([found, name]) => [name, found]));
}

export function parametersOf(module: Module): Parameter[] {
  return [...namedParameters(module).values()];
}

/** How many numbers training can move. */
export function countParameters(module: Module): number {
  return sum(parametersOf(module).map(({ trainable, values }) => (trainable ? values.length : 0)));
}

/** The parameters' values end to end: one array is cheap to pass to compiled code. */
export function packWeights(parameters: readonly Parameter[]): HostArray & { values: Float32Array } {
  const values = new Float32Array(sum(parameters.map((p) => p.values.length)));
  let offset = 0;
  for (const p of parameters) {
    values.set(p.values, offset);
    offset += p.values.length;
  }
  return { shape: [values.length], values };
}

export function unpackWeights(parameters: readonly Parameter[], flat: ArrayLike<number>): void {
  const values = new Float32Array(flat);
  let offset = 0;
  for (const p of parameters) {
    p.values = values.slice(offset, offset + p.values.length);
    offset += p.values.length;
  }
}

/**
 * Compiles a function that uses a module's weights, which it reads afresh at each call. The result takes and gives
 * host arrays, so its callers have no tensor to free.
 */
export function compileModel<Args extends unknown[], Result>(
  module: Module,
  body: (...args: Args) => Result,
  options?: JitOptions,
): (...args: OnHost<Args> & unknown[]) => OnHost<Result> {
  const parameters = parametersOf(module);
  const compiled = jit((flat: Tensor, args: Args) => withWeights(parameters, flat, () => body(...args)), options);
  return (...args) => {
    let result: OnHost<Result> | undefined;
    tf.tidy(() => {
      result = toHost(compiled(toTensor(packWeights(parameters)), toTensors<Args>(args)));
    });
    return result as OnHost<Result>;
  };
}

/** Multiplies the matrices whose names match, in place. The default turns a linear layer's start into that of He et al. (2015). */
export function scaleWeights<M extends Module>(model: M, gain: number = Math.sqrt(6), names: RegExp = /./): M {
  for (const [name, weights] of namedParameters(model)) {
    if (name.endsWith("weight") && names.test(name)) weights.values = weights.values.map((value) => value * gain);
  }
  return model;
}

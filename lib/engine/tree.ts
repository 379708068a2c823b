import * as tf from "@tensorflow/tfjs";
import { InputError } from "../errors";
import { restoring } from "../io/notebook";

// Compiled functions and loops take and return trees: tensors nested in arrays and plain objects.

function isBranch(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  // A notebook's cells have an Object.prototype of their own.
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** A copy of the tree with each leaf replaced. Numbers, text and booleans stay as they are. */
export function mapLeaves<Leaf>(
  tree: unknown,
  isLeaf: (value: unknown) => value is Leaf,
  replace: (leaf: Leaf) => unknown,
): unknown {
  if (isLeaf(tree)) return replace(tree);
  if (Array.isArray(tree)) return tree.map((item) => mapLeaves(item, isLeaf, replace));
  if (isBranch(tree)) {
    const keys = Object.keys(tree).sort();
    return Object.fromEntries(keys.map((key) => [key, mapLeaves(tree[key], isLeaf, replace)]));
  }
  if (tree === null || (typeof tree !== "object" && typeof tree !== "function")) return tree;
  throw new InputError(
    `A ${tree.constructor.name} cannot pass into or out of compiled code; use tensors, in arrays or plain objects.`,
  );
}

export function isTensor(value: unknown): value is tf.Tensor {
  return value instanceof tf.Tensor;
}

export interface Flattened<T> {
  leaves: tf.Tensor[];
  /** Equal for two trees exactly when their structure, shapes, types and plain values agree. */
  signature: string;
  /** The same tree with other leaves. */
  rebuild(leaves: readonly tf.Tensor[]): T;
}

export function flatten<T>(tree: T): Flattened<T> {
  const leaves: tf.Tensor[] = [];
  const outline = mapLeaves(tree, isTensor, (leaf) => {
    leaves.push(leaf);
    return { $: `${leaf.dtype}[${leaf.shape}]` };
  });
  // JSON alone would confuse NaN, the infinities and undefined with null.
  const signature = JSON.stringify([outline], (_, value) =>
    value === undefined || (typeof value === "number" && !Number.isFinite(value)) ? { $: String(value) } : value,
  );
  return {
    leaves,
    signature: signature.slice(1, -1).replace(/\{"\$":"(.*?)"\}/g, "$1"),
    rebuild(replacements) {
      let next = 0;
      return mapLeaves(tree, isTensor, () => replacements[next++]) as T;
    },
  };
}

/** Like tf.tidy, for any tree: frees every tensor that `body` made and did not return. */
export function scoped<T>(body: () => T): T {
  const { state } = tf.engine();
  const {
    kernelDepth,
    scopeStack: { length },
  } = state;
  return restoring(
    () => tf.tidy(body as () => tf.TensorContainer) as T,
    () => {
      // Only Stop leaves scopes open.
      while (state.scopeStack.length > length) tf.engine().endScope();
      state.kernelDepth = kernelDepth;
    },
  );
}

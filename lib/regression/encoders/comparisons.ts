import { type Tensor, tf } from "../../engine";
import { lookUp, requireCount } from "../../errors";

/** g(x, x′). A relational model is equivariant to whatever leaves this unchanged (Huang et al., 2023, section 4). */
export interface Comparison {
  /** What a saved model records. One with a comparison of your own is rebuilt in code, then given `loadWeights`. */
  name: string;
  /** How many numbers it gives, for inputs of this many. */
  width(xDim: number): number;
  /** `from` is [batch, 1, n, xDim] and `to` is [batch, m, 1, xDim]. The result is [batch, m, n, width]. */
  compare(from: Tensor, to: Tensor): Tensor;
}

export type ComparisonName = "difference" | "distance" | "rotation" | `torus-${number}`;

const length = (x: Tensor): Tensor => x.square().sum(3, true).sqrt();

const NAMED: Record<string, Omit<Comparison, "name">> = {
  // Shifts.
  difference: { width: (xDim) => xDim, compare: (from, to) => to.sub(from) },
  // Shifts, rotations and reflections.
  distance: { width: () => 1, compare: (from, to) => length(to.sub(from)) },
  // Rotations and reflections about the origin.
  rotation: {
    width: () => 3,
    compare(from, to) {
      const apart = length(to.sub(from));
      return tf.concat([apart, ...[from, to].map((x) => tf.broadcastTo(length(x), apart.shape))], 3);
    },
  },
};

/** Cyclic shifts of an image whose `side` pixels lie at 0, 1/(side − 1), …, 1. Whole pixels keep the wrap exact. */
function torus(side: number): Omit<Comparison, "name"> {
  requireCount("The side of a torus", side, 2);
  return {
    width: (xDim) => xDim,
    compare(from, to) {
      const pixels = to
        .sub(from)
        .mul(side - 1)
        .add(0.5)
        .floor();
      return pixels.sub(pixels.add(0.5).div(side).floor().mul(side)).div(side - 1);
    },
  };
}

export function comparisonOf(given: ComparisonName | Comparison): Comparison {
  if (typeof given !== "string") return given;
  const side = /^torus-(\d+)$/.exec(given)?.[1];
  const known = { ...NAMED, "torus-16": torus(16) };
  return { name: given, ...(side ? torus(Number(side)) : lookUp("comparison", given, known)) };
}

import * as tf from "@tensorflow/tfjs";
import { InputError } from "../../errors";
import { range } from "../../math/arrays";
import { rawOp } from "../backend";
import { isRecording } from "../tape";
import { integers, setGradient, setKernel, sumTo } from "./define";

// Gradients that tfjs lacks, gets wrong, or computes at needless cost.

/** `x` where the condition holds and 0 elsewhere, even where `x` is not finite. */
const onlyWhere = (condition: tf.Tensor, x: tf.Tensor): tf.Tensor => tf.where(condition, x, tf.zerosLike(x));

// tfjs forgets that a product broadcasts over its batch axes.
setGradient(
  "BatchMatMul",
  { inputsToSave: ["a", "b"] },
  (dy, [a, b], { transposeA, transposeB }: Record<string, boolean>) => ({
    a: () => sumTo(transposeA ? tf.matMul(b, dy, transposeB, true) : tf.matMul(dy, b, false, !transposeB), a.shape),
    b: () => sumTo(transposeB ? tf.matMul(dy, a, true, transposeA) : tf.matMul(a, dy, !transposeA, false), b.shape),
  }),
);

// It forgets that for these three as well.
for (const [name, takesFirst] of [
  ["Maximum", tf.greaterEqual],
  ["Minimum", tf.lessEqual],
] as const) {
  setGradient(name, { inputsToSave: ["a", "b"] }, (dy, [a, b]) => ({
    a: () => sumTo(onlyWhere(takesFirst(a, b), dy), a.shape),
    b: () => sumTo(onlyWhere(takesFirst(a, b).logicalNot(), dy), b.shape),
  }));
}

// tfjs gives the whole gradient to each of several entries that tie, where they should share it.
for (const name of ["Max", "Min"]) {
  type Reduction = { reductionIndices?: number | number[]; axis?: number | number[] };
  setGradient(name, { inputsToSave: ["x"], outputsToSave: [true] }, (dy, [x, y], attrs: Reduction) => ({
    x: () => {
      const axes = tf.util.parseAxisParam((attrs.reductionIndices ?? attrs.axis) as number[], x.shape);
      const kept = x.shape.map((size, i) => (axes.includes(i) ? 1 : size));
      const chosen = x.equal(y.reshape(kept)).toFloat();
      return chosen.mul(dy.reshape(kept).div(chosen.sum(axes, true).maximum(1)));
    },
  }));
}

setGradient("SquaredDifference", { inputsToSave: ["a", "b"] }, (dy, [a, b]) => ({
  a: () => sumTo(a.sub(b).mul(2).mul(dy), a.shape),
  b: () => sumTo(b.sub(a).mul(2).mul(dy), b.shape),
}));

setGradient("Einsum", { saveAllInputs: true }, (dy, operands, { equation }: { equation: string }) => {
  const [left, output] = equation.replaceAll(" ", "").split("->");
  const terms = left.split(",");
  const gradient = (k: number): tf.Tensor => {
    const axes = [...terms[k]];
    if (output === undefined || equation.includes(".") || new Set(axes).size < axes.length) {
      throw new InputError(`"${equation}" has no gradient; spell out its output, with no "..." or repeated axis.`);
    }
    const others = [output, ...terms.toSpliced(k, 1)];
    // An axis that only this operand has was summed away, so its gradient is spread evenly.
    const shared = (axis: string): boolean => others.join("").includes(axis);
    const sums = tf.einsum(`${others.join(",")}->${axes.filter(shared).join("")}`, dy, ...operands.toSpliced(k, 1));
    const { shape } = operands[k];
    return tf.broadcastTo(sums.reshape(axes.map((axis, i) => (shared(axis) ? shape[i] : 1))), shape);
  };
  return Object.fromEntries(operands.map((_, k) => [k, () => gradient(k)]));
});

// tf.broadcastTo and tf.where tile. XLA fuses a broadcast into its neighbours.
setKernel("Tile", ({ x }: { x: tf.Tensor }, { reps }: { reps: number[] }) =>
  reps.every((count, i) => count === 1 || x.shape[i] === 1) && x.rank <= 5
    ? rawOp("BroadcastTo", [x, integers(reps.map((count, i) => count * x.shape[i]))])
    : rawOp("Tile", [x, integers(reps)]),
);

setGradient("Tile", { inputsToSave: ["x"] }, (dy, [x], { reps }: { reps: number[] }) => ({
  x: () => {
    const copies = range(x.rank).map((i) => 2 * i);
    return dy.reshape(x.shape.flatMap((size, i) => [reps[i], size])).sum(copies);
  },
}));

setGradient("Select", { inputsToSave: ["condition"] }, (dy, [condition]) => ({
  t: () => onlyWhere(condition, dy),
  e: () => tf.where(condition, tf.zerosLike(dy), dy),
}));

// A zero gradient stays zero at x = 0, so that `where(mask, log(x), 0)` is safe. Xdivy itself has no gradient.
const divideNonZero = (dy: tf.Tensor, by: tf.Tensor): tf.Tensor =>
  isRecording() ? dy.div(by) : rawOp("Xdivy", [dy, by]);
setGradient("Log", { inputsToSave: ["x"] }, (dy, [x]) => ({ x: () => divideNonZero(dy, x) }));
setGradient("Sqrt", { outputsToSave: [true] }, (dy, [root]) => ({ x: () => divideNonZero(dy, root.mul(2)) }));

setGradient("Relu", { outputsToSave: [true] }, (dy, [y]) => ({ x: () => onlyWhere(y.greater(0), dy) }));

type Cumulative = { axis: number; exclusive: boolean; reverse: boolean };

setGradient("Cumsum", {}, (dy, _, { axis, exclusive, reverse }: Cumulative) => ({
  x: () => tf.cumsum(dy, axis, exclusive, !reverse),
}));

setGradient("Cumprod", { inputsToSave: ["x"] }, (dy, [x], { axis, exclusive, reverse }: Cumulative) => ({
  x: () => {
    const downstream = (factors: tf.Tensor): tf.Tensor =>
      tf.cumsum(dy.mul(tf.cumprod(factors, axis, exclusive, reverse)), axis, exclusive, !reverse);
    // Dividing by x fails at a zero. Only the first zero has a gradient there, found by setting it to 1.
    const zero = x.equal(0);
    const first = zero.logicalAnd(tf.cumsum(zero.toFloat(), axis, true, reverse).equal(0));
    const atZero = onlyWhere(first, downstream(tf.where(first, tf.onesLike(x), x)));
    return tf.where(zero, atZero, downstream(x).div(tf.where(zero, tf.onesLike(x), x)));
  },
}));

// Where there is only one piece, tfjs passes its gradient bare, and then takes it for a list.
type Pieces = tf.Tensor | tf.Tensor[];
setGradient("Unpack", {}, (dy: Pieces, _, { axis }: { axis: number }) => ({
  value: () => tf.stack([dy].flat(), axis),
}));
setGradient("SplitV", {}, (dy: Pieces, _, { axis }: { axis: number }) => ({ x: () => tf.concat([dy].flat(), axis) }));

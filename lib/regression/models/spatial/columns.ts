import { type Tensor, tf } from "../../../engine";
import { InputError } from "../../../errors";

export function requireColumns(name: string, columns: readonly number[], xDim: number): void {
  const stray = columns.find((column) => !(Number.isInteger(column) && column >= 0 && column < xDim));
  if (stray !== undefined)
    throw new InputError(`${name} names column ${stray}, but the inputs have columns 0 to ${xDim - 1}; check xDim.`);
}

/** Some columns of [batch, point, column], as a list to join to others, which is empty if there are none. */
export function columnsOf(x: Tensor, columns: readonly number[]): Tensor[] {
  return columns.length > 0 ? [tf.gather(x, tf.tensor1d([...columns], "int32"), 2)] : [];
}

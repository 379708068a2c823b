import { NEGLIGIBLE } from "./program";
import { START, workspace } from "./workspace";

/** The routines take four rows at a time. */
const padded = (size: number): number => 4 * Math.ceil(size / 4);

/** Row `i` of a lower triangle, up to the end of its block of four. Past `size`, it is the identity's. */
function copyRow(into: Float64Array, at: number, matrix: Float64Array, size: number, i: number): void {
  const count = i < size ? i + 1 : 0;
  for (let j = 0, from = i * size; j < count; j++) into[at + j] = matrix[from + j];
  for (let j = count; j <= (i | 3); j++) into[at + j] = j === i ? 1 : 0;
}

/** Fills `factor`. It stops at a pivot that is not positive, and gives its place and value. */
export function blockedCholesky(
  matrix: Float64Array,
  size: number,
  factor: Float64Array,
  onRow?: (row: number) => void,
): [number, number] | undefined {
  const side = padded(size);
  const { run, numbers } = workspace(side * side);
  for (let block = 0; block < side; block += 4) {
    const top = START + block * side;
    for (let r = 0; r < 4; r++) copyRow(numbers, top + r * side, matrix, size, block + r);
    run.substitute(8 * top, 8 * START, 8 * side, 0, 8 * block);
    run.products(8 * top, 8 * top, 8 * side, 0, 8 * block, 8 * (top + block), 8 * (top + block + 4), -1);
    for (let i = block; i < Math.min(size, block + 4); i++) {
      onRow?.(i);
      const row = START + i * side;
      for (let j = block; j <= i; j++) {
        const other = START + j * side;
        let rest = numbers[row + j];
        for (let k = block; k < j; k++) rest -= numbers[row + k] * numbers[other + k];
        if (i === j && !(rest > 0)) return [i, rest];
        const value = i === j ? Math.sqrt(rest) : rest / numbers[other + j];
        numbers[row + j] = i !== j && Math.abs(value) < NEGLIGIBLE ? 0 : value;
      }
      for (let j = 0, to = i * size; j <= i; j++) factor[to + j] = numbers[row + j];
    }
  }
  return undefined;
}

/** The lower triangle of (L Lᵀ)⁻¹. */
export function inverseFromFactor(factor: Float64Array, size: number): Float64Array {
  const side = padded(size);
  const { run, numbers } = workspace(2 * side * side);
  // Row j holds column j of L⁻¹, so that every product runs along memory.
  const columns = START + side * side;
  numbers.fill(0, columns, columns + side * side);
  for (let i = 0; i < side; i++) {
    copyRow(numbers, START + i * side, factor, size, i);
    numbers[columns + i * side + i] = 1;
  }
  for (let i = 0; i < side; i += 4)
    run.substitute(8 * (columns + i * side), 8 * (START + i * side), 8 * side, 8 * i, 8 * side);
  const inverse = new Float64Array(size * size);
  for (let block = 0; block < side; block += 4) {
    numbers.fill(0, START, START + 4 * side);
    const rows = 8 * (columns + block * side);
    run.products(rows, 8 * columns, 8 * side, 8 * block, 8 * side, 8 * START, 8 * (START + block + 4), 1);
    for (let i = block; i < Math.min(size, block + 4); i++)
      for (let j = 0, from = START + (i - block) * side; j <= i; j++) inverse[i * size + j] = numbers[from + j];
  }
  return inverse;
}

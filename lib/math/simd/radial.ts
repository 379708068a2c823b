import { START, workspace } from "./workspace";

/** (level + linear · r + quadratic · r²) exp(ofRoot · r + ofSquare · r²), which covers the RBF and Matérn kernels. */
export type Profile = readonly [level: number, linear: number, quadratic: number, ofRoot: number, ofSquare: number];

/** The lower triangle of a profile between `size` points, where r² = Σ weight · (difference of a coordinate)². */
export function radialMatrix(
  size: number,
  coordinate: (point: number, k: number) => number,
  weights: readonly number[],
  [level, linear, quadratic, ofRoot, ofSquare]: Profile,
): Float64Array {
  const side = size + (size % 2);
  const { run, numbers } = workspace(side * (weights.length + 1));
  const row = START + side * weights.length;
  for (let k = 0; k < weights.length; k++)
    for (let i = 0; i < side; i++) numbers[START + k * side + i] = i < size ? coordinate(i, k) : 0;
  const matrix = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    const end = row + (i | 1) + 1;
    for (let j = row; j < end; j++) numbers[j] = 0;
    for (let k = 0, x = START; k < weights.length; k++, x += side)
      run.addDistances(8 * x, 8 * row, 8 * end, numbers[x + i], weights[k]);
    run.decay(8 * row, 8 * end, level, linear, quadratic, ofRoot, ofSquare);
    for (let j = 0, to = i * size; j <= i; j++) matrix[to + j] = numbers[row + j];
  }
  return matrix;
}

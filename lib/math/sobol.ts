import { InputError } from "../errors";
import { range } from "./arrays";

/** How each of the first three dimensions' direction numbers follows from the two before it (Sobol, 1967). */
const RECURRENCES: [first: number[], next: (last: number, before: number) => number][] = [
  [[1, 1], () => 1],
  [[1, 3], (last) => (2 * last) ^ last],
  [[1, 3], (last, before) => (2 * last) ^ (4 * before) ^ before],
];
const BITS = 30;

/** Points that fill the unit cube evenly, in up to three dimensions. Each is moved to the middle of its stratum. */
export function sobolPoints(count: number, dimensions: number): number[][] {
  if (dimensions > RECURRENCES.length)
    throw new InputError(`Sobol points have up to 3 dimensions here, not ${dimensions}.`);
  const directions = RECURRENCES.slice(0, dimensions).map(([first, next]) => {
    const numbers = [...first];
    while (numbers.length < BITS) numbers.push(next(numbers[numbers.length - 1], numbers[numbers.length - 2]));
    return numbers.map((number, bit) => number << (BITS - 1 - bit));
  });
  const half = 0.5 / 2 ** Math.ceil(Math.log2(count));
  return range(count).map((i) =>
    directions.map(
      (own) => own.reduce((bits, direction, bit) => ((i >> bit) & 1 ? bits ^ direction : bits), 0) / 2 ** BITS + half,
    ),
  );
}

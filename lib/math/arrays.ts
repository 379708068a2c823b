/** Numbers in a plain or typed array. */
export type Numbers = ArrayLike<number> & Iterable<number>;

/** 0, 1, …, count − 1. */
export function range(count: number): number[] {
  return Array.from({ length: count }, (_, i) => i);
}

/** `count` evenly spaced numbers, both ends included. */
export function linspace(from: number, to: number, count: number): number[] {
  return range(count).map((i) => (count === 1 ? from : from + ((to - from) * i) / (count - 1)));
}

/** `count` numbers evenly spaced on a log scale, both ends included. */
export function geomspace(from: number, to: number, count: number): number[] {
  return linspace(Math.log(from), Math.log(to), count).map(Math.exp);
}

/** The total; 0 for no values. */
export function sum(values: Numbers): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function product(values: readonly number[]): number {
  return values.reduce((total, value) => total * value, 1);
}

export function dot(a: Numbers, b: Numbers): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** The position of the first largest value. */
export function argMax(values: Numbers): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] > values[best]) best = i;
  return best;
}

export function argMin(values: Numbers): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] < values[best]) best = i;
  return best;
}

/** The first item with the least score. */
export const leastBy = <T>(items: readonly T[], score: (item: T) => number): T => items[argMin(items.map(score))];

/** How many of the sorted values are at most `limit`. */
export function countUpTo(sorted: Numbers, limit: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Consecutive groups of `size` items; the last may be shorter. */
export function chunks<T>(items: readonly T[], size: number): T[][] {
  return range(Math.ceil(items.length / size)).map((i) => items.slice(i * size, (i + 1) * size));
}

/** At most `most` of the items, spread evenly and in order. */
export function evenly<T>(items: readonly T[], most: number): T[] {
  const count = Math.min(most, items.length);
  return range(count).map((i) => items[Math.floor((i * items.length) / count)]);
}

export function concatenate(parts: readonly Numbers[]): Float64Array {
  const whole = new Float64Array(sum(parts.map((part) => part.length)));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** log Σ exp, without overflow. */
export function logSum(logs: readonly number[]): number {
  const largest = logs[argMax(logs)];
  return Number.isFinite(largest) ? largest + Math.log(sum(logs.map((log) => Math.exp(log - largest)))) : largest;
}

/** Shares in proportion to the exponentials. If all are 0, they are equal. */
export function softmax(logs: readonly number[]): number[] {
  const total = logSum(logs);
  return logs.map((log) => (total === -Infinity ? 1 / logs.length : Math.exp(log - total)));
}

/** Each value once, in the order of its first place. */
export function distinct<T>(values: readonly T[]): T[] {
  return [...new Set(values)];
}

export function squaredDistance(a: Numbers, b: Numbers): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += (a[i] - b[i]) ** 2;
  return total;
}

/** Rounded to so many significant digits, which keeps records and figures small. */
export const significant = (value: number, digits: number): number => Number(value.toPrecision(digits));

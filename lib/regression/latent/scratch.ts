// A fit makes thousands of passes, and allocating each one's typed arrays would take a quarter of its time.
const MOST = 2 ** 19;
let pool: Float64Array | undefined;
let used = 0;

/** Zeros that last until the next `beginPass`. */
export function scratch(length: number): Float64Array {
  if (used + length > MOST) return new Float64Array(length);
  pool ??= new Float64Array(MOST);
  used += length;
  return pool.subarray(used - length, used).fill(0);
}

export function beginPass(): void {
  used = 0;
}

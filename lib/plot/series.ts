import type { Numbers } from "../math/arrays";
import type { Series } from "./charts";

/** A line in a band of `z` spreads to each side. */
export function band(x: Numbers, centres: Numbers, spreads: Numbers, z: number = 1): Series {
  const edge = (sign: number): number[] => Array.from(centres, (centre, i) => centre + sign * z * spreads[i]);
  return { x, y: centres, lower: edge(-1), upper: edge(1) };
}

/** A line whose error bars become a band. */
export const banded = ({ name, x, y, error = [] }: Series): Series => ({ name, ...band(x, y, error) });

/** A tick at each time. */
export const rug = (name: string, times: Numbers, height: number = 0): Series => ({
  name,
  x: times,
  y: Array.from(times, () => height),
  style: "rug",
});

/** Data, as black points. */
export const observed = (name: string, { x, y }: Record<"x" | "y", Numbers>): Series => ({
  name,
  x,
  y,
  style: "points",
  look: "ink",
});

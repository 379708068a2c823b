import { range } from "../../math/arrays";
import type { Regressor } from "../../regression/regressor";
import type { PointSet } from "../../regression/scaling";
import type { StoredFit } from "../folder";
import type { StoredSchema } from "./answers";
import type { FittedCurves } from "./predict";

/** The points end to end, and how many each task has. */
export function pack(sets: readonly PointSet[]): Record<string, Float64Array> {
  const joined = (side: "x" | "y"): Float64Array => Float64Array.from(sets.flatMap((set) => set[side].flat()));
  return { x: joined("x"), y: joined("y"), counts: Float64Array.from(sets, ({ x }) => x.length) };
}

/** A correction of version 0.1.0 has no points, and ignores its context. */
export function unpack({ model, schema, data }: StoredFit<Regressor, StoredSchema>): FittedCurves {
  if (!data.counts) return { ...schema, model, sets: [{ x: [[]], y: [[]] }] };
  let end = 0;
  const sets = Array.from(data.counts, (count) => {
    end += count;
    const [x, y] = (["x", "y"] as const).map((side) => {
      const width = schema.columns[side].length;
      return range(count).map((i) =>
        Array.from(data[side].subarray((end - count + i) * width, (end - count + i + 1) * width)),
      );
    });
    return { x, y };
  });
  return { ...schema, model, sets };
}

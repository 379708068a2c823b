import type { Tensor } from "../../../engine";
import { InputError } from "../../../errors";
import { type Numbers, range } from "../../../math/arrays";
import { type GridPlacement, type GridSettings, gridPlacement } from "../../encoders/grid-placement";

/** Each input at the nearest multiple of 1 / `pointsPerUnit`. */
export function snapped(x: Tensor, pointsPerUnit: number): Tensor {
  return x.mul(pointsPerUnit).add(0.5).floor().div(pointsPerUnit);
}

/** A grid whose nodes are multiples of 1 / `pointsPerUnit`, for inputs that have been snapped to those. */
export function latticePlacement(axes: number, settings: GridSettings, stride: number): GridPlacement {
  const { span, pointsPerUnit, centre } = settings;
  const free = gridPlacement(axes, settings, stride);
  const half = (stride * Math.ceil((span * pointsPerUnit + 1 - 1e-9) / stride) - 1) / 2;
  // The middle of some nodes is at a node or half-way to the next, so the quarter keeps rounding from deciding.
  const toFirst = 0.25 - half;
  return {
    place(context, target) {
      const grid = free.place(context, target);
      return { ...grid, centre: grid.centre.mul(pointsPerUnit).add(toFirst).floor().add(half).div(pointsPerUnit) };
    },
    check(context, target) {
      for (const axis of range(axes)) {
        const ends = (rows: Numbers[]): number[] =>
          [Math.min, Math.max].map((end) =>
            Math.round(pointsPerUnit * rows.reduce((a, row) => end(a, row[axis]), rows[0]?.[axis] ?? 0)),
          );
        const all = [...context, ...target];
        const [[low, high], [from, to]] = [ends(all), ends(centre === "task" ? all : context)];
        const middle = typeof centre === "string" ? (from + to) / 2 : centre[axis] * pointsPerUnit;
        const first = Math.floor(middle + toFirst);
        if (all.length === 0 || (low >= first && high <= first + 2 * half)) continue;
        const needed = (2 * Math.max(high - middle, middle - low) + 2) / pointsPerUnit;
        throw new InputError(
          `The points run from ${low / pointsPerUnit} to ${high / pointsPerUnit} along input ${axis}, which is off the grid; predict a patch at a time, or build the model with a span of ${Math.ceil(needed)} or more.`,
        );
      }
    },
  };
}

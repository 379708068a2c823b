import { type Tensor, tf } from "../../engine";
import { InputError, requireFinite, requirePositive, unknownName } from "../../errors";
import { type Numbers, range } from "../../math/arrays";
import type { Grid } from "../../nn/layers/set-convolution";
import type { Inputs } from "../batch";

/**
 * Where a grid lies: at a fixed point, or in the middle of each task's `context`, or of its whole `task`. Either of
 * those makes a model exactly equivariant to shifts. `task` needs half the span, but a prediction then depends a
 * little on which other targets are asked for.
 */
type GridCentre = "context" | "task" | number[];

export interface GridSettings {
  /** The length that the grid covers along each input. Its size is fixed, so that it compiles once. */
  span: number;
  pointsPerUnit: number;
  centre: GridCentre;
}

export interface GridPlacement {
  place(context: Inputs, target: Inputs): Grid;
  /** Refuses points that would fall off the grid. */
  check(context: Numbers[], target: Numbers[]): void;
}

/** The middle of the box around the real points, [batch, axis], and 0 where there are none. */
function middleOf(x: Tensor, mask: Tensor): Tensor {
  const away = mask.sub(1).mul(1e30).expandDims(2);
  return x.add(away).max(1).add(x.sub(away).min(1)).div(2);
}

/** A grid of `axes` equal sides, each a multiple of `stride` nodes. */
export function gridPlacement(axes: number, settings: GridSettings, stride = 1): GridPlacement {
  const { span, pointsPerUnit, centre } = settings;
  const cells = requirePositive("span", span) * requirePositive("pointsPerUnit", pointsPerUnit);
  const sizes = range(axes).map(() => stride * Math.ceil((cells + 1 - 1e-9) / stride));
  if (typeof centre === "string") {
    if (centre !== "context" && centre !== "task") throw unknownName("centre", centre, ["context", "task"]);
  } else if (centre.map((at) => requireFinite("centre", at)).length !== axes) {
    throw new InputError(`centre needs one number for each of the ${axes} inputs, but it is [${centre}].`);
  }
  const centres = (context: Inputs, target: Inputs): Tensor => {
    if (centre === "context") return middleOf(context.x, context.mask);
    if (centre === "task")
      return middleOf(tf.concat([context.x, target.x], 1), tf.concat([context.mask, target.mask], 1));
    return tf.tensor2d([centre]);
  };
  return {
    place: (context, target) => ({ centre: centres(context, target), sizes, spacing: 1 / pointsPerUnit }),
    check(context, target) {
      const all = [...context, ...target];
      for (const axis of range(axes)) {
        const anchors = (centre === "task" ? all : context).map((row) => row[axis]);
        const [low, high] = [Math.min, Math.max].map((end) => anchors.reduce((a, b) => end(a, b), anchors[0] ?? 0));
        const middle = typeof centre === "string" ? (low + high) / 2 : centre[axis];
        const reach = all.reduce((most, row) => Math.max(most, Math.abs(row[axis] - middle)), 0);
        if (reach <= sizes[axis] / pointsPerUnit / 2) continue;
        throw new InputError(
          `A point lies ${reach.toPrecision(3)} from the grid's centre along input ${axis}, which is off the grid; rescale the inputs, or build the model with a span of ${Math.ceil(2 * reach)} or more.`,
        );
      }
    },
  };
}

import { type Tensor, tf } from "../../../engine";
import { InputError } from "../../../errors";
import { geomspace, range } from "../../../math/arrays";
import { type Observations, toRows } from "../../task";

/** The least and the greatest value along each input. At `null`, the fixed inputs neither read that input nor end. */
export type Box = (readonly number[] | null)[];

/** The smallest box that holds all these points. An input that never varies gets `null`. */
export function boxAround(sets: readonly Pick<Observations, "x">[]): Box {
  const rows = toRows(
    "x",
    sets.flatMap(({ x }) => toRows("x", x)),
  );
  if (rows.length === 0) throw new InputError("A box needs at least one point to go around, but there are none.");
  return range(rows[0].length).map((axis) => {
    const [low, high] = [Math.min, Math.max].map((end) => rows.reduce((a, row) => end(a, row[axis]), rows[0][axis]));
    return low < high ? [low, high] : null;
  });
}

/** What a fixed input's network is given of places, [batch, …, axis]. */
export interface BoxFeatures {
  width: number;
  of(places: Tensor): Tensor;
  /** 1 within the box and 0 outside: [batch, …, 1]. */
  inside(places: Tensor): Tensor;
}

/** A point on a face is inside, however float32 rounds it. This is a share of the box's half-width. */
const SLACK = 1e-5;

/**
 * Places scaled to ± 1 across the box, or else `fourier` sines and cosines of each. Over a side of length W, their
 * wavelengths fall geometrically from W to W^(1 / fourier).
 */
export function boxFeatures(box: Box, axes: number, fourier: number): BoxFeatures {
  const sound = (side: Box[number]): boolean =>
    side === null || (side?.length === 2 && side.every(Number.isFinite) && side[0] < side[1]);
  if (!Array.isArray(box) || box.length !== axes || !box.every(sound) || box.every((side) => side === null)) {
    throw new InputError(
      `box needs [least, greatest] for each of the ${axes} inputs, or null for all but one, but it is ${JSON.stringify(box)}; boxAround finds it from the training data.`,
    );
  }
  const sides = box.flatMap((side, axis) =>
    side ? [{ axis, middle: (side[0] + side[1]) / 2, length: side[1] - side[0] }] : [],
  );
  const scaled = (places: Tensor): Tensor[] => {
    const columns = tf.split(places, axes, places.rank - 1);
    return sides.map(({ axis, middle, length }) => columns[axis].sub(middle).mul(2 / length));
  };
  const waves = (within: Tensor, length: number): Tensor => {
    const wavelengths = geomspace(length, length ** (1 / fourier), Math.ceil(fourier / 2));
    const rates = range(fourier).map((k) => (Math.PI * length) / wavelengths[k >> 1]);
    return within
      .mul(rates)
      .add(range(fourier).map((k) => ((k % 2) * Math.PI) / 2))
      .sin();
  };
  return {
    width: sides.length * Math.max(1, fourier),
    of: (places) =>
      tf.concat(
        scaled(places).map((within, k) => (fourier > 0 ? waves(within, sides[k].length) : within)),
        places.rank - 1,
      ),
    inside: (places) =>
      scaled(places)
        .map((within) =>
          within
            .abs()
            .lessEqual(1 + SLACK)
            .toFloat(),
        )
        .reduce((a, b) => a.mul(b)),
  };
}

import { type Tensor, tf } from "../../../engine";
import { requirePositive } from "../../../errors";
import { DEGREE } from "../../../math/sphere";
import type { Module } from "../../module";
import { parameter } from "../../parameter";
import type { Lattice, Neighbours } from "./lattice";

export interface NodeKernelOptions {
  /** The first two axes are longitude and latitude in degrees, and distance over them follows great circles. */
  sphere?: boolean;
  /** Where the learnt length scales start, in the units of the inputs. The default is the spacing of the nodes. */
  lengthscale?: number;
}

export interface NodeKernel extends Module {
  /** The weight between each point and each node around it, and zero off the grid: [point, neighbour]. */
  apply(around: Neighbours): Tensor;
}

/** The haversine formula, for a sphere of radius 1, in place of the first two offsets. */
function alongGreatCircles({ places, offsets }: Neighbours): Tensor {
  const [east, north, ...others] = tf.unstack(offsets, 2);
  const latitude = places.slice([0, 0, 1], [-1, -1, 1]).squeeze([2]);
  const haversine = (angle: Tensor): Tensor => tf.sin(angle.mul(DEGREE / 2)).square();
  const narrowing = tf.cos(latitude.mul(DEGREE)).mul(tf.cos(latitude.sub(north).mul(DEGREE)));
  const total = haversine(north).add(narrowing.mul(haversine(east)));
  return tf.stack([total.maximum(0).minimum(1).sqrt().asin().mul(2), ...others], 2);
}

/** ψ = exp(−Σ dᵢ² / 2ℓᵢ²), with each ℓ learnt through a softplus (Ashman et al., 2025, eq. 12 and 18). */
export function nodeKernel({ spacing }: Lattice, { sphere = false, lengthscale }: NodeKernelOptions = {}): NodeKernel {
  const given = spacing.map((step) => requirePositive("lengthscale", lengthscale ?? step));
  const starts = sphere ? [given[1] * DEGREE, ...given.slice(2)] : given;
  const raw = parameter([starts.length], 0);
  raw.values.set(starts.map((start) => start + Math.log(-Math.expm1(-start))));
  return {
    parts: { raw },
    apply(around) {
      const scaled = (sphere ? alongGreatCircles(around) : around.offsets).div(tf.softplus(raw.tensor));
      // The cut keeps far weights out of the subnormal numbers, which are slow.
      return scaled.square().sum(2).minimum(50).mul(-0.5).exp().mul(around.visible);
    },
  };
}

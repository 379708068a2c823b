import { lookUp } from "../errors";
import type { Numbers } from "./arrays";

// A place on the sphere is [longitude, latitude], and every angle is in degrees.

const DEGREE = Math.PI / 180;

/** x points at longitude 0 on the equator, y at longitude 90, and z at the north pole. */
export function unitVector(place: Numbers): number[] {
  const [east, north] = [place[0] * DEGREE, place[1] * DEGREE];
  return [Math.cos(north) * Math.cos(east), Math.cos(north) * Math.sin(east), Math.sin(north)];
}

/** The angle between two places. It is accurate both for near points and for opposite ones. */
export function greatCircleDistance(a: Numbers, b: Numbers): number {
  const [u, v] = [unitVector(a), unitVector(b)];
  const length = (sign: number): number =>
    Math.sqrt((u[0] + sign * v[0]) ** 2 + (u[1] + sign * v[1]) ** 2 + (u[2] + sign * v[2]) ** 2);
  return (2 * Math.atan2(length(-1), length(1))) / DEGREE;
}

/** A right-handed turn about a fixed axis. */
export type Turn = [axis: "x" | "y" | "z", degrees: number];

/** Where a place lands after each of the turns, in order. */
export function rotateOnSphere(place: Numbers, turns: readonly Turn[]): number[] {
  const v = unitVector(place);
  for (const [axis, degrees] of turns) {
    const [i, j] = lookUp("axis", axis, { x: [1, 2], y: [2, 0], z: [0, 1] });
    const [cos, sin] = [Math.cos(degrees * DEGREE), Math.sin(degrees * DEGREE)];
    [v[i], v[j]] = [cos * v[i] - sin * v[j], sin * v[i] + cos * v[j]];
  }
  return [Math.atan2(v[1], v[0]) / DEGREE, Math.atan2(v[2], Math.hypot(v[0], v[1])) / DEGREE];
}

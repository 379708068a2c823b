import { lookUp, requireCount } from "../errors";
import { type Numbers, range } from "./arrays";

// A place on the sphere is [longitude, latitude], and every angle is in degrees.

export const DEGREE: number = Math.PI / 180;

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

/** The orders m = −n to n of each degree n below `degrees`, in the order that the harmonics come in. */
export function harmonicOrders(degrees: number): number[] {
  return range(requireCount("degrees", degrees)).flatMap((n) => range(2 * n + 1).map((k) => k - n));
}

/** The factor of each real harmonic that depends on the latitude: a normalised associated Legendre function. */
export function latitudeFactors(latitude: number, degrees: number): number[] {
  const [sin, cos] = [Math.sin(latitude * DEGREE), Math.cos(latitude * DEGREE)];
  const factors = harmonicOrders(degrees).map(() => 0);
  let diagonal = Math.sqrt(1 / (4 * Math.PI));
  for (let m = 0; m < degrees; m++) {
    if (m > 0) diagonal *= cos * Math.sqrt((2 * m + 1) / (2 * m));
    const step = (n: number): number => Math.sqrt((n * n - m * m) / (4 * n * n - 1));
    let [before, now] = [0, diagonal];
    for (let n = m; n < degrees; n++) {
      factors[n * n + n + m] = factors[n * n + n - m] = m > 0 ? Math.SQRT2 * now : now;
      [before, now] = [now, (sin * now - step(n) * before) / step(n + 1)];
    }
  }
  return factors;
}

/** The `degrees`² real spherical harmonics of degree 0 to `degrees` − 1, which are orthonormal over the sphere. */
export function sphericalHarmonics(place: Numbers, degrees: number): number[] {
  const factors = latitudeFactors(place[1], degrees);
  return harmonicOrders(degrees).map(
    (m, k) => factors[k] * (m < 0 ? Math.sin : Math.cos)(Math.abs(m) * place[0] * DEGREE),
  );
}

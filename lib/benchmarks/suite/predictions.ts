import { InputError } from "../../errors";
import type { NumpyArray } from "../../io/formats/numpy";
import { logSum, product, range, sum } from "../../math/arrays";
import { fairCrps, mixtureCrps } from "../../math/crps";
import { normalLogDensity } from "../../math/special";

type Arrays = Record<string, () => NumpyArray>;

/** Gives the numbers along an array's last axis, at one place of its other axes. */
type Reader = (place: number) => number[];

export interface Rule {
  holds(value: number): boolean;
  wanted: string;
}

const FINITE: Rule = { holds: Number.isFinite, wanted: "a finite number" };
export const POSITIVE: Rule = { holds: (value) => value > 0 && value < Infinity, wanted: "a number above 0" };
const PROBABILITY: Rule = { holds: (value) => value >= 0 && value <= 1 + 1e-4, wanted: "from 0 to 1" };
const MOST_COMPONENTS = 256;

const indexOf = (shape: readonly number[], at: number): number[] =>
  shape.map((size, axis) => Math.floor(at / product(shape.slice(axis + 1))) % size);

/** An array of predictions. `last` names its extra axis, if it has one. A last axis of 1 in `shape` may be left out. */
function open(
  file: string,
  arrays: Arrays,
  name: string,
  shape: readonly number[],
  { rule, last }: { rule: Rule; last?: string },
): { read: Reader; size: number } {
  if (!arrays[name])
    throw new InputError(`${file} has no array called ${name}; it has ${Object.keys(arrays).join(", ") || "none"}.`);
  const array = arrays[name]();
  const leading = String(last ? array.shape.slice(0, -1) : array.shape);
  if (leading !== String(shape) && !(shape.at(-1) === 1 && leading === String(shape.slice(0, -1))))
    throw new InputError(
      `${name} has the shape [${array.shape.join(", ")}], but must have [${[...shape, last ?? []].flat().join(", ")}].`,
    );
  const size = last ? (array.shape.at(-1) as number) : 1;
  const read: Reader = (place) =>
    range(size).map((k) => {
      const value = array.values[place * size + k] as number;
      if (typeof value === "number" && rule.holds(value)) return value;
      const index = indexOf(array.shape, place * size + k).join(", ");
      throw new InputError(`${name}[${index}] is ${value}, but must be ${rule.wanted}.`);
    });
  return { read, size };
}

/** Probabilities along an array's last axis, which must add up to 1. */
export function openProbabilities(
  file: string,
  arrays: Arrays,
  name: string,
  shape: readonly number[],
  last: string,
): { read: Reader; size: number } {
  const { read, size } = open(file, arrays, name, shape, { rule: PROBABILITY, last });
  const normalised: Reader = (place) => {
    const values = read(place);
    const total = sum(values);
    if (Math.abs(total - 1) > 1e-2)
      throw new InputError(`${name}[${indexOf(shape, place).join(", ")}] adds up to ${total}, but must add up to 1.`);
    // What rounding adds must not become a gain.
    return values.map((value) => value / total);
  };
  return { read: normalised, size };
}

export interface Forecasts {
  hasDensity: boolean;
  score(place: number, observed: number): { logDensity: number; crps: number };
}

/** A file's forecast for each place of `shape`: a normal, a mixture of normals, or samples, which `scale` transforms. */
export function openForecasts(
  file: string,
  arrays: Arrays,
  shape: readonly number[],
  { rule = FINITE, scale = (value) => value }: { rule?: Rule; scale?(sample: number): number } = {},
): Forecasts {
  if (!arrays.samples && !arrays.mean)
    throw new InputError(
      `${file} needs mean and sd (with weights, for a mixture), or samples, but has ${Object.keys(arrays).join(", ") || "no arrays"}; a log-density alone cannot be checked.`,
    );
  if (!arrays.mean || (arrays.samples && !arrays.sd)) {
    const { read, size } = open(file, arrays, "samples", shape, { rule, last: "draws" });
    if (size < 2) throw new InputError(`samples has ${size} draws along its last axis, but needs 2 or more.`);
    const crpsAt = (place: number, observed: number): number => fairCrps(read(place).map(scale), observed);
    return {
      hasDensity: false,
      score: (place, observed) => ({ logDensity: Number.NaN, crps: crpsAt(place, observed) }),
    };
  }
  const last = arrays.weights && "components";
  const means = open(file, arrays, "mean", shape, { rule: FINITE, last });
  const sds = open(file, arrays, "sd", shape, { rule: POSITIVE, last });
  const weights = last ? openProbabilities(file, arrays, "weights", shape, last) : { read: () => [1], size: 1 };
  if (sds.size !== means.size || weights.size !== means.size || means.size > MOST_COMPONENTS)
    throw new InputError(
      `mean, sd and weights have ${means.size}, ${sds.size} and ${weights.size} components; give each the same number, of at most ${MOST_COMPONENTS}.`,
    );
  return {
    hasDensity: true,
    score(place, observed) {
      const [shares, centres, spreads] = [weights, means, sds].map(({ read }) => read(place));
      const terms = shares.map((share, k) => Math.log(share) + normalLogDensity(observed, centres[k], spreads[k]));
      return { logDensity: logSum(terms), crps: mixtureCrps(shares, centres, spreads, observed) };
    },
  };
}

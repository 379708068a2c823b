import { type Tensor, tf } from "../../../engine";
import { InputError, requirePositive, unknownName } from "../../../errors";
import { range, sum } from "../../../math/arrays";
import { DEGREE, harmonicOrders, latitudeFactors } from "../../../math/sphere";

/** Fixed features of some input columns. */
export type InputFeatures =
  | { kind: "fourier"; columns: number[]; wavelengths: number[] }
  /** Its two columns are longitude and latitude, in degrees. */
  | { kind: "harmonics"; columns: number[]; degrees: number }
  | { kind: "raw"; columns: number[] };

export interface FeatureMap {
  width: number;
  /** [batch, point, column] to [batch, point, width]. */
  apply(x: Tensor): Tensor;
}

const DIGITS = [65_536, 256];

/**
 * cos and sin of 2π x / λ, from [point, 1]. In float32, x / λ would lose the phase of hours since 1970. So x is split
 * into digits, and each digit's whole turns are dropped beforehand, in float64.
 */
function waves(x: Tensor, wavelengths: readonly number[]): Tensor {
  let [rest, turns] = [x, tf.scalar(0) as Tensor];
  for (const unit of DIGITS) {
    const digit = rest.div(unit).add(0.5).floor();
    rest = rest.sub(digit.mul(unit));
    turns = turns.add(digit.mul(wavelengths.map((length) => (unit / length) % 1)));
  }
  const angles = turns.add(rest.div([...wavelengths])).mul(2 * Math.PI);
  return tf.concat([angles.cos(), angles.sin()], 1);
}

/** A harmonic is a short Fourier series in the latitude times one wave in the longitude: two matrix products. */
function harmonics(degrees: number): (longitude: Tensor, latitude: Tensor) => Tensor {
  const [orders, multiples] = [harmonicOrders(degrees), range(degrees)];
  const angles = range(2 * degrees).map((j) => (180 * j) / degrees);
  const samples = angles.map((angle) => latitudeFactors(angle, degrees));
  const series = [Math.cos, Math.sin].flatMap((wave) =>
    multiples.map((k) =>
      orders.map(
        (_, h) => sum(angles.map((angle, j) => samples[j][h] * wave(k * angle * DEGREE))) / (k ? degrees : 2 * degrees),
      ),
    ),
  );
  const choice = range(2 * degrees).map((row) => orders.map((m) => Number(row === (m < 0 ? degrees - m : m))));
  const expand = (angle: Tensor, table: number[][]): Tensor => {
    const phases = angle.mul(multiples.map((k) => k * DEGREE));
    return tf.matMul(tf.concat([phases.cos(), phases.sin()], 1), table);
  };
  return (longitude, latitude) => expand(longitude, choice).mul(expand(latitude, series));
}

function partOf(features: InputFeatures): { width: number; of(columns: Tensor[]): Tensor[] } {
  const { kind, columns } = features;
  if (kind === "raw") return { width: columns.length, of: (given) => given };
  if (kind === "fourier") {
    const lengths = features.wavelengths.map((length) => requirePositive("A wavelength", length));
    return { width: 2 * columns.length * lengths.length, of: (given) => given.map((x) => waves(x, lengths)) };
  }
  if (kind !== "harmonics") throw unknownName("kind of features", kind, ["fourier", "harmonics", "raw"]);
  if (columns.length !== 2)
    throw new InputError(`Harmonics take two columns, longitude and latitude, but they were given [${columns}].`);
  const at = harmonics(features.degrees);
  return { width: features.degrees ** 2, of: ([longitude, latitude]) => [at(longitude, latitude)] };
}

/** Fourier features (Ashman et al., 2025, eq. 17), spherical harmonics (Rußwurm et al., 2024) and plain columns. */
export function inputFeatures(list: readonly InputFeatures[]): FeatureMap {
  const parts = list.map(partOf);
  const width = sum(parts.map((part) => part.width));
  if (width === 0) throw new InputError("features gives no feature of any input; name some columns, or leave it out.");
  return {
    width,
    apply(x) {
      const column = (at: number): Tensor => x.slice([0, 0, at], [-1, -1, 1]).reshape([-1, 1]);
      const all = parts.flatMap((part, i) => part.of(list[i].columns.map(column)));
      return tf.concat(all, 1).reshape([...x.shape.slice(0, 2), width]);
    },
  };
}

import { expect, test } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { tf, withCompileMode } from "../../../engine";
import { geomspace, greatCircleDistance, random, range, sphericalHarmonics, sum } from "../../../math";
import { compileModel } from "../../module";
import { inputFeatures } from "./input-features";

const rng = random(0);
const PLACES = [[0, 90], [180, -90], ...range(10).map(() => [rng.uniform(-180, 180), rng.uniform(-90, 90)])];

test("the harmonics of each degree obey the addition theorem, and so Σ Y² = (2n + 1) / 4π", () => {
  for (const other of [PLACES[2], PLACES[5]]) {
    for (const place of PLACES) {
      const cosine = Math.cos((greatCircleDistance(place, other) * Math.PI) / 180);
      const legendre = [1, cosine];
      for (let n = 1; n < 9; n++) legendre.push(((2 * n + 1) * cosine * legendre[n] - n * legendre[n - 1]) / (n + 1));
      const [a, b] = [place, other].map((at) => sphericalHarmonics(at, 10));
      expectClose(
        range(10).map((n) => sum(range(2 * n + 1).map((k) => a[n * n + k] * b[n * n + k]))),
        legendre.map((value, n) => (value * (2 * n + 1)) / (4 * Math.PI)),
        { atol: 1e-12 },
      );
    }
  }
});

test("the harmonics in a network are those, and tell north from south", () => {
  const { width, apply } = inputFeatures([{ kind: "harmonics", columns: [0, 1], degrees: 10 }]);
  const expected = PLACES.map((place) => sphericalHarmonics(place, 10));
  expect(width).toBe(100);
  expectClose(apply(tf.tensor([PLACES])), expected, { atol: 1e-5 });
  expectClose(
    [expected[0][2], expected[1][2]],
    [1, -1].map((z) => z * Math.sqrt(3 / (4 * Math.PI))),
    { atol: 1e-12 },
  );
});

test("Fourier features keep the phase of hours since 1970, compiled too", () => {
  const [wavelengths, hours] = [geomspace(1, 8760, 5), [0.25, -3, 429_543, 429_544, 16_000_001]];
  const { apply } = inputFeatures([{ kind: "fourier", columns: [0], wavelengths }]);
  const expected = hours.map((t) => [Math.cos, Math.sin].map((f) => wavelengths.map((l) => f((2 * Math.PI * t) / l))));
  const x = { shape: [1, 5, 1], values: Float64Array.from(hours) };
  for (const mode of ["graph", "xla"]) {
    // Dividing in float32 would be off by 0.1 and more.
    expectClose(withCompileMode(mode, () => compileModel({ parts: {} }, apply)(x)).values, expected, { atol: 3e-4 });
  }
});

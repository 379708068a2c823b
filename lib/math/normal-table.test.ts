import { expect, test } from "vitest";
import { expectClose } from "../../test/support/close";
import { linspace } from "./arrays";
import { lookUpNormal } from "./normal-table";
import { minimiseWithin } from "./optimise";
import { integrate } from "./quadrature";
import { expectedLogSquare, normalCdf, normalLogDensity } from "./special";

test("the tables give Φ and φ to rounding, and their limits beyond", () => {
  const z = [...linspace(-9, 9, 4001), 8 - 1e-15, -Infinity, Infinity];
  const [cdf, density] = [0, 1].map(() => new Float64Array(z.length));
  lookUpNormal(Float64Array.from(z), z.length, cdf, density);
  expectClose(cdf, z.map(normalCdf), { atol: 1e-15 });
  // φ is 5e-15 where the table ends.
  expectClose(
    density,
    z.map((x) => Math.exp(normalLogDensity(x))),
    { atol: 6e-15 },
  );
});

test("E ln f² has its known values, and equals quadrature on both sides of the change of series", () => {
  const known = [expectedLogSquare(0, 1), expectedLogSquare(1, 1), expectedLogSquare(0.3, 0.01)];
  expectClose(known, [-1.2703628455, -0.4169916369, -2.5503370005], { atol: 1e-10 });
  for (const mean of [-3, 8.9, 9, 40]) {
    const exact = integrate((f) => Math.log(f * f) * Math.exp(normalLogDensity(f, mean)), [-15, 0, 15, 30, 55]);
    const [slopes, h] = [new Float64Array(2), 1e-5];
    expectClose(expectedLogSquare(mean, 1, slopes), exact, { atol: 1e-9 });
    const across = (dm, dv) => (expectedLogSquare(mean + dm, 1 + dv) - expectedLogSquare(mean - dm, 1 - dv)) / (2 * h);
    expectClose(slopes, [across(h, 0), across(0, h)], { atol: 1e-8 });
  }
});

test("a minimum in a box is found on its wall, from a start on another, without a look outside", () => {
  const objective = ([a, b], gradient) => {
    expect(Math.max(Math.abs(a), Math.abs(b))).toBeLessThanOrEqual(1);
    gradient.set([2 * (a - 3) + 2 * (a - 2 * b), -4 * (a - 2 * b)]);
    return (a - 3) ** 2 + (a - 2 * b) ** 2;
  };
  expectClose(minimiseWithin(objective, [-1, 5], { lower: [-1, -1], upper: [1, 1] }).x, [1, 0.5], { atol: 1e-6 });
});

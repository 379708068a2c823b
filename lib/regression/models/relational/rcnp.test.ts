import { describe, expect, test } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { tf, toTensors, withCompileMode } from "../../../engine";
import { random, range } from "../../../math";
import { padPoints } from "../../batch";
import { comparisonOf } from "../../encoders/comparisons";
import { relationalEncoder } from "../../encoders/relational";
import { convCnp } from "../convolutional/conv-cnp";
import { acnp } from "../pooled/acnp";
import { gnp } from "../pooled/gnp";
import { rcnp, rgnp } from "./rcnp";

const check = (name, body) => test(name, () => withCompileMode("graph", body));
const tiny = { xDim: 2, width: 16, encoderDepth: 2, decoderDepth: 1, typicalContext: 1 };
const FLOAT32 = { rtol: 1e-4, atol: 1e-5 };

const rng = random(0);
const pixels = (count) => ({
  x: range(count).map(() => [rng.integer(0, 15) / 15, rng.integer(0, 15) / 15]),
  y: range(count).map(() => rng.normal()),
});
const [context, target] = [pixels(5), pixels(4)];

const MOVES = {
  shift: ([a, b]) => [a + 2, b - 1],
  rotation: ([a, b]) => [0.6 * a - 0.8 * b, 0.8 * a + 0.6 * b],
  reflection: ([a, b]) => [-a, b],
  "cyclic shift": ([a, b]) => [((Math.round(15 * a) + 7) % 16) / 15, ((Math.round(15 * b) + 11) % 16) / 15],
};

/** The joint density is there so that the covariance is compared too. */
function outcome(model, move = (x) => x) {
  const prediction = model.predict({ ...context, x: context.x.map(move) }, target.x.map(move));
  return [...prediction.mean, ...prediction.sd, prediction.logProb(target.y)];
}

const unmovedBy = (model) =>
  Object.keys(MOVES).filter((name) => {
    const before = outcome(model);
    return outcome(model, MOVES[name]).every((value, i) => Math.abs(value - before[i]) < 2e-5);
  });

describe("with random weights, a model has its comparison's symmetries and no others", () => {
  for (const [comparison, full, symmetries] of [
    ["difference", false, ["shift"]],
    ["difference", true, ["shift"]],
    ["distance", true, ["shift", "rotation", "reflection"]],
    ["rotation", true, ["rotation", "reflection"]],
    ["torus-16", false, ["shift", "cyclic shift"]],
  ]) {
    check(`${comparison}, ${full ? "full" : "simple"}`, () => {
      expect(unmovedBy(rgnp(random(1), { ...tiny, comparison, full, rank: 3 }))).toEqual(symmetries);
    });
  }

  check("a comparison of the user's own", () => {
    const comparison = { name: "dot", width: () => 1, compare: (from, to) => from.mul(to).sum(3, true) };
    expect(unmovedBy(rcnp(random(1), { ...tiny, comparison }))).toEqual(["rotation", "reflection"]);
  });

  check("a raw input is not equivariant, and the others still are", () => {
    const model = rcnp(random(1), { ...tiny, raw: 1 });
    expectClose(
      outcome(model, ([a, b]) => [a + 2, b]),
      outcome(model),
      FLOAT32,
    );
    expect(unmovedBy(model)).toEqual([]);
  });

  check("a ConvCNP ignores shifts if its grid moves with the data", () => {
    const grid = { xDim: 2, width: 4, depth: 2, kernel: 3, span: 7, pointsPerUnit: 3 };
    const found = ["context", "task", [0, 0]].map((centre) => unmovedBy(convCnp(random(1), { ...grid, centre })));
    expect(found).toEqual([["shift"], ["shift"], []]);
  });
});

check("only the full form tells apart two contexts at the same distances and different angles", () => {
  const gap = (full) => {
    const model = rcnp(random(2), { ...tiny, comparison: "distance", full });
    const [a, b] = [
      [0, 1],
      [-1, 0],
    ].map((other) => model.predict({ x: [[1, 0], other], y: [1, -1] }, [[0, 0]]).mean[0]);
    return Math.abs(a - b);
  };
  expect(gap(false)).toBeLessThan(1e-6);
  expect(gap(true)).toBeGreaterThan(1e-3);
});

describe("the encoding", () => {
  const make = (full) =>
    relationalEncoder(random(3), { ...rcnp(random(0), tiny).settings, full }, comparisonOf("difference"));
  const encode = (encoder, points) =>
    tf.tidy(() => {
      const [seen, asked] = [points, target].map((set) => toTensors(padPoints("set", [set], { xDim: 2, yDim: 1 })));
      return encoder.apply(seen, asked, [seen.mask]).arraySync()[0][0];
    });
  const part = (from, to) => ({ x: context.x.slice(from, to), y: context.y.slice(from, to) });

  test("of a union is the sum of the encodings, and of nothing is zero", () => {
    const encoder = make(false);
    const [left, right] = [encode(encoder, part(0, 2)), encode(encoder, part(2, 5))];
    expectClose(
      encode(encoder, context),
      left.map((value, i) => value + right[i]),
      FLOAT32,
    );
    expectClose(encode(encoder, part(0, 0)), range(16).fill(0), {});
  });

  test("in full is eq. 5, summed pair by pair", () => {
    const encoder = make(true);
    const { first, second, middle, last } = encoder.parts;
    const input = (n, to, y) => tf.tensor([[to[0] - context.x[n][0], to[1] - context.x[n][1], y]]);
    const expected = tf.tidy(() => {
      const terms = range(25).map((pair) => {
        const [n, other] = [Math.floor(pair / 5), pair % 5];
        const hidden = first
          .apply(input(n, target.x[0], context.y[n]))
          .add(second.apply(input(other, context.x[n], context.y[other])));
        return last.apply(middle[0].apply(hidden.relu()).relu());
      });
      return tf.addN(terms).arraySync();
    });
    expectClose(encode(encoder, context), expected, FLOAT32);
  });
});

describe("with two series", () => {
  const two = {
    x: [
      [0, 0],
      [0.5, 1],
    ],
    y: [1, -1],
  };
  const options = { ...tiny, series: 2, heads: 2, rank: 0, depth: 1, span: 4, pointsPerUnit: 4 };
  for (const [name, make] of Object.entries({ rcnp, gnp, acnp, convCnp })) {
    check(`${name} reads both, tells them apart, and refuses a third`, () => {
      const model = make(random(4), options);
      const means = (seen) =>
        model.predict(seen, [
          [0.2, 0],
          [0.2, 1],
        ]).mean;
      const variants = [
        two,
        { ...two, y: [1, 2] },
        {
          ...two,
          x: [
            [0, 1],
            [0.5, 0],
          ],
        },
      ];
      expect(new Set(variants.flatMap(means).map((mean) => mean.toFixed(5))).size).toBe(6);
      expect(() => model.predict(two, [[0, 2]])).toThrow(/from 0 to 1, but one is 2/);
    });
  }
});

check("what cannot work is refused, with the cure", () => {
  const many = { x: range(20_000), y: range(20_000) };
  expect(() => rcnp(random(0), { full: true }).predict(many, [0])).toThrow(/GB.*fewer points.*full: false/);
  expect(() => rcnp(random(0), { comparison: "diference" })).toThrow(/did you mean difference/);
  expect(() => convCnp(random(0), { xDim: 3 })).toThrow(/1 or 2 inputs.*RCNP/);
  expect(() => convCnp(random(0), { width: 2 }).predict({ x: [0], y: [0] }, [9])).toThrow(/span of 18/);
});

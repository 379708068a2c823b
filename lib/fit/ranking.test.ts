import { expect, test } from "vitest";
import { chooseByBoth, chooseByHeldOut, chooseByPenalty } from "./ranking";
import { levelOf, verdictOf } from "./verdict";

const LUCK = [5, -3, 8, -9, 1, 0];
const entry = (name, gains) => ({
  name,
  scores: { totals: LUCK.map((luck, i) => luck + gains[i % gains.length]), counts: LUCK.map(() => 1) },
});

test.each([
  ["a steady gain wins, however large the luck that both share", [0.1, 0.11], "flexible"],
  ["so does a large one that is erratic, because the other had a disaster", [0, 0, 0, 0, 0, 1000], "flexible"],
  ["a small and erratic gain does not", [2, -1.9], "simple"],
  ["nor does a sure but tiny one", [0.001], "simple"],
])("%s", (_, gains, best) => {
  expect(chooseByHeldOut([entry("simple", [0]), entry("flexible", gains)]).best).toBe(best);
});

test("with nothing held out, each fitted number must gain half the log of the size", () => {
  const choose = (gain) =>
    chooseByPenalty(
      [
        { name: "simple", logLikelihood: 0, freedom: 1 },
        { name: "flexible", logLikelihood: gain, freedom: 3 },
      ],
      1000,
    ).best;
  expect([6.8, 7].map(choose)).toEqual(["simple", "flexible"]);
});

test("the criterion chooses among parametric models, and another must beat them all on held-out data, or its choice amply", () => {
  const few = (name, gain, logLikelihood, freedom) => ({
    ...entry(name, [gain]),
    logLikelihood,
    freedom,
    parametric: true,
  });
  const choose = (gain) =>
    chooseByBoth(
      [
        few("poisson", 0.1, 0, 1),
        few("hawkes", 0, 50, 3),
        { ...entry("network", [gain]), logLikelihood: 900, freedom: 5 },
      ],
      150,
    ).best;
  expect([-0.1, 0.04, 0.08].map(choose)).toEqual(["hawkes", "hawkes", "network"]);
});

test("a fault must be both sure and large, and the worst finding decides", () => {
  expect([levelOf(1e-9, 0.2), levelOf(0.3, 9), levelOf(0.01, 9), levelOf(1e-9, 0.7), levelOf(1e-9, 2)]).toEqual([
    "fits",
    "fits",
    "doubtful",
    "doubtful",
    "fits badly",
  ]);
  const of = (levels, tooFew) => {
    const { fits, level } = verdictOf({
      name: "m",
      on: "9 rows",
      findings: levels.map((each) => ({ level: each, text: "" })),
      measures: {},
      tooFew,
    });
    return [fits, level];
  };
  expect([of(["fits"]), of(["fits"], true), of(["fits", "doubtful"]), of(["doubtful", "fits badly"], true)]).toEqual([
    [true, "fits"],
    [null, "doubtful"],
    [false, "doubtful"],
    [false, "fits badly"],
  ]);
});

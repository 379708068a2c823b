import { expect, test } from "vitest";
import { chooseByHeldOut, chooseByPenalty } from "./ranking";

const LUCK = [5, -3, 8, -9, 1, 0];
const entry = (name, gains) => ({
  name,
  scores: { totals: LUCK.map((luck, i) => luck + gains[i % gains.length]), counts: LUCK.map(() => 1) },
});

test.each([
  ["a steady gain wins, however large the luck that both share", [0.1, 0.11], "flexible"],
  ["a larger but erratic gain does not", [2, -1.5], "simple"],
  ["nor does a sure but tiny one", [0.001], "simple"],
])("%s", (_, gains, best) => {
  expect(chooseByHeldOut([entry("simple", [0]), entry("flexible", gains)]).best.name).toBe(best);
});

test("with nothing held out, each fitted number must gain half the log of the size", () => {
  const choose = (gain) =>
    chooseByPenalty(
      [
        { name: "simple", logLikelihood: 0, freedom: 1 },
        { name: "flexible", logLikelihood: gain, freedom: 3 },
      ],
      1000,
    ).best.name;
  expect([6.8, 7].map(choose)).toEqual(["simple", "flexible"]);
});

import { expect, test } from "vitest";
import { measurementsOf } from "../../runs/measurements";
import { trainAndScore } from "./fits";
import { ablation } from "./synthetic";

const fit = (model, seed, scores) => ({
  kind: "fit",
  settings: { data: "gp", model },
  seed,
  result: { scores: {}, curve: scores.map((loss, i) => ({ step: 10 * (i + 1), loss })) },
});

test("the steps saved run to A4's best score, and a model that never reaches it saves none", () => {
  const records = [
    fit("a4", 0, [1, 2, 3]),
    fit("nmdp", 0, [3, 4, 5]),
    fit("a4", 1, [1, 3, 2]),
    fit("nmdp", 1, [0, 1, 2]),
  ];
  const [saved] = ablation.report(measurementsOf([trainAndScore], records)).claims[0].conditions;
  // The seeds save 30 − 10 and 20 − 40 steps.
  expect(saved).toMatchObject({ value: 0, standardError: 20 });
});

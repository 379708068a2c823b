import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { mean, random, range } from "../../math";
import { countParameters } from "../../nn";
import { gaussianProcess, rbf } from "../../regression";
import { buildModel } from "./models";
import { fieldProblem } from "./problems";
import { TABLE_3 } from "./published";
import { posterior, scoreOn } from "./scores";
import { fieldSpec, profiles, sizesOf } from "./settings";

test.each(["PT-TNP small", "ViT KI-GE patches", "ViT PT-GE", "ViT PT-GE patches large", "Swin Avg-GE large"])(
  "%s has the published number of weights at the paper's size",
  (name) => {
    const { layout } = fieldProblem(fieldSpec(profiles.paper, 0.5));
    const model = buildModel(random(0), name, layout, sizesOf(profiles.paper, "fields"));
    expect(countParameters(model) / 1e6).toBeCloseTo(TABLE_3.value({ model: name, metric: "weights" }), 2);
  },
);

test("the ceiling is the exact GP's score, and it is calibrated on the simulated fields", () => {
  const problem = fieldProblem({ ...fieldSpec(profiles.quick, 0.5), halfWidth: 1, context: [40, 40], targets: 30 });
  const { logLikelihood, calibration } = scoreOn(random(0), problem, 60, posterior);
  const exact = gaussianProcess({ kernel: rbf({ lengthscale: 0.5 }), noise: 0.1 });
  const byTarget = range(60).flatMap((k) => {
    const [{ context, target }] = problem.tasks("test", 1)(random(0).split("test").split(k));
    return target.x.map((place, i) => exact.predict(context, [place]).logProb([target.y[i]]));
  });
  expectClose(logLikelihood.value, mean(byTarget), { atol: 1e-6 });
  expectClose(calibration.value, -0.5 * Math.log(2 * Math.PI * Math.E), { atol: 3 * calibration.standardError });
});

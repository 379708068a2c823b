import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { EXACT, NONE, POSTERIOR, TASK } from "../../../test/support/normal-task";
import { random, range } from "../../math";
import { flowNp, ndp, scoreNp } from "..";
import { normalDivergence } from "./exact";

test("the posterior's law is the exact GP's", () => {
  const { mean: centre, sd } = EXACT.predict(TASK.context, TASK.target.x);
  expectClose([POSTERIOR.mean, POSTERIOR.covariance.map((row, i) => Math.sqrt(row[i]))], [centre, sd], { atol: 1e-10 });
  const one = (m, v) => ({ mean: [m], covariance: [[v]] });
  expectClose(normalDivergence(one(1, 1), one(0, 4)), Math.log(2) + 2 / 8 - 0.5, { atol: 1e-12 });
});

test.each([
  [() => flowNp(random(0), { frequencies: 40 }), /beyond 20/],
  [() => flowNp(random(0), { method: "rk5" }), /did you mean rk4/],
  [() => flowNp(random(0)).predict({ x: range(20_000), y: range(20_000) }, [0]), /cannot take 20000.*use score-np/],
  [() => ndp(random(0), { width: 4, heads: 1 }).locate(random(0), NONE, 0), /diffuseInputs/],
  [() => scoreNp(random(0), { latent: 6 }), /multiple of 4/],
])("bad input is refused (%#)", (body, message) => {
  expect(body).toThrow(message);
});

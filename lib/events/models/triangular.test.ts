import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { chunks, random, range } from "../../math";
import { withNumericGradient } from "../../math/optimise";
import { fitTriangular, poisson, renewal, scoresPerEvent, simulate, totalLogLikelihood, triangular } from "..";
import { triangularLoss } from "./triangular-fit";
import { triangularPrior } from "./triangular-prior";

const SIZE = { horizon: 10, knots: 3, layers: 2, blockSize: 4 };
// One opens its window, one has a gap far in each tail, and both end in a quiet stretch.
const DATA = [
  { times: [1, 1.3, 2.9, 3, 4.4, 6, 6.1, 7.7], start: 1, end: 9, given: 2 },
  { times: [0.2, 0.2 + 1e-7, 0.5, 9.4], start: 0, end: 10 },
];
const modelOf = ([logScale, ...rest]) =>
  triangular({
    rate: Math.exp(logScale) / 10,
    horizon: 10,
    splines: chunks(rest.slice(0, 30), 10),
    blocks: chunks(rest.slice(30), 10),
  });

test("with all its numbers at 0, it is a Poisson process", () => {
  expectClose(
    totalLogLikelihood(modelOf([3, ...range(50).fill(0)]), DATA),
    totalLogLikelihood(poisson({ rate: Math.exp(3) / 10 }), DATA),
    { rtol: 1e-8 },
  );
});

test("the loss of the fit is the model's likelihood, and its gradient the finite differences", () => {
  const rng = random(0);
  const free = Float64Array.of(3, ...range(50).map(() => rng.normal(0, 0.2)));
  const [gradient, numeric] = [free.slice(), free.slice()];
  const nll = (x) => -totalLogLikelihood(modelOf(Array.from(x)), DATA) - 10 * Math.log(10);
  // The gap of 1e-7 keeps only half of float64's digits.
  expectClose(triangularLoss(DATA, SIZE)(free, gradient), withNumericGradient(nll, 1e-4)(free, numeric), {
    rtol: 1e-7,
  });
  expectClose(gradient, numeric, { rtol: 1e-3, atol: 1e-3 });
});

test("the gradient of the posterior is the finite differences", () => {
  const prior = triangularPrior({ ...SIZE, freedom: 1, events: 10, constant: 2 });
  const posterior = prior.penalise(triangularLoss([DATA[0]], SIZE));
  const rng = random(1);
  const x = new Float64Array(prior.size).map(() => rng.normal());
  const [gradient, numeric] = [x.slice(), x.slice()];
  withNumericGradient((at) => posterior(at, x.slice()))(x, numeric);
  posterior(x, gradient);
  expectClose(gradient, numeric, { rtol: 1e-5, atol: 1e-6 });
});

test("it learns regular gaps nearly as well as their true law", () => {
  const truth = renewal({ family: "gamma", shape: 4, scale: 1 });
  const [training, held] = [0, 1].map((seed) => simulate(random(seed), truth, { until: 1000, paths: 6 }));
  // A constant rate is 0.36 worse.
  expect(scoresPerEvent(fitTriangular(training), held).fullNll - scoresPerEvent(truth, held).fullNll).toBeLessThan(
    0.06,
  );
});

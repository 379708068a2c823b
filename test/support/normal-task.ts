import { test } from "vitest";
import { withCompileMode } from "../../lib/engine";
import { mean } from "../../lib/math";
import { compileModel } from "../../lib/nn";
import { gaussianProcess, rbf } from "../../lib/regression";
import { posteriorLaw } from "../../lib/regression/generative/exact";

// One small task from a GP with its exact answers, for the tests of samplers.

export const graph = (title, body) => test(title, () => withCompileMode("graph", body));
export const compiled = (body, module = { parts: {} }) => compileModel(module, body);

export const TRUTH = { kernel: rbf({ lengthscale: 0.7 }), noise: 0.2 };
export const TASK = { context: { x: [-1, 0.5], y: [0.8, -0.6] }, target: { x: [-0.7, 0, 1.2], y: [0.5, 0.1, -1] } };
export const NONE = { x: [], y: [] };
export const EXACT = gaussianProcess({ ...TRUTH, density: "joint" });
export const POSTERIOR = posteriorLaw(TRUTH, TASK.context, TASK.target.x);
export const PRIOR = posteriorLaw(TRUTH, NONE, [...TASK.context.x, ...TASK.target.x]);

export function lawOf(draws) {
  const centre = draws[0].map((_, i) => mean(draws.map((draw) => draw[i])));
  return {
    mean: centre,
    covariance: centre.map((a, i) => centre.map((b, j) => mean(draws.map((draw) => (draw[i] - a) * (draw[j] - b))))),
  };
}
export const flatLaw = (law) => [law.mean, law.covariance];

import { dot, sum } from "../../math/arrays";
import { mean } from "../../math/statistics";
import { rebuildModel } from "../../nn/model-file";
import { type Regressor, taskByTask } from "../../regression/regressor";
import { fitRio, type RioOptions } from "../../regression/residuals/fit";
import { type Rio, type RioSettings, rio } from "../../regression/residuals/rio";
import { toRows } from "../../regression/task";
import type { CurveCandidate, CurveFacts } from "../curve/candidates";
import { curveFamily } from "../curve/family";
import type { PointSet } from "../curve/scaling";

/** Its inputs end with the prediction. All that it knows is in its settings, so it ignores the context. */
function asRegressor(model: Rio): Regressor {
  const predict: Regressor["predict"] = (_, inputs) => {
    const rows = toRows("x", inputs).map((row) => Array.from(row));
    return model.predict(
      rows.map((row) => row.slice(0, -1)),
      rows.map((row) => row[row.length - 1]),
    );
  };
  return { ...model, density: "marginal", predict, logProbs: taskByTask(predict) };
}

const errorsOf = ({ x, y }: PointSet): number[] => x.map((row, i) => y[i][0] - row[row.length - 1]);

/** One error bar for every row, around the prediction as it is or moved by its mean error. */
function flat(name: string, shifts: boolean): CurveCandidate {
  return {
    name,
    byDefault: () => true,
    fit([rows], { facts }) {
      const offset = shifts ? mean(errorsOf(rows)) : 0;
      const left = errorsOf(rows).map((error) => error - offset);
      // An exact predictor would have an infinite density.
      const noiseVariance = Math.max(1e-12, dot(left, left) / left.length);
      const empty = { terms: [], anchors: [], mean: [], root: [] };
      const model = asRegressor(
        rio({ xDim: rows.x[0].length - 1, target: "residual", offset, noiseVariance, ...empty }),
      );
      const { spread } = facts.scaling.y[0];
      return {
        model,
        parameters: { shift: offset * spread, noise: Math.sqrt(noiseVariance) * spread },
        freedom: shifts ? 2 : 1,
      };
    },
  };
}

function inUnits({ terms, noiseVariance, xDim }: RioSettings, { scaling }: CurveFacts): Record<string, unknown> {
  const { spread } = scaling.y[0];
  const described = terms.map(({ from, variance, lengthscales }) => {
    const lengths = lengthscales.map((length, k) =>
      scaling.x[from + k].constant ? null : length * scaling.x[from + k].spread,
    );
    const scale = Math.sqrt(variance) * spread;
    return from === xDim
      ? { predictionScale: scale, predictionLengthscale: lengths[0] }
      : { inputScale: scale, inputLengthscales: lengths };
  });
  return Object.assign({ noise: Math.sqrt(noiseVariance) * spread }, ...described);
}

function corrected(name: string, options: RioOptions, byDefault: CurveCandidate["byDefault"]): CurveCandidate {
  return {
    name,
    byDefault,
    fit([{ x, y }], { rng, facts }) {
      const data = {
        x: x.map((row) => row.slice(0, -1)),
        y: y.flat(),
        predictions: x.map((row) => row[row.length - 1]),
      };
      // With so few rows, the exact GP costs no more than the sparse one.
      const model = fitRio(rng, data, { method: x.length <= 300 ? "exact" : "collapsed", iterations: 100, ...options });
      const lengths = options.ard ? x[0].length - 2 : 0;
      const freedom = 1 + 2 * model.settings.terms.length + lengths + model.settings.mean.length / 2;
      return { model: asRegressor(model), parameters: inUnits(model.settings, facts), freedom };
    },
  };
}

export const residualFamily: typeof curveFamily = {
  ...curveFamily,
  kind: "residuals",
  candidates: [
    flat("uncorrected", false),
    flat("shifted", true),
    corrected("rio-output", { kernel: "output" }, () => false),
    corrected("rio-input", { kernel: "input" }, () => false),
    corrected("rio", {}, () => true),
    corrected("rio-ard", { ard: true }, ({ scaling }) => scaling.x.length > 2 && scaling.x.length <= 31),
  ],
  load: (file) => rebuildModel("correction", { rio: (_, settings) => asRegressor(rio(settings as RioSettings)) }, file),
  logLikelihood: ({ model }, [rows], facts) =>
    sum(curveFamily.heldOut(model, { tasks: [{ context: rows, target: rows }], whole: true }, facts).totals),
};

import { rebuildModel } from "../../nn/model-file";
import type { KernelTerm } from "../../regression/latent/design";
import { type Form, searchLatent } from "../../regression/latent/search";
import { REGRESSORS } from "../../regression/load";
import { type Regressor, taskByTask } from "../../regression/regressor";
import { type Rio, type RioSettings, rio } from "../../regression/residuals/rio";
import { toRows } from "../../regression/task";
import type { CurveCandidate, CurveFacts } from "../curve/facts";
import { curveFamily } from "../curve/family";
import { kernelForm, LINEAR_RULES, latent, linearForm, MOST_LENGTHS, varyingOf } from "../curve/latent";

/** What version 0.1.0 stored. Its inputs end with the prediction, and it ignores the context. */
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

function correction(name: string, formOf: (facts: CurveFacts) => Form, rules: Partial<CurveCandidate>): CurveCandidate {
  return latent(
    name,
    (sets, support, facts) => searchLatent({ ...formOf(facts), corrects: true }, support, sets),
    rules,
  );
}

/** One error bar for every row, around the prediction as it is or moved by its mean error. */
function flat(name: string, intercept: boolean): CurveCandidate {
  const formOf = (facts: CurveFacts): Form => ({
    ...linearForm(facts),
    intercept,
    slopes: [],
    levels: [],
    plain: true,
  });
  return correction(name, formOf, { parametric: true });
}

const inputsOf = (facts: CurveFacts): number[] => varyingOf(facts).filter((k) => k < facts.inputs.length - 1);

/** A GP on the errors whose kernel is one of the inputs plus one of the prediction (Qiu et al., 2020). */
function residualGp(
  name: string,
  sees: ("input" | "output")[],
  ard: boolean,
  byDefault: CurveCandidate["byDefault"],
): CurveCandidate {
  const termsOf = (facts: CurveFacts): KernelTerm[] =>
    sees
      .map((side) =>
        side === "input" ? { inputs: inputsOf(facts), ard } : { inputs: [facts.inputs.length - 1], ard: false },
      )
      .filter(({ inputs }) => inputs.length > 0);
  return correction(name, (facts) => ({ ...kernelForm(facts, "rbf", termsOf(facts)), slopes: [] }), {
    byDefault,
    objection: (facts) => termsOf(facts).length === 0 && "needs an input that varies",
  });
}

export const residualFamily: typeof curveFamily = {
  ...curveFamily,
  kind: "residuals",
  candidates: [
    flat("uncorrected", false),
    flat("shifted", true),
    correction("glm", linearForm, LINEAR_RULES),
    residualGp("rio-output", ["output"], false, () => false),
    residualGp("rio-input", ["input"], false, () => false),
    residualGp("rio", ["input", "output"], false, () => true),
    residualGp(
      "rio-ard",
      ["input", "output"],
      true,
      (facts) => inputsOf(facts).length > 1 && inputsOf(facts).length <= MOST_LENGTHS,
    ),
  ],
  load: (file) =>
    rebuildModel(
      "correction",
      { ...REGRESSORS, rio: (_, settings) => asRegressor(rio(settings as RioSettings)) },
      file,
    ),
};

import { InputError } from "../../../errors";
import { range } from "../../../math/arrays";
import type { InputFeatures } from "../../../nn/layers/grid/input-features";
import { admit, type Footprint } from "../../footprint";
import type { NeuralProcess } from "../../neural-process";
import { TARGETS_AT_ONCE } from "../../prediction";
import { taskByTask } from "../../regressor";
import { type Rows, type Task, toRows } from "../../task";
import { type TwoStageDesign, twoStageProcess } from "../spatial/two-stage";
import type { SourceSettings } from "./sources";

export interface CheckedDesign<Memory> extends TwoStageDesign<Memory> {
  settings: SourceSettings & { sphere?: boolean; features?: InputFeatures[] };
  footprint: Footprint;
}

/** A two-stage process that refuses an unknown source, a latitude beyond a pole, or a task too large for it. */
export function checkedProcess<Memory>(design: CheckedDesign<Memory>): NeuralProcess {
  const { kind, footprint, settings } = design;
  const { xDim, sources, sphere, features = [] } = settings;
  const model = twoStageProcess(design);
  const numbers = range(sources.length);
  const latitude = sphere ? 1 : features.find((part) => part.kind === "harmonics")?.columns[1];

  const checkSet = (name: string, x: Rows, labelled: boolean): void => {
    if (!labelled && latitude === undefined) return;
    for (const [i, row] of toRows(name, x, xDim).entries()) {
      if (labelled && !numbers.includes(row[xDim - 1])) {
        throw new InputError(
          `${name}[${i}] ends in ${row[xDim - 1]}, but the last input must be a source's number from 0 to ${sources.length - 1}.`,
        );
      }
      if (latitude !== undefined && Math.abs(row[latitude]) > 90) {
        throw new InputError(
          `${name}[${i}] has the latitude ${row[latitude]}; give longitude and then latitude, in degrees.`,
        );
      }
    }
  };
  const check = (context: Rows, target: Rows): void => {
    checkSet("context.x", context, sources.length > 1);
    checkSet("target.x", target, false);
  };
  const checked = (tasks: readonly Task[]): Task[] => {
    for (const { context, target } of tasks) check(context.x, target.x);
    return [...tasks];
  };
  const predict: NeuralProcess["predict"] = (context, x) => {
    admit(kind, footprint, context.x?.length ?? 0, Math.min(TARGETS_AT_ONCE, x?.length ?? 0));
    check(context.x, x);
    return model.predict(context, x);
  };
  return {
    ...model,
    predict,
    // Scoring tasks together would read the context again for each piece of the targets.
    logProbs: (tasks) =>
      tasks.some(({ target }) => target.x?.length > TARGETS_AT_ONCE)
        ? taskByTask(predict)(tasks)
        : model.logProbs(checked(tasks)),
    train: (tasks, { validation, ...options }) =>
      model.train((rng) => checked(tasks(rng)), { ...options, validation: validation && checked(validation) }),
  };
}

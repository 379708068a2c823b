import { InputError } from "../../../errors";
import { range } from "../../../math/arrays";
import type { InputFeatures } from "../../../nn/layers/grid/input-features";
import type { NeuralProcess } from "../../neural-process";
import { type Rows, toRows } from "../../task";
import { type TwoStageDesign, twoStageProcess } from "../spatial/two-stage";
import type { SourceSettings } from "./sources";

export interface CheckedDesign<Memory> extends TwoStageDesign<Memory> {
  settings: SourceSettings & { sphere?: boolean; features?: InputFeatures[] };
}

/** A two-stage process that refuses an unknown source, or a latitude beyond a pole. */
export function checkedProcess<Memory>(design: CheckedDesign<Memory>): NeuralProcess {
  const { xDim, sources, sphere, features = [] } = design.settings;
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
  return twoStageProcess({
    ...design,
    check(context, target) {
      checkSet("context.x", context, sources.length > 1);
      checkSet("target.x", target, false);
    },
  });
}

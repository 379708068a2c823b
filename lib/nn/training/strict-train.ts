import { requireTrainOptions } from "./options";
import { train as trainOf } from "./train";

// The families pass on options of their own, so only the public trainer refuses what it does not know.
export const train: typeof trainOf = async (model, objective, options) => {
  requireTrainOptions(options);
  return trainOf(model, objective, options);
};

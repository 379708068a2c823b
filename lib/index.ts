// What most notebooks need. Each folder has an entry point of its own, such as stochlab/events.

// A notebook must be able to name the type of a table that it keeps.
export type { ColumnTable } from "arquero";
export { InputError, SetupError } from "./errors";
export { fitCurve, fitEvents, fitPoints, fitResiduals, fitStates, loadFit } from "./fit";
export { DamagedFileError } from "./io/files";
export { type Rng, random } from "./math/random";
export { saveModel } from "./nn/model-file";
export { saveFigure } from "./plot/files";
export { show } from "./plot/show";
export { loadModel, registerModel } from "./runs/load-model";
export { describe } from "./tables/describe";
export { plot } from "./tables/plot";
export { readTable } from "./tables/read";

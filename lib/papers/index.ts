// A notebook must be able to name the type of a table that it keeps.
export type { ColumnTable } from "arquero";
export { type PaperOverview, papers } from "./overview";
export { type RedrawOptions, redraw } from "./redraw";
export { estimateTime, loadRun, type PaperSource, reproduce, resultsOf, submit } from "./reproduce";

export { type PaperOverview, papers } from "./overview";
export { type RedrawOptions, redraw } from "./redraw";
export { estimateTime, loadRun, type PaperSource, reproduce, resultsOf, submit } from "./reproduce";

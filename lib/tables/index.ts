// arquero, by a path that a notebook can import wherever stochlab is installed or linked.
export * as aq from "arquero";
export { describe } from "./describe";
export { type PlotOptions, plot } from "./plot";
export { readTable } from "./read";

// arquero, by a path that a notebook can import wherever stochlab is installed or linked.
export * as aq from "arquero";

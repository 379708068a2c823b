export {
  beats,
  beatsTrivial,
  type Claim,
  type Comparison,
  type Condition,
  check,
  claim,
  type JudgedCondition,
  type Verdict,
} from "./claims";
export { compareRuns, learningCurves } from "./compare";
export { checkDevice, doctor, type Finding } from "./doctor";
export type { RunOptions, TimeEstimate } from "./execute";
export { type GridOptions, grid } from "./grid";
export { defineJobs, type Job, type JobContext, type JobKind, type JobRecord, type Jobs } from "./job";
export { loadModel, registerModel } from "./load-model";
export type { Choice, Measurements, Query } from "./measurements";
export type { Experiment, Paper, Profile, Report, Settings } from "./paper";
export type { ExperimentResult, Results } from "./results";
export type { Measurement, Row } from "./rows";
export type { Run } from "./run";
export type { JobFailure } from "./schedule";
export { cancelRun, type RunStatus, runStatus } from "./slurm/status";
export type { SlurmOptions, Submitted } from "./slurm/submit";
export { defineStudy, type StudyDesign } from "./study";
export { exactly, type Measured, type Summary } from "./summary";
export type { Cell, ResultTable } from "./tables";
export {
  bars,
  curves,
  type Dimension,
  entries,
  type PivotOptions,
  pivot,
  type Quoted,
  quoted,
  type ViewOptions,
} from "./views";

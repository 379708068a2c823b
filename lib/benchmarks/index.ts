export { type Audit, audit } from "./audit/audit";
export type { AuditFinding } from "./audit/findings";
export type { Entrant, Metric, ModelBuilder, Problem } from "./suite/benchmark";
export {
  type BenchmarkOptions,
  type BenchmarkOverview,
  type BenchmarkScore,
  exportBenchmark,
  listBenchmarks,
  runBenchmark,
  scorePredictions,
  submitBenchmark,
} from "./suite/commands";
export type { Ranking } from "./suite/ranking";

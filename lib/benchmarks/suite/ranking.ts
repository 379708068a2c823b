import { range } from "../../math/arrays";
import { type Estimate, mean } from "../../math/statistics";
import { barChart } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { measurements } from "../../runs/measurements";
import { intervalOf, type Summary, summaryOf } from "../../runs/summary";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { withErrors } from "../../runs/views";
import type { Baseline } from "./baselines";
import type { Benchmark, Metric, Scores } from "./benchmark";

/** A score beside each baseline's. A difference is the user's value less the baseline's, and the error is of that. */
export interface Ranking {
  metric: Metric;
  score: Estimate & { unit: string };
  against: { name: string; value: number; difference: number; standardError: number | null }[];
  /** The score beats the exact answer beyond chance. */
  leak: boolean;
  notes: string[];
}

/** Over the seeds and the test cases, which all seeds share. */
function summarise(runs: readonly number[][], weights: readonly number[] | undefined): Summary {
  const rows = runs.map((values, seed) => ({ keys: {}, seed, metric: "", values, weights, sharedTests: true }));
  return measurements(rows).summary() as Summary;
}

/** Paired by test case. The two sides' seeds are unrelated, so the baseline's spread over its own is added. */
function difference(ours: number[][], theirs: number[][], weights?: number[]): Summary {
  const usual = range(ours[0].length).map((i) => mean(theirs.map((run) => run[i])));
  const less = (runs: number[][]): number[][] => runs.map((run) => run.map((value, i) => value - usual[i]));
  const paired = summarise(less(ours), weights);
  const rows = less(theirs).map((values, seed) => ({ keys: {}, seed, metric: "", values, weights }));
  const ofSeeds = theirs.length > 1 ? (summaryOf(rows)?.standardError ?? 0) : 0;
  return { ...paired, standardError: paired.standardError && Math.hypot(paired.standardError, ofSeeds) };
}

const METRICS: Record<Metric, string> = { logLikelihood: "log-likelihood", crps: "CRPS" };

export function rank(
  benchmark: Benchmark,
  baselines: readonly Baseline[],
  runs: readonly Scores[],
  metric: Metric,
  steps?: number,
): Ranking & { table(label: string): ResultTable; figure(label: string): Figure } {
  const [{ weights, density }] = runs;
  const ours = runs.map((run) => run[metric] as number[]);
  // A joint density scores higher for its kind alone. A CRPS reads only the marginals, so one exact answer serves.
  const comparable = baselines.filter(({ exact, runs: [first] }) =>
    metric === "crps" ? !exact || first.density === "marginal" : first.density === density,
  );
  const rivals = comparable.map((baseline) => {
    const theirs = baseline.runs.map((run) => (run[metric] as number[]).slice(0, ours[0].length));
    return { ...baseline, score: summarise(theirs, weights), lead: difference(ours, theirs, weights) };
  });
  const sign = metric === "crps" ? -1 : 1;
  // Half again as wide as the 95% interval, and more than the recorded scores' rounding.
  const isClear = (lead: Summary): boolean =>
    sign * lead.value > Math.max(1e-4, 1.5 * ((intervalOf(lead)?.[1] ?? Infinity) - lead.value));
  const leak = rivals.some(({ exact, lead }) => exact && isClear(lead));
  const others = rivals.filter((rival) => !rival.exact && (steps === undefined || rival.steps !== steps));
  const notes = [
    leak &&
      "LEAK: this beats the exact answer beyond chance, so the model has seen the targets, or its density is wrong.",
    density === "joint" &&
      metric === "logLikelihood" &&
      "Its density is joint, so baselines that score each target alone are left out.",
    others.length > 0 &&
      `Trained otherwise: ${others.map(({ name, training }) => `${name} (${training})`).join("; ")}.`,
  ].filter((note) => typeof note === "string");
  const unit = benchmark.units[metric];
  const own = summarise(ours, weights);
  return {
    metric,
    score: { value: own.value, standardError: own.standardError, unit },
    against: rivals.map(({ name, score, lead }) => ({
      name,
      value: score.value,
      difference: lead.value,
      standardError: lead.standardError,
    })),
    leak,
    notes,
    table: (label) => ({
      id: metric === "crps" ? "crps" : "log-likelihood",
      title: `The ${METRICS[metric]} of ${label}, beside the baselines${leak ? ": A LEAK" : ""}`,
      rowName: "model",
      errorOver: `the test cases${runs.length > 1 ? ` and ${runs.length} seeds` : ""}, and a baseline's own seeds. Differences are paired`,
      notes,
      cells: [{ name: `${label} (yours)`, score: own, lead: undefined }, ...rivals]
        .sort((a, b) => sign * (b.score.value - a.score.value))
        .flatMap(({ name, score, lead }) =>
          cellsOf({
            rows: [name],
            columns: [METRICS[metric], "yours less this"],
            unit,
            measured: (_, column) => (column === METRICS[metric] ? score : lead),
          }),
        ),
    }),
    figure(label) {
      const { y, error } = withErrors(rivals.map(({ lead }) => lead));
      return barChart(
        rivals.map(({ name }) => name),
        [{ values: y, error }],
        {
          title: `${label} less each baseline, ± one standard error`,
          x: { title: "baseline" },
          y: { title: `${METRICS[metric]} (${unit.split(",")[0]})` },
        },
      );
    },
  };
}

/** A log-likelihood first, if the model has a density. */
export const metricsOf = ({ logLikelihood }: Scores): Metric[] =>
  logLikelihood ? ["logLikelihood", "crps"] : ["crps"];

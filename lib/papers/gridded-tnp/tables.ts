import { type Contest, modelsOf, untrainedNote } from "../../benchmarks/comparisons";
import { seedsAndSteps } from "../../benchmarks/training";
import { distinct } from "../../math/arrays";
import type { Measurements, Query } from "../../runs/measurements";
import type { ResultTable } from "../../runs/tables";
import { type Entry, entries, type PivotOptions, pivot, type Quoted } from "../../runs/views";
import { REFERENCES, scoreReferences, timeForwardPass, trainAndScore } from "./jobs";
import type { PublishedTable } from "./published";

export const SCORE_UNIT = "nats per target place, summed over its standardised outputs, higher is better";

/** The paper's forward times are for a batch of eight on a GPU, so they have a column apart from ours. */
export const TIMES: Entry[] = entries("metric", { gpuTime: "GPU time", milliseconds: "CPU time" });

export const UNITS: Record<string, string> = {
  score: SCORE_UNIT,
  weights: "millions of weights",
  gpuTime: "GPU ms a batch of eight",
  milliseconds: "CPU ms a task, on one core",
};

/** In nats. A model that only fits the outputs' scale leads the prior by a hundredth, with a far smaller error. */
const LEAST_LEAD = 0.05;

/** Models compared by their log-likelihoods. The trivial answer ignores the context. */
export function contestOf(trivial: "prior" | "constant", table?: PublishedTable, on: Query = {}): Contest {
  const published: Quoted = (query) => table?.value({ ...query, metric: "score" });
  return { on: { ...on, metric: "paired" }, trivial, leastLead: LEAST_LEAD, published };
}

/** Which models had more steps or seeds than others, and which learnt nothing. */
export function trainingNotes(all: Measurements, contest: Contest): string[] {
  const own = all.where(contest.on ?? {});
  const where = contest.name ? ` at ${contest.name}` : "";
  return [
    `Seeds × steps${where}: ${seedsAndSteps(own)}.`,
    ...untrainedNote(own, [contest], modelsOf(own, trainAndScore)),
  ];
}

export interface TableFrame extends Pick<PivotOptions, "id" | "title" | "notes"> {
  published?: PublishedTable;
  /** Leaves out the references, and the models that the paper's table lacks. */
  excerpt?: boolean;
  /** Of the RMSE. */
  units?: string;
}

/** The given scores, then each model's cost. A model that was not run keeps its published values. */
export function modelTable(all: Measurements, scores: Entry[], frame: TableFrame): ResultTable {
  const { published, excerpt, units, ...names } = frame;
  const others = excerpt ? [] : [...modelsOf(all, trainAndScore), ...Object.keys(REFERENCES)];
  return pivot(all.where({ job: [trainAndScore.name, scoreReferences.name, timeForwardPass.name] }), {
    ...names,
    rows: entries("model", REFERENCES, distinct([...(published?.rows ?? []), ...others])),
    columns: [...scores, ["weights", { metric: "weights" }], ...TIMES],
    unit: ({ metric }) => UNITS[String(metric)] ?? `${units} per target value`,
    published: published?.value,
    // The weather is a stand-in, and the published scores at ℓ = 0.1 are above the exact GP's.
    comparable: ({ metric, lengthscale }) => lengthscale === 0.5 || (metric !== "score" && metric !== "rmse"),
  });
}

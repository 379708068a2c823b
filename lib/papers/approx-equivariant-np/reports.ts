import { type Contest, type Match, modelsOf, untrainedNote } from "../../benchmarks/comparisons";
import { PER_TARGET } from "../../benchmarks/scoring";
import { argMax } from "../../math/arrays";
import { mean } from "../../math/statistics";
import { chart } from "../../plot/charts";
import { type Claim, check } from "../../runs/claims";
import type { Measurements } from "../../runs/measurements";
import type { Report } from "../../runs/paper";
import type { ResultTable } from "../../runs/tables";
import { curves, entries, type PivotOptions, pivot, type Quoted, swept } from "../../runs/views";
import { SEEN, UNSEEN } from "./benchmarks";
import { TESTS, trainAndScore } from "./fits";
import { LABELS, TWINS } from "./models";

type Frame = Pick<PivotOptions, "id" | "title" | "notes" | "published" | "comparable" | "metric">;

const KEY = "T and E mark strict translation and Euclidean equivariance, and ~T and ~E their approximate forms.";

/** The test in distribution, which shows whether a model has learnt, and the one out of it. */
export function contestsOf(published?: Quoted): Record<"seen" | "unseen", Contest> {
  const labelOf = (model: string): string => LABELS[model];
  const seen = { name: SEEN, on: { metric: "score", test: "seen" }, labelOf, published };
  return { seen, unseen: { ...seen, name: UNSEEN, on: { metric: "score", test: "unseen" }, trainedIn: seen } };
}

export const overTwins = (models: readonly string[], bounds?: Match[2]): Match[] =>
  models.map((model) => [model, TWINS[model], bounds]);

export const CONVOLUTIONAL: string[] = ["conv-approx", "relaxed", "equiv-approx"];
export const OVER_BOTH: Match[] = [
  ["pt-approx", "pt"],
  ["pt-approx", "pt-strict"],
];

const UNITS: Record<string, string> = { score: PER_TARGET, contextScore: "nats per context point, higher is better" };

/** A row for each model and reference, and a column for each test. By default the published numbers stand apart. */
export function modelTable(all: Measurements, tests: string[], frame: Frame, unit?: string): ResultTable {
  const { metric = "score", notes = [] } = frame;
  const untrained = metric === "score" ? untrainedNote(all, [contestsOf().seen], modelsOf(all, trainAndScore)) : [];
  return pivot(all, {
    comparable: () => false,
    ...frame,
    metric,
    rows: entries("model", LABELS),
    columns: entries("test", TESTS, tests),
    unit: unit ?? UNITS[metric],
    notes: [KEY, ...notes, ...untrained],
  });
}

export function deviationTable(all: Measurements, norm: string, { notes = [], ...frame }: Frame): ResultTable {
  const method =
    "The paper prints a ratio at each point, which has no bound where a mean crosses zero. Ours is a ratio of norms over each task.";
  const unit = `${norm} norm of the change in a task's means, over that of its means with no fixed inputs`;
  return modelTable(all, ["seen"], { ...frame, metric: "deviation", notes: [method, ...notes] }, unit);
}

function sweepCheck(sweep: Measurements, id: string, subject: string): Claim {
  const counts = sweep.levels<number>("fixedInputs").sort((a, b) => a - b);
  const scores = counts.map((fixedInputs) => sweep.where({ fixedInputs }));
  const [first, ...later] = scores.slice(1).map((each, i) => each.minus(scores[i]));
  const best = scores[argMax(scores.map((each) => mean(each.bySeed())))];
  const smaller = later.map((step, i) => {
    const label = `first gain less that from ${counts[i + 1]} to ${counts[i + 2]}`;
    return { label, measured: first.minus(step), atLeast: 0 };
  });
  const flat = {
    label: `best less that with ${counts.at(-1)}`,
    measured: best.minus(scores[scores.length - 1]),
    atMost: 0.02,
  };
  const text = `${subject} gains most from its first fixed input, and with the most it is within 0.02 of its best.`;
  return check(id, text, [...smaller, flat]);
}

/** The approximate model that each backbone is swept as, and its name in a check's id. */
const SWEPT: Record<string, { model: string; id: string }> = {
  "te-tnp": { model: "tnp-approx", id: "tnp" },
  convcnp: { model: "conv-approx", id: "convcnp" },
};

/** A table, a figure and a check for each model, of the score against the number of fixed inputs. */
export function sweepReport(all: Measurements, data: string, { notes = [], ...frame }: Frame): Report {
  const scores = all.where({ metric: "score", test: "seen" });
  const backbones = scores.levels("backbone");
  const labelOf = (backbone: string): string => LABELS[SWEPT[backbone].model];
  const rows = entries("backbone", labelOf, backbones);
  const key =
    "Each column is a number of fixed inputs, and at 0 the model is the strict one. All are scored in distribution.";
  const columns = swept(scores, "fixedInputs");
  const table = pivot(scores, {
    ...frame,
    rows,
    columns,
    unit: PER_TARGET,
    comparable: () => false,
    notes: [key, ...notes],
  });
  const figure = chart(curves(scores, { x: "fixedInputs", lines: rows }), {
    title: frame.title,
    x: { title: "fixed inputs", ticks: scores.levels<number>("fixedInputs") },
    y: { title: "log-likelihood (nats per target)" },
  });
  const claims = backbones.map((backbone) =>
    sweepCheck(scores.where({ backbone }), `${frame.id}-${SWEPT[backbone].id}`, `${data}, ${labelOf(backbone)}`),
  );
  return { tables: [table], figures: { [`${frame.id}-curve`]: figure }, claims };
}

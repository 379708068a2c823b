import type { Dropped } from "../io/tables/raw-table";
import { counted, formatCount } from "../io/text";
import { formatValue, type Table } from "../plot/table";
import { formatEstimate } from "../runs/tables";
import type { FitVerdict } from "./verdict";

export interface ModelScore {
  name: string;
  /** The mean log-likelihood of a held-out event or point; null if nothing was held out. */
  heldOut: number | null;
  standardError: number | null;
  unit: string;
  /** The total on all the data, or with a `holdout` on the part that it was fitted to. */
  logLikelihood: number | null;
  /** As fitted to that part, in the user's units. */
  parameters: Record<string, unknown>;
}

/** What `fit --json` prints. */
export interface FitSummary {
  kind: string;
  /** The rows that were used. With those dropped, they make up the table. */
  rows: number;
  dropped: Dropped[];
  best: string;
  /** What that model is, in a sentence. */
  description?: string;
  models: ModelScore[];
  reason: string;
  /** Of the best model, fitted to all the data. */
  parameters: Record<string, unknown>;
  /** Shaped like `parameters`, with a 95% `[lower, upper]` for each number that has one. */
  intervals?: Record<string, unknown>;
  /** Of a series: the same for the model that is kept for forecasts, which were tested up to `horizon` ahead. */
  forecast?: Pick<FitSummary, "best" | "models" | "reason" | "parameters" | "intervals"> & { horizon: number };
  /** Of curves and residuals: the kind of values that each output takes. */
  outputKinds?: string[];
  /** The labels of an event's marks, in the order that the parameters use. */
  marks?: string[];
  /** Of points: X0, X1, Y0 and Y1. */
  window?: number[];
  check: FitVerdict;
  /** What was held out, and all that was assumed. */
  notes: string[];
}

export function describeRows({ rows, dropped }: Pick<FitSummary, "rows" | "dropped">): string {
  const left = dropped.map(({ reason, count }) => `${formatCount(count)} (${reason})`).join(", ");
  return `Used: ${counted(rows, "row")}. Dropped: ${left || "none"}.`;
}

export function rankingTable(summary: FitSummary): Table {
  const { models, best, reason, check, forecast } = summary;
  const score = ({ heldOut, standardError }: ModelScore): string =>
    heldOut === null ? "none" : formatEstimate({ value: heldOut, standardError });
  const ahead = (name: string): string[] =>
    forecast?.models
      .filter((model) => model.name === name)
      .map((model) => `${score(model)}${name === forecast.best ? " (best)" : ""}`) ?? [];
  return {
    title: `The best model is ${best}${forecast && forecast.best !== best ? `, and for forecasts ${forecast.best}` : ""}`,
    header: [
      "model",
      "held-out log-likelihood",
      ...(forecast ? ["of forecasts"] : []),
      "log-likelihood of the fitted part",
    ],
    rows: models.map((model) => [
      model.name === best ? `${best} (best)` : model.name,
      score(model),
      ...(forecast ? [ahead(model.name).join()] : []),
      model.logLikelihood?.toFixed(1) ?? "",
    ]),
    notes: [
      `Higher is better. Held-out scores are in ${models[0].unit}, ± a standard error.`,
      reason,
      ...(forecast && forecast.reason !== reason ? [`For forecasts: ${forecast.reason}`] : []),
      check.verdict,
      describeRows(summary),
      ...summary.notes,
    ],
  };
}

function brief(value: unknown): string {
  if (Array.isArray(value))
    return value.flat().length > 30 ? `${value.flat().length} values` : `[${value.map(brief).join(", ")}]`;
  if (typeof value === "object" && value !== null)
    return `{ ${Object.entries(value)
      .map(([name, each]) => `${name}: ${brief(each)}`)
      .join(", ")} }`;
  return formatValue(value as number | string);
}

export function parameterTable({ best, parameters, marks = [] }: FitSummary): Table {
  const title = `${best}, fitted to all the data`;
  return {
    title,
    header: ["parameter", "value"],
    rows: Object.entries({ ...(marks.length > 0 && { marks }), ...parameters }).map(([name, value]) => [
      name,
      brief(value),
    ]),
  };
}

import type { Dropped, RawTable } from "../io/tables/raw-table";
import type { TableSource } from "../io/tables/read";
import { type Rng, random } from "../math/random";
import type { Model } from "../nn/model-file";
import type { Table } from "../plot/table";
import { type CompareOptions, type Comparison, checkOptions, compare, type Fold, type Forecasts } from "./compare";
import type { Family } from "./family";
import { checkFolder, type Fit, type SaveFitOptions, type StoredFit } from "./folder";
import type { FitVerdict } from "./verdict";

export interface FitOptions extends CompareOptions, SaveFitOptions {
  /** A folder for the model and its report. */
  out?: string;
}

/** What a kind makes of the comparison. */
export interface Conclusion<M, Schema> extends Omit<StoredFit<M, Schema>, "model" | "source" | "summary"> {
  check: FitVerdict;
  /** What the winning model is, in a sentence. */
  description?: string;
  /** Where they are found only for the winner, and not by its fit. */
  intervals?: Record<string, unknown>;
  /** Fields of the summary that only this kind has. */
  fields?: object;
  /** The model to keep, where it is more than the winner. */
  model?: M;
}

/** A table that has been read, and is ready for its models. */
export interface Study<Data, HeldOut, Facts, M, Schema> {
  table: Pick<RawTable, "source" | "dropped" | "notes">;
  /** How many rows are used. */
  rows: number;
  facts: Facts;
  all: Data;
  /** Of a held-out score. */
  unit: string;
  /** One fold with that share held out, or with none given, folds that use all the data. Nothing if there is too little. */
  split(rng: Rng, share?: number): { folds: Fold<Data, HeldOut>[]; note: string } | undefined;
  /** For a kind that keeps a second model for forecasts: their folds in time, which are none if the share is 0. */
  forecasts?(share?: number): Forecasts<Data, HeldOut> | undefined;
  /** Slower models to add to the default ones, now that those have been compared. */
  further?(comparison: Comparison<M, HeldOut, Data>): string[];
  conclude(comparison: Comparison<M, HeldOut, Data>): Conclusion<M, Schema> | Promise<Conclusion<M, Schema>>;
}

/** A flag of the command, as in "--time <COL>", with its help. */
export type Flag = [spelling: string, help: string, rules?: { required?: boolean; choices?: string[] }];

export interface Command {
  about: string;
  flags: Flag[];
  examples: string[];
  caveat?: string;
}

/** A prediction as the command shows it. */
export interface Answer {
  /** What --json prints. */
  prediction: { dropped: Dropped[]; notes: string[] };
  /** What --out writes, and what is printed as CSV if there is no `text`. */
  table(): Table;
  text?(): string;
}

/** All that makes a kind of fit. The library, the workers and the commands find it in `KINDS`. */
export interface Kind<Options, Data, HeldOut, Facts, M extends Model, Schema, F extends Fit<M>> {
  family: Family<Data, HeldOut, Facts, M>;
  command: Command;
  /** The tables that it will write beside the model. */
  sideFiles?(options: Options): string[];
  study(source: TableSource, options: Options): Study<Data, HeldOut, Facts, M, Schema>;
  open(stored: StoredFit<M, Schema>): F;
  /** Which of predict's flags it takes, beyond those for reading and writing. */
  predictFlags: string[];
  answer(fit: F, file: string | undefined, options: object): Answer;
}

/** Reads, splits, compares, checks and saves. */
export async function runFit<
  Options extends FitOptions,
  Data,
  HeldOut,
  Facts,
  M extends Model,
  Schema,
  F extends Fit<M>,
>(kind: Kind<Options, Data, HeldOut, Facts, M, Schema, F>, source: TableSource, options: Options): Promise<F> {
  const { holdout, seed = 0, out } = options;
  checkOptions(kind.family, options);
  if (out !== undefined) checkFolder(out, options, kind.sideFiles?.(options));
  const { table, rows, facts, all, unit, split, forecasts, further, conclude } = kind.study(source, options);
  const { dropped, notes } = table;
  const parts = holdout === 0 ? undefined : split(random(seed).split("holdout"), holdout);
  if (holdout !== 0) notes.unshift(parts?.note ?? "There is too little data to hold any out.");
  const problem = { facts, all, folds: parts?.folds ?? [], forecasts: forecasts?.(parts ? holdout : 0), unit, notes };
  let comparison = await compare(kind.family, problem, options);
  const added = options.model === undefined ? (further?.(comparison) ?? []) : [];
  if (added.length > 0) {
    const names = [...comparison.models.map(({ name }) => name), ...added];
    comparison = await compare(kind.family, problem, { ...options, model: names });
  }
  const { best, models, reason, parameters } = comparison;
  const conclusion = await conclude(comparison);
  const {
    check,
    description,
    fields,
    model = comparison.model,
    intervals = comparison.intervals,
    ...stored
  } = conclusion;
  const summary = {
    ...{ kind: kind.family.kind, rows, dropped, best, description, models, reason, parameters, intervals },
    ...fields,
    check,
    notes,
  };
  const fit = kind.open({ ...stored, model, source: table.source, summary });
  if (out !== undefined) fit.save(out, options);
  return fit;
}

import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError } from "../errors";
import { checkFormat, explainWriteFailure, writeAtomically } from "../io/files";
import { type Model, type ModelFile, readModelFile, saveModel } from "../nn/model-file";
import { show } from "../plot/show";
import { type Exhibit, reportPage } from "./report";
import { type FitSummary, parameterTable, rankingTable } from "./summary";

// The model's file holds all that a prediction needs, so a fit is never half replaced. The report is only to read.
const FORMAT = 1;
const [MODEL, REPORT] = ["model.safetensors", "report.html"];

export interface SaveFitOptions {
  /** Without this, a folder that already holds a fit is refused. */
  overwrite?: boolean;
}

/** A fit as it is stored. */
export interface StoredFit<M, Schema> {
  model: M;
  source: string;
  summary: FitSummary;
  /** How the user's columns map to the model's numbers. */
  schema: Schema;
  exhibits: Exhibit[];
  /** What the model predicts from. */
  data: Record<string, Float64Array>;
}

/** What every kind of fit has. As JSON, it is its summary. */
export interface Fit<M> extends FitSummary {
  /** The best model, fitted to all the data. It works in the library's units, where `predict` works in yours. */
  model: M;
  exhibits: Exhibit[];
  /** Shows the ranking and the checks in a notebook. */
  show(): void;
  /** Writes the model and report.html into a folder. */
  save(folder: string, options?: SaveFitOptions): void;
  toJSON(): FitSummary;
}

/** Refuses a folder now, before any time is spent, if saving there would fail or lose something. */
export function checkFolder(folder: string, { overwrite = false }: SaveFitOptions): void {
  let nearest = resolve(folder);
  while (!existsSync(nearest)) nearest = dirname(nearest);
  if (!statSync(nearest).isDirectory()) throw new InputError(`${nearest} is a file; name a folder for the fit.`);
  try {
    accessSync(nearest, constants.W_OK);
  } catch (error) {
    throw explainWriteFailure(error, folder);
  }
  const taken = [MODEL, REPORT].find((name) => existsSync(join(folder, name)));
  if (taken && !overwrite)
    throw new InputError(
      `${join(folder, taken)} already exists; choose another folder, or replace it with --overwrite.`,
    );
}

export function openFit<M extends Model, Schema>({ model, data, ...stored }: StoredFit<M, Schema>): Fit<M> {
  const { source, summary, exhibits } = stored;
  return {
    ...summary,
    model,
    exhibits,
    toJSON: () => summary,
    show: () => show(rankingTable(summary), parameterTable(summary), ...exhibits.map(({ figure }) => figure)),
    save(folder, { overwrite = false } = {}) {
      checkFolder(folder, { overwrite });
      const page = reportPage(source, summary, exhibits);
      saveModel(model, join(folder, MODEL), { overwrite, data, notes: { fit: { format: FORMAT, ...stored } } });
      writeAtomically(join(folder, REPORT), page, { overwrite });
    },
  };
}

export function readStoredFit(folder: string): StoredFit<ModelFile, unknown> {
  const path = statSync(folder, { throwIfNoEntry: false })?.isFile() ? folder : join(folder, MODEL);
  if (!existsSync(path)) throw new InputError(`${folder} holds no fit; name a folder that "stochlab fit --out" wrote.`);
  const file = readModelFile(path);
  const stored = file.notes.fit as
    | (Omit<StoredFit<ModelFile, unknown>, "model" | "data"> & { format: number })
    | undefined;
  if (!stored)
    throw new InputError(`${path} is a model but not a fit, so it knows no columns; open it with loadModel.`);
  const { format, ...rest } = stored;
  checkFormat(path, format, FORMAT);
  return { ...rest, model: file, data: file.data };
}

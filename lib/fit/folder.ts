import { accessSync, constants, existsSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { InputError } from "../errors";
import { checkFormat } from "../io/files";
import { type Content, explainWriteFailure, writeTogether } from "../io/writing";
import { encodeModel, type Model, type ModelFile, readModelFile } from "../nn/model-file";
import { show, showHtml } from "../plot/show";
import { type Table, tableOf, toCsv } from "../plot/table";
import { namesFormat } from "../plot/table-file";
import { blocksOf, type Exhibit, forCode, htmlOf, type Reported, reportPage, textOf } from "./report";
import { type FitSummary, parameterTable } from "./summary";

// The model's file holds all that a prediction needs. The others are only to read.
const FORMAT = 1;
const MODEL = "model.safetensors";
const REPORT = "report.html";
export const LABELS_FILE = "labels.csv";
export const CLUSTERS_FILE = "clusters.csv";
/** The tables that some fits write. How each begins tells ours from a user's of the same name. */
const SIDE_FILES = { [LABELS_FILE]: "row,label,probability,time", [CLUSTERS_FILE]: "sequence,cluster,probability" };

export interface SaveFitOptions {
  /** Without this, a folder that already holds a fit is refused. */
  overwrite?: boolean;
}

/** A fit as it is stored. */
export interface StoredFit<M, Schema> extends Reported {
  model: M;
  /** How the user's columns map to the model's numbers. */
  schema: Schema;
  /** What the model predicts from. */
  data: Record<string, Float64Array>;
}

/** What every kind of fit has. As JSON, it is its summary. */
export interface Fit<M> extends FitSummary {
  /** The best model, fitted to all the data. It works in the library's units, where `predict` works in yours. */
  model: M;
  exhibits: Exhibit[];
  /** The parameters as a table for people. */
  estimates: Table;
  /** The tables that `save` writes beside the model. */
  sideFiles: string[];
  /** Shows the report in a notebook. */
  show(): void;
  /** Writes the model and report.html into a folder. */
  save(folder: string, options?: SaveFitOptions): void;
  toJSON(): FitSummary;
}

/** Refuses a folder now, before any time is spent, if saving there would fail or lose something. */
export function checkFolder(folder: string, { overwrite = false }: SaveFitOptions, sideFiles: string[] = []): void {
  if (namesFormat(folder) && !existsSync(folder))
    throw new InputError(`A fit is saved as a folder, but ${folder} is a file's name; leave its ending off.`);
  let nearest = resolve(folder);
  while (!existsSync(nearest)) nearest = dirname(nearest);
  if (!statSync(nearest).isDirectory()) throw new InputError(`${nearest} is a file; name a folder for the fit.`);
  try {
    accessSync(nearest, constants.W_OK);
  } catch (error) {
    throw explainWriteFailure(error, folder);
  }
  const taken = [MODEL, REPORT, ...sideFiles].find((name) => existsSync(join(folder, name)));
  if (taken && !overwrite)
    throw new InputError(
      `${join(folder, taken)} already exists; choose another folder, or replace it with --overwrite.`,
    );
}

export function openFit<M extends Model, Schema>(
  { model, data, ...stored }: StoredFit<M, Schema>,
  sideTables: Record<string, object[] | undefined> = {},
): Fit<M> {
  const { summary, exhibits, estimates = parameterTable(summary) } = stored;
  const sideFiles = Object.keys(sideTables).filter((name) => sideTables[name]);
  let savedIn: string | undefined;
  return {
    ...summary,
    model,
    exhibits,
    toJSON: () => summary,
    estimates,
    sideFiles,
    show() {
      for (const block of blocksOf(stored, savedIn).map(forCode)) {
        if ("figure" in block) show(block.figure);
        if ("table" in block) show(block.table);
        else showHtml(htmlOf(block), textOf(block));
      }
    },
    save(folder, { overwrite = false } = {}) {
      checkFolder(folder, { overwrite }, sideFiles);
      const files: Record<string, Content | null> = {};
      for (const [name, header] of Object.entries(SIDE_FILES)) {
        const [path, rows] = [join(folder, name), sideTables[name]];
        if (rows) files[path] = toCsv(tableOf(rows));
        // One that the replaced fit left would pass for this one's.
        else if (overwrite && existsSync(path) && readFileSync(path).indexOf(header) === 0) files[path] = null;
      }
      files[join(folder, REPORT)] = reportPage(stored, basename(resolve(folder)));
      files[join(folder, MODEL)] = encodeModel(model, { data, notes: { fit: { format: FORMAT, ...stored } } });
      writeTogether(files, { overwrite });
      savedIn = folder;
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

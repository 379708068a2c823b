import { z } from "zod";
import { InputError, lookUp, wrongKind } from "../errors";
import { readBytes, writeAtomically } from "../io/files";
import { packagePath } from "../io/folders";
import { encodeArrayFile, type NamedArray, readArrayFile } from "../io/formats/array-file";
import { plainArrays } from "../io/formats/plain-safetensors";
import { type Rng, random } from "../math/random";
import { type Module, namedParameters } from "./module";

/** What can be saved: its `kind` and `settings` rebuild it, and its parts, if it has any, hold its weights. */
export interface Model extends Partial<Module> {
  kind: string;
  settings: object;
}

export interface SaveOptions {
  /** Without this, an existing file is left alone and the call fails. */
  overwrite?: boolean;
  /** Anything worth keeping beside the weights, such as how they were trained. It must survive JSON. */
  notes?: Record<string, unknown>;
  /** Vectors to keep in full precision, such as the data that the model predicts from. */
  data?: Record<string, Float64Array>;
}

export interface ModelFile {
  path: string;
  kind: string;
  settings: Record<string, unknown>;
  notes: Record<string, unknown>;
  weights: Record<string, NamedArray>;
  data: Record<string, Float64Array>;
}

const fields = z.record(z.string(), z.unknown());
const description = z.object({ kind: z.string(), settings: fields, notes: fields });

/** A model as plain data, as its file would hold it. */
export function describeModel({ kind, settings, parts = {} }: Model): ModelFile {
  const weights = [...namedParameters({ parts })].map(([name, { shape, values }]) => [name, { shape, values }]);
  return {
    path: `The ${kind}`,
    kind,
    settings: { ...settings },
    notes: {},
    weights: Object.fromEntries(weights),
    data: {},
  };
}

export function encodeModel(model: Model, { notes = {}, data }: Omit<SaveOptions, "overwrite">): Buffer {
  const { kind, settings, weights } = describeModel(model);
  return encodeArrayFile({ kind: "model", record: { kind, settings, notes }, arrays: weights, data });
}

/** Writes a model to one file, atomically. */
export function saveModel(model: Model, path: string, { overwrite = false, ...options }: SaveOptions = {}): void {
  writeAtomically(path, encodeModel(model, options), { overwrite });
}

/** What a saved model's file holds, without building the model. */
export function readModelFile(path: string): ModelFile {
  const {
    record,
    arrays,
    data = {},
  } = readArrayFile(path, "model", "restore it from a copy, or train the model again");
  return { path, ...description.parse(record), weights: arrays, data };
}

/** The file of a model whose weights ship with the package. */
export function shippedModel(name: string): ModelFile {
  return readModelFile(packagePath("data", "weights", `${name}.safetensors`));
}

/** Builds the model that a file holds. `builders` has a function for each kind, which takes the saved settings. */
export function rebuildModel<M extends Model>(
  family: string,
  builders: Record<string, (rng: Rng, settings: object) => M>,
  source: string | ModelFile,
): M {
  const file = typeof source === "string" ? readModelFile(source) : source;
  // The settings are not compared, because a later version may fill in more of them.
  return loadWeights(lookUp(family, file.kind, builders)(random(0), file.settings), { ...file, settings: {} });
}

/** For a plain safetensors file, such as one from Python. */
export interface LoadOptions {
  /** From the file's name for an array to ours, or to nothing to leave it out. */
  rename?(name: string): string | undefined;
  /** Which matrices to transpose, by our names. Ours are [inputs, outputs], and PyTorch's the other way. */
  transpose?: RegExp;
}

function transposed({ shape: [rows, columns], values }: NamedArray): NamedArray {
  return { shape: [columns, rows], values: values.map((_, i) => values[(i % rows) * columns + Math.floor(i / rows)]) };
}

function fromPlainFile(
  model: Model,
  path: string,
  { rename = (name) => name, transpose }: LoadOptions,
): ModelFile | undefined {
  const arrays = plainArrays(path, readBytes(path));
  const weights = Object.entries(arrays ?? {}).flatMap(([saved, array]) => {
    const name = rename(saved);
    if (name === undefined) return [];
    return [[name, array.shape.length === 2 && transpose && name.search(transpose) >= 0 ? transposed(array) : array]];
  });
  return arrays && { ...describeModel(model), path, weights: Object.fromEntries(weights) };
}

/**
 * Puts a file's weights into a model of the same design, and returns the model. A mismatch changes nothing. The file
 * may be plain safetensors, whose arrays have the names that `namedParameters` gives.
 */
export function loadWeights<M extends Model>(model: M, source: string | ModelFile, options: LoadOptions = {}): M {
  if (typeof model?.kind !== "string") throw wrongKind("The first argument of loadWeights", "a model", model);
  const plain = typeof source === "string" ? fromPlainFile(model, source, options) : undefined;
  const { path, kind, settings, weights } = plain ?? (typeof source === "string" ? readModelFile(source) : source);
  const cure = plain
    ? "match the names with rename, and turn PyTorch's matrices with transpose: /weight$/"
    : "load it with loadModel, which builds the model that was saved";
  const refuse = (difference: string): InputError => new InputError(`${path} ${difference}; ${cure}.`);
  if (kind !== model.kind) throw refuse(`holds a ${kind}, not a ${model.kind}`);
  for (const [name, value] of Object.entries(model.settings)) {
    const [saved, wanted] = [JSON.stringify(settings[name]), JSON.stringify(value)];
    if (name in settings && saved !== wanted) throw refuse(`has ${name} = ${saved}, not ${wanted}`);
  }
  const parameters = namedParameters({ parts: model.parts ?? {} });
  for (const name of new Set([...parameters.keys(), ...Object.keys(weights)])) {
    const [saved, wanted] = [weights[name], parameters.get(name)].map((array) =>
      array ? `[${array.shape}]` : "nothing",
    );
    if (saved !== wanted) throw refuse(`has ${saved} for ${name}, where this model has ${wanted}`);
  }
  for (const [name, parameter] of parameters) parameter.values = weights[name].values;
  return model;
}

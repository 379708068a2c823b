import { z } from "zod";
import { InputError, lookUp } from "../errors";
import { encodeArrayFile, type NamedArray, readArrayFile } from "../io/array-file";
import { writeAtomically } from "../io/files";
import { packagePath } from "../io/folders";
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

/** Puts a file's weights into a model of the same design, and returns the model. A mismatch changes nothing. */
export function loadWeights<M extends Model>(model: M, source: string | ModelFile): M {
  const { path, kind, settings, weights } = typeof source === "string" ? readModelFile(source) : source;
  const refuse = (difference: string): InputError =>
    new InputError(`${path} ${difference}; load it with loadModel, which builds the model that was saved.`);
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

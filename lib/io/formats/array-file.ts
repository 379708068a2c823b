import { z } from "zod";
import { InputError } from "../../errors";
import { product } from "../../math/arrays";
import { checkFormat, DamagedFileError, readBytes, sha256, writeAtomically } from "../files";
import { plainArrays } from "./plain-safetensors";

// Weights and checkpoints are safetensors files: the header's length, a JSON header, then the values.
// The header's metadata adds our format number, a JSON record, and a SHA-256 of everything else.
const FORMAT = 1;

export interface NamedArray {
  shape: number[];
  values: Float32Array;
}

export interface ArrayFile {
  /** What the file is, so that one kind is never taken for another. */
  kind: "model" | "checkpoint";
  record: unknown;
  arrays: Record<string, NamedArray>;
  /** Vectors in full precision, such as the data that a model predicts from. Their names must differ from the arrays'. */
  data?: Record<string, Float64Array>;
}

const entry = z.object({
  dtype: z.enum(["F32", "F64"]),
  shape: z.array(z.int()),
  data_offsets: z.tuple([z.int(), z.int()]),
});
const metadata = z.object({ stochlab: z.string(), format: z.string(), record: z.string(), sha256: z.string() });

export function encodeArrayFile({ kind, record, arrays, data: vectors = {} }: ArrayFile): Buffer {
  const entries: Record<string, z.infer<typeof entry>> = {};
  let offset = 0;
  const wide = Object.entries(vectors).map(([name, values]) => [name, { shape: [values.length], values }] as const);
  const all = [...wide, ...Object.entries(arrays)];
  for (const [name, { shape, values }] of all) {
    entries[name] = {
      dtype: values.BYTES_PER_ELEMENT === 8 ? "F64" : "F32",
      shape: [...shape],
      data_offsets: [offset, offset + values.byteLength],
    };
    offset += values.byteLength;
  }
  const data = Buffer.concat(
    all.map(([, { values }]) => Buffer.from(values.buffer, values.byteOffset, values.byteLength)),
  );
  const fields = { stochlab: kind, format: String(FORMAT), record: JSON.stringify(record) };
  const digest = sha256(JSON.stringify([fields, entries]), data);
  const json = JSON.stringify({ __metadata__: { ...fields, sha256: digest }, ...entries });
  const header = Buffer.from(json + " ".repeat(-Buffer.byteLength(json) & 7));
  const length = Buffer.alloc(8);
  length.writeBigUInt64LE(BigInt(header.length));
  return Buffer.concat([length, header, data]);
}

export function writeArrayFile(path: string, file: ArrayFile, options?: { overwrite?: boolean }): void {
  writeAtomically(path, encodeArrayFile(file), options);
}

export function readArrayFile(path: string, kind: ArrayFile["kind"], cure: string): ArrayFile {
  const bytes = readBytes(path);
  const dataStart = bytes.length < 8 ? Number.POSITIVE_INFINITY : 8 + Number(bytes.readBigUInt64LE());
  let fields: z.infer<typeof metadata>;
  let entries: Record<string, unknown>;
  try {
    const { __metadata__, ...rest } = JSON.parse(bytes.subarray(8, dataStart).toString("utf8"));
    [fields, entries] = [metadata.parse(__metadata__), rest];
  } catch {
    if (plainArrays(path, bytes))
      throw new InputError(`${path} holds weights alone; build the model, and fill it with loadWeights(model, path).`);
    throw new DamagedFileError(path, `it has no whole header of a stochlab ${kind}`, cure);
  }
  checkFormat(path, Number(fields.format), FORMAT);
  const data = bytes.subarray(dataStart);
  const { sha256: digest, ...signed } = fields;
  if (sha256(JSON.stringify([signed, entries]), data) !== digest) {
    throw new DamagedFileError(path, "its checksum does not match", cure);
  }
  if (fields.stochlab !== kind) throw new InputError(`${path} is a ${fields.stochlab}, but a ${kind} is needed here.`);
  const file: ArrayFile = { kind, record: JSON.parse(fields.record), arrays: {} };
  for (const [name, described] of Object.entries(entries)) {
    const { dtype, shape, data_offsets } = entry.parse(described);
    const values = dtype === "F64" ? new Float64Array(product(shape)) : new Float32Array(product(shape));
    data.copy(new Uint8Array(values.buffer), 0, ...data_offsets);
    if (values instanceof Float64Array) file.data = { ...file.data, [name]: values };
    else file.arrays[name] = { shape, values };
  }
  return file;
}
